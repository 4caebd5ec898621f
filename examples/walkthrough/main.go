// Walkthrough goes from a file of losses to a fit, a programme, a plan and its capital, as docs/walkthrough.md tells.
// The losses are synthetic.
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

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/fit"
	"github.com/goruin/ruin/model"
)

//go:embed losses.csv
var file string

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

// plan returns five years in which claims and premiums both inflate by 3%, while the layers stay where they are.
func plan(count, size dist.Law, layers ...dist.Layer) model.Plan {
	var p model.Plan
	for year := range 5 {
		inflation := math.Pow(1.03, float64(year))
		p.Periods = append(p.Periods, model.Periodic{
			Premium:  dist.Constant{Value: 42e6 * inflation},
			Claims:   dist.Net{Count: count, Size: dist.Scaled{Factor: inflation, Size: size}, Layers: layers},
			Interest: model.Return{Factor: dist.LogNormal{Mu: 0.03, Sigma: 0.06}},
		})
	}
	return p
}

func compare(ctx context.Context, w io.Writer, count, size dist.Law) error {
	layer := dist.Layer{Attachment: 5e6, Limit: 15e6, AggregateLimit: 45e6, Price: 3.5e6, Reinstatement: 1e6}
	for i, insurer := range []model.Plan{plan(count, size), plan(count, size, layer)} {
		capital, err := ruin.Capital(ctx, insurer, 0.005, 5, &ruin.Options{Tolerance: 1e-4})
		if err != nil {
			return err
		}
		fmt.Fprintf(w, "%s: %.1fm\n", []string{"gross", "net"}[i], capital.Value/1e6)
	}
	return nil
}

func run(ctx context.Context, w io.Writer) error {
	losses, counts, err := read(strings.NewReader(file))
	if err != nil {
		return err
	}
	count, size, err := fitted(ctx, w, losses, counts)
	if err != nil {
		return err
	}
	return compare(ctx, w, count, size)
}

func main() {
	flag.Usage = func() {
		fmt.Fprintln(flag.CommandLine.Output(), "Usage: walkthrough\n\nWalkthrough goes from a built-in file of synthetic losses to a five-year capital, as docs/walkthrough.md tells.")
	}
	if flag.Parse(); flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(context.Background(), os.Stdout); err != nil {
		log.Fatal(err)
	}
}
