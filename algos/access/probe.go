package access

import (
	"context"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fairsync/fairsync/internal/lanes"
	"github.com/fairsync/fairsync/internal/laplacian"
)

const (
	// probeTolerance leaves a relative bias that solverError covers.
	probeTolerance, solverError = 1e-4, 1e-4
	// blockColours is half a block's lanes, since every colour is probed twice.
	blockColours = lanes.Width / 2
	// keptBytes bounds the solutions that are kept to start from.
	keptBytes = 320 << 20
	// renewals is how often probes are reused before the nodes are coloured anew.
	renewals = 32
)

// probes estimate the diagonal of L†. Nodes that lie close get different colours. A
// probe has random signs s on one colour, and then s_v·(L†s)_v has the mean L†_vv. Two
// independent probes of each colour show the error.
type probes struct {
	blocks int
	seed   uint64
	rows   []int32 // of each slot, for the slices below
	colour []int32
	// basis, if set, spans about the top eigenvectors of L†. Their part is worked out,
	// not sampled. It came from other signs than these, or there would be a bias.
	basis     []lanes.Row
	solutions [][]lanes.Row // of the first blocks
	renewed   int
}

func (c *component) newProbes(seed uint64, blocks int, basis []lanes.Row) *probes {
	p := &probes{blocks: blocks, seed: seed<<1 | 1, rows: c.rows, colour: make([]int32, len(c.nodes)), basis: basis}
	if basis != nil {
		p.seed = seed << 1
	}
	for place, u := range c.tour {
		p.colour[c.rows[u]] = int32(place % (blocks * blockColours))
	}
	return p
}

func (p *probes) suits(c *component) bool {
	return p != nil && p.renewed < renewals && len(c.nodes) < len(p.colour)*5/4 && len(c.nodes) > len(p.colour)*4/5
}

// moved returns the same probes on a later component.
func (p *probes) moved(c *component) *probes {
	next := &probes{blocks: p.blocks, seed: p.seed, rows: c.rows, colour: make([]int32, len(c.nodes)), renewed: p.renewed + 1}
	from := make([]int32, len(c.nodes))
	for row, u := range c.nodes {
		if from[row], next.colour[row] = -1, int32(u)%int32(p.blocks*blockColours); int(u) < len(p.rows) && p.rows[u] >= 0 {
			from[row], next.colour[row] = p.rows[u], p.colour[p.rows[u]]
		}
	}
	move := func(old []lanes.Row) []lanes.Row {
		block := lanes.NewBlock[lanes.Row](len(from))
		for row, was := range from {
			if was >= 0 {
				block[row] = old[was]
			}
		}
		return block
	}
	if p.basis != nil {
		next.basis = move(p.basis)
	}
	for _, old := range p.solutions {
		next.solutions = append(next.solutions, move(old))
	}
	return next
}

// probe solves for p, which it completes.
func (c *component) probe(ctx context.Context, p *probes) (*figures, error) {
	factor, err := c.lowRank(ctx, p.basis)
	if err != nil {
		return nil, err
	}
	n, members := len(c.nodes), make([][]int32, p.blocks*blockColours)
	signs, pairs := make([][2]float32, n), make([][2]float64, n)
	for row, u := range c.nodes {
		bits := rand.NewPCG(p.seed, uint64(p.blocks)<<32|uint64(u)).Uint64()
		members[p.colour[row]], signs[row] = append(members[p.colour[row]], int32(row)), [2]float32{float32(bits&2) - 1, float32(bits>>1&2) - 1}
	}
	each := func(block int, do func(row int32, i, lane int)) {
		for colour, rows := range members[block*blockColours:][:blockColours] {
			for _, row := range rows {
				do(row, 0, 2*colour)
				do(row, 1, 2*colour+1)
			}
		}
	}
	batch := laplacian.Batch{Blocks: p.blocks, Tolerance: probeTolerance}
	if p.solutions == nil {
		p.solutions = make([][]lanes.Row, min(p.blocks, max(1, keptBytes/(4*lanes.Width*n))))
	} else {
		batch.Guess = func(block int, x []lanes.Row) {
			if block < len(p.solutions) {
				copy(x, p.solutions[block])
			}
		}
	}
	batch.Fill = func(block int, b []lanes.Row) {
		each(block, func(row int32, i, lane int) { b[row][lane] = signs[row][i] })
	}
	batch.Take = func(block int, x []lanes.Row) {
		if block < len(p.solutions) {
			p.solutions[block] = append(p.solutions[block][:0], x...)
		}
		each(block, func(row int32, i, lane int) { pairs[row][i] = float64(signs[row][i] * x[row][lane]) })
		if factor == nil {
			return
		}
		var along [lanes.Width]lanes.Wide // Uᵀs for each lane
		each(block, func(row int32, i, lane int) {
			for k, u := range &factor[row] {
				along[lane][k] += float64(signs[row][i] * u)
			}
		})
		each(block, func(row int32, i, lane int) {
			for k, u := range &factor[row] {
				pairs[row][i] += float64(u) * (float64(u) - float64(signs[row][i])*along[lane][k])
			}
		})
	}
	if err := c.solver.Solve(ctx, batch); err != nil {
		return nil, err
	}
	if err := c.solveSmallGroups(ctx, pairs); err != nil {
		return nil, err
	}
	f := c.estimated(pairs, members)
	f.probes = p
	return f, nil
}

func (c *component) solveSmallGroups(ctx context.Context, pairs [][2]float64) error {
	var rows []int32
	for row, part := range c.part {
		if int(part) < len(c.groups) && c.sizes[part] < smallGroup {
			rows = append(rows, int32(row))
		}
	}
	if blocksFor(len(rows)) > max(2, mostWork/4/c.work()) {
		return nil
	}
	return c.columns(ctx, rows, probeTolerance, func(block int, x []lanes.Row) {
		for lane, row := range inBlock(rows, block) {
			pairs[row] = [2]float64{float64(x[row][lane]), float64(x[row][lane])}
		}
	})
}

// A spread gathers independent deviations, each with the variance of its term of a sum.
type spread struct{ count, squares, fourths float64 }

func (s *spread) add(d float64) {
	if d != 0 {
		s.count, s.squares, s.fourths = s.count+1, s.squares+d*d, s.fourths+d*d*d*d
	}
}

// freedom is Satterthwaite's degrees of freedom.
func (s spread) freedom() float64 {
	if s.fourths == 0 {
		return 1e6
	}
	return min(s.count, 3*s.squares*s.squares/s.fourths)
}

// halfWidth covers 95%. The terms are skewed, so that takes the quantile of a 99% interval.
func halfWidth(variance, freedom float64) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.995) * math.Sqrt(max(variance, 0))
}

// estimated turns two estimates for each row into figures. Colours have independent errors.
func (c *component) estimated(pairs [][2]float64, colours [][]int32) *figures {
	diagonal := make([]float64, len(pairs))
	for row, pair := range pairs {
		diagonal[row] = (pair[0] + pair[1]) / 2
	}
	f, parts := c.summed(diagonal), len(c.groups)
	var whole spread
	own, cross, sums := make([]spread, parts+1), make([]float64, parts+1), make([]float64, parts+1)
	for _, rows := range colours {
		total := 0.0
		for _, row := range rows {
			d := (pairs[row][0] - pairs[row][1]) / 2
			relative := d / (max(diagonal[row], 0) + f.total/float64(len(pairs)))
			total, sums[c.part[row]], f.nodeError = total+d, sums[c.part[row]]+d, f.nodeError+relative*relative
		}
		whole.add(total)
		for _, row := range rows {
			if part := c.part[row]; sums[part] != 0 {
				d := sums[part] * c.scale(int(part))
				own[part].add(d)
				cross[part], sums[part] = cross[part]+2*d*total, 0
			}
		}
	}
	f.nodeError = math.Sqrt(f.nodeError / float64(len(pairs)))
	f.totalError = halfWidth(whole.squares, whole.freedom()) + solverError*math.Abs(f.total)
	for part, s := range own[:parts] {
		f.ownErrors[part] = halfWidth(s.squares, s.freedom()) + solverError*math.Abs(f.own[part])
		f.accessErrors[part] = halfWidth(s.squares+cross[part]+whole.squares, min(s.freedom(), whole.freedom())) + solverError*math.Abs(f.own[part]+f.total)
	}
	return f
}
