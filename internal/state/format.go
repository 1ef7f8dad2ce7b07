package state

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
)

// A file is the magic, the format's version as a big-endian uint32, a gob of body,
// and the big-endian CRC-32C of all that.
const (
	magic         = "fairsync"
	formatVersion = 1
	headerBytes   = len(magic) + 4
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// body is format 1. Gob matches fields by name, so none here or in the types
// that it holds may be renamed.
type body struct {
	Directed, Weighted bool
	IDs, GroupNames    []string
	Groups             []int32 // of each id, into GroupNames; -1 for none
	Sources, Targets   []int32 // into IDs
	Weights            []float64

	Stream    string
	Position  map[string]int64
	Counts    Counts
	Dismissed []algos.Exclusion
	Versions  []Version
}

func encode(w io.Writer, s State) error {
	g := s.Graph
	b := body{
		Directed: g.Kind().Directed, Weighted: g.Kind().Weighted,
		Sources: make([]int32, 0, g.Edges()), Targets: make([]int32, 0, g.Edges()),
		Stream: s.Stream, Position: s.Position, Counts: s.Counts, Dismissed: s.Dismissed, Versions: s.Versions,
	}
	place := make([]int32, g.Slots())
	for u := range g.All() {
		place[u], b.IDs, b.Groups = int32(len(b.IDs)), append(b.IDs, g.ID(u)), append(b.Groups, int32(g.Group(u)))
	}
	for group := range graph.Group(g.Groups()) {
		b.GroupNames = append(b.GroupNames, g.GroupName(group))
	}
	for e := range g.AllEdges() {
		if b.Sources, b.Targets = append(b.Sources, place[e.Source]), append(b.Targets, place[e.Target]); b.Weighted {
			b.Weights = append(b.Weights, e.Weight)
		}
	}
	sum := crc32.New(castagnoli)
	summed := io.MultiWriter(w, sum)
	if _, err := summed.Write(binary.BigEndian.AppendUint32([]byte(magic), formatVersion)); err != nil {
		return err
	}
	if err := gob.NewEncoder(summed).Encode(b); err != nil {
		return err
	}
	_, err := w.Write(sum.Sum(nil))
	return err
}

func decode(data []byte) (*State, error) {
	if len(data) < headerBytes+crc32.Size || string(data[:len(magic)]) != magic {
		return nil, errors.New("it is not a fairsync snapshot")
	}
	content, sum := data[:len(data)-crc32.Size], data[len(data)-crc32.Size:]
	if crc32.Checksum(content, castagnoli) != binary.BigEndian.Uint32(sum) {
		return nil, errors.New("it is damaged: the checksum does not match")
	}
	if version := binary.BigEndian.Uint32(content[len(magic):]); version != formatVersion {
		return nil, fmt.Errorf("it has format %d, from a newer fairsync", version)
	}
	var b body
	if err := gob.NewDecoder(bytes.NewReader(content[headerBytes:])).Decode(&b); err != nil {
		return nil, err
	}
	g, err := b.graph()
	if err != nil {
		return nil, err
	}
	return &State{g.Snapshot(), b.Stream, b.Position, b.Counts, b.Dismissed, b.Versions}, nil
}

func (b *body) graph() (*graph.Graph, error) {
	if len(b.Groups) != len(b.IDs) || len(b.Targets) != len(b.Sources) || b.Weighted && len(b.Weights) != len(b.Sources) {
		return nil, errors.New("its lists do not match")
	}
	// A place out of range gives "", which the builder refuses as an id.
	name := func(names []string, i int32) string {
		if i < 0 || int(i) >= len(names) {
			return ""
		}
		return names[i]
	}
	builder := graph.NewBuilder(graph.Kind{Directed: b.Directed, Weighted: b.Weighted})
	for i, id := range b.IDs {
		if err := builder.Node(id, name(b.GroupNames, b.Groups[i])); err != nil {
			return nil, err
		}
	}
	for i, source := range b.Sources {
		weight := 1.0
		if b.Weighted {
			weight = b.Weights[i]
		}
		if err := builder.Edge(name(b.IDs, source), name(b.IDs, b.Targets[i]), weight); err != nil {
			return nil, err
		}
	}
	return builder.Graph(), nil
}
