package leaders

// A Queue gives up its items best first. It serves lazy searches, in which the top
// score is an upper bound that is lowered until it proves true.
type Queue[T any] []Scored[T]

// Init orders the items that were appended.
func (q Queue[T]) Init() {
	for i := len(q)/2 - 1; i >= 0; i-- {
		q.sink(i)
	}
}

// Rescore changes the score of the best item, q[0].
func (q Queue[T]) Rescore(score float64) {
	q[0].Score = score
	q.sink(0)
}

// Pop removes the best item.
func (q *Queue[T]) Pop() T {
	best, last := (*q)[0].Item, len(*q)-1
	(*q)[0], *q = (*q)[last], (*q)[:last]
	q.sink(0)
	return best
}

func (q Queue[T]) sink(i int) {
	for child := 2*i + 1; child < len(q); i, child = child, 2*child+1 {
		if child+1 < len(q) && q[child+1].Score > q[child].Score {
			child++
		}
		if q[child].Score <= q[i].Score {
			return
		}
		q[i], q[child] = q[child], q[i]
	}
}
