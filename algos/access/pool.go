package access

import (
	"context"
	"slices"

	"github.com/fairsync/fairsync/internal/leaders"
)

const (
	// A pool of poolSize nodes gives up to poolLinks links, and then another is drawn.
	poolSize, poolLinks = 64, 25
	poolHubs            = 2
	poolClasses         = 128
	// Below cheapWork, a pool is drawn anew as soon as its gains have halved.
	cheapWork = 100_000
	// alike is the squared cosine above which two points share a remote community.
	alike = 0.2
	// spent is how much of a direction is taken to be used up by a node in the pool.
	spent                          = 0.7
	sketchTolerance, poolTolerance = 2e-2, 1e-3
)

// byPool is the method auto. A rough sketch chooses a diverse pool of remote nodes,
// whose columns are solved. Links within the pool then go by their true gain.
func (p *plan) byPool(ctx context.Context, count int) error {
	left := p.in.Budget - len(p.links)
	phases := (left + poolLinks - 1) / poolLinks
	count = min(count, (left+phases-1)/phases)
	weights := p.weights()
	pool, err := p.addToPool(ctx, nil, weights)
	if err == nil && p.objective.gap && len(p.groups) > 1 {
		// Near a gap of 0 the slopes say little, and links that serve all may help most.
		pool, err = p.addToPool(ctx, pool, slices.Repeat([]float64{1}, len(weights)))
	}
	if err != nil {
		return err
	}
	s, err := p.newSpan(ctx, pool, poolClasses, poolTolerance)
	if err != nil {
		return err
	}
	for first := 0.0; len(p.proposed) < count && s.now.total > p.now.total/4; {
		u, v, gain := p.bestLink(s, p.trueGains, p.allowed)
		if first = max(first, gain); u == v || gain < first/2 && p.work() < cheapWork {
			break
		}
		p.take(s.rows[u], s.rows[v])
		s.follow(u, v)
	}
	return nil
}

func (p *plan) addToPool(ctx context.Context, pool []int32, weights []float64) ([]int32, error) {
	k, err := p.newSketch(ctx, weights, signsFor(weights), sketchTolerance)
	if err != nil {
		return nil, err
	}
	for _, u := range p.diverse(k, poolSize) {
		near, _ := p.limits.Near(p.nodes[u]) // with a limit on hops, each needs a partner of its own
		best, most := u, 0.0
		for _, v := range near {
			if effect := k.effect(u, p.rows[v]); effect > most && p.allowed(u, p.rows[v]) {
				best, most = p.rows[v], effect
			}
		}
		pool = append(pool, u, best)
	}
	slices.Sort(pool)
	return slices.Compact(pool), nil
}

// diverse picks the nodes with the best prospects. After each, those like it lose most
// of what they share with it. That changes the sketch.
func (p *plan) diverse(k *sketch, size int) (pool []int32) {
	prospect := func(row int32) float64 {
		var sum float32
		for i, block := range k.blocks {
			sum += k.signs[i] * dot(block[row][:], block[row][:])
		}
		// The divisor is the node's half of 1 + bᵀz.
		return float64(sum) / (0.5 + max(p.diagonal[row], 1/float64(p.degree(row))))
	}
	type entry struct{ row, seen int32 }
	queue := make(leaders.Queue[entry], 0, len(p.nodes))
	for row := int32(len(p.nodes)) - 1; row >= 0; row-- {
		switch {
		case !p.open(row):
		case len(pool) < poolHubs: // a link to a hub helps one end alone
			pool = append(pool, row)
		default:
			queue = append(queue, leaders.Scored[entry]{Item: entry{row: row}, Score: prospect(row)})
		}
	}
	queue.Init()
	var picked [][]float32
	var squares, point []float32
	for len(pool) < size && len(queue) > 0 {
		top := &queue[0].Item
		if point = k.point(point[:0], top.row); int(top.seen) == len(picked) {
			picked, squares, pool = append(picked, slices.Clone(point)), append(squares, dot(point, point)), append(pool, queue.Pop().row)
			continue
		}
		square, score := dot(point, point), queue[0].Score
		for ; int(top.seen) < len(picked); top.seen++ {
			other := picked[top.seen]
			if overlap := dot(point, other); overlap*overlap > alike*square*squares[top.seen] && overlap > 0 {
				for i := range point {
					point[i] -= spent * overlap / squares[top.seen] * other[i]
				}
				for i, block := range k.blocks {
					copy(block[top.row][:], inBlock(point, i))
				}
				square, score = dot(point, point), prospect(top.row)
			}
		}
		queue.Rescore(score)
	}
	return pool
}
