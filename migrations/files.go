package migrations

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

//go:embed *.cypher
var embedded embed.FS

var fileName = regexp.MustCompile(`^V(\d+)__(\w+)\.cypher$`)

// read returns a folder's migrations in order.
func read(folder fs.FS) (all []Migration, err error) {
	entries, err := fs.ReadDir(folder, ".")
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		parts := fileName.FindStringSubmatch(entry.Name())
		if parts == nil {
			return nil, fmt.Errorf("migration %s is not named like V1__what_it_does.cypher", entry.Name())
		}
		content, err := fs.ReadFile(folder, entry.Name())
		if err != nil {
			return nil, err
		}
		// A checkout on Windows must give the same checksum.
		text := strings.ReplaceAll(string(content), "\r\n", "\n")
		m := Migration{Name: strings.ReplaceAll(parts[2], "_", " "), Checksum: fmt.Sprintf("%x", sha256.Sum256([]byte(text)))}
		if m.Version, err = strconv.Atoi(parts[1]); err != nil {
			return nil, err
		}
		for statement := range strings.SplitSeq(text, ";\n") {
			if strings.TrimSpace(statement) != "" {
				m.statements = append(m.statements, statement)
			}
		}
		all = append(all, m)
	}
	slices.SortFunc(all, func(a, b Migration) int { return a.Version - b.Version })
	return all, nil
}
