package api

import (
	"cmp"
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestServesOverTLS(t *testing.T) {
	donor := httptest.NewTLSServer(nil) // of a certificate, and a client that trusts it
	defer donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	o := Options{CertFile: filepath.Join(t.TempDir(), "cert"), KeyFile: filepath.Join(t.TempDir(), "key")}
	if err := cmp.Or(err, os.WriteFile(o.KeyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600),
		os.WriteFile(o.CertFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}), 0o600)); err != nil {
		t.Fatal(err)
	}
	i := start(t, community(t), o, 0, "pagerank").run()
	for url, want := range map[string]int{i.URL: http.StatusOK, strings.Replace(i.URL, "https:", "http:", 1): http.StatusBadRequest} {
		response, err := donor.Client().Get(url + "/v1/report")
		if err != nil || response.StatusCode != want {
			t.Fatalf("%s: got %v, %v", url, response, err)
		}
		_ = response.Body.Close()
	}
}
