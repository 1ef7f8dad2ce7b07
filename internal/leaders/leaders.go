// Package leaders picks the best few of many scored items.
package leaders

import (
	"cmp"
	"math"
	"slices"
)

// Scored is an item with its score.
type Scored[T any] struct {
	Item  T
	Score float64
}

// A Board keeps the highest-scoring of many items, in amortised constant time each.
// Of equal scores the earlier wins.
type Board[T any] struct {
	// Floor is the score that an item must exceed to be kept.
	Floor float64
	size  int
	items []Scored[T]
}

// New returns a board for size items.
func New[T any](size int) *Board[T] { return &Board[T]{size: size, Floor: math.Inf(-1)} }

// Add offers an item.
func (b *Board[T]) Add(item T, score float64) {
	if score > b.Floor {
		if b.items = append(b.items, Scored[T]{item, score}); len(b.items) >= 2*b.size {
			b.Floor = b.Sorted()[b.size-1].Score
		}
	}
}

// Sorted returns the leaders, best first.
func (b *Board[T]) Sorted() []Scored[T] {
	slices.SortStableFunc(b.items, func(x, y Scored[T]) int { return cmp.Compare(y.Score, x.Score) })
	b.items = b.items[:min(b.size, len(b.items))]
	return b.items
}

// Best returns the leaders without their scores.
func (b *Board[T]) Best() (items []T) {
	for _, leader := range b.Sorted() {
		items = append(items, leader.Item)
	}
	return items
}

// Merge returns the best size items of several lists.
func Merge[T any](size int, lists ...[]Scored[T]) []Scored[T] {
	return (&Board[T]{size: size, items: slices.Concat(lists...)}).Sorted()
}
