package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"runtime/pprof"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/goruin/ruin/model"
)

const (
	unit = `{"exponential": {"rate": 1}}`
	// classical is ruined from a capital u with probability 0.8 exp(−0.2u).
	classical = `{"continuous": {"premiumRate": 1.25, "claims": {"waits": ` + unit + `, "sizes": ` + unit + `}}}`
	quick     = `{"model": ` + classical + `, "capitals": [10, 0], "horizons": ["forever", 0]}`
	// endless is ten billion claims, which is many seconds of work.
	endless = `{"model": ` + classical + `, "capitals": [100], "horizons": [1000], "options": {"method": "simulation", "paths": 10000000}}`
)

func roomy() settings { return settings{deadline: time.Minute, maxBytes: 1 << 16, maxSolves: 1} }

func post(ctx context.Context, t *testing.T, h http.Handler, route, body string) (*httptest.ResponseRecorder, reply) {
	t.Helper()
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequestWithContext(ctx, http.MethodPost, route, strings.NewReader(body)))
	var r reply
	if err := json.Unmarshal(w.Body.Bytes(), &r); err != nil || w.Header().Get("Content-Type") != "application/json" {
		t.Errorf("the reply %q is not JSON: %v", w.Body, err)
	}
	return w, r
}

func wantError(t *testing.T, h http.Handler, route, body string, status int, code, words string) http.Header {
	t.Helper()
	w, r := post(t.Context(), t, h, route, body)
	if w.Code != status || r.Error == nil || r.Error.Code != code || !strings.Contains(r.Error.Message, words) || r.result != (result{}) {
		t.Errorf("%.200s\ngot %d %s, want %d %s with %q and no result", body, w.Code, w.Body, status, code, words)
	}
	return w.Header()
}

// libraryIsRunning reports whether any goroutine is walking paths. Others of the simulator, which only wake its workers, can outlive a call by a moment.
func libraryIsRunning(t *testing.T) bool {
	var stacks strings.Builder
	if err := pprof.Lookup("goroutine").WriteTo(&stacks, 1); err != nil {
		t.Fatal(err)
	}
	return strings.Contains(stacks.String(), "goruin/ruin/internal/simulate/paths.(*Walker)")
}

// startEndless returns once a long solve is under way. Its status arrives when it ends.
func startEndless(ctx context.Context, t *testing.T, h http.Handler) <-chan int {
	status := make(chan int, 1)
	go func() {
		w, _ := post(ctx, t, h, "/v1/table", endless)
		status <- w.Code
	}()
	for !libraryIsRunning(t) {
		select {
		case code := <-status:
			t.Fatalf("the solve ended with status %d before it was seen running", code)
		case <-time.After(time.Millisecond):
		}
	}
	return status
}

func TestTableMatchesClosedForm(t *testing.T) {
	w, r := post(t.Context(), t, newHandler(roomy()), "/v1/table", quick)
	if w.Code != http.StatusOK || r.Grid == nil || r.Warning != nil || r.Error != nil {
		t.Fatalf("got %d %s", w.Code, w.Body)
	}
	for i, u := range []float64{10, 0} {
		if got, want := r.Grid.At(i, 0), 0.8*math.Exp(-0.2*u); math.Abs(got.Value-want) > 1e-12 || got.Kind != model.Exact {
			t.Errorf("capital %v: got %v, want %v", u, got, want)
		}
		if got := r.Grid.At(i, 1); got.Upper != 0 {
			t.Errorf("capital %v is ruined in no time: %v", u, got)
		}
	}
}

func TestCapitalMatchesClosedForm(t *testing.T) {
	w, r := post(t.Context(), t, newHandler(roomy()), "/v1/capital", `{"model": `+classical+`, "target": 0.005, "horizon": "forever"}`)
	want := 5 * math.Log(0.8/0.005)
	if w.Code != http.StatusOK || r.Capital == nil || math.Abs(r.Capital.Value/want-1) > 1e-6 {
		t.Errorf("got %d %s, want %v", w.Code, w.Body, want)
	}
}

func TestMissedToleranceKeepsItsResult(t *testing.T) {
	const options = `"options": {"method": "simulation", "paths": 2000, "tolerance": 1e-6}`
	for route, question := range map[string]string{"table": `"capitals": [1], "horizons": [5]`, "capital": `"target": 0.1, "horizon": 5`} {
		w, _ := post(t.Context(), t, newHandler(roomy()), "/v1/"+route, fmt.Sprintf(`{"model": %s, %s, %s}`, classical, question, options))
		for _, want := range []string{`"kind":"confidence interval"`, `"warning":{"code":"tolerance","message":"`} {
			if w.Code != http.StatusOK || !strings.Contains(w.Body.String(), want) {
				t.Errorf("%s: got %d %s, want %s", route, w.Code, w.Body, want)
			}
		}
	}
}

func TestLibraryErrorsHaveTheirStatus(t *testing.T) {
	h := newHandler(roomy())
	wantError(t, h, "/v1/table", strings.Replace(quick, "1.25", "-1", 1), 400, "invalid", "PremiumRate")
	wantError(t, h, "/v1/table", strings.Replace(endless, "[1000]", `["forever"]`, 1), 422, "unsupported", "")
	wantError(t, h, "/v1/table", strings.Replace(endless, "[1000]", "[1e18]", 1), 422, "too_large", "limit")
	losing := strings.Replace(classical, "1.25", "0.9", 1)
	wantError(t, h, "/v1/capital", `{"model": `+losing+`, "target": 0.005, "horizon": "forever"}`, 422, "unreachable", "")
	if status, code := classify(io.ErrClosedPipe); status != http.StatusInternalServerError || code != "internal" {
		t.Errorf("an error of no known kind gives %d %s", status, code)
	}
}

func TestBodyIsCapped(t *testing.T) {
	s := roomy()
	s.maxBytes = int64(len(quick))
	if w, _ := post(t.Context(), t, newHandler(s), "/v1/table", quick); w.Code != http.StatusOK {
		t.Errorf("a body at the limit gives %d %s", w.Code, w.Body)
	}
	wantError(t, newHandler(s), "/v1/table", quick+" ", 413, "body_too_large", fmt.Sprint(len(quick)))
}

func TestOtherRoutesAreRefused(t *testing.T) {
	for route, want := range map[string]int{"/v1/table": http.StatusMethodNotAllowed, "/table": http.StatusNotFound} {
		w := httptest.NewRecorder()
		newHandler(roomy()).ServeHTTP(w, httptest.NewRequest(http.MethodGet, route, nil))
		if w.Code != want {
			t.Errorf("GET %s gives %d, want %d", route, w.Code, want)
		}
	}
}

func TestDeadlineStopsTheWork(t *testing.T) {
	s := roomy()
	s.deadline = 500 * time.Millisecond
	h := newHandler(s)
	if status := <-startEndless(t.Context(), t, h); status != http.StatusGatewayTimeout {
		t.Errorf("got status %d, want 504", status)
	}
	if libraryIsRunning(t) {
		t.Error("the solve outlived its reply")
	}
	wantError(t, h, "/v1/table", endless, 504, "deadline", "500ms")
}

// An expiring context passes its deadline once it has been asked so many times, so that the test needs no clock.
type expiring struct {
	context.Context
	end  context.CancelFunc
	left atomic.Int64
}

func (c *expiring) Err() error {
	if c.left.Add(-1) < 0 {
		c.end()
		return context.DeadlineExceeded
	}
	return nil
}

func TestTheBestSoFarComesOnlyOnRequest(t *testing.T) {
	ask := func(option string, checks int64) (int, reply) {
		running, end := context.WithCancel(t.Context())
		defer end()
		ctx := &expiring{Context: running, end: end}
		ctx.left.Store(checks)
		return respond(table(ctx, []byte(`{"model": `+classical+`, "capitals": [0], "horizons": [1],
			"options": {"method": "simulation", "paths": 10000000`+option+`}}`)))
	}
	const option, some = `, "bestSoFar": true`, 8
	if status, r := ask(option, some); status != http.StatusOK || r.Warning == nil || r.Warning.Code != "deadline" || r.Grid == nil || !(r.Grid.At(0, 0).Lower > 0) {
		t.Errorf("got %d %+v, want a result with a warning", status, r)
	}
	if status, r := ask("", some); status != http.StatusGatewayTimeout || r.Grid != nil {
		t.Errorf("without the option, got %d %+v", status, r)
	}
	if status, r := ask(option, 0); status != http.StatusGatewayTimeout || r.Grid != nil {
		t.Errorf("with no estimate yet, got %d %+v", status, r)
	}
}

func TestSolvesAreCappedUntilTheClientLeaves(t *testing.T) {
	h := newHandler(roomy())
	ctx, leave := context.WithCancel(t.Context())
	status := startEndless(ctx, t, h)
	if header := wantError(t, h, "/v1/table", quick, 503, "busy", "try again"); header.Get("Retry-After") == "" {
		t.Error("a busy reply has no Retry-After")
	}
	leave()
	if code := <-status; code != 499 || libraryIsRunning(t) {
		t.Errorf("after the client left: status %d, running %v", code, libraryIsRunning(t))
	}
	if w, _ := post(t.Context(), t, h, "/v1/table", quick); w.Code != http.StatusOK {
		t.Errorf("the token was not given back: %d %s", w.Code, w.Body)
	}
}
