// Package memory stops the process with a reason, before the system kills it without one.
package memory

import (
	"context"
	"fmt"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// GCPercent is below Go's 100: the heap is mostly large arrays without pointers,
// so collecting early saves much memory for little time.
const GCPercent = 40

// Exceeded is the cause of a context that Guard ended.
type Exceeded struct{ Live, Limit int }

func (e Exceeded) Error() string {
	return fmt.Sprintf("%d MiB are in use, too near the memory limit of %d MiB; raise --memory-limit, or ask for fewer metrics or goals", e.Live>>20, e.Limit>>20)
}

// Available returns nine tenths of the bytes of the container or the machine, or 0 if they are unknown.
func Available() int {
	limit, err := memlimit.ApplyFallback(memlimit.FromCgroup, memlimit.FromSystem)()
	if err != nil {
		return 0
	}
	return int(limit / 10 * 9)
}

// Guard makes the collector keep to a limit. It calls stop once what cannot be collected
// passes four fifths of that, which leaves room to save the state.
func Guard(ctx context.Context, limit int, stop context.CancelCauseFunc) {
	debug.SetMemoryLimit(min(int64(limit), debug.SetMemoryLimit(-1)))
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for ticks := time.Tick(50 * time.Millisecond); ctx.Err() == nil; <-ticks {
		metrics.Read(sample)
		if live := int(sample[0].Value.Uint64()); live > limit/5*4 {
			stop(Exceeded{live, limit})
		}
	}
}
