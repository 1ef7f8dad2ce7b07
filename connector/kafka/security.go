package kafka

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"
)

// Config says where a cluster is, and how to be let in.
type Config struct {
	// Brokers are each host:port.
	Brokers []string
	// TLS is implied by any of the files, which are PEM. Without CAFile, the system's roots are trusted.
	TLS                       bool
	CAFile, CertFile, KeyFile string
	// SASL is empty, "plain", "scram-sha-256" or "scram-sha-512".
	SASL, User, Password string
}

func (c Config) encryption() (*tls.Config, error) {
	if !c.TLS && c.CAFile+c.CertFile+c.KeyFile == "" {
		return nil, nil
	}
	settings := &tls.Config{MinVersion: tls.VersionTLS12}
	if c.CAFile != "" {
		text, err := os.ReadFile(c.CAFile)
		if err != nil {
			return nil, fmt.Errorf("reading Kafka's CA: %w", err)
		}
		if settings.RootCAs = x509.NewCertPool(); !settings.RootCAs.AppendCertsFromPEM(text) {
			return nil, fmt.Errorf("%s has no PEM certificate; export one from a Java store with keytool -exportcert -rfc", c.CAFile)
		}
	}
	if c.CertFile+c.KeyFile != "" {
		pair, err := tls.LoadX509KeyPair(c.CertFile, c.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("reading the certificate and key for Kafka: %w", err)
		}
		settings.Certificates = []tls.Certificate{pair}
	}
	return settings, nil
}

func (c Config) mechanism() (sasl.Mechanism, error) {
	name := strings.ToLower(c.SASL)
	algorithm, scrambles := map[string]scram.Algorithm{"scram-sha-256": scram.SHA256, "scram-sha-512": scram.SHA512}[name]
	switch {
	case name == "" && c.User == "":
		return nil, nil
	case name != "plain" && !scrambles:
		return nil, errors.New("--kafka-sasl must be plain, scram-sha-256 or scram-sha-512")
	case c.User == "" || c.Password == "":
		return nil, errors.New("SASL needs --kafka-user, and KAFKA_PASSWORD or --kafka-password-file")
	case !scrambles:
		return plain.Mechanism{Username: c.User, Password: c.Password}, nil
	}
	mechanism, err := scram.Mechanism(algorithm, c.User, c.Password)
	if err != nil { // its text would quote the password
		return nil, errors.New("the Kafka user or password has a character that SCRAM does not allow")
	}
	return mechanism, nil
}
