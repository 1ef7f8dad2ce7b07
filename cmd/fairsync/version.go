package main

import (
	"cmp"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/fairsync/fairsync/internal/report"
)

// version is set by scripts/dist.
var version string

// release falls back on what Go has noted of the commit.
func release() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return cmp.Or(version, info.Main.Version)
	}
	return cmp.Or(version, "unknown")
}

func (c *cli) version() *cobra.Command {
	return command("version", "Print the version", "It also names the platform, and the Go that built it.", "",
		func(*cobra.Command) error {
			platform := runtime.GOOS + "/" + runtime.GOARCH
			return report.Rows(c.Out, c.Format, map[string]string{"version": release(), "platform": platform, "go": runtime.Version()},
				[][]string{{"version", "platform", "go"}, {release(), platform, runtime.Version()}})
		})
}
