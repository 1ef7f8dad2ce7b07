// Package scores keeps nodes' scores in Neo4j near to the maintained ones, with few writes.
package scores

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/fairsync/fairsync/connector/neo4j"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/betweenness"
	"github.com/fairsync/fairsync/incremental/stationary"
	"github.com/fairsync/fairsync/internal/engine"
)

const (
	batchNodes = 2000
	massGroups = 16
	// A score is written again once it has moved by this part of itself. A mass, which is from 0 to 1, must move by massStep too.
	relativeStep = 0.05
	massStep     = 0.01
)

// A Writer remembers what the database has.
type Writer struct {
	DB *neo4j.DB
	// MinGroup is the size below which a group's mass is not written.
	MinGroup int

	ids     []string // of each slot, when its scores were written
	written map[string][]float32
}

type column struct {
	values []float64 // NaN where there is none
	step   float64
}

// columns takes the trackers' own samples, which change only where the graph does. A report's larger ones would be drawn anew each time.
func (w *Writer) columns(view *engine.View) map[string]column {
	g, columns := view.Graph, map[string]column{}
	if vectors, ok := view.Metrics["pagerank"].Kept.(*stationary.Vectors); ok {
		columns["pagerank"] = column{values: vectors.Rank.Values}
		for group, reach := range vectors.Reach {
			if group < massGroups && g.GroupSize(group) >= max(w.MinGroup, 1) {
				columns["mass_"+g.GroupName(group)] = column{reach.Values, massStep}
			}
		}
	}
	if scores, ok := view.Metrics["betweenness"].Kept.(*betweenness.Scores); ok {
		columns["betweenness"] = column{values: scores.Values(g)}
	}
	if access, ok := view.Metrics["access"]; ok {
		access.Summary() // there may be no measurement yet
		columns["resistance"] = column{values: access.Latest()[0].Values}
	}
	return columns
}

func (w *Writer) row(name string, slots int) []float32 {
	if missing := slots - len(w.written[name]); missing > 0 {
		w.written[name] = append(w.written[name], slices.Repeat([]float32{float32(math.NaN())}, missing)...)
	}
	return w.written[name]
}

func (w *Writer) read(ctx context.Context, g *graph.View) error {
	w.ids, w.written = make([]string, g.Slots()), map[string][]float32{}
	return w.DB.ReadScores(ctx, func(id, name string, value float64) {
		if u, ok := g.Find(id); ok && (strings.HasPrefix(name, "mass_") || slices.Contains([]string{"pagerank", "betweenness", "resistance"}, name)) {
			w.ids[u], w.row(name, g.Slots())[u] = g.ID(u), float32(value)
		}
	})
}

// Write returns how many nodes it has written to.
func (w *Writer) Write(ctx context.Context, view *engine.View) (nodes int, err error) {
	g := view.Graph
	defer func() {
		if err != nil { // it is no longer known what the database has
			w.written = nil
		}
	}()
	if w.written == nil {
		if err := w.read(ctx, g); err != nil {
			return 0, err
		}
	}
	columns := w.columns(view)
	for name := range columns {
		w.row(name, g.Slots())
	}
	w.ids = append(w.ids, make([]string, g.Slots()-len(w.ids))...)
	var batch []neo4j.Scores
	for u := range g.All() {
		if values := w.changes(g, u, columns); values != nil {
			batch, nodes = append(batch, neo4j.Scores{ID: g.ID(u), Values: values}), nodes+1
		}
		if len(batch) == batchNodes {
			if err := w.DB.WriteScores(ctx, batch); err != nil {
				return nodes, err
			}
			batch = batch[:0]
		}
	}
	if len(batch) == 0 {
		return nodes, nil
	}
	return nodes, w.DB.WriteScores(ctx, batch)
}

// changes also takes away a score that is no longer measured.
func (w *Writer) changes(g *graph.View, u graph.Node, columns map[string]column) (values map[string]any) {
	known := w.ids[u] == g.ID(u)
	w.ids[u] = g.ID(u)
	for name := range w.written {
		row, c, now := w.row(name, g.Slots()), columns[name], math.NaN()
		if c.values != nil {
			now = c.values[u]
		}
		old := float64(row[u])
		if known && (math.IsNaN(old) && math.IsNaN(now) || math.Abs(now-old) <= max(relativeStep*math.Abs(old), c.step)) {
			continue
		}
		if values == nil {
			values = map[string]any{}
		}
		if values[name], row[u] = now, float32(now); math.IsNaN(now) {
			values[name] = nil
		}
	}
	return values
}
