package stationary

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/parallel"
)

// Options configure a [Tracker]. A zero field takes its default.
type Options struct {
	// Restart is α, from 0.01 to 0.99. The default is 0.15.
	Restart float64
	// Tolerance bounds the L1 error of PageRank, from 1e-12 to 0.1. The default is
	// 1e-4. A personalised vector is kept within twice that.
	Tolerance float64
	// ReachTolerance, in the same range, sets how closely reach is kept: each entry
	// is within twice this, plus Tolerance. The default is 1e-3.
	ReachTolerance float64
	// ReachSteps, if above 0, is about how many edges an Update may visit for each
	// group's reach, less 100 for each change. Under heavy load reach then falls
	// behind its tolerance, and states the larger error, in place of delaying
	// PageRank. Later, smaller updates catch up.
	ReachSteps int
	// Groups is how many groups have their reach kept without being asked for, in
	// the order in which the graph met them. Each costs 16 bytes a node.
	Groups int
}

const stepsPerChange = 100

func (o Options) withDefaults() Options {
	o.Restart, o.Tolerance, o.ReachTolerance = cmp.Or(o.Restart, 0.15), cmp.Or(o.Tolerance, 1e-4), cmp.Or(o.ReachTolerance, 1e-3)
	return o
}

// Check returns why the options cannot be used, or nil.
func (o Options) Check() error {
	o = o.withDefaults()
	if !(o.Restart >= 0.01 && o.Restart <= 0.99) {
		return fmt.Errorf("restart %v is not between 0.01 and 0.99", o.Restart)
	}
	for _, tolerance := range []float64{o.Tolerance, o.ReachTolerance} {
		if !(tolerance >= 1e-12 && tolerance <= 0.1) {
			return fmt.Errorf("tolerance %v is not between 1e-12 and 0.1", tolerance)
		}
	}
	return nil
}

// A Tracker keeps vectors current for one graph. It belongs to the graph's
// writer; others read its snapshots.
type Tracker struct {
	sys      *system
	options  Options
	rank     *vector
	survival *vector // 1/α less what leaks; nil until some reach is kept
	groups   map[graph.Group]*vector
	sources  map[string]*vector
	vectors  []*vector // all of the above
	warm     *Vectors  // where new vectors start from, until the graph changes
	seen     int       // groups below this were kept unasked
}

// New solves PageRank for g, and goes on reading g at each Update.
func New(g *graph.View, options Options) (*Tracker, error) {
	return Resume(g, nil, options)
}

// Resume is New with a warm start: from is a snapshot taken of a graph equal to
// g, perhaps at another tolerance. It is ignored if nil or of another restart.
func Resume(g *graph.View, from *Vectors, options Options) (*Tracker, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	options = options.withDefaults()
	t := &Tracker{
		sys: newSystem(g, options.Restart), options: options,
		groups: map[graph.Group]*vector{}, sources: map[string]*vector{},
	}
	if from != nil && from.restart == options.Restart && len(from.Rank.Values) == g.Slots() {
		t.warm = from
	}
	t.rank = t.add(&vector{role: fromAll, tolerance: options.Tolerance}, "")
	t.addNewGroups()
	t.settle(true, math.MaxInt)
	return t, nil
}

// add starts a vector, which still has to settle. id is its source's, if any.
func (t *Tracker) add(v *vector, id string) *vector {
	v.system = t.sys
	v.source, _ = t.sys.g.Find(id)
	v.grow()
	switch {
	case t.warm.restore(v, id):
	case v.backward():
		v.guess()
	case v.plain():
		v.approach()
	}
	v.refresh()
	t.vectors = append(t.vectors, v)
	return v
}

// guess starts a backward vector at the value it would have if walks mixed at
// once and never leaked. For toAll on an undirected graph that is exact.
func (v *vector) guess() {
	var inside, all float64
	for u, strength := range v.scale {
		if all += strength; v.inside(graph.Node(u)) {
			inside += strength
		}
	}
	if v.role == toAll {
		inside = all
	}
	for u := range v.estimate {
		if len(v.g.Out(graph.Node(u))) > 0 {
			v.estimate[u] = inside / all / v.restart
		}
	}
}

func (t *Tracker) addGroup(group graph.Group) {
	if t.survival == nil {
		t.survival = t.add(&vector{role: toAll, tolerance: t.options.ReachTolerance}, "")
	}
	if t.groups[group] == nil {
		t.groups[group] = t.add(&vector{role: toGroup, group: group, tolerance: t.options.ReachTolerance}, "")
	}
}

func (t *Tracker) addNewGroups() {
	for ; t.seen < min(t.options.Groups, t.sys.g.Groups()); t.seen++ {
		t.addGroup(graph.Group(t.seen))
	}
}

// KeepGroup keeps a group's reach from now on.
func (t *Tracker) KeepGroup(group graph.Group) {
	t.addGroup(group)
	t.settle(true, math.MaxInt)
}

// KeepSource keeps the personalised vector of the node with an id from now on,
// whenever there is such a node.
func (t *Tracker) KeepSource(id string) {
	if t.sources[id] == nil {
		t.sources[id] = t.add(&vector{role: fromSource, tolerance: t.options.Tolerance}, id)
		t.settle(true, math.MaxInt)
	}
}

// DropSource stops keeping a personalised vector.
func (t *Tracker) DropSource(id string) {
	t.vectors = slices.DeleteFunc(t.vectors, func(v *vector) bool { return v == t.sources[id] })
	delete(t.sources, id)
}

// Update brings every vector back within its tolerance, but see ReachSteps. It must be given all
// changes to the graph since the last call, in order. Small batches are repaired
// locally, and large ones by warm sweeps.
func (t *Tracker) Update(changes []graph.Change) {
	if len(changes) == 0 {
		return
	}
	t.warm = nil
	t.sys.grow()
	for _, v := range t.vectors {
		v.grow()
		for _, c := range changes {
			v.repair(c)
		}
	}
	for id, v := range t.sources {
		if u, ok := t.sys.g.Find(id); ok && v.source == graph.NoNode {
			v.source = u
			v.adjust(u, 1)
		}
	}
	for _, c := range changes {
		if c.Delta != 0 {
			t.reshape(c)
		}
	}
	t.addNewGroups()
	reachSteps := math.MaxInt
	if t.options.ReachSteps > 0 {
		reachSteps = t.options.ReachSteps - stepsPerChange*len(changes)
	}
	t.settle(len(changes) > 32 || t.sys.size() > 1<<21, reachSteps)
}

// reshape takes an edge's change into the system.
func (t *Tracker) reshape(c graph.Change) {
	s := t.sys
	s.heaviest, s.widest = max(s.heaviest, math.Abs(c.Delta)), max(s.widest, len(s.g.In(c.Target)))
	t.rescale(c.Source)
	switch {
	case !s.g.Kind().Directed:
		t.rescale(c.Target)
	case c.Kind == graph.EdgeAdded:
		s.downhill += slope(c.Source, c.Target)
	case c.Kind == graph.EdgeRemoved:
		s.downhill -= slope(c.Source, c.Target)
	}
}

func (t *Tracker) rescale(u graph.Node) {
	old := t.sys.rescale(u)
	for _, v := range t.vectors {
		v.repairScale(u, old)
	}
}

// settle uses other cores only for heavy work: waking one costs more than most
// repairs do. Vectors are independent, so the result is the same either way.
func (t *Tracker) settle(heavy bool, reachSteps int) {
	if !heavy {
		for _, v := range t.vectors {
			v.settle(reachSteps)
		}
		return
	}
	pending := slices.DeleteFunc(slices.Clone(t.vectors), (*vector).settled)
	parallel.Each(len(pending), func(i int) { pending[i].settle(reachSteps) })
}
