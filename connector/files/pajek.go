package files

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// pajek reads a network, and a partition if the file has one. A node's id is its number, since labels may repeat.
type pajek struct {
	*draft
	text     *lines
	section  string
	row      int // of a matrix or a partition
	networks int
	classes  int // partitions so far
}

func readPajek(l *lines, d *draft) error {
	l.limit = 64 * maxLineBytes // a row of a matrix is long
	p := &pajek{draft: d, text: l}
	return l.eachWords(func(words []string) error {
		if strings.HasPrefix(words[0], "*") {
			return p.begin(strings.ToLower(words[0][1:]), words[1:])
		}
		return p.take(words)
	})
}

func (p *pajek) begin(section string, words []string) error {
	switch section {
	case "vertices":
		if p.section == "partition" || p.section == "vector" {
			return nil
		}
		size, ok := counts(words, 1)
		if p.networks++; !ok || p.networks > 1 {
			return errors.New("expected one network, with the number of its vertices")
		}
		p.numbered = size[0]
	case "partition":
		if p.classes++; p.classes > 1 {
			section = "vector"
		}
	case "network", "arcs", "edges", "arcslist", "edgeslist", "matrix", "vector":
	default:
		return fmt.Errorf("the section %.40q is not known", section)
	}
	p.section, p.row = section, 0
	return nil
}

func (p *pajek) link(source, target, weight string) (err error) {
	e := draftEdge{line: p.text.last.number, mutual: strings.HasPrefix(p.section, "edges")}
	if e.source, err = p.number(source); err == nil {
		e.target, err = p.number(target)
	}
	if !numeric.MatchString(weight) { // it says how to draw the edge
		weight = ""
	}
	if err != nil {
		return err
	}
	return p.addEdge(e, weight, nil)
}

func (p *pajek) take(words []string) (err error) {
	p.row++
	switch p.section {
	case "arcs", "edges":
		return p.link(words[0], word(words, 1), word(words, 2))
	case "arcslist", "edgeslist":
		for i := 1; i < len(words) && err == nil; i++ {
			err = p.link(words[0], words[i], "")
		}
	case "matrix":
		if len(words) != p.numbered {
			return errors.New("the matrix is not square")
		}
		for i := 0; i < len(words) && err == nil; i++ {
			if value, failed := strconv.ParseFloat(words[i], 64); failed != nil {
				return errors.New("an entry is not a number")
			} else if value != 0 {
				err = p.link(strconv.Itoa(p.row), strconv.Itoa(i+1), words[i])
			}
		}
	case "partition":
		id, err := p.number(strconv.Itoa(p.row))
		if err != nil {
			return err
		}
		return p.addNode(id, p.text.last.number, attributes{"group": words[0]})
	case "vertices":
		_, err = p.number(words[0])
	}
	return err
}
