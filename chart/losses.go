package chart

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
)

// A NamedLaw is a law to hold against some losses, such as one fitted to them.
// If only the losses above a threshold were reported, give a [dist.Truncated] law.
type NamedLaw struct {
	Label string // for the legend; empty means no entry
	Law   dist.Law
}

// curvePoints is how many points make a law's curve look smooth.
const curvePoints = 200

// Tail draws the share of the losses that exceed each amount, with a curve for each law, if any.
// Both axes are logarithmic, so a tail that falls as a power is a straight line.
func Tail(losses []float64, laws []NamedLaw, o *Options) (*Chart, error) {
	s, err := newSample(losses)
	if err != nil {
		return nil, err
	}
	look := o.or("Tail of the losses", "loss", "chance of a larger loss")
	look.Log = true
	observed := s.layer()
	for _, i := range s.ranks() {
		observed.add(s[i], 1-s.level(i))
	}
	least := s[s.upTo(0)]
	// A curve ends a little below the last loss, or a light tail would stretch the axis without end.
	floor := (1 - s.level(len(s)-1)) / 2
	return compare(look, observed, laws, func(law dist.Law, curve *layer) error {
		end, err := law.Quantile(1 - floor)
		if err != nil || end < least {
			return err
		}
		for _, x := range floats.LogSpan(make([]float64, curvePoints), least, min(end, s[len(s)-1])) {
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
	s, err := newSample(losses)
	if err := fault.First(err, checkCount("laws", len(laws), maxCurves)); err != nil {
		return nil, err
	}
	look := o.or("Quantiles of the losses", "quantile of the law", "loss")
	diagonal, first := layer{label: "perfect fit", shape: dashed, ink: neutral()}, 0
	if look.Log {
		first = s.upTo(0)
	}
	diagonal.add(s[first], s[first])
	diagonal.add(s[len(s)-1], s[len(s)-1])
	return compare(look, diagonal, laws, func(law dist.Law, points *layer) error {
		points.shape = dots
		for _, i := range s.ranks() {
			x, err := law.Quantile(s.level(i))
			if err := fault.First(err, fault.Finite("a quantile", x)); err != nil {
				return err
			}
			points.add(x, s[i])
		}
		return nil
	})
}

// MeanExcess draws the mean amount by which the losses above a threshold exceed it, with a curve for each law, if any.
// It is a straight line from where a [dist.GPD] fits, and rises for a heavy tail. [Options.Log] applies to both axes.
// Thresholds with fewer than five losses above them are left out.
func MeanExcess(losses []float64, laws []NamedLaw, o *Options) (*Chart, error) {
	const fewest = 5 // a mean of fewer is mostly noise
	s, err := newSample(losses)
	if err != nil {
		return nil, err
	}
	if above := len(s) - s.upTo(s[0]); above < fewest {
		return nil, fault.Invalidf("%d losses exceed the least one; give at least %d that do", above, fewest)
	}
	observed, means := s.layer(), s.tailMeans()
	for _, i := range s.ranks() {
		if next := s.upTo(s[i]); len(s)-next >= fewest {
			observed.add(s[i], means[next]-s[i])
		}
	}
	thresholds := floats.Span(make([]float64, curvePoints), s[0], observed.points[len(observed.points)-1].x)
	for _, p := range observed.points { // which lie thick where a logarithmic axis needs them
		thresholds = append(thresholds, p.x)
	}
	slices.Sort(thresholds)
	return compare(o.or("Mean excess of the losses", "threshold", "mean excess"), observed, laws, func(law dist.Law, curve *layer) error {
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
func compare(look settings, first layer, laws []NamedLaw, fill func(dist.Law, *layer) error) (*Chart, error) {
	if err := checkCount("laws", max(len(laws), 1), maxCurves); err != nil {
		return nil, err
	}
	layers := []layer{first}
	for i, named := range laws {
		l := layer{label: named.Label, ink: colour(i, len(laws))}
		law, err := dist.Prepare(named.Law)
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

// A sample is losses in ascending order.
type sample []float64

func newSample(losses []float64) (sample, error) {
	if err := fault.First(checkCount("losses", len(losses), maxPoints), fault.Each("losses", losses, fault.NonNegative)); err != nil {
		return nil, err
	}
	s := slices.Clone(losses)
	if slices.Sort(s); s[len(s)-1] == 0 {
		return nil, fault.Invalidf("all the losses are 0; give some that are positive")
	}
	return s, nil
}

func (s sample) layer() layer {
	return layer{label: fmt.Sprintf("%d losses", len(s)), shape: dots, ink: neutral()}
}

// level returns the probability whose quantile loss i stands for: the middle of its step.
func (s sample) level(i int) float64 { return (float64(i) + 0.5) / float64(len(s)) }

// upTo counts the losses that are at most x.
func (s sample) upTo(x float64) int {
	count, _ := slices.BinarySearch(s, math.Nextafter(x, math.Inf(1)))
	return count
}

// ranks picks the losses to draw: all those near either end, and ever fewer towards the middle, where their dots would overlap.
func (s sample) ranks() []int {
	const whole = 100 // losses at each end
	var ranks []int
	for i := 0; i < len(s); i += 1 + min(i, len(s)-1-i)/whole {
		ranks = append(ranks, i)
	}
	return ranks
}

// tailMeans returns the mean of the losses from each one on.
func (s sample) tailMeans() []float64 {
	means, mean := make([]float64, len(s)), 0.0
	for i, x := range slices.Backward(s) {
		mean += (x - mean) / float64(len(s)-i)
		means[i] = mean
	}
	return means
}
