package engine

import (
	"slices"
	"strings"
	"sync"

	"github.com/fairsync/fairsync/algos"
)

// bars is what must not be recommended. It has its own lock, so that a request need not wait for a batch.
type bars struct {
	mu                        sync.RWMutex
	dismissed, restricted     []algos.Exclusion // the first is only ever appended to, and the second replaced
	isDismissed, isRestricted map[algos.Exclusion]bool
}

func (b *bars) dismiss(pairs ...algos.Exclusion) (news bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.isDismissed == nil {
		b.isDismissed = map[algos.Exclusion]bool{}
	}
	for _, pair := range pairs {
		if !b.isDismissed[pair] {
			pair = algos.Exclusion{Source: strings.Clone(pair.Source), Target: strings.Clone(pair.Target)}
			b.isDismissed[pair], b.dismissed, news = true, append(b.dismissed, pair), true
		}
	}
	return news
}

func (b *bars) restrict(list []algos.Exclusion) (news bool) {
	set := make(map[algos.Exclusion]bool, len(list))
	for _, e := range list {
		set[e] = true
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	news = len(set) != len(b.isRestricted) || slices.ContainsFunc(list, func(e algos.Exclusion) bool { return !b.isRestricted[e] })
	b.restricted, b.isRestricted = list, set
	return news
}

func (b *bars) all() []algos.Exclusion {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return append(slices.Clip(b.dismissed), b.restricted...)
}

// Dismissed returns all dismissals, oldest first.
func (e *Engine) Dismissed() []algos.Exclusion {
	e.bars.mu.RLock()
	defer e.bars.mu.RUnlock()
	return slices.Clip(e.bars.dismissed)
}

// Bar adds dismissals that did not come through the stream, and replaces the blocks and opt-outs.
func (e *Engine) Bar(dismissed, restricted []algos.Exclusion) {
	if more, other := e.bars.dismiss(dismissed...), e.bars.restrict(restricted); more || other {
		e.mu.Lock()
		defer e.mu.Unlock()
		e.revision, e.view = e.revision+1, nil
		e.announce()
	}
}

// Barred reports whether a pair, or with no target a node, is ruled out.
func (e *Engine) Barred(x algos.Exclusion) bool {
	e.bars.mu.RLock()
	defer e.bars.mu.RUnlock()
	return e.bars.isDismissed[x] || e.bars.isRestricted[x]
}
