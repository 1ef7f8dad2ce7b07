package access

import (
	"context"
	"math"
	"slices"

	"github.com/fairsync/fairsync/internal/lanes"
	"github.com/fairsync/fairsync/internal/leaders"
)

const (
	mostVertices = 256
	// mostSteps bounds the search for a point's nearest one in the hull.
	mostSteps = 30
)

// hullDimensions is ln n/ε², in whole blocks. The paper's bound has a constant that runs to millions.
func (p *plan) hullDimensions() int {
	return lanes.Width * blocksFor(1+int(math.Log(float64(len(p.nodes)))/(p.goal.Epsilon*p.goal.Epsilon)))
}

// byHull is the paper's FAST. The gradient of a link is the squared distance between
// two points of a sketch, and the farthest pair lies on their convex hull.
func (p *plan) byHull(ctx context.Context, _ int) error {
	k, err := p.newSketch(ctx, p.weights(), slices.Repeat([]float32{1}, p.hullDimensions()/lanes.Width), p.goal.Epsilon/30)
	if err != nil {
		return err
	}
	vertices := p.hull(ctx, k)
	// If no two vertices may be linked, one end can lie anywhere.
	for _, others := range [][]int32{vertices, p.allRows()} {
		var best link
		var a, b []float32
		var farthest float32
		for _, u := range vertices {
			a = k.point(a[:0], u)
			for _, v := range others {
				b = k.point(b[:0], v)
				if distance := subtract(b, b, a); distance > farthest && p.allowed(u, v) {
					best, farthest = link{u, v}, distance
				}
			}
		}
		if farthest > 0 {
			p.take(best[0], best[1])
			break
		}
	}
	return ctx.Err()
}

// subtract sets out = a − b, and returns its squared length.
func subtract(out, a, b []float32) float32 {
	for i := range out {
		out[i] = a[i] - b[i]
	}
	return dot(out, out)
}

// hull returns vertices of the open nodes' points. Together with the centroid, which
// is the origin, they span a hull within ε·diameter of every point.
func (p *plan) hull(ctx context.Context, k *sketch) (vertices []int32) {
	var queue leaders.Queue[int32] // by squared length, which bounds the squared distance to the hull
	var point []float32
	for row := range int32(len(p.nodes)) {
		if point = k.point(point[:0], row); p.open(row) {
			queue = append(queue, leaders.Scored[int32]{Item: row, Score: float64(dot(point, point))})
		}
	}
	queue.Init()
	corners, squaredDiameter := [][]float32{make([]float32, len(point))}, float32(0)
	for len(queue) > 0 && len(vertices) < mostVertices && ctx.Err() == nil {
		near := float32(p.goal.Epsilon*p.goal.Epsilon) * squaredDiameter
		if queue[0].Score <= float64(near) && len(vertices) > 1 {
			break
		}
		point = k.point(point[:0], queue[0].Item)
		outward := escape(point, corners, near)
		if outward == nil && len(vertices) > 1 {
			queue.Pop()
			continue
		}
		// The point that lies furthest that way is a vertex. Only a longer one can beat this.
		vertex, reach, length := queue[0].Item, dot(outward, point), float64(dot(outward, outward))
		for _, other := range queue {
			if other.Score*length > float64(reach*reach) {
				if x := dot(k.point(point[:0], other.Item), outward); x > reach {
					vertex, reach = other.Item, x
				}
			}
		}
		if vertex == queue[0].Item || slices.Contains(vertices, vertex) {
			vertex = queue.Pop()
		}
		if !slices.Contains(vertices, vertex) {
			corner := k.point(nil, vertex)
			for _, other := range corners {
				squaredDiameter = max(squaredDiameter, subtract(point, corner, other))
			}
			vertices, corners = append(vertices, vertex), append(corners, corner)
		}
	}
	return vertices
}

// escape is Gilbert's algorithm. It returns the way from the corners' hull to a point,
// or nil if their squared distance is at most near.
func escape(point []float32, corners [][]float32, near float32) []float32 {
	inside, way, edge := slices.Clone(corners[0]), make([]float32, len(point)), make([]float32, len(point))
	for range mostSteps {
		distance := subtract(way, point, inside)
		if distance <= near {
			return nil
		}
		pivot, reach := corners[0], float32(0)
		for _, corner := range corners {
			if x := dot(corner, way); x > reach {
				pivot, reach = corner, x
			}
		}
		length := subtract(edge, pivot, inside)
		advance := dot(edge, way)
		if gap := distance - advance; advance <= 0 || gap > 0 && gap*gap > near*distance { // a plane lies between them
			break
		}
		for i := range inside {
			inside[i] += min(advance/length, 1) * edge[i]
		}
	}
	return way
}
