// Package neo4j loads a graph from Neo4j, imports one, and writes recommendations back.
package neo4j

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
	"github.com/neo4j/neo4j-go-driver/v5/neo4j/config"
)

const connectTimeout = 10 * time.Second

// Config says where a database is and how the graph lies in it.
type Config struct {
	URI string
	// User defaults to neo4j. With no Password, no credentials are sent.
	User, Password string
	// Database is the user's home database if empty.
	Database string
	Schema   Schema
}

// A DB is a connection to one database.
type DB struct {
	driver   neo4j.DriverWithContext
	database string
	schema   Schema
	names    *strings.Replacer
	log      *slog.Logger
	reads    sync.WaitGroup // the driver must not be closed under them
}

// Connect fails unless the database answers a query within ten seconds.
func Connect(ctx context.Context, c Config, log *slog.Logger) (*DB, error) {
	schema := c.Schema.withDefaults()
	names, err := schema.replacer()
	if err != nil {
		return nil, err
	}
	// The address goes into messages, so one that may hold a secret is not repeated.
	if address, err := url.Parse(c.URI); err != nil || address.Host == "" || strings.Contains(c.URI, "@") {
		return nil, errors.New("the Neo4j address must look like neo4j://host:7687, without a user or password")
	}
	user, auth := cmp.Or(c.User, "neo4j"), neo4j.NoAuth()
	if c.Password != "" {
		auth = neo4j.BasicAuth(user, c.Password, "")
	}
	driver, err := neo4j.NewDriverWithContext(c.URI, auth, func(settings *config.Config) {
		settings.UserAgent, settings.TelemetryDisabled = "fairsync", true
		settings.MaxTransactionRetryTime = 3 * time.Second // callers outlast an outage in their own ways
		settings.MaxConnectionLifetime = 50 * time.Minute  // Aura drops connections at 60
	})
	if err != nil {
		return nil, fmt.Errorf("the Neo4j address %s: %w", c.URI, err)
	}
	db := &DB{driver: driver, database: c.Database, schema: schema, names: names, log: log}
	timed, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	if err = db.stream(timed, "RETURN 1", func([]any) error { return nil }); err == nil {
		return db, nil
	}
	db.Close()
	switch {
	case hasCode(err, "Security.Unauthorized") && c.Password == "":
		return nil, fmt.Errorf("the Neo4j server at %s needs a password; set NEO4J_PASSWORD", c.URI)
	case hasCode(err, "Security.Unauthorized"):
		return nil, fmt.Errorf("the Neo4j server at %s refused the password of user %q", c.URI, user)
	case hasCode(err, "Database.DatabaseNotFound"):
		return nil, fmt.Errorf("the Neo4j server at %s has no database %q", c.URI, c.Database)
	case timed.Err() != nil && ctx.Err() == nil:
		return nil, fmt.Errorf("cannot reach Neo4j at %s: no answer in %v", c.URI, connectTimeout)
	}
	return nil, fmt.Errorf("cannot reach Neo4j at %s: %w", c.URI, err)
}

func hasCode(err error, suffix string) bool {
	var refusal *neo4j.Neo4jError
	return errors.As(err, &refusal) && strings.HasSuffix(refusal.Code, suffix)
}

// Close ends the connections, waiting at most a second. If an abandoned read is
// still stuck on one by then, they are left to end with the process.
func (db *DB) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	idle := make(chan struct{})
	go func() {
		db.reads.Wait()
		close(idle)
	}()
	select {
	case <-idle:
		_ = db.driver.Close(ctx) // nothing is pending
	case <-ctx.Done():
	}
}

// Driver returns the underlying driver and the database's name, for migrations.
func (db *DB) Driver() (neo4j.DriverWithContext, string) { return db.driver, db.database }

func (db *DB) session(ctx context.Context, mode neo4j.AccessMode) neo4j.SessionWithContext {
	return db.driver.NewSession(ctx, neo4j.SessionConfig{
		DatabaseName: db.database, AccessMode: mode, FetchSize: fetchSize,
		BookmarkManager: db.driver.ExecuteQueryBookmarkManager(),
	})
}

// query runs a small statement in a transaction of its own, with retries.
func (db *DB) query(ctx context.Context, cypher string, parameters map[string]any) ([]*neo4j.Record, error) {
	result, err := neo4j.ExecuteQuery(ctx, db.driver, db.names.Replace(cypher), parameters,
		neo4j.EagerResultTransformer, neo4j.ExecuteQueryWithDatabase(db.database))
	if err != nil {
		return nil, err
	}
	return result.Records, nil
}
