package metrics

import (
	"fmt"
	"maps"
	"slices"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/stationary"
)

// reachGroups bounds the memory and time spent on groups' reach. A goal for a
// later group solves that one when it runs.
const reachGroups = 64

// reachSteps lets reach fall behind under heavy load. Only goals read it, and they
// tighten their own copy without holding up the stream.
const reachSteps = 2_000_000

type pageRank struct{ *stationary.Tracker }

func newPageRank(g *graph.View, s Settings) (Tracker, error) {
	options := stationary.Options{Restart: s.Restart, Tolerance: s.Tolerance}
	if s.Live {
		options.Groups, options.ReachSteps = reachGroups, reachSteps
	}
	tracker, err := stationary.New(g, options)
	return pageRank{tracker}, err
}

// PageRank is the summary of the pagerank metric.
type PageRank struct {
	Error  float64          `json:"error"`
	Groups map[string]Share `json:"groups"`
}

// Share is a group's part of some total, beside its part of the nodes.
type Share struct {
	Share      float64 `json:"share"`
	Population float64 `json:"population"`
}

func (p pageRank) Read(g *graph.View) Reading {
	vectors := p.Snapshot()
	return Reading{
		Summary: func() Summary { return PageRank{Error: vectors.Rank.Error, Groups: shares(g, vectors.Rank.Values)} },
		Columns: func() []Column { return []Column{{"pagerank", vectors.Rank.Values}} },
		Kept:    vectors,
	}
}

// shares sums a distribution over each group that has members.
func shares(g *graph.View, values []float64) map[string]Share {
	sums, byName := make([]float64, g.Groups()), map[string]Share{}
	for u, x := range values {
		if group := g.Group(graph.Node(u)); group != graph.NoGroup {
			sums[group] += x
		}
	}
	for group := range graph.Group(len(sums)) {
		if size := g.GroupSize(group); size > 0 {
			byName[g.GroupName(group)] = Share{sums[group], float64(size) / float64(g.Nodes())}
		}
	}
	return byName
}

// Table sets each group's share against its fair one.
func (p PageRank) Table() (string, [][]string) {
	title := fmt.Sprintf("PageRank, within %.1e in L1", p.Error)
	if len(p.Groups) == 0 {
		return title + ": no node has a group, so there are no shares", nil
	}
	rows := [][]string{{"group", "share", "fair share", "gap"}}
	for _, name := range slices.Sorted(maps.Keys(p.Groups)) {
		s := p.Groups[name]
		rows = append(rows, []string{name, fmt.Sprintf("%.4f", s.Share), fmt.Sprintf("%.4f", s.Population), fmt.Sprintf("%+.4f", s.Share-s.Population)})
	}
	return title, rows
}
