package access

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fairsync/fairsync/internal/lanes"
	"github.com/fairsync/fairsync/internal/parallel"
)

// A table is symmetric, and stores row i up to its diagonal.
type table []float64

func newTable(n int) table { return make(table, n*(n+1)/2) }

func (t table) row(i int) []float64 { return t[i*(i+1)/2:][:i+1] }

func (t table) at(i, j int) float64 { return t.row(max(i, j))[min(i, j)] }

// across returns column u less column v.
func (t table) across(u, v, n int) []float64 {
	drop := make([]float64, n)
	for i := range drop {
		drop[i] = t.at(i, u) - t.at(i, v)
	}
	return drop
}

// A span knows some columns Z of L† by their inner products. That is enough to give
// the true gain of a link between two of their nodes, and to follow that link.
type span struct {
	rows []int32
	// tables holds each class's own share of ZᵀZ, then all of ZᵀZ, then that block of L†.
	tables    []table
	diagonals [][]float64
	now       levels
	counts    []float64 // the groups in each class
}

// classes maps parts to at most the given number of classes. The groups with the most
// and least resistance stay alone, and those between are merged with their like.
func (p *plan) classes(most int) (classOf []int, count int) {
	groups, alone := len(p.groups), most/4
	order := make([]int, groups)
	for part := range order {
		order[part] = part
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(p.now.own[a], p.now.own[b]) })
	classOf, count = make([]int, groups+1), min(groups, most)
	for rank, part := range order {
		switch {
		case groups <= most || rank < alone:
			classOf[part] = rank
		case rank >= groups-alone:
			classOf[part] = rank - groups + most
		default:
			classOf[part] = alone + (rank-alone)*(most-2*alone)/(groups-2*alone)
		}
	}
	classOf[groups] = count
	return classOf, count
}

func (p *plan) newSpan(ctx context.Context, rows []int32, mostClasses int, tolerance float64) (*span, error) {
	classOf, classes := p.classes(mostClasses)
	s := &span{rows: rows, now: levels{p.now.total, make([]float64, classes)}, counts: make([]float64, classes)}
	for range classes + 2 {
		s.tables, s.diagonals = append(s.tables, newTable(len(rows))), append(s.diagonals, make([]float64, len(rows)))
	}
	// Columns are stored with each class's nodes together.
	starts := make([]int, classes+2)
	for part, size := range p.sizes {
		if starts[classOf[part]+1] += size; part < len(p.groups) {
			s.counts[classOf[part]]++
			s.now.own[classOf[part]] += p.now.own[part]
		}
	}
	floats.Div(s.now.own, s.counts)
	for class := range classes + 1 {
		starts[class+1] += starts[class]
	}
	columns := make([][]lanes.Row, blocksFor(len(rows)))
	err := p.columns(ctx, rows, tolerance, func(block int, z []lanes.Row) {
		sorted, next := lanes.NewBlock[lanes.Row](len(z)), slices.Clone(starts)
		for row, part := range p.part {
			sorted[next[classOf[part]]] = z[row]
			next[classOf[part]]++
		}
		columns[block] = sorted
		for lane := range inBlock(rows, block) {
			entries := s.tables[classes+1].row(block*lanes.Width + lane)
			for j := range entries {
				entries[j] = float64(z[rows[j]][lane])
			}
		}
	})
	if err != nil {
		return nil, err
	}
	parallel.Each(len(columns), func(i int) {
		a := len(columns) - 1 - i // the longest first
		for b := 0; b <= a && ctx.Err() == nil; b++ {
			for class := range classes + 1 {
				var products [lanes.Width]lanes.Wide
				from, to := starts[class], starts[class+1]
				p.solver.Kernels.Gram(&products, columns[a][from:to], columns[b][from:to])
				for lane := range inBlock(rows, a) {
					total := inBlock(s.tables[classes].row(a*lanes.Width+lane), b)
					if floats.Add(total, products[lane][:len(total)]); class < classes {
						floats.ScaleTo(inBlock(s.tables[class].row(a*lanes.Width+lane), b), float64(len(p.nodes))/float64(to-from), products[lane][:len(total)])
					}
				}
			}
		}
	})
	s.readDiagonals()
	return s, ctx.Err()
}

func (s *span) readDiagonals() {
	for k, t := range s.tables {
		for i := range s.rows {
			s.diagonals[k][i] = t.row(i)[i]
		}
	}
}

// forms sets out[j] to bᵀTb of table k, for the link from i to each j below it.
func (s *span) forms(out []float64, k, i int) []float64 {
	row, diagonal, own := s.tables[k].row(i)[:i], s.diagonals[k][:i], s.diagonals[k][i]
	out = out[:i]
	for j, x := range row {
		out[j] = own + diagonal[j] - 2*x
	}
	return out
}

// follow updates the span for a link between its columns u and v.
func (s *span) follow(u, v int) {
	n, classes := len(s.rows), len(s.counts)
	step := s.tables[classes+1].across(u, v, n)
	resistance := 1 + step[u] - step[v]
	floats.Scale(1/resistance, step)
	// Each table T loses y·stepᵀ + step·yᵀ.
	ys, fall := make([][]float64, classes+2), make([]float64, classes+1)
	for k, t := range s.tables[:classes+1] {
		y := t.across(u, v, n)
		form := y[u] - y[v]
		floats.AddScaled(y, -form/2, step)
		ys[k], fall[k] = y, form/resistance
	}
	ys[classes+1] = floats.ScaleTo(make([]float64, n), resistance/2, step)
	s.now = s.now.less(levels{fall[classes], fall[:classes]})
	s.stripes(func(_, i int) {
		for k, t := range s.tables {
			floats.AddScaled(t.row(i), -ys[k][i], step[:i+1])
			floats.AddScaled(t.row(i), -step[i], ys[k][:i+1])
		}
	})
	s.readDiagonals()
}

const stripes = 16

// stripes calls do for every column, in parallel between stripes.
func (s *span) stripes(do func(stripe, i int)) {
	parallel.Each(stripes, func(stripe int) {
		for i := stripe; i < len(s.rows); i += stripes {
			do(stripe, i)
		}
	})
}
