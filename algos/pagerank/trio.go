package pagerank

import "github.com/fairsync/fairsync/graph"

// An undirected edit changes the steps of its source, its target and the node it
// replaces. These index the three.
const (
	atSource = iota
	atTarget
	atReplaced
)

// member is what an edit's gain needs to know of one node.
type member struct {
	strength, mass, reach float64
	next                  float64 // the mean reach one step on
	rank                  float64
	lone                  bool // it has exactly one edge
}

func (r *round) member(u graph.Node) member {
	return member{r.g.Strength(u), r.mass[u], r.reach[u], r.nextReach(u), r.rank[u], len(r.g.Out(u)) == 1}
}

// trio is an undirected edit with the block of Π on its nodes. When it only adds,
// the replaced node's entries are zero.
type trio struct {
	weight float64
	rewire bool
	nodes  [3]member
	block  [3][3]float64
}

// steps returns D·f, where D is the change to the three rows of P. It takes f at
// the three nodes, the mean of f one step on from each, and the mean over all nodes.
func (t *trio) steps(f, next *[3]float64, mean float64) (d [3]float64) {
	w := t.weight
	d[atTarget] = w / (t.nodes[atTarget].strength + w) * (f[atSource] - next[atTarget])
	if !t.rewire {
		d[atSource] = w / (t.nodes[atSource].strength + w) * (f[atTarget] - next[atSource])
		return d
	}
	d[atSource] = w / t.nodes[atSource].strength * (f[atTarget] - f[atReplaced])
	if left := t.nodes[atReplaced].strength - w; t.nodes[atReplaced].lone || left <= 0 {
		d[atReplaced] = mean - f[atSource] // it is left dangling
	} else {
		d[atReplaced] = w / left * (next[atReplaced] - f[atSource])
	}
	return d
}

// columnSteps is steps for a column of Π, given its three entries and its node's
// PageRank. own is that node's place in the trio, or -1.
func (t *trio) columnSteps(r *round, f [3]float64, own int, rank float64) [3]float64 {
	next, scale := f, 1/r.onward
	if own >= 0 {
		next[own] -= r.restart
	}
	next[0], next[1], next[2] = next[0]*scale, next[1]*scale, next[2]*scale
	return t.steps(&f, &next, rank)
}

// capacitance returns the inverse of α/(1−α)·I − D·Π on the trio. By Woodbury's
// identity, the edit adds Π[:, trio]·capacitance·D·Π to Π.
func (t *trio) capacitance(r *round) (inverse [3][3]float64) {
	var m [3][3]float64
	for b := range 3 {
		d := t.columnSteps(r, [3]float64{t.block[0][b], t.block[1][b], t.block[2][b]}, b, t.nodes[b].rank)
		m[0][b], m[1][b], m[2][b] = -d[0], -d[1], -d[2]
		m[b][b] += r.restart / r.onward
	}
	inverse = [3][3]float64{
		{m[1][1]*m[2][2] - m[1][2]*m[2][1], m[0][2]*m[2][1] - m[0][1]*m[2][2], m[0][1]*m[1][2] - m[0][2]*m[1][1]},
		{m[1][2]*m[2][0] - m[1][0]*m[2][2], m[0][0]*m[2][2] - m[0][2]*m[2][0], m[0][2]*m[1][0] - m[0][0]*m[1][2]},
		{m[1][0]*m[2][1] - m[1][1]*m[2][0], m[0][1]*m[2][0] - m[0][0]*m[2][1], m[0][0]*m[1][1] - m[0][1]*m[1][0]},
	}
	scale := 1 / (m[0][0]*inverse[0][0] + m[0][1]*inverse[1][0] + m[0][2]*inverse[2][0])
	for a := range inverse {
		inverse[a][0], inverse[a][1], inverse[a][2] = inverse[a][0]*scale, inverse[a][1]*scale, inverse[a][2]*scale
	}
	return inverse
}

func times(m *[3][3]float64, x [3]float64) (y [3]float64) {
	for a := range y {
		y[a] = m[a][0]*x[0] + m[a][1]*x[1] + m[a][2]*x[2]
	}
	return y
}

// gain is exact if the block is.
func (t *trio) gain(r *round) float64 {
	n := &t.nodes
	d := t.steps(&[3]float64{n[0].reach, n[1].reach, n[2].reach}, &[3]float64{n[0].next, n[1].next, n[2].next}, r.share)
	if d[0] <= 0 && d[1] <= 0 && d[2] <= 0 {
		return 0 // the gain is these, weighted by the new masses
	}
	capacitance := t.capacitance(r)
	y := times(&capacitance, d)
	return r.unit * (n[0].mass*y[0] + n[1].mass*y[1] + n[2].mass*y[2])
}
