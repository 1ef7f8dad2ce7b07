package files

import (
	"cmp"
	"context"
	"errors"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
)

// Columns names the columns of a table, in any case. An empty name is the default.
type Columns struct {
	Source string // "source"
	Target string // "target"
	Group  string // "group", or the second of only two
	Weight string // none: the graph is unweighted
}

func (c Columns) withDefaults() Columns {
	c.Source, c.Target = cmp.Or(c.Source, "source"), cmp.Or(c.Target, "target")
	return c
}

// Graph is a graph in CSV files with headers. Either path may be empty.
type Graph struct {
	Edges, Nodes string
	Columns      Columns
	Directed     bool
	// Progress, if set, is told now and then how many rows have been read.
	Progress func(rows int)
}

// Load reads the graph. Any bad row is an error that names its file and line.
func (f Graph) Load(ctx context.Context) (*graph.Graph, error) {
	b, rows := graph.NewBuilder(graph.Kind{Directed: f.Directed, Weighted: f.Columns.Weight != ""}), 0
	read := func(path string, open func(*graph.Builder, header) (func([]string) error, error)) error {
		if path == "" {
			return nil
		}
		return readTable(path, func(h header) (func([]string) error, error) {
			add, err := open(b, h)
			return func(row []string) error {
				if rows++; rows%(1<<14) == 0 {
					if f.Progress != nil {
						f.Progress(rows)
					}
					if ctx.Err() != nil {
						return ctx.Err()
					}
				}
				return add(row)
			}, err
		})
	}
	if err := read(f.Nodes, f.nodeRows); err != nil {
		return nil, err
	}
	if err := read(f.Edges, f.edgeRows); err != nil {
		return nil, err
	}
	return b.Graph(), nil
}

func (f Graph) nodeRows(b *graph.Builder, h header) (func([]string) error, error) {
	id, err := h.require("id", "a node file starts with a header such as id,group")
	if err != nil {
		return nil, err
	}
	group := 1 - id
	if len(h) != 2 || f.Columns.Group != "" {
		group, err = h.require(cmp.Or(f.Columns.Group, "group"), "name the column with --group-column")
	}
	return func(row []string) error { return b.Node(row[id], row[group]) }, err
}

func (f Graph) edgeRows(b *graph.Builder, h header) (func([]string) error, error) {
	source, target, err := h.ends(f.Columns)
	if err != nil || f.Columns.Weight == "" {
		return func(row []string) error { return b.Edge(row[source], row[target], 1) }, err
	}
	column, err := h.require(f.Columns.Weight, "check --weight")
	return func(row []string) error {
		weight, err := parseWeight(row[column])
		if err != nil {
			return err
		}
		return b.Edge(row[source], row[target], weight)
	}, err
}

// ReadExclusions reads a CSV whose rows are a pair of ids, or one id. It may have
// the header source,target or id.
func ReadExclusions(path string) (exclusions []algos.Exclusion, err error) {
	source, target, first := 0, 1, true
	err = eachRow(path, func(cells []string) error {
		row := newHeader(cells)
		if first {
			first = false
			if row.find("source") >= 0 && row.find("target") >= 0 && len(row) == 2 {
				source, target = row.find("source"), row.find("target")
				return nil
			}
			if len(row) == 1 && max(row.find("id"), row.find("node"), row.find("source")) == 0 {
				return nil
			}
		}
		if row = append(row, ""); len(row) > 3 || row[source] == "" {
			return errors.New("a row is one id, or a source and a target")
		}
		e := algos.Exclusion{Source: row[source], Target: row[target]}
		exclusions = append(exclusions, e)
		return (&graph.Event{Op: graph.Dismiss, Source: e.Source, Target: cmp.Or(e.Target, e.Source)}).Validate()
	})
	return exclusions, err
}
