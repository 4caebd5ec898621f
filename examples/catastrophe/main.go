// Catastrophe turns an event loss table into losses by return period, and weighs a few towers of reinsurance.
//
//	go run ./examples/catastrophe
//	go run ./examples/catastrophe -chart curves.png table.csv
//
// The table has a row for each event, with its yearly rate and its mean loss, and perhaps a standard deviation and a maximum.
// Columns are found by the names that RMS and Oasis give them, or as Rate and Loss. Without a file it uses a synthetic table.
// The page docs/catastrophes.md has the layouts, and the flag -h lists the other flags.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"reflect"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/examples/catastrophe/internal/elt"
	"github.com/goruin/ruin/examples/internal/command"
)

const usage = `Usage: catastrophe [flags] [table.csv]

Catastrophe turns an event loss table into losses by return period, and weighs a few towers of reinsurance.
The file needs columns for the rate and the mean loss, named as RMS or Oasis names them, or as Rate and Loss.
Without a file, it runs on a synthetic table.

Exit codes: 0 done, 1 a bad file or a failed calculation, 2 bad flags.

`

// settings are what the command line asks for.
type settings struct {
	file, chart string
	loading     float64
	format      elt.Format
}

func main() { os.Exit(run(context.Background(), os.Args[1:], os.Stdout, os.Stderr)) }

// run is the whole program, and returns its exit code.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	s, err := parseArgs(args, stdout)
	if errors.Is(err, flag.ErrHelp) {
		return 0
	}
	if err != nil {
		fmt.Fprintf(stderr, "catastrophe: %v\nRun with -h for help.\n", err)
		return 2
	}
	if err := report(ctx, s, stdout); err != nil {
		fmt.Fprintf(stderr, "catastrophe: %v\n", err)
		return 1
	}
	return 0
}

// parseArgs reads flags from both sides of the file's name. Asked for help, it prints that and returns flag.ErrHelp.
func parseArgs(args []string, help io.Writer) (s settings, err error) {
	flags := flag.NewFlagSet("catastrophe", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.Func("chart", "draw the curves in this .png or .svg `file`", command.SetPath(&s.chart, ".png", ".svg"))
	flags.Float64Var(&s.loading, "loading", 0.5, "the `share` by which a layer's mean premium exceeds its mean payment")
	s.format.RegisterFlags(flags)
	s.file, err = command.Parse(flags, args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprint(help, usage)
		flags.SetOutput(help)
		flags.PrintDefaults()
		return s, err
	case err != nil:
		return s, err
	case !(s.loading >= 0 && s.loading <= 100):
		return s, fmt.Errorf("-loading is %v; use a share from 0 to 100, such as 0.5 for 50%%", s.loading)
	case s.file == "" && !reflect.DeepEqual(s.format, elt.Format{}):
		return s, errors.New("flags say how to read a file, but there is no file; name one")
	}
	return s, s.format.Validate()
}

func load(s settings) (elt.Table, error) {
	if s.file == "" {
		return elt.Table{Events: synthetic(), Columns: "a synthetic table, not real data (name a CSV file to use your own)"}, nil
	}
	file, err := os.Open(s.file)
	if err != nil {
		return elt.Table{}, err
	}
	defer func() { _ = file.Close() }() // it was only read
	table, err := elt.Read(file, s.format)
	if err != nil {
		return elt.Table{}, fmt.Errorf("%s: %w", s.file, err)
	}
	return table, nil
}

// synthetic returns two events a year on average. Their mean losses run from 0.2m to 200m, and the larger are the rarer.
func synthetic() dist.Events {
	const count, eventsPerYear = 2000, 2
	table, total := make([]dist.Event, count), 0.0
	for i := range table {
		mean := 0.2e6 * math.Pow(1000, float64(i)/(count-1))
		table[i] = dist.Event{Rate: math.Pow(mean, -0.8), Mean: mean, StdDev: mean * (0.4 + 0.1*float64(i%7)), Max: mean * float64(5+i%11)}
		total += table[i].Rate
	}
	for i := range table {
		table[i].Rate *= eventsPerYear / total
	}
	return dist.Events{Table: table}
}
