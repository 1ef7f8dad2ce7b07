package report

import (
	"context"
	"encoding/json"
	"io"
	"sync"
	"time"

	"github.com/fairsync/fairsync/connector/feed"
)

// printer is a feed.Log that prints: as JSON, one message a line.
type printer struct {
	sync.Mutex
	w      io.Writer
	format Format
	begun  bool
}

// Feed returns a sink that prints the feed.
func Feed(w io.Writer, format Format) *feed.Feed { return feed.New(&printer{w: w, format: format}) }

func (*printer) Tail(context.Context, func(feed.Message)) (bool, error) { return false, nil }

func (p *printer) Send(_ context.Context, messages []feed.Message) error {
	p.Lock()
	defer p.Unlock()
	rows, gain := [][]string{append([]string{"time", "goal", "type"}, recommendationHeader...)}, brief
	if p.format == CSV {
		if gain = number; p.begun { // one header for the whole output
			rows = nil
		}
	}
	p.begun = true
	for _, m := range messages {
		if p.format != JSON {
			rows = append(rows, append([]string{m.Time.Format(time.RFC3339), m.Goal, string(m.Type)}, recommendationCells(m.Recommendation, gain)...))
		} else if err := json.NewEncoder(p.w).Encode(m); err != nil {
			return err
		}
	}
	if p.format == JSON {
		return nil
	}
	return Rows(p.w, p.format, nil, rows)
}
