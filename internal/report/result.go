package report

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/compare"
)

// Result prints one goal's recommendations for a graph. The comparison may be nil; as CSV, it takes their place.
func Result(w io.Writer, format Format, g *graph.View, result algos.Result, c *compare.Comparison) error {
	if format == Table {
		if err := cmp.Or(writeTable(w, Describe(g).String(), nil), writeResultTable(w, result)); err != nil || c == nil {
			return err
		}
		return writeComparison(w, c)
	}
	whole := struct {
		algos.Result
		Graph      Graph               `json:"graph"`
		Comparison *compare.Comparison `json:"comparison,omitempty"`
	}{result, Describe(g), c}
	if c != nil {
		return Rows(w, format, whole, MethodRows(c))
	}
	return Rows(w, format, whole, resultRows(result, number))
}

var recommendationHeader = []string{"rank", "action", "source", "target", "replaces", "gain"}

func recommendationCells(r algos.Recommendation, gain func(float64) string) []string {
	return []string{strconv.Itoa(r.Rank), string(r.Action), r.Source, r.Target, r.Replaces, gain(r.Gain)}
}

func resultRows(result algos.Result, gain func(float64) string) [][]string {
	rows := [][]string{recommendationHeader}
	for _, r := range result.Recommendations {
		rows = append(rows, recommendationCells(r, gain))
	}
	return rows
}

func brief(x float64) string { return fmt.Sprintf("%.4g", x) }

func writeResultTable(w io.Writer, result algos.Result) error {
	title, rows := ResultTable(result)
	if err := writeTable(w, "\n"+title, rows); err != nil || result.Influence == nil {
		return err
	}
	title, rows = InfluenceTable(result.Influence)
	return writeTable(w, "\n"+title, rows)
}

// ResultTable returns a line that sums up a result, and its edits under a header.
func ResultTable(result algos.Result) (title string, rows [][]string) {
	if result.Method == "" {
		return fmt.Sprintf("Goal %s could not be run: %s", Printable(result.Goal), Printable(result.Stopped)), nil
	}
	title = fmt.Sprintf("Goal %s (%s)", Printable(result.Goal), result.Method)
	if result.Group != "" {
		title += " for group " + Printable(result.Group)
	}
	if result.Target != 0 {
		title += fmt.Sprintf(", target %.6g", result.Target)
	}
	title += fmt.Sprintf(": %.6g before, %.6g after", result.Before, result.After)
	if result.Stopped != "" {
		title += "; " + result.Stopped
	}
	if len(result.Recommendations) == 0 {
		return title, nil
	}
	return title, resultRows(result, brief)
}

// InfluenceTable does the same for what seeds reach.
func InfluenceTable(in *algos.Influence) (title string, rows [][]string) {
	title = fmt.Sprintf("The seeds reach %.1f ± %.1f nodes.", in.Spread, in.SpreadError)
	if in.Price != nil && in.Effect != nil {
		title += fmt.Sprintf(" Fairness has a price of %.1f%% and an effect of %.1f%%.", 100**in.Price, 100**in.Effect)
	}
	if in.Certified > 0 {
		title += fmt.Sprintf(" They are at least %.0f%% as good as the best.", math.Floor(100*in.Certified))
	}
	if len(in.Groups) == 0 {
		return title, nil
	}
	rows = [][]string{{"group", "reach", "within"}}
	for _, name := range slices.Sorted(maps.Keys(in.Groups)) {
		rows = append(rows, []string{name, brief(in.Groups[name].Reach), fmt.Sprintf("%.2g", in.Groups[name].Error)})
	}
	return title, rows
}
