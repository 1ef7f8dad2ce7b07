package api

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fairsync/fairsync/internal/goals"
	"github.com/fairsync/fairsync/internal/people"
)

// The limits on requests.
const (
	bodyBytes      = 1 << 20
	mostCandidates = 2000
	mostEdits      = 1000
	mostPerPerson  = 100
	heavyRequests  = 2
	requestTime    = 30 * time.Second
	whatIfTime     = time.Minute
	verifyTime     = 15 * time.Minute
)

type status struct {
	Status string `json:"status"`
}

// A refusal is an answer that says what the caller can do about it.
type refusal struct {
	code   int
	Reason string `json:"error"`
}

func (r refusal) Error() string { return r.Reason }

func refuse(code int, format string, arguments ...any) error {
	return refusal{code, fmt.Sprintf(format, arguments...)}
}

type handler func(*Backend, *http.Request) (any, error)

// respond takes any other error for one of a goal that has no answer on this graph.
func respond(w http.ResponseWriter, answer any, err error) {
	r := refusal{code: http.StatusOK}
	switch {
	case err == nil || errors.As(err, &r):
	case errors.Is(err, people.ErrUnknown):
		r = refusal{http.StatusNotFound, err.Error()}
	case errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled):
		r = refusal{http.StatusRequestTimeout, "the answer takes longer than this route allows; ask for less, or try again"}
	default:
		r = refusal{http.StatusUnprocessableEntity, err.Error()}
	}
	if err != nil {
		answer = r
	}
	text, err := json.Marshal(answer)
	if err != nil {
		r.code, text = http.StatusInternalServerError, []byte(`{"error":"the answer has a figure that is no number"}`)
	}
	if r.code == http.StatusTooManyRequests || r.code == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "1")
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(r.code)
	_, _ = w.Write(append(text, '\n')) // a caller that has gone needs no answer
}

func (s *Server) route(limit time.Duration, h handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		b := s.backend.Load()
		if b == nil {
			respond(w, nil, refusal{http.StatusServiceUnavailable, "the graph is still being loaded"})
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), limit)
		defer cancel()
		r.Body = http.MaxBytesReader(w, r.Body, bodyBytes)
		answer, err := h(b, r.WithContext(ctx))
		respond(w, answer, err)
	})
}

func (s *Server) rationed(h handler) handler {
	return func(b *Backend, r *http.Request) (any, error) {
		select {
		case s.heavy <- struct{}{}:
			defer func() { <-s.heavy }()
			return h(b, r)
		default:
			return nil, refuse(http.StatusTooManyRequests, "%d what-ifs or verifications are running already", heavyRequests)
		}
	}
}

func decode(r *http.Request, into any) error {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if err == nil {
		if _, err = decoder.Token(); errors.Is(err, io.EOF) {
			return nil
		} else if err == nil {
			err = errors.New("there is more after the object")
		}
	}
	if mismatch := new(json.UnmarshalTypeError); errors.As(err, &mismatch) {
		return refuse(http.StatusBadRequest, "the body's %q cannot be a JSON %s", mismatch.Field, mismatch.Value)
	} else if errors.As(err, new(*http.MaxBytesError)) {
		return refuse(http.StatusRequestEntityTooLarge, "the body is over the limit of %d bytes", bodyBytes)
	}
	return refuse(http.StatusBadRequest, "the body is not the JSON that this route takes: %s", strings.TrimPrefix(err.Error(), "json: "))
}

// An id is a string, or an integer with all its digits.
type id string

func (i *id) UnmarshalJSON(text []byte) error {
	if strings.Trim(string(text), "-0123456789") == "" {
		*i = id(text)
		return nil
	}
	if json.Unmarshal(text, (*string)(i)) != nil {
		return errors.New("an id is a string or an integer")
	}
	return nil
}

// number reads a parameter of the query that lies in a range.
func number(r *http.Request, name string, usual, least, most float64) (float64, error) {
	text := r.URL.Query().Get(name)
	if text == "" {
		return usual, nil
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !(x >= least && x <= most) {
		return 0, refuse(http.StatusBadRequest, "%s must be a number from %v to %v", name, least, most)
	}
	return x, nil
}

// goal finds one by its name, or else its kind. With no name, it is the first that suits.
func (b *Backend) goal(name string, suits func(*goals.Goal) bool) (*goals.Goal, error) {
	all := slices.DeleteFunc(slices.Concat(b.Publisher.Goals, b.Spare), func(g *goals.Goal) bool { return !suits(g) })
	var names []string
	for _, g := range all {
		if name == "" || g.Name == name {
			return g, nil
		}
		names = append(names, g.Name)
	}
	if i := slices.IndexFunc(all, func(g *goals.Goal) bool { return g.Kind == name }); i >= 0 {
		return all[i], nil
	}
	return nil, refuse(http.StatusBadRequest, "this route has no goal %q; choose from %s", name, strings.Join(names, ", "))
}
