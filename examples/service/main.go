// Service answers questions about ruin over HTTP.
//
//	go run ./examples/service
//
// POST /v1/table gives the probability of ruin for each capital and horizon, and POST /v1/capital
// the least capital that meets a target. The fields and status codes are in docs/deploying.md.
//
// It has no authentication and no TLS, so it listens on loopback unless -addr says otherwise.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"
	"time"
)

// transferTime is how long a client has to send a request, and again to take a short reply. A long one must go within the deadline.
const transferTime = 10 * time.Second

// garbagePercent is how far the heap may grow past what is in use. Go's default of 100 would double what a large table takes.
const garbagePercent = 25

type settings struct {
	addr      string
	deadline  time.Duration
	maxBytes  int64
	maxSolves int
}

func main() {
	s, err := parseFlags(os.Args[1:])
	if err != nil {
		log.Fatal(err)
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(garbagePercent)
	}
	listener, err := net.Listen("tcp", s.addr)
	if err != nil {
		log.Fatal(err)
	}
	log.Printf("listening on http://%s", listener.Addr())

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	if err := serve(ctx, listener, newHandler(s), s.deadline); err != nil {
		log.Fatal(err)
	}
}

func parseFlags(args []string) (settings, error) {
	var s settings
	flags := flag.NewFlagSet("service", flag.ExitOnError)
	flags.StringVar(&s.addr, "addr", "127.0.0.1:8080", "the `address` to listen on")
	flags.DurationVar(&s.deadline, "deadline", 10*time.Second, "the longest that one question may take, with the sending of its answer")
	flags.Int64Var(&s.maxBytes, "max-bytes", 1<<20, "the size of the largest request")
	flags.IntVar(&s.maxSolves, "max-solves", runtime.GOMAXPROCS(0), "the most questions to work on at once")
	if err := flags.Parse(args); err != nil {
		return s, err
	}
	if flags.NArg() > 0 {
		return s, fmt.Errorf("%q is not a flag; see -help", flags.Arg(0))
	}
	if s.deadline <= 0 || s.maxBytes <= 0 || s.maxSolves <= 0 {
		return s, fmt.Errorf("-deadline is %v, -max-bytes %d and -max-solves %d; each must be above 0", s.deadline, s.maxBytes, s.maxSolves)
	}
	return s, nil
}

// serve answers requests until ctx ends, and then finishes those that it has begun.
func serve(ctx context.Context, listener net.Listener, handler http.Handler, deadline time.Duration) error {
	longest := transferTime + deadline + transferTime
	server := &http.Server{
		Handler:        handler,
		ReadTimeout:    transferTime,
		WriteTimeout:   longest,
		IdleTimeout:    time.Minute,
		MaxHeaderBytes: 16 << 10,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), longest)
	defer cancel()
	return errors.Join(server.Shutdown(grace), server.Close())
}
