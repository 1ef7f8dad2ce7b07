package files

import (
	"bytes"
	"compress/gzip"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector/native"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

func write(t testing.TB, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "input")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func packed(content string) string {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	_, _ = w.Write([]byte(content))
	_ = w.Close()
	return buffer.String()
}

// read takes the files' contents in place of their paths, and returns the graph in a line, with the log.
func read(t testing.TB, f Graph) (described, log string, err error) {
	var logged strings.Builder
	f.Log = slog.New(slog.NewTextHandler(&logged, nil))
	for _, path := range []*string{&f.Edges, &f.Nodes} {
		if *path != "" {
			*path = write(t, *path)
		}
	}
	g, err := f.Load(t.Context())
	if err != nil {
		return "", "", err
	}
	described = strings.ReplaceAll(strings.Join(graphtest.Describe(&g.View), "; "), `"`, "")
	return map[bool]string{true: "directed; "}[g.Kind().Directed] + described, logged.String(), nil
}

func TestOneGraphSavedInManyWays(t *testing.T) {
	const clean, want = "source,target,w\n007,é,1.5\n7,é,2000\n", "directed; edge 007 é 1.5; edge 7 é 2000; node 007 ; node 7 blue; node lone ; node é "
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	for _, edges := range []string{
		clean, wide, wide[2:], packed(clean), strings.ReplaceAll(clean, "é", "\xe9"), strings.ReplaceAll(clean, "\n", "\r"),
		"\ufeffSource,TARGET,W\r\n007,é,1.5\r\n\r\n\ufeffSource,TARGET,W\r\n7,é,\"2,000\"\r\n,,\r\n",
		"note;w;to;from;\n\"a;\nb\";1;é;007;\n;0,5;é;007\n; 2.000 ;é; 7;\n",
		"sep=|\nFollows of May, 2024\n\nfollower_id|followee_id|w\n=\"007\"|é|1.5\n# the other\n7|é|2000\n(2 rows)\n",
		"2\nid_1   id_2\tw\n007 é 1,5\n  7 é 2000 \n",
		"# src\tdst\tw\n007\té\t1.5\n7\té\t2000",
		"a.id,b.id,r.w\n\"\"\"007\"\"\",\"\"\"é\"\"\",1.5\n7,\"\"\"é\"\"\",2000\n",
		":START_ID,:END_ID,w:float\n007,é,1.5\n7,é,2000\n",
	} {
		for _, nodes := range []string{"colour,id\nblue,7\n,lone\n", "People\nId;Label;Group\n7;Al;blue\nlone;Bo;NA\n", "2\n7 blue\nlone\n"} {
			got, _, err := read(t, Graph{Edges: edges, Nodes: nodes, Directed: true, Columns: Columns{Weight: "w"}, NoGroup: []string{"na"}})
			if got != want {
				t.Errorf("%q with %q: got %s, error %v", edges, nodes, got, err)
			}
		}
	}
}

const (
	arrows  = "directed; edge 1 2 1; edge 2 3 2.5; node 1 ; node 2 ; node 3 "
	mutual  = "edge 1 2 1; edge 2 3 2.5; node 1 ; node 2 ; node 3 "
	lone    = "; node 4 "
	grouped = "edge 1 2 1; edge 2 3 2.5; node 1 a&b; node 2 c; node 3 c; node 4 c"
)

var formats = map[string]string{
	"1 2 1\n2 3 2.5\n":                                                                                     mutual,
	"1 2 {}\n2 3 {'weight': 2.5}\n":                                                                        mutual,
	"# Directed graph: x\n# Nodes: 3\n1\t2\t1\n2\t3\t2.5":                                                  arrows,
	"% asym positive\n% 2 3 3\n1 2 1\n2 3 2.5":                                                             arrows,
	"% bip\n1 1 2\n":                                                                                       "edge left:1 right:1 2; node left:1 ; node right:1 ",
	"Source,Target,Type,Weight\n1,2,Directed,1\n2,3,Directed,2.5\n":                                        arrows,
	":START_ID(A),:END_ID(B),weight\n1,1,2\n":                                                              "directed; edge A:1 B:1 2; node A:1 ; node B:1 ",
	"%%MatrixMarket matrix coordinate real general\n% x\n4 4 3\n1 2 1\n2 3 2.5\n4 1 0\n":                   arrows + lone,
	"%%MatrixMarket matrix coordinate real symmetric\n4 4 2\n2 1 1\n3 2 2.5\n":                             mutual + lone,
	"*Vertices 4\n1 \"A b\" 0.1\n*Arcs\n*Edges\n1 2\n2 3 2.5 c Red\n":                                      mutual + lone,
	"*vertices 3\n*matrix\n0 1 0\n0 0 2.5\n0 0 0\n":                                                        arrows,
	"*Network n\n*Vertices 4\n*Edgeslist\n1 2\n*Edges\n2 3 2.5\n*Partition p\n*Vertices 4\na&b\nc\nc\nc\n": grouped,
	`graph [ node [ id 1 side "a&amp;b" graphics [ x 1 ] ] node [id 2 side "c"] node [ id 3 side "c" label "]" ] node [ id 4 side "c" ]
		edge [ source 1 target 2 ] edge [ source 2 target 3 weight 2.5 ] ]`: grouped,
	"graph\n[\nedge [ source 1 target 2 ] edge [ source 2 target 3 weight 2.5 ]\ndirected 1\n]": arrows,
	`<graphml><key id="k" for="node" attr.name="group"><default>c</default></key><key id="w" for="edge" attr.name="weight"/><graph edgedefault="undirected">
		<node id="1"><data key="k">a&amp;b</data></node><node id="2"/><node id="3"/><node id="4"/>
		<edge source="1" target="2"/><edge source="2" target="3"><data key="w">2.5</data></edge></graph></graphml>`: grouped,
	`<?xml version="1.0" encoding="ISO-8859-1"?><gexf><graph defaultedgetype="directed"><attributes class="node"><attribute id="0" title="side"/></attributes><nodes>
		<node id="1"><attvalues><attvalue for="0" value="` + "\xe9" + `"/></attvalues></node></nodes>
		<edges><edge source="1" target="2" type="undirected" weight="3"/></edges></graph></gexf>`: "directed; edge 1 2 3; edge 2 1 3; node 1 é; node 2 ",
}

func TestFormats(t *testing.T) {
	for content, want := range formats {
		for _, edges := range []string{content, packed(strings.ReplaceAll(content, "\n", "\r\n"))} {
			if got, _, err := read(t, Graph{Edges: edges, Columns: Columns{Weight: "weight"}}); got != want {
				t.Errorf("%q: got %s, error %v", content, got, err)
			}
		}
	}
	if got, _, err := read(t, Graph{Edges: "% x\n4 2 1\n2 1\n1 1 3 2.5\n2 2.5\n\n", Format: "metis", Columns: Columns{Weight: "weight"}}); got != mutual+lone {
		t.Errorf("METIS: got %s, error %v", got, err)
	}
	if got, _, err := read(t, Graph{Edges: "5 4\n2 3 4\n1 3\n1 2\n1\n\n"}); strings.Count(got, "edge") != 4 || strings.Count(got, "node") != 5 {
		t.Errorf("METIS, by its content: got %s, error %v", got, err)
	}
}

func TestGuessesAreLoggedWithTheFlagThatSettlesThem(t *testing.T) {
	for want, f := range map[string]Graph{
		"--encoding":         {Edges: "a,b\n\xe9,a\nb,a\n"},
		"--header yes":       {Edges: "fan,idol\na,b\nb,c\n"},
		"--header no":        {Edges: "4 3\n0 1\n1 2\n2 0\n"},
		"--weight":           {Edges: "1 2 5\n2 3 7\n"},
		"--comment none":     {Edges: "1 2\n#3 4\n2 3\n"},
		"--group-column":     {Nodes: "Id,Label,side\n1,Al,a\n"},
		"--no-group":         {Nodes: "id,group\n1,a\n2,Unknown\n"},
		"differ only in":     {Nodes: "id,group\n1,red\n2,Red\n"},
		"how they are typed": {Nodes: "id,group\n1,café\n2,cafe\u0301\n"},
		"ids look alike":     {Edges: "source,target\nZoë,Zoe\u0308\n"},
		"007 is not 7":       {Edges: "1,2\n2,3\n", Nodes: "id,group\n01,a\n02,b\n"},
		"have rounded them":  {Edges: "source,target\n1.2E+17,3\n"},
	} {
		if _, log, err := read(t, f); !strings.Contains(log, want) {
			t.Errorf("%q: the log has %q, and the error is %v", want, log, err)
		}
	}
	if got, log, _ := read(t, Graph{Edges: "source,target\n12345678901234567890,2\n", Nodes: "id,group\n2,a\n"}); log != "" || !strings.Contains(got, "12345678901234567890") {
		t.Errorf("a clean file gave %s, and logged %s", got, log)
	}
}

func TestBadFilesNameTheirLine(t *testing.T) {
	weighted := Columns{Weight: "w"}
	for want, f := range map[string]Graph{
		"is empty":                           {Edges: "\n"},
		"line 1: it is unclear which":        {Edges: "a,b,c\n1,2,3\n"},
		"line 1: the header has two columns": {Edges: "source,target,source\n"},
		"line 1: the header is that of a":    {Edges: "id,group\n1,0\n2,1\n"},
		"a node file, which --nodes takes":   {Edges: "User;Group\nal;red\nbo;blue\n"},
		"line 3: target is missing":          {Edges: "source,target\n\n1\n"},
		"line 2: the row has 3 cells":        {Edges: "source,target\n1,2,3\n"},
		"line 3: this is not UTF-8":          {Edges: "source,target\né,1\n\xe9,2\n"},
		"line 2: a quote is not closed":      {Edges: "source,target\n\"1,2\n3,4\n"},
		"line 2: the line is over the limit": {Edges: "source,target\n" + strings.Repeat("x", 2<<20)},
		"over the limit of 67108864 bytes":   {Edges: "*Vertices 2\n" + strings.Repeat("x", 65<<20)},
		"line 2: weight -1":                  {Edges: "source,target,w\n1,2,-1\n", Columns: weighted},
		"pass --decimal":                     {Edges: "source;target;w\n1;2;1,234\n", Columns: weighted},
		"line 3: this id was already given":  {Nodes: "id,group\n1,a\n1,b\n"},
		"but none of ids":                    {Nodes: "group\na\nb\n"},
		"--group-column":                     {Nodes: "id,age,town\n"},
		"RETURN a.id":                        {Edges: "a,b\n\"{id: 1}\",\"{id: 2}\"\n\"{id: 1}\",\"{id: 3}\"\n", Dialect: Dialect{Header: "yes"}},
		"save it as CSV":                     {Edges: "PK\x03\x04"},
		"200 times its size":                 {Edges: packed("<graphml>" + strings.Repeat("<!-- -->", 6<<20))},
		"compressed file is cut short":       {Edges: packed(strings.Repeat("1,2\n", 1000))[:30]},
		"XML entities":                       {Edges: `<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "b">]><graphml/>`},
		"limit of 64 levels":                 {Edges: "graph [" + strings.Repeat("a [", 100)},
		"line 2: the file ends too early":    {Edges: "graph [\nnode [ id 1"},
		"declares 2000000000 nodes":          {Edges: "*Vertices 2000000000\n"},
		"line 3: a node is not a number":     {Edges: "*Vertices 2\n*Arcs\n1 3\n"},
		"is it cut short":                    {Edges: "%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 2\n"},
	} {
		if _, _, err := read(t, f); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestExclusions(t *testing.T) {
	want := []algos.Exclusion{{Source: "1", Target: "2"}, {Source: "3"}}
	for _, content := range []string{"1,2\n3\n", "1 2\n3\n", "source,target\n1,2\n3,\n", "Never\nWhy;To;From\nasked;2;1\n;;3\n"} {
		if got, err := (Dialect{}).ReadExclusions(write(t, content)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %v, %v", content, got, err)
		}
	}
	if got, _ := (Dialect{}).ReadExclusions(write(t, "Ann Lee\nBo Li\n")); !slices.Equal(got, []algos.Exclusion{{Source: "Ann Lee"}, {Source: "Bo Li"}}) {
		t.Errorf("names with spaces gave %v", got)
	}
	if _, err := (Dialect{}).ReadExclusions(write(t, "id\na\nb,c,d\n")); err == nil || !strings.Contains(err.Error(), "line 3") {
		t.Errorf("three ids in a row gave %v", err)
	}
}

// Any bytes give a sound graph, or an error that names the file.
func FuzzReaders(f *testing.F) {
	for content := range formats {
		f.Add([]byte(content), uint8(0))
	}
	f.Add([]byte("3 2 11\n1 2 1\n1 1 1 3 2\n1 2 2\n"), uint8(3))
	f.Add([]byte("id;group\n\"a\"\"\";b\n"), uint8(8))
	f.Add([]byte("[{\n\"op\":\"add\"}]\nop,source,target\nadd,1,2\n"), uint8(10))
	f.Fuzz(func(t *testing.T, content []byte, mode uint8) {
		file, err := Dialect{}.wrap(bytes.NewReader(content), "the file")
		l := &load{ctx: t.Context(), Graph: Graph{Columns: Columns{Weight: map[bool]string{true: "weight"}[mode >= 128]}}}
		var g *graph.Graph
		switch mode %= 11; {
		case err != nil:
		case mode == 8:
			g, err = l.read(nil, file)
		case mode == 9:
			_, err = readExclusions(file)
		case mode == 10:
			events := &eventFile{Events: Events{Decode: native.Decode}, text: newLines(file)}
			events.text.stream = true
			_, err = events.chunk()
		default:
			l.Format = []string{"", "table", "mtx", "metis", "pajek", "gml", "graphml", ""}[mode]
			g, err = l.read(file, nil)
		}
		if err != nil && !strings.Contains(err.Error(), "the file") {
			t.Fatalf("the error does not name the file: %v", err)
		} else if g != nil && len(slices.Collect(g.AllEdges())) != g.Edges() {
			t.Fatal("the graph has lost count of its edges")
		}
	})
}
