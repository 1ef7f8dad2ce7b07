package leaders

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

func TestAgreeWithSorting(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		scores, size := rapid.SliceOfN(rapid.IntRange(-9, 9), 1, 60).Draw(t, "scores"), rapid.IntRange(1, 12).Draw(t, "size")
		board, queue, order := New[int](size), Queue[int]{}, []int{}
		for i, score := range scores {
			board.Add(i, float64(score))
			queue, order = append(queue, Scored[int]{i, float64(score)}), append(order, i)
		}
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
		if got, want := board.Best(), order[:min(size, len(order))]; !slices.Equal(got, want) {
			t.Fatalf("the leaders are %v, want %v", got, want)
		}
		queue.Init()
		scores[queue[0].Item] -= size
		queue.Rescore(float64(scores[queue[0].Item]))
		for _, want := range slices.Backward(slices.Sorted(slices.Values(scores))) {
			if got := scores[queue.Pop()]; got != want {
				t.Fatalf("popped %d, want %d", got, want)
			}
		}
	})
}
