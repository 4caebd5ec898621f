package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/examples/solvency/internal/ledger"
)

const year = 365 // days

// A portfolio is the total loss on each of a run of days.
type portfolio struct {
	origin string
	daily  []float64
}

// loadPortfolio reads the file or, if there is none, makes up some losses.
func loadPortfolio(ctx context.Context, file string, format ledger.Format) (portfolio, error) {
	if file == "" {
		return syntheticPortfolio()
	}
	// Reading a pipe can block for good, and must not hold up Ctrl-C.
	var losses portfolio
	done := make(chan error, 1)
	go func() {
		var err error
		losses, err = readPortfolio(file, format)
		done <- err
	}()
	select {
	case err := <-done:
		return losses, err
	case <-ctx.Done():
		return portfolio{}, ctx.Err()
	}
}

func syntheticPortfolio() (portfolio, error) {
	const seed = 1
	daily, err := dist.CompoundPoisson{Rate: 0.8, Size: dist.LogNormal{Mu: 2, Sigma: 1}}.Sample(10*year, seed)
	return portfolio{"a synthetic portfolio, not real data (name a CSV file to use your own)", daily}, err
}

func readPortfolio(name string, format ledger.Format) (portfolio, error) {
	file, err := os.Open(name)
	if err != nil {
		return portfolio{}, err
	}
	defer func() { _ = file.Close() }() // it was only read
	book, err := ledger.Read(file, format)
	if err != nil {
		return portfolio{}, fmt.Errorf("%s: %w", name, err)
	}
	if slices.Max(book.Daily) == 0 {
		return portfolio{}, fmt.Errorf("%s: every loss is 0; if the wrong column was read, name the right one with -loss-column", name)
	}
	origin := fmt.Sprintf("%s from %s to %s", count(float64(book.Rows), "row"), book.First.Format(time.DateOnly), book.Last.Format(time.DateOnly))
	return portfolio{origin, book.Daily}, nil
}
