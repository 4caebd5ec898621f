// Plan weighs two reinsurance programmes for a five-year plan: what each costs, and the capital that it saves.
// It then ties the two lines by a copula, and shows what independence understates and which line needs the capital.
//
//	go run ./examples/plan [chart.svg]
package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/chart"
	"github.com/goruin/ruin/copula"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

const (
	years   = 5
	target  = 0.005 // the chance of ruin that the capital must hold to
	million = 1e6
)

// A programme is the layers that protect the property line.
type programme struct {
	name   string
	layers []dist.Layer
}

var programmes = []programme{
	{"gross", nil},
	{"80m xs 20m", []dist.Layer{{Attachment: 20 * million, Limit: 80 * million, Price: 4 * million}}},
	{"tower from 5m", []dist.Layer{
		{Attachment: 5 * million, Limit: 15 * million, AggregateLimit: 45 * million, Price: 5 * million, Reinstatement: 2.5 * million},
		{Attachment: 20 * million, Limit: 80 * million, Price: 4 * million},
	}},
}

// plan grows by 4% a year. Its assets return about 3%, give or take 5%.
func plan(layers []dist.Layer) model.Plan {
	var p model.Plan
	for year := range years {
		growth := math.Pow(1.04, float64(year))
		motor := dist.Compound{
			Count: dist.NegativeBinomial{Shape: 900, Mu: 40_000 * growth},
			Size:  dist.Capped{Limit: 5 * million, Size: dist.LogNormal{Mu: 7.5, Sigma: 1.4}},
		}
		property := dist.Net{
			Count:  dist.Poisson{Rate: 60 * growth},
			Size:   dist.Capped{Limit: 100 * million, Size: dist.Pareto{Shape: 1.6, Scale: 0.4 * million}},
			Layers: layers,
		}
		p.Periods = append(p.Periods, model.Periodic{
			Premium:  dist.Constant{Value: 250 * million * growth},
			Claims:   dist.Sum{Laws: []dist.Law{motor, property}},
			Interest: model.Return{Factor: dist.LogNormal{Mu: 0.03, Sigma: 0.05}},
		})
	}
	return p
}

// An outcome is what a programme comes to.
type outcome struct {
	outgo   float64 // the mean of the claims and of the reinsurance, over the whole plan
	capital model.Estimate
	curve   chart.Curve
}

func evaluate(ctx context.Context, p programme) (o outcome, err error) {
	insurer, options := plan(p.layers), &ruin.Options{Tolerance: 1e-4}
	for _, period := range insurer.Periods {
		mean, err := period.Claims.Mean()
		if err != nil {
			return o, err
		}
		o.outgo += mean
	}
	if o.capital, err = ruin.Capital(ctx, insurer, target, years, options); err != nil {
		return o, err
	}
	o.curve = chart.Curve{Label: p.name, X: floats.Span(make([]float64, 31), 0, 1.3*o.capital.Value)}
	grid, err := ruin.Table(ctx, insurer, o.curve.X, []float64{years}, options)
	if err != nil {
		return o, err
	}
	for i := range o.curve.X {
		o.curve.Y = append(o.curve.Y, grid.At(i, 0).Value)
	}
	return o, nil
}

// tie makes a bad year for one line likelier to be bad for the other. Its Kendall's τ is 0.2.
var tie = copula.Gumbel{Theta: 1.25}

// tied returns the plan with its lines under the copula.
func tied(independent model.Plan) (p model.Plan) {
	for _, period := range independent.Periods {
		period.Claims = dist.Dependent{Laws: period.Claims.(dist.Sum).Laws, Copula: tie}
		p.Periods = append(p.Periods, period)
	}
	return p
}

// printDependence prints the capital that a programme needs if the lines go wrong together, and what each line takes of the first year's TVaR.
func printDependence(ctx context.Context, w io.Writer, p programme, independent float64) error {
	insurer := tied(plan(p.layers))
	capital, err := ruin.Capital(ctx, insurer, target, years, nil)
	if err != nil {
		return err
	}
	claims := insurer.Periods[0].Claims.(dist.Dependent)
	shares, err := ruin.Allocate(ctx, claims, 0.99, nil)
	if err != nil {
		return err
	}
	fmt.Fprintf(w, "%-14s %8.0fm %12.0fm", p.name, capital.Value/million, (capital.Value-independent)/million)
	for i, line := range claims.Laws {
		mean, err := line.Mean()
		if err != nil {
			return err
		}
		fmt.Fprintf(w, " %8.0fm", (shares[i].Value-mean)/million)
	}
	fmt.Fprintln(w)
	return nil
}

// run prints the comparison, and saves its chart to a file.
func run(ctx context.Context, w io.Writer, path string) error {
	var gross outcome
	var curves []chart.Curve
	var capitals []float64
	fmt.Fprintf(w, "%-14s %9s %9s %16s\n", "programme", "capital", "saved", "mean net cost")
	for i, p := range programmes {
		o, err := evaluate(ctx, p)
		if err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
		if i == 0 {
			gross = o
		}
		fmt.Fprintf(w, "%-14s %8.1fm %8.1fm %8.2fm a year\n",
			p.name, o.capital.Value/million, (gross.capital.Value-o.capital.Value)/million, (o.outgo-gross.outgo)/years/million)
		curves, capitals = append(curves, o.curve), append(capitals, o.capital.Value)
	}
	fmt.Fprintf(w, "\nWith the lines tied by a Gumbel copula. The last two columns are their shares of one year's 99%% TVaR, above their means.\n")
	fmt.Fprintf(w, "%-14s %9s %13s %9s %9s\n", "programme", "capital", "understated", "motor", "property")
	for i, p := range programmes {
		if err := printDependence(ctx, w, p, capitals[i]); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	picture, err := chart.Curves(curves, &chart.Options{Title: "Ruin within five years", XLabel: "Capital", YLabel: "Probability", Log: true})
	if err != nil {
		return err
	}
	if picture, err = picture.WithTarget(target); err != nil {
		return err
	}
	return picture.Save(path)
}

func main() {
	flag.Usage = func() {
		fmt.Fprintln(flag.CommandLine.Output(), "Usage: plan [chart.svg | chart.png]\n\nPlan weighs two reinsurance programmes for a five-year plan, and draws their ruin in plan.svg or the file named.")
	}
	flag.Parse()
	path := cmp.Or(flag.Arg(0), "plan.svg")
	if flag.NArg() > 1 || !slices.Contains([]string{".svg", ".png"}, strings.ToLower(filepath.Ext(path))) {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(context.Background(), os.Stdout, path); err != nil {
		log.Fatal(err)
	}
	fmt.Println("The chart is in", path)
}
