// Package stationary keeps PageRank and its relatives current as a graph changes.
//
// With restart probability α, Π = α(I − (1−α)P)⁻¹, where a dangling node's row of
// P is uniform. A [Tracker] keeps PageRank σ, the mean of Π's rows; a group's
// reach η = Π·1_S, which is the mass that each node's walk puts on the group; and
// the personalised vectors of chosen nodes, which are rows of Π.
//
// Each vector is an estimate and its exact residual, as in Zhang, Lofgren and
// Goel's dynamic push. A change corrects two residuals in constant time, and
// residual is pushed on only when it no longer proves the tolerance. Walks end
// at dangling nodes, which keeps every change local; the mass that leaks there is
// credited to σ on reading.
package stationary
