package connector

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
)

const publicationFormat = 1

// ErrFenced is wrapped by the error of a write whose role another process has taken over.
var ErrFenced = errors.New("another process has taken over")

// A Publication is one run of one goal. It replaces that goal's previous set.
type Publication struct {
	Goal     string       `json:"goal"` // the goal's name, which may differ from its kind
	Run      string       `json:"run"`  // unique, and the same when a publication is tried again
	Time     time.Time    `json:"time"`
	Position Position     `json:"position"`
	Graph    *graph.View  `json:"-"` // at least as new as the result
	Result   algos.Result `json:"result"`

	// Origin is the run that announced this set, if an earlier one did.
	Origin string `json:"origin,omitempty"`
	// Since has the time when each recommendation was first made. It may be nil.
	Since []time.Time `json:"since,omitempty"`
	// Epoch rises each time that a cluster gives the goal to an instance. It is 0 outside one.
	Epoch int64 `json:"epoch,omitempty"`
	Tally Tally `json:"tally"`
	// Accepted has those of the last set that are now edges.
	Accepted []algos.Recommendation `json:"-"`
	// Figures are the graph's at about this time.
	Figures []Figure `json:"-"`
	// History is what the publisher needs to go on from here. Sinks only store it.
	History json.RawMessage `json:"history,omitempty"`
}

// A Tally is what has become of a goal's recommendations.
type Tally struct {
	Recommended int `json:"recommended"`
	Accepted    int `json:"accepted"`
	Withdrawn   int `json:"withdrawn"`
	// AcceptanceRate is among those that have ended.
	AcceptanceRate float64 `json:"acceptance_rate"`
	// Predicted sums the announced gains of the accepted ones. Realised sums what they were worth once made.
	Predicted float64 `json:"predicted_gain"`
	Realised  float64 `json:"realised_gain"`
}

// A Figure is one metric's value, for a group or for the whole graph.
type Figure struct {
	Metric string  `json:"metric"`
	Group  string  `json:"group,omitempty"`
	Value  float64 `json:"value"`
	Error  float64 `json:"error"`
	// Fair is the group's share of the nodes, if the value is a share.
	Fair float64 `json:"fair,omitempty"`
}

// Made returns when the recommendation in a place was first made.
func (p *Publication) Made(place int) time.Time {
	if place < len(p.Since) {
		return p.Since[place]
	}
	return p.Time
}

type storedPublication struct {
	Format int `json:"format"`
	Publication
}

// Encode returns the publication as it is stored.
func (p *Publication) Encode() ([]byte, error) {
	return json.Marshal(storedPublication{publicationFormat, *p})
}

// DecodePublication reads what Encode returned, in this release or an earlier one.
func DecodePublication(text []byte) (*Publication, error) {
	var stored storedPublication
	if err := json.Unmarshal(text, &stored); err != nil {
		return nil, fmt.Errorf("a stored set of recommendations is damaged: %w", err)
	} else if stored.Format != publicationFormat {
		return nil, fmt.Errorf("a stored set of recommendations has format %d, from a newer fairsync", stored.Format)
	}
	return &stored.Publication, nil
}

// A Sink is somewhere that recommendations go.
type Sink interface {
	// Publish may be repeated. It returns how many recommendations it left out because
	// it does not know their nodes.
	Publish(context.Context, Publication) (skipped int, err error)
	// Recall returns a goal's last publication as far as the sink knows it, or nil.
	Recall(ctx context.Context, goal string) (*Publication, error)
}
