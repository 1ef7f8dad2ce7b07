package files

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
)

// document reads GraphML and GEXF, which differ mostly in how attributes are declared and given.
type document struct {
	*draft
	decoder *xml.Decoder
	open    []element
	// keys has the attributes' names by class and id, and edgeDefaults their defaults for edges.
	keys         map[[2]string]string
	edgeDefaults attributes
	class        string // of the attributes that GEXF is declaring
	arrows       bool   // an edge is directed unless it says otherwise
	graphs       int
}

type element struct {
	name        string
	line        int64
	own, values attributes
	text        []byte
}

func readXML(l *lines, d *draft) error {
	x := &document{draft: d, decoder: xml.NewDecoder(l.Reader), keys: map[[2]string]string{}, edgeDefaults: attributes{}}
	x.decoder.CharsetReader = func(name string, r io.Reader) (io.Reader, error) {
		e, err := htmlindex.Get(name)
		if err != nil || l.decoded || strings.HasPrefix(strings.ToLower(name), "utf") {
			return r, nil
		}
		return e.NewDecoder().Reader(r), nil
	}
	for {
		token, err := x.decoder.Token()
		line, _ := x.decoder.InputPos()
		switch syntax := new(xml.SyntaxError); {
		case errors.As(err, &syntax):
			err = errors.New(strings.Replace(syntax.Msg, "invalid UTF-8", "this is not UTF-8; pass --encoding", 1))
		case errors.Is(err, io.EOF) && x.graphs == 1:
			return nil
		case errors.Is(err, io.EOF):
			err = fmt.Errorf("there are %d graphs, and one is expected", x.graphs)
		case err == nil:
			err = x.take(token, int64(line))
		}
		if err != nil {
			return l.at(int64(line), err)
		}
	}
}

func (x *document) take(token xml.Token, line int64) error {
	switch t := token.(type) {
	case xml.Directive:
		if bytes.Contains(t, []byte("ENTITY")) {
			return errors.New("the file declares XML entities, which are refused")
		}
	case xml.StartElement:
		if len(x.open) == maxDepth {
			return fmt.Errorf("elements are nested over the limit of %d levels", maxDepth)
		}
		e := element{name: t.Name.Local, line: line, own: attributes{}}
		for _, a := range t.Attr {
			e.own[a.Name.Local] = a.Value
		}
		x.open = append(x.open, e)
		return x.begin(e)
	case xml.CharData:
		if last := len(x.open) - 1; last >= 0 && (x.open[last].name == "data" || x.open[last].name == "default") {
			x.open[last].text = append(x.open[last].text, t...)
		}
	case xml.EndElement:
		e := x.open[len(x.open)-1]
		x.open = x.open[:len(x.open)-1]
		return x.end(e)
	}
	return nil
}

func (x *document) begin(e element) error {
	switch e.name {
	case "graph":
		if len(x.open) <= 2 { // a node may hold a graph of its own
			x.graphs, x.arrows = x.graphs+1, cmp.Or(e.own["edgedefault"], e.own["defaultedgetype"]) == "directed"
			x.directed = x.arrows
		}
	case "attributes":
		x.class = e.own["class"]
	case "hyperedge":
		return errors.New("a hyperedge is no edge between two nodes")
	}
	return nil
}

// within returns the innermost open element with one of two names, or nil.
func (x *document) within(a, b string) *element {
	for i := len(x.open) - 1; i >= 0; i-- {
		if x.open[i].name == a || x.open[i].name == b {
			if x.open[i].values == nil {
				x.open[i].values = attributes{}
			}
			return &x.open[i]
		}
	}
	return nil
}

func (x *document) end(e element) error {
	switch e.name {
	case "default":
		if key := x.within("key", "attribute"); key != nil {
			key.values["default"] = string(e.text)
		}
	case "key", "attribute":
		name, class := cmp.Or(e.own["attr.name"], e.own["title"], e.own["id"]), cmp.Or(e.own["for"], x.class, "all")
		if e.own["yfiles.type"] != "" { // it says how to draw
			name = ""
		}
		x.keys[[2]string{class, e.own["id"]}] = name
		if fallback := strings.TrimSpace(e.values["default"]); fallback != "" && class == "edge" {
			x.edgeDefaults[name] = fallback
		} else if fallback != "" && class != "graph" {
			x.declared[name] = fallback
		}
	case "data", "attvalue":
		if owner, id := x.within("node", "edge"), cmp.Or(e.own["key"], e.own["for"], e.own["id"]); owner != nil {
			name, known := x.keys[[2]string{owner.name, id}]
			if !known {
				name = cmp.Or(x.keys[[2]string{"all", id}], id)
			}
			owner.values[name] = strings.TrimSpace(cmp.Or(e.own["value"], string(e.text)))
		}
	case "node":
		return x.addNode(e.own["id"], e.line, e.values)
	case "edge":
		return x.endEdge(e)
	}
	return nil
}

func (x *document) endEdge(e element) error {
	arrow, all := x.arrows, maps.Clone(x.edgeDefaults)
	if says := cmp.Or(e.own["directed"], e.own["type"]); says != "" {
		arrow = says == "true" || says == "1" || says == "directed"
	}
	if maps.Copy(all, e.values); e.own["weight"] != "" {
		all["weight"] = e.own["weight"]
	}
	return x.addEdge(draftEdge{source: e.own["source"], target: e.own["target"], line: e.line, mutual: !arrow}, "", all)
}
