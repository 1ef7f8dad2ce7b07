// Package config fills in the flags that the command line left unset: from
// FAIRSYNC_* variables, and then from a YAML file.
package config

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"
)

const prefix = "FAIRSYNC_"

// Variable returns the name of the environment variable for a flag.
func Variable(flag string) string {
	return prefix + strings.ToUpper(strings.ReplaceAll(flag, "-", "_"))
}

// FromEnvironment sets each unset flag whose variable is not empty.
func FromEnvironment(flags *pflag.FlagSet, opposites map[string]string) (err error) {
	given := given(flags, opposites)
	flags.VisitAll(func(f *pflag.Flag) {
		if value := os.Getenv(Variable(f.Name)); value != "" && !given[f.Name] && err == nil {
			if err = flags.Set(f.Name, value); err != nil {
				err = fmt.Errorf("%s: %w", Variable(f.Name), err)
			}
		}
	})
	return err
}

// given lists the flags that are set, and those that a set flag overrules.
func given(flags *pflag.FlagSet, opposites map[string]string) map[string]bool {
	set := map[string]bool{}
	flags.Visit(func(f *pflag.Flag) { set[f.Name], set[opposites[f.Name]] = true, true })
	return set
}

// StrayVariables lists the FAIRSYNC_* variables that match no setting. They are no
// error, since Kubernetes sets some for a service of this name.
func StrayVariables(known map[string]bool) (stray []string) {
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		if setting, ours := strings.CutPrefix(name, prefix); ours && !known[strings.ToLower(strings.ReplaceAll(setting, "_", "-"))] {
			stray = append(stray, name)
		}
	}
	return stray
}
