package files

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"time"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
)

const (
	chunkLines   = 4096
	pollInterval = 50 * time.Millisecond
)

// Events is a connector.Stream of a file of JSON events, or of a table with an event in
// each row. Its position is the number of lines read and their checksum.
type Events struct {
	Path    string
	Columns Columns           // of a table
	Decode  connector.Decoder // of JSON
	Dialect Dialect
}

// Name is the same for every file. The checksum tells them apart, so a file may move.
func (f Events) Name() string { return "an event file" }

// skipTo passes over lines that were read before, and checks that they are the same.
func (f *eventFile) skipTo(from connector.Position) error {
	growing := f.text.growing
	for f.text.growing = false; f.at.number < from["line"] || len(f.waiting) > 0; {
		if _, err := f.record(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
	}
	if f.text.growing = growing; f.at.number != from["line"] || int64(f.at.checksum) != from["checksum"] {
		return fmt.Errorf("%s no longer starts with the %d lines that the saved state has applied", f.Path, from["line"])
	}
	return nil
}

// Read delivers the file's events. When following, it waits for more, and fails
// if the file is cut short or replaced.
func (f Events) Read(ctx context.Context, from connector.Position, follow bool, deliver func(connector.Chunk) error) error {
	if info, err := os.Stat(f.Path); follow && (f.Path == "-" || err == nil && !info.Mode().IsRegular()) {
		return fmt.Errorf("%s is not a regular file, so it cannot be followed; use --once", f.Path)
	}
	file, err := f.open(follow)
	if err != nil {
		return err
	}
	defer file.text.close()
	if follow && file.text.converted {
		return fmt.Errorf("%s is compressed or not UTF-8, so it cannot be followed; use --once", f.Path)
	}
	if err := file.skipTo(from); err != nil {
		return err
	}
	for caughtUp := false; ctx.Err() == nil; {
		chunk, err := file.chunk()
		if err != nil {
			return err
		}
		atEnd := chunk.CaughtUp
		if chunk.Position != nil || atEnd && !caughtUp {
			if err := deliver(chunk); err != nil {
				return err
			}
		}
		if caughtUp = caughtUp || atEnd; !atEnd {
			continue
		}
		if !follow {
			return nil
		}
		if err := file.text.unchanged(); err != nil {
			return err
		}
		select {
		case <-ctx.Done():
		case <-time.After(pollInterval):
		}
	}
	return ctx.Err()
}

// End reads the whole file.
func (f Events) End(ctx context.Context) (connector.Position, error) {
	file, err := f.open(true)
	if err != nil {
		return nil, err
	}
	defer file.text.close()
	var last line
	for ctx.Err() == nil {
		if _, err := file.record(); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		last = file.at
	}
	return last.position(), ctx.Err()
}

// chunk reads on. Its position is always that of a line's last record.
func (f *eventFile) chunk() (chunk connector.Chunk, err error) {
	var last line
	for i := 0; i < chunkLines || len(f.waiting) > 0; i++ {
		record, err := f.record()
		if chunk.CaughtUp = errors.Is(err, io.EOF); chunk.CaughtUp {
			break
		} else if err != nil {
			return chunk, err
		}
		chunk.Add(f.decode, nil, []byte(record), f.where)
		last = f.at
	}
	if last.number > 0 {
		chunk.Position = last.position()
	}
	return chunk, nil
}

// A Line is one record of an event file. It is valid until the next is read.
type Line struct {
	Text   []byte
	CSV    bool
	Events []graph.Event
	// Rejection is set if the line holds no valid event.
	Rejection *connector.Rejection
}

// Lines yields every record of the file as it is now, and stops at an error.
func (f Events) Lines() iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) {
		file, err := f.open(false)
		if err != nil {
			yield(Line{}, err)
			return
		}
		defer file.text.close()
		var line Line
		for {
			record, err := file.record()
			if err != nil {
				if !errors.Is(err, io.EOF) {
					yield(Line{}, err)
				}
				return
			}
			line.Text, line.CSV, line.Rejection = append(line.Text[:0], record...), file.rows != nil, nil
			if line.Events, err = file.decode(line.Events[:0], nil, line.Text); err != nil {
				line.Rejection = &connector.Rejection{Where: file.where(), Reason: err}
			}
			if !yield(line, nil) {
				return
			}
		}
	}
}
