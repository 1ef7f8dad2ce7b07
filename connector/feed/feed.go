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
	algos.Recommendation
}

type key struct{ goal, source, target string }

// A Feed is a connector.Sink that sends messages. It is not safe for concurrent use.
type Feed struct {
	send func(context.Context, []Message) error
	open map[key]algos.Recommendation // announced and not ended
}

// New returns a feed that delivers its messages through send.
func New(send func(context.Context, []Message) error) *Feed {
	return &Feed{send: send, open: map[key]algos.Recommendation{}}
}

// Recall takes in a message that was sent earlier, perhaps by another process, so
// that what it recommended is ended in due course.
func (f *Feed) Recall(m Message) {
	if k := (key{m.Goal, m.Source, m.Target}); m.Type == Recommended {
		f.open[k] = m.Recommendation
	} else {
		delete(f.open, k)
	}
}

// Publish ends the goal's recommendations that the new set lacks, and then
// announces the whole of that set.
func (f *Feed) Publish(ctx context.Context, p connector.Publication) (int, error) {
	ended := maps.Clone(f.open)
	maps.DeleteFunc(ended, func(k key, _ algos.Recommendation) bool { return k.goal != p.Goal })
	var announced, messages []Message
	for _, r := range p.Result.Recommendations {
		delete(ended, key{p.Goal, r.Source, r.Target})
		announced = append(announced, newMessage(p, Recommended, r))
	}
	for _, r := range slices.SortedFunc(maps.Values(ended), byRank) {
		messages = append(messages, newMessage(p, fate(p.Graph, r), r))
	}
	messages = append(messages, announced...)
	if err := f.send(ctx, messages); err != nil {
		// Any of these may have got through, and would then need ending later.
		for _, m := range announced {
			f.Recall(m)
		}
		return 0, err
	}
	for _, m := range messages {
		f.Recall(m)
	}
	return 0, nil
}

func byRank(a, b algos.Recommendation) int {
	return cmp.Or(cmp.Compare(a.Rank, b.Rank), cmp.Compare(a.Source, b.Source), cmp.Compare(a.Target, b.Target))
}

func fate(g *graph.View, r algos.Recommendation) Type {
	u, haveSource := g.Find(r.Source)
	if v, haveTarget := g.Find(r.Target); haveSource && haveTarget && g.HasEdge(u, v) {
		return Accepted
	}
	return Withdrawn
}

func newMessage(p connector.Publication, kind Type, r algos.Recommendation) Message {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q %q", p.Goal, p.Run, kind, r.Source, r.Target))
	return Message{ID: hex.EncodeToString(sum[:16]), Type: kind, Goal: p.Goal, Run: p.Run, Time: p.Time, Recommendation: r}
}
