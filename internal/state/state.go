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
}

// Counts tallies a stream's records since its earliest offset.
type Counts struct {
	Applied  int64 `json:"applied"`
	Rejected int64 `json:"rejected"` // malformed
	Stale    int64 `json:"stale"`    // not above their edge's version
}

// A Version is the last one seen for an edge.
type Version struct {
	Source, Target string
	Version        int64
	// Removal counts the edge among the versioned ones removed, from 1; 0 if it exists.
	Removal int64
}
