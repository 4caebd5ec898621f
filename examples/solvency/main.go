// Solvency says how likely an insurer is to run out of money, given its past losses.
//
//	go run ./examples/solvency
//	go run ./examples/solvency -capital 100,200 -premium 2 -days 365,forever -chart ruin.png losses.csv
//	go run ./examples/solvency -loss-column Paid+Outstanding -fit best -save model.json losses.csv
//
// It totals a CSV file of dated losses by day, from the first date to the last, and draws each future day's loss
// independently from those days. If the losses are dated by year alone, the period is a year. Without a file it uses
// a synthetic portfolio. It prints the columns that it read, the probability of ruin by capital and horizon,
// the capital that a year's survival needs, a check against a simulation, and notes on what it passed over or assumed.
//
// Resampling never draws a period worse than the worst seen. With -fit it draws from laws fitted to the number of losses
// in a period and to their sizes instead, and -threshold says from what size losses were reported. -save writes the model
// for [model.Unmarshal]. The brackets cover the arithmetic alone: -resamples shows how far the capital depends on the sample.
// The flag -h lists the other flags and the exit codes.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"

	"github.com/goruin/ruin/model"
)

const (
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130 // as a shell reports Ctrl-C
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	code := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(code)
}

// run is the whole program, and returns its exit code.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	s, err := parseArgs(args, stdout)
	if errors.Is(err, flag.ErrHelp) {
		return 0
	}
	if err != nil {
		fmt.Fprintf(stderr, "solvency: %v\nRun with -h for help.\n", err)
		return exitUsage
	}
	err = assess(ctx, s, stdout, newMeter(stderr))
	switch {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "solvency: interrupted")
		return exitInterrupted
	}
	fmt.Fprintf(stderr, "solvency: %v\n", err)
	return exitFailed
}

func assess(ctx context.Context, s settings, stdout io.Writer, progress *meter) error {
	losses, err := loadPortfolio(ctx, s.file, s.format)
	if err != nil {
		return err
	}
	a, err := newAssessment(ctx, s, losses, progress)
	if err != nil {
		return err
	}
	if err := a.compute(ctx); err != nil {
		return err
	}
	if _, err := io.WriteString(stdout, a.report()); err != nil {
		return err
	}
	if a.picture != nil {
		if err := a.picture.Save(s.chart); err != nil {
			return err
		}
		fmt.Fprintf(stdout, "\nThe chart is in %s.\n", s.chart)
	}
	if s.save != "" {
		if err := saveModel(s.save, a.insurer); err != nil {
			return err
		}
		fmt.Fprintf(stdout, "\nThe model is in %s, with a %s as its period.\n", s.save, losses.period.name)
	}
	if a.check != nil && !a.check.agrees() {
		return errors.New("the simulation disagrees, as it does by chance once in a thousand runs; try another -seed")
	}
	return nil
}

func saveModel(path string, m model.Model) error {
	data, err := model.Marshal(m)
	if err != nil {
		return err
	}
	return os.WriteFile(path, append(data, '\n'), 0o600)
}
