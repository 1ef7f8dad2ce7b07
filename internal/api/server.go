// Package api serves a running instance over HTTP: its figures, recommendations and dashboard.
package api

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"sync/atomic"
	"time"

	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/observe"
	"github.com/fairsync/fairsync/internal/people"
	"github.com/fairsync/fairsync/internal/reconcile"
	"github.com/fairsync/fairsync/internal/service"
)

// DefaultAddress is on loopback.
const DefaultAddress = "127.0.0.1:8642"

const leastTokenBytes = 16

//go:embed dashboard
var dashboard embed.FS

// Options say where to listen, and who may ask.
type Options struct {
	Address string
	// Token is needed on any address but loopback.
	Token string
	// CertFile and KeyFile turn on TLS.
	CertFile, KeyFile string
	Log               *slog.Logger
}

// A Backend is what the routes are served from.
type Backend struct {
	*service.Service
	Observer *observe.Observer
	Adviser  *people.Adviser
	// Spare has a goal of each kind, for those that the publisher has none of.
	Spare []*goals.Goal
	// Lag returns the records that the engine and the mirror have yet to apply. Each is nil if unknown.
	Lag    func() (engine, mirror *int64)
	Verify func(context.Context) (reconcile.Verdict, error)
}

// A Server answers probes from the start, and all else once it has a backend.
type Server struct {
	// URL is where it can be reached.
	URL     string
	options Options
	http    *http.Server
	backend atomic.Pointer[Backend]
	// heavy holds a token for each request that may take seconds.
	heavy chan struct{}
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(strings.Trim(host, "[]"))
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}

// Check returns why the options are unsafe or incomplete, or nil.
func (o Options) Check() error {
	switch host, _, err := net.SplitHostPort(o.Address); {
	case err != nil:
		return fmt.Errorf("--listen %q is not host:port, or off", o.Address)
	case o.Token == "" && !isLoopback(host):
		return errors.New("to listen beyond loopback, set a token with FAIRSYNC_TOKEN or --token-file")
	case o.Token != "" && len(o.Token) < leastTokenBytes:
		return fmt.Errorf("the token must have at least %d characters", leastTokenBytes)
	case (o.CertFile == "") != (o.KeyFile == ""):
		return errors.New("TLS needs both --tls-cert and --tls-key")
	}
	return nil
}

// Unavailable marks an address that cannot be listened on.
type Unavailable struct{ error }

// Listen serves until Close.
func Listen(o Options) (*Server, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	s, scheme := &Server{options: o, heavy: make(chan struct{}, heavyRequests)}, "http://"
	origins := http.NewCrossOriginProtection()
	origins.SetDenyHandler(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		respond(w, nil, refusal{http.StatusForbidden, "pages of other sites may not post here"})
	}))
	s.http = &http.Server{
		Handler: s.guard(origins.Handler(s.mux())), ErrorLog: slog.NewLogLogger(o.Log.Handler(), slog.LevelDebug),
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 30 * time.Second, WriteTimeout: verifyTime + time.Minute, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 32 << 10,
	}
	var encryption *tls.Config
	if o.CertFile != "" {
		pair, err := tls.LoadX509KeyPair(o.CertFile, o.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("reading the certificate and key to serve with: %w", err)
		}
		encryption = &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}
	}
	listener, err := net.Listen("tcp", o.Address)
	if err != nil {
		return nil, Unavailable{fmt.Errorf("%w; choose another address with --listen", err)}
	}
	if encryption != nil {
		listener, scheme = tls.NewListener(listener, encryption), "https://"
	}
	s.URL = scheme + listener.Addr().String()
	go func() {
		if err := s.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			o.Log.Error("no longer serving HTTP", "error", err)
		}
	}()
	return s, nil
}

// Serve makes the routes answer.
func (s *Server) Serve(b *Backend) { s.backend.Store(b) }

// Close lets requests finish for a second.
func (s *Server) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close()
	}
}

// guard lets anyone have the probes and the dashboard's own files, which hold no data.
func (s *Server) guard(next http.Handler) http.Handler {
	want := sha256.Sum256([]byte(s.options.Token))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'; form-action 'self'")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		host, _, err := net.SplitHostPort(r.Host)
		if err != nil {
			host = r.Host
		}
		scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		got, public := sha256.Sum256([]byte(token)), r.URL.Path == "/" || r.URL.Path == "/healthz" || r.URL.Path == "/readyz" || strings.HasPrefix(r.URL.Path, "/dashboard/")
		switch {
		case s.options.Token == "" && !isLoopback(host): // a web page could have pointed its own name at this address
			respond(w, nil, refusal{http.StatusForbidden, "without a token, the Host header must be localhost or a loopback address"})
		case s.options.Token != "" && !public && (!strings.EqualFold(scheme, "Bearer") || subtle.ConstantTimeCompare(got[:], want[:]) == 0):
			w.Header().Set("WWW-Authenticate", "Bearer")
			respond(w, nil, refusal{http.StatusUnauthorized, "send the token as Authorization: Bearer"})
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func (s *Server) mux() *http.ServeMux {
	mux := http.NewServeMux()
	for pattern, handler := range s.routes() {
		mux.Handle(pattern, handler)
	}
	files, _ := fs.Sub(dashboard, "dashboard") // it is embedded
	mux.Handle("GET /dashboard/", http.StripPrefix("/dashboard/", http.FileServerFS(files)))
	return mux
}

// routes are those of the API's description.
func (s *Server) routes() map[string]http.Handler {
	return map[string]http.Handler{
		"GET /{$}": http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			http.ServeFileFS(w, r, dashboard, "dashboard/index.html")
		}),
		"GET /healthz":                       http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { respond(w, status{"alive"}, nil) }),
		"GET /openapi.json":                  http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { respond(w, description(), nil) }),
		"GET /metrics":                       s.prometheus(),
		"GET /readyz":                        s.route(requestTime, (*Backend).ready),
		"GET /v1/report":                     s.route(requestTime, (*Backend).report),
		"GET /v1/history":                    s.route(requestTime, (*Backend).history),
		"GET /v1/recommendations":            s.route(requestTime, (*Backend).recommendations),
		"GET /v1/neighbourhood":              s.route(requestTime, (*Backend).neighbourhood),
		"GET /v1/nodes/{id}":                 s.route(requestTime, (*Backend).node),
		"GET /v1/nodes/{id}/recommendations": s.route(requestTime, (*Backend).personal),
		"POST /v1/rerank":                    s.route(requestTime, (*Backend).rerank),
		"POST /v1/what-if":                   s.route(whatIfTime, s.rationed((*Backend).whatIf)),
		"POST /v1/verify":                    s.route(verifyTime, s.rationed((*Backend).verify)),
	}
}
