package metrics

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/betweenness"
	"github.com/fairsync/fairsync/internal/gini"
)

type between struct {
	*betweenness.Tracker
	settings Settings
}

func newBetweenness(g *graph.View, s Settings) (Tracker, error) {
	s.Betweenness.Seed = s.Seed
	tracker, err := betweenness.New(g, s.Betweenness)
	return between{tracker, s}, err
}

// Betweenness is the summary of the betweenness metric.
type Betweenness struct {
	Gini       float64                     `json:"gini"`
	Error      float64                     `json:"error"`
	Pairs      int                         `json:"pairs"` // 0 if exact
	ShareError float64                     `json:"share_error"`
	Groups     map[string]BetweennessGroup `json:"groups"`
}

// BetweennessGroup is one group's part of Betweenness.
type BetweennessGroup struct {
	Share      *float64 `json:"share"`
	Population float64  `json:"population"`
	Reason     string   `json:"reason,omitempty"`
}

func (b between) Read(g *graph.View) Reading {
	kept := b.Snapshot()
	read := sync.OnceValues(func() (*betweenness.Scores, betweenness.Summary) {
		options := b.settings.Betweenness
		return gini.Refine(g, kept, options, options.Pairs != 0 || b.settings.Live && g.Edges() > gini.LiveEdges)
	})
	return Reading{
		Summary: func() Summary {
			scores, summary := read()
			return describeBetweenness(g, scores.Pairs(), summary)
		},
		Columns: func() []Column {
			scores, _ := read()
			return []Column{{"betweenness", scores.Values(g)}}
		},
		Kept: kept,
	}
}

func describeBetweenness(g *graph.View, pairs int, s betweenness.Summary) Betweenness {
	b := Betweenness{s.Gini, s.GiniError, pairs, s.ShareError, map[string]BetweennessGroup{}}
	for name, share := range shares(g, nil) {
		entry := BetweennessGroup{Population: share.Population, Reason: "no node lies between two others"}
		if group, _ := g.FindGroup(name); s.Shares != nil {
			entry.Share, entry.Reason = &s.Shares[group], ""
		}
		b.Groups[name] = entry
	}
	return b
}

// Table sets each group's share against its fair one.
func (b Betweenness) Table() (string, [][]string) {
	title := fmt.Sprintf("Betweenness, exact: Gini %.4f", b.Gini)
	if b.Pairs > 0 {
		title = fmt.Sprintf("Betweenness from %d pairs: Gini %.4f ± %.4f", b.Pairs, b.Gini, b.Error)
	}
	if len(b.Groups) == 0 {
		return title, nil
	}
	if b.Pairs > 0 {
		title += fmt.Sprintf(", shares within %.4f", b.ShareError)
	}
	rows := [][]string{{"group", "share", "fair share"}}
	for _, name := range slices.Sorted(maps.Keys(b.Groups)) {
		group := b.Groups[name]
		share := group.Reason
		if group.Share != nil {
			share = fmt.Sprintf("%.4f", *group.Share)
		}
		rows = append(rows, []string{name, share, fmt.Sprintf("%.4f", group.Population)})
	}
	return title, rows
}
