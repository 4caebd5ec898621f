package main

import (
	"context"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"time"
)

func TestFlags(t *testing.T) {
	s, err := parseFlags(nil)
	if err != nil || !netip.MustParseAddrPort(s.addr).Addr().IsLoopback() {
		t.Errorf("the defaults are %+v, %v; want a loopback address", s, err)
	}
	for _, arg := range []string{"-deadline=0", "-max-bytes=0", "-max-solves=-1", "stray"} {
		if _, err := parseFlags([]string{arg}); err == nil {
			t.Errorf("%s is accepted", arg)
		}
	}
}

// A watchedListener says when it is closed, which is the first step of a shutdown.
type watchedListener struct {
	net.Listener
	closed context.CancelFunc
}

func (l watchedListener) Close() error {
	defer l.closed()
	return l.Listener.Close()
}

func TestShutdownFinishesWhatItHasBegun(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	running, shutDown := context.WithCancel(t.Context())
	listening, closed := context.WithCancel(t.Context())
	interrupted := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		shutDown()
		<-listening.Done()
		newHandler(roomy()).ServeHTTP(w, r)
	})
	served := make(chan error, 1)
	go func() { served <- serve(running, watchedListener{listener, closed}, interrupted, time.Minute) }()

	response, err := http.Post("http://"+listener.Addr().String()+"/v1/table", "application/json", strings.NewReader(quick))
	if err != nil {
		t.Fatal(err)
	}
	if err := response.Body.Close(); err != nil || response.StatusCode != http.StatusOK {
		t.Errorf("the request under way got %s, %v", response.Status, err)
	}
	if err := <-served; err != nil {
		t.Error(err)
	}
}
