package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// outcome runs every operation on data that depends only on the seed, and lists all that they give.
func outcome(k *Kernels, seed uint64, n int) map[string][]float64 {
	random, results := rand.New(rand.NewPCG(seed, 0)), map[string][]float64{}
	block := func() []Row {
		rows := NewBlock[Row](n)
		for i := range rows {
			for lane := range Width {
				rows[i][lane] = random.Float32() - 0.5
			}
		}
		return rows
	}
	matrix := func(column func(row int) int) *Matrix {
		m := &Matrix{Bounds: []int32{0}}
		for i := range n {
			for range min(i, random.IntN(5)) {
				m.Columns, m.Weights = append(m.Columns, int32(column(i))), append(m.Weights, random.Float32()/4)
			}
			m.Bounds = append(m.Bounds, int32(len(m.Columns)))
		}
		m.Columns = slices.Grow(m.Columns, Padding)
		return m
	}
	note := func(name string, sum Wide, blocks ...[]Row) {
		for _, x := range sum {
			results[name] = append(results[name], x/float64(n))
		}
		for _, row := range slices.Concat(blocks...) {
			for _, x := range row {
				results[name] = append(results[name], float64(x))
			}
		}
	}
	lower, upper := matrix(random.IntN), matrix(func(row int) int { return n - 1 - random.IntN(row) })
	scales, order := make([]float32, n), make([]int32, n)
	for i := range n {
		scales[i], order[i] = random.Float32(), int32(i)
	}
	t, p, r, y, a, wide := block(), block(), block(), block(), block()[0], NewBlock[Wide](n)
	k.Sweep(t, lower, order, scales)
	note("sweep", Wide{}, t)
	note("descend", k.Descend(t, p, r, upper, scales, a), t, p, r)
	note("ascend", k.Ascend(t, p, r, y, lower, scales, a), t, p, r, y)
	note("flow", k.Flow(t, p, lower), t, p)
	k.Combine(t, p, r, a, y[0])
	note("combine and dot", k.Dot(t, y), t)
	k.Accumulate(wide, p, scales)
	note("accumulate", k.Accumulate(wide, y, scales))
	note("total", k.Total(y))
	note("residual", k.Residual(r, p, wide, upper, wide[0]), r)
	k.Narrow(t, wide, wide[0])
	note("narrow", Wide{}, t)
	var products [Width]Wide
	k.Gram(&products, p, y)
	var m [Width]Row
	for i := range products {
		note("gram", products[i])
		m[i] = block()[0]
	}
	k.Mix(t, p, &m)
	note("mix", Wide{}, t)
	return results
}

func TestVectorKernelsMatchThePortableOnes(t *testing.T) {
	if len(Available) == 1 {
		t.Skip("this processor has only the portable kernels")
	}
	rapid.Check(t, func(t *rapid.T) {
		seed, n := rapid.Uint64().Draw(t, "seed"), rapid.IntRange(1, 2*chunk+3).Draw(t, "rows")
		want := outcome(&portable, seed, n)
		for _, k := range Available[1:] {
			for name, got := range outcome(k, seed, n) {
				for i, x := range want[name] {
					if !(math.Abs(got[i]-x) <= 2e-5*(1+math.Abs(x))) {
						t.Fatalf("%s %s: value %d is %v, want %v", k.Name, name, i, got[i], x)
					}
				}
			}
		}
	})
}
