package mirror

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"os"
	"reflect"
	"testing"

	"github.com/fairsync/fairsync/connector"
	"github.com/fairsync/fairsync/internal/state"
)

func TestFormat1StillOpens(t *testing.T) {
	wantCheckpoint := checkpoint{1, "Kafka topics t", true, connector.Position{"t/0": 7}, state.Counts{Applied: 4, Rejected: 3, Stale: 2, Skipped: 1}}
	wantPage := []state.Version{{Source: "a", Target: "b", Version: 3, Removal: 1}, {Source: "b", Target: "c", Bundle: &state.Bundle{Unnamed: 2}}}
	var c checkpoint
	if text, _ := os.ReadFile("testdata/checkpoint1.json"); json.Unmarshal(text, &c) != nil || !reflect.DeepEqual(c, wantCheckpoint) {
		t.Errorf("got %+v", c)
	}
	var page []state.Version
	if data, _ := os.ReadFile("testdata/page1"); gob.NewDecoder(bytes.NewReader(data)).Decode(&page) != nil || !reflect.DeepEqual(page, wantPage) {
		t.Errorf("got %+v", page)
	}
}
