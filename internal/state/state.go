// Package state defines what a run must remember, and saves it in a directory.
package state

import (
	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
)

// State is a run at one position. Trackers are not part of it: they are rebuilt.
type State struct {
	Graph     *graph.View // a snapshot
	Source    string      // what the graph was loaded from
	Stream    string
	Position  connector.Position
	Counts    Counts
	Dismissed []algos.Exclusion
	Versions  []Version
	// Repeats has a hash for each parallel edge of the load.
	Repeats []uint64
}

// Counts tallies a stream's records since its earliest offset.
type Counts struct {
	Applied  int64 `json:"applied"`
	Rejected int64 `json:"rejected"` // malformed
	Stale    int64 `json:"stale"`    // not above their edge's version
	Skipped  int64 `json:"skipped"`  // about something other than the graph
}

// A Version is the last one seen for an edge, or with no target for a node.
type Version struct {
	Source, Target string
	Version        int64
	// Removal counts the edge among the versioned ones removed, from 1; 0 if it exists.
	Removal int64
	Bundle  *Bundle // nil unless events have named its relationships
}

// A Bundle is the parallel relationships of one edge.
type Bundle struct {
	// Unnamed counts those that were loaded, and that no event has been about. It is
	// negative while more have been taken for them than there were.
	Unnamed       int
	UnnamedWeight float64 // of each
	Named         []Relationship
}

// A Relationship is one that an event has named.
type Relationship struct {
	ID      string
	Version int64
	Weight  float64
	Alive   bool
	Loaded  bool // it was taken for one of the unnamed
}
