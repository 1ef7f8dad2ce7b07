package files

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/internal/graphtest"
)

func write(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "input")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestOneGraphSavedInManyWays(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("source,target,w\n007,é,1.5\n7,é,2\n")
	want := []string{`edge "007" "é" 1.5`, `edge "7" "é" 2`, `node "007" ""`, `node "7" "blue"`, `node "lone" ""`, `node "é" ""`}
	for _, edges := range []string{
		"source,target,w\n007,é,1.5\n7,é,2",
		"\ufeffSource,TARGET,W\r\n007,é,1.5\r\n\r\n7,é,2\r\n,,\r\n",
		"note;w;target;source;\n\"a;b\";1;é;007;\n;0.5;é;007\n; 2 ;é; 7;\n",
		"source\ttarget\tw\n007\té\t1.5\n7\té\t2\n",
		wide,
	} {
		g, err := Graph{Edges: write(t, edges), Nodes: write(t, "colour,id\nblue,7\n,lone\n"), Directed: true, Columns: Columns{Weight: "w"}}.Load(t.Context())
		if err != nil || !slices.Equal(graphtest.Describe(&g.View), want) {
			t.Errorf("%q: got %v, error %v", edges, g, err)
		}
	}
}

func TestBadFilesNameTheirLine(t *testing.T) {
	edges := func(content string) Graph { return Graph{Edges: write(t, content)} }
	for want, source := range map[string]Graph{
		"is empty": edges("\n"),
		`line 1: the header has no column "source"`: edges("1,2\n"),
		"line 1: the header has two columns":        edges("source,target,source\n"),
		"line 3: the row has 1 cells":               edges("source,target\n\n1\n"),
		"line 2: the row has 3 cells":               edges("source,target\n1,2,3\n"),
		"line 2: target is missing":                 edges("source,target\n1,\n"),
		"line 2: source is not UTF-8":               edges("source,target\n\xe9,2\n"),
		`line 2: extraneous or missing "`:           edges("source,target\n\"1,2\n3,4\n"),
		"line 3: the header is repeated":            edges("source,target\n1,2\nsource,target\n"),
		"line 2: the line is over the limit":        edges("source,target\n" + strings.Repeat("x", 2<<20)),
		"bare carriage return":                      edges("source,target\r1,2\r"),
		"line 2: weight -1":                         {Edges: write(t, "source,target,w\n1,2,-1\n"), Columns: Columns{Weight: "w"}},
		"line 3: this id was already given":         {Nodes: write(t, "id,group\n1,a\n1,b\n")},
		"--group-column":                            {Nodes: write(t, "id,a,b\n")},
	} {
		if _, err := source.Load(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestExclusions(t *testing.T) {
	want := []algos.Exclusion{{Source: "a", Target: "b"}, {Source: "c"}}
	for _, content := range []string{"a,b\nc\n", "source,target\na,b\nc,\n", "Target;Source\nb;a\n;c\n"} {
		if got, err := ReadExclusions(write(t, content)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %v, %v", content, got, err)
		}
	}
	if _, err := ReadExclusions(write(t, "id\na\nb,c,d\n")); err == nil || !strings.Contains(err.Error(), "line 3") {
		t.Errorf("three ids in a row gave %v", err)
	}
}
