// Package retry outlasts an outage of a service.
package retry

import (
	"context"
	"errors"
	"log/slog"
	"time"
)

// patience is how long a command that is meant to end goes on trying.
const patience = 30 * time.Second

// Final marks an error that trying again cannot mend.
type Final struct{ Err error }

func (f Final) Error() string { return f.Err.Error() }
func (f Final) Unwrap() error { return f.Err }

// A Policy tries for ever, unless it is Brief.
type Policy struct {
	Log   *slog.Logger
	Brief bool
}

// Do calls try until it succeeds, fails for good, or the context ends. what completes "cannot …".
func (p Policy) Do(ctx context.Context, what string, try func() error) error {
	var first, logged time.Time
	for pause := 50 * time.Millisecond; ; pause = min(2*pause, 2*time.Second) {
		err := try()
		switch {
		case ctx.Err() != nil:
			return ctx.Err()
		case err == nil || errors.As(err, new(Final)):
			return err
		case first.IsZero():
			first = time.Now()
		case p.Brief && time.Since(first) > patience:
			return err
		}
		if time.Since(logged) > 10*time.Second {
			p.Log.Warn("cannot "+what+"; trying again", "error", err)
			logged = time.Now()
		}
		if !Sleep(ctx, pause) {
			return ctx.Err()
		}
	}
}

// Sleep reports whether the time passed before the context ended.
func Sleep(ctx context.Context, pause time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(pause):
	}
	return ctx.Err() == nil
}
