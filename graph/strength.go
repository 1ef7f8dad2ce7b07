package graph

// runningSum tells when rounding may have spoiled a hub's strength.
type runningSum struct {
	peak  float64
	edits int
}

// reweigh brings the strength of a changed edge's ends up to date.
func (g *Graph) reweigh(c Change) {
	if !g.kind.Weighted {
		return
	}
	g.addStrength(c.Source, c.Delta)
	if !g.kind.Directed {
		g.addStrength(c.Target, c.Delta)
	}
}

// addStrength sums a short list afresh. A hub keeps a running sum, and sums
// afresh after as many edits as it has edges, or when most of it has cancelled.
func (g *Graph) addStrength(u Node, delta float64) {
	strength, weights := g.strength.edit(int(u)), g.OutWeights(u)
	if len(weights) > hubDegree {
		run := g.hubSums[u]
		run.peak, run.edits = max(run.peak, *strength), run.edits+1
		if *strength += delta; run.edits < len(weights) && *strength > run.peak/16 {
			g.hubSums[u] = run
			return
		}
	}
	delete(g.hubSums, u)
	*strength = sum(weights)
}

func sum(values []float64) (total float64) {
	for _, x := range values {
		total += x
	}
	return total
}
