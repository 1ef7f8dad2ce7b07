package seeds

import "math"

// doubt is the chance that one bound on the optimum is wrong. A plan takes at most a hundred.
const doubt = 1e-4

// An objective is Σ n_c·u_c^α over the first parts. With α = 1 and all parts, it is the spread.
type objective struct {
	sizes []float64
	alpha float64
}

func (p *parts) objective(count int, alpha float64) objective {
	o := objective{alpha: alpha}
	for _, members := range p.members[:count] {
		o.sizes = append(o.sizes, float64(len(members)))
	}
	return o
}

// power estimates u^α from the covered ones of some sets. It is the paper's equation 4 in
// closed form, Γ(θ+1−α)·Γ(c+1) / (Γ(c+1−α)·Γ(θ+1)), and is never too low on average.
func (o objective) power(covered, sets int) float64 {
	if o.alpha == 1 {
		return float64(covered) / float64(sets)
	}
	return o.rise(covered) / o.rise(sets)
}

// rise is Γ(c+1)/Γ(c+1−α).
func (o objective) rise(count int) float64 {
	if c := float64(count); count < 100 {
		return math.Gamma(c+1) / math.Gamma(c+1-o.alpha)
	}
	// Stirling's series is good to 1e-10 here, and cancels less than the logarithms of Γ would.
	x := float64(count) + (1-o.alpha)/2
	return math.Pow(x, o.alpha) * (1 + o.alpha*(1-o.alpha*o.alpha)/(24*x*x))
}

func (o objective) estimate(covered, totals []int) (value float64) {
	for part, size := range o.sizes {
		value += size * o.power(covered[part], totals[part])
	}
	return value
}

// optimum turns a bound on the estimate of any seeds into one on the true value of the best.
func (o objective) optimum(bound float64, totals []int) float64 {
	var everyone, floor, step, noise float64
	a := math.Log(1 / doubt)
	for part, size := range o.sizes {
		everyone, floor = everyone+size, floor+size*o.power(0, totals[part])
		step = max(step, size*(o.power(1, totals[part])-o.power(0, totals[part])))
		noise += size * math.Pow(2*(a+math.Log(float64(len(o.sizes))))/float64(totals[part]), o.alpha)
	}
	// For many small groups: the estimate is self-bounding, since no set moves it by more than step.
	whole := floor + math.Pow(math.Sqrt(max(bound-floor, 0)+a*step/2)+math.Sqrt(a*step/2), 2)
	// For a few large ones: a Chernoff bound on the root of each count, joined by Minkowski's inequality.
	p := max(2*o.alpha, 1)
	return min(everyone, whole, math.Pow(math.Pow(bound, 1/p)+math.Pow(noise, 1/p), p))
}
