// Package lanes works on sixteen vectors at once. Their entries for a node lie side by
// side in one cache line, so a sparse product costs little more than it does for one.
//
// Each operation has a portable kernel, and AVX2 and AVX-512 ones that are chosen at run
// time. Kernels are called on a few hundred rows at a time: assembly cannot be preempted,
// and sums that are carried on in float64 stay accurate.
package lanes

//go:generate go run ./gen -out kernels_amd64.s -stubs kernels_amd64.go -pkg lanes

// Width is the number of vectors in a block.
const Width = 16

const chunk = 256

type (
	// A Row holds one node's entries. A block is a slice of rows.
	Row = [Width]float32
	// A Wide row holds them in double precision.
	Wide = [Width]float64
)

// Kernels is one implementation of the operations.
type Kernels struct {
	Name       string
	sweep      func(x []Row, order, bounds, columns []int32, weights, scales []float32)
	descend    func(t, p, r []Row, first int, bounds, columns []int32, weights, shifts []float32, beta, sum *Row)
	ascend     func(t, p, r, y []Row, first int, bounds, columns []int32, weights, shifts []float32, alpha, sum *Row)
	flow       func(q, p []Row, first int, bounds, columns []int32, sum *Row)
	residual   func(r, b []Row, x []Wide, first int, bounds, columns []int32, mean *Wide)
	combine    func(out, x, y []Row, a, c *Row)
	dot        func(x, y []Row, sum *Row)
	total      func(x []Row, sum *Wide)
	accumulate func(x []Wide, y []Row, scales []float32, sum *Wide)
	narrow     func(out []Row, x []Wide, mean *Wide)
	gram       func(a, b []Row, out *[Width]Row)
	mix        func(out, a []Row, m *[Width]Row)
}

// Available lists the kernels that this processor can run, from the portable to the fastest.
var Available = append([]*Kernels{&portable}, vectorised()...)

// Fastest is the last of Available.
var Fastest = Available[len(Available)-1]

// NewBlock returns a block of zeros.
func NewBlock[T Row | Wide](rows int) []T {
	block := make([]T, rows)
	preferHugePages(block)
	return block
}

// A Matrix is sparse. Row i has the entries from Bounds[i] up to Bounds[i+1]. The
// kernels check no index: every column must be a row of the blocks that they are given.
type Matrix struct {
	Bounds  []int32
	Columns []int32
	Weights []float32 // unused by Flow and Residual
}

// Padding is the spare capacity that Columns must have. Kernels read that far ahead to prefetch.
const Padding = 32

// Rows returns the number of rows.
func (m *Matrix) Rows() int { return len(m.Bounds) - 1 }

// Row returns the columns of a row.
func (m *Matrix) Row(i int32) []int32 { return m.Columns[m.Bounds[i]:m.Bounds[i+1]] }

// pieces calls do for each chunk of the rows, and adds up what it leaves in sum.
func pieces(rows int, do func(from, to int, sum *Row)) (total Wide) {
	sum := new(Row)
	for from := 0; from < rows; from += chunk {
		do(from, min(from+chunk, rows), sum)
		for lane, x := range sum {
			total[lane] += float64(x)
		}
	}
	return total
}

// fits panics, before any assembly can run past an end, unless the blocks match the matrix.
func (m *Matrix) fits(lengths ...int) {
	_ = m.Columns[:len(m.Columns)+Padding]
	for _, length := range lengths {
		if length != m.Rows() {
			panic("lanes: a block and its matrix differ in length")
		}
	}
}

// Sweep solves a triangular system in place. Step k sets the row order[k] of x to
// scales[k] times itself, plus row k of m times x.
func (k *Kernels) Sweep(x []Row, m *Matrix, order []int32, scales []float32) {
	m.fits(len(x))
	pieces(len(x), func(from, to int, _ *Row) {
		k.sweep(x, order[from:to], m.Bounds[from:to+1], m.Columns, m.Weights, scales[from:to])
	})
}

// Descend is the first half of an iteration in Eisenstat's form. It sets p = r + βp and
// t = (I − U)⁻¹p, and returns tᵀ(2p + shifts·t). upper has the rows of U, last first.
func (k *Kernels) Descend(t, p, r []Row, upper *Matrix, shifts []float32, beta Row) Wide {
	upper.fits(len(t), len(p), len(r), len(shifts))
	return pieces(len(t), func(from, to int, sum *Row) {
		k.descend(t, p, r, len(t)-1-from, upper.Bounds[from:to+1], upper.Columns, upper.Weights, shifts, &beta, sum)
	})
}

// Ascend is the second half. With u = (I − lower)⁻¹(p + shifts·t), it sets y += αt,
// r −= α(t + u) and t = u, and returns rᵀr.
func (k *Kernels) Ascend(t, p, r, y []Row, lower *Matrix, shifts []float32, alpha Row) Wide {
	lower.fits(len(t), len(p), len(r), len(y), len(shifts))
	return pieces(len(t), func(from, to int, sum *Row) {
		k.ascend(t, p, r, y, from, lower.Bounds[from:to+1], lower.Columns, lower.Weights, shifts, &alpha, sum)
	})
}

// Flow sets q = Lp for the Laplacian of a graph, and returns 2·pᵀq. It works on the
// differences along edges, which keeps the digits of a smooth p.
func (k *Kernels) Flow(q, p []Row, graph *Matrix) Wide {
	graph.fits(len(q), len(p))
	return pieces(len(q), func(from, to int, sum *Row) { k.flow(q, p, from, graph.Bounds[from:to+1], graph.Columns, sum) })
}

// Residual sets r = b − mean − Lx, worked out in double precision, and returns rᵀr.
func (k *Kernels) Residual(r, b []Row, x []Wide, graph *Matrix, mean Wide) Wide {
	graph.fits(len(r), len(b), len(x))
	return pieces(len(r), func(from, to int, sum *Row) {
		k.residual(r, b, x, from, graph.Bounds[from:to+1], graph.Columns, &mean)
		k.dot(r[from:to], r[from:to], sum)
	})
}

// Combine sets out = x + a·y + c, with a and c for each lane.
func (k *Kernels) Combine(out, x, y []Row, a, c Row) {
	pieces(len(out), func(from, to int, _ *Row) { k.combine(out[from:to], x[from:to], y[from:to], &a, &c) })
}

// Dot returns each lane's xᵀy.
func (k *Kernels) Dot(x, y []Row) Wide {
	return pieces(len(x), func(from, to int, sum *Row) { k.dot(x[from:to], y[from:to], sum) })
}

// Total returns each lane's sum.
func (k *Kernels) Total(x []Row) (total Wide) {
	pieces(len(x), func(from, to int, _ *Row) { k.total(x[from:to], &total) })
	return total
}

// Accumulate adds each row of y, times its scale, to x. It returns each lane's new sum.
func (k *Kernels) Accumulate(x []Wide, y []Row, scales []float32) (total Wide) {
	pieces(len(x), func(from, to int, _ *Row) { k.accumulate(x[from:to], y[from:to], scales[from:to], &total) })
	return total
}

// Narrow sets out = x − mean.
func (k *Kernels) Narrow(out []Row, x []Wide, mean Wide) {
	pieces(len(out), func(from, to int, _ *Row) { k.narrow(out[from:to], x[from:to], &mean) })
}

// Gram adds aᵀb to sum.
func (k *Kernels) Gram(sum *[Width]Wide, a, b []Row) {
	part := new([Width]Row)
	pieces(len(a), func(from, to int, _ *Row) {
		k.gram(a[from:to], b[from:to], part)
		for i := range part {
			k.total(part[i:i+1], &sum[i])
		}
	})
}

// Mix adds a·m to out, which must be another block.
func (k *Kernels) Mix(out, a []Row, m *[Width]Row) {
	pieces(len(out), func(from, to int, _ *Row) { k.mix(out[from:to], a[from:to], m) })
}
