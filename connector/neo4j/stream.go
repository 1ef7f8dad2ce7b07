package neo4j

import (
	"context"
	"fmt"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
)

const (
	fetchSize = 100_000
	batchRows = 2048
	// silence is how long a read may go without a batch of rows.
	silence = time.Minute
)

// stream calls each for every row of a read. Another goroutine decodes the rows
// meanwhile, so the server is not kept waiting.
func (db *DB) stream(ctx context.Context, cypher string, each func(row []any) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	batches, failure := make(chan [][]any, 16), make(chan error, 1)
	db.reads.Go(func() {
		defer close(batches)
		failure <- db.drain(ctx, db.names.Replace(cypher), batches)
	})
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(silence):
			return fmt.Errorf("the server has sent nothing for %v", silence)
		case batch, more := <-batches:
			if !more {
				return <-failure
			}
			for _, row := range batch {
				if err := each(row); err != nil {
					return err
				}
			}
		}
	}
}

func (db *DB) drain(ctx context.Context, cypher string, batches chan<- [][]any) error {
	session := db.session(ctx, neo4j.AccessModeRead)
	defer func() { _ = session.Close(ctx) }() // a read leaves nothing to lose
	result, err := session.Run(ctx, cypher, map[string]any{"label": db.schema.Label})
	if err != nil {
		return err
	}
	// With a context that can be cancelled, the driver starts a goroutine for each read.
	steady := context.WithoutCancel(ctx)
	for more := true; more; {
		batch := make([][]any, 0, batchRows)
		for len(batch) < batchRows {
			if more = result.Next(steady); !more {
				break
			}
			batch = append(batch, result.Record().Values)
		}
		select {
		case batches <- batch:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return result.Err()
}
