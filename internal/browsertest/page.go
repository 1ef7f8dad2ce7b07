// Package browsertest drives headless Chromium.
package browsertest

import (
	"cmp"
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/fairsync/fairsync/internal/servicetest"
)

// A Page is one tab, for the length of a test.
type Page struct {
	t   testing.TB
	ctx context.Context
}

// Open skips the test if neither CHROMIUM nor the PATH has a browser, and in CI fails it instead.
func Open(t testing.TB) *Page {
	t.Helper()
	path, err := exec.LookPath(cmp.Or(os.Getenv("CHROMIUM"), "chromium"))
	if err != nil && os.Getenv("CI") != "" {
		t.Fatal("Chromium is needed in CI")
	} else if err != nil {
		t.Skip("needs chromium on the PATH, or its path in CHROMIUM")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.WindowSize(1280, 1000), chromedp.WSURLReadTimeout(time.Minute),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	ctx, stop := context.WithTimeout(context.Background(), 4*time.Minute)
	ctx, end := chromedp.NewExecAllocator(ctx, options...)
	ctx, leave := chromedp.NewContext(ctx)
	t.Cleanup(func() {
		leave()
		end()
		stop()
	})
	return &Page{t, ctx}
}

// Do fails the test if an action does.
func (p *Page) Do(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	if err := chromedp.Do(p.ctx, actions...); err != nil {
		p.t.Fatal(err)
	}
}

// Paste enters text where the focus is, without the brackets that an editor would add to typing.
func (p *Page) Paste(text string) {
	p.t.Helper()
	quoted, _ := json.Marshal(text) // text always can be
	p.Holds(`(data => (data.setData("text/plain", ` + string(quoted) + `),
		document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData: data, bubbles: true})), true))(new DataTransfer())`)
}

// Holds waits until an expression is true.
func (p *Page) Holds(expression string) {
	p.t.Helper()
	servicetest.Eventually(p.t, expression, func() bool {
		holds, err := chromedp.Run(p.ctx, chromedp.Evaluate[bool]("Boolean("+expression+")"))
		return err == nil && holds
	})
}

// Shows waits until each text can be read.
func (p *Page) Shows(texts ...string) {
	p.t.Helper()
	for _, text := range texts {
		quoted, _ := json.Marshal(text) // text always can be
		p.Holds("document.body.innerText.includes(" + string(quoted) + ")")
	}
}

// Picture saves the page in the folder that SCREENSHOTS names, if any.
func (p *Page) Picture(name string) {
	p.t.Helper()
	if folder := os.Getenv("SCREENSHOTS"); folder != "" {
		image, err := chromedp.Run(p.ctx, chromedp.FullScreenshot(100))
		if err = cmp.Or(err, os.WriteFile(filepath.Join(folder, name+".png"), image, 0o600)); err != nil {
			p.t.Fatal(err)
		}
	}
}
