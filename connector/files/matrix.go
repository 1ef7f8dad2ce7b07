package files

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// readMatrixMarket takes an entry for an edge from its row to its column. In a matrix that is not square, those are two sets of nodes.
func readMatrixMarket(l *lines, d *draft) error {
	first, err := l.peek(5)
	if err != nil {
		return err
	}
	var banner []string
	for i := 0; i < len(first) && len(banner) == 0; i++ {
		banner = strings.Fields(strings.ToLower(first[i].text))
	}
	if len(banner) < 5 || banner[2] != "coordinate" || banner[3] == "complex" {
		return l.at(1, errors.New("only a Matrix Market file of real, integer or pattern coordinates is a graph"))
	}
	var size []int
	entries, mutual := 0, banner[4] != "general"
	d.directed = !mutual
	err = l.eachWords(func(words []string) error {
		if size == nil {
			var ok bool
			if size, ok = counts(words, 3); !ok {
				return errors.New("expected the numbers of rows, columns and entries")
			} else if size[0] == size[1] {
				d.numbered = size[0]
			}
			return nil
		}
		at, ok := counts(words[:min(len(words), 2)], 2)
		if entries++; !ok || min(at[0], at[1]) < 1 || at[0] > size[0] || at[1] > size[1] {
			return errors.New("the entry is not inside the matrix")
		}
		e := draftEdge{source: strconv.Itoa(at[0]), target: strconv.Itoa(at[1]), line: l.last.number, mutual: mutual}
		if size[0] != size[1] {
			e.source, e.target = "row:"+e.source, "column:"+e.target
		}
		if value, err := strconv.ParseFloat(word(words, 2), 64); err == nil && value == 0 { // a stored zero is no edge
			return nil
		}
		return d.addEdge(e, word(words, 2), nil)
	})
	if err == nil && (size == nil || entries != size[2]) {
		return fmt.Errorf("%s has %d entries, which is not what it declares; is it cut short?", l.path, entries)
	}
	return err
}

// looksLikeMETIS wants two to four counts and then numbers. Unless the name says so too, their lines must differ in length.
func looksLikeMETIS(start []byte, named bool) bool {
	var widths []int
	for text := range strings.FieldsFuncSeq(string(start), func(r rune) bool { return r == '\n' || r == '\r' }) {
		if numbers, ok := counts(strings.Fields(text), 1); ok {
			widths = append(widths, len(numbers))
		} else if !strings.HasPrefix(text, "%") && strings.TrimSpace(text) != "" {
			return false
		}
	}
	if len(widths) < 2 || widths[0] < 2 || widths[0] > 4 {
		return false
	}
	return named || len(slices.Compact(slices.Sorted(slices.Values(widths[1:])))) > 2
}

// readMETIS has a line of neighbours for each node, so an empty line is an isolated node.
func readMETIS(l *lines, d *draft) error {
	l.limit = 64 * maxLineBytes // a hub's line is long
	var head []int
	vertex, ends, skipped, stride := 0, 0, 0, 1
	err := l.eachLine(func(words []string) (err error) {
		switch {
		case len(words) == 0 && (head == nil || vertex >= d.numbered):
			return nil
		case head == nil:
			var ok bool
			if head, ok = counts(words, 2); !ok {
				return errors.New("expected the numbers of nodes and edges")
			}
			head = append(head, 0, 0) // the third has a digit each for sizes, node weights and edge weights
			d.numbered, skipped, stride = head[0], head[2]/100%2+head[2]/10%2*cmp.Or(head[3], 1), 1+head[2]%2
			return nil
		case vertex == d.numbered || len(words) < skipped || (len(words)-skipped)%stride != 0:
			return errors.New("the line does not fit what the first declares")
		}
		vertex++
		for i := skipped; i < len(words) && err == nil; i, ends = i+stride, ends+1 {
			e := draftEdge{source: strconv.Itoa(vertex), line: l.last.number, mutual: true}
			if e.target, err = d.number(words[i]); err == nil && (len(e.source) < len(e.target) || len(e.source) == len(e.target) && e.source < e.target) {
				err = d.addEdge(e, word(words[:i+stride], i+1), nil)
			}
		}
		return err
	})
	if err == nil && (head == nil || ends != 2*head[1] || len(d.edges) != head[1]) {
		err = fmt.Errorf("%s does not list each edge that it declares at both ends", l.path)
	}
	if err != nil {
		return fmt.Errorf("%w; if it is not METIS, pass --file-format table", err)
	}
	return nil
}
