package metrics

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/fairsync/fairsync/algos/access"
	"github.com/fairsync/fairsync/graph"
)

func newAccess(_ *graph.View, s Settings) (Tracker, error) {
	return &refreshed[access.Measurement]{
		measure: func(ctx context.Context, g *graph.View, earlier *access.Measurement) (*access.Measurement, error) {
			return access.Measure(ctx, g, s.Seed, earlier)
		},
		summary: describeAccess, column: "resistance", score: (*access.Measurement).NodeResistance,
	}, nil
}

// Access is the summary of the access metric.
type Access struct {
	Resistance *float64 `json:"resistance"`
	Error      float64  `json:"error"`
	Gap        *float64 `json:"gap"`
	GapError   float64  `json:"gap_error"`
	NodeError  float64  `json:"node_error"`
	// Nodes counts those of the largest component, which alone is measured.
	Nodes  int                    `json:"nodes"`
	Groups map[string]AccessGroup `json:"groups"`
	Age    float64                `json:"age"` // in seconds
	Reason string                 `json:"reason,omitempty"`
}

// AccessGroup is one group's part of Access.
type AccessGroup struct {
	Resistance *float64 `json:"resistance"`
	Error      float64  `json:"error"`
	Outside    int      `json:"outside"`
	Reason     string   `json:"reason,omitempty"`
}

func describeAccess(m *access.Measurement, err error, age time.Duration) Summary {
	a := Access{Groups: map[string]AccessGroup{}, Age: age.Seconds(), Reason: "the graph has no nodes"}
	if err != nil {
		a.Reason = err.Error()
	}
	if err != nil || m.Nodes == 0 {
		return a
	}
	a.Resistance, a.Error, a.NodeError, a.Nodes = &m.Resistance.Value, m.Resistance.Error, m.NodeError, m.Nodes
	a.Reason = "no node of the largest component has a group, so there is no gap"
	for name, group := range m.Groups {
		a.Groups[name] = AccessGroup{Outside: group.Outside, Reason: "no member is in the largest component"}
		if group.Inside > 0 {
			a.Groups[name] = AccessGroup{Resistance: &group.Resistance.Value, Error: group.Resistance.Error, Outside: group.Outside}
			a.Gap, a.GapError, a.Reason = &m.Gap.Value, m.Gap.Error, ""
		}
	}
	return a
}

func withError(value, err float64) string {
	if err == 0 {
		return fmt.Sprintf("%.6g", value)
	}
	digits := max(0, 1-int(math.Floor(math.Log10(err))))
	return fmt.Sprintf("%.*f ± %.*f", digits, value, digits, err)
}

// Table lists each group's resistance, and who is left out.
func (a Access) Table() (string, [][]string) {
	if a.Resistance == nil {
		return "Information access: " + a.Reason, nil
	}
	title := fmt.Sprintf("Information access among %d connected nodes: resistance %s", a.Nodes, withError(*a.Resistance, a.Error))
	if a.Gap != nil {
		title += ", gap " + withError(*a.Gap, a.GapError)
	}
	if title += ageNote(a.Age); len(a.Groups) == 0 {
		return title, nil
	}
	rows := [][]string{{"group", "resistance (lower is better)", "not connected"}}
	for _, name := range slices.Sorted(maps.Keys(a.Groups)) {
		group := a.Groups[name]
		figure := group.Reason
		if group.Resistance != nil {
			figure = withError(*group.Resistance, group.Error)
		}
		rows = append(rows, []string{name, figure, strconv.Itoa(group.Outside)})
	}
	return title, rows
}
