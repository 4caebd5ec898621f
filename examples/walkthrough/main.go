// Walkthrough goes from a file of losses and an event table to a five-year capital and its allocation, as docs/walkthrough.md tells.
// The data are synthetic.
package main

import (
	"context"
	_ "embed"
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/fit"
)

var (
	//go:embed losses.csv
	lossFile string
	//go:embed events.csv
	eventFile string
)

// Only losses from the threshold up are reported, and none is paid beyond the limit.
const threshold, limit = 100e3, 20e6

// read returns the losses, and their number in each year from the first to the last, also those with none.
func read(r io.Reader) (losses []fit.Loss, counts []int, err error) {
	rows, err := csv.NewReader(r).ReadAll()
	if err != nil {
		return nil, nil, err
	}
	byYear := map[int]int{}
	for _, row := range rows[1:] {
		year, yearErr := strconv.Atoi(row[0])
		amount, amountErr := strconv.ParseFloat(row[1], 64)
		if err := errors.Join(yearErr, amountErr); err != nil {
			return nil, nil, err
		}
		losses = append(losses, fit.Loss{Amount: amount, Threshold: threshold, Censored: amount >= limit})
		byYear[year]++
	}
	years := slices.Sorted(maps.Keys(byYear))
	for year := years[0]; year <= years[len(years)-1]; year++ {
		counts = append(counts, byYear[year])
	}
	return losses, counts, nil
}

// readEvents reads a table whose columns are the event, its rate, and the mean, standard deviation and maximum of its loss.
func readEvents(r io.Reader) (events dist.Events, err error) {
	rows, err := csv.NewReader(r).ReadAll()
	if err != nil {
		return events, err
	}
	for _, row := range rows[1:] {
		var e dist.Event
		if _, err := fmt.Sscan(strings.Join(row[1:], " "), &e.Rate, &e.Mean, &e.StdDev, &e.Max); err != nil {
			return events, err
		}
		events.Table = append(events.Table, e)
	}
	return events, nil
}

// fitted returns the laws of a year's number of reported losses, and of what each costs.
func fitted(ctx context.Context, w io.Writer, losses []fit.Loss, counts []int) (count, size dist.Law, err error) {
	ranking, err := fit.Rank(ctx, losses, fit.LogNormal, fit.Weibull, fit.Pareto)
	if err != nil {
		return nil, nil, err
	}
	fmt.Fprintln(w, ranking)
	reported := dist.Truncated{Min: threshold, Max: math.Inf(1), Size: ranking.Fits[0].Law}
	frequency, err := fit.Counts(ctx, fit.NegativeBinomial, counts)
	return frequency.Law, dist.Capped{Limit: limit, Size: reported}, err
}

func run(ctx context.Context, w io.Writer) error {
	losses, counts, lossErr := read(strings.NewReader(lossFile))
	events, eventErr := readEvents(strings.NewReader(eventFile))
	if err := errors.Join(lossErr, eventErr); err != nil {
		return err
	}
	count, size, err := fitted(ctx, w, losses, counts)
	if err != nil {
		return err
	}
	if err := returnPeriods(ctx, w, events); err != nil {
		return err
	}
	net := lines(count, size, events)
	if err := capitals(ctx, w, net); err != nil {
		return err
	}
	return shares(ctx, w, net)
}

func main() {
	flag.Usage = func() {
		fmt.Fprintln(flag.CommandLine.Output(), "Usage: walkthrough\n\nWalkthrough goes from built-in synthetic losses and events to a five-year capital, as docs/walkthrough.md tells.")
	}
	if flag.Parse(); flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
