package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/chart"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

// An assessment puts its questions to the library, and keeps the answers.
type assessment struct {
	settings
	losses            portfolio
	meanLoss, charged float64   // in a period
	horizons          []float64 // in periods
	insurer           model.Periodic
	fitted            *fitting // nil: the periods are resampled
	progress          *meter

	needed  model.Estimate  // the capital for a year's survival
	spread  *model.Estimate // that capital over resamples of the periods; nil unless asked for
	table   *model.Grid
	check   *check       // nil if there is none, and a note says why
	picture *chart.Chart // nil unless asked for
	notes   []string
}

func newAssessment(ctx context.Context, s settings, losses portfolio, progress *meter) (*assessment, error) {
	a := &assessment{settings: s, losses: losses, progress: progress, notes: losses.Notes}
	err := a.setHorizons()
	if err != nil {
		return nil, err
	}
	claims := dist.Empirical(losses.Totals)
	if s.family != "" {
		if a.fitted, err = fitLosses(ctx, losses.Ledger, s.family, s.threshold); err != nil {
			return nil, fmt.Errorf("-fit %s: %w", s.family, err)
		}
		claims = a.fitted.claims
	}
	if a.meanLoss, err = claims.Mean(); err != nil {
		return nil, err
	}
	if s.premium != nil {
		a.charged = *s.premium
	} else if math.IsInf(a.meanLoss, 1) {
		return nil, fmt.Errorf("the fitted sizes (%v) have no finite mean to load; give -premium, or -fit another family", a.fitted.sizes.Fits[0])
	} else if a.charged, err = dist.ExpectedValuePremium(claims, s.loading); err != nil {
		return nil, err
	}
	a.insurer = a.insuring(claims)
	a.reviewHistory()
	return a, nil
}

func (a *assessment) insuring(claims dist.Law) model.Periodic {
	return model.Periodic{Premium: dist.Constant{Value: a.charged}, Claims: claims}
}

func (a *assessment) setHorizons() error {
	p := a.losses.period
	if a.days == nil {
		a.days = p.horizons
	}
	for _, days := range a.days {
		if days != ruin.Forever && math.Mod(days, p.days) != 0 {
			return fmt.Errorf("the losses are dated by year alone, so ruin within %s is unknown; give the horizons with -years", count(days, "day"))
		}
		a.horizons = append(a.horizons, days/p.days)
	}
	return nil
}

// reviewHistory notes where the past is a poor guide.
func (a *assessment) reviewHistory() {
	n := float64(len(a.losses.Totals))
	switch {
	case !a.losses.Yearly && n < year:
		a.notef("the losses cover only %s, so they may well lack the bad days that cause ruin", count(n, "day"))
	case a.losses.Yearly && a.fitted == nil && n*(1-a.survival) < 1:
		a.notef("no year drawn is worse than the worst of %s, so the capital is likely far too low; -fit best allows for worse", count(n, "year"))
	}
	if gap := slices.IndexFunc(a.losses.Amounts, func(amounts []float64) bool { return len(amounts) == 0 }); a.losses.Yearly && gap >= 0 {
		a.notef("years with no row, such as %d, count as years without a loss", a.losses.First.Year()+gap)
	}
}

func (a *assessment) compute(ctx context.Context) error {
	defer a.progress.clear()
	for _, step := range []func(context.Context) error{a.findCapital, a.bootstrap, a.fillTable, a.simulate, a.drawChart} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (a *assessment) findCapital(ctx context.Context) (err error) {
	const task = "the capital needed"
	a.needed, err = ruin.Capital(ctx, a.insurer, 1-a.survival, year/a.losses.period.days, a.options(task))
	return a.settle(task, err)
}

// bootstrap shows how much the capital owes to the luck of the periods seen. The premium stays as it is.
func (a *assessment) bootstrap(ctx context.Context) error {
	if a.resamples == 0 {
		return nil
	}
	const task = "the bootstrap"
	build := func(totals []float64) model.Model { return a.insuring(dist.Empirical(totals)) }
	spread, err := ruin.BootstrapCapital(ctx, a.losses.Totals, build, a.resamples, 1-a.survival, year/a.losses.period.days, a.options(task))
	a.spread = &spread
	return a.settle(task, err)
}

func (a *assessment) fillTable(ctx context.Context) (err error) {
	const task = "the table"
	if a.capitals == nil {
		a.capitals = roundAmounts(a.scale())
	}
	a.table, err = ruin.Table(ctx, a.insurer, a.capitals, a.horizons, a.options(task))
	return a.settle(task, err)
}

// drawChart takes more capitals than the table has, to make curves.
func (a *assessment) drawChart(ctx context.Context) error {
	if a.chart == "" {
		return nil
	}
	const task, points = "the chart", 50
	most := max(slices.Max(a.capitals), a.scale())
	capitals := floats.Span(make([]float64, points), most/points, most)
	grid, err := ruin.Table(ctx, a.insurer, capitals, a.horizons, a.options(task))
	if err := a.settle(task, err); err != nil {
		return err
	}
	title := fmt.Sprintf("Ruin by capital and horizon in %ss, at a premium of %s a %[1]s", a.losses.period.name, money(a.charged))
	if a.file == "" {
		title += " (synthetic)"
	}
	// A log axis needs something above zero.
	a.picture, err = chart.ByCapital(grid, &chart.Options{Title: title, Log: grid.At(0, len(a.days)-1).Value > 0})
	return err
}

// scale is the size of capital worth looking at.
func (a *assessment) scale() float64 {
	if a.needed.Value > 0 {
		return a.needed.Value
	}
	return slices.Max(a.losses.Totals)
}

func (a *assessment) options(task string) *ruin.Options {
	return &ruin.Options{Tolerance: a.tolerance, Seed: a.seed, Progress: a.progress.track(task)}
}

// settle turns a missed tolerance into a note, since it comes with the best answer found. Other errors stand, as does an interrupt.
func (a *assessment) settle(task string, err error) error {
	if errors.Is(err, ruin.ErrTolerance) && !errors.Is(err, context.Canceled) {
		a.notef("%s misses -tolerance %v, and shows the best found (%v)", task, a.tolerance, err)
	} else if err != nil {
		return fmt.Errorf("%s: %w", task, err)
	}
	return nil
}

func (a *assessment) notef(format string, args ...any) {
	a.notes = append(a.notes, fmt.Sprintf(format, args...))
}

// roundAmounts returns three to six multiples of a round step, of which the last reaches the top.
func roundAmounts(top float64) []float64 {
	const most = 6
	unit := math.Pow10(int(math.Floor(math.Log10(top / most))))
	digits := []float64{1, 2, 5, 10}
	step := digits[max(slices.IndexFunc(digits, func(digit float64) bool { return most*digit*unit >= top }), 0)] * unit
	amounts := []float64{step}
	for len(amounts) < most && amounts[len(amounts)-1] < top {
		amounts = append(amounts, float64(len(amounts)+1)*step)
	}
	return amounts
}
