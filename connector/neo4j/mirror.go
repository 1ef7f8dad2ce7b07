package neo4j

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/fairsync/fairsync/graph"
)

// The type of the ids is settled by the first claim, so that a node is never made twice.
const claimMirror = `MERGE (m:FairsyncMirror {name: $mirror}) ON CREATE SET m.epoch = 0, m.batch = 0, m.integers = $integers
	SET m.epoch = m.epoch + 1 RETURN m.epoch, m.batch, m.integers`

// The batch's number stops one that is sent twice, as the epoch does a former owner's.
const beginBatch = `MATCH (m:FairsyncMirror {name: $mirror}) SET m.checkpoint = $checkpoint
	WITH m WHERE m.epoch = $epoch AND m.batch = $batch SET m.batch = $batch + 1 RETURN m.batch`

const writePage = `CREATE (:FairsyncJournal {mirror: $mirror, number: $batch + 1, data: $page})`

const dropPages = `MATCH (page:FairsyncJournal {mirror: $mirror}) WHERE page.number <= $drop DELETE page`

const readPages = `MATCH (page:FairsyncJournal {mirror: $mirror}) WHERE page.number > $after RETURN page.number, page.data ORDER BY page.number LIMIT $count`

// A Mirror writes events to the graph in the database, together with a checkpoint.
type Mirror struct {
	db                 *DB
	directed, integers bool
	epoch, batch       int64
}

// A Batch takes effect wholly or not at all.
type Batch struct {
	Events []graph.Event
	// Checkpoint is stored as JSON, in place of the last.
	Checkpoint any
	// Page, if any, is added to the journal, and pages up to Drop are taken out.
	Page []byte
	Drop int64
	// Limit is how long the server may take.
	Limit time.Duration
}

// A Page of the journal holds whatever the mirror's owner must remember. Later ones have higher numbers.
type Page struct {
	Number int64
	Data   []byte
}

func (db *DB) mirrorName() string {
	return mirrorPrefix(db.schema.Label) + db.schema.Relationship
}

// mirrorPrefix ends in the one character that no label can have.
func mirrorPrefix(label string) string { return label + `\` }

// Mirror takes over mirroring from any earlier owner, whose writes then fail with connector.ErrFenced.
// It adds a uniqueness constraint on the id unless that is indexed already.
func (db *DB) Mirror(ctx context.Context, directed bool) (*Mirror, error) {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Minute) // building the index may take long
	defer cancel()
	if err := db.ensureIndex(ctx); err != nil {
		return nil, fmt.Errorf("indexing the ids: %w", err)
	}
	_, integers, err := db.idType(ctx)
	if err != nil {
		return nil, err
	}
	m := &Mirror{db: db, directed: directed}
	return m, db.write(ctx, 2*lockTime, map[string]any{"mirror": db.mirrorName(), "integers": integers}, func(t *transaction) {
		for _, record := range t.run(claimMirror) {
			m.epoch, _ = record.Values[0].(int64)
			m.batch, _ = record.Values[1].(int64)
			m.integers, _ = record.Values[2].(bool)
		}
	})
}

// Checkpoint reads that of the last batch into a value. Before the first it leaves the value as it is.
func (db *DB) Checkpoint(ctx context.Context, into any) error {
	records, err := db.read(ctx, "MATCH (m:FairsyncMirror {name: $mirror}) WHERE m.checkpoint IS NOT NULL RETURN m.checkpoint", map[string]any{"mirror": db.mirrorName()})
	if err != nil || len(records) == 0 {
		return err
	}
	text, _ := records[0].Values[0].(string)
	return json.Unmarshal([]byte(text), into)
}

// Journal returns the next few pages after a number.
func (db *DB) Journal(ctx context.Context, after int64, count int) (pages []Page, err error) {
	records, err := db.read(ctx, readPages, map[string]any{"mirror": db.mirrorName(), "after": after, "count": count})
	for _, record := range records {
		number, _ := record.Values[0].(int64)
		if data, ok := record.Values[1].([]byte); ok { // or else it was dropped meanwhile
			pages = append(pages, Page{number, data})
		}
	}
	return pages, err
}

// Write must not be called again after a failure, since the batch may have taken effect.
func (m *Mirror) Write(ctx context.Context, b Batch) error {
	checkpoint, err := json.Marshal(b.Checkpoint)
	if err != nil {
		return err
	}
	parameters := map[string]any{
		"mirror": m.db.mirrorName(), "label": m.db.schema.Label, "epoch": m.epoch, "batch": m.batch, "checkpoint": string(checkpoint), "page": b.Page, "drop": b.Drop,
	}
	steps := m.steps(b.Events)
	err = m.db.write(ctx, b.Limit, parameters, func(t *transaction) {
		t.fence(beginBatch)
		for _, step := range steps {
			t.each(step.rows, step.cypher)
		}
		if len(b.Page) > 0 {
			t.run(writePage)
		}
		if b.Drop > 0 {
			t.run(dropPages)
		}
	})
	m.batch++
	return err
}
