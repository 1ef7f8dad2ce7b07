package kafka

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/fairsync/fairsync/connector"
)

// patience is how long a read that is meant to end goes on trying a broken cluster.
const patience = 30 * time.Second

// checkSuffix marks a position's entry with the fingerprint of a partition's last
// record. Kafka's offsets alone cannot show that a topic was deleted and made anew.
const checkSuffix = "/check"

// fatal marks an error that trying again cannot mend.
type fatal struct{ error }

func (f fatal) Unwrap() error { return f.error }

// cursor is the place in one partition. One goroutine owns it at a time.
type cursor struct {
	partition
	next    int64 // the offset to read
	backlog int64 // where the log ended at the start
	// expect, if not 0, is the fingerprint of the record at next, which was applied before.
	expect int64
}

// reader reads every partition of some topics. It assigns them all to itself: in a
// consumer group, a second process would leave each with part of the graph.
type reader struct {
	*Client
	topics []string
	from   connector.Position
	follow bool
	// consume takes one partition's records, which end before the cursor's offset.
	// Different partitions may call it concurrently.
	consume func(*cursor, []record) error
	// caughtUp is called once, after the backlog has been consumed.
	caughtUp func() error
	// expectGaps says that deleted records do not matter.
	expectGaps bool

	cursors  map[string]*cursor
	behind   atomic.Int64 // cursors that are short of their backlog
	announce sync.Once
}

// run reads until the context ends or, if not following, the backlog is consumed.
func (r *reader) run(ctx context.Context) error {
	var failingSince time.Time
	for pause := 50 * time.Millisecond; ; {
		err := r.shift(ctx)
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err == nil && r.finished():
			return nil
		case err == nil:
			if pause > time.Second {
				r.log.Info("Kafka answers again")
			}
			failingSince, pause = time.Time{}, 50*time.Millisecond
			continue
		case failingSince.IsZero():
			failingSince = time.Now()
		}
		if errors.As(err, new(fatal)) || !r.follow && time.Since(failingSince) > patience {
			return err
		}
		// A leader that is just being elected is not news.
		if pause = min(2*pause, 5*time.Second); pause > time.Second {
			r.log.Warn("cannot read from Kafka; trying again", "error", err)
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

func (r *reader) finished() bool { return !r.follow && r.behind.Load() == 0 }

// shift fetches from each leader for as long as the metadata is fresh.
func (r *reader) shift(ctx context.Context) error {
	byLeader, err := r.assign(ctx)
	if err != nil {
		return err
	}
	if err := r.checkCaughtUp(); err != nil {
		return err
	}
	// A failing leader does not cancel the others, so that they go on making progress.
	var leaders errgroup.Group
	until := time.Now().Add(metadataAge)
	for _, cursors := range byLeader {
		leaders.Go(func() error {
			for time.Now().Before(until) && ctx.Err() == nil {
				if cursors = slices.DeleteFunc(cursors, r.done); len(cursors) == 0 {
					break
				}
				if err := r.fetch(ctx, cursors); err != nil {
					return err
				}
				// A full response starves the last partitions, so take turns at being first.
				cursors = append(cursors[1:], cursors[0])
			}
			return nil
		})
	}
	return leaders.Wait()
}

func (r *reader) done(c *cursor) bool { return !r.follow && c.next >= c.backlog }

func (r *reader) checkCaughtUp() (err error) {
	if r.behind.Load() == 0 {
		r.announce.Do(func() { err = r.caughtUp() })
	}
	return err
}

// assign finds the partitions' leaders, and opens a cursor on each that is new.
func (r *reader) assign(ctx context.Context) (map[int][]*cursor, error) {
	partitions, err := r.partitions(ctx, r.topics)
	if errors.Is(err, ErrNoTopic) && r.cursors == nil { // later, it may be a broker that is still starting
		return nil, fatal{err}
	} else if err != nil {
		return nil, err
	}
	unknown := slices.DeleteFunc(slices.Clone(partitions), func(p partition) bool { return r.cursors[p.key()] != nil })
	if len(unknown) > 0 {
		if err := r.open(ctx, unknown); err != nil {
			return nil, err
		}
	}
	byLeader := map[int][]*cursor{}
	for _, p := range partitions {
		byLeader[p.leader] = append(byLeader[p.leader], r.cursors[p.key()])
	}
	return byLeader, nil
}

func (r *reader) open(ctx context.Context, partitions []partition) error {
	all, err := r.bounds(ctx, partitions)
	if err != nil {
		return err
	}
	starting := r.cursors == nil
	if starting {
		r.cursors = map[string]*cursor{}
		for key := range r.from {
			if _, ok := all[key]; !ok && !strings.HasSuffix(key, checkSuffix) && !r.expectGaps {
				return fatal{fmt.Errorf("%w: the saved position is in partition %s, which Kafka no longer has", connector.ErrLost, key)}
			}
		}
	}
	var cut []string
	for _, p := range partitions {
		b := all[p.key()]
		// A partition that an earlier read never saw has been added since, and began at 0.
		c := &cursor{partition: p, next: r.from[p.key()]}
		if starting && len(r.from) == 0 || r.expectGaps && c.within(b) != nil {
			if c.next = b.first; b.first > 0 {
				cut = append(cut, fmt.Sprintf("%s before %d", p.key(), b.first))
			}
		}
		if err := c.within(b); err != nil {
			return err
		}
		if check := r.from[p.key()+checkSuffix]; check != 0 && c.next > b.first {
			c.next, c.expect = c.next-1, check
		} else if err := r.consume(c, nil); err != nil { // so that a restart can tell what retention has taken since
			return fatal{err}
		}
		if r.cursors[p.key()] = c; starting && c.next < b.end {
			c.backlog = b.end
			r.behind.Add(1)
		}
	}
	if len(cut) > 0 && !r.expectGaps {
		r.log.Warn("Kafka has already deleted early events; they count only if the loaded graph has them. Use --state to survive retention",
			"deleted", strings.Join(cut, ", "))
	}
	return nil
}

// within fails if events at the cursor are gone from the log.
func (c *cursor) within(b bounds) error {
	if c.next < b.first {
		return fatal{fmt.Errorf("%w: offsets %d to %d of %s were deleted, by retention or by hand, before they were applied", connector.ErrLost, c.next, b.first-1, c.key())}
	}
	if c.next > b.end {
		return fatal{fmt.Errorf("%w: %s ends at offset %d, but %d had been reached, so the topic was made anew or cut short", connector.ErrLost, c.key(), b.end, c.next)}
	}
	return nil
}
