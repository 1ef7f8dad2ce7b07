package api

import (
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/fairsync/fairsync/algos"
	"github.com/fairsync/fairsync/graph"
	"github.com/fairsync/fairsync/internal/browsertest"
)

func TestDashboard(t *testing.T) {
	page := browsertest.Open(t)
	i := start(t, community(t), Options{Token: token}, 0)
	page.Do(chromedp.Navigate(i.URL), chromedp.WaitVisible("#token"), chromedp.SendKeys("#token", "wrong"+kb.Enter))
	page.Shows("That token was refused")
	page.Do(chromedp.SetValue("#token", token[:1]), chromedp.SendKeys("#token", token[1:]+kb.Enter))
	page.Shows("the graph is still being loaded")
	i.run()
	page.Shows("152 nodes", "Group \"minority\" gets", oddGroup, "The dashed line is the new link")
	page.Holds(`document.querySelectorAll("#charts svg").length === 4 && !document.querySelector("main img, main script")`)
	page.Holds(`performance.getEntriesByType("resource").every((r) => r.name.startsWith(location.origin))`)

	// The keyboard keeps its place while the set changes under it.
	page.Do(chromedp.Focus("#set button"), chromedp.KeyEvent(kb.Tab), chromedp.KeyEvent(kb.Enter))
	set := i.Publisher.Standings()[0].Recommendations
	second := "Link " + set[1].Source + " to " + set[1].Target
	page.Holds(`document.querySelector("[aria-pressed=true]").innerText.startsWith("` + second + `")`)
	i.Engine.Bar([]algos.Exclusion{{Source: set[9].Source, Target: set[9].Target}}, nil)
	page.Holds(`!document.querySelector("#set").innerText.includes("Link ` + set[9].Source + " to " + set[9].Target + `,")`)
	page.Holds(`document.activeElement.innerText.startsWith("` + second + `")`)
	page.Picture("dashboard")

	page.Do(chromedp.EmulateViewport(360, 740))
	page.Holds(`document.documentElement.scrollWidth <= 360`)
	page.Picture("dashboard-phone")
	i.Close()
	page.Shows("fairsync does not answer")
	page.Picture("dashboard-down")

	page.Do(chromedp.Navigate(start(t, graph.New(graph.Kind{}), Options{}, 0).run().URL))
	page.Shows("The graph is empty", "Nothing to recommend")
	page.Picture("dashboard-empty")
}
