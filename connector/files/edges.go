package files

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/fairsync/fairsync/graph"
)

// declaration matches what SNAP and KONECT say in their first comments.
var declaration = regexp.MustCompile(`(?i)^[#% \t]+(?:((?:un)?directed) graph|(a?sym|bip)\b)`)

// An edgeTable is a table with an edge in each row.
type edgeTable struct {
	*table
	load             *load
	source, target   int
	weightAt, typeAt int // or -1
	weights          *weights
	prefixes         [2]string
	undirected       bool
}

func (l *load) openEdgeTable(text *lines) (_ func() error, err error) {
	e := &edgeTable{load: l, weightAt: -1}
	e.table, err = sniff(text, shape{isHeader: func(h header) bool {
		source, _ := h.ends(l.Columns)
		return source >= 0
	}})
	if err != nil {
		return nil, err
	}
	if e.source, e.target, err = e.ends(l.Columns); err == nil && l.Columns.Weight != "" {
		e.weightAt, e.weights, err = e.weight(l.Columns.Weight)
	}
	if e.any(e.source, func(cell string) bool { return wholeNode.MatchString(cell) }) {
		err = errors.New("the cells hold whole nodes; export their ids, as with RETURN a.id, b.id")
	}
	if e.listsNodes() {
		err = errors.New("the header is that of a node file, which --nodes takes; if its rows are edges, pass --source-column and --target-column")
	}
	if err != nil {
		return nil, e.at(e.first, err)
	}
	l.start(e.direction())
	e.review()
	return func() error { return e.each(e.add) }, nil
}

// listsNodes knows a node file, whose groups would otherwise be read as nodes.
func (e *edgeTable) listsNodes() bool {
	first, flags := e.header, e.load.Columns
	if first == nil && e.Header == "" && len(e.sample) > 0 {
		first = e.sample[0]
	}
	source, _ := first.ends(flags)
	return source < 0 && flags.Source+flags.Target == "" && first.id() >= 0 && first.find(groupNames...) >= 0
}

var wholeNode = regexp.MustCompile(`^(\(:\w.*\)|\{.*:.*\})$`)

// direction reads it from comments, from neo4j-admin's header, or from Gephi's column.
func (e *edgeTable) direction() (directed bool) {
	for _, comment := range e.comments {
		if match := declaration.FindStringSubmatch(comment); match != nil {
			word := strings.ToLower(match[1] + match[2])
			directed, e.undirected = word == "directed" || word == "asym", word != "directed" && word != "asym"
			if word == "bip" { // both sides are numbered from 1
				e.prefixes = [2]string{"left:", "right:"}
			}
			break
		}
	}
	if e.header.withRole("start_id") >= 0 {
		_, from := e.header.role(e.source)
		if _, to := e.header.role(e.target); from != to {
			e.prefixes, e.load.spaces = [2]string{from + ":", to + ":"}, true
		}
		directed = true
	}
	isDirected := func(cell string) bool { return strings.EqualFold(cell, "directed") }
	if e.typeAt = e.header.find("type"); e.typeAt >= 0 && e.all(e.typeAt, func(cell string) bool { return isDirected(cell) || strings.EqualFold(cell, "undirected") }) {
		return directed || e.any(e.typeAt, isDirected)
	}
	e.typeAt = -1
	return directed
}

func (e *edgeTable) add(row []string) (err error) {
	source, target, weight, mutual := row[e.source], row[e.target], 1.0, e.undirected
	if e.prefixes[0] != "" && source != "" && target != "" {
		source, target = e.prefixes[0]+source, e.prefixes[1]+target
	}
	if e.weightAt >= 0 && row[e.weightAt] == "" {
		e.warn("edges without a weight weigh 1")
	} else if e.weightAt >= 0 {
		if weight, err = e.weights.parse(row[e.weightAt]); err != nil {
			return err
		}
	}
	if e.typeAt >= 0 {
		if mutual = strings.EqualFold(row[e.typeAt], "undirected"); !mutual && !e.load.kind.Directed && !e.load.Undirected {
			e.warn("later edges are directed, but the graph is read as undirected; pass --directed or --undirected")
		}
	}
	return e.load.edge(source, target, weight, mutual)
}

var rounded = regexp.MustCompile(`^\d[.,]\d+[eE]\+\d+$`)

func (e *edgeTable) varies(column int) bool {
	return len(e.sample) > 0 && column < len(e.sample[0]) && e.any(column, func(cell string) bool { return cell != e.sample[0][column] })
}

func (e *edgeTable) review() {
	column := e.header.find(weightNames...)
	if e.header == nil {
		column = 2
	}
	if e.weightAt < 0 && column >= 0 && e.varies(column) && e.all(column, numeric.MatchString) {
		e.warn("a column looks like weights, and is not used; to use it, pass --weight with its name or place", "column", column+1)
	}
	if types := e.header.withRole("type"); types >= 0 && e.varies(types) {
		e.warn("the file has relationships of several types, and all are read as edges")
	}
	if e.any(e.source, rounded.MatchString) || e.any(e.target, rounded.MatchString) {
		e.warn("some ids look like 1.2E+17, so a spreadsheet may have rounded them; export them as text")
	}
	if e.header == nil && e.Header == "" && len(e.sample) > 1 && len(e.sample[0]) > max(e.source, e.target) {
		before := e.load.rows
		e.load.after = append(e.load.after, func(g *graph.Graph) { e.reviewFirst(g, e.load.rows-before-e.load.listed-1) })
	}
}

// reviewFirst asks whether the first row was no edge, but the counts of nodes and edges, or a header.
func (e *edgeTable) reviewFirst(g *graph.Graph, others int) {
	ends := []string{e.sample[0][e.source], e.sample[0][e.target]}
	lonely := slices.DeleteFunc(slices.Clone(ends), func(id string) bool {
		u, found := g.Find(id)
		return !found || len(g.Out(u))+len(g.In(u)) > map[bool]int{true: 1, false: 2}[g.Kind().Directed]
	})
	nodes, _ := strconv.Atoi(ends[0])
	switch edges, _ := strconv.Atoi(ends[1]); {
	case edges == others && edges > 2 && slices.Contains(lonely, ends[1]) && nodes >= g.Nodes()-len(lonely) && nodes <= 2*g.Nodes():
		e.warn("the first row is taken for the counts of nodes and edges; if it is an edge, pass --header no", "line", e.first)
		_, _ = g.Apply(nil, graph.Event{Op: graph.Remove, Source: ends[0], Target: ends[1]}) // they were valid ids
		for _, id := range lonely {
			_, _ = g.Apply(nil, graph.Event{Op: graph.RemoveNode, Source: id})
		}
	case len(lonely) == 2 && !allNumeric(ends):
		e.warn("the first row is taken for an edge; if it is a header, pass --header yes", "line", e.first)
	}
}
