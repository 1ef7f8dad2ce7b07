package engine

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/graphtest"
)

func TestEventsThatRespellANameAreNoted(t *testing.T) {
	join := func(id, group string) graph.Event {
		return graph.Event{Op: graph.SetNode, Source: id, Group: group, SetsGroup: true}
	}
	for event, want := range map[graph.Event]int{
		join("Zoë", "red"): 0, join("zoe", "blue"): 0, join("Al", "Red"): 0,
		join("Zoe\u0308", "blue"): 1, join(" Zoë", "blue"): 1, join("Al", " Blue"): 1,
	} {
		var log strings.Builder
		g, o := graph.New(graph.Kind{}), options
		graphtest.Apply(t, g, join("Zoë", "blue"))
		graphtest.Apply(t, g, join("Bo", "BLUE")) // the loader's to warn of
		o.Log = slog.New(slog.NewTextHandler(&log, nil))
		if followed(t, g, o, list{event, event}); strings.Count(log.String(), "kept apart") != want {
			t.Errorf("%+v logged %q", event, &log)
		}
	}
}
