package state

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

// sample is what testdata/format1 holds.
func sample(t *testing.T) State {
	g := graph.New(graph.Kind{Directed: true, Weighted: true})
	graphtest.Apply(t, g,
		graph.Event{Op: graph.Add, Source: "gone", Target: "a"}, graph.Event{Op: graph.RemoveNode, Source: "gone"},
		graph.Event{Op: graph.Add, Source: "a", Target: "b", Weight: 2.5}, graph.Event{Op: graph.SetNode, Source: "c", SetsGroup: true, Group: "blue"})
	return State{
		Graph: g.Snapshot(), Stream: "Kafka topics t", Position: connector.Position{"t/0": 7}, Counts: Counts{Applied: 4, Rejected: 2, Stale: 1},
		Dismissed: []algos.Exclusion{{Source: "a", Target: "c"}}, Versions: []Version{{"gone", "a", 3, 1, nil}},
	}
}

func requireSame(t *testing.T, got *State, err error, want State) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	graphtest.RequireSame(t, got.Graph, want.Graph)
	kind := got.Graph.Kind()
	if got.Graph = want.Graph; !reflect.DeepEqual(*got, want) || kind != want.Graph.Kind() {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestFormat1StillOpens(t *testing.T) {
	data, err := os.ReadFile("testdata/format1")
	if err != nil {
		t.Fatal(err)
	}
	got, err := decode(data)
	requireSame(t, got, err, sample(t))
}

func TestFormat2StillOpens(t *testing.T) {
	want := sample(t)
	want.Source, want.Counts.Skipped, want.Repeats, want.Versions = "files", 5, []uint64{9}, []Version{{"a", "b", 7, 0, &Bundle{Unnamed: 2}}}
	data, err := os.ReadFile("testdata/format2")
	if err != nil {
		t.Fatal(err)
	}
	got, err := decode(data)
	requireSame(t, got, err, want)
}

func TestSaveAndLoad(t *testing.T) {
	path := t.TempDir()
	dir, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer dir.Close()
	if saved, err := dir.Load(); saved != nil || err != nil {
		t.Errorf("a new directory gave %v, %v", saved, err)
	}
	if _, err := Open(path); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Errorf("opening it twice gave %v", err)
	}
	for _, kind := range graphtest.Kinds {
		want, g := sample(t), graph.New(kind)
		graphtest.Churn(t, graphtest.Rand(1), g, 50, 1000)
		if kind.Directed && kind.Weighted { // enough for several parts
			graphtest.Churn(t, graphtest.Rand(2), g, 50_000, 80_000)
		}
		want.Graph = g.Snapshot()
		if err := dir.Save(want); err != nil {
			t.Fatal(err)
		}
		got, err := dir.Load()
		requireSame(t, got, err, want)
	}
}

func TestDamageAndNewerFormatsAreRefused(t *testing.T) {
	var whole bytes.Buffer
	if err := encode(&whole, sample(t)); err != nil {
		t.Fatal(err)
	}
	for i := range whole.Len() {
		flipped := bytes.Clone(whole.Bytes())
		flipped[i] ^= 0x10
		for _, data := range [][]byte{flipped, whole.Bytes()[:i]} {
			if _, err := decode(data); err == nil {
				t.Fatalf("damage at byte %d went unnoticed", i)
			}
		}
	}
	newer := binary.BigEndian.AppendUint32([]byte(magic), formatVersion+1)
	if _, err := decode(binary.BigEndian.AppendUint32(newer, crc32.Checksum(newer, castagnoli))); err == nil || !strings.Contains(err.Error(), "newer") {
		t.Errorf("a newer format gave %v", err)
	}
}
