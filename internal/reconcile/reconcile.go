// Package reconcile compares the engine's graph with the database's, while both go on changing.
package reconcile

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"sync"
	"time"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/retry"
)

const (
	repairsAtOnce = 50_000
	// settling is how long either side may take to catch up with the other.
	settling = 2 * time.Minute
)

// Drift counts what the engine is missing, has too much of, or has wrong.
type Drift struct {
	MissingNodes int `json:"missing_nodes"`
	ExtraNodes   int `json:"extra_nodes"`
	WrongGroups  int `json:"wrong_groups"`
	MissingEdges int `json:"missing_edges"`
	ExtraEdges   int `json:"extra_edges"`
	WrongWeights int `json:"wrong_weights"`
}

// Total is 0 if the two agree.
func (d Drift) Total() int {
	return d.MissingNodes + d.ExtraNodes + d.WrongGroups + d.MissingEdges + d.ExtraEdges + d.WrongWeights
}

// A Reconciler holds a second copy of the graph while it compares.
type Reconciler struct {
	Engine *engine.Engine
	Load   func(context.Context) (*graph.Graph, error)
	// Reflected returns the position of the stream that the database has reached.
	Reflected func(context.Context) (connector.Position, error)

	mu sync.Mutex // an engine has one watch
}

// Compare leaves out whatever events touch meanwhile. With repair, it makes the engine agree.
func (r *Reconciler) Compare(ctx context.Context, repair bool) (drift Drift, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	watch := r.Engine.Watch()
	defer watch.Close()
	// The database must have all that came before the watch, and the watch see all that the database then has.
	applied := r.Engine.Progress().Position
	if err := r.settle(ctx, func(reflected connector.Position) bool { return reflected.Behind(applied) == 0 }); err != nil {
		return drift, err
	}
	truth, err := r.Load(ctx)
	if err != nil {
		return drift, err
	}
	var loaded connector.Position
	err = r.settle(ctx, func(reflected connector.Position) bool {
		if loaded == nil {
			loaded = reflected
		}
		return r.Engine.Progress().Position.Behind(loaded) == 0
	})
	if err != nil {
		return drift, err
	}
	var repairs []graph.Event
	var counters []*int
	sift := func() error {
		defer func() { repairs, counters = repairs[:0], counters[:0] }()
		return watch.Sift(repairs, repair, func(i int) { *counters[i]++ })
	}
	for e, counter := range differences(watch.Graph(), &truth.View, &drift) {
		if repairs, counters = append(repairs, e), append(counters, counter); len(repairs) == repairsAtOnce {
			if err := sift(); err != nil || ctx.Err() != nil {
				return drift, fmt.Errorf("repairing: %w", errors.Join(err, ctx.Err()))
			}
		}
	}
	err = sift()
	return drift, err
}

func (r *Reconciler) settle(ctx context.Context, settled func(connector.Position) bool) error {
	for until := time.Now().Add(settling); time.Now().Before(until); {
		if reflected, err := r.Reflected(ctx); err != nil || settled(reflected) {
			return err
		}
		if !retry.Sleep(ctx, 100*time.Millisecond) {
			return ctx.Err()
		}
	}
	return fmt.Errorf("the graph and the database are more than %v apart in the stream", settling)
}

// differences yields the events that would turn one graph into another, each with its counter.
func differences(have, want *graph.View, d *Drift) iter.Seq2[graph.Event, *int] {
	return func(yield func(graph.Event, *int) bool) {
		places, more := make([]graph.Node, want.Slots()), true
		say := func(e graph.Event, counter *int) { more = more && yield(e, counter) }
		for u := range want.All() {
			e := graph.Event{Op: graph.SetNode, Source: want.ID(u), SetsGroup: true, Group: want.GroupName(want.Group(u))}
			var found bool
			if places[u], found = have.Find(e.Source); !found {
				places[u] = graph.NoNode
				say(e, &d.MissingNodes)
			} else if have.GroupName(have.Group(places[u])) != e.Group {
				say(e, &d.WrongGroups)
			}
		}
		weights := make([]float64, have.Slots())
		for u := range want.All() {
			compareEdges(have, want, u, places, weights, d, say)
		}
		for u := range have.All() {
			if _, found := want.Find(have.ID(u)); !found {
				for _, v := range have.Out(u) { // the node itself may be spared, if an event has named it
					if have.Kind().Directed || have.ID(u) < have.ID(v) {
						say(graph.Event{Op: graph.Remove, Source: have.ID(u), Target: have.ID(v)}, &d.ExtraEdges)
					}
				}
				say(graph.Event{Op: graph.RemoveNode, Source: have.ID(u)}, &d.ExtraNodes)
			}
		}
	}
}

// compareEdges leaves weights all 0 again. An undirected edge belongs to its end with the lower id.
func compareEdges(have, want *graph.View, u graph.Node, places []graph.Node, weights []float64, d *Drift, say func(graph.Event, *int)) {
	id, directed := want.ID(u), want.Kind().Directed
	weight := func(g *graph.View, u graph.Node, i int) float64 {
		if !g.Kind().Weighted {
			return 1
		}
		return g.OutWeights(u)[i]
	}
	var had []graph.Node
	if places[u] != graph.NoNode {
		had = have.Out(places[u])
	}
	for i, v := range had {
		weights[v] = weight(have, places[u], i)
	}
	for i, v := range want.Out(u) {
		old, wanted, counter := 0.0, weight(want, u, i), &d.MissingEdges
		if places[v] != graph.NoNode {
			if old, weights[places[v]] = weights[places[v]], 0; old > 0 {
				counter = &d.WrongWeights
			}
		}
		if math.Abs(old-wanted) > 1e-9*wanted && (directed || id < want.ID(v)) {
			say(graph.Event{Op: graph.Add, Source: id, Target: want.ID(v), Weight: wanted}, counter)
		}
	}
	for _, v := range had {
		if weights[v] > 0 && (directed || id < have.ID(v)) {
			say(graph.Event{Op: graph.Remove, Source: id, Target: have.ID(v)}, &d.ExtraEdges)
		}
		weights[v] = 0
	}
}
