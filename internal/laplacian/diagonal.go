package laplacian

import (
	"math"
	"slices"

	"github.com/fairsync/fairsync/internal/lanes"
)

// diagonal is the incomplete Cholesky factor that changes only the diagonal:
// M = (E − A₋)E⁻¹(E − A₊), with E_i = d_i − Σ 1/E_j over earlier neighbours. It is
// exact on trees that are numbered from their leaves. In Eisenstat's form an iteration
// reads each edge twice, just as it would with no preconditioner.
type diagonal struct {
	lower, upper   lanes.Matrix
	scales, shifts []float32 // 1/√E and d/E − 2
	order          []int32
}

func newDiagonal(g *lanes.Matrix) *diagonal {
	n, edges := g.Rows(), len(g.Columns)/2
	d := &diagonal{lower: newMatrix(n, edges), upper: newMatrix(n, edges), scales: make([]float32, n), shifts: make([]float32, n), order: make([]int32, n)}
	for i := range int32(n) {
		row := g.Row(i)
		earlier, _ := slices.BinarySearch(row, i)
		pivot := float64(len(row))
		for _, j := range row[:earlier] {
			pivot -= float64(d.scales[j]) * float64(d.scales[j])
		}
		// No pivot is below the conductance to later nodes, but the last can be 0.
		if pivot = max(pivot, 1/float64(n)); int(i) == n-1 {
			pivot = max(pivot, 1, float64(len(row))/4)
		}
		d.scales[i], d.shifts[i], d.order[i] = float32(1/math.Sqrt(pivot)), float32(float64(len(row))/pivot-2), i
		d.addRow(&d.lower, i, row[:earlier])
	}
	for i := int32(n) - 1; i >= 0; i-- {
		d.addRow(&d.upper, i, g.Row(i)[len(d.lower.Row(i)):])
	}
	return d
}

func (d *diagonal) addRow(m *lanes.Matrix, i int32, columns []int32) {
	for _, j := range columns {
		m.Weights = append(m.Weights, d.scales[i]*d.scales[j])
	}
	m.Columns = append(m.Columns, columns...)
	m.Bounds = append(m.Bounds, int32(len(m.Columns)))
}

func (d *diagonal) correct(w *worker, run *run) lanes.Wide {
	k := w.Kernels
	k.Sweep(w.r, &d.lower, d.order, d.scales)
	clear(w.y)
	clear(w.p)
	for beta, more := run.turn(k.Dot(w.r, w.r)); more; {
		alpha := run.stride(k.Descend(w.t, w.p, w.r, &d.upper, d.shifts, beta), 1)
		beta, more = run.turn(k.Ascend(w.t, w.p, w.r, w.y, &d.lower, d.shifts, alpha))
	}
	return k.Accumulate(w.x, w.y, d.scales)
}
