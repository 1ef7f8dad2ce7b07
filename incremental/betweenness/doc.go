// Package betweenness keeps betweenness and its Gini coefficient current as a graph changes.
//
// It works on the undirected, unweighted view, with an edge where either direction
// exists. Each unordered pair counts once, and not for its own ends.
//
// While the distances and path counts of all pairs fit in the memory budget, the
// result is exact, and an edit touches only the pairs whose shortest paths it
// changes. Beyond that it comes from a uniform sample of pairs, each of which is
// searched again only when an edit affects it. Pairs are sampled, and not sources,
// because noise inflates the Gini and a source's pairs are far from independent.
package betweenness
