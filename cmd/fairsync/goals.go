package main

import (
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/fairsync/fairsync/internal/config"
	"github.com/fairsync/fairsync/internal/goals"
)

func (c *cli) settleGoals(flags *pflag.FlagSet, r *runFlags) (err error) {
	shared := givenOptions(flags)
	if r.Goals, err = c.chooseGoals(r.names, shared, r.Once); err != nil {
		return usageError{err}
	}
	for _, goal := range r.Goals {
		r.Engine.Metrics.Goals = append(r.Engine.Metrics.Goals, goal.Kind)
	}
	r.Spare = goals.Spares(r.Goals, shared, c.seed)
	if !r.personal {
		return nil
	}
	f, first := &r.feeder, slices.IndexFunc(r.Goals, (*goals.Goal).Guides)
	switch {
	case first < 0 || r.Once:
		return usage("--personal-feed needs a pagerank, access or bridge goal, and cannot go with --once")
	case f.Delay < 0 || !(f.Rate > 0) || f.Limit < 1 || f.Limit > 100 || !(f.Fairness >= 0 && f.Fairness <= 1):
		return usage("--personal-delay must not be negative, --personal-rate must be above 0, --personal-limit from 1 to 100, and --personal-fairness from 0 to 1")
	}
	f.Goal, f.Log, r.Feeder = r.Goals[first], c.Log, f
	return nil
}

// chooseGoals returns the named goals, or else the config file's, or else the default.
func (c *cli) chooseGoals(names []string, shared map[string]string, once bool) (chosen []*goals.Goal, err error) {
	if len(names) == 0 {
		for _, entry := range c.file.Goals {
			names = append(names, entry.Name)
		}
	}
	// A single pass that has nowhere to publish only measures, unless asked for more.
	unasked := len(names) == 0 && (!once || c.Neo4j.URI != "" || len(c.Kafka.Brokers) > 0)
	if unasked {
		names = []string{"pagerank"}
	}
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			continue
		}
		entry := config.Goal{Name: name, Kind: name}
		if i := slices.IndexFunc(c.file.Goals, func(g config.Goal) bool { return g.Name == name }); i >= 0 {
			entry = c.file.Goals[i]
		}
		maps.DeleteFunc(entry.Options, func(option, _ string) bool {
			_, overridden := c.overrides[option]
			return overridden
		})
		goal, err := goals.New(name, entry.Kind, shared, entry.Options)
		if err != nil && entry.Where != "" {
			return nil, fmt.Errorf("%s: %w", entry.Where, err)
		} else if err != nil {
			return nil, err
		}
		goal.Seed, goal.Optional = c.seed, unasked && shared["group"] == "" && shared["source"] == ""
		chosen = append(chosen, goal)
	}
	return chosen, nil
}

// text is a flag that keeps its value as typed, for each goal to parse in its own way.
type text string

func (t *text) String() string { return string(*t) }
func (t *text) Type() string   { return "VALUE" }
func (t *text) Set(value string) error {
	*t = text(value)
	return nil
}

// goalFlags declares the options of some kinds of goal. Where kinds differ on an option,
// its help has a line for each.
func goalFlags(flags *pflag.FlagSet, kinds ...string) {
	owners, lines, differ := map[string]*flag.Flag{}, map[string][]string{}, map[string]bool{}
	for _, kind := range kinds {
		goals.Flags(kind).VisitAll(func(f *flag.Flag) {
			if value := text(f.DefValue); flags.Lookup(f.Name) == nil {
				flags.Var(&value, f.Name, f.Usage)
				owners[f.Name] = f
			}
			line := kind + ": " + f.Usage
			if f.DefValue != "" {
				line += " (default " + f.DefValue + ")"
			}
			if first := owners[f.Name]; first != nil {
				lines[f.Name] = append(lines[f.Name], strings.ReplaceAll(line, "`", ""))
				differ[f.Name] = differ[f.Name] || f.Usage != first.Usage || f.DefValue != first.DefValue
			}
		})
	}
	for name, own := range lines {
		if f := flags.Lookup(name); differ[name] {
			f.Usage, f.DefValue = strings.Join(own, "\n"), ""
		} else if len(own) < len(kinds) {
			var users []string
			for _, line := range own {
				kind, _, _ := strings.Cut(line, ":")
				users = append(users, kind)
			}
			f.Usage = strings.Join(users, ", ") + ": " + f.Usage
		}
	}
}
