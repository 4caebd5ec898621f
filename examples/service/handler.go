package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"

	"github.com/goruin/ruin"
)

var errBusy = errors.New("the service is working on all the questions that it may; try again shortly")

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

// route answers on the request's own goroutine, so no work outlives its reply.
func (s service) route(q question) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		begun, err := s.answer(w, r, q)
		if err != nil && !begun {
			status, body := respond(result{}, err)
			_, err = send(context.WithoutCancel(r.Context()), w, status, body)
		}
		if err != nil {
			log.Printf("%s: the reply was cut short: %v", r.Pattern, err)
			panic(http.ErrAbortHandler) // breaks the connection, which is the only way left to tell the client
		}
	}
}

// answer solves a question and sends the reply, both under one token and one deadline. It reports whether any of the reply has gone out.
func (s service) answer(w http.ResponseWriter, r *http.Request, q question) (begun bool, err error) {
	// The body comes first, so that a client that is slow to send holds no token.
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, s.maxBytes))
	if err != nil {
		return false, fmt.Errorf("%w: reading up to the limit of %d bytes: %w", ruin.ErrInvalid, s.maxBytes, err)
	}
	select {
	case s.solving <- struct{}{}:
		defer func() { <-s.solving }()
	default:
		return false, errBusy
	}
	ctx, cancel := context.WithTimeout(r.Context(), s.deadline)
	defer cancel()
	found, err := q(ctx, body)
	status, answer := respond(found, s.explain(err))
	begun, err = send(ctx, w, status, answer)
	return begun, s.explain(err)
}

// explain adds the remedies to a missed deadline.
func (s service) explain(err error) error {
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("no full answer within %v; ask for fewer cells or paths, a looser tolerance or a shorter horizon: %w", s.deadline, err)
	}
	return err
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
