package pagerank

import (
	"context"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/incremental/forest"
)

// forestSearch is the paper's FAST and FASTV: σ and η come from spanning forests, and
// τ is left out. The forests are repaired after each edit, where the paper draws anew.
type forestSearch struct {
	forests *forest.Tracker
	source  graph.Node
}

func newForestSearch(p *plan) (s *forestSearch, err error) {
	options, kept := p.Forests, algos.Kept[*forest.Sample](p.in)
	switch options.Restart, options.Seed = p.Restart, p.in.Seed; {
	case options.Size() != 0:
	case kept != nil:
		options.Forests = kept.Forests()
	default: // the paper's number, as far as a gigabyte goes
		options.Forests = min(1000, max(32, 100_000_000/p.g.Slots()))
	}
	s = &forestSearch{}
	s.source, _ = p.g.Find(p.Source)
	s.forests, err = forest.Resume(&p.g.View, kept, options)
	return s, err
}

func (s *forestSearch) accept(*round, edit) {}

func (s *forestSearch) search(_ context.Context, known *round, c *choice) {
	estimate, r := s.forests.Estimate([]graph.Group{known.group}, s.source), *known
	if r.mass, r.reach = estimate.Rank, estimate.Reach[r.group]; r.personal {
		r.mass = estimate.Personal
	}
	targets := &byReach{r: &r}
	for source := range r.g.All() {
		for e := range r.openings(source) {
			p, from := r.moved(e)
			for i := 0; ; i++ {
				target, ok := targets.at(i)
				if !ok {
					break
				}
				// In an undirected graph too, only the source's steps are counted.
				if e.target, e.gain = target, r.directedGain(source, p, r.reach[target]-from, 0); e.gain <= c.floor() {
					break
				}
				if c.wants(e.gain) && r.limits.MayLink(r.g, source, target) {
					c.offer(e)
				}
			}
		}
	}
}
