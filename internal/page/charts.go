package page

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fairsync/fairsync/connector"
)

const (
	mostBars   = 24
	mostPoints = 400
)

// bars has a bar for each group. Lengths are in percent of the longest.
type bars struct {
	Rows    []bar
	Shares  bool
	LeftOut int
}

type bar struct {
	Name, Label            string
	Length, Fair, From, To float64
}

func newBars(figures []connector.Figure) *bars {
	if len(figures) == 0 {
		return nil
	}
	slices.SortStableFunc(figures, func(a, b connector.Figure) int {
		return cmp.Or(cmp.Compare(b.Fair, a.Fair), cmp.Compare(b.Value, a.Value))
	})
	b, longest := &bars{Shares: figures[0].Fair > 0, LeftOut: max(len(figures)-mostBars, 0)}, 1e-300
	figures = figures[:len(figures)-b.LeftOut]
	for _, f := range figures {
		longest = max(longest, f.Value+f.Error, f.Fair)
	}
	for _, f := range figures {
		label, scale := brief(f.Value), 99/longest
		if b.Shares {
			label = fmt.Sprintf("%.3g%%, for %.3g%% of the people", 100*f.Value, 100*f.Fair)
		}
		b.Rows = append(b.Rows, bar{f.Group, label, scale * f.Value, scale * f.Fair, scale * max(f.Value-f.Error, 0), scale * (f.Value + f.Error)})
	}
	return b
}

// A curve has a line and perhaps a dashed guide, each as the points of a polyline.
type curve struct {
	Name, X, Y             string
	Left, Right, Low, High string
	Line, Guide, GuideName string
}

// point takes coordinates from 0 to 1.
func point(x, y float64) string { return fmt.Sprintf("%.1f,%.1f", 80+400*x, 230-215*y) }

func (c *curve) trace(count int, height func(int) float64) *curve {
	steps := min(count-1, mostPoints)
	for step := range steps + 1 {
		i := step * (count - 1) / steps
		c.Line += point(float64(i)/float64(count-1), height(i)) + " "
	}
	return c
}
