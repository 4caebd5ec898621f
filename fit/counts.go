package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric"
)

// Counts returns the law of a family under which the numbers of claims, in periods of equal exposure, are most likely.
func Counts(ctx context.Context, f Family, counts []int) (Result, error) {
	return Frequency(ctx, f, counts, slices.Repeat([]float64{1}, len(counts)), 1)
}

// Frequency is [Counts] for periods that each have their own exposure, such as policy years or premium at today's rates.
// A period's mean count is in proportion to its exposure, and a negative binomial has the same Shape in every period.
// The law returned is that of a period with the exposure at. A period with no exposure must have no claims, and is left out.
func Frequency(ctx context.Context, f Family, counts []int, exposures []float64, at float64) (Result, error) {
	if f != Poisson && f != NegativeBinomial {
		return Result{}, fault.Invalidf("the family is %q; for counts use %s or %s", f, Poisson, NegativeBinomial)
	}
	if err := fault.First(ctx.Err(), checkCounts(counts, exposures), fault.Positive("at", at)); err != nil {
		return Result{}, err
	}
	h := newHistory(counts, exposures, at)
	if exposure := h.sum(func(_, exposure float64) float64 { return exposure }); len(h) > 0 && !(h[0].exposure >= 1/widestRatio && exposure <= widestRatio) {
		return Result{}, fault.Invalidf("at is %v, and the exposures differ from it by a factor of more than %g; give all in one unit", at, widestRatio)
	}

	var result Result
	var err error
	switch {
	case !(h.poissonRate() > 0):
		err = &noMaximum{fmt.Sprintf("too few claims: there is none in %d counts", len(counts)), "use more periods"}
	case f == Poisson:
		result = h.poisson()
	default:
		result, err = h.negativeBinomial(ctx)
	}
	if err != nil {
		return Result{}, fault.In(string(f), err)
	}
	result.Family, result.observations = f, int(h.periods())
	return result, nil
}

// widestRatio bounds the ratios of exposures, so that the squares of mean counts are in range.
const widestRatio = 1e100

func checkCounts(counts []int, exposures []float64) error {
	if len(exposures) != len(counts) {
		return fault.Invalidf("counts has %d entries and exposures has %d; give one of each for every period", len(counts), len(exposures))
	}
	for i, count := range counts {
		switch {
		case count < 0:
			return fault.NonNegative(fmt.Sprintf("counts[%d]", i), float64(count))
		case count > 0 && exposures[i] == 0:
			return fault.Invalidf("exposures[%d] is 0, but counts[%[1]d] is %d; give the exposure that those claims came from", i, count)
		}
	}
	return fault.Each("exposures", exposures, fault.NonNegative)
}

// A history holds each different period once, in order of exposure. Its unit of exposure is that of the law to be returned.
type history []period

type period struct{ count, exposure, weight float64 }

func newHistory(counts []int, exposures []float64, unit float64) history {
	var all, different history
	for i, count := range counts {
		if exposures[i] > 0 {
			all = append(all, period{float64(count), exposures[i] / unit, 1})
		}
	}
	order := func(a, b period) int {
		return cmp.Or(cmp.Compare(a.exposure, b.exposure), cmp.Compare(a.count, b.count))
	}
	slices.SortFunc(all, order)
	for _, p := range all {
		if last := len(different) - 1; last >= 0 && order(different[last], p) == 0 {
			different[last].weight++
		} else {
			different = append(different, p)
		}
	}
	return different
}

func (h history) sum(f func(count, exposure float64) float64) (total float64) {
	for _, p := range h {
		total += p.weight * f(p.count, p.exposure)
	}
	return total
}

func (h history) periods() float64 { return h.sum(func(_, _ float64) float64 { return 1 }) }

func (h history) claims() float64 { return h.sum(func(count, _ float64) float64 { return count }) }

func (h history) poissonRate() float64 {
	return h.claims() / h.sum(func(_, exposure float64) float64 { return exposure })
}

func (h history) poisson() Result {
	rate := h.poissonRate()
	return Result{
		Law:           dist.Poisson{Rate: rate},
		LogLikelihood: h.sum(func(k, exposure float64) float64 { return numeric.LogPoisson(k, rate*exposure) }),
		Parameters:    []Parameter{{"Rate", rate, rate / math.Sqrt(h.claims())}},
	}
}

// negativeBinomial searches for Shape alone, each time with the best Mu for it.
func (h history) negativeBinomial(ctx context.Context) (Result, error) {
	const (
		leastShape = 1e-4 // where the scan ends; the climb may go further
		scanStep   = 1.0  // in the logarithm of Shape
	)
	// Unequal exposures can give several peaks, so a scan finds where to climb from.
	// From the greatest Shape on, no period's variance exceeds its mean by more than a negligible share.
	greatestShape := h.poissonRate() * h[len(h)-1].exposure / negligible
	s := surface{1, h.periods(), func(t []float64) float64 { return h.profile(math.Exp(t[0])) }}
	start := []float64{math.Log(greatestShape)}
	for t, height := start[0], math.Inf(-1); t > math.Log(leastShape) && ctx.Err() == nil; t -= scanStep {
		if next := h.profile(math.Exp(t)); next > height {
			start[0], height = t, next
		}
	}
	t, err := s.maximize(ctx, start)
	if err != nil {
		return Result{}, err
	}
	shape, poisson := math.Exp(t[0]), h.poisson()
	if shape >= greatestShape || s.height(t) <= poisson.LogLikelihood {
		rate := h.poissonRate()
		variance := h.sum(func(k, exposure float64) float64 { return (k - rate*exposure) * (k - rate*exposure) }) / h.periods()
		return Result{}, &noMaximum{
			fmt.Sprintf("the counts have too little variance, %.4g for a mean of %.4g, and the law tends to a Poisson", variance, h.claims()/h.periods()),
			"fit Poisson",
		}
	}
	parameters, err := s.parameters(t, []string{"Shape", "Mu"}, func(t []float64) []float64 {
		return []float64{math.Exp(t[0]), h.bestMu(math.Exp(t[0]))}
	})
	if err != nil {
		return Result{}, err
	}
	// So far the error of Mu is only what it takes from that of Shape. It also has one at a known Shape.
	mu := &parameters[1]
	information := h.sum(func(k, exposure float64) float64 { // on log Mu
		mean := mu.Value * exposure
		return mean * shape / (shape + mean) * (shape + k) / (shape + mean)
	})
	mu.StdErr = math.Hypot(mu.StdErr, mu.Value/math.Sqrt(information))
	return Result{Law: dist.NegativeBinomial{Shape: shape, Mu: mu.Value}, LogLikelihood: s.height(t), Parameters: parameters}, nil
}

// profile returns the negative binomial's log-likelihood at a Shape and the best Mu for it.
func (h history) profile(shape float64) float64 {
	mu := h.bestMu(shape)
	return h.sum(func(k, exposure float64) float64 { // shape/(shape + k) times a binomial chance, as a ratio of Poisson ones
		mean := mu * exposure
		share := (shape + k) / (shape + mean)
		return numeric.LogPoisson(k, mean*share) + numeric.LogPoisson(shape, shape*share) - numeric.LogPoisson(shape+k, shape+k) - math.Log1p(k/shape)
	})
}

// bestMu solves Σ (k − mean)/(shape + mean) = 0, where a period's mean is Mu × exposure.
// The sum falls and is convex in Mu, so Newton's method rises to the root from 0 and never overshoots.
func (h history) bestMu(shape float64) float64 {
	if h[0].exposure == h[len(h)-1].exposure {
		return h.poissonRate()
	}
	for mu := 0.0; ; {
		score := h.sum(func(k, exposure float64) float64 { return (k - mu*exposure) / (shape + mu*exposure) })
		slope := h.sum(func(k, exposure float64) float64 {
			return exposure / (shape + mu*exposure) * (shape + k) / (shape + mu*exposure)
		})
		next := mu + score/slope
		if !(next > mu*(1+1e-14)) { // all but rounding is done
			return max(mu, next)
		}
		mu = next
	}
}
