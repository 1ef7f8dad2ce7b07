package migrations

import (
	"strings"
	"testing"
	"testing/fstest"

	"golang.org/x/sync/errgroup"

	"github.com/fairsync/fairsync/internal/servicetest"
)

// A released migration that changes would lock every existing database out.
func TestReleasedMigrationsAreUnchanged(t *testing.T) {
	all, err := read(embedded)
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []string{"890550ae53e1", "df08a7c05f33"} {
		if all[i].Version != i+1 || !strings.HasPrefix(all[i].Checksum, want) {
			t.Errorf("migration %d is now %+v", i+1, all[i])
		}
	}
}

func TestRacingRunnersRecordEachMigrationOnce(t *testing.T) {
	n := servicetest.OpenNeo4j(t)
	n.Rows("MATCH (m:FairsyncMigration) DELETE m")
	var runners errgroup.Group
	for range 3 {
		runners.Go(func() error {
			_, err := Apply(t.Context(), n, "")
			return err
		})
	}
	if err := runners.Wait(); err != nil {
		t.Fatal(err)
	}
	all, err := Status(t.Context(), n, "")
	if recorded := n.Rows("MATCH (m:FairsyncMigration) RETURN m"); err != nil || all[0].AppliedAt.IsZero() || len(recorded) != len(all) {
		t.Errorf("status %+v, error %v, %d records", all, err, len(recorded))
	}
	if indexes := n.Rows("SHOW INDEXES YIELD name WHERE name STARTS WITH 'fairsync_' RETURN name"); len(indexes) != 9 {
		t.Errorf("the indexes are %v", indexes)
	}
	for want, folder := range map[string]fstest.MapFS{
		"has been edited":       {"V1__other.cypher": {Data: []byte("RETURN 1;\n")}},
		"from a newer fairsync": {},
	} {
		if _, err := (runner{n, "", folder}).apply(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
