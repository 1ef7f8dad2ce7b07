package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/fairsync/fairsync/internal/engine"
	"github.com/fairsync/fairsync/internal/metrics"
	"github.com/fairsync/fairsync/internal/page"
	"github.com/fairsync/fairsync/internal/report"
)

// Audit measures the graph once. nodeScores and html may be empty.
func (a *App) Audit(ctx context.Context, settings metrics.Settings, nodeScores, html string) error {
	if err := cmp.Or(a.checkNodeScores(nodeScores), a.checkOutput("--html", html)); err != nil {
		return err
	}
	if err := a.connect(ctx); err != nil {
		return err
	}
	g, err := a.load(ctx)
	if err != nil {
		return err
	}
	view, err := interruptible(ctx, func() (*engine.View, error) {
		e, err := engine.New(g, engine.Options{Metrics: settings, Log: a.Log})
		if err != nil {
			return nil, err
		}
		view := e.View()
		for _, reading := range view.Metrics {
			reading.Summary() // the heavy part is kept for the report
		}
		return view, nil
	})
	if err != nil {
		return err
	}
	if err := writePrivately(html, func(w io.Writer) error { return page.Audit(w, view) }); err != nil {
		return err
	}
	return a.report(report.Report{View: view}, nodeScores)
}

func (a *App) checkNodeScores(path string) error { return a.checkOutput("--node-scores", path) }

// checkOutput refuses at the start a path that cannot, or must not, be written at the end.
func (a *App) checkOutput(flag, path string) error {
	existing, err := os.Stat(path)
	if err != nil {
		_, err = os.Stat(filepath.Dir(path))
		return err
	}
	if existing.IsDir() {
		return fmt.Errorf("%s %s is a directory", flag, path)
	}
	for _, input := range []string{a.Files.Edges, a.Files.Nodes, a.Events} {
		if other, err := os.Stat(input); err == nil && os.SameFile(existing, other) {
			return fmt.Errorf("%s would overwrite the input %s", flag, input)
		}
	}
	return nil
}

func (a *App) report(r report.Report, nodeScores string) error {
	if err := writeNodeScores(nodeScores, r.View); err != nil {
		return err
	}
	return r.Write(a.Out, a.Format)
}

func writeNodeScores(path string, view *engine.View) error {
	return writePrivately(path, func(w io.Writer) error { return report.NodeScores(w, view) })
}

// writePrivately makes a file for its owner alone, since it can give away people's groups. With no path it does nothing.
func writePrivately(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		_ = file.Chmod(0o600) // some file systems have no modes
	}
	return errors.Join(write(file), file.Close())
}
