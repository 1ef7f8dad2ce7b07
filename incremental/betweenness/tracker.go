package betweenness

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/shortest"
)

const maxPairs = 100_000_000

// Options configure a [Tracker]. A zero field takes its default.
type Options struct {
	// Memory bounds, in bytes, the tables or the sampled paths. The default is 256 MiB,
	// which keeps up to 5,181 nodes exact. The tracker's copy of the edges comes on top.
	Memory int
	// Pairs is the size of the sample once the graph is too large to be exact, from
	// 64 to 100 million. The default is 10,000. It shrinks if paths outgrow Memory.
	Pairs int
	// Exact never samples. A graph too large for the tables is then recomputed for
	// each batch, in time proportional to nodes times edges.
	Exact bool
	Seed  uint64

	sampled bool // lets tests sample a graph that is small enough to check
}

// Check returns why the options cannot be used, or nil.
func (o Options) Check() error {
	switch {
	case o.Memory < 0:
		return errors.New("the memory for betweenness must not be negative")
	case o.Pairs != 0 && (o.Pairs < minPairs || o.Pairs > maxPairs):
		return fmt.Errorf("%d pairs is not between %d and %d", o.Pairs, minPairs, maxPairs)
	}
	return nil
}

// A Tracker keeps betweenness current for one graph. It belongs to the graph's writer.
type Tracker struct {
	g       *graph.View
	options Options
	links   *shortest.Links
	// One of these is set.
	exact   *exact
	sampled *sampled
}

// New computes betweenness of g, and goes on reading g at each Update.
func New(g *graph.View, options Options) (*Tracker, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	options.Memory, options.Pairs = cmp.Or(options.Memory, 256<<20), cmp.Or(options.Pairs, 10_000)
	t := &Tracker{g: g, options: options, links: shortest.NewLinks(g)}
	t.start()
	return t, nil
}

func (t *Tracker) tablesFit() bool {
	n := t.g.Slots()
	return n < unreachable-1 && pairBytes*n*n <= t.options.Memory
}

func (t *Tracker) start() {
	if t.exact = nil; t.options.Exact || t.tablesFit() && !t.options.sampled {
		t.exact = newExact(t.links, t.tablesFit())
	} else {
		t.sampled = newSampled(t.g, t.links, t.options)
	}
}

// Update must be given all changes to the graph since the last call.
func (t *Tracker) Update(changes []graph.Change) {
	switch edits := pending(t.links, t.g, changes); {
	case t.sampled != nil:
		t.sampled.update(changes, edits)
	case t.exact.tabulate && !t.tablesFit():
		t.links.Apply(edits...)
		t.start()
	default:
		t.exact.update(edits)
	}
}

// Scores is an immutable snapshot of a tracker.
type Scores shortest.Snapshot

// sample is nil if the scores are exact.
func (s *Scores) sample() []pair { return (*shortest.Snapshot)(s).Pairs() }

// Snapshot takes time linear in the nodes if exact, and in the pairs if not.
func (t *Tracker) Snapshot() *Scores {
	if t.exact != nil {
		return (*Scores)(shortest.NewSnapshot(t.exact.values(), nil))
	}
	return (*Scores)(shortest.NewSnapshot(nil, slices.Clone(t.sampled.pairs)))
}

// Pairs returns the size of the sample, or 0 if the scores are exact.
func (s *Scores) Pairs() int { return len(s.sample()) }

// Values returns the score of each slot of g, the graph that the snapshot was taken
// of. They are not normalised, and must not be modified.
func (s *Scores) Values(g *graph.View) []float64 {
	if s.sample() == nil {
		return (*shortest.Snapshot)(s).Values()
	}
	n := float64(g.Nodes())
	return sum(s.sample(), g.Slots(), n*n/2/float64(len(s.sample())))
}

func sum(pairs []pair, slots int, weight float64) []float64 {
	values := make([]float64, slots)
	for i := range pairs {
		for _, s := range pairs[i].Stops {
			values[s.Node] += weight * float64(s.Fraction)
		}
	}
	return values
}
