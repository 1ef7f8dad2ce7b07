package people

import (
	"fmt"
	"math"
	"slices"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/leaders"
)

// These bound the work for one person, so that a hub takes no longer than anyone else.
const (
	mostFriends   = 128
	mostSteps     = 3000
	mostFollowers = 100
	popularCount  = 50
)

// A candidate is someone that a person might plausibly link to.
type candidate struct {
	node graph.Node
	// relevance is Adamic and Adar's: a shared neighbour counts for less the more it has.
	relevance float64
	shared    int
	follower  bool
	near      bool
}

func (c candidate) reason(directed bool) string {
	people := "1 person"
	if c.shared > 1 {
		people = fmt.Sprintf("%d people", c.shared)
	}
	switch {
	case c.follower:
		return "Follows you"
	case c.shared > 0 && directed:
		return "Followed by " + people + " you follow"
	case c.shared > 0:
		return "Linked to " + people + " you know"
	}
	return "Well known here"
}

// spread calls visit for at most some of a list, evenly spaced.
func spread(list []graph.Node, most int, visit func(graph.Node)) {
	for i := range min(len(list), most) {
		visit(list[i*len(list)/min(len(list), most)])
	}
}

// candidates lists friends of friends and followers, and popular people if those are too
// few. Some may be linked already, if u has very many links.
func candidates(g *graph.View, u graph.Node, popular []graph.Node, wanted int) []candidate {
	friends := g.Out(u)
	room := min(32*len(friends), mostSteps)                                                                 // growing would leave much garbage, and collections delay answers
	places, found := make(map[graph.Node]int32, room+min(len(friends), 1024)), make([]candidate, 1, 1+room) // the first takes whoever is linked already
	places[u] = 0
	for _, v := range friends[:min(len(friends), 1024)] {
		places[v] = 0
	}
	meet := func(v graph.Node, relevance float64) *candidate {
		place, known := places[v]
		if !known {
			place, places[v], found = int32(len(found)), int32(len(found)), append(found, candidate{node: v})
		}
		found[place].relevance += relevance
		return &found[place]
	}
	steps, left := mostSteps, min(len(friends), mostFriends)
	spread(friends, mostFriends, func(friend graph.Node) {
		list := g.Out(friend)
		most, weight := steps/left, 1/math.Log(float64(2+len(list)))
		spread(list, most, func(v graph.Node) {
			c := meet(v, weight)
			c.shared, c.near = c.shared+1, true
		})
		steps, left = steps-min(len(list), most), left-1
	})
	if g.Kind().Directed {
		spread(g.In(u), mostFollowers, func(v graph.Node) {
			c := meet(v, 1)
			c.follower, c.near = true, true
		})
	}
	for i := 0; i < len(popular) && len(found) <= 2*wanted; i++ {
		if g.Has(popular[i]) {
			meet(popular[i], 0.01/float64(1+i))
		}
	}
	return slices.Delete(found, 0, 1)
}

func mostPopular(g *graph.View) []graph.Node {
	board := leaders.New[graph.Node](popularCount)
	for u := range g.All() {
		board.Add(u, float64(len(g.In(u))))
	}
	return board.Best()
}
