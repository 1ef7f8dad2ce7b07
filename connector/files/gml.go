package files

import (
	"errors"
	"fmt"
	"html"
	"io"
	"strings"
)

// maxDepth is how far GML and XML may nest.
const maxDepth = 64

// gml reads keys and values, where a value is a word, a quoted text or a list in brackets.
type gml struct {
	*draft
	text   *lines
	rest   string // of the line in hand
	graphs int
}

var errCutShort = errors.New("the file ends too early")

func readGML(l *lines, d *draft) error {
	l.limit = 64 * maxLineBytes // it may all be on one line
	g := &gml{draft: d, text: l}
	_, err := g.list(nil)
	for i := range d.edges {
		d.edges[i].mutual = !d.directed
	}
	if err == nil && g.graphs != 1 {
		err = fmt.Errorf("there are %d graphs, and one is expected", g.graphs)
	}
	if err != nil && !strings.HasPrefix(err.Error(), l.path) {
		return l.at(l.last.number, err)
	}
	return err
}

// token returns a quoted text with its opening quote, so that it is never taken for a bracket.
func (g *gml) token() (string, error) {
	for g.rest = strings.TrimSpace(g.rest); g.rest == "" || g.rest[0] == '#'; g.rest = strings.TrimSpace(g.rest) {
		next, err := g.text.next()
		if g.rest = next.text; err != nil {
			return "", err
		}
	}
	end := strings.IndexAny(g.rest, " \t[]")
	switch {
	case g.rest[0] == '"':
		return g.quoted()
	case end < 0:
		end = len(g.rest)
	case end == 0:
		end = 1
	}
	token := g.rest[:end]
	g.rest = g.rest[end:]
	return token, nil
}

func (g *gml) quoted() (string, error) {
	var whole strings.Builder
	for g.rest = g.rest[1:]; whole.Len() < maxLineBytes; {
		text, rest, closed := strings.Cut(g.rest, `"`)
		if whole.WriteString(text); closed {
			g.rest = rest
			return `"` + html.UnescapeString(whole.String()), nil
		}
		next, err := g.text.next()
		if err != nil {
			break
		}
		whole.WriteByte('\n')
		g.rest = next.text
	}
	return "", errOpenQuote
}

// list reads to the end of one, and returns its plain values. path has the keys that it lies under.
func (g *gml) list(path []string) (attributes, error) {
	plain := attributes{}
	for {
		key, err := g.token()
		if errors.Is(err, io.EOF) && len(path) == 0 || key == "]" && len(path) > 0 {
			return plain, nil
		}
		value, line := "", g.text.last.number
		if err == nil {
			value, err = g.token()
		}
		switch {
		case errors.Is(err, io.EOF):
			return nil, errCutShort
		case err != nil:
			return nil, err
		case value == "]" || strings.ContainsAny(key[:1], `[]"`):
			return nil, errors.New("a key and its value are expected")
		case value != "[":
			plain[key] = strings.TrimPrefix(value, `"`)
		case len(path) == maxDepth:
			return nil, fmt.Errorf("lists are nested over the limit of %d levels", maxDepth)
		default:
			if err := g.enter(append(path, strings.ToLower(key)), line); err != nil {
				return nil, err
			}
		}
	}
}

func (g *gml) enter(path []string, line int64) error {
	a, err := g.list(path)
	if err != nil || len(path) > 2 {
		return err
	}
	switch strings.Join(path, " ") {
	case "graph":
		g.graphs, g.directed = g.graphs+1, a["directed"] == "1"
	case "graph node":
		return g.addNode(a["id"], line, a)
	case "graph edge":
		return g.addEdge(draftEdge{source: a["source"], target: a["target"], line: line, mutual: true}, "", a)
	}
	return nil
}
