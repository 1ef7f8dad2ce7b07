//go:build unix

package main

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/fairsync/fairsync/internal/browsertest"
	"github.com/fairsync/fairsync/internal/servicetest"
)

// analystSite has the label and the address that the test server's plugin is set up for.
func analystSite(t testing.TB) *site {
	db := servicetest.OpenNeo4j(t)
	db.Rows("MATCH (n) WHERE n:Person OR 'Person' IN [n.label, n.goal] DETACH DELETE n")
	s, file := newSite(t, "Person"), filepath.Join(os.Getenv("TEST_SERVICES_HOME"), "neo4j", "token")
	token, _ := os.ReadFile(file)
	s.address, s.token = os.Getenv("TEST_PLUGIN_ADDRESS"), string(token)
	s.cypher("MATCH (n:Person {id: '1'}) CREATE (:Person {id: '../a b?', group: 'minority'})-[:FOLLOWS]->(n)")
	s.run("--token-file", file, "--write-scores")
	servicetest.Eventually(t, "scores are written", func() bool {
		return len(s.cypher("MATCH (n:Person) WHERE n.fairsync_mass_minority IS NOT NULL AND n.fairsync_resistance IS NOT NULL RETURN n")) == 61
	})
	return s
}

func (s *site) fails(statement, want string) {
	s.t.Helper()
	if err := s.db.Failure(statement); err == nil || !strings.Contains(err.Error(), want) {
		s.t.Errorf("%s: got %v, want %q", statement, err, want)
	}
}

func TestAnalystsInNeo4j(t *testing.T) {
	s := analystSite(t)
	t.Run("procedures", func(*testing.T) { checkProcedures(s) })
	t.Run("in Browser", func(t *testing.T) { checkBrowser(t, s) })
	t.Run("saved queries and examples", func(*testing.T) { checkQueries(s) })

	_ = s.Process.Signal(syscall.SIGSTOP)
	s.fails("CALL fairsync.status()", "did not answer within")
	_ = s.Process.Signal(syscall.SIGCONT)
	s.stop()
	s.fails("CALL fairsync.status()", "cannot reach the service at")

	s.cypher("MATCH (a:Person {id: '1'}), (b:Person {id: '2'}) SET a.fairsync_note = 'mine' CREATE (a)-[:RECOMMENDED {goal: 'mine', run: 1}]->(b)")
	const own = "MATCH (n:Person) OPTIONAL MATCH (n)-[r:FOLLOWS]->() RETURN count(DISTINCT n), count(r)"
	before := s.cypher(own)
	start(t, s.dir, "clean", "--label", s.label, "--yes").succeed(t)
	left := s.cypher(`MATCH (n:Person) UNWIND keys(n) + [(n)-[r]-() | type(r)] AS name RETURN DISTINCT name ORDER BY name
		UNION ALL MATCH (n) WHERE 'Person' IN [n.label, n.goal] RETURN labels(n)[0] AS name`)
	if fmt.Sprint(left) != "[[FOLLOWS] [RECOMMENDED] [fairsync_note] [group] [id]]" || len(s.set()) != 1 || fmt.Sprint(s.cypher(own)) != fmt.Sprint(before) {
		t.Errorf("cleaning left %v", left)
	}
}

func checkProcedures(s *site) {
	const some = "MATCH (a:Person {id: '50'}), (b:Person {id: '51'}), (c:Person {id: '52'}), (odd:Person {id: '../a b?'}) "
	for statement, want := range map[string]string{
		"CALL fairsync.status() YIELD caughtUp, nodes RETURN caughtUp, nodes":                                                                   "[[true 61]]",
		"CALL fairsync.report() YIELD metric, value WHERE metric = 'pagerank' RETURN round(sum(value), 6)":                                      "[[1]]",
		some + "CALL fairsync.node(odd) YIELD node, pagerank RETURN node.id, abs(pagerank / odd.fairsync_pagerank - 1) < 0.05":                  "[[../a b? true]]",
		some + "CALL fairsync.recommend(a, {goal: 'access', limit: 3}) YIELD target WHERE NOT (a)-[:FOLLOWS]->(target) RETURN count(target.id)": "[[3]]",
		some + "CALL fairsync.rerank(a, [c, odd, b], {fairness: 0}) YIELD node, rank RETURN rank, node.id":                                      "[[1 52] [2 ../a b?] [3 51]]",
		some + "CALL fairsync.rerank(a, [{node: b, score: 1}, {node: c, score: 9}], {fairness: 0.01}) YIELD node RETURN node.id":                "[[52] [51]]",
		some + "CALL fairsync.whatIf([{source: a, target: odd}]) YIELD before, after RETURN after > before":                                     "[[true]]",
	} {
		if got := fmt.Sprint(s.cypher(statement)); got != want {
			s.t.Errorf("%s: got %s, want %s", statement, got, want)
		}
	}
	for call, want := range map[string]string{
		"fairsync.recommend(a, {url: 'x'}) YIELD gain":                    "there is no option 'url'; choose from goal, limit, fairness",
		"fairsync.recommend(a, {goal: 'fame'}) YIELD gain":                `no goal "fame"`,
		"fairsync.recommend(a, {limit: 0}) YIELD gain":                    "limit must be a number from 1 to 100",
		"fairsync.recommend(null) YIELD gain":                             "must be a node labelled Person",
		"fairsync.rerank(a, ['51']) YIELD gain":                           "candidate 1 must be a node",
		"fairsync.whatIf([{source: a, to: b}]) YIELD gain":                "there is no field 'to'",
		"fairsync.whatIf([{source: a, target: b}], {goal: 7}) YIELD gain": "cannot be a JSON number",
	} {
		s.fails(some+"CALL "+call+" RETURN gain", want)
	}
	s.fails("CREATE (n:Person {id: 'unheard of'}) WITH n CALL fairsync.node(n) YIELD pagerank RETURN pagerank", "no node has that id")
}

// Each query must give rows. Those that accept and dismiss come first, so that the others have something to show.
func checkQueries(s *site) {
	saved, _ := filepath.Glob("../../browser/*.cypher")
	pages, _ := filepath.Glob("../../docs/*.md")
	var queries []string
	for _, path := range slices.Concat(saved[5:], saved[:5], pages, []string{"../../README.md"}) {
		text, _ := os.ReadFile(path)
		if strings.HasSuffix(path, ".cypher") {
			queries = append(queries, string(text))
		}
		for _, match := range regexp.MustCompile("(?s)```cypher\n(.*?)```").FindAllSubmatch(text, -1) {
			queries = append(queries, string(match[1]))
		}
	}
	for i, query := range queries {
		top := s.set()[0]
		query = strings.NewReplacer("$source", "$0", "$target", "$1", "$id", "$0", "goal: 'pagerank'", "goal: 'Person'").Replace(query)
		if len(s.cypher(query, top...)) == 0 {
			s.t.Errorf("no rows came of %s", query)
		}
		if i < 2 {
			s.lacks("the recommendation has ended", top)
		}
	}
}

// checkBrowser runs the saved queries that take no parameters, and draws a procedure's result.
func checkBrowser(t *testing.T, s *site) {
	page := browsertest.Open(t)
	page.Do(chromedp.Navigate(os.Getenv("TEST_BROWSER") + "?dbms=" + url.QueryEscape(s.db.URI)))
	page.Holds(`document.querySelector('[data-testid="password"]')`)
	page.Do(chromedp.SendKeys(`[data-testid="username"]`, "neo4j"), chromedp.SendKeys(`[data-testid="password"]`, s.db.Password+"\r"))
	page.Shows("You are connected")
	enter := func(command string) {
		page.Do(chromedp.Click("#monaco-main-editor"))
		page.Paste(command)
		page.Do(chromedp.Click(`[data-testid="editor-Run"]`))
	}
	saved := func(number string) string {
		paths, _ := filepath.Glob("../../browser/" + number)
		text, _ := os.ReadFile(paths[0])
		return string(text)
	}
	enter(":style " + strings.Join(strings.Fields(saved("*.grass")), " "))
	enter(saved("5*"))
	page.Shows("fairShare")
	enter(":clear")
	enter(saved("1*"))
	page.Shows("betweenness", "minority")
	enter(saved("2*"))
	page.Holds(`document.querySelectorAll('.relationship [fill="#0a7a56"]').length === 5`)
	time.Sleep(time.Second) // the layout settles
	page.Picture("browser")
	enter("MATCH (a:Person {id: '50'}) CALL fairsync.recommend(a, {limit: 3}) YIELD target RETURN a, target")
	page.Holds(`document.querySelector('[data-testid="frame"]').querySelectorAll('.node').length === 4`)
}

// Both clients keep their connections. The bare statement is what Bolt costs without any call.
func BenchmarkProcedure(b *testing.B) {
	s := analystSite(b)
	median := func(call func()) float64 {
		times := make([]float64, 3000)
		for i := range times {
			began := time.Now()
			call()
			times[i] = time.Since(began).Seconds() * 1000
		}
		return slices.Sorted(slices.Values(times[2000:]))[500]
	}
	b.ReportMetric(median(func() { s.get("/v1/nodes/50/recommendations", new(any)) }), "http-ms")
	b.ReportMetric(median(func() { s.cypher("MATCH (a:Person {id: '50'}) RETURN a") }), "bare-ms")
	b.ReportMetric(median(func() { s.cypher("MATCH (a:Person {id: '50'}) CALL fairsync.recommend(a) YIELD target RETURN target") }), "procedure-ms")
}
