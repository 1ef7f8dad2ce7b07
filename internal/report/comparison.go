package report

import (
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/fairsync/fairsync/internal/compare"
)

// MethodRows lists each method's result under a header.
func MethodRows(c *compare.Comparison) [][]string {
	rows := [][]string{{"method", "after", "within", "edits", "seconds", "note"}}
	for _, a := range c.Methods {
		row := []string{a.Method, "", "", "", fmt.Sprintf("%.3g", a.Seconds), a.Reason}
		if a.After != nil {
			row[1], row[2], row[3] = fmt.Sprintf("%.6g", *a.After), fmt.Sprintf("%.2g", a.Error), strconv.Itoa(a.Edits)
		}
		rows = append(rows, row)
	}
	return rows
}

// EffectRows lists what the edits do to each figure, under a header.
func EffectRows(c *compare.Comparison) [][]string {
	rows := [][]string{{"metric", "group", "before", "after", "change"}}
	for _, e := range c.Effects {
		change := fmt.Sprintf("%+.3g", e.After-e.Before)
		if math.Abs(e.After-e.Before) <= 2*e.Error {
			change = "within the error"
		}
		rows = append(rows, []string{e.Metric, e.Group, fmt.Sprintf("%.6g", e.Before), fmt.Sprintf("%.6g", e.After), change})
	}
	return rows
}

func writeComparison(w io.Writer, c *compare.Comparison) error {
	if err := writeTable(w, "\nEvery method", MethodRows(c)); err != nil || len(c.Effects) == 0 {
		return err
	}
	return writeTable(w, "\nWhat the chosen edits do to every metric", EffectRows(c))
}
