// Package compare sets a goal's methods side by side, and shows what its links do to the other metrics.
package compare

import (
	"context"
	"fmt"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/metrics"
)

// A Comparison goes with one result.
type Comparison struct {
	Methods []Attempt `json:"methods"`
	Effects []Effect  `json:"effects"`
}

// An Attempt is one method's result. If it has none, Reason says why.
type Attempt struct {
	Method  string   `json:"method"`
	After   *float64 `json:"after"`
	Error   float64  `json:"error"`
	Edits   int      `json:"edits"`
	Seconds float64  `json:"seconds"`
	Reason  string   `json:"reason,omitempty"`
}

// An Effect is one figure without and with the edits, each within Error.
type Effect struct {
	Metric string  `json:"metric"`
	Group  string  `json:"group,omitempty"`
	Before float64 `json:"before"`
	After  float64 `json:"after"`
	Error  float64 `json:"error"`
}

// Run gives each method up to a time.
func Run(ctx context.Context, goal *goals.Goal, in algos.Input, chosen algos.Result, limit time.Duration) (*Comparison, error) {
	c := &Comparison{Effects: []Effect{}}
	for _, method := range goal.Methods() {
		timed, cancel := context.WithTimeout(ctx, limit)
		began := time.Now()
		result, err := goal.RecommendBy(timed, method, in)
		a := Attempt{method, &result.After, result.Error, len(result.Recommendations), time.Since(began).Seconds(), ""}
		if err != nil {
			a = Attempt{Method: method, Seconds: a.Seconds, Reason: err.Error()}
			if timed.Err() != nil {
				a.Reason = fmt.Sprintf("stopped after %v; see --compare-time", limit)
			}
		}
		cancel()
		if c.Methods = append(c.Methods, a); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	if !goal.Links() {
		return c, nil
	}
	return c, c.measure(in.Graph, chosen.Recommendations, goal.Seed)
}

func (c *Comparison) measure(g *graph.View, edits []algos.Recommendation, seed uint64) error {
	var figures [2][]connector.Figure
	for i, edits := range [2][]algos.Recommendation{nil, edits} {
		edited, err := goals.Edited(g, edits)
		if err != nil {
			return err
		}
		e, err := engine.New(edited, engine.Options{Metrics: metrics.Settings{Names: []string{"pagerank", "access", "bridge", "betweenness"}, Tolerance: 1e-8, Seed: seed}})
		if err != nil {
			return err
		}
		figures[i] = metrics.Figures(metrics.Summaries(e.View().Metrics))
	}
	after := map[[2]string]connector.Figure{}
	for _, f := range figures[1] {
		after[[2]string{f.Metric, f.Group}] = f
	}
	for _, f := range figures[0] {
		if now, ok := after[[2]string{f.Metric, f.Group}]; ok {
			c.Effects = append(c.Effects, Effect{f.Metric, f.Group, f.Value, now.Value, max(f.Error, now.Error)})
		}
	}
	return nil
}
