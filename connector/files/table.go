package files

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/fairsync/fairsync/graph"
)

// header is a table's column names.
type header []string

// find returns the place of a column, in any case, or -1.
func (h header) find(name string) int {
	return slices.IndexFunc(h, func(column string) bool { return strings.EqualFold(column, name) })
}

// require is find for a column that must be there, once. The message does not
// list the row, since in a file without a header that is someone's data.
func (h header) require(name, advice string) (int, error) {
	i := h.find(name)
	if i < 0 {
		return 0, fmt.Errorf("the header has no column %q; %s", name, advice)
	}
	if h[i+1:].find(name) >= 0 {
		return 0, fmt.Errorf("the header has two columns %q", name)
	}
	return i, nil
}

// ends returns the columns of an edge's two nodes.
func (h header) ends(c Columns) (source, target int, err error) {
	c = c.withDefaults()
	if source, err = h.require(c.Source, "add a header, or name the column with --source-column"); err != nil {
		return 0, 0, err
	}
	if target, err = h.require(c.Target, "name the column with --target-column"); err == nil && source == target {
		err = errors.New("the source and the target are the same column")
	}
	return source, target, err
}

// fit checks that a row has the header's cells. Empty ones past them do no harm.
func (h header) fit(row []string) error {
	if len(row) < len(h) || !blank(row[len(h):]) {
		return fmt.Errorf("the row has %d cells and the header %d", len(row), len(h))
	}
	return nil
}

func newHeader(row []string) header {
	for len(row) > 0 && row[len(row)-1] == "" {
		row = row[:len(row)-1]
	}
	return slices.Clone(row)
}

func blank(row []string) bool {
	return !slices.ContainsFunc(row, func(cell string) bool { return cell != "" })
}

// separator picks the commonest of comma, semicolon and tab in the first line with any text.
func separator(start []byte) rune {
	line, _, _ := bytes.Cut(bytes.TrimSpace(start), []byte("\n"))
	best := ","
	for _, other := range []string{";", "\t"} {
		if bytes.Count(line, []byte(other)) > bytes.Count(line, []byte(best)) {
			best = other
		}
	}
	return rune(best[0])
}

func newCSV(r io.Reader, comma rune) *csv.Reader {
	reader := csv.NewReader(r)
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord, reader.TrimLeadingSpace = comma, -1, true, comma != '\t'
	return reader
}

func trim(row []string) []string {
	for i, cell := range row {
		row[i] = strings.TrimSpace(cell)
	}
	return row
}

// eachRow calls do with the trimmed cells of each row that is not blank, and
// gives any error the file and line.
func eachRow(path string, do func(row []string) error) error {
	file, err := openText(path)
	if err != nil {
		return err
	}
	defer file.close()
	start, _ := file.Peek(4096) // an error comes again on reading
	if bytes.Contains(start, []byte("\r")) && !bytes.Contains(start, []byte("\n")) {
		return fmt.Errorf("%s: lines end in a bare carriage return; save the file with LF or CRLF", path)
	}
	reader, line := newCSV(&shortLines{Reader: file}, separator(start)), 0
	for {
		row, err := reader.Read()
		var parse *csv.ParseError
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.As(err, &parse):
			return fmt.Errorf("%s line %d: %w", path, parse.StartLine, parse.Err)
		case err != nil:
			return fmt.Errorf("%s line %d: %w", path, line+1, err)
		}
		if line, _ = reader.FieldPos(0); blank(trim(row)) {
			continue
		}
		if err := do(row); err != nil {
			return fmt.Errorf("%s line %d: %w", path, line, err)
		}
	}
}

// readTable is eachRow for a file with a header. open reads that, and returns
// what to do with each later row.
func readTable(path string, open func(header) (func(row []string) error, error)) error {
	var columns header
	var do func([]string) error
	err := eachRow(path, func(row []string) (err error) {
		if do == nil {
			columns = newHeader(row)
			do, err = open(columns)
			return err
		}
		if err := columns.fit(row); err != nil {
			return err
		}
		if slices.Equal(row[:len(columns)], columns) {
			return errors.New("the header is repeated")
		}
		return do(row)
	})
	if err == nil && do == nil {
		return fmt.Errorf("%s is empty", path)
	}
	return err
}

func parseWeight(cell string) (float64, error) {
	weight, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return 0, errors.New("the weight is not a number such as 2 or 0.5")
	}
	return weight, graph.CheckWeight(weight)
}
