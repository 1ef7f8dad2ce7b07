package race

import (
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/formats"
	"github.com/fairsync/fairsync/connector/kafka"
	"github.com/fairsync/fairsync/connector/native"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/stationary"
	"github.com/fairsync/fairsync/internal/benchtest"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/graphtest"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/servicetest"
)

// streams says how many of ten events are removals, and whether each has one of the ten largest hubs at an end.
var streams = []struct {
	name     string
	removals int
	hubs     bool
}{{"mixed", 5, false}, {"hub-heavy", 5, true}, {"deletion-heavy", 9, false}}

// Each event is a batch of its own, and is timed until its target's score has been read.
func BenchmarkEvents(b *testing.B) {
	start := load(b).Snapshot()
	hubs := slices.SortedFunc(start.All(), func(u, v graph.Node) int { return len(start.Out(v)) - len(start.Out(u)) })[:10]
	for _, stream := range streams {
		b.Run(stream.name, func(b *testing.B) {
			g, r := start.Fork(), graphtest.Rand(1)
			tracker, err := stationary.New(&g.View, stationary.Options{})
			check(b, err)
			var times []time.Duration
			var changes []graph.Change
			for len(times) < 20_000 {
				u, v, op := graph.Node(r.IntN(g.Slots())), graph.Node(r.IntN(g.Slots())), graph.Add
				if stream.hubs {
					u = hubs[r.IntN(len(hubs))]
				}
				if out := g.Out(u); len(times)%10 < stream.removals && len(out) > 0 {
					v, op = out[r.IntN(len(out))], graph.Remove
				} else if len(times)%10 < stream.removals || u == v || g.HasEdge(u, v) {
					continue
				}
				event, began := graph.Event{Op: op, Source: g.ID(u), Target: g.ID(v)}, time.Now()
				changes, _ = g.Apply(changes[:0], event)
				tracker.Update(changes)
				tracker.Rank(v)
				times = append(times, time.Since(began))
			}
			benchtest.Delays(b, "event", times)
			b.ReportMetric(floats.Distance(tracker.Snapshot().Rank.Values, rank(b, &g.View, 1e-7), 1), "error")
		})
	}
}

// A million events wait in a topic of four partitions.
func BenchmarkIngestion(b *testing.B) {
	g, k := load(b), servicetest.OpenKafka(b)
	next, topic, records := benchtest.Turnover(b, g, 5000), k.Topic(4), make([]kafka.Record, 1_000_000)
	for i := range records {
		e := next()
		records[i] = kafka.Record{Key: native.Key(e), Value: native.Encode(e)}
	}
	client, err := kafka.Connect(b.Context(), kafka.Config{Brokers: k.Brokers}, servicetest.Quiet)
	check(b, err)
	defer client.Close()
	for part := range slices.Chunk(records, 5000) {
		check(b, client.Send(b.Context(), topic, part))
	}
	decode, err := formats.NewDecoder(formats.Options{})
	check(b, err)
	stream, err := client.Stream(b.Context(), []string{topic}, decode)
	check(b, err)
	drain := benchtest.Fastest(3, func() {
		check(b, stream.Read(b.Context(), nil, false, func(connector.Chunk) error { return nil }))
	})
	var follows []time.Duration
	for range 3 {
		e, err := engine.New(g.Snapshot().Fork(), engine.Options{Metrics: metrics.Settings{Live: true}, Log: servicetest.Quiet})
		check(b, err)
		follows = append(follows, benchtest.Fastest(1, func() { check(b, e.Follow(b.Context(), stream, true)) }))
	}
	b.ReportMetric(1000*drain.Seconds(), "drain-ms")
	b.ReportMetric(1000*slices.Min(follows).Seconds(), "ms")
}
