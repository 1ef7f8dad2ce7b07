//go:build unix

package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/fairsync/fairsync/internal/browsertest"
)

func TestPagesStandAloneAndKeepNamesAsText(t *testing.T) {
	page, dir := browsertest.Open(t), t.TempDir()
	start(t, dir, "generate", "--size", "80", "--links", "2", "--homophily", "0.85").succeed(t)
	nodes, _ := os.ReadFile(filepath.Join(dir, "nodes.csv"))
	if err := os.WriteFile(filepath.Join(dir, "nodes.csv"), bytes.ReplaceAll(nodes, []byte("minority"), []byte("<b>few</b>")), 0o600); err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct{ command, texts []string }{
		"audit":     {[]string{"audit"}, []string{"The Lorenz curve", "fair share", "fairsync recommend bridge"}},
		"recommend": {[]string{"recommend", "pagerank", "--compare", "--target", "0.5"}, []string{"against the number of edits", "forest", "gini"}},
		"seeds":     {[]string{"recommend", "seeds"}, []string{"Who is reached"}},
	} {
		start(t, dir, append(c.command, "--edges", "edges.csv", "--nodes", "nodes.csv", "--html", name+".html")...).succeed(t)
		page.Do(chromedp.Navigate("file://" + filepath.Join(dir, name+".html")))
		page.Shows(append(c.texts, "<b>few</b>")...)
		page.Holds(`!document.querySelector("b, script") && performance.getEntriesByType("resource").length === 0 && !document.body.innerHTML.match(/NaN|ZgotmplZ/)`)
		page.Picture(name)
	}
}
