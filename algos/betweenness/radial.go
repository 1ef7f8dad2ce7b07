package betweenness

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/fairsync/fairsync/internal/leaders"
	"github.com/fairsync/fairsync/internal/parallel"
)

// radial is the paper's enhanced greedy. It counts for a node only the pairs within the
// radius of it (equation 6), and for a link only the change at its two ends.
type radial struct {
	*plan
	radius     int
	balls      [][]node // the others within the radius, nearest first
	local      []float64
	candidates []candidate
	filledAt   int // the plan's links when the candidates were chosen
}

type candidate struct {
	link
	impact [2]float64
}

func newRadial(p *plan) *radial {
	n := len(p.links.Of)
	r := &radial{plan: p, radius: p.goal.Radius, balls: make([][]node, n), local: make([]float64, n), filledAt: -1}
	parallel.Each(n, func(u int) { r.measure(node(u)) })
	return r
}

// share is the part of the shortest paths from s to t that pass through u.
func (t *tables) share(source, u, target node) float64 {
	if int(t.distance[u][source])+int(t.distance[u][target]) != int(t.distance[source][target]) {
		return 0
	}
	return t.paths[u][source] * t.paths[u][target] / t.paths[source][target]
}

func (r *radial) measure(u node) {
	ball, from := r.balls[u][:0], r.tables.distance[u]
	for v, d := range from {
		if d > 0 && int(d) <= r.radius {
			ball = append(ball, node(v))
		}
	}
	slices.SortStableFunc(ball, func(v, w node) int { return cmp.Compare(from[v], from[w]) })
	r.balls[u], r.local[u] = ball, 0
	for i, s := range ball {
		for _, t := range ball[:i] {
			r.local[u] += r.tables.share(s, u, t)
		}
	}
}

// impact is how far a link would change its first end's radial betweenness.
func (r *radial) impact(l link) (total float64) {
	tables := r.tables
	for i := -1; i < len(r.balls[l[1]]); i++ {
		t := l[1]
		if i >= 0 {
			t = r.balls[l[1]][i]
		}
		if beyond := tables.distance[l[1]][t]; int(beyond) == r.radius {
			break
		} else if beyond >= tables.distance[l[0]][t] {
			continue
		}
		counted, direct := int(tables.distance[l[0]][t]) <= r.radius, tables.distance[t]
		for _, s := range r.balls[l[0]] {
			length, paths := tables.across(l, s, t)
			if length > int(direct[s]) {
				continue
			}
			old, part := 0.0, 1.0
			if counted {
				old = tables.share(t, l[0], s)
			}
			if length == int(direct[s]) {
				part = paths / (paths + tables.paths[t][s])
			}
			total += part * (1 - old)
		}
	}
	return total
}

func (r *radial) assess(l link) candidate {
	return candidate{l, [2]float64{r.impact(l), r.impact(link{l[1], l[0]})}}
}

// effect returns how far a candidate would lower the radial Gini (equation 8), in logarithmic time.
func effect(s *scores) func(candidate) float64 {
	n, sorted := len(s.rising), make([]float64, len(s.rising))
	for i, u := range s.rising {
		sorted[i] = s.values[u]
	}
	below := floats.CumSum(make([]float64, n+1), append([]float64{0}, sorted...))
	return func(c candidate) float64 {
		a, b := s.values[c.link[0]], s.values[c.link[1]]
		// toOthers sums the distances from x to the values of all other nodes.
		toOthers := func(x float64) float64 {
			i := sort.SearchFloat64s(sorted, x)
			return x*float64(2*i-n) + below[n] - 2*below[i] - math.Abs(x-a) - math.Abs(x-b)
		}
		x, y := a+c.impact[0], b+c.impact[1]
		spread := s.gini*float64(n)*below[n] + toOthers(x) + toOthers(y) + math.Abs(x-y) - toOthers(a) - toOthers(b) - math.Abs(a-b)
		return s.gini - spread/(float64(n)*max(below[n]+c.impact[0]+c.impact[1], leastGain))
	}
}

// fill keeps the μ best links among the nodes that rank low enough.
func (r *radial) fill(ctx context.Context, local *scores) {
	size, gain, nodes := cmp.Or(r.goal.Candidates, 50*min(r.in.Budget, 100_000)), effect(local), r.open(local.modest())
	var parts [16][]leaders.Scored[candidate]
	parallel.Each(len(parts), func(part int) {
		board := leaders.New[candidate](size)
		for i := part; i < len(nodes) && ctx.Err() == nil; i += len(parts) {
			for _, v := range nodes[i+1:] {
				if r.allowed(nodes[i], v) {
					c := r.assess(link{nodes[i], v})
					board.Add(c, gain(c))
				}
			}
		}
		parts[part] = board.Sorted()
	})
	for _, leader := range leaders.Merge(size, parts[:]...) {
		r.candidates = append(r.candidates, leader.Item)
	}
	r.filledAt = len(r.result.Recommendations)
}

func (r *radial) next(ctx context.Context) bool {
	local := newScores(r.scores.rising, slices.Clone(r.local))
	modest, gain := make([]bool, len(r.local)), effect(local)
	for _, u := range local.modest() {
		modest[u] = true
	}
	r.candidates = slices.DeleteFunc(r.candidates, func(c candidate) bool {
		return !modest[c.link[0]] || !modest[c.link[1]] || !r.allowed(c.link[0], c.link[1])
	})
	slices.SortStableFunc(r.candidates, func(a, b candidate) int { return cmp.Compare(gain(b), gain(a)) })
	for ctx.Err() == nil {
		if len(r.candidates) == 0 && r.filledAt < len(r.result.Recommendations) {
			r.fill(ctx, local)
		}
		if len(r.candidates) == 0 {
			break
		}
		best := r.candidates[0].link
		if r.candidates = r.candidates[1:]; r.take(best) {
			r.follow(best)
			return true
		}
	}
	return false
}

// follow recomputes only what a new link is near enough to change.
func (r *radial) follow(l link) {
	from := func(end int, u node) int { return int(r.tables.distance[l[end]][u]) }
	away := func(u node) int { return min(from(0, u), from(1, u)) }
	parallel.Each(len(r.local), func(u int) {
		if away(node(u)) < 2*r.radius {
			r.measure(node(u))
		}
	})
	parallel.Each(len(r.candidates), func(i int) {
		// Either the link is in the ball of an end, or it is on a short path from one ball to the other.
		u, v := r.candidates[i].link[0], r.candidates[i].link[1]
		if min(away(u), away(v)) < r.radius || min(from(0, u)+from(1, v), from(1, u)+from(0, v)) <= 4*r.radius-2 {
			r.candidates[i] = r.assess(link{u, v})
		}
	})
}
