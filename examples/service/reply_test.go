package main

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
)

// large asks for 10,000 cells, which take some twenty pieces.
var large = `{"model": ` + classical + `, "capitals": [` + strings.Repeat("1, ", 99) + `2], "horizons": [` + strings.Repeat("0, ", 99) + `"forever"]}`

// A watched recorder calls a function before each write.
type watched struct {
	*httptest.ResponseRecorder
	before func(piece []byte)
}

func (w watched) Write(piece []byte) (int, error) {
	w.before(piece)
	return w.ResponseRecorder.Write(piece)
}

func TestATableIsStreamedWithinTheLimitOnSolves(t *testing.T) {
	h, pieces := newHandler(roomy()), 0
	w := watched{httptest.NewRecorder(), func(piece []byte) {
		if pieces++; len(piece) > pieceSize {
			t.Errorf("a piece has %d bytes", len(piece))
		}
		wantError(t, h, "/v1/table", quick, 503, "busy", "try again")
	}}
	h.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "/v1/table", strings.NewReader(large)))
	if whole, r := post(t.Context(), t, h, "/v1/table", large); pieces < 10 || whole.Body.String() != w.Body.String() || !(r.Grid.At(99, 99).Value > 0.5) {
		t.Errorf("%d pieces, ending in %v", pieces, r.Grid.At(99, 99))
	}
}

func TestAReplyStopsWithItsContext(t *testing.T) {
	ctx, leave := context.WithCancel(t.Context())
	status, body := respond(table(ctx, []byte(large)))
	w := watched{httptest.NewRecorder(), func([]byte) { leave() }}
	if begun, err := send(ctx, w, status, body); !begun || !errors.Is(err, context.Canceled) || w.Body.Len() != pieceSize {
		t.Errorf("sent %d bytes, with %v", w.Body.Len(), err)
	}

	// An answer that leaves no time to send it is a missed deadline.
	s := service{roomy(), make(chan struct{}, 1)}
	s.deadline = time.Nanosecond
	late := s.route(func(ctx context.Context, _ []byte) (result, error) {
		<-ctx.Done()
		return body.result, nil
	})
	wantError(t, late, "/v1/table", large, 504, "deadline", "1ns")
}

// A client must not take half a table for a reply.
func TestACutReplyBreaksTheConnection(t *testing.T) {
	h := newHandler(roomy())
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ctx, end := context.WithCancel(r.Context())
		defer end()
		h.ServeHTTP(ending{w, end}, r.WithContext(ctx))
	}))
	defer server.Close()
	response, err := server.Client().Post(server.URL+"/v1/table", "application/json", strings.NewReader(large))
	if err != nil {
		t.Fatal(err)
	}
	_, err = io.Copy(io.Discard, response.Body)
	if err = errors.Join(err, response.Body.Close()); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("reading the reply gave %v", err)
	}
}

// An ending writer ends a context with its first write.
type ending struct {
	http.ResponseWriter
	end context.CancelFunc
}

func (w ending) Write(piece []byte) (int, error) {
	w.end()
	return w.ResponseWriter.Write(piece)
}
