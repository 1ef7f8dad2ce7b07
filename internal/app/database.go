package app

import (
	"context"
	"strconv"
	"time"

	"github.com/fairsync/fairsync/connector/neo4j"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/report"
	"github.com/fairsync/fairsync/migrations"
)

// Import copies the graph in the files into Neo4j. Unless it is declared
// undirected, each row becomes a relationship in its own direction.
func (a *App) Import(ctx context.Context, integerIDs bool) error {
	if err := a.connect(ctx); err != nil {
		return err
	}
	a.Directed = !a.Undirected
	g, err := a.load(ctx)
	if err != nil {
		return err
	}
	task := a.task("importing", g.Nodes()+g.Edges())
	err = a.db.Import(ctx, &g.View, neo4j.ImportOptions{IntegerIDs: integerIDs, Progress: task.Set})
	if task.Done(); err != nil {
		return err
	}
	return report.Report{View: &engine.View{Graph: &g.View}}.Write(a.Out, a.Format)
}

// Migrate lists the migrations, having first applied the pending ones unless statusOnly.
func (a *App) Migrate(ctx context.Context, statusOnly bool) error {
	if err := a.connect(ctx); err != nil {
		return err
	}
	step := migrations.Apply
	if statusOnly {
		step = migrations.Status
	}
	driver, database := a.db.Driver()
	all, err := step(ctx, driver, database)
	if err != nil {
		return err
	}
	rows := [][]string{{"version", "name", "applied", "checksum"}}
	for _, m := range all {
		applied := "pending"
		if !m.AppliedAt.IsZero() {
			applied = m.AppliedAt.Format(time.RFC3339)
		}
		rows = append(rows, []string{strconv.Itoa(m.Version), m.Name, applied, m.Checksum[:12]})
	}
	return report.Rows(a.Out, a.Format, map[string]any{"migrations": all}, rows)
}

// Clean counts what fairsync has written and, if asked to, removes it.
func (a *App) Clean(ctx context.Context, remove bool) error {
	if err := a.connect(ctx); err != nil {
		return err
	}
	traces, err := a.db.Clean(ctx, remove)
	if err != nil {
		return err
	}
	rows := [][]string{{"what", map[bool]string{true: "removed", false: "to be removed with --yes"}[remove]}}
	for _, t := range traces {
		rows = append(rows, []string{t.What, strconv.FormatInt(t.Count, 10)})
	}
	return report.Rows(a.Out, a.Format, map[string]any{"removed": remove, "traces": traces}, rows)
}

func (a *App) migrate(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	driver, database := a.db.Driver()
	_, err := migrations.Apply(ctx, driver, database)
	return err
}
