//go:build faults

package faults

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/fairsync/fairsync/connector/kafka"
	"github.com/fairsync/fairsync/graph"
)

type pair = [2]string

// A model makes events, and follows them with maps alone. A third of its edges have versions
// and go to any partition. Visitors come and go, each with all its events under one key.
type model struct {
	random    *rand.Rand
	people    int
	groups    map[string]string
	edges     map[pair]bool
	list      []pair // the edges among people, to draw from
	visitors  map[string][]pair
	dismissed map[pair]bool
	made      int
	malformed int
}

func newModel(people int, seed uint64) *model {
	m := &model{
		random: rand.New(rand.NewPCG(seed, 0)), people: people,
		groups: map[string]string{}, edges: map[pair]bool{}, visitors: map[string][]pair{}, dismissed: map[pair]bool{},
	}
	for i := range people {
		m.groups[strconv.Itoa(i)] = m.group()
	}
	for len(m.list) < 5*people {
		m.link()
	}
	return m
}

func (m *model) group() string  { return []string{"a", "a", "b"}[m.random.IntN(3)] }
func (m *model) person() string { return strconv.Itoa(m.random.IntN(1 + m.random.IntN(m.people))) }

func (m *model) link() pair {
	for {
		if p := (pair{strconv.Itoa(m.random.IntN(m.people)), m.person()}); p[0] != p[1] && !m.edges[p] {
			m.edges[p], m.list = true, append(m.list, p)
			return p
		}
	}
}

func record(key, format string, arguments ...any) kafka.Record {
	return kafka.Record{Key: []byte(key), Value: fmt.Appendf(nil, format, arguments...)}
}

func (m *model) edgeRecord(op string, p pair) kafka.Record {
	if (p[0][len(p[0])-1]+p[1][len(p[1])-1])%3 == 0 {
		return record(strconv.Itoa(m.made), `{"op":%q,"source":%s,"target":%s,"version":%d}`, op, p[0], p[1], m.made)
	}
	return record(p[0]+" "+p[1], `{"op":%q,"source":%q,"target":%q}`, op, p[0], p[1])
}

func (m *model) next() kafka.Record {
	m.made++
	switch kind := m.random.IntN(10_000); {
	case kind < 5:
		m.malformed++
		return record(strconv.Itoa(m.made), `{"op":"hug","number":%d}`, m.made)
	case kind < 6:
		p := pair{m.person(), m.person()}
		m.dismissed[p] = true
		return record(p[0], `{"op":"dismiss","source":%q,"target":%q}`, p[0], p[1])
	case kind < 200:
		id := m.person()
		m.groups[id] = m.group()
		return record(id, `{"op":"node","id":%q,"group":%q}`, id, m.groups[id])
	case kind < 600:
		return m.visit("v" + strconv.Itoa(m.random.IntN(m.people/10)))
	case len(m.list) < 5*m.people:
		return m.edgeRecord("add", m.link())
	}
	i := len(m.list) - 1 - m.random.IntN(1+m.random.IntN(len(m.list))) // often a recent one, whose add may be overtaken
	p := m.list[i]
	m.list[i], m.list = m.list[len(m.list)-1], m.list[:len(m.list)-1]
	delete(m.edges, p)
	return m.edgeRecord("remove", p)
}

func (m *model) visit(id string) kafka.Record {
	if len(m.visitors[id]) < 3 {
		p := pair{id, m.person()}
		m.groups[id], m.edges[p], m.visitors[id] = "", true, append(m.visitors[id], p)
		return record(id, `{"op":"add","source":%q,"target":%q}`, id, p[1])
	}
	for _, p := range m.visitors[id] {
		delete(m.edges, p)
	}
	delete(m.visitors, id)
	delete(m.groups, id)
	return record(id, `{"op":"remove_node","id":%q}`, id)
}

func (m *model) graph() *graph.Graph {
	b := graph.NewBuilder(graph.Kind{Directed: true})
	for _, id := range slices.Sorted(maps.Keys(m.groups)) {
		_ = b.Node(id, m.groups[id])
	}
	for p := range m.edges {
		_ = b.Edge(p[0], p[1], 1)
	}
	return b.Graph()
}
