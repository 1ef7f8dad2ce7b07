package main

import (
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/metrics"
)

// offerChoices lets a shell complete the values of flags, in a command and all below it.
func offerChoices(command *cobra.Command) {
	choices := map[string][]string{
		"format": {"table", "json", "csv"}, "log-level": {"debug", "info", "warn", "error"}, "truth": {"stream", "neo4j"},
		"event-format": {"auto", "native", "neo4j-cdc", "neo4j-streams", "cud", "debezium"}, "goal": goals.Kinds(), "metrics": metrics.Names(),
		"file-format": {"table", "graphml", "gexf", "gml", "pajek", "metis", "mtx"}, "kafka-sasl": {"plain", "scram-sha-256", "scram-sha-512"},
	}
	if goal, err := goals.New("", command.Name(), nil, nil); err == nil {
		choices["method"] = goal.Methods()
	}
	command.LocalFlags().VisitAll(func(f *pflag.Flag) {
		if values := choices[f.Name]; values != nil { // this fails only for a flag that is missing or has been seen
			_ = command.RegisterFlagCompletionFunc(f.Name, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
		}
	})
	for _, child := range command.Commands() {
		offerChoices(child)
	}
}
