// Package values reads ids, groups and weights out of JSON, for every event format.
package values

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/tidwall/gjson"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
)

const maxDepth = 64

// Object checks that a record is one JSON object within the limits.
func Object(record []byte) (gjson.Result, error) {
	if len(record) > connector.MaxEventBytes {
		return gjson.Result{}, fmt.Errorf("the event is over the limit of %d bytes", connector.MaxEventBytes)
	}
	if len(record) > 2*maxDepth && bytes.Count(record, []byte("{"))+bytes.Count(record, []byte("[")) > maxDepth && tooDeep(record) {
		return gjson.Result{}, fmt.Errorf("the event is nested over the limit of %d levels", maxDepth)
	}
	text := string(record)
	if !gjson.Valid(text) {
		return gjson.Result{}, errors.New("not valid JSON")
	}
	object := gjson.Parse(text)
	if !object.IsObject() {
		return object, errors.New("not a JSON object")
	}
	return object, nil
}

func tooDeep(record []byte) bool {
	depth, quoted := 0, false
	for i := 0; i < len(record) && depth <= maxDepth; i++ {
		switch c := record[i]; {
		case c == '\\':
			i++
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		}
	}
	return depth > maxDepth
}

// ID reads a string or an integer, which keeps its digits however many. Null gives "".
func ID(what string, field *gjson.Result) (string, error) {
	switch {
	case field.Type == gjson.Null:
		return "", nil
	case field.Type == gjson.String:
		if strings.ContainsRune(field.Str, utf8.RuneError) && !wellFormed(field) {
			return "", errors.New(what + " is not UTF-8 text")
		}
		return field.Str, nil
	case field.Type == gjson.Number && !strings.ContainsAny(field.Raw, ".eE"):
		return field.Raw, nil
	}
	return "", errors.New(what + " is neither a string nor an integer")
}

// Group reads what ID does, or a boolean.
func Group(what string, field *gjson.Result) (string, error) {
	if field.IsBool() {
		return field.Raw, nil
	}
	return ID(what, field)
}

// wellFormed reports whether every replacement character was in the input. One
// that stands for half a surrogate pair would make different ids equal.
func wellFormed(field *gjson.Result) bool {
	written := strings.Count(field.Raw, "\ufffd") + strings.Count(strings.ToLower(field.Raw), `\ufffd`)
	return utf8.ValidString(field.Raw) && strings.Count(field.Str, "\ufffd") <= written
}

// Weight reads a weight. Null gives 0, which is none.
func Weight(field *gjson.Result) (float64, error) {
	switch field.Type {
	case gjson.Null:
		return 0, nil
	case gjson.Number:
		return field.Num, graph.CheckWeight(field.Num)
	}
	return 0, errors.New("weight is not a number")
}
