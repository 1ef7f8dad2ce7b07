package connector

import (
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/fairsync/fairsync/algos"
)

func TestFormat1StillOpens(t *testing.T) {
	at := time.Date(2026, 1, 2, 3, 4, 5, 0, time.UTC)
	want := &Publication{
		Goal: "links", Run: "second", Origin: "first", Time: at, Since: []time.Time{at.Add(-time.Hour)}, Position: Position{"t/0": 7}, Epoch: 3,
		Tally: Tally{4, 2, 1, 0.5, 0.25, 0.125}, History: json.RawMessage(`{"first":[0.5]}`),
		Result: algos.Result{Goal: "links", Method: "exact", Before: 0.25, After: 0.5, Recommendations: []algos.Recommendation{
			{Rank: 1, Action: algos.Rewire, Source: "a", Target: "b", Replaces: "c", Gain: 0.25},
		}},
	}
	text, _ := os.ReadFile("testdata/format1.json")
	if got, err := DecodePublication(text); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := DecodePublication([]byte(`{"format": 99}`)); err == nil || !strings.Contains(err.Error(), "newer") {
		t.Errorf("a newer format gave %v", err)
	}
}
