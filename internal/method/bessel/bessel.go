// Package bessel finds ruin within finite horizons in the Cramér–Lundberg model with exponential claims, which may be thinned.
//
// In units that make the mean claim and the rate of claims 1, with capital u and premium rate c, the time of ruin has the density
//
//	e^{−u−(1+c)t} (u I₀(z) + 2ct I₁(z)/z) / (u + ct),  where  z = 2√(t(u + ct))
//
// and I₀ and I₁ are modified Bessel functions. It is positive, so its integral keeps its relative accuracy.
package bessel

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

const (
	// maxScale limits the lesser of the capital in mean claims and the expected number of claims.
	// Beyond it the time of ruin is spread over too few float64 numbers.
	maxScale = 1e20

	densityScale = 0x1p200 // keeps the density clear of underflow while its integral is
)

// Method finds ruin within finite horizons exactly.
var Method = method.New("the Bessel integral", risk.ContinuousTime|risk.FiniteHorizon, solve)

func solve(ctx context.Context, q risk.Question) (risk.Answers, error) {
	c := q.Reduced().Continuous
	share, perMoney, ok := c.Claims.Sizes.Law.ThinnedExponential()
	if !ok {
		return nil, fault.Unsupportedf("Claims.Sizes is not exponential; use Table or Lattice")
	}
	rate, _ := c.Claims.PoissonRate()
	perTime := rate * share
	if scale := min(q.MaxCapital()*perMoney, q.MaxHorizon()*perTime); scale > maxScale {
		return nil, fault.TooLargef("both the capital and the horizon are worth %.3g claims or more, past the limit of %g; use the horizon Forever", scale, maxScale)
	}
	const largest = 1e150 // so that a product of two is finite
	times := make([]float64, len(q.Horizons))
	for j, horizon := range q.Horizons {
		times[j] = min(horizon*perTime, largest)
	}
	answers := method.Blank[model.Estimate](&q)
	err := parallel.For(q.Workers, len(q.Capitals), func(i int) error {
		r := ruinTime{capital: min(q.Capitals[i]*perMoney, largest), premium: min(c.PremiumRate*perMoney/perTime, largest)}
		return r.distribution(ctx, times, func(j int, e model.Estimate) { answers[j][i] = e })
	})
	return method.Monotone(answers), err
}

// A ruinTime is the time of ruin when the mean claim and the rate of claims are 1.
type ruinTime struct{ capital, premium float64 }

// density returns the density times densityScale.
func (r ruinTime) density(t float64) float64 {
	funds := r.capital + r.premium*t
	gap := (r.capital + (r.premium-1)*t) / (math.Sqrt(funds) + math.Sqrt(t)) // √funds − √t
	root := math.Exp(-gap * gap / 2)
	if root == 0 {
		return 0
	}
	own := 1.0 // the share of the funds that is capital
	if funds > 0 {
		own = r.capital / funds
	}
	i0, i1 := scaledBessel(math.Sqrt(t) * math.Sqrt(funds))
	return densityScale * root * root * (own*i0 + (1-own)*i1)
}

// scaledBessel returns e^{−2x} I₀(2x) and e^{−2x} I₁(2x)/x.
func scaledBessel(x float64) (i0, i1 float64) {
	if x < 10 { // from here on, e^{−4x} is below rounding
		for k, term := 1.0, 1.0; term > 1e-17*i0; k++ {
			i0, i1, term = i0+term, i1+term/k, term*x*x/(k*k)
		}
		scale := math.Exp(-2 * x)
		return scale * i0, scale * i1
	}
	// Hankel's series, whose terms shrink to below e^{−4x}.
	for k, term0, term1 := 1.0, 1.0, 1.0; term0 > 1e-17; k++ {
		odd := (2*k - 1) * (2*k - 1)
		i0, i1, term0, term1 = i0+term0, i1+term1, term0*odd/(16*k*x), term1*(odd-4)/(16*k*x)
	}
	scale := 1 / math.Sqrt(4*math.Pi*x)
	return scale * i0, scale * i1 / x
}

// breaks returns ascending times that double in distance from 0 and from the peak of the density.
func (r ruinTime) breaks(horizon float64) []float64 {
	var times []float64
	for t := 1 / (1 + r.premium); t < horizon; t *= 2 {
		times = append(times, t)
	}
	drift := math.Abs(r.premium - 1)
	peak := r.capital / (drift * max(r.premium, 1))
	for distance := math.Sqrt(peak) / drift; distance > 0 && distance < peak; distance *= 2 {
		times = append(times, peak-distance, peak+distance)
	}
	slices.Sort(times)
	return times
}

// rounding returns the relative error of a probability of e^{−depth} by the given time.
// Most of it is that of the exponent, a small difference of two large roots.
func (r ruinTime) rounding(time, depth float64) float64 {
	return method.Roundoff * (256 + 16*depth + 16*min(r.capital, math.Sqrt((r.capital+min(time, r.capital*r.capital))*(1+depth))))
}

// distribution sets the chance of ruin by each of the ascending times.
func (r ruinTime) distribution(ctx context.Context, times []float64, set func(j int, e model.Estimate)) error {
	breaks := r.breaks(times[len(times)-1])
	sum, lost, from := 0.0, 0.0, 0.0
	for j, to := range times {
		if err := ctx.Err(); err != nil {
			return err
		}
		points := numeric.Between(from, to, breaks)
		least := sum // a rough lower bound, which spares the pieces that do not count
		for k, end := range points[1:] {
			least += numeric.Gauss(r.density, points[k], end)
		}
		share := 1e-12 + r.rounding(to, 0)
		numeric.Subdivide(r.density, points, numeric.Accuracy{Absolute: share * least, Relative: share}, func(_, _, piece float64) {
			next := sum + piece // compensated, since there may be millions of horizons
			sum, lost = next, lost+(max(sum, piece)-next)+min(sum, piece)
		})
		value := (sum + lost) / densityScale
		set(j, risk.Exactly(value, value*r.rounding(to, method.Depth(value))+method.Underflow, "Bessel integral for exponential claims"))
		from = to
	}
	return nil
}
