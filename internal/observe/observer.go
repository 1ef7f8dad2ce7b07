// Package observe works out a running engine's figures for those who ask, and keeps their history.
package observe

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/metrics"
)

const (
	// Figures are kept for the largest few groups, and a history of so many moments.
	figureGroups = 32
	moments      = 720
)

// An Observer is safe for concurrent use.
type Observer struct {
	engine *engine.Engine
	// MinGroup is the size below which a group's figures are withheld.
	MinGroup int
	summary  Cache[Summary]
	scores   Cache[Scores]

	mu      sync.Mutex
	history []Moment
	spacing time.Duration
}

// A Summary is every metric of one view. The view has only its graph, position and counts.
type Summary struct {
	View      *engine.View
	Summaries map[string]metrics.Summary
	Figures   []connector.Figure
	Made      time.Time
}

// Scores are every node's.
type Scores struct {
	View    *engine.View
	Columns []metrics.Column
	made    time.Time
}

// A Moment is one point of the history.
type Moment struct {
	Time    time.Time          `json:"time"`
	Figures []connector.Figure `json:"figures"`
}

// New does no work until it is asked.
func New(e *engine.Engine, minGroup int) *Observer {
	o := &Observer{engine: e, MinGroup: minGroup}
	// A metric that lags may have moved on though the graph has not.
	o.summary.Current = func(s Summary) bool { return o.current(s.View) && time.Since(s.Made) < time.Second }
	o.scores.Current = func(s Scores) bool { return o.current(s.View) && time.Since(s.made) < 10*time.Second }
	o.summary.Compute, o.scores.Compute = o.summarise, o.score
	return o
}

func (o *Observer) current(v *engine.View) bool {
	now := o.engine.Progress()
	return v.Revision == now.Revision && v.Counts == now.Counts && maps.Equal(v.Position, now.Position)
}

// Age is 0 for a view that nothing has overtaken.
func (o *Observer) Age(v *engine.View) time.Duration {
	if v.Revision == o.engine.Progress().Revision {
		return 0
	}
	return time.Since(v.Taken)
}

// Withheld reports whether a group is too small for its figures to be shown.
func (o *Observer) Withheld(g *graph.View, name string) bool {
	if o.MinGroup <= 1 || name == "" {
		return false
	}
	group, ok := g.FindGroup(name)
	return !ok || g.GroupSize(group) < o.MinGroup
}

// light leaves out the trackers' snapshots, which are large.
func light(v *engine.View) *engine.View {
	return &engine.View{Graph: v.Graph, Position: v.Position, Counts: v.Counts, Revision: v.Revision, Taken: v.Taken}
}

func (o *Observer) summarise() Summary {
	view := o.engine.View()
	s, g := Summary{View: light(view), Summaries: metrics.Summaries(view.Metrics)}, view.Graph
	var groups []graph.Group
	for group := range graph.Group(g.Groups()) {
		groups = append(groups, group)
	}
	slices.SortStableFunc(groups, func(a, b graph.Group) int { return cmp.Compare(g.GroupSize(b), g.GroupSize(a)) })
	shown := map[string]bool{"": true}
	for _, group := range groups[:min(len(groups), figureGroups)] {
		shown[g.GroupName(group)] = g.GroupSize(group) >= o.MinGroup
	}
	s.Figures = slices.DeleteFunc(metrics.Figures(s.Summaries), func(f connector.Figure) bool { return !shown[f.Group] })
	s.Made = time.Now()
	o.remember(Moment{s.Made.UTC().Truncate(time.Millisecond), append([]connector.Figure{}, s.Figures...)})
	return s
}

// remember thins the history by half whenever it is full, so that it always goes back to the start.
func (o *Observer) remember(m Moment) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if n := len(o.history); n > 1 && o.history[n-1].Time.Sub(o.history[n-2].Time) < o.spacing+50*time.Millisecond {
		o.history = o.history[:n-1]
	}
	if o.history = append(o.history, m); len(o.history) > moments {
		for i := range moments/2 + 1 {
			o.history[i] = o.history[2*i]
		}
		o.history, o.spacing = o.history[:moments/2+1], m.Time.Sub(o.history[0].Time)/(moments/2)
	}
}

func (o *Observer) score() Scores {
	view := o.engine.View()
	s := Scores{View: light(view)}
	for _, name := range slices.Sorted(maps.Keys(view.Metrics)) {
		if reading := view.Metrics[name]; reading.Latest != nil {
			s.Columns = append(s.Columns, reading.Latest()...)
		} else {
			s.Columns = append(s.Columns, reading.Columns()...)
		}
	}
	s.made = time.Now()
	return s
}

// Summary returns a recent one, or nil if the context ends before the first.
func (o *Observer) Summary(ctx context.Context) *Summary { return o.summary.Get(ctx) }

// Scores returns recent ones, or nil if the context ends before the first.
func (o *Observer) Scores(ctx context.Context) *Scores { return o.scores.Get(ctx) }

// Figures returns recent ones, or none if they take more than a moment.
func (o *Observer) Figures(ctx context.Context) []connector.Figure {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	if s := o.Summary(ctx); s != nil {
		return s.Figures
	}
	return nil
}

// History returns the figures since the start, oldest first.
func (o *Observer) History() []Moment {
	o.mu.Lock()
	defer o.mu.Unlock()
	return append([]Moment{}, o.history...)
}
