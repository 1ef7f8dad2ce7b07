package neo4j

import (
	"context"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"

	"github.com/fairsync/fairsync/connector"
)

// lockTime is how long the server lets a small write hold its locks. It bounds how long a
// stalled process can hold up the one that takes its place.
const lockTime = 8 * time.Second

// A transaction runs statements with shared parameters. After a failure it runs no more.
type transaction struct {
	ctx        context.Context
	db         *DB
	tx         neo4j.ManagedTransaction
	parameters map[string]any
	created    int // relationships
	err        error
}

func (t *transaction) run(cypher string) (records []*neo4j.Record) {
	if t.err != nil {
		return nil
	}
	var result neo4j.ResultWithContext
	var summary neo4j.ResultSummary
	if result, t.err = t.tx.Run(t.ctx, t.db.names.Replace(cypher), t.parameters); t.err == nil {
		records, t.err = result.Collect(t.ctx)
	}
	if t.err == nil {
		if summary, t.err = result.Consume(t.ctx); t.err == nil {
			t.created += summary.Counters().RelationshipsCreated()
		}
	}
	return records
}

// each runs a statement for a list of rows, if there are any.
func (t *transaction) each(rows []any, cypher string) {
	if t.parameters["rows"] = rows; len(rows) > 0 {
		t.run("UNWIND $rows AS row " + cypher)
	}
}

// fence fails the transaction if a statement, which must first lock its node, returns no row.
func (t *transaction) fence(cypher string) {
	if len(t.run(cypher)) == 0 && t.err == nil {
		t.err = connector.ErrFenced
	}
}

// write may call work more than once. Change capture can tell its transactions from the user's.
func (db *DB) write(ctx context.Context, limit time.Duration, parameters map[string]any, work func(*transaction)) (err error) {
	ctx, cancel := context.WithTimeout(ctx, limit+lockTime) // a stalled connection never answers
	defer cancel()
	session := db.session(ctx, neo4j.AccessModeWrite)
	defer func() { _ = session.Close(ctx) }() // the commit has had its answer by then
	// A node deleted while the transaction runs is an error that the driver does not retry.
	for range 5 {
		_, err = session.ExecuteWrite(ctx, func(tx neo4j.ManagedTransaction) (any, error) {
			t := &transaction{ctx: ctx, db: db, tx: tx, parameters: parameters}
			work(t)
			return nil, t.err
		}, neo4j.WithTxTimeout(limit), neo4j.WithTxMetadata(map[string]any{"app": connector.App}))
		if !hasCode(err, "Statement.EntityNotFound") {
			break
		}
	}
	return err
}

// read is query with a time limit.
func (db *DB) read(ctx context.Context, cypher string, parameters map[string]any) ([]*neo4j.Record, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*lockTime)
	defer cancel()
	return db.query(ctx, cypher, parameters)
}
