package api

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/generate"
	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/graphtest"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/observe"
	"github.com/fairsync/fairsync/internal/people"
	"github.com/fairsync/fairsync/internal/publish"
	"github.com/fairsync/fairsync/internal/reconcile"
	"github.com/fairsync/fairsync/internal/service"
	"github.com/fairsync/fairsync/internal/servicetest"
)

const (
	oddID    = `<img src=x onerror=alert(1)>/../a b?%#`
	oddGroup = `<script>"minuscule"</script>`
	token    = "0123456789abcdef"
)

func community(t testing.TB) *graph.Graph {
	model := generate.Default(150)
	model.Reciprocity = 0.4
	g := generate.New(model).Graph(true)
	graphtest.Apply(t, g, graph.Event{Op: graph.SetNode, Source: oddID, SetsGroup: true, Group: oddGroup},
		graph.Event{Op: graph.Add, Source: oddID, Target: "9"}, graph.Event{Op: graph.SetNode, Source: ".."})
	return g
}

type instance struct {
	*Server
	*Backend
	t    testing.TB
	spec *openapi3.T
}

func start(t testing.TB, g *graph.Graph, o Options, minGroup int, names ...string) *instance {
	settings := metrics.Settings{Live: true, Names: names}
	e, err := engine.New(g, engine.Options{Metrics: settings, Log: servicetest.Quiet})
	if err != nil {
		t.Fatal(err)
	}
	goal, _ := goals.New("links", "pagerank", map[string]string{"group": "minority", "target": "1"}, nil)
	goal.Optional = true
	loop := &service.Service{
		Engine: e, Stream: service.Still("nothing"), Interval: 50 * time.Millisecond, Log: servicetest.Quiet,
		Publisher: &publish.Publisher{Goals: []*goals.Goal{goal}, Log: servicetest.Quiet},
	}
	i := &instance{t: t, Backend: &Backend{
		Service: loop, Observer: observe.New(e, minGroup), Adviser: &people.Adviser{Engine: e, Context: t.Context(), Interval: 30 * time.Second},
		Spare: goals.Spares(loop.Publisher.Goals, map[string]string{"walk": "pagerank"}, 1), Lag: func() (_, _ *int64) { return new(int64(0)), nil },
		Verify: func(context.Context) (reconcile.Verdict, error) { return reconcile.Fresh(e.View(), settings) },
	}}
	o.Address, o.Log = "127.0.0.1:0", servicetest.Quiet
	if i.Server, err = Listen(o); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(i.Close)
	text, _ := json.Marshal(description())
	if i.spec, err = openapi3.NewLoader().LoadFromData(text); err != nil || i.spec.Validate(t.Context()) != nil {
		t.Fatal(err, i.spec.Validate(t.Context()))
	}
	return i
}

// run serves, and returns once the goal has been run.
func (i *instance) run() *instance {
	i.Serve(i.Backend)
	go func() { _ = i.Run(i.t.Context()) }()
	servicetest.Eventually(i.t, "the goal has run", func() bool { return len(i.Publisher.Standings()) > 0 })
	return i
}

// ask checks each answer against the API's description. A body makes it a POST.
func (i *instance) ask(path, body string, want int, headers ...string) []byte {
	i.t.Helper()
	method := map[bool]string{true: http.MethodGet, false: http.MethodPost}[body == ""]
	request, _ := http.NewRequest(method, i.URL+path, strings.NewReader(body))
	for ; len(headers) > 0; headers = headers[2:] {
		if request.Header.Set(headers[0], headers[1]); headers[0] == "Host" {
			request.Host = headers[1]
		}
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		i.t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	answer, _ := io.ReadAll(response.Body)
	if response.StatusCode != want {
		i.t.Fatalf("%s %.80s: got %d %.300s, want %d", path, body, response.StatusCode, answer, want)
	}
	parts := strings.Split(request.URL.EscapedPath(), "/")
	if len(parts) > 3 {
		parts[3] = "{id}"
	}
	item := i.spec.Paths.Value(strings.Join(parts, "/"))
	route := &routers.Route{Spec: i.spec, PathItem: item, Method: method, Operation: item.GetOperation(method)}
	err = openapi3filter.ValidateResponse(i.t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, Route: route}, Status: want, Header: response.Header,
		Body: io.NopCloser(bytes.NewReader(answer)), Options: &openapi3filter.Options{IncludeResponseStatus: true},
	})
	if err != nil {
		i.t.Errorf("%s: %.500v", path, err)
	}
	return answer
}

func parsed[T any](text []byte) (value T) {
	_ = json.Unmarshal(text, &value)
	return value
}

type suggestions struct{ Recommendations []people.Suggestion }

func TestTheDescriptionHasEveryRouteAndEachKeepsToIt(t *testing.T) {
	i := start(t, community(t), Options{}, 0)
	var described []string
	for path, item := range i.spec.Paths.Map() {
		for method := range item.Operations() {
			described = append(described, method+" "+map[bool]string{true: "/{$}", false: path}[path == "/"])
		}
	}
	if slices.Sort(described); !slices.Equal(described, slices.Sorted(maps.Keys(i.routes()))) {
		t.Errorf("the description has %v", described)
	}
	i.ask("/healthz", "", 200)
	i.ask("/readyz", "", 503)
	i.run()
	for _, path := range []string{"/", "/readyz", "/openapi.json", "/v1/report", "/v1/history", "/v1/recommendations?goal=pagerank", "/v1/neighbourhood?id=1&id=90", "/v1/nodes/%2E%2E"} {
		i.ask(path, "", 200)
	}
	i.ask("/v1/verify", "{}", 200)
	if got := parsed[struct{ ID string }](i.ask("/v1/nodes/"+url.PathEscape(oddID), "", 200)); got.ID != oddID {
		t.Errorf("got %+v", got)
	}
	for _, line := range []string{`fairsync_lag_records{reader="graph"} 0`, `fairsync_figure{group="<script>\"minuscule\"</script>",metric="pagerank"}`, `fairsync_goal_recommendations{goal="links"} 10`} {
		if !bytes.Contains(i.ask("/metrics", "", 200), []byte(line)) {
			t.Errorf("the metrics lack %s", line)
		}
	}
}

func TestEveryoneGetsLinksThatTheyLack(t *testing.T) {
	i := start(t, community(t), Options{}, 0).run()
	g := i.Engine.Graph()
	for u := range g.All() {
		path := "/v1/nodes/" + strings.ReplaceAll(url.PathEscape(g.ID(u)), ".", "%2E") + "/recommendations?limit=4&goal=" + []string{"", "access", "bridge"}[u%3]
		list := parsed[suggestions](i.ask(path, "", 200)).Recommendations
		for _, s := range list {
			if v, _ := g.Find(s.Target); u == v || g.HasEdge(u, v) || s.Reason == "" || strings.Contains(s.Reason, "ority") || s.Score > list[0].Score {
				t.Fatalf("%s is offered %+v", g.ID(u), s)
			}
		}
		if len(list) != 4 {
			t.Fatalf("%s is offered %v", g.ID(u), list)
		}
	}
	top := func(fairness string) people.Suggestion {
		return parsed[suggestions](i.ask("/v1/nodes/120/recommendations?fairness="+fairness, "", 200)).Recommendations[0]
	}
	plain, fair := top("0"), top("1")
	if plain.Relevance != 1 || fair.Gain <= plain.Gain {
		t.Errorf("without fairness %+v, and with it %+v", plain, fair)
	}
	i.Engine.Bar([]algos.Exclusion{{Source: "120", Target: fair.Target}}, []algos.Exclusion{{Source: plain.Target}})
	if top("1").Target == fair.Target || top("0").Target == plain.Target {
		t.Error("a dismissal or an opt-out had no effect")
	}
}

func TestRerankAndWhatIf(t *testing.T) {
	i := start(t, community(t), Options{}, 0).run()
	rerank := func(fairness int) (ids []string, gains []float64) {
		body := fmt.Sprintf(`{"source":120,"fairness":%d,"candidates":[{"id":"nobody","score":1},{"id":50,"score":3},{"id":"51"},{"id":"52"},{"id":"53"}]}`, fairness)
		for _, c := range parsed[struct{ Candidates []people.Ranked }](i.ask("/v1/rerank", body, 200)).Candidates {
			ids, gains = append(ids, c.ID), append(gains, -c.Gain)
		}
		return ids, gains
	}
	if ids, _ := rerank(0); fmt.Sprint(ids) != "[nobody 50 51 52 53]" {
		t.Errorf("fairness 0 gave %v", ids)
	}
	if ids, gains := rerank(1); !slices.IsSorted(gains) || gains[0] == gains[4] {
		t.Errorf("fairness 1 gave %v with %v", ids, gains)
	}
	set := parsed[algos.Result](i.ask("/v1/recommendations", "", 200))
	edits, _ := json.Marshal(set.Recommendations)
	effect := parsed[goals.Effect](i.ask("/v1/what-if", `{"goal":"links","edits":`+string(edits)+`}`, 200))
	graphtest.Near(t, "the effect", effect.After, set.After, 1e-8)
	for _, kind := range []string{"access", "bridge", "betweenness"} {
		if got := parsed[goals.Effect](i.ask("/v1/what-if", `{"goal":"`+kind+`","edits":[{"action":"remove","source":10,"target":"`+i.Engine.Graph().ID(i.Engine.Graph().Out(10)[0])+`"},{"source":1,"target":149}]}`, 200)); got.Gain == 0 {
			t.Errorf("%s: got %+v", kind, got)
		}
	}
}

func TestBadRequestsGetTheirReason(t *testing.T) {
	i := start(t, community(t), Options{}, 0, "pagerank").run()
	many := func(item string, count int) string { return "[" + strings.Repeat(item+",", count) + item + "]}" }
	for _, c := range []struct {
		path, body string
		code       int
		reason     string
	}{
		{"/v1/nodes/nobody", "", 404, "no node"},
		{"/v1/nodes/nobody/recommendations", "", 404, "no node"},
		{"/v1/nodes/1/recommendations?limit=101", "", 400, "from 1 to 100"},
		{"/v1/nodes/1/recommendations?goal=betweenness", "", 400, "choose from links, access, bridge"},
		{"/v1/recommendations?goal=access", "", 404, "choose from links"},
		{"/v1/rerank", `{"source":1,"fairness":2}`, 400, "from 0 to 1"},
		{"/v1/rerank", `{"source":1,"fairnes":1}`, 400, "fairnes"},
		{"/v1/rerank", `{"source":1.5}`, 400, "string or an integer"},
		{"/v1/rerank", `{"source":1,"candidates":7}`, 400, "cannot be a JSON number"},
		{"/v1/rerank", `{"source":1,"candidates":` + many(`{"id":2}`, mostCandidates), 413, "over the limit"},
		{"/v1/rerank", `{"source":"` + strings.Repeat("a", bodyBytes), 413, "over the limit"},
		{"/v1/what-if", `{"edits":` + many(`{}`, mostEdits), 413, "over the limit"},
		{"/v1/what-if", `{"edits":[{"source":1,"target":"nobody"}]}`, 404, "edit 1"},
		{"/v1/what-if", `{"edits":[{"source":1,"target":2,"replaces":".."}]}`, 422, "not there"},
	} {
		if got := i.ask(c.path, c.body, c.code); !bytes.Contains(got, []byte(c.reason)) {
			t.Errorf("%s: got %s, want %q", c.path, got, c.reason)
		}
	}
	for range heavyRequests {
		i.heavy <- struct{}{}
	}
	i.ask("/v1/what-if", "{}", 429)
}

func TestWhoMayAsk(t *testing.T) {
	open := start(t, community(t), Options{}, 0, "pagerank").run()
	open.ask("/v1/report", "", 403, "Host", "example.org")
	open.ask("/v1/report", "", 200, "Host", "localhost:1")
	open.ask("/v1/what-if", "{}", 403, "Sec-Fetch-Site", "cross-site")
	locked := start(t, community(t), Options{Token: token}, 0, "pagerank").run()
	locked.ask("/readyz", "", 200)
	locked.ask("/metrics", "", 401)
	locked.ask("/v1/report", "", 401, "Authorization", "Bearer "+token+"x")
	locked.ask("/v1/report", "", 200, "Authorization", "bearer "+token, "Host", "example.org")
	for _, o := range []Options{{Address: ":8642"}, {Address: "0.0.0.0:1"}, {Address: DefaultAddress, Token: "short"}, {Address: "8642"}} {
		if o.Check() == nil {
			t.Errorf("%+v is allowed", o)
		}
	}
}

func TestSmallGroupsAreWithheld(t *testing.T) {
	for minGroup, shown := range map[int]bool{0: true, 5: false} {
		i := start(t, community(t), Options{}, minGroup).run()
		for _, path := range []string{"/v1/report", "/v1/history", "/v1/nodes/1", "/metrics"} {
			if got := i.ask(path, "", 200); bytes.Contains(got, []byte("minuscule")) != shown || !bytes.Contains(got, []byte("minority")) {
				t.Errorf("with a minimum of %d, %s gives %.300s", minGroup, path, got)
			}
		}
	}
}
