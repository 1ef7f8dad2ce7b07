package access

import (
	"context"
	"math"
	"slices"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/lanes"
	"github.com/fairsync/fairsync/internal/laplacian"
)

const (
	// wantedError is the relative error that probes are added to meet.
	wantedError = 0.025
	// exactNodes is the size up to which every node has a solve of its own.
	exactNodes = 2000
	// smallGroup is the size below which a group has too few nodes to judge its error by.
	smallGroup = 32
	// These count a component's work times the blocks solved.
	spareWork, mostWork = 4_000_000, 400_000_000
)

// An Estimate is a figure with a 95% half-width, which is 0 if it is exact.
type Estimate struct{ Value, Error float64 }

// A Measurement describes the largest connected component of a graph's undirected,
// unweighted view. It is immutable.
type Measurement struct {
	// Nodes is the component's size, n.
	Nodes int
	// Resistance is R = Tr L†.
	Resistance Estimate
	// Groups has every group with members, by name.
	Groups map[string]Group
	// Gap is the greatest I less the least.
	Gap Estimate
	// NodeError is the root mean square of the relative errors of NodeResistance.
	NodeError float64

	*figures
	g    *graph.View
	rows []int32
}

// Group is one group's part of a Measurement.
type Group struct {
	// Resistance is I, the mean of its members' NodeResistance. It is void if Inside is 0.
	Resistance Estimate
	// Inside and Outside count its members in the component, and beyond it.
	Inside, Outside int
}

// NodeResistance returns the sum of u's resistance distances to all others, n·L†_uu + R.
// It is false for a node outside the component.
func (m *Measurement) NodeResistance(u graph.Node) (float64, bool) {
	if u < 0 || int(u) >= len(m.rows) || m.rows[u] < 0 {
		return 0, false
	}
	return float64(m.Nodes)*m.diagonal[m.rows[u]] + m.Resistance.Value, true
}

// figures hold the diagonal of L†, and its sums.
type figures struct {
	diagonal []float64 // by row
	levels
	// The errors of R, of each own share, and of each I; and the relative one of a node.
	totalError              float64
	ownErrors, accessErrors []float64
	nodeError               float64
	probes                  *probes // nil if exact
}

// Measure is exact up to 2,000 nodes. Beyond, it probes L† until R and each I are
// within 3%, or its work reaches a limit. earlier may be nil, or a measurement of a
// snapshot that g descends from, whose solutions it then starts from.
func Measure(ctx context.Context, g *graph.View, seed uint64, earlier *Measurement) (*Measurement, error) {
	c := newComponent(g)
	f, err := c.measure(ctx, seed, earlier.start(g), (*figures).excess)
	if err != nil {
		return nil, err
	}
	m := &Measurement{
		Nodes: len(c.nodes), Resistance: Estimate{f.total, f.totalError}, Groups: map[string]Group{},
		Gap: Estimate{f.gap(), f.gapError(f.levels)}, NodeError: f.nodeError, figures: f, g: g, rows: c.rows,
	}
	for group := range graph.Group(g.Groups()) {
		entry := Group{Outside: g.GroupSize(group)}
		if part, ok := slices.BinarySearch(c.groups, group); ok {
			entry = Group{Estimate{f.own[part] + f.total, f.accessErrors[part]}, c.sizes[part], entry.Outside - c.sizes[part]}
		}
		if g.GroupSize(group) > 0 {
			m.Groups[g.GroupName(group)] = entry
		}
	}
	return m, nil
}

// start returns what can be reused for g: everything, or only the probes.
func (m *Measurement) start(g *graph.View) *figures {
	switch {
	case m == nil || m.figures == nil:
		return nil
	case m.g == g:
		return m.figures
	}
	return &figures{probes: m.probes}
}

// excess is the worst error, in units of the wanted one.
func (f *figures) excess() float64 {
	worst := f.totalError / f.total
	for part, e := range f.accessErrors {
		worst = max(worst, e/(f.own[part]+f.total))
	}
	return worst / wantedError
}

// measure adds probes while excess is above 1. from may be nil.
func (c *component) measure(ctx context.Context, seed uint64, from *figures, excess func(*figures) float64) (f *figures, err error) {
	n, most := len(c.nodes), max(8, mostWork/max(c.work(), 1))
	switch {
	case from != nil && from.diagonal != nil:
		f = from
	case n <= exactNodes:
		return c.exact(ctx)
	case from != nil && from.probes.suits(c):
		f, err = c.probe(ctx, from.probes.moved(c))
	default:
		f, err = c.probe(ctx, c.newProbes(seed, 2, nil))
	}
	for err == nil && f.probes != nil {
		had, over := f.probes.blocks, excess(f)
		blocks := min(8, spareWork/c.work())
		if over <= 1 && 2*had >= blocks || had >= most {
			break
		}
		basis := f.probes.basis
		if basis == nil { // deflation alone may be enough
			blocks = max(blocks, had)
			basis = c.orthonormal(f.probes.solutions[0])
		} else {
			blocks = int(min(float64(had)*max(2, 1.3*over*over), float64(most)))
		}
		if 2*blocks*lanes.Width >= n && n <= most*lanes.Width {
			return c.exact(ctx)
		}
		f, err = c.probe(ctx, c.newProbes(seed, blocks, basis))
	}
	return f, err
}

func (c *component) exact(ctx context.Context) (*figures, error) {
	diagonal := make([]float64, len(c.nodes))
	err := c.columns(ctx, c.allRows(), 1e-7, func(block int, x []lanes.Row) {
		for row := block * lanes.Width; row < min((block+1)*lanes.Width, len(x)); row++ {
			diagonal[row] = float64(x[row][row%lanes.Width])
		}
	})
	return c.summed(diagonal), err
}

func (c *component) allRows() []int32 {
	rows := make([]int32, len(c.nodes))
	for row := range rows {
		rows[row] = int32(row)
	}
	return rows
}

func blocksFor(columns int) int { return (columns + lanes.Width - 1) / lanes.Width }

func inBlock[T any](all []T, block int) []T {
	return all[block*lanes.Width : min((block+1)*lanes.Width, len(all))]
}

// columns solves for some columns of L†.
func (c *component) columns(ctx context.Context, rows []int32, tolerance float64, take func(block int, x []lanes.Row)) error {
	return c.solver.Solve(ctx, laplacian.Batch{Blocks: blocksFor(len(rows)), Tolerance: tolerance, Rough: tolerance > probeTolerance, Take: take, Fill: func(block int, b []lanes.Row) {
		for lane, row := range inBlock(rows, block) {
			b[row][lane] = 1
		}
	}})
}

func (c *component) summed(diagonal []float64) *figures {
	parts := len(c.groups)
	f, sums := &figures{diagonal: diagonal, ownErrors: make([]float64, parts), accessErrors: make([]float64, parts)}, make([]float64, parts+1)
	for row, x := range diagonal {
		sums[c.part[row]] += x
	}
	f.levels = c.levelsOf(sums)
	return f
}

// gapError bounds the error of the gap between some levels that have these errors.
func (f *figures) gapError(l levels) float64 {
	if len(l.own) < 2 {
		return 0
	}
	high, low := math.Inf(-1), math.Inf(1)
	for part, x := range l.own {
		high, low = max(high, x+f.ownErrors[part]), min(low, x-f.ownErrors[part])
	}
	return high - low - l.gap()
}
