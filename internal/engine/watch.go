package engine

import (
	"hash/maphash"

	"github.com/fairsync/fairsync/graph"
)

// A Watch notes what events touch while the database is read, since that may be newer than what was read.
type Watch struct {
	engine  *Engine
	seed    maphash.Seed
	touched map[uint64]uint8
}

// The ways in which something is touched.
const (
	named = 1 << iota // by any event
	set
	removed
)

// Watch starts the only one, which lasts until Close.
func (e *Engine) Watch() *Watch {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.watch = &Watch{e, maphash.MakeSeed(), map[uint64]uint8{}}
	return e.watch
}

// Close ends the watch.
func (w *Watch) Close() {
	w.engine.mu.Lock()
	defer w.engine.mu.Unlock()
	w.engine.watch = nil
}

// Graph returns the graph as it is now.
func (w *Watch) Graph() *graph.View {
	w.engine.mu.Lock()
	defer w.engine.mu.Unlock()
	return w.engine.graph.Snapshot()
}

// keys are of the source, the target, and their pair in either direction.
func (w *Watch) keys(e *graph.Event) (source, target, pair uint64) {
	source, target = maphash.String(w.seed, e.Source), maphash.String(w.seed, e.Target)
	return source, target, source + target
}

func (w *Watch) note(e *graph.Event) {
	switch source, target, pair := w.keys(e); e.Op {
	case graph.SetNode:
		w.touched[source] |= named | set
	case graph.RemoveNode:
		w.touched[source] |= named | set | removed
	case graph.Add, graph.Remove:
		w.touched[source] |= named
		w.touched[target] |= named
		w.touched[pair] |= named
	case graph.Dismiss:
	}
}

func (w *Watch) overtaken(e *graph.Event) bool {
	source, target, pair := w.keys(e)
	switch e.Op {
	case graph.SetNode:
		return w.touched[source]&set != 0
	case graph.RemoveNode:
		return w.touched[source] != 0
	default:
		return w.touched[pair] != 0 || (w.touched[source]|w.touched[target])&removed != 0
	}
}

// Sift calls drift with the place of each repair that no event has overtaken, and makes those if asked to.
func (w *Watch) Sift(repairs []graph.Event, apply bool, drift func(int)) (err error) {
	e := w.engine
	e.mu.Lock()
	defer e.mu.Unlock()
	for i := 0; i < len(repairs) && err == nil; i++ {
		if w.overtaken(&repairs[i]) {
			continue
		}
		if drift(i); apply {
			e.view = nil
			e.changes, err = e.graph.Apply(e.changes, repairs[i])
		}
	}
	e.updateTrackers()
	e.announce()
	return err
}
