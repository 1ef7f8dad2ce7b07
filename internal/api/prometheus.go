package api

import (
	"context"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// collector reads its values when it is scraped. It describes none beforehand, since groups come and go.
type collector struct{ *Server }

func (s *Server) prometheus() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{s}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

func (collector) Describe(chan<- *prometheus.Desc) {}

type samples chan<- prometheus.Metric

// add takes labels as names and values by turns.
func (out samples) add(kind prometheus.ValueType, name, help string, value float64, labels ...string) {
	var names, values []string
	for i := 0; i < len(labels); i += 2 {
		names, values = append(names, labels[i]), append(values, labels[i+1])
	}
	if m, err := prometheus.NewConstMetric(prometheus.NewDesc("fairsync_"+name, help, names, nil), kind, value, values...); err == nil {
		out <- m
	}
}

const gauge, counter = prometheus.GaugeValue, prometheus.CounterValue

func (c collector) Collect(to chan<- prometheus.Metric) {
	out, b := samples(to), c.backend.Load()
	ready := map[bool]float64{true: 1}[b != nil && b.caughtUp()]
	if out.add(gauge, "ready", "Whether the backlog found at the start has been applied.", ready); b == nil {
		return
	}
	counts, writes := b.Engine.Progress().Counts, b.Publisher.Writes()
	for outcome, count := range map[string]int64{"applied": counts.Applied, "rejected": counts.Rejected, "stale": counts.Stale, "skipped": counts.Skipped} {
		out.add(counter, "events_total", "Events of the stream, by what became of them.", float64(count), "outcome", outcome)
	}
	engineLag, mirrorLag := b.Lag()
	for reader, lag := range map[string]*int64{"graph": engineLag, "mirror": mirrorLag} {
		if lag != nil {
			out.add(gauge, "lag_records", "Records that are in Kafka and have yet to be applied.", float64(*lag), "reader", reader)
		}
	}
	for outcome, count := range map[string]int{"done": writes.Done, "failed": writes.Failed} {
		out.add(counter, "writes_total", "Writes of a goal's set to Neo4j, the feed or the state.", float64(count), "outcome", outcome)
	}
	out.add(counter, "unwritten_total", "Recommendations with a node that Neo4j lacked.", float64(writes.Unwritten))
	if drift := b.Drift(); drift != nil {
		out.add(gauge, "drift", "Nodes and edges that differed from Neo4j at the last reconciliation.", float64(drift.Total()))
	}
	b.collectGoals(out)
	b.collectFigures(out)
}

func (b *Backend) collectGoals(out samples) {
	for _, s := range b.Publisher.Standings() {
		out.add(gauge, "goal_age_seconds", "Time since the goal was last run.", time.Since(s.Time).Seconds(), "goal", s.Goal)
		out.add(gauge, "goal_recommendations", "The size of the goal's set.", float64(len(s.Recommendations)), "goal", s.Goal)
		for fate, count := range map[string]int{"recommended": s.Tally.Recommended, "accepted": s.Tally.Accepted, "withdrawn": s.Tally.Withdrawn} {
			out.add(counter, "recommendations_total", "Recommendations, by what became of them.", float64(count), "goal", s.Goal, "fate", fate)
		}
		for kind, gain := range map[string]float64{"predicted": s.Tally.Predicted, "realised": s.Tally.Realised} {
			out.add(gauge, "accepted_gain", "The summed gain of the accepted recommendations.", gain, "goal", s.Goal, "kind", kind)
		}
	}
}

func (b *Backend) collectFigures(out samples) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	s := b.Observer.Summary(ctx)
	if s == nil {
		return
	}
	out.add(gauge, "nodes", "Nodes of the graph.", float64(s.View.Graph.Nodes()))
	out.add(gauge, "edges", "Edges of the graph.", float64(s.View.Graph.Edges()))
	for name, part := range b.parts(s) {
		out.add(gauge, "figure_age_seconds", "How long ago the figure was current; 0 if it still is.", part.(object)["age"].(float64), "metric", name)
	}
	for _, f := range s.Figures {
		out.add(gauge, "figure", "A metric's value, for a group if it has one.", f.Value, "metric", f.Metric, "group", f.Group)
		out.add(gauge, "figure_error", "The error of that value.", f.Error, "metric", f.Metric, "group", f.Group)
		if f.Fair > 0 {
			out.add(gauge, "figure_fair", "The group's fair share.", f.Fair, "metric", f.Metric, "group", f.Group)
		}
	}
}
