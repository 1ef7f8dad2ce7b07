package files

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/fairsync/fairsync/connector/internal/values"
)

// spareNodes is how many nodes a file may declare beyond ten for each edge. A few bytes could otherwise ask for any memory.
const spareNodes = 1_000_000

// A draft holds a graph from a format that may declare its direction anywhere.
type draft struct {
	*load
	directed bool
	numbered int // nodes that are declared as 1, 2, …
	nodes    []draftNode
	edges    []draftEdge
	// declared has the attributes that nodes have, and their defaults.
	declared map[string]string
	weighs   bool // some edge has a weight other than 1
	weighed  bool // some edge has the weight that was asked for
}

type attributes map[string]string

type draftNode struct {
	id   string
	line int64
	attributes
}

type draftEdge struct {
	source, target string
	line           int64
	weight         float64
	mutual         bool
}

func newDraft(l *load) *draft { return &draft{load: l, declared: map[string]string{}} }

func (d *draft) addNode(id string, line int64, a attributes) error {
	for name := range a {
		d.declared[name] += ""
	}
	d.nodes = append(d.nodes, draftNode{id, line, a})
	return d.count()
}

// addEdge takes the text of a weight that has no name, or else the edge's attributes.
func (d *draft) addEdge(e draftEdge, weight string, a attributes) (err error) {
	for name, value := range a {
		if values.Fold(name) == values.Fold(d.Columns.Weight) || d.Columns.Weight == "" && slices.Contains(weightNames, values.Fold(name)) {
			weight = value
		}
	}
	if e.weight = 1; weight != "" {
		number, err := strconv.ParseFloat(weight, 64)
		if d.weighs = d.weighs || err == nil && number != 1; d.Columns.Weight != "" {
			if e.weight, d.weighed = number, true; err != nil {
				return errors.New("the weight is not a number such as 2 or 0.5")
			}
		}
	}
	d.directed, d.edges = d.directed || !e.mutual, append(d.edges, e)
	return d.count()
}

// number checks the id of one of the numbered nodes, and returns it without leading zeros.
func (d *draft) number(word string) (string, error) {
	n, err := strconv.Atoi(word)
	if err != nil || n < 1 || n > d.numbered {
		return "", fmt.Errorf("a node is not a number from 1 to %d", d.numbered)
	}
	return strconv.Itoa(n), nil
}

// group chooses the attribute with the group, or none.
func (d *draft) group(file *textFile) (string, error) {
	names := header(slices.Sorted(maps.Keys(d.declared)))
	others := slices.DeleteFunc(slices.Clone(names), isCaption)
	switch i := names.find(cmp.Or(d.Columns.Group, "group")); {
	case d.Nodes != "":
	case i >= 0:
		return names[i], nil
	case d.Columns.Group != "":
		return "", fmt.Errorf("%s: no node has the attribute %q for --group-column; they have %.200q", file.path, d.Columns.Group, []string(names))
	case len(others) == 1:
		file.warn("this attribute is taken for the group; for another, pass --group-column", "attribute", others[0])
		return others[0], nil
	case len(others) > 1:
		file.warn("no attribute is taken for the group; choose one with --group-column", "attributes", []string(others[:min(len(others), 20)]))
	}
	return "", nil
}

func (d *draft) build(file *textFile) error {
	group, err := d.group(file)
	switch {
	case err != nil:
		return err
	case d.numbered > spareNodes+10*len(d.edges):
		return fmt.Errorf("%s declares %d nodes for %d edges, which is over the limit of a million and ten for each edge", file.path, d.numbered, len(d.edges))
	case d.Columns.Weight != "" && !d.weighed && len(d.edges) > 0:
		return fmt.Errorf("%s: no edge has the weight %q; check --weight", file.path, d.Columns.Weight)
	case d.Columns.Weight == "" && d.weighs:
		file.warn("the edges have weights, which are not used; to use them, pass --weight with their name, or weight")
	}
	return d.fill(file, group)
}

func (d *draft) fill(file *textFile, group string) error {
	for n := range d.numbered {
		if err := d.node(strconv.Itoa(n+1), ""); err != nil {
			return err
		}
	}
	for _, n := range d.nodes {
		label := ""
		if group != "" {
			label = strings.TrimSpace(cmp.Or(n.attributes[group], d.declared[group]))
		}
		if err := d.node(n.id, label); err != nil {
			return file.at(n.line, err)
		}
	}
	for _, e := range d.edges {
		if err := d.edge(e.source, e.target, e.weight, e.mutual); err != nil {
			return file.at(e.line, err)
		}
	}
	return nil
}

// eachLine calls do with the words of each line that is no comment, and gives any error the file and line.
func (l *lines) eachLine(do func(words []string) error) error {
	for {
		next, err := l.next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if text := strings.TrimSpace(next.text); !strings.HasPrefix(text, "%") && !strings.HasPrefix(text, "#") {
			if err := do(strings.Fields(text)); err != nil {
				return l.at(next.number, err)
			}
		}
	}
}

// eachWords leaves out empty lines too.
func (l *lines) eachWords(do func(words []string) error) error {
	return l.eachLine(func(words []string) error {
		if len(words) == 0 {
			return nil
		}
		return do(words)
	})
}

// counts parses the first few words as numbers that are not negative.
func counts(words []string, least int) (numbers []int, ok bool) {
	for _, word := range words {
		n, err := strconv.ParseUint(word, 10, 31)
		if err != nil {
			return nil, false
		}
		numbers = append(numbers, int(n))
	}
	return numbers, len(numbers) >= least
}

func word(words []string, i int) string {
	if i < len(words) {
		return words[i]
	}
	return ""
}
