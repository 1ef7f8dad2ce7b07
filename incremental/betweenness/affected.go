package betweenness

import (
	"math/bits"
	"slices"

	"github.com/fairsync/fairsync/internal/parallel"
	"github.com/fairsync/fairsync/internal/shortest"
)

const bucketBits = 9

// sieve has, for each bucket of nodes, a bit for every pair whose shortest paths
// have a node of that bucket. Two rows narrow down who uses an edge.
type sieve [1 << bucketBits][]uint64

func newSieve(pairs int) *sieve {
	s := new(sieve)
	for i := range s {
		s[i] = make([]uint64, (pairs+63)/64)
	}
	return s
}

func (s *sieve) row(u node) []uint64 { return s[uint32(u)*0x9e3779b1>>(32-bucketBits)] }

// enter sets or clears the bits of the pair in a place.
func (s *sieve) enter(place int, p *pair, present bool) {
	mask, value := uint64(1)<<(place%64), uint64(0)
	if present {
		value = mask
	}
	for _, stop := range p.Stops {
		word := &s.row(stop.Node)[place/64]
		*word = *word&^mask | value
	}
}

// markCut marks the pairs whose shortest paths use an edge.
func (s *sampled) markCut(e edit) {
	others := s.sieve.row(e.V)
	for i, word := range s.sieve.row(e.U) {
		for word &= others[i]; word != 0; word &= word - 1 {
			if place := 64*i + bits.TrailingZeros64(word); !s.isStale[place] && uses(&s.pairs[place], e) {
				s.markStale(place)
			}
		}
	}
}

func uses(p *pair, e edit) bool {
	u := slices.IndexFunc(p.Stops, func(s shortest.Stop) bool { return s.Node == e.U })
	v := slices.IndexFunc(p.Stops, func(s shortest.Stop) bool { return s.Node == e.V })
	return u >= 0 && v >= 0 && p.Stops[u].Step != p.Stops[v].Step
}

// markShortened marks the pairs to which a new edge gives a path no longer than
// their last, and returns its steps. It measures outward from the edge only until
// it is cheaper to search the pairs that are still in doubt.
func (s *sampled) markShortened(e edit) (steps int) {
	u, v := &s.rulers[0], &s.rulers[1]
	u.start(s.Links, e.U)
	v.start(s.Links, e.V)
	doubtful := s.doubtful[:0]
	for i := range s.pairs {
		if s.pairs[i].Distance > 0 && !s.isStale[i] {
			doubtful = append(doubtful, int32(i))
		}
	}
	for steps = len(s.Of) / 4; len(u.front)+len(v.front) > 0 && u.cost()+v.cost() < len(doubtful)*s.pairCost; {
		// Sifting is not worth it after levels that cost less than it does.
		for spent := 0; ; {
			spent += u.cost() + v.cost() + 1
			if min(u.cost(), v.cost()) > 100_000 {
				parallel.Each(2, func(side int) { s.rulers[side].step() })
			} else {
				u.step()
				v.step()
			}
			if len(u.front)+len(v.front) == 0 || spent+u.cost()+v.cost() > 16*len(doubtful) {
				steps += spent + len(doubtful)
				break
			}
		}
		doubtful = slices.DeleteFunc(doubtful, func(i int32) bool {
			a, b := s.pairs[i].Ends[0], s.pairs[i].Ends[1]
			return min(u.atLeast(a)+v.atLeast(b), v.atLeast(a)+u.atLeast(b)) >= int64(s.pairs[i].Distance)
		})
	}
	for _, i := range doubtful {
		s.markStale(int(i))
	}
	s.doubtful = doubtful
	return steps + len(doubtful)*s.pairCost
}
