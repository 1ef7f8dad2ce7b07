package graph

import "slices"

const (
	pageBits = 9
	pageSize = 1 << pageBits
)

// paged is an array whose copies share every page that neither has written to.
type paged[T any] struct {
	pages []*[pageSize]T
	owned []bool // owned[p]: no other copy can see page p
}

func (a *paged[T]) at(i int) T {
	return a.pages[i>>pageBits][i&(pageSize-1)]
}

// edit returns element i for writing.
func (a *paged[T]) edit(i int) *T {
	p := i >> pageBits
	if !a.owned[p] {
		page := *a.pages[p]
		a.pages[p], a.owned[p] = &page, true
	}
	return &a.pages[p][i&(pageSize-1)]
}

// grow makes room for at least n elements.
func (a *paged[T]) grow(n int) {
	for len(a.pages)<<pageBits < n {
		a.pages = append(a.pages, new([pageSize]T))
		a.owned = append(a.owned, true)
	}
}

// share returns a copy. It writes to the original only if that owns a page, so
// a copy that is never edited can be shared from many goroutines.
func (a *paged[T]) share() paged[T] {
	if slices.Contains(a.owned, true) {
		clear(a.owned)
	}
	return paged[T]{pages: slices.Clone(a.pages), owned: make([]bool, len(a.pages))}
}
