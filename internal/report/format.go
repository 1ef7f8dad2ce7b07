// Package report writes results as tables, JSON or CSV.
package report

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
)

// Format is a flag that chooses how results are written.
type Format string

// The formats.
const (
	Table Format = "table"
	JSON  Format = "json"
	CSV   Format = "csv"
)

func (f *Format) String() string { return string(*f) }

// Type names the flag's value in help.
func (f *Format) Type() string { return "FORMAT" }

// Set refuses an unknown format.
func (f *Format) Set(text string) error {
	if *f = Format(text); *f != Table && *f != JSON && *f != CSV {
		return errors.New("choose table, json or csv")
	}
	return nil
}

func writeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

// Printable quotes text that could move a terminal's cursor or break a line.
func Printable(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return strconv.Quote(text)
	}
	return text
}

func writeTable(w io.Writer, title string, rows [][]string) error {
	var out strings.Builder
	if title != "" {
		out.WriteString(title + "\n")
	}
	aligned := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			cells[i] = Printable(cell)
		}
		_, _ = fmt.Fprintf(aligned, "  %s\n", strings.Join(cells, "\t")) // memory does not fail
	}
	_ = aligned.Flush()
	_, err := io.WriteString(w, out.String())
	return err
}

var plainNumber = regexp.MustCompile(`^[-+]?\d+(\.\d+)?([eE][-+]?\d+)?$`)

// inert keeps a spreadsheet from running a cell as a formula.
func inert(cell string) string {
	if cell != "" && strings.ContainsRune("=+-@\t\r", rune(cell[0])) && !plainNumber.MatchString(cell) {
		return "'" + cell
	}
	return cell
}

// sheet writes CSV whose cells stay text. Errors wait for close.
type sheet struct{ *csv.Writer }

func newSheet(w io.Writer) sheet { return sheet{csv.NewWriter(w)} }

func (s sheet) row(cells ...string) {
	for i, cell := range cells {
		cells[i] = inert(cell)
	}
	_ = s.Write(cells)
}

func (s sheet) close() error {
	s.Flush()
	return s.Error()
}

// Rows writes a plain list: value as JSON, or its rows under their header.
func Rows(w io.Writer, format Format, value any, rows [][]string) error {
	switch format {
	case JSON:
		return writeJSON(w, value)
	case CSV:
		out := newSheet(w)
		for _, row := range rows {
			out.row(row...)
		}
		return out.close()
	default:
		return writeTable(w, "", rows)
	}
}

// number has every digit that the value does.
func number(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
