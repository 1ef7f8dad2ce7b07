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

// cell has its key in halves, so that it takes 12 bytes and not 16.
type cell struct {
	key  key
	node Node // one more than the node, so that the zero cell is empty
}

// A key is a short decimal id itself, which spares two cache misses in comparing
// it, and otherwise a hash with the top bit set.
type key [2]uint32

func (k key) hashed() bool { return k[1]>>31 == 1 }

func keyOf(id string) key {
	// The leading 1 keeps "007" apart from "7".
	x, decimal := uint64(1), len(id) <= 18
	for i := 0; decimal && i < len(id); i++ {
		x, decimal = 10*x+uint64(id[i]-'0'), id[i]-'0' <= 9
	}
	if !decimal {
		x = maphash.String(idSeed, id) | 1<<63
	}
	return key{uint32(x), uint32(x >> 32)}
}

// home is where the search for a key starts. The seed keeps chosen ids from piling up.
func (t *idTable) home(k key) int { return int(maphash.Comparable(idSeed, k) & uint64(t.mask)) }

func (t *idTable) find(id string) (Node, bool) {
	if t.count == 0 {
		return NoNode, false
	}
	k := keyOf(id)
	for i := t.home(k); ; i = (i + 1) & t.mask {
		c := t.cells.at(i)
		if c.node == 0 {
			return NoNode, false
		}
		if c.key == k && (!k.hashed() || t.names.at(int(c.node-1)) == id) {
			return c.node - 1, true
		}
	}
}

// warm reads what finding some ids will read, one step for all of them at a time, so that their cache misses overlap.
func (t *idTable) warm(ids []string) (touched byte) {
	if t.count == 0 {
		return 0
	}
	var places [builderQueue]int
	var names [builderQueue]string
	for i, id := range ids {
		places[i] = t.home(keyOf(id))
	}
	for i := range ids {
		c := t.cells.at(places[i])
		places[i] = int(c.node) * int(c.key[1]>>31)
	}
	for i := range ids {
		names[i] = t.names.at(max(places[i]-1, 0))
	}
	for _, name := range names[:len(ids)] {
		touched += name[0]
	}
	return touched
}

func (t *idTable) insert(id string, u Node) {
	if t.count++; 3*t.count > 2*t.mask {
		t.double()
	}
	t.names.grow(int(u) + 1)
	// The id may be part of a large input buffer, which must not be kept alive.
	*t.names.edit(int(u)) = strings.Clone(id)
	t.place(cell{keyOf(id), u + 1})
}

func (t *idTable) place(c cell) {
	i := t.home(c.key)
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
	hole := t.home(keyOf(t.names.at(int(u))))
	for t.cells.at(hole).node != u+1 {
		hole = (hole + 1) & t.mask
	}
	for i := (hole + 1) & t.mask; t.cells.at(i).node != 0; i = (i + 1) & t.mask {
		if c := t.cells.at(i); (i-t.home(c.key))&t.mask >= (i-hole)&t.mask {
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
