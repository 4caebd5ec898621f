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

// A period is the step of the model: the finest that the dates allow.
type period struct {
	name       string
	days       float64
	dateLayout string
	horizons   []float64 // in days, unless a flag gives others
}

var (
	daily  = period{"day", 1, time.DateOnly, []float64{30, 90, year}}
	yearly = period{"year", year, "2006", []float64{year, 5 * year, 10 * year}}
)

// A portfolio is the total loss in each of a run of periods.
type portfolio struct {
	ledger.Ledger
	period period
	origin string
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
	totals, err := dist.CompoundPoisson{Rate: 0.8, Size: dist.LogNormal{Mu: 2, Sigma: 1}}.Sample(10*year, seed)
	return portfolio{ledger.Ledger{Totals: totals}, daily, "a synthetic portfolio, not real data (name a CSV file to use your own)"}, err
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
	if slices.Max(book.Totals) == 0 {
		return portfolio{}, fmt.Errorf("%s: every loss is 0; if the wrong column was read, name the right one with -loss-column", name)
	}
	p := daily
	if book.Yearly {
		p = yearly
	}
	origin := fmt.Sprintf("%s from %s to %s", count(float64(book.Rows), "row"), book.First.Format(p.dateLayout), book.Last.Format(p.dateLayout))
	return portfolio{book, p, origin}, nil
}
