package main

import (
	"fmt"
	"log/slog"
	"time"

	"github.com/spf13/cobra"

	"github.com/fairsync/fairsync/internal/api"
	"github.com/fairsync/fairsync/internal/demo"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/report"
)

func (c *cli) demo() *cobra.Command {
	var options demo.Options
	var stay bool
	cmd := command("demo", "Watch the whole loop on a generated community",
		"It needs nothing else, serves the dashboard, and ends by itself unless told to keep running.", "",
		func(cmd *cobra.Command) error {
			if options.Rounds < 1 {
				return usage("--rounds must be at least 1")
			}
			options.Seed, options.Format, options.Log = c.seed, c.Format, c.Log
			if !cmd.Flags().Changed("log-level") { // the log would break up the table
				options.Log = slog.New(slog.NewTextHandler(c.Err, &slog.HandlerOptions{Level: slog.LevelWarn}))
			}
			if stay {
				if options.Rounds = 0; !cmd.Flags().Changed("pace") {
					options.Pace = time.Second
				}
			}
			if server, err := c.serveDemo(cmd.Flags().Changed("listen"), stay); err != nil {
				return err
			} else if options.Server = server; server != nil {
				defer server.Close()
			}
			return demo.Run(cmd.Context(), c.Out, options)
		})
	cmd.Flags().IntVar(&options.Rounds, "rounds", 15, "publish `N` sets of recommendations")
	cmd.Flags().DurationVar(&options.Pace, "pace", 100*time.Millisecond, "`TIME` between rounds (1s with --keep-running)")
	cmd.Flags().BoolVar(&stay, "keep-running", false, "go on until interrupted, so that there is time to watch the dashboard")
	cmd.Flags().StringVar(&c.server.Address, "listen", api.DefaultAddress, "`ADDRESS` of the dashboard and the API, or off")
	return cmd
}

// serveDemo does without a server if the usual address is taken and nobody would have had time to look.
func (c *cli) serveDemo(asked, stay bool) (*api.Server, error) {
	options, err := c.resolveServer()
	if options.Log = c.Log; options.Address == "off" || err != nil {
		return nil, err
	} else if err := options.Check(); err != nil {
		return nil, usageError{err}
	}
	server, err := api.Listen(options)
	if err != nil && !asked && !stay {
		return nil, nil
	} else if err == nil {
		hint := map[bool]string{true: "Ctrl-C ends the demo", false: "pass --keep-running to have time for it"}[stay]
		_, _ = fmt.Fprintf(c.Err, "The dashboard is at %s; %s.\n", server.URL, hint) // narration only
	}
	return server, err
}

func (c *cli) generate() *cobra.Command {
	model := generate.Default(1000)
	var folder string
	var events int
	var overwrite bool
	cmd := command("generate", "Write a seeded test community, and events for it",
		`It writes nodes.csv, edges.csv and events.jsonl. Each newcomer links to earlier
nodes in proportion to their degree, weighted by the homophily within its own group
and by one less the homophily outside it.`,
		"  fairsync generate --size 10000 --event-count 50000 --out sample",
		func(cmd *cobra.Command) error {
			if model.Seed = c.seed; events < 0 {
				return usage("--event-count must not be negative")
			}
			if err := model.Check(); err != nil {
				return usageError{err}
			}
			paths, err := generate.New(model).Write(cmd.Context(), folder, events, overwrite)
			if err != nil {
				return err
			}
			rows := [][]string{{"file"}}
			for _, path := range paths {
				rows = append(rows, []string{path})
			}
			return report.Rows(c.Out, c.Format, map[string]any{"files": paths}, rows)
		})
	flags := cmd.Flags()
	flags.StringVar(&folder, "out", ".", "`DIR` to write to")
	flags.BoolVar(&overwrite, "overwrite", false, "replace files that exist")
	flags.IntVar(&model.Nodes, "size", model.Nodes, "the community has `N` nodes")
	flags.IntVar(&model.Links, "links", model.Links, "each newcomer makes `N` links")
	flags.Float64Var(&model.Minority, "minority", model.Minority, "`CHANCE` that a node is in the minority")
	flags.Float64Var(&model.Homophily, "homophily", model.Homophily, "`WEIGHT` on a node's own group; 0.5 is indifference")
	flags.Float64Var(&model.Reciprocity, "reciprocity", 0, "`CHANCE` that a link is returned")
	flags.IntVar(&events, "event-count", 1000, "write `N` events")
	return cmd
}
