// Package migrations keeps fairsync's part of a Neo4j schema up to date.
//
// Each migration is a file V<number>__<name>.cypher whose statements end in a
// semicolon and a line end. Neo4j cannot change its schema and record that in one
// transaction, so every statement must be safe to run twice. A file is never
// edited once it is released: its checksum is recorded in a FairsyncMigration node.
package migrations

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
)

// A Migration is one step of the schema.
type Migration struct {
	Version  int    `json:"version"`
	Name     string `json:"name"`
	Checksum string `json:"checksum"`
	// AppliedAt is zero while the migration is pending.
	AppliedAt time.Time `json:"applied_at,omitzero"`

	statements []string
}

type runner struct {
	driver   neo4j.DriverWithContext
	database string
	folder   fs.FS
}

// Status lists every migration, and changes nothing. It fails if the database has
// one that was edited since, or that this version of fairsync does not know.
func Status(ctx context.Context, driver neo4j.DriverWithContext, database string) ([]Migration, error) {
	return runner{driver, database, embedded}.status(ctx)
}

// Apply runs the pending migrations, and returns the status after. Several
// processes may call it at once.
func Apply(ctx context.Context, driver neo4j.DriverWithContext, database string) ([]Migration, error) {
	return runner{driver, database, embedded}.apply(ctx)
}

func (r runner) run(ctx context.Context, cypher string, parameters map[string]any) (*neo4j.EagerResult, error) {
	return neo4j.ExecuteQuery(ctx, r.driver, cypher, parameters, neo4j.EagerResultTransformer, neo4j.ExecuteQueryWithDatabase(r.database))
}

func (r runner) status(ctx context.Context) ([]Migration, error) {
	all, err := read(r.folder)
	if err != nil {
		return nil, err
	}
	recorded, err := r.run(ctx, "MATCH (m:FairsyncMigration) RETURN m.version, m.checksum, m.appliedAt", nil)
	if err != nil {
		return nil, fmt.Errorf("reading the applied migrations: %w", err)
	}
	for _, record := range recorded.Records {
		version, _ := record.Values[0].(int64)
		i := slices.IndexFunc(all, func(m Migration) bool { return int64(m.Version) == version })
		if i < 0 {
			return nil, fmt.Errorf("the database has migration %d, from a newer fairsync; upgrade this one", version)
		}
		if record.Values[1] != all[i].Checksum {
			return nil, fmt.Errorf("migration %d (%s) was applied with another checksum, so it has been edited since", version, all[i].Name)
		}
		all[i].AppliedAt, _ = record.Values[2].(time.Time)
	}
	return all, nil
}

// With this constraint, processes that race record a migration once.
const bootstrap = "CREATE CONSTRAINT fairsync_migration_version IF NOT EXISTS FOR (m:FairsyncMigration) REQUIRE m.version IS UNIQUE"

const record = `MERGE (m:FairsyncMigration {version: $version})
	ON CREATE SET m.name = $name, m.checksum = $checksum, m.appliedAt = datetime({timezone: 'UTC'})`

func (r runner) apply(ctx context.Context) ([]Migration, error) {
	all, err := r.status(ctx)
	if err != nil {
		return nil, err
	}
	for _, m := range all {
		if !m.AppliedAt.IsZero() {
			continue
		}
		parameters := map[string]any{"version": m.Version, "name": m.Name, "checksum": m.Checksum}
		for _, statement := range slices.Concat([]string{bootstrap}, m.statements, []string{record}) {
			if _, err := r.run(ctx, statement, parameters); err != nil && !lostRace(err) {
				return nil, fmt.Errorf("migration %d (%s): %w", m.Version, m.Name, err)
			}
		}
	}
	return r.status(ctx)
}

// lostRace reports whether another process created the same thing a moment earlier.
func lostRace(err error) bool {
	var refusal *neo4j.Neo4jError
	return errors.As(err, &refusal) && strings.HasSuffix(refusal.Code, ".EquivalentSchemaRuleAlreadyExists")
}
