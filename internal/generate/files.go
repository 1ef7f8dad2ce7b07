package generate

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/fairsync/fairsync/connector/native"
	"github.com/fairsync/fairsync/graph"
)

// Write saves the community as nodes.csv and edges.csv in a folder and, if events
// is above 0, its further life as events.jsonl. It replaces no file unless told to.
func (c *Community) Write(ctx context.Context, folder string, events int, overwrite bool) (paths []string, err error) {
	type file struct {
		name  string
		lines func(yield func(string) bool)
	}
	rows := func(header string, pairs func(func(string, string) bool)) func(func(string) bool) {
		return func(yield func(string) bool) {
			if yield(header) {
				pairs(func(a, b string) bool { return yield(a + "," + b) })
			}
		}
	}
	files := []file{{"nodes.csv", rows("id,group", c.Nodes)}, {"edges.csv", rows("source,target", c.Edges)}}
	if events > 0 {
		files = append(files, file{"events.jsonl", func(yield func(string) bool) {
			c.Events(events)(func(e graph.Event) bool { return yield(string(native.Encode(e))) })
		}})
	}
	for _, f := range files {
		path := filepath.Join(folder, f.name)
		if _, err := os.Lstat(path); err == nil && !overwrite {
			return nil, fmt.Errorf("%s exists; pass --overwrite to replace it", path)
		}
		paths = append(paths, path)
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	for i, f := range files {
		if err := writeLines(ctx, paths[i], f.lines); err != nil {
			return nil, err
		}
	}
	return paths, nil
}

func writeLines(ctx context.Context, path string, lines func(yield func(string) bool)) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	for line := range lines {
		if _, err := out.WriteString(line + "\n"); err != nil || ctx.Err() != nil {
			break // Flush repeats the error
		}
	}
	return errors.Join(out.Flush(), file.Close(), ctx.Err())
}
