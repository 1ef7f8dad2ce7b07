package forest

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/parallel"
)

const (
	// With fewer forests, their spread says little of the error.
	minForests = 8
	maxForests = 1_000_000
	// maxCells bounds forests times nodes, at about 4 GB.
	maxCells = 400_000_000
)

// Options configure a [Tracker]. A zero field takes its default.
type Options struct {
	// Restart is α, from 0.01 to 0.99. The default is 0.15.
	Restart float64
	// Forests is the size of the sample, from 8 to a million. Each takes about 10
	// bytes a node. The default is 32, unless Epsilon is set.
	Forests int
	// Epsilon sizes the sample so that any one estimate is within it, except with
	// probability Delta (default 0.05): ⌈ln(2/δ) / 2ε²⌉, by Hoeffding's inequality.
	Epsilon, Delta float64
	Seed           uint64
}

// Size returns the number of forests that the options ask for, or 0 if they leave it open.
func (o Options) Size() int {
	if o.Epsilon == 0 {
		return o.Forests
	}
	return int(min(max(math.Ceil(math.Log(2/cmp.Or(o.Delta, 0.05))/(2*o.Epsilon*o.Epsilon)), minForests), math.MaxInt32))
}

// Check returns why the options cannot be used, or nil.
func (o Options) Check() error {
	switch size := o.Size(); {
	case o.Restart != 0 && !(o.Restart >= 0.01 && o.Restart <= 0.99):
		return fmt.Errorf("restart %v is not between 0.01 and 0.99", o.Restart)
	case !(o.Epsilon >= 0 && o.Epsilon < 1 && o.Delta >= 0 && o.Delta < 1):
		return errors.New("the forests' epsilon and delta must be between 0 and 1")
	case o.Epsilon != 0 && o.Forests != 0:
		return errors.New("give either the number of forests or their epsilon, not both")
	case size != 0 && (size < minForests || size > maxForests):
		return fmt.Errorf("%d forests is not between %d and %d", size, minForests, maxForests)
	}
	return nil
}

// A Tracker keeps forests current for one graph. It belongs to the graph's writer.
type Tracker struct {
	options Options
	arrows  *arrows
	forests []*forest
	poppers []popper // one for each core
	changed []graph.Node
}

// New draws forests of g, and goes on reading g at each Update.
func New(g *graph.View, options Options) (*Tracker, error) { return Resume(g, nil, options) }

// Resume is New, but copies what it can from a sample of a graph equal to g, such
// as a fork's origin. The sample is ignored if nil, or of another seed or restart.
func Resume(g *graph.View, from *Sample, options Options) (*Tracker, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	options.Restart, options.Forests = cmp.Or(options.Restart, 0.15), cmp.Or(options.Size(), 32)
	if cells := float64(options.Forests) * float64(g.Slots()); cells > maxCells {
		return nil, fmt.Errorf("%d forests of %d nodes would need %.1f GB; the limit is 4", options.Forests, g.Slots(), cells/1e8)
	}
	t := &Tracker{options: options, arrows: newArrows(g, options.Restart), poppers: make([]popper, parallel.Cores())}
	for i := range t.poppers {
		t.poppers[i].arrows = t.arrows
	}
	if from != nil && from.options.Seed == options.Seed && from.options.Restart == options.Restart {
		t.forests = cloneAll(from.forests[:min(len(from.forests), options.Forests)])
	}
	t.Resize(options.Forests)
	return t, nil
}

func cloneAll(forests []*forest) []*forest {
	clones := make([]*forest, len(forests))
	parallel.Each(len(forests), func(i int) { clones[i] = forests[i].clone() })
	return clones
}

// Forests returns the size of the sample.
func (t *Tracker) Forests() int { return len(t.forests) }

// Resize draws more forests or drops the last ones, within the limits of Options.
func (t *Tracker) Resize(forests int) {
	forests = min(max(forests, minForests), maxForests)
	kept := min(forests, len(t.forests))
	t.forests = slices.Delete(t.forests, kept, len(t.forests))
	for i := kept; i < forests; i++ {
		t.forests = append(t.forests, newForest(mix(mix(t.options.Seed+golden)+uint64(i))))
	}
	t.each(t.forests[kept:], t.arrows.g.Slots(), (*popper).build)
}

// each works on every forest, in parallel if there are enough nodes to visit in all.
func (t *Tracker) each(forests []*forest, nodes int, do func(*popper, *forest)) {
	lanes := len(t.poppers)
	if nodes*len(forests) < 2000 {
		lanes = 1
	}
	parallel.Each(lanes, func(lane int) {
		for _, f := range forests[lane*len(forests)/lanes : (lane+1)*len(forests)/lanes] {
			do(&t.poppers[lane], f)
		}
	})
}

// Update must be given all changes to the graph since the last call. It repairs
// the forests, or draws them again if most nodes have changed; the result is the
// same. In a weighted graph it also scans the weights of each changed node.
func (t *Tracker) Update(changes []graph.Change) {
	g, changed := t.arrows.g, t.changed[:0]
	for _, c := range changes {
		if c.Delta != 0 || c.Kind == graph.NodeAdded {
			changed = append(changed, c.Source)
		}
		if c.Delta != 0 && !g.Kind().Directed {
			changed = append(changed, c.Target)
		}
	}
	slices.Sort(changed)
	if t.changed = slices.Compact(changed); len(t.changed) == 0 {
		return
	}
	for _, u := range t.changed {
		t.arrows.refresh(u)
	}
	if len(t.changed) > g.Slots()/2+8 {
		t.each(t.forests, g.Slots(), (*popper).build)
		return
	}
	t.each(t.forests, len(t.changed), func(p *popper, f *forest) { p.repair(f, t.changed) })
}

// A Sample is an immutable copy of a tracker's forests.
type Sample struct {
	options Options
	forests []*forest
}

// Snapshot copies the forests.
func (t *Tracker) Snapshot() *Sample { return &Sample{t.options, cloneAll(t.forests)} }

// Forests returns the size of the sample.
func (s *Sample) Forests() int { return len(s.forests) }

// Estimate reads the tracker's forests as they are now. See [Sample.Estimate].
func (t *Tracker) Estimate(groups []graph.Group, source graph.Node) *Estimate {
	return (&Sample{t.options, t.forests}).Estimate(t.arrows.g, groups, source)
}
