package metrics

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/betweenness"
)

const (
	// giniError is the relative error that a sample of no set size is enlarged to meet.
	giniError = 0.028
	// liveEdges is the size above which a run keeps its sample, and reports the larger error.
	liveEdges = 1_000_000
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
	read := sync.OnceValues(func() (*betweenness.Scores, betweenness.Summary) { return b.refine(g, kept) })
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

// refine draws larger samples of its own until the Gini's error is met, or the memory is used up.
func (b between) refine(g *graph.View, scores *betweenness.Scores) (*betweenness.Scores, betweenness.Summary) {
	options := b.settings.Betweenness
	fixed := options.Pairs != 0 || b.settings.Live && g.Edges() > liveEdges
	for {
		summary := scores.Summarise(g)
		if fixed || summary.GiniError <= giniError*summary.Gini {
			return scores, summary
		}
		options.Pairs = 4 * scores.Pairs()
		// With that many pairs, or so few edges, being exact costs no more.
		if options.Exact = options.Pairs > 100*g.Nodes() || g.Edges() < 5000; options.Exact {
			options.Pairs = 0
		}
		larger, err := betweenness.New(g, options)
		if err != nil { // the error that is stated is true either way
			return scores, summary
		}
		scores = larger.Snapshot()
		fixed = scores.Pairs() < options.Pairs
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
