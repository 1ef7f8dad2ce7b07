package stationary

import (
	"math"

	"github.com/fairsync/fairsync/graph"
)

// Share returns a group's PageRank and a bound on its error, and keeps the
// group's reach from now on. It is far more accurate than either vector: reach
// says where PageRank's residual will end up, so only the product of their
// errors is left. It takes time linear in the number of nodes.
func (t *Tracker) Share(group graph.Group) (share, bound float64) {
	if t.sys.g.Nodes() == 0 {
		return 0, 0
	}
	t.KeepGroup(group)
	inside, all, doubt := t.visits(t.rank, group)
	share = inside / all
	return share, doubt*(1+share)/(all-doubt) + t.rank.rounding()
}

// PersonalShare is Share for the personalised vector of the node with an id,
// which it keeps from now on. Both results are 0 if there is no such node.
func (t *Tracker) PersonalShare(id string, group graph.Group) (share, bound float64) {
	t.KeepSource(id)
	v, restart := t.sources[id], t.sys.restart
	if v.source == graph.NoNode {
		return 0, 0
	}
	global, globalBound := t.Share(group)
	inside, all, doubt := t.visits(v, group)
	return restart*inside + (1-restart*all)*global, 2*restart*doubt + globalBound + v.rounding()
}

// visits returns how often a forward vector's walks visit a group and any node,
// and a bound on the error of each.
func (t *Tracker) visits(v *vector, group graph.Group) (inside, all, doubt float64) {
	reach, norm := t.groups[group], 0.0
	for u, r := range v.residual {
		settled := v.estimate[u] * v.scale[u]
		if v.g.Group(graph.Node(u)) == group {
			inside += settled
		}
		inside += r * reach.value(u)
		all += settled + r*t.survival.value(u)
		norm += math.Abs(r)
	}
	return inside, all, norm * max(reach.bound(), t.survival.bound()) / v.restart
}
