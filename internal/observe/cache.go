package observe

import (
	"context"
	"sync"
	"time"
)

// quick is how long a caller would rather wait than take an old value.
const quick = 250 * time.Millisecond

// A Cache holds a value that is dear to work out, and spends at most a quarter of the time on that.
type Cache[T any] struct {
	Compute func() T
	// Current reports whether a value is still as good as a new one.
	Current func(T) bool

	mu      sync.Mutex
	value   *T
	cost    time.Duration
	done    time.Time
	pending chan struct{} // closed when the computation in hand ends
}

// Get waits for a new value only if there is none, or if that is quick. It is nil if the context ends first.
func (c *Cache[T]) Get(ctx context.Context) *T {
	c.mu.Lock()
	if c.pending == nil && (c.value == nil || !c.Current(*c.value) && (time.Since(c.done) > 3*c.cost || c.cost < quick/10)) {
		c.pending = make(chan struct{})
		go c.renew()
	}
	value, pending, waits := c.value, c.pending, c.cost < quick
	c.mu.Unlock()
	if pending == nil || value != nil && !waits {
		return value
	}
	select {
	case <-ctx.Done():
	case <-pending:
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.value
}

func (c *Cache[T]) renew() {
	start := time.Now()
	value := c.Compute()
	c.mu.Lock()
	defer c.mu.Unlock()
	close(c.pending)
	c.value, c.cost, c.done, c.pending = &value, time.Since(start), time.Now(), nil
}
