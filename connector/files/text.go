// Package files reads graphs, exclusions and events from files, as people and programs save them.
package files

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Past its first freeBytes, a gzipped file may grow mostGrowth times. Edge lists grow under 20 times.
const (
	freeBytes  = 32 << 20
	mostGrowth = 200
)

// A Dialect settles what a file leaves in doubt. Where a field is empty, the file is examined, and any guess is logged.
type Dialect struct {
	// Encoding is a name such as windows-1250.
	Encoding string
	// Separator is one character, "tab" or "space".
	Separator string
	// Header is "yes" or "no".
	Header string
	// Comment has the characters that start a comment line, or is "none".
	Comment string
	// Decimal is "point" or "comma".
	Decimal string
	Log     *slog.Logger
}

// Check returns why a field is wrong, or nil.
func (d Dialect) Check() error {
	switch _, err := htmlindex.Get(d.Encoding); {
	case d.Encoding != "" && err != nil:
		return fmt.Errorf("--encoding %q is not known; it is a name such as utf-8 or windows-1250", d.Encoding)
	case len(d.Separator) > 1 && d.Separator != "tab" && d.Separator != "space" || d.Separator == `"`:
		return errors.New("--separator is one character, tab or space")
	case d.Header != "" && d.Header != "yes" && d.Header != "no":
		return errors.New("--header is yes or no")
	case d.Decimal != "" && d.Decimal != "point" && d.Decimal != "comma":
		return errors.New("--decimal is point or comma")
	}
	return nil
}

// textFile is a file without its compression and byte-order mark.
type textFile struct {
	*bufio.Reader
	Dialect
	path      string
	file      *os.File
	decoded   bool // from a known encoding, to UTF-8
	converted bool // by something that cannot go on after the end
	warned    map[string]bool
}

func (f *textFile) at(line int64, err error) error {
	return fmt.Errorf("%s line %d: %w", f.path, line, err)
}

// warn logs each message once.
func (f *textFile) warn(message string, details ...any) {
	if f.Log != nil && !f.warned[message] {
		f.Log.Warn(message, append([]any{"file", f.path}, details...)...)
	}
	f.warned[message] = true
}

// open takes "-" for standard input.
func (d Dialect) open(path string) (f *textFile, err error) {
	file := os.Stdin
	if err = d.Check(); err == nil && path != "-" {
		file, err = os.Open(path)
	} else if path == "-" {
		path = "standard input"
	}
	if err != nil {
		return nil, err
	}
	if f, err = d.wrap(file, path); err != nil {
		_ = file.Close()
		return nil, err
	}
	f.file = file
	return f, nil
}

func (d Dialect) wrap(r io.Reader, path string) (*textFile, error) {
	raw := &counter{Reader: r}
	f := &textFile{Reader: bufio.NewReaderSize(raw, 1<<16), Dialect: d, path: path, warned: map[string]bool{}}
	start, err := f.Peek(4)
	if f.converted = bytes.HasPrefix(start, []byte("\x1f\x8b")); f.converted {
		var unpacked io.Reader
		if unpacked, err = gzip.NewReader(f.Reader); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		f.Reader = bufio.NewReaderSize(&counter{Reader: unpacked, packed: raw}, 1<<16)
		start, err = f.Peek(4)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for magic, kind := range map[string]string{"PK\x03\x04": "a zip archive or a spreadsheet", "\xd0\xcf\x11\xe0": "a spreadsheet", "BZh9": "a bzip2 archive", "\xfd7zX": "an xz archive", "\x28\xb5\x2f\xfd": "a zstd archive", "PAR1": "a Parquet file"} {
		if string(start) == magic {
			return nil, fmt.Errorf("%s is %s; unpack it, or save it as CSV", path, kind)
		}
	}
	if bytes.HasPrefix(start, []byte("\ufeff")) {
		_, _ = f.Discard(3)
		f.decoded = true
	} else if e := d.encodingOf(start); e != nil {
		f.Reader, f.decoded, f.converted = bufio.NewReaderSize(e.NewDecoder().Reader(f.Reader), 1<<16), true, true
	}
	return f, nil
}

// encodingOf knows a wide encoding by its mark, or by the zeros beside its first two letters.
func (d Dialect) encodingOf(start []byte) encoding.Encoding {
	switch text := string(start); {
	case text == "\xff\xfe\x00\x00" || text == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case bytes.HasPrefix(start, []byte("\xff\xfe")) || bytes.HasPrefix(start, []byte("\xfe\xff")) || len(text) == 4 && text[1]|text[3] == 0 && text[0] != 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case len(text) == 4 && text[0]|text[2] == 0 && text[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	if e, err := htmlindex.Get(d.Encoding); err == nil && e != unicode.UTF8 {
		return e
	}
	return nil
}

func (f *textFile) close() {
	if f.file != nil && f.file != os.Stdin {
		_ = f.file.Close() // it was only read
	}
}

// counter fails once it has given too much for what it has taken from packed.
type counter struct {
	io.Reader
	packed *counter
	bytes  int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	if c.bytes += int64(n); c.packed != nil && c.bytes > freeBytes+mostGrowth*c.packed.bytes {
		return 0, fmt.Errorf("it unpacks to over the limit of %d times its size", mostGrowth)
	} else if errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the compressed file is cut short")
	}
	return n, err
}

// ReadText returns a small file as UTF-8 with LF line ends.
func (d Dialect) ReadText(path string, limit int) (text []byte, err error) {
	file, err := d.open(path)
	if err != nil {
		return nil, err
	}
	defer file.close()
	for l := newLines(file); len(text) <= limit; {
		line, err := l.next()
		if errors.Is(err, io.EOF) {
			return text, nil
		} else if err != nil {
			return nil, err
		}
		text = append(append(text, line.text...), '\n')
	}
	return nil, fmt.Errorf("%s is over the limit of %d bytes", path, limit)
}
