package api

import (
	"bytes"
	"encoding/json"
	"maps"
	"math"
	"net/http"
	"strings"
	"time"

	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/observe"
	"github.com/fairsync/fairsync/internal/people"
	"github.com/fairsync/fairsync/internal/publish"
	"github.com/fairsync/fairsync/internal/report"
)

type object = map[string]any

func asObject(value any) (o object) {
	text, _ := json.Marshal(value) // a figure that is no number leaves the part empty
	decoder := json.NewDecoder(bytes.NewReader(text))
	if decoder.UseNumber(); decoder.Decode(&o) != nil {
		return object{}
	}
	return o
}

func (b *Backend) caughtUp() bool {
	select {
	case <-b.Engine.CaughtUp():
		return true
	default:
		return false
	}
}

func (b *Backend) ready(*http.Request) (any, error) {
	if !b.caughtUp() {
		return nil, refusal{http.StatusServiceUnavailable, "the backlog is still being applied"}
	}
	return status{"ready"}, nil
}

// withhold takes small groups out of a part, and returns it.
func (b *Backend) withhold(part object) object {
	if groups, ok := part["groups"].(object); ok && b.Observer.MinGroup > 1 {
		g, had := b.Engine.Graph(), len(groups)
		maps.DeleteFunc(groups, func(name string, _ any) bool { return b.Observer.Withheld(g, name) })
		if part["withheld_groups"] = had - len(groups); had > len(groups) && part["gap"] != nil { // it may be a small group's figure
			part["gap"], part["reason"] = nil, "some groups are too small to show"
		}
	}
	return part
}

// parts gives each metric its position, and its age in seconds.
func (b *Backend) parts(s *observe.Summary) object {
	parts, age := object{"graph": asObject(report.Describe(s.View.Graph))}, b.Observer.Age(s.View).Seconds()
	for name, summary := range s.Summaries {
		parts[name] = asObject(summary)
	}
	for _, value := range parts {
		part := b.withhold(value.(object))
		own, _ := part["age"].(json.Number)
		lag, _ := own.Float64() // 0 if it has none
		part["age"], part["position"] = max(age, lag), s.View.Position
	}
	return parts
}

func (b *Backend) report(r *http.Request) (any, error) {
	s := b.Observer.Summary(r.Context())
	if s == nil {
		return nil, r.Context().Err()
	}
	parts := b.parts(s)
	stream := asObject(report.Stream{Counts: s.View.Counts, Position: s.View.Position, Unwritten: b.Publisher.Writes().Unwritten})
	stream["name"], stream["caught_up"], stream["drift"] = b.Stream.Name(), b.caughtUp(), b.Drift()
	stream["lag"], stream["mirror_lag"] = b.Lag()
	standings := []object{}
	for _, standing := range b.Publisher.Standings() {
		standings = append(standings, b.standing(standing))
	}
	figures := []object{}
	for _, f := range s.Figures {
		figure := asObject(f)
		figure["age"] = parts[strings.Replace(f.Metric, "gini", "betweenness", 1)].(object)["age"]
		figures = append(figures, figure)
	}
	parts["figures"] = figures
	parts["stream"], parts["goals"], parts["findings"] = stream, standings, report.Findings(s.Figures)
	return parts, nil
}

func (b *Backend) standing(s publish.Standing) object {
	o := asObject(s)
	if influence, ok := o["influence"].(object); ok {
		b.withhold(influence)
	}
	if o["age"] = time.Since(s.Time).Seconds(); b.Observer.Withheld(b.Engine.Graph(), s.Group) {
		o["before"], o["after"] = nil, nil
		delete(o, "group")
		delete(o, "target")
	}
	return o
}

func (b *Backend) history(*http.Request) (any, error) {
	return object{"moments": b.Observer.History()}, nil
}

func (b *Backend) recommendations(r *http.Request) (any, error) {
	name := r.URL.Query().Get("goal")
	goal, err := b.goal(name, func(g *goals.Goal) bool { return !g.Spare })
	if err != nil {
		return nil, refuse(http.StatusNotFound, "%v", err)
	}
	for _, standing := range b.Publisher.Standings() {
		if standing.Goal == goal.Name {
			return b.standing(standing), nil
		}
	}
	return nil, refusal{http.StatusServiceUnavailable, "the goal has yet to be run"}
}

func (b *Backend) node(r *http.Request) (any, error) {
	name := r.PathValue("id")
	if _, found := b.Engine.Graph().Find(name); !found {
		return nil, people.ErrUnknown
	}
	s := b.Observer.Scores(r.Context())
	if s == nil {
		return nil, r.Context().Err()
	}
	g, scores := s.View.Graph, map[string]*float64{}
	u, found := g.Find(name)
	for _, column := range s.Columns {
		if group, personal := strings.CutPrefix(column.Name, "mass_"); personal && b.Observer.Withheld(g, group) {
			continue
		}
		if scores[column.Name] = nil; found && !math.IsNaN(column.Values[u]) { // a newcomer has none yet
			scores[column.Name] = &column.Values[u]
		}
	}
	return object{"id": name, "scores": scores, "age": b.Observer.Age(s.View).Seconds(), "position": s.View.Position}, nil
}

func (b *Backend) verify(r *http.Request) (any, error) { return b.Verify(r.Context()) }
