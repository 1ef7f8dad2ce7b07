package metrics

import (
	"context"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/fairsync/fairsync/graph"
)

// refreshed is a tracker for a metric that is too costly to repair after each batch.
// It is measured anew in the background, and a reading has the latest result and its age.
type refreshed[T any] struct {
	// measure may start from an earlier result, which is nil at first.
	measure func(ctx context.Context, g *graph.View, earlier *T) (*T, error)
	// summary is given either a result or an error.
	summary func(result *T, err error, age time.Duration) Summary
	column  string
	score   func(result *T, u graph.Node) (float64, bool)

	version int // of the graph; only its writer changes this

	mu     sync.Mutex // guards latest
	latest *measured[T]
}

type measured[T any] struct {
	result  *T
	err     error
	version int
	at      time.Time // when the graph was last known to be at that version
}

func (r *refreshed[T]) Update(changes []graph.Change) {
	if len(changes) == 0 {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.latest != nil && r.latest.version == r.version {
		r.latest = &measured[T]{r.latest.result, r.latest.err, r.version, time.Now()}
	}
	r.version++
}

func (r *refreshed[T]) last() *measured[T] {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.latest
}

// current returns a result for this version of the graph, or nil if the context ends.
func (r *refreshed[T]) current(ctx context.Context, g *graph.View, version int, at time.Time) *measured[T] {
	var earlier *T
	if last := r.last(); last != nil && last.version == version {
		return last
	} else if last != nil {
		earlier = last.result
	}
	m := &measured[T]{version: version, at: at}
	if m.result, m.err = r.measure(ctx, g, earlier); ctx.Err() != nil {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.latest == nil || r.latest.version < version {
		r.latest = m
	}
	return m
}

func (r *refreshed[T]) Read(g *graph.View) Reading {
	version, at := r.version, time.Now()
	reading := Reading{
		Summary: func() Summary {
			m, age := r.last(), time.Duration(0)
			if m == nil || m.version > version {
				m = r.current(context.Background(), g, version, at)
			} else if m.version < version {
				age = time.Since(m.at)
			}
			return r.summary(m.result, m.err, age)
		},
		Columns: func() []Column { return r.columns(g, r.current(context.Background(), g, version, at)) },
		Latest:  func() []Column { return r.columns(g, r.last()) },
		Refresh: func(ctx context.Context) { r.current(ctx, g, version, at) },
	}
	if m := r.last(); m != nil && m.result != nil {
		reading.Kept = m.result
	}
	return reading
}

func (r *refreshed[T]) columns(g *graph.View, m *measured[T]) []Column {
	values := slices.Repeat([]float64{math.NaN()}, g.Slots())
	for u := 0; u < len(values) && m != nil && m.err == nil; u++ {
		if x, ok := r.score(m.result, graph.Node(u)); ok {
			values[u] = x
		}
	}
	return []Column{{r.column, values}}
}

// ageNote ends the title of a figure that is out of date.
func ageNote(seconds float64) string {
	if seconds == 0 {
		return ""
	}
	return "; as of " + time.Duration(seconds*float64(time.Second)).Round(time.Millisecond).String() + " ago"
}
