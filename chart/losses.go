package chart

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/fit"
	"github.com/goruin/ruin/internal/fault"
)

// A NamedLaw is a law to hold against some losses, such as one fitted to them.
// For plain amounts that were reported only above a threshold, give a [dist.Truncated] law.
// For [fit.Loss] values give the law of all losses, as fit.Severity returns it.
type NamedLaw struct {
	Label string // for the legend; empty means no entry
	Law   dist.Law
}

// curvePoints is how many points make a law's curve look smooth.
const curvePoints = 200

// Tail draws the share of the losses that exceed each amount, with a curve for each law, if any.
// Both axes are logarithmic, so a tail that falls as a power is a straight line.
func Tail(losses []float64, laws []NamedLaw, o *Options) (*Chart, error) {
	s, err := plainSample(losses)
	if err != nil {
		return nil, err
	}
	return s.tail(laws, o)
}

// CensoredTail is [Tail] for losses that may be censored, and may each have their own threshold.
// Its dots are the Kaplan–Meier estimate at the uncensored losses. They and the laws are taken given that a loss passes the least threshold.
func CensoredTail(losses []fit.Loss, laws []NamedLaw, o *Options) (*Chart, error) {
	s, err := censoredSample(losses)
	if err != nil {
		return nil, err
	}
	return s.tail(laws, o)
}

func (s sample) tail(laws []NamedLaw, o *Options) (*Chart, error) {
	look := o.or("Tail of the losses", "loss", "chance of a larger loss")
	look.Log, look.probability = true, true
	observed := s.layer()
	for _, i := range s.ranks() {
		observed.add(s.amounts[i], s.beyond(i))
	}
	least := s.amounts[upTo(s.amounts, 0)]
	// A curve ends a little below the last loss, or a light tail would stretch the axis without end.
	floor := s.beyond(len(s.amounts)-1) / 2
	return s.compare(look, observed, laws, func(law dist.Law, curve *layer) error {
		end, err := law.Quantile(1 - floor)
		if err != nil || end < least {
			return err
		}
		for _, x := range floats.LogSpan(make([]float64, curvePoints), least, min(end, s.last())) {
			chance, err := law.Survival(x)
			if err != nil {
				return err
			}
			if chance > 0 {
				curve.add(x, max(chance, floor))
			}
		}
		return nil
	})
}

// Quantiles draws the losses in order against the quantiles of each law: a Q–Q plot.
// Points above the diagonal are losses larger than the law expects. [Options.Log] applies to both axes.
func Quantiles(losses []float64, laws []NamedLaw, o *Options) (*Chart, error) {
	s, err := plainSample(losses)
	if err != nil {
		return nil, err
	}
	return s.quantiles(laws, o)
}

// CensoredQuantiles is [Quantiles] with the estimate of [CensoredTail]. Only the uncensored losses get a dot.
func CensoredQuantiles(losses []fit.Loss, laws []NamedLaw, o *Options) (*Chart, error) {
	s, err := censoredSample(losses)
	if err != nil {
		return nil, err
	}
	return s.quantiles(laws, o)
}

func (s sample) quantiles(laws []NamedLaw, o *Options) (*Chart, error) {
	if err := checkCount("laws", len(laws), maxCurves); err != nil {
		return nil, err
	}
	look := o.or("Quantiles of the losses", "quantile of the law", "loss")
	diagonal, first := layer{label: "perfect fit", shape: dashed, ink: neutral()}, 0
	if look.Log {
		first = upTo(s.amounts, 0)
	}
	diagonal.add(s.amounts[first], s.amounts[first])
	diagonal.add(s.last(), s.last())
	return s.compare(look, diagonal, laws, func(law dist.Law, points *layer) error {
		points.shape = dots
		for _, i := range s.ranks() {
			x, err := law.Quantile(1 - s.beyond(i))
			if err := fault.First(err, fault.Finite("a quantile", x)); err != nil {
				return err
			}
			points.add(x, s.amounts[i])
		}
		return nil
	})
}

// MeanExcess draws the mean amount by which the losses above a threshold exceed it, with a curve for each law, if any.
// It is a straight line from where a [dist.GPD] fits, and rises for a heavy tail. [Options.Log] applies to both axes.
// Thresholds with fewer than five losses above them are left out.
func MeanExcess(losses []float64, laws []NamedLaw, o *Options) (*Chart, error) {
	s, err := plainSample(losses)
	if err != nil {
		return nil, err
	}
	return s.meanExcess(laws, o)
}

// CensoredMeanExcess is [MeanExcess] with the estimate of [CensoredTail]. If the largest loss is censored, nothing is known beyond it.
// The losses and the laws are then both capped there, so the curves fall towards that amount, and the axis says so.
func CensoredMeanExcess(losses []fit.Loss, laws []NamedLaw, o *Options) (*Chart, error) {
	s, err := censoredSample(losses)
	if err != nil {
		return nil, err
	}
	return s.meanExcess(laws, o)
}

func (s sample) meanExcess(laws []NamedLaw, o *Options) (*Chart, error) {
	const fewest = 5 // a mean of fewer is mostly noise
	if above := s.exceeding(s.amounts[0]); above < fewest {
		return nil, fault.Invalidf("%d losses exceed the least one; give at least %d that do", above, fewest)
	}
	observed, means := s.layer(), s.tailMeans()
	for _, i := range s.ranks() {
		if x := s.amounts[i]; s.exceeding(x) >= fewest {
			observed.add(x, means[upTo(s.amounts, x)]-x)
		}
	}
	thresholds := floats.Span(make([]float64, curvePoints), s.amounts[0], observed.points[len(observed.points)-1].x)
	for _, p := range observed.points { // which lie thick where a logarithmic axis needs them
		thresholds = append(thresholds, p.x)
	}
	slices.Sort(thresholds)
	end, yLabel := s.end(), "mean excess"
	if !math.IsInf(end, 1) {
		yLabel += " of losses capped at " + amount(end)
	}
	return s.compare(o.or("Mean excess of the losses", "threshold", yLabel), observed, laws, func(law dist.Law, curve *layer) (err error) {
		if !math.IsInf(end, 1) {
			if law, err = dist.Prepare(dist.Capped{Limit: end, Size: law}); err != nil {
				return err
			}
		}
		for _, x := range thresholds {
			excess, excessErr := law.StopLoss(x)
			chance, chanceErr := law.Survival(x)
			switch err := fault.First(excessErr, chanceErr); {
			case err != nil || chance == 0:
				return err
			case math.IsInf(excess/chance, 1):
				curve.label += " (infinite mean)"
				return nil
			}
			curve.add(x, excess/chance)
		}
		return nil
	})
}

// compare draws a first layer, and over it the one that fill makes for each law. A logarithmic chart is so on both axes.
func (s sample) compare(look settings, first layer, laws []NamedLaw, fill func(dist.Law, *layer) error) (*Chart, error) {
	if err := checkCount("laws", max(len(laws), 1), maxCurves); err != nil {
		return nil, err
	}
	layers := []layer{first}
	for i, named := range laws {
		l := layer{label: named.Label, ink: colour(i, len(laws))}
		law, err := dist.Prepare(s.seen(named.Law))
		if err == nil {
			err = fill(law, &l)
		}
		if err != nil {
			return nil, fault.In(fmt.Sprintf("laws[%d]", i), err)
		}
		layers = append(layers, l)
	}
	look.logX = look.Log
	return newChart(look, layers)
}
