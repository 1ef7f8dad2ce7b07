// Package files reads graphs, exclusions and events from files.
package files

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/fairsync/fairsync/connector"
)

// maxLineBytes keeps a file that is not text from being read into memory.
const maxLineBytes = connector.MaxEventBytes

var errLongLine = fmt.Errorf("the line is over the limit of %d bytes", maxLineBytes)

// textFile is a file as UTF-8, whatever its byte-order mark says.
type textFile struct {
	*bufio.Reader
	file *os.File
	wide bool // it is being decoded from UTF-16
}

func openText(path string) (*textFile, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &textFile{Reader: bufio.NewReaderSize(file, 1<<16), file: file}
	start, err := f.Peek(3)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		_ = file.Close()
		return nil, err
	case bytes.HasPrefix(start, []byte("\ufeff")):
		_, _ = f.Discard(3)
	case bytes.HasPrefix(start, []byte("\xff\xfe")), bytes.HasPrefix(start, []byte("\xfe\xff")):
		decoder := unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM).NewDecoder()
		f.Reader, f.wide = bufio.NewReaderSize(transform.NewReader(f.Reader, decoder), 1<<16), true
	case bytes.HasPrefix(start, []byte("\x1f\x8b")):
		_ = file.Close()
		return nil, fmt.Errorf("%s is compressed; unpack it first", path)
	}
	return f, nil
}

func (f *textFile) close() { _ = f.file.Close() } // it was only read

// shortLines fails a reader whose lines grow past the limit.
type shortLines struct {
	io.Reader
	run int
}

func (r *shortLines) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if end := bytes.LastIndexByte(p[:n], '\n'); end >= 0 {
		r.run = n - end
	} else if r.run += n; r.run > maxLineBytes {
		return 0, errLongLine
	}
	return n, err
}
