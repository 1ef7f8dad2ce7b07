package generate

import "github.com/fairsync/fairsync/graph"

// The mix of a stream; the remaining steps are new links between members.
const (
	joinChance   = 0.01
	removeChance = 0.45
)

// Events continues the community's life for count events: members link by the
// model's rule, links end at random, and now and then someone joins.
func (c *Community) Events(count int) func(yield func(graph.Event) bool) {
	return func(yield func(graph.Event) bool) {
		var step []graph.Event
		for left := count; left > 0; {
			step = c.step(step[:0], left)
			for _, e := range step {
				if !yield(e) {
					return
				}
			}
			left -= len(step)
		}
	}
}

// step appends the events of one happening, at most room of them.
func (c *Community) step(events []graph.Event, room int) []graph.Event {
	known := len(c.edges)
	switch draw := c.random.Float64(); {
	case draw < joinChance && room > 2*c.model.Links:
		c.join()
		u := len(c.groups) - 1
		events = append(events, graph.Event{Op: graph.SetNode, Source: id(int32(u)), SetsGroup: true, Group: GroupNames[c.groups[u]]})
	case draw < joinChance+removeChance && known > 0:
		i := c.random.IntN(known)
		edge := c.edges[i]
		c.edges[i], c.edges = c.edges[known-1], c.edges[:known-1]
		return append(events, graph.Event{Op: graph.Remove, Source: id(edge[0]), Target: id(edge[1])})
	default:
		u := int32(c.random.IntN(len(c.groups)))
		v, ok := c.attract(u)
		if !ok { // the model offers u nobody, yet the stream must go on
			v = (u + 1) % int32(len(c.groups))
		}
		c.edges = append(c.edges, [2]int32{u, v})
	}
	for _, edge := range c.edges[known:] {
		events = append(events, graph.Event{Op: graph.Add, Source: id(edge[0]), Target: id(edge[1])})
	}
	return events
}
