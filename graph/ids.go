package graph

import (
	"hash/maphash"
	"strings"
)

var idSeed = maphash.MakeSeed()

// idTable maps ids to nodes and back. It is a linear-probing table, where a Go
// map would do, because a snapshot has to share it instead of copying it.
type idTable struct {
	names paged[string] // by node; "" marks a vacant slot
	cells paged[cell]
	mask  int
	count int
}

type cell struct {
	hash uint32
	node Node // one more than the node, so that the zero cell is empty
}

func hashID(id string) uint32 { return uint32(maphash.String(idSeed, id)) }

func (t *idTable) find(id string) (Node, bool) {
	if t.count == 0 {
		return NoNode, false
	}
	hash := hashID(id)
	for i := int(hash) & t.mask; ; i = (i + 1) & t.mask {
		c := t.cells.at(i)
		if c.node == 0 {
			return NoNode, false
		}
		if c.hash == hash && t.names.at(int(c.node-1)) == id {
			return c.node - 1, true
		}
	}
}

func (t *idTable) insert(id string, u Node) {
	if t.count++; 2*t.count > t.mask {
		t.double()
	}
	t.names.grow(int(u) + 1)
	// The id may be part of a large input buffer, which must not be kept alive.
	*t.names.edit(int(u)) = strings.Clone(id)
	t.place(cell{hashID(id), u + 1})
}

func (t *idTable) place(c cell) {
	i := int(c.hash) & t.mask
	for t.cells.at(i).node != 0 {
		i = (i + 1) & t.mask
	}
	*t.cells.edit(i) = c
}

func (t *idTable) double() {
	old, size := t.cells, max(pageSize, 2*(t.mask+1))
	t.cells, t.mask = paged[cell]{}, size-1
	t.cells.grow(size)
	for _, page := range old.pages {
		for _, c := range page {
			if c.node != 0 {
				t.place(c)
			}
		}
	}
}

// remove shifts later cells back into the hole, so that churn leaves no tombstones.
func (t *idTable) remove(u Node) {
	hole := int(hashID(t.names.at(int(u)))) & t.mask
	for t.cells.at(hole).node != u+1 {
		hole = (hole + 1) & t.mask
	}
	for i := (hole + 1) & t.mask; t.cells.at(i).node != 0; i = (i + 1) & t.mask {
		if c := t.cells.at(i); (i-int(c.hash))&t.mask >= (i-hole)&t.mask {
			*t.cells.edit(hole), hole = c, i
		}
	}
	*t.cells.edit(hole) = cell{}
	*t.names.edit(int(u)) = ""
	t.count--
}

func (t *idTable) share() idTable {
	return idTable{names: t.names.share(), cells: t.cells.share(), mask: t.mask, count: t.count}
}
