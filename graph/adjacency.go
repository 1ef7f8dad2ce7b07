package graph

import "slices"

// hubDegree is the length above which a list is indexed instead of scanned.
const hubDegree = 256

// adjacency holds each node's neighbours in one direction.
//
// A list that a snapshot can see is only ever appended to, which the snapshot's
// shorter slice hides. Any other edit first copies it, once per snapshot.
type adjacency struct {
	weighted bool
	lists    paged[[]Node]
	weights  paged[[]float64]

	// The rest belongs to the writer.
	epoch    uint32   // rises with each snapshot
	copiedAt []uint32 // a list is private while this equals epoch
	forked   bool     // spare capacity of lists that are not private is another writer's
	hubs     map[Node]map[Node]int32
}

func (a *adjacency) grow(n int) {
	a.lists.grow(n)
	if a.weighted {
		a.weights.grow(n)
	}
	for len(a.copiedAt) < n {
		a.copiedAt = append(a.copiedAt, a.epoch)
	}
}

// position returns where v is in u's list, or -1. Only the writer may call it.
func (a *adjacency) position(u, v Node) int {
	list := a.lists.at(int(u))
	if len(list) <= hubDegree {
		return slices.Index(list, v)
	}
	if i, ok := a.index(u)[v]; ok {
		return int(i)
	}
	return -1
}

// index returns the positions of a hub's neighbours, building them if need be.
func (a *adjacency) index(u Node) map[Node]int32 {
	index := a.hubs[u]
	if index == nil {
		list := a.lists.at(int(u))
		index = make(map[Node]int32, len(list))
		for i, v := range list {
			index[v] = int32(i)
		}
		if a.hubs == nil {
			a.hubs = map[Node]map[Node]int32{}
		}
		a.hubs[u] = index
	}
	return index
}

// indexed returns u's index if it has one. An index outlives hubDegree down to
// half of it, so that a list on the boundary is not indexed again and again.
func (a *adjacency) indexed(u Node, length int) map[Node]int32 {
	if length < hubDegree/2 {
		return nil
	}
	return a.hubs[u]
}

func (a *adjacency) makePrivate(u Node) {
	if a.copiedAt[u] == a.epoch {
		return
	}
	a.copiedAt[u] = a.epoch
	list := a.lists.edit(int(u))
	*list = slices.Clone(*list)
	if a.weighted {
		weights := a.weights.edit(int(u))
		*weights = slices.Clone(*weights)
	}
}

func (a *adjacency) add(u, v Node, weight float64) {
	if a.forked {
		a.makePrivate(u)
	}
	list := a.lists.edit(int(u))
	if index := a.indexed(u, len(*list)); index != nil {
		index[v] = int32(len(*list))
	}
	*list = append(*list, v)
	if a.weighted {
		weights := a.weights.edit(int(u))
		*weights = append(*weights, weight)
	}
}

// removeAt moves u's last neighbour into position i.
func (a *adjacency) removeAt(u Node, i int) {
	a.makePrivate(u)
	list := a.lists.edit(int(u))
	last := len(*list) - 1
	if index := a.indexed(u, len(*list)); index != nil {
		index[(*list)[last]] = int32(i)
		delete(index, (*list)[i])
		if last < hubDegree/2 {
			delete(a.hubs, u)
		}
	}
	*list = swapRemove(*list, i)
	if a.weighted {
		weights := a.weights.edit(int(u))
		*weights = swapRemove(*weights, i)
	}
}

func swapRemove[T any](list []T, i int) []T {
	last := len(list) - 1
	list[i] = list[last]
	switch {
	case last == 0:
		return nil
	case cap(list) > 4*last+8: // a former hub gives its memory back
		return slices.Clone(list[:last])
	}
	return list[:last]
}

func (a *adjacency) weightAt(u Node, i int) float64 {
	if !a.weighted {
		return 1
	}
	return a.weights.at(int(u))[i]
}

func (a *adjacency) setWeightAt(u Node, i int, weight float64) {
	a.makePrivate(u)
	a.weights.at(int(u))[i] = weight
}

func (a *adjacency) share() *adjacency {
	return &adjacency{weighted: a.weighted, lists: a.lists.share(), weights: a.weights.share()}
}

// fork readies a shared copy of n lists for a writer of its own.
func (a *adjacency) fork(n int) {
	a.epoch, a.copiedAt, a.forked = 1, make([]uint32, n), true
}
