// Package forest keeps a sample of random rooted spanning forests as a graph changes.
//
// In a forest drawn by Wilson's algorithm, with each step ending in a root with
// probability α, the chance that i's root is j is Π_ij = α(I − (1−α)P)⁻¹_ij. One
// sample thus estimates PageRank and every personalised vector at once (Liu, Sun,
// Zehmakan and Zhang, "Efficient Edge Rewiring Strategies for Enhancing PageRank
// Fairness", section 5).
//
// Walking again only from where a deleted edge cut a tree would bias the sample.
// Instead Wilson's algorithm is seen as cycle popping: each node has a stack of
// arrows, fixed by a hash, and cycles among the top arrows are popped until none is
// left. The outcome does not depend on the order, so a forest is a function of the
// graph and the seed. An update puts back the cycles that a change has spoilt and
// pops again, which gives exactly the forest that a rebuild would.
package forest
