package metrics

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/fairsync/fairsync/algos/bridge"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/within"
)

// bridges measures hitting times in the background. It keeps the subgraphs' stationary
// vectors only for a goal, since nothing else needs them current.
type bridges struct {
	Tracker
	vectors *within.Tracker
}

func newBridge(g *graph.View, s Settings) (Tracker, error) {
	times := &refreshed[bridge.Measurement]{
		measure: bridge.Measure, summary: describeBridge, column: "hitting_time", score: (*bridge.Measurement).HittingTime,
	}
	if !slices.Contains(s.Goals, "bridge") {
		return times, nil
	}
	return bridges{times, within.New(g)}, nil
}

func (b bridges) Update(changes []graph.Change) {
	b.Tracker.Update(changes)
	b.vectors.Update(changes)
}

func (b bridges) Read(g *graph.View) Reading {
	reading := b.Tracker.Read(g)
	reading.Kept = b.vectors.Snapshot()
	return reading
}

// Bridge is the summary of the bridge metric.
type Bridge struct {
	Groups map[string]BridgeGroup `json:"groups"`
	Age    float64                `json:"age"` // in seconds
	Reason string                 `json:"reason,omitempty"`
}

// BridgeGroup is one group's part of Bridge.
type BridgeGroup struct {
	Stationary *float64 `json:"stationary"`
	Mean       *float64 `json:"mean"`
	Max        *float64 `json:"max"`
	// Nodes counts those of the group's largest component, where walks start.
	Nodes  int    `json:"nodes"`
	Reason string `json:"reason,omitempty"`
}

func describeBridge(m *bridge.Measurement, err error, age time.Duration) Summary {
	b := Bridge{Groups: map[string]BridgeGroup{}, Age: age.Seconds(), Reason: "no node has a group"}
	if err != nil {
		b.Reason = err.Error()
		return b
	}
	for name, group := range m.Groups {
		entry := BridgeGroup{Nodes: group.Nodes, Reason: group.Reason}
		if group.Reason == "" {
			entry.Stationary, entry.Mean, entry.Max = &group.Stationary, &group.Mean, &group.Max
		}
		b.Groups[name], b.Reason = entry, ""
	}
	return b
}

// Table lists the steps that a walk takes to leave each group.
func (b Bridge) Table() (string, [][]string) {
	if b.Reason != "" {
		return "Steps to leave a group: " + b.Reason, nil
	}
	rows := [][]string{{"group", "starts", "stationary", "mean", "max"}}
	for _, name := range slices.Sorted(maps.Keys(b.Groups)) {
		group := b.Groups[name]
		figures := []string{"-", "-", group.Reason}
		if group.Reason == "" {
			figures = []string{fmt.Sprintf("%.6g", *group.Stationary), fmt.Sprintf("%.6g", *group.Mean), fmt.Sprintf("%.6g", *group.Max)}
		}
		rows = append(rows, append([]string{name, strconv.Itoa(group.Nodes)}, figures...))
	}
	return "Steps that a random walk takes to leave each group" + ageNote(b.Age), rows
}
