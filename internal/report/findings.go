package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/fairsync/fairsync/connector"
)

// A Finding says in a sentence who is behind on one metric.
type Finding struct {
	Metric string `json:"metric"`
	Text   string `json:"text"`
	// Goal is the one that would help, if anyone is behind.
	Goal string `json:"goal,omitempty"`
}

// Findings reads figures. A gap within its error, or under a hundredth of the figure, counts as none.
func Findings(figures []connector.Figure) []Finding {
	findings := []Finding{}
	for _, metric := range []string{"pagerank", "access", "bridge", "gini"} {
		own := slices.DeleteFunc(slices.Clone(figures), func(f connector.Figure) bool { return f.Metric != metric })
		if len(own) > 1 || len(own) == 1 && metric != "access" {
			findings = append(findings, find(metric, own))
		}
	}
	return findings
}

func find(metric string, figures []connector.Figure) Finding {
	slices.SortStableFunc(figures, func(a, b connector.Figure) int { return cmp.Compare(a.Value-a.Fair, b.Value-b.Fair) })
	low, high := figures[0], figures[len(figures)-1]
	switch {
	case metric == "pagerank" && low.Fair-low.Value <= max(low.Error, 0.01*low.Fair):
		return Finding{metric, "Every group has about its fair share of attention.", ""}
	case metric == "pagerank":
		return Finding{metric, fmt.Sprintf("Group %q gets %.3g%% of the attention, but is %.3g%% of the people.", low.Group, 100*low.Value, 100*low.Fair), metric}
	case metric == "access" && high.Value-low.Value <= max(high.Error+low.Error, 0.01*low.Value):
		return Finding{metric, "Information reaches every group about equally well.", ""}
	case metric == "access":
		return Finding{metric, fmt.Sprintf("Information meets %.0f%% more resistance on its way to group %q than to group %q.", 100*(high.Value/low.Value-1), high.Group, low.Group), metric}
	case metric == "bridge":
		return Finding{metric, fmt.Sprintf("Group %q is the most closed: someone who follows links at random takes %.1f steps to leave it.", high.Group, high.Value), metric}
	case high.Value <= high.Error:
		return Finding{"betweenness", "Shortest paths are spread evenly over the people.", ""}
	}
	return Finding{"betweenness", fmt.Sprintf("Shortest paths are spread over the people with an inequality of %.2f, where 0 is even and 1 is all through one person.", high.Value), "betweenness"}
}
