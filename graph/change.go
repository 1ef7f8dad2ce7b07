package graph

// ChangeKind is the type of a [Change].
type ChangeKind uint8

// The kinds of change. A node is added without edges or a group, and loses them,
// each in a change of its own, before it is removed.
const (
	NodeAdded ChangeKind = iota + 1
	NodeRemoved
	GroupChanged
	EdgeAdded
	EdgeRemoved
	WeightChanged
)

// A Change is one step that an event caused. An undirected edge is one change.
type Change struct {
	Kind            ChangeKind
	Source          Node // the node itself, unless an edge changed
	Target          Node
	OldGroup, Group Group   // of GroupChanged
	Delta           float64 // how much the edge's weight rose; negative if removed
}
