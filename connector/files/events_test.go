package files

import (
	"context"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/native"
	"github.com/fairsync/fairsync/graph"
)

const addLine = `{"op":"add","source":"a","target":"b"}`

func readAll(t *testing.T, path string, from connector.Position) (all connector.Chunk, err error) {
	err = Events{Path: path, Decode: native.Decode}.Read(t.Context(), from, false, func(c connector.Chunk) error {
		all.Events, all.Rejected, all.CaughtUp = append(all.Events, c.Events...), append(all.Rejected, c.Rejected...), c.CaughtUp
		if c.Position != nil {
			all.Position = c.Position
		}
		return nil
	})
	return all, err
}

func TestMalformedLinesAreRejectedAndTheRestRead(t *testing.T) {
	want := []graph.Event{{Op: graph.Add, Source: "a", Target: "b"}, {Op: graph.Remove, Source: "a", Target: "b"}}
	remove := strings.Replace(addLine, "add", "remove", 1)
	for content, line := range map[string]string{
		"[\n {\n" + addLine[1:] + ", {\"op\": \"}\"},\n" + remove + "]":   "line 3",
		"Log\rFrom\tTo\tAction\ra\tb\tADD\rb\ra\tb\tremove":               "line 4",
		"add a b\nadd a b c\nremove a b\n":                                "line 2",
		addLine + "\n\n{oops\n" + remove:                                  "line 3",
		"oops\n" + addLine + "\r\n" + remove + "\r\n":                     "line 1",
		addLine + "\n" + strings.Repeat("x", 3<<20) + "\n" + remove:       "line 2",
		"source,target,op,time\na,b,,1\na,b,follow,2\n\"a\",b,Remove,3\n": "line 3",
		"op;source;target\nadd;a;b\nadd;\"a;b\nremove;a;b\n;;\n":          "line 3",
	} {
		got, err := readAll(t, write(t, content), nil)
		if err != nil || !slices.Equal(got.Events, want) || len(got.Rejected) != 1 || !strings.HasSuffix(got.Rejected[0].Where, line) || !got.CaughtUp {
			t.Errorf("%.80q: got %+v, %v", content, got, err)
		}
	}
	for _, unclear := range []string{"a,b,like\nc,d,unlike\n", "op,target\nadd,b\n", "op,target,time\nadd,b,1\n", "source,target,action\na,b,unfollow\n"} {
		if _, err := readAll(t, write(t, unclear), nil); err == nil {
			t.Errorf("%q was accepted", unclear)
		}
	}
}

func TestResumesOnlyInTheSameFile(t *testing.T) {
	const start = "source,target\n\na,b\n"
	first, _ := readAll(t, write(t, start), nil)
	rest, err := readAll(t, write(t, start+"c,d\n"), first.Position)
	if err != nil || len(rest.Events) != 1 || rest.Events[0].Source != "c" {
		t.Errorf("got %+v, %v", rest, err)
	}
	for _, other := range []string{"source,target\n", "source,target\n\nx,y\nc,d\n"} {
		if _, err := readAll(t, write(t, other), first.Position); err == nil {
			t.Errorf("resumed in %q", other)
		}
	}
}

func TestFollowsAGrowingFile(t *testing.T) {
	for want, spoil := range map[string]func(string) error{
		"cut short": func(path string) error { return os.Truncate(path, 0) },
		"replaced":  func(path string) error { return os.Rename(write(t, addLine), path) },
	} {
		path, chunks, failure := write(t, addLine+"\n"+addLine[:9]), make(chan connector.Chunk), make(chan error)
		go func() {
			failure <- Events{Path: path, Decode: native.Decode}.Read(context.Background(), nil, true, func(c connector.Chunk) error {
				chunks <- c
				return nil
			})
		}()
		if c := <-chunks; len(c.Events) != 1 || len(c.Rejected) != 0 || !c.CaughtUp {
			t.Fatalf("half a line was not held back: %+v", c)
		}
		file, err := os.OpenFile(path, os.O_APPEND|os.O_WRONLY, 0)
		if err != nil {
			t.Fatal(err)
		}
		_, _ = file.WriteString(addLine[9:] + "\n")
		_ = file.Close()
		if c := <-chunks; len(c.Events) != 1 || c.Position["line"] != 2 {
			t.Fatalf("the finished line gave %+v", c)
		}
		if err := spoil(path); err != nil {
			t.Fatal(err)
		}
		if err := <-failure; !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
