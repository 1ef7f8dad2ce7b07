// Command fairsync keeps a live social graph fair.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/fairsync/fairsync/internal/memory"
	"github.com/fairsync/fairsync/internal/report"
)

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(memory.GCPercent)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for a clean stop. A second one ends the process at once.
	context.AfterFunc(ctx, stop)
	os.Exit(execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// usageError is a mistake in the command itself, as opposed to a failure.
type usageError struct{ error }

func usage(format string, arguments ...any) error {
	return usageError{fmt.Errorf(format, arguments...)}
}

// execute returns the exit status: 0, 1 for a failure, or 2 for wrong usage.
func execute(ctx context.Context, arguments []string, stdout, stderr io.Writer) int {
	c := newCLI(stdout, stderr)
	defer c.Close()
	ctx, c.halt = context.WithCancelCause(ctx)
	defer c.halt(nil)
	root := c.root()
	root.SetArgs(arguments)
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	status, message := 1, strings.Join(strings.Fields(err.Error()), " ")
	if !c.started || errors.As(err, new(usageError)) {
		status, message = 2, fmt.Sprintf("%s (see %s --help)", message, command.CommandPath())
	} else if cause := context.Cause(ctx); errors.As(cause, new(memory.Exceeded)) {
		message = cause.Error()
	} else if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		message = "interrupted"
	}
	_, _ = fmt.Fprintln(stderr, "fairsync:", report.Printable(message)) // there is nowhere left to complain
	return status
}
