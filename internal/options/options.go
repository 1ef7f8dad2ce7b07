// Package options declares and checks the options that several goals have.
package options

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/fairsync/fairsync/graph"
)

type positive struct{ value *float64 }

// Positive is a flag that refuses 0, which a Goal would take for "the default".
func Positive(value *float64) flag.Value { return positive{value} }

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

type count struct{ value *int }

// Count is [Positive] for whole numbers.
func Count(value *int) flag.Value { return count{value} }

func (c count) String() string {
	if c.value == nil || *c.value == 0 {
		return ""
	}
	return strconv.Itoa(*c.value)
}

func (c count) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 {
		return errors.New("not a whole number above 0")
	}
	*c.value = n
	return nil
}

// DefaultMemory is the usual value of the memory option, in MiB.
const DefaultMemory = 2048

// CheckMemory returns why a number of MiB is no memory budget, or nil.
func CheckMemory(mebibytes int) error {
	if mebibytes < 0 || mebibytes > 1<<20 {
		return fmt.Errorf("memory %d is not from 1 to a million MiB", mebibytes)
	}
	return nil
}

// List joins names as "a, b or c".
func List(names []string) string {
	return strings.Join(names[:len(names)-1], ", ") + " or " + names[len(names)-1]
}

// OneOf returns an error unless the value is among the names, or is empty for the default.
func OneOf(option, value string, names []string) error {
	if value != "" && !slices.Contains(names, value) {
		return fmt.Errorf("%s %q is not %s", option, value, List(names))
	}
	return nil
}

// Group finds a group that has members. Its error lists a few that do.
func Group(g *graph.View, name string) (graph.Group, error) {
	if group, ok := g.FindGroup(name); ok {
		return group, nil
	}
	for _, form := range []norm.Form{norm.NFC, norm.NFD} {
		if _, ok := g.FindGroup(form.String(name)); ok {
			return graph.NoGroup, fmt.Errorf("no node is in group %+q; the graph writes its accents as %+q", name, form.String(name))
		}
	}
	var names []string
	for group := range graph.Group(g.Groups()) {
		if len(names) == 12 {
			names = append(names, "…")
			break
		}
		if g.GroupSize(group) > 0 {
			names = append(names, strconv.Quote(g.GroupName(group)))
		}
	}
	if len(names) == 0 {
		return graph.NoGroup, fmt.Errorf("no node is in group %q, nor in any other", name)
	}
	return graph.NoGroup, fmt.Errorf("no node is in group %q; the groups are %s", name, strings.Join(names, ", "))
}

// Grouped reports whether any node has a group.
func Grouped(g *graph.View) bool {
	for group := range graph.Group(g.Groups()) {
		if g.GroupSize(group) > 0 {
			return true
		}
	}
	return false
}
