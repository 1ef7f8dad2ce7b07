//go:build linux

package main

import (
	"context"
	"os"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/fairsync/fairsync/connector/kafka"
	"github.com/fairsync/fairsync/connector/native"
	"github.com/fairsync/fairsync/incremental/forest"
	"github.com/fairsync/fairsync/internal/benchtest"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/memory"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/servicetest"
)

const (
	benchNodes   = 1_000_000
	benchSeconds = 20
	partEvents   = 5000 // sent at a time
)

// load is one way to run the large graph.
type load struct {
	name     string
	directed bool
	metrics  []string
	rate     int // events a second
}

func eachLoad(b *testing.B, run func(*testing.B, load)) {
	for _, l := range []load{
		{"pagerank-directed", true, []string{"pagerank"}, 100_000},
		{"pagerank-undirected", false, []string{"pagerank"}, 100_000},
		{"trackers-directed", true, []string{"pagerank", "forest", "betweenness"}, 50_000},
	} {
		b.Run(l.name, func(b *testing.B) { run(b, l) })
	}
}

// traffic is a community's events, ready to be sent to a new topic.
type traffic struct {
	*kafka.Client
	topic   string
	records []kafka.Record
}

func newTraffic(b *testing.B, community *generate.Community, events int) traffic {
	k := servicetest.OpenKafka(b)
	topic := k.Topic(4)
	client, err := kafka.Connect(b.Context(), kafka.Config{Brokers: k.Brokers}, servicetest.Quiet)
	if err != nil {
		b.Fatal(err)
	}
	t := traffic{Client: client, topic: topic}
	for e := range community.Events(events) {
		t.records = append(t.records, kafka.Record{Key: native.Key(e), Value: native.Encode(e)})
	}
	return t
}

// send calls sent after each part. With a rate of 0 it sends as fast as it can.
func (t traffic) send(b *testing.B, rate int, sent func()) {
	start, count := time.Now(), 0
	for part := range slices.Chunk(t.records, partEvents) {
		if rate > 0 {
			time.Sleep(time.Until(start.Add(time.Duration(count) * time.Second / time.Duration(rate))))
		}
		if err := t.Send(b.Context(), t.topic, part); err != nil {
			b.Error(err)
			return
		}
		count += len(part)
		sent()
	}
}

func follow(ctx context.Context, b *testing.B, t traffic, e *engine.Engine, once bool) {
	stream, err := t.Stream(ctx, []string{t.topic}, native.Decode)
	if err == nil {
		err = e.Follow(ctx, stream, once)
	}
	if err != nil && ctx.Err() == nil {
		b.Error(err)
	}
}

func benchEngine(b *testing.B, l load) (*engine.Engine, traffic) {
	debug.SetGCPercent(memory.GCPercent)
	community := generate.New(generate.Default(benchNodes))
	settings := metrics.Settings{Names: l.metrics, Live: true, Forest: forest.Options{Forests: 32}}
	e, err := engine.New(community.Graph(l.directed), engine.Options{Metrics: settings, Log: servicetest.Quiet})
	if err != nil {
		b.Fatal(err)
	}
	return e, newTraffic(b, community, benchSeconds*l.rate)
}

// Run these with -benchtime 1x.
func BenchmarkBacklog(b *testing.B) {
	eachLoad(b, func(b *testing.B, l load) {
		e, t := benchEngine(b, l)
		t.send(b, 0, func() {})
		for b.Loop() {
			follow(b.Context(), b, t, e, true)
		}
		b.ReportMetric(float64(e.Progress().Counts.Applied)/b.Elapsed().Seconds(), "events/s")
	})
}

// A view's age is the time from the acknowledgement of the first event that it
// lacks until the next view's figures are ready. The producer and the broker share the cores.
func BenchmarkFreshness(b *testing.B) {
	eachLoad(b, func(b *testing.B, l load) {
		e, t := benchEngine(b, l)
		ctx, stop := context.WithCancel(b.Context())
		var running sync.WaitGroup
		defer running.Wait()
		defer stop()
		var mu sync.Mutex
		var acknowledged []time.Time
		var ages []time.Duration
		for b.Loop() {
			running.Go(func() { follow(ctx, b, t, e, false) })
			running.Go(func() {
				t.send(b, l.rate, func() {
					mu.Lock()
					defer mu.Unlock()
					acknowledged = append(acknowledged, time.Now())
				})
			})
			for applied := int64(0); applied < int64(len(t.records)) && !b.Failed(); time.Sleep(250 * time.Millisecond) {
				view := e.View()
				for _, reading := range view.Metrics {
					reading.Summary()
				}
				mu.Lock()
				if part := int(applied / partEvents); part < len(acknowledged) {
					ages = append(ages, time.Since(acknowledged[part]))
				}
				mu.Unlock()
				applied = view.Counts.Applied
			}
		}
		slices.Sort(ages)
		b.ReportMetric(float64(len(t.records))/acknowledged[len(acknowledged)-1].Sub(acknowledged[0]).Seconds(), "events/s")
		b.ReportMetric(ages[len(ages)/2].Seconds(), "s-median-age")
		b.ReportMetric(ages[len(ages)-1].Seconds(), "s-worst-age")
	})
}

// The real binary loads, follows, saves its state and publishes under the offered rate.
func BenchmarkMemory(b *testing.B) {
	eachLoad(b, func(b *testing.B, l load) {
		community, dir := generate.New(generate.Default(benchNodes)), b.TempDir()
		if _, err := community.Write(b.Context(), dir, 0, false); err != nil {
			b.Fatal(err)
		}
		t := newTraffic(b, community, benchSeconds*l.rate)
		for b.Loop() {
			p := start(b, dir, "run", "--edges", "edges.csv", "--nodes", "nodes.csv", "--directed="+strconv.FormatBool(l.directed), "--metrics", strings.Join(l.metrics, ","),
				"--kafka-topic", t.topic, "--feed-topic", servicetest.OpenKafka(b).Topic(1), "--interval", "10s", "--state", "state", "--save-interval", "10s")
			servicetest.Eventually(b, "it has started", func() bool {
				_, err := os.Stat(dir + "/state/snapshot")
				return err == nil
			})
			t.send(b, l.rate, func() {})
			b.ReportMetric(benchtest.PeakMB(b, p.Process.Pid), "MB-peak")
			_ = p.Process.Signal(syscall.SIGTERM)
			p.succeed(b)
		}
	})
}
