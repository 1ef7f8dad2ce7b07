package pagerank

import "github.com/fairsync/fairsync/graph"

// rowThreshold is the residual for each out-edge that a row leaves unpushed.
const rowThreshold = 1e-3

// row estimates one row of Π by pushing forward a short way. What is left of the
// walk is taken to have mixed, and is spread as PageRank is.
type row struct {
	r       *round
	cells   []struct{ visits, residual float32 }
	touched []graph.Node
	queue   []graph.Node
	mixed   float64
}

func (w *row) walk(r *round, from graph.Node) {
	if w.cells == nil {
		w.cells = make([]struct{ visits, residual float32 }, r.g.Slots())
	}
	for _, u := range w.touched {
		w.cells[u].visits, w.cells[u].residual = 0, 0
	}
	w.r, w.touched, w.queue, w.mixed = r, append(w.touched[:0], from), append(w.queue[:0], from), 1-r.restart
	w.cells[from].visits, w.cells[from].residual = 1, 1
	for head := 0; head < len(w.queue); head++ {
		u := w.queue[head]
		out, amount := r.g.Out(u), float64(w.cells[u].residual)
		if len(out) == 0 || head > 0 && amount <= rowThreshold*float64(len(out)) {
			continue
		}
		w.cells[u].residual, w.mixed = 0, w.mixed-r.restart*r.onward*amount
		weights, perWeight := r.g.OutWeights(u), r.onward*amount/r.g.Strength(u)
		for i, v := range out {
			cell, share := &w.cells[v], float32(perWeight*weightAt(weights, i))
			if cell.visits == 0 {
				w.touched = append(w.touched, v)
			}
			if cell.visits, cell.residual = cell.visits+share, cell.residual+share; cell.residual > rowThreshold {
				w.queue = append(w.queue, v)
			}
		}
	}
}

// at estimates Π[from, u].
func (w *row) at(u graph.Node) float64 {
	return w.r.restart*float64(w.cells[u].visits) + w.mixed*w.r.rank[u]
}
