package access

import "slices"

// levels are R, and each group's own share of I, so that I_g = own_g + R. They also
// describe a fall in those.
type levels struct {
	total float64
	own   []float64
}

// levelsOf takes each part's sum of the diagonal.
func (c *component) levelsOf(sums []float64) levels {
	l := levels{own: make([]float64, len(c.groups))}
	for part, sum := range sums {
		if l.total += sum; part < len(l.own) {
			l.own[part] = sum * c.scale(part)
		}
	}
	return l
}

func (l levels) less(fall levels) levels {
	next := levels{l.total - fall.total, slices.Clone(l.own)}
	for part, x := range fall.own {
		next.own[part] -= x
	}
	return next
}

func (l levels) gap() float64 {
	if len(l.own) == 0 {
		return 0
	}
	return slices.Max(l.own) - slices.Min(l.own)
}

// An objective is F = (1−λ)R + λ·ΣI², or (1−λ)R + λ·gap.
type objective struct {
	lambda float64
	gap    bool
}

func (o objective) value(l levels) float64 {
	unfairness := l.gap()
	if !o.gap {
		unfairness = 0
		for _, own := range l.own {
			unfairness += (own + l.total) * (own + l.total)
		}
	}
	return (1-o.lambda)*l.total + o.lambda*unfairness
}

// slopes returns the derivatives of F by R and by each own share.
func (o objective) slopes(l levels) levels {
	slope := levels{1 - o.lambda, make([]float64, len(l.own))}
	if o.gap && len(l.own) > 0 {
		slope.own[slices.Index(l.own, slices.Max(l.own))] += o.lambda
		slope.own[slices.Index(l.own, slices.Min(l.own))] -= o.lambda
		return slope
	}
	for part, own := range l.own {
		slope.own[part] = 2 * o.lambda * (own + l.total)
		slope.total += slope.own[part]
	}
	return slope
}

// error bounds that of F at some levels, which have the errors of f.
func (o objective) error(f *figures, l levels) float64 {
	unfairness := f.gapError(l)
	if !o.gap {
		unfairness = 0
		for part, e := range f.accessErrors {
			unfairness += e * (2*max(l.own[part]+l.total, 0) + e)
		}
	}
	return (1-o.lambda)*f.totalError + o.lambda*unfairness
}
