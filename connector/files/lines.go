package files

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/fairsync/fairsync/connector"
)

// maxLineBytes keeps a file that is not text from being read into memory.
const maxLineBytes = connector.MaxEventBytes

func longLine(limit int) error {
	return fmt.Errorf("the line is over the limit of %d bytes", limit)
}

type line struct {
	text     string
	number   int64
	checksum uint32 // of all lines so far, without their ends; only of a stream
}

// lines reads a file that may still be growing, a whole line at a time, whatever the lines end in.
type lines struct {
	*textFile
	limit int
	// growing says that the writer may be half way through a last line without an end.
	// stream says that a line over the limit comes back cut, but still over it, and is no error.
	growing, stream bool

	last        line
	ahead       []line // put back, to be read again
	buffer      []byte
	block       string // read, and not yet returned; lines are parts of it, which spares an allocation each
	partial     []byte
	plain       bool // the block is ASCII
	afterReturn bool
	unicode     bool // an earlier line had more than ASCII, and was UTF-8
}

func newLines(f *textFile) *lines {
	return &lines{textFile: f, limit: maxLineBytes, buffer: make([]byte, 1<<16)}
}

// next returns a line without its end, or io.EOF.
func (l *lines) next() (line, error) {
	if len(l.ahead) > 0 {
		first := l.ahead[0]
		l.ahead = l.ahead[1:]
		return first, nil
	}
	for {
		if l.afterReturn && l.block != "" {
			l.block, l.afterReturn = strings.TrimPrefix(l.block, "\n"), false
		}
		for i := range len(l.block) {
			if c := l.block[i]; c <= '\r' && (c == '\n' || c == '\r') {
				text := l.block[:i]
				l.block, l.afterReturn = l.block[i+1:], c == '\r'
				return l.finish(text)
			}
		}
		if len(l.partial) <= l.limit {
			l.partial = append(l.partial, l.block...)
		} else if !l.stream {
			return line{}, l.at(l.last.number+1, longLine(l.limit))
		}
		n, err := l.Read(l.buffer)
		l.block, l.plain = string(l.buffer[:n]), isASCII(l.buffer[:n])
		switch {
		case n > 0 || err == nil:
		case !errors.Is(err, io.EOF):
			return line{}, l.at(l.last.number+1, err)
		case l.growing || len(l.partial) == 0:
			return line{}, io.EOF
		default:
			return l.finish("")
		}
	}
}

func isASCII(text []byte) bool {
	var all byte
	for _, c := range text {
		all |= c | (c - 1) // a zero counts as more than ASCII
	}
	return all < utf8.RuneSelf
}

func (l *lines) finish(text string) (_ line, err error) {
	plain := l.plain
	if len(l.partial) > 0 {
		text, l.partial, plain = string(l.partial)+text, l.partial[:0], false
	}
	if l.last.number++; l.stream {
		l.last.checksum = crc32.Update(l.last.checksum, crc32.IEEETable, []byte(text[:min(len(text), l.limit)]))
	} else if len(text) > l.limit {
		return line{}, l.at(l.last.number, longLine(l.limit))
	}
	if l.last.text = strings.TrimSuffix(text, "\x1a"); !plain { // old tools end a file with that character
		l.last.text, err = l.decode(strings.TrimPrefix(l.last.text, "\ufeff")) // files that were joined keep their marks
	}
	return l.last, err
}

// decode takes what is not UTF-8 for Windows-1252, unless the file has shown that it is UTF-8. A stream rejects such a line itself.
func (l *lines) decode(text string) (string, error) {
	switch valid := utf8.ValidString(text); {
	case strings.Contains(text, "\x00") && !l.stream:
		return "", l.at(l.last.number, errors.New("this is not text"))
	case valid:
		l.unicode = l.unicode || utf8.RuneCountInString(text) < len(text)
		return text, nil
	case !l.unicode && !l.decoded && l.Encoding == "":
		l.warn("the file is not UTF-8, and is read as Windows-1252; if names look wrong, pass --encoding", "line", l.last.number)
		runes := make([]rune, len(text))
		for i := range runes {
			if runes[i] = charmap.Windows1252.DecodeByte(text[i]); runes[i] == utf8.RuneError { // ids must stay apart
				runes[i] = rune(text[i])
			}
		}
		return string(runes), nil
	case l.stream:
		return text, nil
	}
	return "", l.at(l.last.number, errors.New("this is not UTF-8, though the rest of the file is; check --encoding"))
}

// peek returns up to so many lines, which are then read again.
func (l *lines) peek(count int) (some []line, err error) {
	for bytes := 0; len(some) < count && bytes < 4*maxLineBytes; {
		next, err := l.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		some, bytes = append(some, next), bytes+len(next.text)
	}
	l.ahead = append(some[:len(some):len(some)], l.ahead...)
	return some, nil
}

// unchanged fails if the file was cut short or replaced, since waiting on would
// then miss events.
func (l *lines) unchanged() error {
	open, err := l.file.Stat()
	if err != nil || !open.Mode().IsRegular() {
		return err
	}
	named, err := os.Stat(l.path)
	if err != nil || !os.SameFile(open, named) {
		return fmt.Errorf("%s was moved or replaced after line %d", l.path, l.last.number)
	}
	if read, err := l.file.Seek(0, io.SeekCurrent); err != nil || open.Size() < read {
		return fmt.Errorf("%s was cut short after line %d", l.path, l.last.number)
	}
	return nil
}
