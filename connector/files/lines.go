package files

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
)

// lines reads a file that may still be growing, a whole line at a time.
type lines struct {
	*textFile
	partial  []byte // the start of a line whose end has not been read
	number   int64  // of the last line returned
	checksum uint32 // of all lines returned, without their ends
}

// next returns a line without its end, or io.EOF. A last line with no end counts
// only if the file is final: its writer may be half way through it. A line over
// the limit comes back cut, but still over it.
func (l *lines) next(final bool) ([]byte, error) {
	for {
		piece, err := l.ReadSlice('\n')
		if len(l.partial) <= maxLineBytes+2 {
			l.partial = append(l.partial, piece...)
		}
		if errors.Is(err, bufio.ErrBufferFull) {
			continue
		}
		if err != nil && (!errors.Is(err, io.EOF) || !final || len(l.partial) == 0) {
			return nil, err
		}
		line := bytes.TrimRight(l.partial, "\r\n")
		l.partial = l.partial[:0]
		l.number, l.checksum = l.number+1, crc32.Update(l.checksum, crc32.IEEETable, line[:min(len(line), maxLineBytes)])
		return line, nil
	}
}

// unchanged fails if the file was cut short or replaced, since waiting on would
// then miss events.
func (l *lines) unchanged(path string) error {
	open, err := l.file.Stat()
	if err != nil || !open.Mode().IsRegular() {
		return err
	}
	named, err := os.Stat(path)
	if err != nil || !os.SameFile(open, named) {
		return fmt.Errorf("%s was moved or replaced after line %d", path, l.number)
	}
	if read, err := l.file.Seek(0, io.SeekCurrent); err != nil || open.Size() < read {
		return fmt.Errorf("%s was cut short after line %d", path, l.number)
	}
	return nil
}
