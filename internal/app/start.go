package app

import (
	"context"
	"fmt"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/neo4j"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/mirror"
	"github.com/fairsync/fairsync/internal/reconcile"
	"github.com/fairsync/fairsync/internal/state"
)

// startEngine finds the position before it loads the graph, so that no event falls between the two.
func (r *running) startEngine(ctx context.Context) (_ *engine.Engine, err error) {
	var from state.State
	switch s := r.service; {
	case r.Mirror:
		r.AllowEmpty = true // a mirror may start from nothing
		s.Mirror = &mirror.Mirror{DB: r.db, Stream: s.Stream, Directed: r.kind().Directed, Horizon: r.Engine.VersionHorizon, Retry: r.retry}
		if err = r.migrate(ctx); err == nil {
			from, err = s.Mirror.State(ctx)
		}
	case r.Truth:
		from.Position, err = s.Stream.End(ctx)
		s.Stream = reconcile.Confirmed{Stream: s.Stream, Kind: r.kind(), Lookup: r.db.Lookup, Retry: r.retry}
	case s.State != nil:
		if saved, err := s.State.Load(); err != nil {
			return nil, err
		} else if saved != nil {
			return r.resume(ctx, saved)
		}
	}
	if err != nil {
		return nil, err
	}
	g, err := r.load(ctx)
	if err != nil {
		return nil, err
	}
	return interruptible(ctx, func() (*engine.Engine, error) { return engine.Continue(g, from, r.Engine) })
}

func (r *running) resume(ctx context.Context, saved *state.State) (*engine.Engine, error) {
	if kind := saved.Graph.Kind(); kind != r.kind() && !r.leavesDirection(kind) {
		return nil, fmt.Errorf("the saved graph is %+v, but the settings ask for %+v; check --directed and --weight", kind, r.kind())
	}
	if saved.Source != r.Engine.Source {
		return nil, fmt.Errorf("the saved graph came from %s, but the settings name %s", saved.Source, r.Engine.Source)
	}
	r.Log.Info("resuming from the saved state", "nodes", saved.Graph.Nodes(), "edges", saved.Graph.Edges(), "events", saved.Counts.Applied)
	return interruptible(ctx, func() (*engine.Engine, error) { return engine.Resume(*saved, r.Engine) })
}

// leavesDirection reports whether a kind differs only in a direction that a file declared, and no flag does.
func (r *running) leavesDirection(kind graph.Kind) bool {
	return r.Files.Edges != "" && !r.Directed && !r.Undirected && kind.Weighted == r.kind().Weighted
}

// addReconciler gives the service one if the graph is from Neo4j. Under the stream's truth, only verify uses it.
func (r *running) addReconciler() {
	s := r.service
	if r.db == nil || r.HasFiles() {
		return
	}
	s.Reconciler = &reconcile.Reconciler{Engine: s.Engine, Load: func(ctx context.Context) (*graph.Graph, error) {
		return r.db.Load(ctx, neo4j.LoadOptions{Undirected: r.Undirected, AllowEmpty: true, Again: true})
	}}
	switch {
	case r.Mirror:
		s.Reconciler.Reflected = s.Mirror.Position
	case r.Truth:
		s.Reconciler.Reflected = s.Stream.End
	default:
		s.Reconciler.Reflected = func(context.Context) (connector.Position, error) { return s.Engine.Progress().Position, nil }
	}
}
