package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/chart"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/examples/catastrophe/internal/elt"
)

// returnPeriods are those that are printed, in years.
var returnPeriods = []float64{10, 50, 100, 200, 250, 1000}

// The relative errors that are asked for.
const (
	grossTolerance = 1e-5 // a small part of the fourth digit
	netTolerance   = 1e-4 // about one in the fourth digit; towers take longer
	chartTolerance = 2e-3 // about a pixel
)

// A study asks questions of one table.
type study struct {
	count, size dist.Law // of the events in a year, and of one event's loss
	mean        float64  // of a year's total
	worstError  float64  // the largest relative error among answers that missed the tolerance
}

// occurrence is the law of a year's largest loss, and aggregate that of its total.
func (s *study) occurrence() dist.Law { return dist.Largest{Count: s.count, Size: s.size} }
func (s *study) aggregate() dist.Law  { return dist.Compound{Count: s.count, Size: s.size} }

// losses returns a law's loss at each return period. It keeps an answer that missed the tolerance, and notes by how much.
func (s *study) losses(ctx context.Context, l dist.Law, years []float64, tolerance float64) ([]float64, error) {
	estimates, err := ruin.Exceedance(ctx, l, years, &ruin.Options{Tolerance: tolerance})
	if err != nil && (!errors.Is(err, ruin.ErrTolerance) || ctx.Err() != nil) {
		return nil, err
	}
	values := make([]float64, len(estimates))
	for i, e := range estimates {
		if values[i] = e.Value; e.Error > tolerance*e.Value {
			s.worstError = max(s.worstError, e.Error/max(e.Value, e.Error))
		}
	}
	return values, nil
}

// report prints each part as soon as it has it.
func report(ctx context.Context, given settings, w io.Writer) error {
	table, err := load(given)
	if err != nil {
		return err
	}
	size, err := dist.Prepare(table.Events) // so that the table is checked once, and not for each question
	if err != nil {
		return err
	}
	s := &study{count: table.Count(), size: size}
	if s.mean, err = s.aggregate().Mean(); err != nil {
		return err
	}
	fmt.Fprintf(w, "Events            %d, at %.4g a year\nColumns           %s\n", len(table.Table), table.Count().Rate, table.Columns)
	if count := elt.WithoutBetaLaw(table.Events); count > 0 {
		fmt.Fprintf(w, "No beta law       %d of the rows: the deviation is too large, so the loss is either 0 or the maximum\n", count)
	}
	fmt.Fprintf(w, "Mean annual loss  %s\n\n", money(s.mean))

	occurrence, err := s.printLosses(ctx, w)
	if err != nil {
		return err
	}
	towers, err := s.towers(occurrence, given.loading)
	if err != nil {
		return err
	}
	if err := s.printTowers(ctx, w, towers, given.loading); err != nil {
		return err
	}
	if s.worstError > netTolerance {
		fmt.Fprintf(w, "\nNot all four digits are sure: a loss above may be off by %.2g%%.\n", 100*s.worstError)
	}
	if given.chart == "" {
		return nil
	}
	if err := s.draw(ctx, towers, given.chart); err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, "\nThe chart is in %s.\n", given.chart)
	return err
}

// printLosses returns the occurrence loss at each return period.
func (s *study) printLosses(ctx context.Context, w io.Writer) (map[float64]float64, error) {
	occurrence, err := s.losses(ctx, s.occurrence(), returnPeriods, grossTolerance)
	if err != nil {
		return nil, err
	}
	aggregate, err := s.losses(ctx, s.aggregate(), returnPeriods, grossTolerance)
	if err != nil {
		return nil, err
	}
	byPeriod, table := map[float64]float64{}, tabwriter.NewWriter(w, 0, 0, 3, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "years\toccurrence\taggregate\t")
	for i, years := range returnPeriods {
		fmt.Fprintf(table, "%v\t%s\t%s\t\n", years, money(occurrence[i]), money(aggregate[i]))
		byPeriod[years] = occurrence[i]
	}
	return byPeriod, table.Flush()
}

// draw saves the gross curves, and the net one of the largest tower.
func (s *study) draw(ctx context.Context, towers []tower, path string) error {
	years := floats.LogSpan(make([]float64, 28), 2, 1000)
	curves := []chart.Curve{{Label: "aggregate"}, {Label: "occurrence"}}
	laws := []dist.Law{s.aggregate(), s.occurrence()}
	if len(towers) > 0 {
		largest := towers[len(towers)-1]
		curves, laws = append(curves, chart.Curve{Label: "aggregate net of " + largest.String() + ", with premiums", Dashed: true}), append(laws, s.net(largest))
	}
	for i, l := range laws {
		losses, err := s.losses(ctx, l, years, chartTolerance)
		if err != nil {
			return err
		}
		curves[i].X, curves[i].Y = years, losses
	}
	picture, err := chart.Exceedance(curves, &chart.Options{XLabel: "return period in years"})
	if err != nil {
		return err
	}
	return picture.Save(path)
}
