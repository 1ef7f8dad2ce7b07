package files

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/fairsync/fairsync/graph"
)

// Graph is a graph in files. Either path may be empty, and one may be "-" for standard input.
type Graph struct {
	Edges, Nodes string
	// Format is that of Edges: "table", "mtx", "metis", "pajek", "gml", "graphml" or "gexf". If empty, it is detected.
	Format  string
	Columns Columns
	Dialect
	// With neither Directed nor Undirected, the graph is what the file declares, or else undirected.
	Directed, Undirected bool
	// NoGroup lists the labels that stand for no group, in any case.
	NoGroup []string
	// Progress, if set, is told now and then how many rows have been read.
	Progress func(rows int)
}

var parsers = map[string]func(*lines, *draft) error{
	"mtx": readMatrixMarket, "metis": readMETIS, "pajek": readPajek, "gml": readGML, "graphml": readXML, "gexf": readXML,
}

// Check returns why the settings are wrong, or nil.
func (f Graph) Check() error {
	if f.Format != "" && f.Format != "table" && parsers[f.Format] == nil {
		return fmt.Errorf("--file-format %q is none of table, mtx, metis, pajek, gml, graphml and gexf", f.Format)
	} else if f.Edges == "-" && f.Nodes == "-" {
		return errors.New("only one file can be standard input")
	}
	return f.Dialect.Check()
}

// A load is a graph as it is being read.
type load struct {
	Graph
	ctx     context.Context
	builder *graph.Builder
	kind    graph.Kind
	rows    int
	// spaces says that ids are prefixed with their id space, since there are several.
	spaces bool
	listed int // nodes of the node file
	// after holds what can be judged only on the whole graph.
	after []func(*graph.Graph)
}

// Load reads the graph. Anything wrong is an error that names its file and line.
func (f Graph) Load(ctx context.Context) (*graph.Graph, error) {
	if err := f.Check(); err != nil {
		return nil, err
	}
	var files [2]*textFile
	for i, path := range []string{f.Edges, f.Nodes} {
		if path != "" {
			var err error
			if files[i], err = f.open(path); err != nil {
				return nil, err
			}
			defer files[i].close()
		}
	}
	return (&load{Graph: f, ctx: ctx}).read(files[0], files[1])
}

// read settles the kind from the start of the edges, and then takes the nodes first, so that their order is the node file's.
func (l *load) read(edges, nodes *textFile) (_ *graph.Graph, err error) {
	addEdges := func() error { return nil }
	if l.start(false); edges != nil {
		addEdges, err = l.openEdges(edges)
	}
	if nodes != nil && err == nil {
		err = l.readNodes(nodes)
	}
	if err == nil {
		err = addEdges()
	}
	if err != nil {
		return nil, err
	}
	g := l.builder.Graph()
	for _, judge := range l.after {
		judge(g)
	}
	l.review(&g.View, cmp.Or(nodes, edges))
	return g, nil
}

func (l *load) start(declared bool) {
	l.kind = graph.Kind{Directed: l.Directed || declared && !l.Undirected, Weighted: l.Columns.Weight != ""}
	l.builder = graph.NewBuilder(l.kind)
}

func (l *load) count() error {
	if l.rows++; l.rows%(1<<14) != 0 {
		return nil
	} else if l.Progress != nil {
		l.Progress(l.rows)
	}
	return l.ctx.Err()
}

// edge adds one that is declared mutual in both directions, if the graph has directions.
func (l *load) edge(source, target string, weight float64, mutual bool) error {
	err := l.builder.Edge(source, target, weight)
	if mutual && l.kind.Directed && source != target && err == nil {
		err = l.builder.Edge(target, source, weight)
	}
	if err != nil {
		return err
	}
	return l.count()
}

func (l *load) node(id, group string) error {
	if slices.ContainsFunc(l.NoGroup, func(label string) bool { return strings.EqualFold(label, group) }) {
		group = ""
	}
	if err := l.builder.Node(id, group); err != nil {
		return err
	}
	return l.count()
}

var signs = []struct {
	format string
	*regexp.Regexp
}{
	{"mtx", regexp.MustCompile(`(?i)^\s*%%?MatrixMarket`)},
	{"graphml", regexp.MustCompile(`^\s*<(\?xml|!|graphml|gexf)`)},
	{"pajek", regexp.MustCompile(`(?im)^\s*\*(vertices|network)\b`)},
	{"gml", regexp.MustCompile(`(?im)^\s*graph\s*\[`)},
	{"json", regexp.MustCompile(`^\s*(\{\s*"|\[\s*[\[{])`)},
}

func (l *load) openEdges(file *textFile) (func() error, error) {
	start, _ := file.Peek(8192) // an error comes again on reading
	format, text := l.Format, newLines(file)
	for _, sign := range signs {
		if format == "" && sign.Match(bytes.ReplaceAll(start, []byte("\r"), []byte("\n"))) {
			format = sign.format
		}
	}
	if extension := strings.ToLower(filepath.Ext(strings.TrimSuffix(file.path, ".gz"))); format == "" && looksLikeMETIS(start, extension == ".graph" || extension == ".metis") {
		format = "metis"
	}
	switch format {
	case "json":
		return nil, fmt.Errorf("%s is JSON, which is no format of a graph here; if it has events, name it with run --events", file.path)
	case "", "table":
		return l.openEdgeTable(text)
	}
	d := newDraft(l)
	if err := parsers[format](text, d); err != nil {
		return nil, err
	}
	l.start(d.directed)
	return func() error { return d.build(file) }, nil
}
