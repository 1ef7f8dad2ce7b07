package formats

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/fairsync/fairsync/graph"
)

func describe(o Options, key, value string) string {
	decode, _ := NewDecoder(o)
	events, err := decode(nil, []byte(key), []byte(value))
	if err != nil {
		return "error: " + err.Error()
	}
	var parts []string
	for _, e := range events {
		text := strings.TrimSpace(fmt.Sprint(e.Op, " ", e.Source, " ", e.Target))
		for _, note := range []struct {
			set  bool
			text any
		}{{e.SetsGroup, "in " + e.Group}, {e.Weight != 0, e.Weight}, {e.Relationship != "", "#" + e.Relationship}, {e.Existed, "again"}, {e.Versioned, fmt.Sprint("v", e.Version>>24, ".", e.Version&0xffffff)}} {
			if note.set {
				text += fmt.Sprint(" ", note.text)
			}
		}
		parts = append(parts, text)
	}
	return strings.Join(parts, "; ")
}

func end(id string) string {
	return `{"labels":["Person"],"keys":{"Person":[{"id":null,"mail":"m"},{"id":` + id + `}]},"ids":{"id":` + id + `}}`
}

func cdcEdge(kind, operation, start, rest string) string {
	return `{"eventType":"` + kind + `","operation":"` + operation + `","type":"FOLLOWS","elementId":"5:db:9","start":` + start + `,"end":` + end(`"b"`) + rest + `}`
}

func cdcNode(operation, before, after string) string {
	return `{"eventType":"n","operation":"` + operation + `","labels":["Person"],"keys":{"Person":[{"id":7}]},"state":{"before":` + before + `,"after":` + after + `}}`
}

func whole(event string) string { return `{"txId":4,"seq":2,"event":` + event + `}` }

var streamsEdge = `"payload":{"id":"3","type":"relationship","label":"FOLLOWS","start":` + end("1") + `,"end":` + end("2") + `},"schema":{}}`

// A wanted error is matched in part.
var cases = []struct{ key, value, want string }{
	{"", `{"op":"add","source":1,"target":2}`, "add 1 2"},
	{"", `{"schema":{},"payload":{"op":"add","source":1,"target":2}}`, "add 1 2"},
	{"", "\x00\x00\x00\x00\x01" + `{"op":"add","source":1,"target":2}`, "add 1 2"},
	{"", "\x00\x00\x00\x00\x01\x02a\x02b", "error: Avro and Protobuf"},
	{"", "\n\x01a\x12\x01b", "error: Avro and Protobuf"},
	{"", `{"op":"add","x":` + strings.Repeat("[", 70) + strings.Repeat("]", 70) + "}", "error: 64 levels"},
	{"", `{"op":"add","source":"` + strings.Repeat("[", 200) + `","target":2,"version":"x"}`, "error: version is not"},
	{"a\tb", "", "error: tombstone"},

	{"", whole(cdcEdge("r", "c", end("9007199254740993"), "")), "add 9007199254740993 b #9 v4.2"},
	{"", `{"schema":{},"payload":` + whole(cdcEdge("RELATIONSHIP", "DELETE", end(`{"type":"I64","S":null,"I64":7}`), "")) + "}", "remove 7 b #9 v4.2"},
	{"", cdcEdge("r", "u", end(`{"I64":null,"S":"a"}`), `,"state":{"after":{"properties":{"w":{"type":"F64","F64":2.5}}}}`), "add a b 2.5 #9 again"},
	{"", cdcEdge("r", "c", `{"labels":["Person"],"keys":{}}`, ""), "error: key constraint"},
	{"", cdcEdge("r", "c", `{"labels":["Page"]}`, ""), ""},
	{"", strings.Replace(cdcEdge("r", "c", end("1"), ""), "FOLLOWS", "RECOMMENDED", 1), ""},
	{"", `{"metadata":{"txMetadata":{"app":{"S":"fairsync"}}},"event":` + cdcEdge("r", "c", end("1"), "") + "}", ""},
	{"", cdcNode("c", "null", `{"labels":["Person"],"properties":{"id":7,"group":true}}`), "node 7 in true"},
	{"", cdcNode("u", `{"labels":[],"properties":{"group":"a"}}`, `{"labels":[],"properties":{}}`), "node 7 in "},
	{"", cdcNode("u", `{"properties":{}}`, `{"properties":{"fairsync_pagerank":0.1}}`), ""},
	{"", cdcNode("u", `{"labels":["Person"]}`, `{"labels":[]}`), "remove_node 7"},
	{"", cdcNode("u", `{"properties":{"id":7}}`, `{"properties":{"id":8}}`), "error: id was changed"},
	{"", whole(cdcNode("d", `{"labels":["Person"]}`, "null")), "remove_node 7 v4.2"},

	{"", `{"meta":{"operation":"created","txId":4,"txEventId":1},` + streamsEdge, "add 1 2 #3 v4.1"},
	{"", `{"meta":{"operation":"deleted","tx_id":5,"tx_event_id":0},` + streamsEdge, "remove 1 2 #3 v5.0"},
	{`{"label":"FOLLOWS","start":` + end("1") + `,"end":` + end("2") + "}", "", "remove 1 2"},
	{end("1"), "", "remove_node 1"},

	{"", `{"type":"NODE","op":"merge","labels":["Person"],"ids":{"id":1},"properties":{"group":"a"}}`, "node 1 in a"},
	{"", `{"type":"node","op":"update","labels":["Person"],"ids":{"id":1},"properties":{"age":3}}`, ""},
	{"", `{"type":"node","op":"delete","labels":["Person"],"ids":{"_id":1}}`, "error: put it in ids"},
	{"", `{"type":"relationship","op":"MERGE","rel_type":"FOLLOWS","from":` + end("1") + `,"to":` + end("2") + `,"properties":{"w":3}}`, "add 1 2 3"},
	{"", `{"type":"relationship","op":"delete","rel_type":"FOLLOWS","from":` + end("1") + `,"to":` + end("2") + `,"ids":{"id":5}}`, "remove 1 2 #id=5"},

	{"", `{"op":"r","after":{"FollowerId":1,"FolloweeId":2,"w":"1.5"}}`, "add 1 2 1.5 #true again"},
	{`{"id":7}`, `{"op":"u","before":{"src":1,"dst":2},"after":{"src":1,"dst":3}}`, "remove 1 2 #id=7; add 1 3 #id=7"},
	{"", `{"op":"d","before":{"id":7,"src":0,"dst":0}}`, "error: REPLICA IDENTITY FULL"},
	{"", `{"op":"c","after":{"fan":1,"idol":2}}`, "error: --source-column"},
	{"", `{"op":"c","after":{"name":"x"},"source":{"table":"customers"}}`, ""},
	{"", `{"op":"t","source":{"connector":"postgresql"}}`, "error: truncate"},
	{"", `{"src":2,"dst":1,"__deleted":"true"}`, "remove 2 1 #false"},
	{`{"schema":{},"payload":{"src":1,"dst":2}}`, "", "remove 1 2 #true"},
	{`{"id":7}`, "", ""},
}

func TestDecode(t *testing.T) {
	for _, c := range cases {
		got := describe(Options{Weight: "w", Table: "follows"}, c.key, c.value)
		if part, fails := strings.CutPrefix(c.want, "error: "); got != c.want && (!fails || !strings.Contains(got, part)) {
			t.Errorf("%q %.200q\n got %q\nwant %q", c.key, c.value, got, c.want)
		}
	}
	if got := describe(Options{Format: "debezium", Source: "fan", Target: "idol", Directed: true}, "", `{"fan":1,"idol":2}`); got != "add 1 2" {
		t.Errorf("a bare row gave %q", got)
	}
	if got := describe(Options{Format: "native"}, "", whole(cdcNode("d", "{}", "null"))); !strings.Contains(got, "looks like neo4j-cdc") {
		t.Errorf("the wrong format gave %q", got)
	}
}

// The messages in the manuals of Neo4j's connectors and of Debezium.
func TestPublishedExamples(t *testing.T) {
	o := Options{Relationship: "KNOWS", ID: "first_name", Group: "last_name"}
	for pattern, want := range map[string]string{
		"neo4j-cdc*/relationship.created.json":    "add John Mary #0 v20.0",
		"neo4j-cdc*/relationship.deleted.json":    "remove John Mary #0 v23.0",
		"neo4j-cdc*/node.created.json":            "node John in Doe v12.0",
		"neo4j-cdc*/node.deleted.json":            "remove_node John v15.0",
		"neo4j-cdc*/node.updated.json":            "",
		"neo4j-streams/relationship.created.json": "add Santurbano Hunger #123 v3.0",
		"neo4j-streams/node.deleted.json":         "remove_node Anne Marie v3.0",
		"debezium-*/update-full-identity.json":    "remove 1 2 #7; add 1 3 #7",
		"cud/*":                                   "",
	} {
		paths, _ := filepath.Glob("../../../shared/data/events/" + pattern)
		if len(paths) == 0 {
			t.Skip("the examples are not in ../shared/data")
		}
		for _, path := range paths {
			if text, _ := os.ReadFile(path); describe(o, "", string(text)) != want {
				t.Errorf("%s: got %q, want %q", path, describe(o, "", string(text)), want)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, c := range cases {
		f.Add([]byte(c.key), []byte(c.value), uint8(0))
	}
	f.Fuzz(func(t *testing.T, key, value []byte, format uint8) {
		decode, _ := NewDecoder(Options{Format: names[int(format)%len(names)], Weight: "w"})
		events, err := decode(nil, key, value)
		if err != nil && len(events) > 0 {
			t.Fatalf("%v came with %v", events, err)
		}
		for _, e := range events {
			if _, err := graph.New(graph.Kind{Weighted: true}).Apply(nil, e); err != nil {
				t.Fatalf("%+v cannot be applied: %v", e, err)
			}
		}
	})
}
