package main

import (
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/fairsync/fairsync/internal/api"
)

func (c *cli) serverFlags(flags *pflag.FlagSet) {
	flags.StringVar(&c.server.Address, "listen", api.DefaultAddress, "`ADDRESS` of the dashboard and the API, or off")
	flags.StringVar(&c.tokenFile, "token-file", "", "`FILE` with the bearer token, which is needed beyond loopback (or set FAIRSYNC_TOKEN)")
	flags.StringVar(&c.server.CertFile, "tls-cert", "", "PEM `FILE` with the certificate to serve HTTPS with")
}

func (c *cli) resolveServer() (_ api.Options, err error) {
	c.server.Token, err = secret("the token", c.tokenFile, os.Getenv("FAIRSYNC_TOKEN"))
	return c.server, err
}

func (c *cli) verify() *cobra.Command {
	cmd := command("verify", "Compare a running instance with Neo4j and with a fresh computation",
		`Name the instance by the --listen that it was started with, or by its URL. It makes the
comparison itself, leaving out what events touch meanwhile, and changes nothing.
The exit status is 1 if anything differs.`,
		"  fairsync verify\n  fairsync verify --listen https://fairsync.example.org:8642",
		func(cmd *cobra.Command) error {
			options, err := c.resolveServer()
			if err != nil {
				return err
			}
			return c.Verify(cmd.Context(), options)
		})
	c.serverFlags(cmd.Flags())
	return cmd
}
