package main

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/fairsync/fairsync/internal/servicetest"
)

// This puts fairsync on the PATH, as a process of its own.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"fairsync": main}) }

// status runs a command, and checks its exit status: status 2 fairsync bogus.
func status(ts *testscript.TestScript, _ bool, arguments []string) {
	got := 0
	if exit := new(exec.ExitError); errors.As(ts.Exec(arguments[1], arguments[2:]...), &exit) {
		got = exit.ExitCode()
	}
	if strconv.Itoa(got) != arguments[0] {
		ts.Fatalf("exit status %d, want %s", got, arguments[0])
	}
}

func scripts(t *testing.T, folder string, variables ...string) {
	testscript.Run(t, testscript.Params{
		Dir: folder, Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status},
		Setup: func(env *testscript.Env) error {
			for _, name := range variables {
				env.Setenv(name, os.Getenv(name))
			}
			env.Setenv("NAME", servicetest.Name())
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
	})
}

func TestCommands(t *testing.T) { scripts(t, "testdata") }

func TestTheExampleConfigHasOnlyKnownKeys(t *testing.T) {
	text, _ := os.ReadFile("../../fairsync.example.yaml")
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "all.yaml"), regexp.MustCompile(`(?m)^# ([a-z-]+: )`).ReplaceAll(text, []byte("$1")), 0o600); err != nil || len(text) == 0 {
		t.Fatal("no example: ", err)
	}
	var log strings.Builder
	if execute(t.Context(), []string{"version", "--config", filepath.Join(dir, "all.yaml")}, io.Discard, &log) != 0 {
		t.Error(log.String())
	}
}

func TestCommandsWithServices(t *testing.T) {
	servicetest.Require(t)
	scripts(t, "testdata/services", "NEO4J_URI", "NEO4J_PASSWORD", "KAFKA_BROKERS")
}
