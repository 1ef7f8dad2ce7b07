package betweenness

import "github.com/fairsync/fairsync/internal/shortest"

// ruler measures distances from one node, a level at a time. Once a level has many
// edges, it is cheaper to let each unreached node look for one neighbour in it
// (Beamer, Asanović and Patterson's direction-optimising search).
type ruler struct {
	*shortest.Links
	depth        []int32 // apart if not reached
	radius       int32
	front, spare []node
	volume       int // the front's edges
	unseen       int // the nodes and edges beyond it
}

func (r *ruler) start(l *shortest.Links, from node) {
	r.depth = append(r.depth, make([]int32, len(l.Of)-len(r.depth))...)
	for u := range r.depth {
		r.depth[u] = shortest.Apart
	}
	r.Links, r.radius, r.depth[from], r.front = l, 0, 0, append(r.front[:0], from)
	r.volume, r.unseen = len(l.Of[from]), l.Size()-len(l.Of[from])
}

// atLeast returns u's distance, or a bound below it if u has not been reached.
func (r *ruler) atLeast(u node) int64 {
	if len(r.front) == 0 {
		return int64(r.depth[u])
	}
	return int64(min(r.depth[u], r.radius+1))
}

// looksBack reports whether the next level is found from the unreached nodes.
func (r *ruler) looksBack() bool { return r.volume > r.unseen/4+len(r.depth) }

// cost estimates the next level's time in a pair search's steps, which are lighter.
func (r *ruler) cost() int { return 4 * min(r.volume, r.unseen/4+len(r.depth)) }

func (r *ruler) step() {
	depth, next := r.depth, r.spare[:0]
	if r.looksBack() {
		for u, d := range depth {
			for i := 0; d == shortest.Apart && i < len(r.Of[u]); i++ {
				if depth[r.Of[u][i]] == r.radius {
					depth[u], next = r.radius+1, append(next, node(u))
					break
				}
			}
		}
	} else {
		for _, u := range r.front {
			for _, v := range r.Of[u] {
				if depth[v] == shortest.Apart {
					depth[v], next = r.radius+1, append(next, v)
				}
			}
		}
	}
	r.volume = 0
	for _, u := range next {
		r.volume += len(r.Of[u])
	}
	r.front, r.spare, r.radius, r.unseen = next, r.front, r.radius+1, r.unseen-r.volume
}
