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
