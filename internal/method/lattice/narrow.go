package lattice

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/peaks"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

// This file deals with parts of a law that are far narrower than the model's scale, as a band of claims or the small claims of a mixture.
// The probability of ruin then changes within one cell, in the same way on many lattices in a row, so comparing them shows nothing.

const (
	narrowShare    = 1.0 / 8 // of the scale: the first few lattices cannot resolve a narrower part
	resolvingSteps = 32      // to a width, from which extrapolation is at its full order
)

// narrowest returns the least width of the narrow parts that reach past the given amount, or +Inf.
func narrowest(a risk.Amounts, scale, past float64) float64 {
	const reach = 16 // widths past its centre, beyond which a part has next to no mass
	least := math.Inf(1)
	if a.Law != nil {
		for _, peak := range peaks.Of(a.Law) {
			if peak.Width < narrowShare*scale && peak.Centre+reach*peak.Width > past {
				least = min(least, peak.Width)
			}
		}
	}
	return least
}

// findNarrow sets the widths in a layout. A claim that no premium falls short of leaves no mark on the probability at any capital.
func (l *layout) findNarrow(periods []*risk.Periodic) {
	l.nearJump, l.finest = math.Inf(1), math.Inf(1)
	for _, p := range periods {
		l.addNarrow(p)
	}
}

func (l *layout) addNarrow(p *risk.Periodic) {
	claims, premiums := narrowest(p.Claims, l.scale, p.Premium.Min()), narrowest(p.Premium, l.scale, math.Inf(-1))
	nearJump := max(claims, premiums)
	if hasAtoms(p.Premium, false) {
		nearJump = min(nearJump, claims)
	}
	if hasAtoms(p.Claims, true) {
		nearJump = min(nearJump, premiums)
	}
	l.nearJump, l.finest = min(l.nearJump, nearJump), min(l.finest, claims, nearJump)
}

// A Row is the probability of ruin from each point of a lattice.
type Row struct {
	Ruin  []float64
	Noise func(point int) float64 // bounds what FFTs have put a value off by

	// A solver sets these if the problem SplitsFirstPeriod.
	First    []float64 // the probability of ruin in the first period
	Survival float64   // about the chance of no ruin in the other periods, from a surplus of 0
	Periods  float64   // the horizon
}

// SplitsFirstPeriod reports whether Read needs a Row's First and Survival.
func (p *Problem) SplitsFirstPeriod() bool { return len(p.firstPeriod) > 0 }

// Read returns the value of a row at each capital.
//
// Ruin after the first period jumps from 1 to 1 − Survival as the surplus passes 0. So Survival × the probability of ruin
// in the first period is the term that is as rough as the laws. Where they are narrow it is taken exactly, and only the rest is interpolated.
func (p *Problem) Read(l Lattice, row Row) []refine.Reading {
	column := make([]refine.Reading, 0, len(p.Capitals))
	if p.SplitsFirstPeriod() && row.First != nil && (l.Side == Middle || p.layout.sampled) {
		rest, weights := p.split(l, row)
		for i, runs := range p.firstPeriod {
			r := l.Read(rest, p.Capitals[i])
			for k, weight := range weights {
				r.Value, r.Residual = r.Value+weight*runs[k].Value, r.Residual+weight*runs[k].Residual
			}
			if curvature := r.Curvature; l.Side != Middle { // a bound stays as it is, and only its jumps are those of the rest
				r = l.Read(row, p.Capitals[i])
				r.Curvature = curvature
			}
			column = append(column, r)
		}
	}
	for _, capital := range p.Capitals[len(column):] {
		column = append(column, l.Read(row, min(capital, p.Ceiling()))) // what is above a barrier is paid out at once
	}
	return column
}

// split takes the rough term out of a row, and returns the weight in it of each entry of firstPeriod.
func (p *Problem) split(l Lattice, row Row) (rest Row, weights []float64) {
	premium := p.Premium.Min() / l.Step
	shift, runs := law.Floor(premium), min(float64(len(p.firstPeriod[0])), row.Periods)
	if n := len(row.First); n == 0 || shift == 0 || shift != law.Ceil(premium) {
		runs = 1
	} else if row.First[n-1] > 0 { // it is cut short, and must still hold each run near the highest capital
		runs = min(runs, (float64(n)-Points(p.Capitals[len(p.firstPeriod)-1], l.Step))/shift)
	}
	weights = make([]float64, int(max(runs, 1)))
	rest = Row{Ruin: slices.Clone(row.Ruin), Noise: func(point int) float64 { return float64(1+len(weights)) * row.Noise(point) }}
	for k := range weights {
		weights[k] = row.Survival
		if k > 0 {
			weights[k] = weights[k-1] * p.quiet
		}
		first := row.First[min(k*int(shift), len(row.First)):]
		for j := range min(len(first), len(rest.Ruin)) {
			rest.Ruin[j] = max(rest.Ruin[j]-weights[k]*first[j], 0)
		}
	}
	return rest, weights
}

// quadratureError is the share of an integral that each of its pieces, of which there are under a hundred, may be off by.
const quadratureError = 1e-13

// firstPeriodRuin returns the probability of ruin in the first period from as many of the lowest capitals as is cheap.
// It returns none for a model with chains, regimes or random interest, or whose laws are slow to evaluate.
func (p *Problem) firstPeriodRuin(ctx context.Context) [][]refine.Reading {
	claims, premiums, interest := p.Claims.Law, p.Premium.Law, p.Interest.Law
	if claims == nil || premiums == nil || interest == nil || !interest.Constant() || p.InPeriod || p.Regimes != nil ||
		len(peaks.Of(claims)) < len(claims.Parts) || len(peaks.Of(premiums)) < len(premiums.Parts) {
		return nil
	}
	const (
		evaluations = 5e5  // of a law, in all
		perPiece    = 1500 // the nodes of a piece of an integral, each with a bisection for its quantile
	)
	bends := bendsOf(claims)
	each := float64(len(premiums.Atoms) + perPiece*len(bends)*len(premiums.Parts))
	if each > evaluations {
		return nil
	}
	growth, premiumGrowth := 1+interest.Min(), 1.0
	if p.PremiumEarnsInterest {
		premiumGrowth = growth
	}
	premiums = premiums.Scale(premiumGrowth)
	ruin := make([][]refine.Reading, min(len(p.Capitals), int(evaluations/each)))
	for i := range ruin {
		if ctx.Err() != nil { // the first lattice then reports it
			return nil
		}
		value := shortfall(claims, premiums, p.Capitals[i]*growth, bends)
		ruin[i] = []refine.Reading{{Value: value, Residual: 100 * quadratureError * value}}
	}
	return ruin
}

// bendsOf returns the amounts between which a law's survival function is smooth on the scale of their distance.
func bendsOf(l *law.Law) []float64 {
	bends := l.Landmarks()
	for _, peak := range peaks.Of(l) {
		for _, widths := range []float64{-32, -8, -2, 0, 2, 8, 32, 128} {
			bends = append(bends, peak.Centre+widths*peak.Width)
		}
	}
	return bends
}

// shortfall returns P(claim > funds + premium), by quadrature over the quantiles of the premium.
func shortfall(claims, premiums *law.Law, funds float64, bends []float64) float64 {
	sum := 0.0
	for _, atom := range premiums.Atoms {
		sum += atom.Prob * claims.Survival(funds+atom.Value)
	}
	for _, part := range premiums.Parts {
		alone, ranks := law.New(nil, []law.Part{part}), []float64{0, 1}
		for _, bend := range bends {
			ranks = append(ranks, alone.CDF(bend-funds))
		}
		slices.Sort(ranks)
		numeric.Subdivide(func(rank float64) float64 {
			return claims.Survival(funds + min(alone.Quantile(rank), math.MaxFloat64/2))
		},
			ranks, numeric.Accuracy{Relative: quadratureError}, func(_, _, piece float64) { sum += part.Weight * piece })
	}
	return sum
}
