package native

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/fairsync/fairsync/graph"
)

var valid = map[string]graph.Event{
	`{"op":"add","source":7,"target":"007","time":"x","extra":{"op":1}}`: {Op: graph.Add, Source: "7", Target: "007"},
	`{"op":"remove","source":9223372036854775807,"target":-1}`:           {Op: graph.Remove, Source: "9223372036854775807", Target: "-1"},
	`{"op":"add","source":"a","target":"b","weight":0.5,"version":0}`:    {Op: graph.Add, Source: "a", Target: "b", Weight: 0.5, Versioned: true},
	`{ "op":"node", "id":"\u00e9\ud83d\ude00" }`:                         {Op: graph.SetNode, Source: "é😀"},
	`{"op":"node","id":"a","group":null}`:                                {Op: graph.SetNode, Source: "a", SetsGroup: true},
	`{"op":"node","id":"a","group":1}`:                                   {Op: graph.SetNode, Source: "a", SetsGroup: true, Group: "1"},
	`{"op":"remove_node","id":"a"}`:                                      {Op: graph.RemoveNode, Source: "a"},
	`{"op":"dismiss","source":"a","target":"b"}`:                         {Op: graph.Dismiss, Source: "a", Target: "b"},
}

var malformed = map[string]string{
	``:                                                "not valid JSON",
	`{"op":"add"} x`:                                  "not valid JSON",
	`["secret"]`:                                      "not a JSON object",
	`{"op":"secret"}`:                                 "op is none of",
	`{"op":"add","source":"a"}`:                       "target is missing",
	`{"op":"add","source":1.0,"target":2}`:            "source is neither",
	`{"op":"node","id":"a","id":"b"}`:                 "id is given twice",
	`{"op":"node","id":"\ud83d"}`:                     "id is not UTF-8",
	"{\"op\":\"node\",\"id\":\"\xff\"}":               "id is not UTF-8",
	`{"op":"node","id":1,"group":["secret"]}`:         "group is neither",
	`{"op":"add","source":1,"target":2,"weight":0}`:   "weight 0",
	`{"op":"add","source":1,"target":2,"weight":"1"}`: "weight is not a number",
	`{"op":"add","source":1,"target":2,"version":.5}`: "not valid JSON",
	`{"op":"add","source":1,"target":2,"version":""}`: "version is not",
	strings.Repeat("[", 1<<20):                        "nested",
	strings.Repeat(" ", 1<<20+1):                      "over the limit",
}

func TestDecode(t *testing.T) {
	for text, want := range valid {
		if got, err := decode([]byte(text)); err != nil || got != want {
			t.Errorf("%s: got %+v, %v", text, got, err)
		}
	}
	for text, want := range malformed {
		events, err := Decode(nil, nil, []byte(text))
		if err == nil || len(events) > 0 || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%.60s: got %v, want an error with %q that quotes nothing", text, err, want)
		}
	}
}

func TestKeyIgnoresDirection(t *testing.T) {
	if !bytes.Equal(Key(graph.Event{Op: graph.Add, Source: "a", Target: "b"}), Key(graph.Event{Op: graph.Remove, Source: "b", Target: "a"})) {
		t.Error("one pair has two keys")
	}
}

// Whatever is accepted must be JSON to the standard library too, and survive a round trip.
func FuzzDecode(f *testing.F) {
	for text := range valid {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		e, err := decode(text)
		if err != nil {
			return
		}
		if again, err := decode(Encode(e)); err != nil || again != e || !json.Valid(text) {
			t.Fatalf("%q gave %+v, and then %+v, %v", text, e, again, err)
		}
	})
}
