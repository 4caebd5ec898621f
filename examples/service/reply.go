package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
)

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

// encode streams a grid, which can take hundreds of megabytes as JSON.
func (r reply) encode(w io.Writer) error {
	if r.Grid == nil {
		return json.NewEncoder(w).Encode(r)
	}
	end := "}\n"
	if r.Warning != nil {
		warning, err := json.Marshal(r.Warning)
		if err != nil {
			return err
		}
		end = `,"warning":` + string(warning) + end
	}
	if _, err := io.WriteString(w, `{"grid":`); err != nil {
		return err
	}
	if err := r.Grid.WriteJSON(w); err != nil {
		return err
	}
	_, err := io.WriteString(w, end)
	return err
}

// pieceSize is how much of a reply is held at a time. A reply of one piece is sent even after the deadline.
const pieceSize = 64 << 10

// send writes a reply piece by piece until the context ends. It reports whether any has gone out.
func send(ctx context.Context, w http.ResponseWriter, status int, body reply) (begun bool, err error) {
	out := &stream{ctx: ctx, w: w, status: status}
	pieces := bufio.NewWriterSize(out, pieceSize)
	if err := body.encode(pieces); err != nil {
		return out.begun, err
	}
	if !out.begun {
		out.ctx = context.WithoutCancel(ctx)
	}
	err = pieces.Flush()
	return out.begun, err
}

// A stream sends the status with its first piece, so that until then a failure can still take the reply's place.
type stream struct {
	ctx    context.Context
	w      http.ResponseWriter
	status int
	begun  bool
}

func (s *stream) Write(piece []byte) (int, error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	if !s.begun {
		if deadline, ok := s.ctx.Deadline(); ok { // or a client that stops reading would block the write
			if err := http.NewResponseController(s.w).SetWriteDeadline(deadline); err != nil && !errors.Is(err, http.ErrNotSupported) {
				return 0, err
			}
		}
		s.w.Header().Set("Content-Type", "application/json")
		if s.status == http.StatusServiceUnavailable {
			s.w.Header().Set("Retry-After", "1")
		}
		s.w.WriteHeader(s.status)
		s.begun = true
	}
	return s.w.Write(piece)
}
