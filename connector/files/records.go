package files

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
)

// eventFile is an open Events.
type eventFile struct {
	Events
	text *lines
	// Once the first lines have shown the format, a table has rows, and JSON that is spread over lines has objects.
	known   bool
	rows    *eventTable
	objects *objects
	at      line     // the last that was taken
	waiting []string // records that end on that line
	row     []string // that line's cells, in a table
	rowErr  error
}

func (f Events) open(growing bool) (*eventFile, error) {
	file, err := f.Dialect.open(f.Path)
	if err != nil {
		return nil, err
	}
	text := newLines(file)
	text.stream, text.growing = true, growing
	return &eventFile{Events: f, text: text}, nil
}

var spreadJSON = regexp.MustCompile(`^(\[\s*(\{.*)?|\{)$`)

// detect takes the file for JSON if any early line is, since a bad first event must not stop the stream either.
func (f *eventFile) detect() error {
	first, err := f.text.peek(sampleLines)
	blank := &table{lines: f.text}
	first = slices.DeleteFunc(slices.Clone(first), func(l line) bool { return !blank.isText(l) })
	switch {
	case err != nil:
		return err
	case len(first) == 0 && len(f.text.ahead) == sampleLines:
		f.text.ahead = nil
		return f.detect()
	case len(first) == 0:
		return io.EOF
	case spreadJSON.MatchString(strings.TrimSpace(first[0].text)):
		f.objects = &objects{}
	case !slices.ContainsFunc(first, func(l line) bool { return strings.HasPrefix(strings.TrimSpace(l.text), "{") }):
		f.rows, err = openEventTable(f.text, f.Columns)
	}
	f.known = err == nil
	return err
}

// record returns the next text that should hold an event, or io.EOF.
func (f *eventFile) record() (string, error) {
	if !f.known {
		if err := f.detect(); err != nil {
			return "", err
		}
	}
	for len(f.waiting) == 0 {
		next, err := f.text.next()
		if errors.Is(err, io.EOF) && !f.text.growing && f.objects != nil && len(f.objects.partial) > 0 {
			next.text, f.objects.partial = string(f.objects.partial), nil
			return next.text, nil // to be rejected
		} else if err != nil {
			return "", err
		}
		switch f.at = next; {
		case f.objects != nil && len(next.text) > maxLineBytes:
			return "", f.text.at(next.number, fmt.Errorf("%w; put each event on a line of its own", longLine(maxLineBytes)))
		case f.objects != nil:
			f.waiting = f.objects.split(next.text)
		case f.rows != nil:
			if f.row, f.rowErr = f.rows.parse(next); f.row != nil || f.rowErr != nil {
				return next.text, nil
			}
		case (&table{lines: f.text}).isText(next):
			return next.text, nil
		}
	}
	text := f.waiting[0]
	f.waiting = f.waiting[1:]
	return text, nil
}

// decode is a connector.Decoder of the last record.
func (f *eventFile) decode(events []graph.Event, _, record []byte) ([]graph.Event, error) {
	if f.rows == nil {
		return f.Decode(events, nil, record)
	} else if len(record) > maxLineBytes {
		return events, longLine(maxLineBytes)
	}
	if f.rowErr != nil {
		return events, f.rowErr
	}
	e, err := f.rows.decode(f.row)
	if err != nil {
		return events, err
	}
	return append(events, e), nil
}

func (f *eventFile) where() string { return fmt.Sprintf("%s line %d", f.text.path, f.at.number) }

func (l line) position() connector.Position {
	return connector.Position{"line": l.number, "checksum": int64(l.checksum)}
}

// objects finds the outermost objects of JSON that is indented, or in a list.
type objects struct {
	partial []byte
	depth   int
}

func (o *objects) split(text string) (found []string) {
	quoted, escaped := false, false // a string cannot go on past its line
	for _, c := range []byte(text) {
		if o.depth == 0 && c != '{' && strings.IndexByte("[], \t", c) >= 0 && len(o.partial) == 0 {
			continue
		}
		if len(o.partial) <= maxLineBytes {
			o.partial = append(o.partial, c)
		}
		switch {
		case escaped:
			escaped = false
		case quoted || c == '"':
			quoted, escaped = quoted != (c == '"'), c == '\\'
		case c == '{':
			o.depth++
		case c == '}' && o.depth > 0:
			if o.depth--; o.depth == 0 {
				found, o.partial = append(found, string(o.partial)), o.partial[:0]
			}
		}
	}
	if o.depth == 0 && len(o.partial) > 0 { // it is no object, and is rejected
		found, o.partial = append(found, string(o.partial)), o.partial[:0]
	}
	return found
}
