package files

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/fairsync/fairsync/graph"
)

var (
	errOpenQuote  = errors.New("a quote is not closed")
	errAfterQuote = errors.New("there is text after a closing quote")
)

// split appends a row's cells, trimmed. The separator ' ' stands for any run of spaces and tabs.
func split(cells []string, text string, separator byte) ([]string, error) {
	ends := func(c byte) bool { return c == separator || separator == ' ' && c == '\t' }
	if separator == ' ' {
		text = strings.TrimSpace(text)
	}
	for {
		for text != "" && (text[0] == ' ' || text[0] == '\t') && (separator == ' ' || !ends(text[0])) {
			text = text[1:]
		}
		cell, end := "", 0
		if strings.HasPrefix(text, `="`) { // a spreadsheet's way to keep leading zeros
			text = text[1:]
		}
		if strings.HasPrefix(text, `"`) {
			var closed bool
			if cell, text, closed = unquote(text[1:]); !closed {
				return cells, errOpenQuote
			}
			for ; end < len(text) && !ends(text[end]); end++ {
				if text[end] != ' ' && text[end] != '\t' {
					return cells, errAfterQuote
				}
			}
		} else {
			for end < len(text) && !ends(text[end]) {
				end++
			}
			cell = text[:end]
		}
		if cells = append(cells, strings.TrimSpace(cell)); end == len(text) {
			return cells, nil
		}
		text = text[end+1:]
	}
}

func unquote(text string) (cell, rest string, closed bool) {
	for i := 0; i < len(text); i++ {
		if text[i] == '"' {
			if i++; i == len(text) || text[i] != '"' {
				return strings.ReplaceAll(text[:i-1], `""`, `"`), text[i:], true
			}
		}
	}
	return "", "", false
}

// width leaves out empty cells at the end.
func width(cells []string) int {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return len(cells)
}

var (
	numeric   = regexp.MustCompile(`^[-+]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?$`)
	thousands = map[string]*regexp.Regexp{",": regexp.MustCompile(`^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$`), ".": regexp.MustCompile(`^[1-9]\d{0,2}(\.\d{3})+(,\d*)?$`)}
	spacing   = strings.NewReplacer(" ", "", "\u00a0", "", "\u202f", "", "'", "")
)

// weights reads the numbers of one column, which must agree on their decimal mark.
type weights struct{ mark string }

// learn notes a mark that cannot be one of thousands.
func (w *weights) learn(cell string) {
	if i := strings.LastIndexAny(cell, ".,"); w.mark == "" && i >= 0 {
		if mark := cell[i : i+1]; !thousands[mark].MatchString(cell) {
			w.mark = mark
		} else if strings.Count(cell, mark) > 1 {
			w.mark = map[string]string{".": ",", ",": "."}[mark]
		}
	}
}

func (w *weights) parse(cell string) (float64, error) {
	if w.mark != "," {
		if weight, err := strconv.ParseFloat(cell, 64); err == nil {
			if w.mark == "" && strings.Contains(cell, ".") {
				w.mark = "."
			}
			return weight, graph.CheckWeight(weight)
		}
	}
	cell = spacing.Replace(cell)
	w.learn(cell)
	other := map[string]string{".": ",", ",": ".", "": ","}[w.mark]
	if strings.Contains(cell, other) && numeric.MatchString(cell) && (w.mark == "" || !thousands[other].MatchString(cell)) {
		return 0, errors.New("it is unclear whether the weight's decimal mark is a point or a comma; pass --decimal")
	} else if thousands[other].MatchString(cell) {
		cell = strings.ReplaceAll(cell, other, "")
	}
	weight, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	if err != nil {
		return 0, errors.New("the weight is not a number such as 2 or 0.5")
	}
	return weight, graph.CheckWeight(weight)
}
