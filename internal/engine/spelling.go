package engine

import (
	"log/slog"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/fairsync/fairsync/graph"
)

// spelling warns of events that name a known group or node in another way, and so make a second one.
type spelling struct {
	groups   map[string]string // by their plainest form
	reviewed int
	warned   bool // of ids, which may be many
}

func (s *spelling) reviewGroups(g *graph.View, log *slog.Logger) {
	if s.groups == nil {
		s.groups = map[string]string{}
	}
	for ; s.reviewed < g.Groups(); s.reviewed++ {
		name := g.GroupName(graph.Group(s.reviewed))
		plain := strings.ToLower(strings.Trim(norm.NFKC.String(name), " \t."))
		if other, twice := s.groups[plain]; twice {
			log.Warn("an event's group differs from another only in case or in how it is typed, and is kept apart", "groups", []string{other, name})
		}
		s.groups[plain] = name
	}
}

func (s *spelling) review(g *graph.View, changes []graph.Change, log *slog.Logger) {
	s.reviewGroups(g, log)
	for _, change := range changes {
		if s.warned || change.Kind != graph.NodeAdded || !g.Has(change.Source) {
			continue
		}
		id := g.ID(change.Source)
		for _, other := range [...]string{norm.NFC.String(id), norm.NFD.String(id), strings.TrimSpace(id)} {
			if other == id {
				continue
			}
			if _, s.warned = g.Find(other); s.warned {
				log.Warn("some events' ids look like known ones but are written with other characters, and are kept apart", "id", id)
				break
			}
		}
	}
}
