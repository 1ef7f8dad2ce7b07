// Package feed turns each goal's successive sets of recommendations into messages.
package feed

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
)

// Type says what became of a recommendation.
type Type string

// The types of message.
const (
	// Recommended replaces any earlier message with its goal, source and target.
	Recommended Type = "recommended"
	// Withdrawn ends a recommendation that is no longer in its goal's set.
	Withdrawn Type = "withdrawn"
	// Accepted ends one whose edge is now in the graph.
	Accepted Type = "accepted"
)

// A Message is one entry of the feed. It has no group field.
type Message struct {
	// ID is the same when a message is delivered again.
	ID   string    `json:"id"`
	Type Type      `json:"type"`
	Goal string    `json:"goal"`
	Run  string    `json:"run"`
	Time time.Time `json:"time"`
	// Epoch is lower than an earlier message's of the goal only if a stalled instance sent this one late.
	Epoch int64 `json:"epoch,omitempty"`
	// Personal says that it was made for its source alone, and is no part of the goal's set.
	Personal bool `json:"personal,omitempty"`
	// Reason, of a personal one, can be shown to the person.
	Reason string `json:"reason,omitempty"`
	algos.Recommendation
}

// NewMessage makes a message of a run.
func NewMessage(p connector.Publication, kind Type, r algos.Recommendation) Message {
	run := cmp.Or(p.Origin, p.Run)
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q %q", p.Goal, run, kind, r.Source, r.Target))
	return Message{ID: hex.EncodeToString(sum[:16]), Type: kind, Goal: p.Goal, Run: run, Time: p.Time, Epoch: p.Epoch, Recommendation: r}
}

// A Log is where messages go.
type Log interface {
	Send(context.Context, []Message) error
	// Tail passes on each message that the log has gained since its last call, whoever sent it.
	// It returns false if the log cannot be read.
	Tail(context.Context, func(Message)) (bool, error)
}

type key struct{ source, target string }

// A Feed is a connector.Sink. It sends whatever a reader of the log needs to arrive at a
// set, so it mends the effect of a crash or a stalled writer, and an unchanged set sends nothing.
type Feed struct {
	Log
	mu   sync.Mutex
	open map[string]map[key]Message // by goal; announced and not ended
}

// New returns a feed on a log.
func New(log Log) *Feed { return &Feed{Log: log, open: map[string]map[key]Message{}} }

func (f *Feed) note(m Message) {
	switch k := (key{m.Source, m.Target}); {
	case m.Personal:
	case m.Type != Recommended:
		delete(f.open[m.Goal], k)
	case f.open[m.Goal] == nil:
		f.open[m.Goal] = map[key]Message{k: m}
	default:
		f.open[m.Goal][k] = m
	}
}

// Recall returns the set that a reader of the log has.
func (f *Feed) Recall(ctx context.Context, goal string) (*connector.Publication, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if _, err := f.Tail(ctx, f.note); err != nil || len(f.open[goal]) == 0 {
		return nil, err
	}
	p := &connector.Publication{Goal: goal}
	for _, m := range slices.SortedFunc(maps.Values(f.open[goal]), byRank) {
		p.Run, p.Time, p.Result.Recommendations = m.Run, m.Time, append(p.Result.Recommendations, m.Recommendation)
	}
	return p, nil
}

// Publish ends the goal's recommendations that the set lacks, and announces those that a reader would lack.
func (f *Feed) Publish(ctx context.Context, p connector.Publication) (int, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	readable, err := f.Tail(ctx, f.note)
	if err != nil {
		return 0, err
	}
	ended := maps.Clone(f.open[p.Goal])
	var announced, messages []Message
	for _, r := range p.Result.Recommendations {
		m, k := NewMessage(p, Recommended, r), key{r.Source, r.Target}
		if old := ended[k]; old.Recommendation != r || old.Run != m.Run {
			announced = append(announced, m)
		}
		delete(ended, k)
	}
	for _, old := range slices.SortedFunc(maps.Values(ended), byRank) {
		messages = append(messages, NewMessage(p, Fate(p.Graph, old.Recommendation), old.Recommendation))
	}
	if messages = append(messages, announced...); len(messages) == 0 {
		return 0, nil
	}
	err = f.Send(ctx, messages)
	for i := 0; i < len(messages) && err == nil && !readable; i++ {
		f.note(messages[i])
	}
	return 0, err
}

func byRank(a, b Message) int {
	return cmp.Or(cmp.Compare(a.Rank, b.Rank), cmp.Compare(a.Source, b.Source), cmp.Compare(a.Target, b.Target))
}

// Fate says how a recommendation that has left its set has ended.
func Fate(g *graph.View, r algos.Recommendation) Type {
	if g.EdgeWeight(r.Source, r.Target) > 0 {
		return Accepted
	}
	return Withdrawn
}
