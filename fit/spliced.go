package fit

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric"
)

// Spliced returns the most likely [dist.Spliced] with a body of the given family up to the threshold, and a GPD tail above it.
// The threshold is taken as given, and is not counted as a parameter. The density may jump there.
func Spliced(ctx context.Context, body Family, threshold float64, losses []Loss) (Result, error) {
	bodyFamily, err := severityFamily(body)
	tailFamily, _ := severityFamily(GPD)
	if err = fault.First(err, fault.Positive("threshold", threshold), checkLosses(losses)); err != nil {
		return Result{}, err
	}

	// The likelihood is a product: of the losses censored at the threshold, and of their excesses over it.
	var below, above []Loss
	for i, l := range losses {
		if l.Amount > threshold {
			above = append(above, Loss{l.Amount - threshold, max(l.Threshold-threshold, 0), l.Censored})
		}
		if l.Threshold < threshold {
			below = append(below, Loss{min(l.Amount, threshold), l.Threshold, l.Censored || l.Amount > threshold})
		} else if l.Amount == threshold && !l.Censored {
			return Result{}, fault.Invalidf("losses[%d] and its Threshold both equal the threshold, %v, so it is in neither body nor tail; move the threshold", i, threshold)
		}
	}
	if len(above) > 0 && !slices.ContainsFunc(below, func(l Loss) bool { return l.Amount == threshold && l.Censored }) {
		return Result{}, &noMaximum{"no loss passes the threshold from a Threshold below it, so TailProb tends to 0", "move the threshold"}
	}
	tail, err := tailFamily.fit(ctx, above)
	if refusal := (*noMaximum)(nil); errors.As(err, &refusal) { // the tail is always a GPD, so another family is no remedy
		err = &noMaximum{refusal.cause, "lower the threshold, so that the tail has more losses"}
	}
	if err != nil {
		return Result{}, fault.In("the tail above the threshold", err)
	}
	result, err := bodyFamily.upTo(threshold).fit(ctx, below)
	if err != nil {
		return Result{}, fault.In("the body up to the threshold", err)
	}

	law, _ := result.Law.(dist.Spliced)
	law.Tail = tail.Law
	for _, p := range tail.Parameters {
		result.Parameters = append(result.Parameters, Parameter{"Tail." + p.Name, p.Value, p.StdErr})
	}
	inBody := result.logSurvival
	return Result{
		Family: body, Law: law, LogLikelihood: result.LogLikelihood + tail.LogLikelihood, Parameters: result.Parameters,
		observations: len(losses), losses: slices.Clone(losses),
		logSurvival: func(x float64) float64 { return inBody(x) + tail.logSurvival(max(x-threshold, 0)) },
	}, nil
}

// upTo returns the family of spliced laws with f as the body, for losses that are censored at the threshold.
func (f family) upTo(threshold float64) family {
	var names []string
	for _, name := range f.names {
		names = append(names, "Body."+name)
	}
	var limits []limit
	for _, l := range f.limits {
		limits = append(limits, limit{l.why, l.dimension + 1, spliceAt(threshold, l.at)})
	}
	return family{append(names, "TailProb"), spliceAt(threshold, f.at), limits}
}

// spliceAt gives each body a tail. The functions are those of a loss that is known to exceed the floor of the sample,
// and the last coordinate is the log odds that such a loss is in the tail.
func spliceAt(threshold float64, bodyAt func([]float64, *sample) candidate) func([]float64, *sample) candidate {
	return func(t []float64, s *sample) candidate {
		body, logOdds, end := bodyAt(t, s), t[len(t)-1], s.y(threshold)
		logBeyond := body.logSurvival(end)
		logWithin := func(y float64) float64 { // log P(y < Y ≤ end), by the body's own law
			from := body.logSurvival(y)
			return from + math.Log(-math.Expm1(min(logBeyond-from, 0)))
		}
		logSeen, logAll := logWithin(s.floor), math.Log(-math.Expm1(logBeyond))
		logTail := -numeric.LogAdd(0, -logOdds)
		logWeight := logTail - logOdds - logSeen
		tailProb := 1 / (1 + math.Exp(logAll-logSeen-logOdds))
		return candidate{
			logDensity: func(y float64) float64 { return logWeight + body.logDensity(y) },
			logSurvival: func(y float64) float64 {
				return numeric.LogAdd(logTail, logWeight+logWithin(min(max(y, s.floor), end)))
			},
			law:    dist.Spliced{Threshold: threshold, TailProb: tailProb, Body: body.law, Tail: dist.Constant{}}, // the tail is fitted apart
			values: append(body.values, tailProb),
			limit:  body.limit,
		}.near(logAll < math.Log(negligible), &noMaximum{"the law tends to lie wholly above the threshold", "raise that, or fit another family"})
	}
}
