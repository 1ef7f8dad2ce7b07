package pagerank

import (
	"errors"
	"strconv"
)

// positive is a flag that refuses 0, which a Goal would take for "the default".
type positive struct{ value *float64 }

func (p positive) String() string {
	if p.value == nil || *p.value == 0 {
		return ""
	}
	return strconv.FormatFloat(*p.value, 'g', -1, 64)
}

func (p positive) Set(text string) error {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !(x > 0) {
		return errors.New("not a number above 0")
	}
	*p.value = x
	return nil
}
