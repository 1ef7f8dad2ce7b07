package files

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const (
	sampleLines = 300
	titleLines  = 20
)

// separators are tried in this order, since the later ones also occur inside cells.
const separators = "\t;|, "

var errEmpty = errors.New("is empty")

// A shape is what one kind of table looks like.
type shape struct {
	// isHeader knows a header by its names.
	isHeader func(header) bool
	// narrow says that a row may have one cell.
	narrow bool
}

// sniff works out a table's layout from its first lines, and leaves the rows to be read.
func sniff(l *lines, s shape) (*table, error) {
	t := &table{lines: l}
	all, err := l.peek(sampleLines)
	for err == nil && len(all) == sampleLines && !slices.ContainsFunc(all[:sampleLines/2], t.isText) { // a long preamble
		t.skip(all[sampleLines/2-1].number)
		all, err = l.peek(sampleLines)
	}
	if err != nil {
		return nil, err
	}
	texts := slices.DeleteFunc(slices.Clone(all), func(l line) bool { return !t.isText(l) })
	if len(texts) > 0 && excelHint.MatchString(texts[0].text) {
		t.Separator, texts = excelHint.FindStringSubmatch(texts[0].text)[1], texts[1:]
	}
	if !t.findHeader(all, texts, s) {
		if len(texts) == 0 {
			return nil, fmt.Errorf("%s %w", l.path, errEmpty)
		}
		t.guessLayout(texts, s)
	}
	if t.header == nil {
		t.skip(t.first - 1)
	} else {
		t.skip(t.first)
	}
	t.sample = t.rows(slices.DeleteFunc(texts, func(l line) bool { return l.number < t.first || l.number == t.first && t.header != nil }))
	for column := range t.columns {
		if t.any(column, hasQuotes) && t.all(column, func(cell string) bool { return hasQuotes(cell) || cell == "null" }) ||
			t.header != nil && qualified.MatchString(t.header[column]) {
			t.quoted = append(t.quoted, make([]bool, column+1-len(t.quoted))...)
			t.quoted[column] = true
		}
	}
	return t, nil
}

var excelHint = regexp.MustCompile(`^"?sep=(.)"?[,;]*$`)

func (t *table) isText(l line) bool {
	comment, _ := t.comment(l.text)
	return !comment && strings.Trim(l.text, separators+`"`) != ""
}

// skip passes over lines that have been peeked at.
func (t *table) skip(through int64) {
	for ; len(t.ahead) > 0 && t.ahead[0].number <= through; t.ahead = t.ahead[1:] {
		if comment, _ := t.comment(t.ahead[0].text); comment && len(t.comments) < titleLines {
			t.comments = append(t.comments, t.ahead[0].text)
		}
	}
}

func (t *table) rows(texts []line) (rows [][]string) {
	for _, l := range texts {
		if cells, err := split(nil, t.withoutDictionary(l.text), t.separator); err == nil {
			rows = append(rows, cells)
		}
	}
	return rows
}

// any reports whether a cell of the sample's column passes a test. Empty ones are left out.
func (t *table) any(column int, test func(string) bool) bool {
	return slices.ContainsFunc(t.sample, func(row []string) bool { return column < len(row) && row[column] != "" && test(row[column]) })
}

func (t *table) all(column int, test func(string) bool) bool {
	return !t.any(column, func(cell string) bool { return !test(cell) })
}

func (t *table) candidates() string {
	switch t.Separator {
	case "":
		return separators
	case "tab":
		return "\t"
	case "space":
		return " "
	}
	return t.Separator
}

// fits reports whether most of the later lines have several cells.
func (t *table) fits(texts []line) bool {
	rows := t.rows(texts[len(texts)/2:])
	several := slices.DeleteFunc(slices.Clone(rows), func(row []string) bool { return len(row) < 2 })
	return len(several) > 0 && 2*len(several) >= len(rows)
}

// findHeader looks for usual names among the first lines, and in the last comment before them.
func (t *table) findHeader(all, texts []line, s shape) bool {
	tries := slices.Clone(texts[:min(len(texts), titleLines)])
	for _, l := range slices.Backward(all) {
		if comment, _ := t.comment(l.text); comment && (len(texts) == 0 || l.number < texts[0].number) {
			l.text = strings.TrimLeft(l.text, "#%/ \t")
			tries = append(tries, l)
			break
		}
	}
	for i := 0; i < len(tries) && t.Header != "no"; i++ {
		l := tries[i]
		later := slices.DeleteFunc(slices.Clone(texts), func(other line) bool { return other.number <= l.number })
		for _, t.separator = range []byte(t.candidates()) {
			cells, err := split(nil, l.text, t.separator)
			h, next := header(cells[:width(cells)]), t.rows(later[:min(len(later), 1)])
			if err != nil || !s.isHeader(h) || len(h) < 2 && strings.ContainsAny(strings.TrimSpace(l.text), separators[:4]) && len(cells) < 2 {
				continue
			}
			// A title or a comment may have such words too, but not as many as a row has cells.
			prose := t.separator == ' ' || len(texts) > 0 && l.number < texts[0].number
			if len(next) > 0 && (prose && len(h) != width(next[0]) || !s.narrow && len(h) > 1 && len(later) > 2 && !t.fits(later)) || i > 0 && !prose && t.isRowAbove(texts[i-1], len(h)) {
				continue
			}
			if len(h) == 1 { // its cells may hold any separator but a comma
				t.separator = ','
			}
			t.header, t.columns, t.first = h, len(h), l.number
			return true
		}
	}
	return false
}

// isRowAbove keeps a row of a file without a header, whose ids happen to be such names, from making titles of the rows above it.
func (t *table) isRowAbove(l line, columns int) bool {
	rows := t.rows([]line{l})
	return len(rows) == 1 && width(rows[0]) == columns && !slices.ContainsFunc(rows[0], func(cell string) bool { return strings.ContainsAny(cell, " :") })
}

func allNumeric(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && !numeric.MatchString(cell) })
}

func (t *table) guessSeparator(texts []line, s shape) {
	t.separator = ' '
	spaced := t.rows(texts[len(texts)/2:])
	numbers := t.fits(texts) && !slices.ContainsFunc(spaced, func(row []string) bool {
		return !allNumeric(row) || len(row) > 1 && strings.HasSuffix(row[0], ",") || len(row) > 1 && strings.HasPrefix(row[1], ",")
	})
	for _, t.separator = range []byte(t.candidates()) {
		switch several := slices.ContainsFunc(t.rows(texts), func(row []string) bool { return len(row) > 1 }); {
		case t.Separator != "":
			return
		case numbers && (t.separator == ',' || t.separator == '\t'): // decimal commas, or tabs among spaces
		case s.narrow && t.separator == ' ' && !numbers: // a lone id may have a space in it
		case t.fits(texts) || s.narrow && several:
			return
		}
	}
	if t.separator = ','; s.narrow && !slices.ContainsFunc(texts, func(l line) bool { return !allNumeric(strings.Fields(l.text)) }) {
		t.separator = ' '
	}
}

// guessLayout is for a table with no header, or one of unusual names.
func (t *table) guessLayout(texts []line, s shape) {
	t.guessSeparator(texts, s)
	counts := map[int]int{}
	for _, row := range t.rows(texts) {
		if counts[width(row)]++; counts[width(row)] >= counts[t.columns] {
			t.columns = width(row)
		}
	}
	if s.narrow || t.columns == 1 && t.fits(texts) {
		t.columns = max(t.columns, 2)
	}
	for titles := 0; len(texts) > 1 && titles < 5; titles, texts = titles+1, texts[1:] {
		row := slices.Concat(t.rows(texts[:1])...)
		full := len(row) >= t.columns && (width(row) > 1 || !strings.Contains(row[0], " "))
		if width(row) <= t.columns && (full || s.narrow || width(row) > 1 && allNumeric(row)) {
			break
		} else if width(row) != 1 || !allNumeric(row) { // that is a count
			t.warn("a line above the rows is taken for a title", "line", texts[0].number)
		}
	}
	t.first, t.sample = texts[0].number, t.rows(texts[1:])
	first := slices.Concat(t.rows(texts[:1])...)
	wordy := len(t.sample) > 0 && len(first) > 0 && t.all(0, numeric.MatchString) && !slices.ContainsFunc(first, numeric.MatchString)
	if t.Header == "yes" || t.Header == "" && wordy {
		t.header = make(header, t.columns)
		copy(t.header, first)
	}
}
