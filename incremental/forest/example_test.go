package forest_test

import (
	"fmt"

	"github.com/fairsync/fairsync/incremental/forest"
)

func ExampleOptions_Size() {
	fmt.Println(forest.Options{Epsilon: 0.05, Delta: 0.05}.Size())
	// Output: 738
}
