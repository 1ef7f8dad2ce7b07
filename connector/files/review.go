package files

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/fairsync/fairsync/graph"
)

// missing has labels that usually mean that the group is not known.
var missing = []string{"unknown", "na", "n/a", "#n/a", "nan", "null", "nil", "none", "missing", "undefined", "unspecified", "?", "-", "-1", `\n`}

// look is the same for names that a reader would take for one.
func look(name string) string {
	visible := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, norm.NFKC.String(name))
	return strings.Join(strings.Fields(visible), " ")
}

// review warns of what is probably not what was meant.
func (l *load) review(g *graph.View, file *textFile) {
	reviewGroups(g, file)
	linked, grouped, looks := 0, 0, map[string]bool{}
	for u := range g.All() {
		if len(g.Out(u))+len(g.In(u)) > 0 {
			if linked++; g.Group(u) != graph.NoGroup {
				grouped++
			}
		}
		id := g.ID(u)
		if !strings.ContainsFunc(id, func(r rune) bool { return r >= utf8.RuneSelf || r == ' ' }) {
			continue
		}
		if plain := look(id); plain != id {
			if _, known := g.Find(plain); known || looks[plain] {
				file.warn("some ids look alike but are written with other characters, and are kept apart", "id", id)
			}
			looks[plain] = true
		}
	}
	if l.Nodes != "" && 2*grouped < linked {
		file.warn("few of the edges' ids have a group here; do the two files spell ids alike? 007 is not 7", "with a group", grouped, "of", linked)
	}
}

func reviewGroups(g *graph.View, file *textFile) {
	looks := map[string]string{}
	for group := range graph.Group(g.Groups()) {
		name := g.GroupName(group)
		folded := strings.ToLower(strings.TrimRight(look(name), "."))
		if other, twice := looks[folded]; twice {
			file.warn("some groups differ only in case or in how they are typed, and are kept apart", "groups", []string{other, name})
		}
		if looks[folded] = name; slices.Contains(missing, folded) {
			file.warn("a group's name probably means that there is none; if so, pass it to --no-group", "group", name)
		}
	}
	if g.Nodes() > 20 && 2*g.Groups() > g.Nodes() {
		file.warn("most groups have only one member; check --group-column", "groups", g.Groups())
	}
}
