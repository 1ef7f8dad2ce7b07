package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/publish"
	"github.com/fairsync/fairsync/internal/state"
)

// Graph describes the graph that a result is about.
type Graph struct {
	Nodes     int            `json:"nodes"`
	Edges     int            `json:"edges"`
	Directed  bool           `json:"directed"`
	Weighted  bool           `json:"weighted"`
	Groups    map[string]int `json:"groups"`
	Ungrouped int            `json:"ungrouped"`
	SelfLoops int            `json:"self_loops"`
	Parallel  int            `json:"parallel_edges"`
}

// Describe counts a graph's nodes, edges and groups.
func Describe(g *graph.View) Graph {
	d := Graph{
		Nodes: g.Nodes(), Edges: g.Edges(), Directed: g.Kind().Directed, Weighted: g.Kind().Weighted,
		Groups: map[string]int{}, Ungrouped: g.Nodes(), SelfLoops: g.Dropped().SelfLoops, Parallel: g.Dropped().Parallel,
	}
	for group := range graph.Group(g.Groups()) {
		if size := g.GroupSize(group); size > 0 {
			d.Groups[g.GroupName(group)], d.Ungrouped = size, d.Ungrouped-size
		}
	}
	return d
}

func (d Graph) String() string {
	kind := "undirected"
	if d.Directed {
		kind = "directed"
	}
	if d.Weighted {
		kind += ", weighted"
	}
	text := fmt.Sprintf("Graph: %d nodes, %d edges, %s, %d groups", d.Nodes, d.Edges, kind, len(d.Groups))
	for _, note := range []struct {
		count int
		what  string
	}{{d.Ungrouped, "nodes in no group"}, {d.SelfLoops, "self-loops dropped"}, {d.Parallel, "parallel edges merged"}} {
		if note.count > 0 {
			text += fmt.Sprintf("; %d %s", note.count, note.what)
		}
	}
	return text
}

// Stream says how far a run has got.
type Stream struct {
	state.Counts
	Position connector.Position `json:"position"`
	// Unwritten counts recommendations with a node that Neo4j lacked.
	Unwritten int `json:"unwritten"`
}

// A Report is a view's metrics, and what a run adds to them.
type Report struct {
	View   *engine.View
	Stream *Stream
	Goals  []publish.Standing
}

func (r Report) parts() map[string]any {
	parts := map[string]any{"graph": Describe(r.View.Graph)}
	for name, reading := range r.View.Metrics {
		parts[name] = reading.Summary()
	}
	if r.Stream != nil {
		parts["stream"] = r.Stream
	}
	return parts
}

// Write prints the report. CSV has a row for each figure, and leaves out the goals.
func (r Report) Write(w io.Writer, format Format) error {
	switch format {
	case JSON:
		parts := r.parts()
		if len(r.Goals) > 0 {
			parts["goals"] = r.Goals
		}
		return writeJSON(w, parts)
	case CSV:
		return r.writeCSV(w)
	default:
		return r.writeTables(w)
	}
}

func (r Report) writeTables(w io.Writer) error {
	title := Describe(r.View.Graph).String()
	if s := r.Stream; s != nil {
		title += fmt.Sprintf("\nEvents: %d applied, %d rejected, %d stale", s.Applied, s.Rejected, s.Stale)
		if s.Skipped > 0 {
			title += fmt.Sprintf(", %d skipped", s.Skipped)
		}
	}
	if err := writeTable(w, title, nil); err != nil {
		return err
	}
	summaries := metrics.Summaries(r.View.Metrics)
	for _, name := range slices.Sorted(maps.Keys(summaries)) {
		title, rows := summaries[name].Table()
		if err := writeTable(w, "\n"+title, rows); err != nil {
			return err
		}
	}
	if err := writeFindings(w, Findings(metrics.Figures(summaries))); err != nil {
		return err
	}
	for _, standing := range r.Goals {
		if err := writeResultTable(w, standing.Result); err != nil {
			return err
		}
	}
	return nil
}

func writeFindings(w io.Writer, findings []Finding) error {
	var text string
	for _, f := range findings {
		if text += "\n" + f.Text; f.Goal != "" {
			text += "\n  What would help: fairsync recommend " + f.Goal
		}
	}
	return writeTable(w, text, nil)
}

// writeCSV flattens the JSON, so that a new metric needs no code here.
func (r Report) writeCSV(w io.Writer) error {
	text, err := json.Marshal(r.parts())
	if err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	var parts map[string]any
	if err := decoder.Decode(&parts); err != nil {
		return err
	}
	out := newSheet(w)
	out.row("part", "group", "figure", "value")
	flatten(out, nil, parts)
	return out.close()
}

func flatten(out sheet, path []string, value any) {
	if object, ok := value.(map[string]any); ok {
		for _, key := range slices.Sorted(maps.Keys(object)) {
			flatten(out, append(slices.Clip(path), key), object[key])
		}
		return
	}
	group, figure, cell := "", path[1:], ""
	if len(figure) > 1 && figure[0] == "groups" {
		if group, figure = figure[1], figure[2:]; len(figure) == 0 {
			figure = []string{"nodes"}
		}
	}
	if value != nil {
		cell = fmt.Sprint(value)
	}
	out.row(path[0], group, strings.Join(figure, "."), cell)
}

// NodeScores writes every node's id, group and scores as CSV, at full precision.
func NodeScores(w io.Writer, view *engine.View) error {
	out, header := newSheet(w), []string{"id", "group"}
	var columns [][]float64
	for _, name := range slices.Sorted(maps.Keys(view.Metrics)) {
		for _, column := range view.Metrics[name].Columns() {
			header, columns = append(header, column.Name), append(columns, column.Values)
		}
	}
	out.row(header...)
	var row []string
	for u := range view.Graph.All() {
		row = append(row[:0], view.Graph.ID(u), view.Graph.GroupName(view.Graph.Group(u)))
		for _, values := range columns {
			if math.IsNaN(values[u]) {
				row = append(row, "")
			} else {
				row = append(row, number(values[u]))
			}
		}
		out.row(row...)
	}
	return out.close()
}
