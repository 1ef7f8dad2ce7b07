package main

import (
	"cmp"
	"context"
	"io"
	"log/slog"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fairsync/fairsync/internal/api"
	"github.com/fairsync/fairsync/internal/app"
	"github.com/fairsync/fairsync/internal/config"
	"github.com/fairsync/fairsync/internal/memory"
	"github.com/fairsync/fairsync/internal/report"
)

// cli holds the flags that several commands have.
type cli struct {
	app.App
	configPath                                 string
	file                                       *config.File
	overrides                                  map[string]string // from flags and variables, which beat all of the file
	seed                                       uint64
	logLevel                                   string
	memoryLimit                                int
	server                                     api.Options
	passwordFile, kafkaPasswordFile, tokenFile string
	// halt ends the command, for a cause.
	halt context.CancelCauseFunc
	// started says that the command line was understood, so errors are now failures.
	started bool
}

// opposites pairs flags of which one, given with higher priority, overrules the other.
var opposites = map[string]string{
	"directed": "undirected", "undirected": "directed", "events": "kafka-topic", "kafka-topic": "events",
}

func newCLI(stdout, stderr io.Writer) *cli {
	return &cli{App: app.App{Out: stdout, Err: stderr, Format: report.Table}, file: &config.File{}}
}

func (c *cli) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "fairsync",
		Short: "Keep a live social graph fair",
		Long: `fairsync measures how fairly a social graph treats its groups, keeps that figure
current as edges come and go, and recommends the few links that improve it most.

Settings come from flags, then FAIRSYNC_* variables (--max-per-node is
FAIRSYNC_MAX_PER_NODE), then the YAML file named by --config.`,
		Example: `  fairsync demo
  fairsync audit --edges edges.csv --nodes nodes.csv
  fairsync run --neo4j-uri neo4j://localhost --kafka-brokers localhost:9092 --kafka-topic follows`,
		Version:           release(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		PersistentPreRunE: func(command *cobra.Command, _ []string) error { return c.configure(command) },
	}
	root.SetOut(c.Out)
	root.SetErr(c.Err)
	flags := root.PersistentFlags()
	flags.StringVar(&c.configPath, "config", "", "YAML `FILE` of settings, keyed by the names of the flags")
	flags.Var(&c.Format, "format", "table, json or csv")
	flags.Uint64Var(&c.seed, "seed", 1, "`NUMBER` that fixes all random choices")
	flags.StringVar(&c.logLevel, "log-level", "info", "`LEVEL` of the log on standard error: debug, info, warn or error")
	flags.Var((*mebibytes)(&c.memoryLimit), "memory-limit", "stop with a reason before using this many `MIB` (default: nine tenths of what there is)")
	root.AddCommand(c.demo(), c.run(), c.audit(), c.recommend(), c.verify(), c.migrate(), c.clean(), c.importGraph(), c.replay(), c.generate(), c.version())
	offerChoices(root)
	return root
}

// command makes a command without arguments, whose flags are listed as declared.
func command(use, short, long, example string, run func(*cobra.Command) error) *cobra.Command {
	c := &cobra.Command{
		Use: use, Short: short, Long: short + ".\n\n" + long, Example: example, Args: cobra.NoArgs,
		RunE: func(c *cobra.Command, _ []string) error { return run(c) },
	}
	c.Flags().SortFlags = false
	return c
}

// settingNames collects the flags of a command and all below it.
func settingNames(command *cobra.Command, names map[string]bool) map[string]bool {
	for _, flags := range []*pflag.FlagSet{command.Flags(), command.PersistentFlags()} {
		flags.VisitAll(func(f *pflag.Flag) { names[f.Name] = true })
	}
	for _, child := range command.Commands() {
		settingNames(child, names)
	}
	return names
}

// configure fills in unset flags, and starts the log.
func (c *cli) configure(command *cobra.Command) (err error) {
	known := settingNames(command.Root(), map[string]bool{"neo4j-password": true, "kafka-password": true, "token": true})
	if err := config.FromEnvironment(command.Flags(), opposites); err != nil {
		return err
	}
	if c.overrides = givenOptions(command.Flags()); c.configPath != "" {
		if c.file, err = config.Read(c.configPath, known); err != nil {
			return err
		}
		if err := c.file.Apply(command.Flags(), opposites); err != nil {
			return err
		}
	}
	var level slog.Level
	if level.UnmarshalText([]byte(c.logLevel)) != nil {
		return usage("--log-level is debug, info, warn or error")
	}
	c.Log = slog.New(slog.NewTextHandler(c.Err, &slog.HandlerOptions{Level: level}))
	if stray := config.StrayVariables(known); len(stray) > 0 {
		c.Log.Warn("some variables match no setting", "names", stray)
	}
	c.Files.Log = c.Log
	if err := c.Files.Check(); err != nil {
		return err
	}
	if c.Directed && c.Undirected {
		return usage("--directed and --undirected contradict each other")
	}
	if limit := cmp.Or(c.memoryLimit, memory.Available()); limit > 0 {
		go memory.Guard(command.Context(), limit, c.halt)
	}
	c.started = true
	return nil
}
