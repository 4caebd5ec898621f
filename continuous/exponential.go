package continuous

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

const (
	// maxExponentialScale limits the lesser of the capital in mean claims and the expected number of claims.
	// Beyond it the time of ruin is spread over too few float64 numbers.
	maxExponentialScale = 1e20

	densityScale = 0x1p200 // keeps the density clear of underflow while its integral is
)

// Exponential returns the exact probability of ruin within finite horizons, for Poisson arrivals of exponential claims,
// which may be thinned. The premium rate may be anything, 0 included.
//
// In units that make the mean claim and the rate of claims 1, with capital u and premium rate c, the time of ruin has the density
//
//	e^{−u−(1+c)t} (u I₀(z) + 2ct I₁(z)/z) / (u + ct),  where  z = 2√(t(u + ct))
//
// whose integral takes about the same time for any horizon.
// The limit is that the capital and the horizon may not both exceed 1e20 in those units.
func Exponential(ctx context.Context, m model.Continuous, capitals, horizons []float64, o *Options) (*model.Grid, error) {
	return tabulate(ctx, m, capitals, horizons, o, exponentialMethod, finiteOnly)
}

func exponentialMethod(q question) (solver, error) {
	m, err := q.classical()
	if err != nil {
		return nil, err
	}
	share, perMoney, ok := m.claims.ThinnedExponential()
	if !ok {
		return nil, fault.Unsupportedf("Claims.Sizes is not exponential; use Table or Lattice")
	}
	perTime := m.rate * share
	if scale := min(slices.Max(q.capitals)*perMoney, slices.Max(q.horizons)*perTime); scale > maxExponentialScale {
		return nil, fault.TooLargef("both the capital and the horizon are worth %.3g claims or more, past the limit of %g; use the horizon Forever", scale, maxExponentialScale)
	}
	const largest = 1e150 // so that a product of two is finite
	times := make([]float64, len(q.horizons))
	for j, horizon := range q.horizons {
		times[j] = min(horizon*perTime, largest)
	}
	return func(ctx context.Context, _ func(int)) (answers, error) {
		cells := make([]model.Estimate, len(q.capitals)*len(times))
		return q.stored(cells, parallel.For(q.workers, len(q.capitals), func(i int) error {
			r := ruinTime{capital: min(q.capitals[i]*perMoney, largest), premium: min(m.premium*perMoney/perTime, largest)}
			return r.distribution(ctx, times, cells[i*len(times):])
		}))
	}, nil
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
	if x < 10 {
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
	return roundoff * (256 + 16*depth + 16*min(r.capital, math.Sqrt((r.capital+min(time, r.capital*r.capital))*(1+depth))))
}

// distribution fills in the chance of ruin by each of the ascending times.
func (r ruinTime) distribution(ctx context.Context, times []float64, cells []model.Estimate) error {
	breaks := r.breaks(times[len(times)-1])
	sum, lost, from := 0.0, 0.0, 0.0
	for j, to := range times {
		if err := ctx.Err(); err != nil {
			return err
		}
		points := between(from, to, breaks)
		least := sum // a rough lower bound, which spares the pieces that do not count
		for k, end := range points[1:] {
			least += numeric.Gauss(r.density, points[k], end)
		}
		share := 1e-12 + r.rounding(to, 0)
		subdivide(r.density, points, accuracy{share * least, share}, func(_, _, piece float64) {
			next := sum + piece // compensated, since there may be millions of horizons
			sum, lost = next, lost+(max(sum, piece)-next)+min(sum, piece)
		})
		value := (sum + lost) / densityScale
		depth := depthOf(value)
		cells[j], from = risk.Exactly(value, value*r.rounding(to, depth)+underflow, "Bessel integral for exponential claims"), to
	}
	return nil
}
