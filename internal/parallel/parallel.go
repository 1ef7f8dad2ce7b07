// Package parallel spreads independent work over the cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// spare is how many threads may run beyond the cores.
var spare atomic.Int64

// Cores is how many workers heavy work should have.
func Cores() int { return max(1, runtime.GOMAXPROCS(0)-int(spare.Load())) }

// KeepResponsive allows more running threads than Cores. Go lets a request wait for tens of milliseconds
// behind busy goroutines, whereas the system soon gives a core to a thread that has just woken.
func KeepResponsive() {
	if spare.CompareAndSwap(0, 8) {
		runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + 8)
	}
}

// Each calls do for every i below n, and returns when all calls have. Callers
// stay deterministic by writing only to what belongs to i.
func Each(n int, do func(i int)) {
	var next atomic.Int64
	work := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			do(i)
		}
	}
	var others sync.WaitGroup
	for range min(n, Cores()) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}
