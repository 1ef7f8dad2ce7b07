package mirror

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/connector/neo4j"
	"github.com/fairsync/fairsync/internal/ledger"
	"github.com/fairsync/fairsync/internal/retry"
	"github.com/fairsync/fairsync/internal/state"
)

const (
	// format is that of the checkpoint, and of pages: each a gob of []state.Version.
	format = 1
	// pageWeight is what a page counts for in entries, so that tiny ones are merged too.
	pageWeight = 100
)

// spareEntries is how many outdated entries are not worth cleaning. Tests lower it.
var spareEntries = 50_000

type checkpoint struct {
	Format   int                `json:"format"`
	Stream   string             `json:"stream"`
	Directed bool               `json:"directed"`
	Position connector.Position `json:"position"`
	Counts   state.Counts       `json:"counts"`
}

// A journal stores a ledger as the changes of each batch. Once it is mostly outdated, a batch
// also carries forward what is still current on the oldest pages, and drops those.
type journal struct {
	*ledger.Ledger
	db     *neo4j.DB
	stored int // entries, and the weight of the pages
}

func (m *Mirror) readCheckpoint(ctx context.Context) (checkpoint, error) {
	c := checkpoint{Format: format, Stream: m.Stream.Name(), Directed: m.Directed, Position: connector.Position{}}
	switch err := m.DB.Checkpoint(ctx, &c); {
	case err != nil:
		return c, fmt.Errorf("reading the mirror's position: %w", err)
	case c.Format != format:
		return c, retry.Final{Err: fmt.Errorf("the mirror's position has format %d, from a newer fairsync", c.Format)}
	case c.Stream != m.Stream.Name() || c.Directed != m.Directed:
		return c, retry.Final{Err: fmt.Errorf("the database mirrors %s with directed=%v; to change that, delete its FairsyncMirror and FairsyncJournal nodes", c.Stream, c.Directed)}
	}
	return c, nil
}

func (m *Mirror) load(ctx context.Context) (checkpoint, *journal, error) {
	c, err := m.readCheckpoint(ctx)
	j := &journal{db: m.DB}
	var all []state.Version
	// A page that is dropped before it is read has been carried to a later one.
	for after, more := int64(0), true; more && err == nil; {
		var entries []state.Version
		var pages int
		entries, pages, after, err = j.read(ctx, after)
		all, j.stored, more = append(all, entries...), j.stored+len(entries)+pages*pageWeight, pages > 0
	}
	j.Ledger = ledger.New(m.Directed, m.Horizon, all)
	j.Changes()
	return c, j, err
}

func (j *journal) read(ctx context.Context, after int64) (all []state.Version, pages int, last int64, err error) {
	found, err := j.db.Journal(ctx, after, 4)
	if err != nil {
		return nil, 0, 0, fmt.Errorf("reading the mirror's journal: %w", err)
	}
	for _, page := range found {
		var entries []state.Version
		if err := gob.NewDecoder(bytes.NewReader(page.Data)).Decode(&entries); err != nil {
			return nil, 0, 0, retry.Final{Err: fmt.Errorf("page %d of the mirror's journal is damaged: %w", page.Number, err)}
		}
		all, last = append(all, entries...), page.Number
	}
	return all, len(found), last, nil
}

// turn returns the next page, and the number up to which pages can go once that is stored.
func (j *journal) turn(ctx context.Context) (page []byte, drop int64, err error) {
	if j.stored > 2*j.Len()+spareEntries {
		var old []state.Version
		var pages int
		if old, pages, drop, err = j.read(ctx, 0); err != nil {
			return nil, 0, err
		}
		for _, entry := range old {
			j.Carry(entry)
		}
		j.stored -= len(old) + pages*pageWeight
	}
	changes := j.Changes()
	if len(changes) == 0 {
		return nil, drop, nil
	}
	var buffer bytes.Buffer
	j.stored += len(changes) + pageWeight
	err = gob.NewEncoder(&buffer).Encode(changes)
	return buffer.Bytes(), drop, err
}
