// Package engine applies a stream to a graph and its trackers, and gives out immutable views of them.
package engine

import (
	"cmp"
	"context"
	"log/slog"
	"maps"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/ledger"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/state"
)

// DefaultBatchSize is that of the Options.
const DefaultBatchSize = 250_000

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
	// DeadLetters, if set, must have stored the rejections when it returns nil.
	DeadLetters func(context.Context, []connector.Rejection) error
	// Changed, if set, is shown each batch's changes. It holds up the writer.
	Changed func(*graph.View, []graph.Change)
}

// An Engine owns a graph and its trackers.
type Engine struct {
	options  Options
	caughtUp chan struct{}
	bars     bars
	glimpse  atomic.Pointer[glimpse]
	progress atomic.Pointer[Progress]

	// mu guards all below. The writer holds it for a whole batch, so whoever else
	// gets it finds the graph, the trackers and the position in agreement.
	mu       sync.Mutex
	graph    *graph.Graph
	trackers map[string]metrics.Tracker
	stream   string
	position connector.Position
	counts   state.Counts
	ledger   *ledger.Ledger
	watch    *Watch
	refused  []connector.Rejection // by the graph, in the chunk in hand
	revision int64
	changes  []graph.Change // since the trackers' last update
	pending  int            // events since then
	view     *View          // nil once it is out of date
	rejects  throttle
	spelling spelling
}

// A View is the engine at one position. It is immutable.
type View struct {
	Graph    *graph.View
	Metrics  map[string]metrics.Reading
	Position connector.Position
	Counts   state.Counts
	Exclude  []algos.Exclusion
	Taken    time.Time
	// Revision rises whenever something changes that a recommendation depends on.
	Revision int64
}

// Input returns the view as goals take it.
func (v *View) Input() algos.Input {
	in := algos.Input{Graph: v.Graph, Exclude: v.Exclude}
	for _, reading := range v.Metrics {
		in.Kept = append(in.Kept, reading.Kept)
	}
	return in
}

// New computes the metrics of a graph, which it takes over.
func New(g *graph.Graph, options Options) (*Engine, error) {
	return Continue(g, state.State{}, options)
}

// Resume continues from a saved state.
func Resume(saved state.State, options Options) (*Engine, error) {
	return Continue(saved.Graph.Fork(), saved, options)
}

// Continue takes over a graph that was loaded apart from the rest of a state.
func Continue(g *graph.Graph, saved state.State, options Options) (*Engine, error) {
	options.BatchSize = cmp.Or(options.BatchSize, DefaultBatchSize)
	trackers, err := metrics.Start(&g.View, options.Metrics)
	if err != nil {
		return nil, err
	}
	e := &Engine{
		options: options, caughtUp: make(chan struct{}), graph: g, trackers: trackers,
		stream: saved.Stream, position: connector.Position{}, counts: saved.Counts,
		ledger: ledger.New(g.Kind().Directed, options.VersionHorizon, saved.Versions), rejects: throttle{period: 10 * time.Second, most: 100},
	}
	maps.Copy(e.position, saved.Position)
	e.ledger.Repeats = append(ledger.Repeats(g), saved.Repeats...) // one of them is empty
	e.bars.dismiss(saved.Dismissed...)
	e.spelling.reviewGroups(&g.View, slog.New(slog.DiscardHandler)) // no event made these
	e.announce()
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
			Counts: e.counts, Exclude: e.bars.all(), Revision: e.revision, Taken: time.Now(),
		}
		for name, tracker := range e.trackers {
			e.view.Metrics[name] = tracker.Read(e.view.Graph)
		}
	}
	return e.view
}

// State returns what a later process needs to resume from here.
func (e *Engine) State() state.State {
	e.mu.Lock()
	defer e.mu.Unlock()
	return state.State{
		Graph: e.graph.Snapshot(), Source: e.options.Source, Stream: e.stream, Position: maps.Clone(e.position),
		Counts: e.counts, Dismissed: e.Dismissed(), Versions: e.ledger.List(), Repeats: e.ledger.Repeats,
	}
}
