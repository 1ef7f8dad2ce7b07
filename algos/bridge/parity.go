package bridge

import (
	"math/rand/v2"

	"github.com/fairsync/fairsync/internal/leaders"
)

// escapeGain is how far one more link from a row raises the chance that a stationary walk
// ends at its next step. It falls with each link, so the greedy choice is optimal.
func (p *plan) escapeGain(row int) float64 {
	if p.chain.Dangling(row) {
		return p.stationary[row]
	}
	d := p.chain.Strength(row)
	return p.stationary[row] * p.chain.Inner[row] / (d * (d + 1))
}

// byEscape is the paper's PARITY.
func (p *plan) byEscape() func() bool {
	var queue leaders.Queue[int]
	for _, row := range p.starts {
		queue = append(queue, leaders.Scored[int]{Item: int(row), Score: p.escapeGain(int(row))})
	}
	queue.Init()
	return func() bool {
		for len(queue) > 0 && queue[0].Score > 0 {
			if row := queue[0].Item; p.mayStart(row) && p.link(row, queue[0].Score) {
				queue.Rescore(p.escapeGain(row))
				return true
			}
			queue.Pop()
		}
		return false
	}
}

func (p *plan) atRandom() func() bool {
	random, rows := rand.New(rand.NewPCG(p.in.Seed, 0)), append([]int32{}, p.starts...)
	return func() bool {
		for len(rows) > 0 {
			i := random.IntN(len(rows))
			if row := int(rows[i]); p.mayStart(row) && p.escapeGain(row) > 0 && p.link(row, p.escapeGain(row)) {
				return true
			}
			rows[i], rows = rows[len(rows)-1], rows[:len(rows)-1]
		}
		return false
	}
}
