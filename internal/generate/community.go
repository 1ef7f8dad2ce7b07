// Package generate makes seeded test communities and event streams for them.
package generate

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/fairsync/fairsync/graph"
)

// GroupNames are the two groups of a community, the larger first.
var GroupNames = [2]string{"majority", "minority"}

// maxEdges keeps a mistyped size from filling the memory.
const maxEdges = 500_000_000

// Model is preferential attachment with homophily, as in Liu, Zehmakan, Zhou and
// Zhang, "Promoting Fairness in Information Access within Social Networks". A
// newcomer links to j with a chance proportional to h·degree(j) if they share a
// group, and to (1−h)·degree(j) if not.
type Model struct {
	Nodes       int
	Links       int     // made by each newcomer
	Minority    float64 // chance that a newcomer is in the minority (f_a)
	Homophily   float64 // h
	Reciprocity float64 // chance that a link is returned; 0 in the paper
	Seed        uint64
}

// Default returns the paper's parameters, with five links a node.
func Default(nodes int) Model {
	return Model{Nodes: nodes, Links: 5, Minority: 0.3, Homophily: 0.7, Seed: 1}
}

// Check returns why the model cannot be generated, or nil.
func (m Model) Check() error {
	chance := func(p float64) bool { return p >= 0 && p <= 1 }
	switch {
	case m.Links < 1 || m.Links > 1000:
		return errors.New("--links must be between 1 and 1000")
	case m.Nodes <= m.Links:
		return errors.New("--size must be greater than --links")
	case m.Nodes > maxEdges/m.Links:
		return errors.New("--size times --links must be at most 500 million")
	case !chance(m.Minority) || !chance(m.Homophily) || !chance(m.Reciprocity):
		return errors.New("--minority, --homophily and --reciprocity must be between 0 and 1")
	}
	return nil
}

// A Community is a generated graph that can go on changing by the same model.
// Its ids are the numbers from 0.
type Community struct {
	model  Model
	random *rand.Rand
	groups []uint8
	edges  [][2]int32 // newcomer first
	// ends lists each group's nodes once per degree, so a uniform pick is preferential.
	ends [2][]int32
}

// New grows a community. The model must pass Check.
func New(m Model) *Community {
	c := &Community{model: m, random: rand.New(rand.NewPCG(m.Seed, 0))}
	for range m.Nodes {
		c.join()
	}
	return c
}

// join adds a node with its links.
func (c *Community) join() {
	u, group := int32(len(c.groups)), uint8(0)
	if c.random.Float64() < c.model.Minority {
		group = 1
	}
	c.groups = append(c.groups, group)
	var chosen []int32
	// Draws are limited because an early node may have too few others to choose from.
	for draws := 0; len(chosen) < c.model.Links && draws < 50*c.model.Links; draws++ {
		if v, ok := c.attract(u); ok && !slices.Contains(chosen, v) {
			chosen = append(chosen, v)
		}
	}
	for _, v := range chosen {
		c.edges = append(c.edges, [2]int32{u, v})
		if c.model.Reciprocity > 0 && c.random.Float64() < c.model.Reciprocity {
			c.edges = append(c.edges, [2]int32{v, u})
		}
		c.ends[c.groups[v]] = append(c.ends[c.groups[v]], v)
	}
	// A founder with no links counts once, or nobody could ever choose it.
	for range max(1, len(chosen)) {
		c.ends[group] = append(c.ends[group], u)
	}
}

// attract draws a node for u to link to.
func (c *Community) attract(u int32) (int32, bool) {
	own, other := c.ends[c.groups[u]], c.ends[1-c.groups[u]]
	near, far := c.model.Homophily*float64(len(own)), (1-c.model.Homophily)*float64(len(other))
	if near+far == 0 {
		return 0, false
	}
	if c.random.Float64()*(near+far) >= near {
		own = other
	}
	v := own[c.random.IntN(len(own))]
	return v, v != u
}

func id(u int32) string { return strconv.Itoa(int(u)) }

// Nodes yields each id with its group.
func (c *Community) Nodes(yield func(id, group string) bool) {
	for u, group := range c.groups {
		if !yield(id(int32(u)), GroupNames[group]) {
			return
		}
	}
}

// Edges yields each source with its target.
func (c *Community) Edges(yield func(source, target string) bool) {
	for _, edge := range c.edges {
		if !yield(id(edge[0]), id(edge[1])) {
			return
		}
	}
}

// Graph builds the community as a graph.
func (c *Community) Graph(directed bool) *graph.Graph {
	b := graph.NewBuilder(graph.Kind{Directed: directed})
	// Generated ids and groups are always valid.
	for id, group := range c.Nodes {
		_ = b.Node(id, group)
	}
	for source, target := range c.Edges {
		_ = b.Edge(source, target, 1)
	}
	return b.Graph()
}
