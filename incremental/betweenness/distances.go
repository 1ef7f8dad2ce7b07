package betweenness

// ruler measures distances from one node to all. Once a level has many edges, it is
// cheaper to let each unreached node look for one neighbour in it (Beamer, Asanović
// and Patterson's direction-optimising search).
type ruler struct {
	depth        []int32 // apart if not reached
	front, spare []node
	waiting      []node
}

func (r *ruler) measure(l *links, from node) {
	r.depth = append(r.depth, make([]int32, len(l.of)-len(r.depth))...)
	depth := r.depth
	for u := range depth {
		depth[u] = apart
	}
	depth[from], r.front = 0, append(r.front[:0], from)
	listed, volume, unseen := false, len(l.of[from]), l.size()
	for d := int32(1); len(r.front) > 0; d++ {
		next := r.spare[:0]
		if unseen -= volume; volume <= unseen/8 {
			for _, u := range r.front {
				for _, v := range l.of[u] {
					if depth[v] == apart {
						depth[v], next = d, append(next, v)
					}
				}
			}
		} else {
			if !listed {
				listed, r.waiting = true, r.waiting[:0]
				for u := range node(len(depth)) {
					r.waiting = append(r.waiting, u)
				}
			}
			next = r.lookBack(l, d, next)
		}
		volume = 0
		for _, u := range next {
			volume += len(l.of[u])
		}
		r.front, r.spare = next, r.front
	}
}

func (r *ruler) lookBack(l *links, d int32, next []node) []node {
	still := r.waiting[:0]
	for _, u := range r.waiting {
		if r.depth[u] != apart {
			continue
		}
		for _, v := range l.of[u] {
			if r.depth[v] == d-1 {
				r.depth[u], next = d, append(next, u)
				break
			}
		}
		if r.depth[u] == apart {
			still = append(still, u)
		}
	}
	r.waiting = still
	return next
}
