// Package progress shows that long work is moving: as a bar on a terminal, and as
// occasional log lines elsewhere. Quick work shows nothing.
package progress

import (
	"io"
	"log/slog"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const (
	barDelay    = 500 * time.Millisecond
	logInterval = 5 * time.Second
)

// A Task is one piece of work. It is not safe for concurrent use.
type Task struct {
	what     string
	total    int
	log      *slog.Logger
	terminal io.Writer // nil if there is none
	shown    time.Time
	bar      *progressbar.ProgressBar
}

// Start begins a task of total steps, or -1 if that is unknown.
func Start(stderr io.Writer, log *slog.Logger, what string, total int) *Task {
	t := &Task{what: what, total: total, log: log, shown: time.Now()}
	if file, ok := stderr.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		t.terminal = stderr
	}
	return t
}

// Set says how many steps are done.
func (t *Task) Set(done int) {
	switch waited := time.Since(t.shown); {
	case t.bar != nil:
		_ = t.bar.Set(done) // a bar that cannot be drawn is no reason to stop
	case t.terminal != nil && waited > barDelay:
		t.bar = progressbar.NewOptions(t.total, progressbar.OptionSetWriter(t.terminal), progressbar.OptionSetDescription(t.what),
			progressbar.OptionShowCount(), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(),
			progressbar.OptionSetSpinnerChangeInterval(0))
		_ = t.bar.Set(done)
	case waited > logInterval && t.total < 0:
		t.shown = time.Now()
		t.log.Info(t.what, "done", done)
	case waited > logInterval:
		t.shown = time.Now()
		t.log.Info(t.what, "done", done, "of", t.total)
	}
}

// Done clears the bar.
func (t *Task) Done() {
	if t.bar != nil {
		_ = t.bar.Finish()
	}
}
