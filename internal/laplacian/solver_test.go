package laplacian

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
	"github.com/fairsync/fairsync/internal/lanes"
	"github.com/fairsync/fairsync/internal/network"
)

func solverOf(g *graph.View) *Solver {
	lists := network.Undirected(g)
	m, _, _ := Arrange(lists, network.Largest(g.Slots(), g.All(), func(u graph.Node) []graph.Node { return lists[u] }))
	return New(m)
}

// noise fills all lanes but the last three: one has a single entry, one is constant, and one is empty.
func noise(block int, b []lanes.Row) {
	r := graphtest.Rand(uint64(block))
	for i := range b {
		for lane := range lanes.Width - 3 {
			b[i][lane] = r.Float32() - 0.5
		}
		b[i][lanes.Width-2] = 3
	}
	b[r.IntN(len(b))][lanes.Width-3] = 1
}

func dense(rows []lanes.Row) *mat.Dense {
	m := mat.NewDense(len(rows), lanes.Width, nil)
	m.Apply(func(i, lane int, _ float64) float64 { return float64(rows[i][lane]) }, m)
	return m
}

func TestMatchesTheDenseInverse(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		shape, n := rapid.SampledFrom(slices.Sorted(maps.Keys(graphtest.Shapes))).Draw(t, "shape"), rapid.IntRange(1, 80).Draw(t, "n")
		s := solverOf(&graphtest.Shape(t, shape, n, 0, rapid.Uint64().Draw(t, "seed")).View)
		s.Kernels, s.stiff = rapid.SampledFrom(lanes.Available).Draw(t, "kernels"), rapid.Bool().Draw(t, "stiff")
		if u, v := rapid.Int32Range(0, int32(n-1)).Draw(t, "u"), int32(n/2); u != v && !slices.Contains(s.Graph.Row(u), v) {
			if s.Link([][2]int32{{u, v}}); !slices.Contains(s.Graph.Row(v), u) {
				t.Fatal("the link is missing")
			}
		}
		system := mat.NewDense(n, n, slices.Repeat([]float64{1 / float64(n)}, n*n))
		for u := range int32(n) {
			for _, v := range s.Graph.Row(u) {
				system.Set(int(u), int(v), 1/float64(n)-1)
				system.Set(int(u), int(u), system.At(int(u), int(u))+1)
			}
		}
		got := make([]*mat.Dense, 3)
		batch := Batch{Blocks: 3, Tolerance: 1e-9, Fill: noise, Take: func(block int, x []lanes.Row) { got[block] = dense(x) }}
		if rapid.Bool().Draw(t, "warm") {
			batch.Guess = func(block int, x []lanes.Row) { noise(block+7, x) }
		}
		if err := s.Solve(t.Context(), batch); err != nil {
			t.Fatal(err)
		}
		for block := range got {
			b, want := make([]lanes.Row, n), new(mat.Dense)
			noise(block, b)
			if err := want.Solve(system, dense(b)); err != nil {
				t.Fatal(err)
			}
			want.Apply(func(_, lane int, x float64) float64 { return x - mat.Sum(dense(b).ColView(lane))/float64(n) }, want)
			if !mat.EqualApprox(got[block], want, 1e-6) {
				t.Fatalf("block %d is\n%v, want\n%v", block, mat.Formatted(got[block]), mat.Formatted(want))
			}
		}
	})
}

// Whole numbers make both b and the answer exact in float32.
func TestRecoversAKnownSolutionOnHardGraphs(t *testing.T) {
	for shape := range graphtest.Shapes {
		s := solverOf(&graphtest.Shape(t, shape, 30_000, 0, 1).View)
		level := func(u int32, lane int) float64 { return float64(int(u) * (lane + 1) % 97) }
		err := s.Solve(t.Context(), Batch{
			Blocks: 1, Tolerance: 1e-11,
			Fill: func(_ int, b []lanes.Row) {
				for u := range int32(len(b)) {
					for _, v := range s.Graph.Row(u) {
						for lane := range b[u] {
							b[u][lane] += float32(level(u, lane) - level(v, lane))
						}
					}
				}
			},
			Take: func(_ int, x []lanes.Row) {
				for u := range int32(len(x)) {
					for lane := range x[u] {
						if got := float64(x[u][lane] - x[0][lane]); !(math.Abs(got-level(u, lane)) < 1e-2) {
							t.Errorf("%s: node %d has %v, want %v", shape, u, got, level(u, lane))
							return
						}
					}
				}
			},
		})
		if err != nil {
			t.Errorf("%s: %v", shape, err)
		}
	}
}

func TestGivesNoResultWithoutConvergence(t *testing.T) {
	s := solverOf(&graphtest.Shape(t, "grid", 400, 0, 1).View)
	batch := Batch{Blocks: 2, Tolerance: 1e-30, Fill: noise, Take: func(int, []lanes.Row) { t.Error("a result was given") }}
	if err := s.Solve(t.Context(), batch); !errors.Is(err, ErrDiverged) {
		t.Errorf("an impossible tolerance gave %v", err)
	}
	batch.Tolerance, batch.Fill = 1e-6, func(_ int, b []lanes.Row) { b[0][0] = float32(math.NaN()) }
	if err := s.Solve(t.Context(), batch); !errors.Is(err, ErrDiverged) {
		t.Errorf("NaN gave %v", err)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if batch.Fill = noise; !errors.Is(s.Solve(ended, batch), context.Canceled) {
		t.Error("the context was ignored")
	}
}
