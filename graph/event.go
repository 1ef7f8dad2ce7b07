package graph

import (
	"errors"
	"fmt"
	"unicode/utf8"
)

// Limits on input. The weights keep every sum and ratio far from overflow.
const (
	maxNameBytes = 1024
	maxGroups    = 10_000 // some metrics take time for each
	minWeight    = 1e-30
	maxWeight    = 1e30
)

// Op is what an event does.
type Op uint8

// The operations. Repeating one changes nothing.
const (
	Add        Op = iota + 1 // an edge, and any missing end
	Remove                   // an edge; its ends stay
	SetNode                  // add a node, and perhaps set its group
	RemoveNode               // with all its edges
	Dismiss                  // never recommend this pair
)

var opNames = [...]string{"unknown", "add", "remove", "node", "remove_node", "dismiss"}

// String returns the operation's name in the event format.
func (op Op) String() string {
	if int(op) >= len(opNames) {
		op = 0
	}
	return opNames[op]
}

// OnPair reports whether the operation names two nodes.
func (op Op) OnPair() bool { return op == Add || op == Remove || op == Dismiss }

// An Event asks for one edit, naming nodes by id.
type Event struct {
	Op        Op
	SetsGroup bool   // SetNode replaces the group; otherwise it keeps it
	Versioned bool   // Version is set
	Source    string // the node itself, for SetNode and RemoveNode
	Target    string
	Group     string  // "" is no group
	Weight    float64 // 0 keeps an edge's weight, and gives a new edge 1
	Version   int64
	// Relationship tells apart the parallel relationships that make up one edge, in change
	// capture. Existed says that an Add is about one that may be in the graph already.
	Relationship string
	Existed      bool
}

// Validate returns why an event cannot be applied, or nil. Ids and group names
// are UTF-8 of at most 1,024 bytes, and weights lie between 1e-30 and 1e30. The
// message never quotes an id or a group, so it is safe to log.
func (e *Event) Validate() error {
	switch {
	case e.Op < Add || e.Op > Dismiss:
		return errors.New("no such operation")
	case !e.Op.OnPair():
		if err := checkID("id", e.Source); err != nil {
			return err
		}
		return checkName("group", e.Group)
	}
	if err := checkID("source", e.Source); err != nil {
		return err
	}
	if err := checkID("target", e.Target); err != nil {
		return err
	}
	if e.Weight != 0 {
		if err := CheckWeight(e.Weight); err != nil {
			return err
		}
	}
	return checkName("the relationship's id", e.Relationship)
}

// CheckWeight returns an error unless an edge may have this weight.
func CheckWeight(weight float64) error {
	if weight >= minWeight && weight <= maxWeight {
		return nil
	}
	return fmt.Errorf("weight %v is not a positive number between %v and %v", weight, minWeight, maxWeight)
}

func checkID(field, id string) error {
	if id == "" {
		return errors.New(field + " is missing or empty")
	}
	return checkName(field, id)
}

func checkName(field, name string) error {
	if len(name) > maxNameBytes {
		return fmt.Errorf("%s has %d bytes; the limit is %d", field, len(name), maxNameBytes)
	}
	if !utf8.ValidString(name) {
		return errors.New(field + " is not UTF-8 text")
	}
	return nil
}
