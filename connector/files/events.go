package files

import (
	"bytes"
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

// Events is a connector.Stream of a file with an event a line: JSON, or CSV under
// a header. Its position is the number of lines read and their checksum.
type Events struct {
	Path    string
	Columns Columns           // of a CSV
	Decode  connector.Decoder // of JSON
}

// Name is the same for every file. The checksum tells them apart, so a file may move.
func (f Events) Name() string { return "an event file" }

// eventFile is an open Events.
type eventFile struct {
	Events
	lines
	decode connector.Decoder // nil until the first line has shown the format
	table  bool
}

func (f Events) open() (*eventFile, error) {
	file, err := openText(f.Path)
	return &eventFile{Events: f, lines: lines{textFile: file}}, err
}

// record returns the next line that should hold an event, or io.EOF.
func (f *eventFile) record(final bool) ([]byte, error) {
	for {
		line, err := f.next(final)
		if err != nil {
			return nil, err
		}
		if f.number == 1 { // the file may have been empty when it was opened
			line = bytes.TrimPrefix(line, []byte("\ufeff"))
		}
		switch text := bytes.TrimSpace(line); {
		case len(bytes.Trim(text, ",;\t ")) == 0:
		case f.decode == nil && bytes.ContainsRune(text, '\r'):
			return nil, fmt.Errorf("%s: lines end in a bare carriage return; save the file with LF or CRLF", f.Path)
		case f.decode != nil:
			return line, nil
		case text[0] == '{':
			f.decode = f.Decode
			return line, nil
		default:
			if f.decode, err = rowDecoder(line, f.Columns); err == nil {
				f.table = true
			} else if f.jsonAhead() { // a bad first event must not stop the stream either
				f.decode = f.Decode
				return line, nil
			} else {
				return nil, fmt.Errorf("%s line %d is no JSON event, and as a CSV header: %w", f.Path, f.number, err)
			}
		}
	}
}

func (f *eventFile) jsonAhead() bool {
	ahead, _ := f.Peek(f.Buffered())
	return bytes.HasPrefix(ahead, []byte("{")) || bytes.Contains(ahead, []byte("\n{"))
}

func (f *eventFile) where() string { return fmt.Sprintf("%s line %d", f.Path, f.number) }

// skipTo passes over lines that were read before, and checks that they are the same.
func (f *eventFile) skipTo(from connector.Position) error {
	for f.number < from["line"] {
		if _, err := f.record(true); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
	}
	if f.number != from["line"] || int64(f.checksum) != from["checksum"] {
		return fmt.Errorf("%s no longer starts with the %d lines that the saved state has applied", f.Path, from["line"])
	}
	return nil
}

// Read delivers the file's events. When following, it waits for more, and fails
// if the file is cut short or replaced.
func (f Events) Read(ctx context.Context, from connector.Position, follow bool, deliver func(connector.Chunk) error) error {
	if info, err := os.Stat(f.Path); follow && err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file, so it cannot be followed; use --once", f.Path)
	}
	file, err := f.open()
	if err != nil {
		return err
	}
	defer file.close()
	if follow && file.wide {
		return fmt.Errorf("%s is UTF-16, which cannot be followed; save it as UTF-8 or use --once", f.Path)
	}
	if err := file.skipTo(from); err != nil {
		return err
	}
	for caughtUp := false; ctx.Err() == nil; {
		chunk, err := file.chunk(!follow)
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
		if err := file.unchanged(f.Path); err != nil {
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
	file, err := f.open()
	if err != nil {
		return nil, err
	}
	defer file.close()
	var number, checksum int64
	for ctx.Err() == nil {
		if _, err := file.record(false); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		number, checksum = file.number, int64(file.checksum)
	}
	return connector.Position{"line": number, "checksum": checksum}, ctx.Err()
}

// chunk reads on. Its position is always that of a record.
func (f *eventFile) chunk(final bool) (chunk connector.Chunk, err error) {
	var number, checksum int64
	for range chunkLines {
		line, err := f.record(final)
		if chunk.CaughtUp = errors.Is(err, io.EOF); chunk.CaughtUp {
			break
		} else if err != nil {
			return chunk, err
		}
		chunk.Add(f.decode, nil, line, f.where)
		number, checksum = f.number, int64(f.checksum)
	}
	if number > 0 {
		chunk.Position = connector.Position{"line": number, "checksum": checksum}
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
		file, err := f.open()
		if err != nil {
			yield(Line{}, err)
			return
		}
		defer file.close()
		var line Line
		for {
			if line.Text, err = file.record(true); err != nil {
				if !errors.Is(err, io.EOF) {
					yield(Line{}, err)
				}
				return
			}
			line.CSV, line.Rejection = file.table, nil
			if line.Events, err = file.decode(line.Events[:0], nil, line.Text); err != nil {
				line.Rejection = &connector.Rejection{Where: file.where(), Reason: err}
			}
			if !yield(line, nil) {
				return
			}
		}
	}
}
