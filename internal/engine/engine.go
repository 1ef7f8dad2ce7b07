// Package engine applies a stream to a graph and its trackers, and publishes
// recommendations from immutable views of them.
package engine

import (
	"cmp"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/state"
)

// Defaults of the Options.
const (
	DefaultBatchSize      = 250_000
	DefaultVersionHorizon = 1_000_000
)

// Options configure an Engine.
type Options struct {
	Metrics metrics.Settings
	// Source describes what the graph was loaded from, for the saved state.
	Source string
	// BatchSize is the most events that are applied between updates of the trackers.
	BatchSize int
	// VersionHorizon is how many removed edges have their version remembered.
	VersionHorizon int
	Log            *slog.Logger
}

// An Engine owns a graph and its trackers.
type Engine struct {
	options  Options
	caughtUp chan struct{}

	// mu guards all below. The writer holds it for a whole batch, so whoever else
	// gets it finds the graph, the trackers and the position in agreement.
	mu          sync.Mutex
	graph       *graph.Graph
	trackers    map[string]metrics.Tracker
	stream      string
	position    connector.Position
	counts      state.Counts
	versions    *versions
	dismissed   []algos.Exclusion // only ever appended to
	isDismissed map[algos.Exclusion]bool
	revision    int64
	changes     []graph.Change // since the trackers' last update
	pending     int            // events since then
	view        *View          // nil once it is out of date
	rejects     throttle
}

// A View is the engine at one position. It is immutable.
type View struct {
	Graph     *graph.View
	Metrics   map[string]metrics.Reading
	Position  connector.Position
	Counts    state.Counts
	Dismissed []algos.Exclusion
	// Revision rises whenever something changes that a recommendation depends on.
	Revision int64
}

// Input returns the view as goals take it.
func (v *View) Input() algos.Input {
	in := algos.Input{Graph: v.Graph, Exclude: v.Dismissed}
	for _, reading := range v.Metrics {
		in.Kept = append(in.Kept, reading.Kept)
	}
	return in
}

// New computes the metrics of a graph, which it takes over.
func New(g *graph.Graph, options Options) (*Engine, error) {
	return start(g, state.State{}, options)
}

// Resume continues from a saved state.
func Resume(saved state.State, options Options) (*Engine, error) {
	return start(saved.Graph.Fork(), saved, options)
}

func start(g *graph.Graph, saved state.State, options Options) (*Engine, error) {
	options.BatchSize = cmp.Or(options.BatchSize, DefaultBatchSize)
	trackers, err := metrics.Start(&g.View, options.Metrics)
	if err != nil {
		return nil, err
	}
	e := &Engine{
		options: options, caughtUp: make(chan struct{}), graph: g, trackers: trackers,
		stream: saved.Stream, position: connector.Position{}, counts: saved.Counts,
		versions:    newVersions(g.Kind().Directed, cmp.Or(options.VersionHorizon, DefaultVersionHorizon), saved.Versions),
		isDismissed: map[algos.Exclusion]bool{}, rejects: throttle{period: 10 * time.Second, most: 100},
	}
	maps.Copy(e.position, saved.Position)
	for _, pair := range saved.Dismissed {
		e.dismiss(pair.Source, pair.Target)
	}
	return e, nil
}

// CaughtUp is closed once the backlog found at the start has been applied.
func (e *Engine) CaughtUp() <-chan struct{} { return e.caughtUp }

// View returns the present view, waiting for at most the batch in hand.
func (e *Engine) View() *View {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.view == nil {
		e.view = &View{
			Graph: e.graph.Snapshot(), Metrics: map[string]metrics.Reading{}, Position: maps.Clone(e.position),
			Counts: e.counts, Dismissed: slices.Clip(e.dismissed), Revision: e.revision,
		}
		for name, tracker := range e.trackers {
			e.view.Metrics[name] = tracker.Read(e.view.Graph)
		}
	}
	return e.view
}

// Counts is a cheap part of View.
func (e *Engine) Counts() state.Counts {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.counts
}

// State returns what a later process needs to resume from here.
func (e *Engine) State() state.State {
	e.mu.Lock()
	defer e.mu.Unlock()
	return state.State{
		Graph: e.graph.Snapshot(), Source: e.options.Source, Stream: e.stream, Position: maps.Clone(e.position),
		Counts: e.counts, Dismissed: slices.Clip(e.dismissed), Versions: e.versions.list(),
	}
}
