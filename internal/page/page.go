// Package page writes a report as one HTML file that needs no other, and runs no script.
package page

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/compare"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/report"
)

//go:embed page.html
var source string

var layout = template.Must(template.New("page").Parse(source))

type page struct {
	Title, Graph string
	Findings     []report.Finding
	Sections     []section
}

type section struct {
	Title, Text string
	Bars        *bars
	Curve       *curve
	Rows        [][]string
}

var titles = map[string]string{
	"pagerank": "Attention", "forest": "Personalised attention", "betweenness": "Shortest paths", "access": "Access to information", "bridge": "Bridges between groups",
}

// Audit writes each metric of a view.
func Audit(w io.Writer, view *engine.View) error {
	summaries := metrics.Summaries(view.Metrics)
	figures := metrics.Figures(summaries)
	p := page{Title: "How fair is this graph?", Graph: report.Describe(view.Graph).String(), Findings: report.Findings(figures)}
	for _, name := range []string{"pagerank", "access", "bridge", "betweenness", "forest"} {
		if summaries[name] == nil {
			continue
		}
		s := section{Title: titles[name]}
		if s.Text, s.Rows = summaries[name].Table(); name != "forest" { // its shares are PageRank's
			s.Bars = newBars(slices.DeleteFunc(slices.Clone(figures), func(f connector.Figure) bool { return f.Metric != name }))
		}
		if name == "betweenness" {
			s.Curve = lorenz(view.Graph, view.Metrics[name].Columns()[0].Values)
		}
		p.Sections = append(p.Sections, s)
	}
	return layout.Execute(w, p)
}

// Result writes one goal's recommendations. The comparison may be nil.
func Result(w io.Writer, g *graph.View, result algos.Result, rises bool, c *compare.Comparison) error {
	p := page{Title: "What would make this graph fairer?", Graph: report.Describe(g).String()}
	title, rows := report.ResultTable(result)
	p.Sections = append(p.Sections, section{Title: "Recommendations", Text: title, Curve: progress(result, rises), Rows: rows})
	if in := result.Influence; in != nil {
		s := section{Title: "Who is reached"}
		var figures []connector.Figure
		for _, name := range slices.Sorted(maps.Keys(in.Groups)) {
			figures = append(figures, connector.Figure{Group: name, Value: in.Groups[name].Reach, Error: in.Groups[name].Error})
		}
		s.Text, s.Rows = report.InfluenceTable(in)
		s.Bars = newBars(figures)
		p.Sections = append(p.Sections, s)
	}
	if c != nil {
		p.Sections = append(p.Sections, section{Title: "Every method", Rows: report.MethodRows(c)})
	}
	if c != nil && len(c.Effects) > 0 {
		p.Sections = append(p.Sections, section{Title: "What the edits do to every metric", Rows: report.EffectRows(c)})
	}
	return layout.Execute(w, p)
}

func brief(x float64) string { return fmt.Sprintf("%.4g", x) }

// lorenz is nil if nobody has any betweenness.
func lorenz(g *graph.View, bySlot []float64) *curve {
	sums := []float64{0}
	for u := range g.All() {
		sums = append(sums, bySlot[u])
	}
	slices.Sort(sums)
	for i := range sums[1:] {
		sums[i+1] += sums[i]
	}
	total := sums[len(sums)-1]
	if total == 0 {
		return nil
	}
	c := &curve{
		Name: "The Lorenz curve of betweenness", X: "People, from the least central", Y: "Their part of all betweenness",
		Left: "0%", Right: "100%", Low: "0%", High: "100%", Guide: point(0, 0) + " " + point(1, 1), GuideName: "an even spread",
	}
	return c.trace(len(sums), func(i int) float64 { return sums[i] / total })
}

func progress(result algos.Result, rises bool) *curve {
	values := []float64{result.Before}
	for _, r := range result.Recommendations {
		values = append(values, values[len(values)-1]+map[bool]float64{true: r.Gain, false: -r.Gain}[rises])
	}
	low, high := slices.Min(values), max(slices.Max(values), result.Target)
	if len(values) == 1 {
		return nil
	}
	c := &curve{
		Name: "The goal's figure against the number of edits", X: "Edits that are made", Y: "The goal's figure",
		Left: "0", Right: strconv.Itoa(len(values) - 1), Low: fmt.Sprintf("%.6g", low), High: fmt.Sprintf("%.6g", high),
	}
	if level := (result.Target - low) / (high - low); result.Target > 0 {
		c.Guide, c.GuideName = point(0, level)+" "+point(1, level), "the target"
	}
	return c.trace(len(values), func(i int) float64 { return (values[i] - low) / (high - low) })
}
