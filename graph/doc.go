// Package graph holds a mutable social graph and immutable views of it.
//
// A [Graph] has one writer, which changes it by applying events. Each event
// yields the changes that it caused, and trackers repair themselves from those.
// [Graph.Snapshot] gives a [View] that any number of goroutines may read while
// the writer goes on.
//
// Edges form a set: self-loops are dropped and parallel edges merged. Ids are
// opaque strings; an integer id is its decimal digits.
package graph
