package files

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// A table is rows of cells, perhaps under a title, comments and a header.
type table struct {
	*lines
	separator byte
	header    header // nil if there is none
	columns   int
	comments  []string   // those before the first row
	sample    [][]string // the first rows
	first     int64      // the line of the header, or else of the first row
	// quoted marks the columns whose text has quotes of its own, as Neo4j Browser exports it.
	quoted []bool
	cells  []string
}

// decoration is a rule or a count of rows, as database shells print them.
var decoration = regexp.MustCompile(`^([-+=|: ]{3,}|\(\d+ rows?\))$`)

// comment reports whether a line is one. It is doubtful if it could be a row whose first id starts with the mark.
func (t *table) comment(text string) (comment, doubtful bool) {
	text = strings.TrimLeft(text, " \t")
	switch {
	case text == "" || t.Comment == "none":
		return false, false
	case t.Comment != "":
		return strings.IndexByte(t.Comment, text[0]) >= 0, false
	case strings.HasPrefix(text, "```"): // pasted from Markdown
		return true, false
	case text[0] == '-' || text[0] == '+' || text[0] == '=' || text[0] == '(':
		return decoration.MatchString(strings.TrimSpace(text)), false
	case text[0] != '#' && text[0] != '%' && !strings.HasPrefix(text, "//"):
		return false, false
	}
	rest := strings.TrimLeft(text, "#%/")
	return true, rest != "" && rest[0] != ' ' && rest[0] != '\t' && len(rest)+1 == len(text)
}

// parse returns no cells for a line that is no row. They are good until the next call.
func (t *table) parse(l line) (cells []string, err error) {
	comment, doubtful := t.comment(l.text)
	if comment && !doubtful {
		return nil, nil
	}
	t.cells, err = split(t.cells[:0], t.withoutDictionary(l.text), t.separator)
	filled := width(t.cells)
	switch {
	case comment && (err != nil || len(t.cells) < t.columns || filled > t.columns):
		return nil, nil
	case comment && (t.header == nil || t.separator == ' '):
		t.warn("a line that starts with # or % is taken for a comment; if ids start so, pass --comment none", "line", l.number)
		return nil, nil
	case comment:
		t.warn("a line that starts with # or % is taken for a row; if it is a comment, pass --comment with that character", "line", l.number)
	case err != nil || filled == 0 || t.header != nil && t.cells[0] == t.header[0] && slices.Equal(t.cells[:filled], t.header):
		return nil, err // files that were joined repeat their header
	}
	if filled > t.columns {
		return nil, fmt.Errorf("the row has %d cells where %d are expected; quote a cell that holds the separator, or check --separator", filled, t.columns)
	}
	for len(t.cells) < t.columns {
		t.cells = append(t.cells, "")
	}
	for i, quoted := range t.quoted {
		if quoted && t.cells[i] == "null" {
			t.cells[i] = ""
		} else if quoted && hasQuotes(t.cells[i]) {
			t.cells[i] = t.cells[i][1 : len(t.cells[i])-1]
		}
	}
	return t.cells, nil
}

func hasQuotes(cell string) bool { return len(cell) >= 2 && cell[0] == '"' && cell[len(cell)-1] == '"' }

var dictionaryWeight = regexp.MustCompile(`'weight': ([^,}]+)`)

// withoutDictionary leaves only the weight of the attributes that NetworkX writes after an edge.
func (t *table) withoutDictionary(text string) string {
	if t.separator != ' ' || !strings.HasSuffix(text, "}") {
		return text
	}
	edge, attributes, found := strings.Cut(text, " {")
	if match := dictionaryWeight.FindStringSubmatch(attributes); found && match != nil {
		return edge + " " + match[1]
	}
	if found {
		return edge + ` ""`
	}
	return text
}

// each calls do with every row, and gives any error the file and line.
func (t *table) each(do func(row []string) error) error {
	for {
		l, err := t.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		row, err := t.parse(l)
		if errors.Is(err, errOpenQuote) {
			row, err = t.parse(t.join(l))
		}
		if row != nil {
			err = do(row)
		}
		if err != nil {
			return t.at(l.number, err)
		}
	}
}

// join adds lines until the quotes are even, for a cell with line ends in it.
func (t *table) join(l line) line {
	var whole strings.Builder
	whole.WriteString(l.text)
	for quotes := 1; quotes%2 == 1 && whole.Len() < maxLineBytes; {
		more, err := t.next()
		if err != nil {
			break // the open quote is the error to report
		}
		whole.WriteString("\n" + more.text)
		quotes += strings.Count(more.text, `"`)
	}
	l.text = whole.String()
	return l
}
