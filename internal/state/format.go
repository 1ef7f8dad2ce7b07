package state

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"iter"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
)

// A file is the magic, the format's version as a big-endian uint32, a gob stream of
// one head and any number of parts, and the big-endian CRC-32C of all that.
const (
	magic         = "fairsync"
	formatVersion = 2
	headerBytes   = len(magic) + 4
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// partSize keeps a save from holding a second copy of the graph.
const partSize = 1 << 16

// Format 2 only adds fields to format 1. Gob matches fields by name, so none here or in the
// types that they hold may be renamed.
type head struct {
	Directed, Weighted bool
	GroupNames         []string

	Source    string
	Stream    string
	Position  map[string]int64
	Counts    Counts
	Dismissed []algos.Exclusion
	Versions  []Version
	Repeats   []uint64
}

type part struct {
	IDs     []string
	Groups  []int32 // of each id, into GroupNames; -1 for none
	Ends    []int32 // each edge's source and target, counting all ids so far
	Weights []float64
}

func encode(w io.Writer, s State) error {
	sum := crc32.New(castagnoli)
	summed := io.MultiWriter(w, sum)
	if _, err := summed.Write(binary.BigEndian.AppendUint32([]byte(magic), formatVersion)); err != nil {
		return err
	}
	g, encoder := s.Graph, gob.NewEncoder(summed)
	h := head{g.Kind().Directed, g.Kind().Weighted, nil, s.Source, s.Stream, s.Position, s.Counts, s.Dismissed, s.Versions, s.Repeats}
	for group := range graph.Group(g.Groups()) {
		h.GroupNames = append(h.GroupNames, g.GroupName(group))
	}
	if err := encoder.Encode(h); err != nil {
		return err
	}
	for p := range parts(g) {
		if err := encoder.Encode(p); err != nil {
			return err
		}
	}
	_, err := w.Write(sum.Sum(nil))
	return err
}

// parts yields the nodes and then the edges, reusing one part's memory.
func parts(g *graph.View) iter.Seq[*part] {
	return func(yield func(*part) bool) {
		var p part
		passOn := func() bool {
			if len(p.IDs)+len(p.Ends) < partSize {
				return true
			}
			more := yield(&p)
			p = part{p.IDs[:0], p.Groups[:0], p.Ends[:0], p.Weights[:0]}
			return more
		}
		place, count := make([]int32, g.Slots()), int32(0)
		for u := range g.All() {
			place[u], count = count, count+1
			if p.IDs, p.Groups = append(p.IDs, g.ID(u)), append(p.Groups, int32(g.Group(u))); !passOn() {
				return
			}
		}
		for e := range g.AllEdges() {
			if g.Kind().Weighted {
				p.Weights = append(p.Weights, e.Weight)
			}
			if p.Ends = append(p.Ends, place[e.Source], place[e.Target]); !passOn() {
				return
			}
		}
		yield(&p)
	}
}

func decode(data []byte) (*State, error) {
	if len(data) < headerBytes+crc32.Size || string(data[:len(magic)]) != magic {
		return nil, errors.New("it is not a fairsync snapshot")
	}
	content, sum := data[:len(data)-crc32.Size], data[len(data)-crc32.Size:]
	if crc32.Checksum(content, castagnoli) != binary.BigEndian.Uint32(sum) {
		return nil, errors.New("it is damaged: the checksum does not match")
	}
	if version := binary.BigEndian.Uint32(content[len(magic):]); version > formatVersion {
		return nil, fmt.Errorf("it has format %d, from a newer fairsync", version)
	}
	var h head
	decoder := gob.NewDecoder(bytes.NewReader(content[headerBytes:]))
	if err := decoder.Decode(&h); err != nil {
		return nil, err
	}
	r := reader{head: h, builder: graph.NewBuilder(graph.Kind{Directed: h.Directed, Weighted: h.Weighted})}
	for {
		var p part
		if err := decoder.Decode(&p); errors.Is(err, io.EOF) {
			return &State{r.builder.Graph().Snapshot(), h.Source, h.Stream, h.Position, h.Counts, h.Dismissed, h.Versions, h.Repeats}, nil
		} else if err != nil {
			return nil, err
		}
		if err := r.add(p); err != nil {
			return nil, err
		}
	}
}

type reader struct {
	head
	builder *graph.Builder
	ids     []string
}

func (r *reader) add(p part) error {
	if len(p.Groups) != len(p.IDs) || len(p.Ends)%2 != 0 || r.Weighted && 2*len(p.Weights) != len(p.Ends) {
		return errors.New("its lists do not match")
	}
	r.ids = append(r.ids, p.IDs...)
	for i, id := range p.IDs {
		if err := r.builder.Node(id, name(r.GroupNames, p.Groups[i])); err != nil {
			return err
		}
	}
	for i := range len(p.Ends) / 2 {
		weight := 1.0
		if r.Weighted {
			weight = p.Weights[i]
		}
		if err := r.builder.Edge(name(r.ids, p.Ends[2*i]), name(r.ids, p.Ends[2*i+1]), weight); err != nil {
			return err
		}
	}
	return nil
}

// name gives "" for a place out of range: no group, or an id that the builder refuses.
func name(names []string, i int32) string {
	if i < 0 || int(i) >= len(names) {
		return ""
	}
	return names[i]
}
