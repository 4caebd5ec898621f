package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"

	"github.com/goruin/ruin"
)

var errBusy = errors.New("the service is working on all the questions that it may; try again shortly")

// A reply has a grid or a capital, or else an error. A warning goes with a result that missed its tolerance or was cut short.
type reply struct {
	result
	Warning *problem `json:"warning,omitempty"`
	Error   *problem `json:"error,omitempty"`
}

type problem struct {
	Code    string `json:"code"`    // for programs
	Message string `json:"message"` // for people; its wording may change
}

// A question reads the body of a request and answers it.
type question func(ctx context.Context, body []byte) (result, error)

type service struct {
	settings
	solving chan struct{} // holds a token for each solve under way
}

func newHandler(s settings) http.Handler {
	svc := service{s, make(chan struct{}, s.maxSolves)}
	mux := http.NewServeMux()
	mux.Handle("POST /v1/table", svc.route(table))
	mux.Handle("POST /v1/capital", svc.route(capital))
	return mux
}

func (s service) route(q question) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		status, body := respond(s.answer(w, r, q))
		w.Header().Set("Content-Type", "application/json")
		if status == http.StatusServiceUnavailable {
			w.Header().Set("Retry-After", "1")
		}
		w.WriteHeader(status)
		if err := json.NewEncoder(w).Encode(body); err != nil {
			log.Printf("%s: %v", r.Pattern, err)
		}
	}
}

// answer runs the question on the request's own goroutine, so no work outlives its reply.
func (s service) answer(w http.ResponseWriter, r *http.Request, q question) (result, error) {
	// The body comes first, so that a slow client holds no token.
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, s.maxBytes))
	if err != nil {
		return result{}, fmt.Errorf("%w: reading up to the limit of %d bytes: %w", ruin.ErrInvalid, s.maxBytes, err)
	}
	select {
	case s.solving <- struct{}{}:
		defer func() { <-s.solving }()
	default:
		return result{}, errBusy
	}
	ctx, cancel := context.WithTimeout(r.Context(), s.deadline)
	defer cancel()
	found, err := q(ctx, body)
	if errors.Is(err, context.DeadlineExceeded) {
		err = fmt.Errorf("no full answer within %v; ask for fewer paths, a looser tolerance or a shorter horizon: %w", s.deadline, err)
	}
	return found, err
}

func respond(found result, err error) (int, reply) {
	switch {
	case err == nil:
		return http.StatusOK, reply{result: found}
	case errors.Is(err, ruin.ErrTolerance) && errors.Is(err, context.DeadlineExceeded):
		return http.StatusOK, reply{result: found, Warning: &problem{"deadline", err.Error()}}
	case errors.Is(err, ruin.ErrTolerance) && !errors.Is(err, context.Canceled):
		return http.StatusOK, reply{result: found, Warning: &problem{"tolerance", err.Error()}}
	}
	status, code := classify(err)
	return status, reply{Error: &problem{code, err.Error()}}
}

func classify(err error) (status int, code string) {
	switch {
	case errors.As(err, new(*http.MaxBytesError)):
		return http.StatusRequestEntityTooLarge, "body_too_large"
	case errors.Is(err, ruin.ErrInvalid):
		return http.StatusBadRequest, "invalid"
	case errors.Is(err, ruin.ErrUnsupported):
		return http.StatusUnprocessableEntity, "unsupported"
	case errors.Is(err, ruin.ErrTooLarge):
		return http.StatusUnprocessableEntity, "too_large"
	case errors.Is(err, ruin.ErrUnreachable):
		return http.StatusUnprocessableEntity, "unreachable"
	case errors.Is(err, errBusy):
		return http.StatusServiceUnavailable, "busy"
	case errors.Is(err, context.DeadlineExceeded):
		return http.StatusGatewayTimeout, "deadline"
	case errors.Is(err, context.Canceled):
		return 499, "canceled" // the client has gone; this is what proxies log for that
	}
	return http.StatusInternalServerError, "internal"
}
