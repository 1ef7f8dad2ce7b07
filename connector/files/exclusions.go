package files

import (
	"cmp"
	"errors"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
)

// ReadExclusions reads a table whose rows are a pair of ids, or one id. Under a header it may have other columns too.
func (d Dialect) ReadExclusions(path string) ([]algos.Exclusion, error) {
	file, err := d.open(path)
	if err != nil {
		return nil, err
	}
	defer file.close()
	return readExclusions(file)
}

func readExclusions(file *textFile) (exclusions []algos.Exclusion, err error) {
	t, err := sniff(newLines(file), shape{narrow: true, isHeader: func(h header) bool {
		source, _ := h.ends(Columns{})
		return source >= 0 || h.id() >= 0 || len(h) == 1 && h.find("source", "target") == 0
	}})
	if errors.Is(err, errEmpty) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	source, target := t.header.ends(Columns{})
	switch {
	case source >= 0:
	case t.header.id() >= 0 || t.columns == 1:
		source = max(t.header.id(), 0)
	case t.columns > 2:
		return nil, t.at(t.first, errors.New("a row is one id, or a source and a target; with more columns, add a header that has those names"))
	default:
		source, target = 0, 1
	}
	if target < 0 && t.header.find("source", "target") >= 0 {
		t.warn("there is no pair of source and target, so each row bars one node from every edit")
	}
	err = t.each(func(row []string) error {
		e := algos.Exclusion{Source: row[source]}
		if target >= 0 {
			e.Target = row[target]
		}
		exclusions = append(exclusions, e)
		return (&graph.Event{Op: graph.Dismiss, Source: e.Source, Target: cmp.Or(e.Target, e.Source)}).Validate()
	})
	return exclusions, err
}
