package pagerank

import "math"

const (
	// landing is how far past the target the last edit may go.
	landing = 0.005
	// closeEnough is an overshoot that is not worth searching to reduce.
	closeEnough = landing / 50
)

// A choice keeps the best of a round's edits: the one that reaches the target
// most narrowly, and failing that the one that gains most.
type choice struct {
	needed      float64
	under, over edit // the best that falls short, and the least that does not
}

func newChoice(needed float64) *choice {
	return &choice{needed: needed, under: edit{gain: leastGain}, over: edit{gain: math.Inf(1)}}
}

func (c *choice) landed() bool { return c.over.gain <= c.needed+landing }

// floor is the gain that an edit must exceed to be of any interest.
func (c *choice) floor() float64 {
	switch {
	case c.over.gain <= c.needed+closeEnough:
		return math.Inf(1)
	case c.landed():
		return c.needed
	}
	return c.under.gain
}

// wants reports whether an edit with this gain would be kept.
func (c *choice) wants(gain float64) bool { return gain > c.floor() && gain < c.over.gain }

func (c *choice) offer(e edit) {
	switch {
	case !c.wants(e.gain):
	case e.gain < c.needed:
		c.under = e
	default:
		c.over = e
	}
}

// merge takes in what another choice for the same round has kept.
func (c *choice) merge(other *choice) {
	c.offer(other.under)
	c.offer(other.over)
}

func (c *choice) pick() (edit, bool) {
	if !c.landed() && c.under.gain > leastGain {
		return c.under, true
	}
	return c.over, c.nearer(c.over.gain)
}

// nearer reports whether a gain lands on the target or leaves it nearer.
func (c *choice) nearer(gain float64) bool {
	return gain > leastGain && gain-c.needed <= max(landing, c.needed)
}

// confirms reports whether the picked edit is to be kept, now that its true gain
// is known. One that overshoots by surprise is not: another may yet land.
func (c *choice) confirms(picked edit, gain float64) bool {
	return c.nearer(gain) && (gain-c.needed <= landing || picked.gain-c.needed > landing)
}

func (c *choice) whyNone() string {
	if c.under.gain <= leastGain && !math.IsInf(c.over.gain, 1) {
		return "every edit that helps would overshoot the target"
	}
	return "no allowed edit helps"
}
