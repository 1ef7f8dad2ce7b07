package app

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strconv"
	"strings"

	"github.com/fairsync/fairsync/internal/api"
	"github.com/fairsync/fairsync/internal/reconcile"
	"github.com/fairsync/fairsync/internal/report"
)

// Verify has a running instance compare itself, since only it knows which events came meanwhile.
// The options are those that it listens with; its certificate, if named, is trusted.
func (a *App) Verify(ctx context.Context, o api.Options) error {
	verdict, err := askVerdict(ctx, o)
	if err != nil {
		return err
	}
	rows := [][]string{{"check", "result"}}
	if d := verdict.Drift; d != nil {
		for i, count := range []int{d.MissingNodes, d.ExtraNodes, d.WrongGroups, d.MissingEdges, d.ExtraEdges, d.WrongWeights} {
			what := []string{"nodes only in Neo4j", "nodes only in fairsync", "groups that differ", "edges only in Neo4j", "edges only in fairsync", "weights that differ"}
			rows = append(rows, []string{what[i], strconv.Itoa(count)})
		}
	} else {
		rows = append(rows, []string{"Neo4j", "not compared, since the graph is not from there"})
	}
	rows = append(rows, []string{"computed afresh", strings.Join(verdict.Checked, ", ")})
	for _, wrong := range verdict.Wrong {
		rows = append(rows, []string{"wrong", wrong})
	}
	if err := report.Rows(a.Out, a.Format, verdict, rows); err != nil || verdict.Sound() {
		return err
	}
	return errors.New("the instance has drifted")
}

func askVerdict(ctx context.Context, o api.Options) (verdict reconcile.Verdict, err error) {
	transport, address := &http.Transport{}, o.Address
	if !strings.Contains(address, "://") {
		address = map[bool]string{true: "http://", false: "https://"}[o.CertFile == ""] + address
	}
	if o.CertFile != "" {
		text, err := os.ReadFile(o.CertFile)
		if err != nil {
			return verdict, err
		}
		transport.TLSClientConfig = &tls.Config{RootCAs: x509.NewCertPool(), MinVersion: tls.VersionTLS12}
		transport.TLSClientConfig.RootCAs.AppendCertsFromPEM(text)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, strings.TrimSuffix(address, "/")+"/v1/verify", nil)
	if err != nil {
		return verdict, err
	}
	if o.Token != "" {
		request.Header.Set("Authorization", "Bearer "+o.Token)
	}
	response, err := transport.RoundTrip(request)
	if err != nil {
		return verdict, fmt.Errorf("no instance answers at %s; name its address with --listen: %w", o.Address, err)
	}
	defer func() { _ = response.Body.Close() }() // it was only read
	var answer struct {
		reconcile.Verdict
		Error string
	}
	if err := json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(&answer); err != nil || answer.Checked == nil && answer.Error == "" {
		return verdict, fmt.Errorf("what answers at %s is not fairsync", o.Address)
	} else if answer.Error != "" {
		return verdict, fmt.Errorf("the instance says: %s", answer.Error)
	}
	return answer.Verdict, nil
}
