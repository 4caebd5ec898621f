package aggregate

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/law/mixture"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// Largest returns the law of the largest of a count of draws from size, which is 0 if there are none.
// Its distribution function is G(F(x)), where G is the count's generating function.
func Largest(count, size *law.Law) *law.Law {
	switch {
	case count.Max() == 0 || size.Max() == 0:
		return law.Point(0)
	case count.Constant() && count.Min() == 1:
		return size.AsOneClaim()
	}
	t := &largest{count: count, size: size, computed: mixture.Condensed(size)}
	t.marks = sync.OnceValue(func() []float64 {
		return slices.Compact(slices.Sorted(slices.Values(slices.Concat(t.computed.Landmarks(), t.usual()))))
	})
	f := &LargestFamily{t, t.computed, law.DefaultView()}
	t.mean = sync.OnceValue(func() float64 { return f.Layer(0, math.Inf(1)) })
	t.variance = sync.OnceValue(f.findVariance)
	if len(size.Parts) == 0 && count.Uncomputable() == nil {
		return law.New(f.Atoms(), nil)
	}
	least := 0.0
	if count.Min() > 0 {
		least = size.Min()
	}
	return law.New(nil, []law.Part{{Weight: 1, Family: f, Factor: 1, Least: least, Min: least, Max: size.Max()}})
}

type largest struct {
	count, size    *law.Law
	computed       *law.Law // the size, with a large mixture as a table
	marks          func() []float64
	mean, variance func() float64
}

// A LargestFamily is the largest claim in one view. It is a total, since it is no more exact than its claims.
type LargestFamily struct {
	*largest
	claim *law.Law // in the view
	view  law.View
}

func (t *largest) Terms() []law.Term { return []law.Term{{Count: t.count, Size: t.size}} }
func (t *largest) Mean() float64     { return t.mean() }
func (t *largest) Variance() float64 { return t.variance() }
func (t *largest) Max() float64      { return t.size.Max() }
func (t *largest) Span() float64     { return t.size.Span() }
func (t *largest) MGFLimit() float64 { return t.size.MGFLimit() }
func (t *largest) HasAtoms() bool    { return t.size.HasAtoms(true) }
func (*largest) Start() float64      { return 0 }
func (*largest) SlowTail()           {}

func (t *largest) Uncomputable() error { return cmp.Or(t.size.Uncomputable(), t.count.Uncomputable()) }

func (t *largest) Prepare(ctx context.Context) error {
	return fault.First(t.count.Prepare(ctx), t.computed.Prepare(ctx))
}

// View implements law.Total.
func (f *LargestFamily) View() law.View { return f.view }

// Within implements law.Total. The largest claim rises with each claim, so a bound on those is one on it.
func (f *LargestFamily) Within(v law.View) law.Total {
	claim, times := v.Accuracy, max(f.count.RoughSize(), 1)
	below, above := claim.Negligible()
	return &LargestFamily{f.largest, f.computed.Bounding(v.Context, claim.WithNegligible(below, above/times), v.Bound), v}
}

// logBelow returns log G(F), given the two tails of a claim.
func (t *largest) logBelow(below, above float64) float64 {
	if above < 0.5 {
		return t.count.LogMGF(math.Log1p(-above))
	}
	if below == 0 {
		return numeric.Log(t.count.CDF(0))
	}
	return t.count.LogMGF(math.Log(below))
}

func (f *LargestFamily) logCDF(x float64) float64 {
	above := f.claim.Survival(x)
	if above < 0.5 {
		return f.logBelow(1-above, above)
	}
	return f.logBelow(f.claim.CDF(x), above)
}

// CDF implements family.Family.
func (f *LargestFamily) CDF(x float64) float64 { return math.Exp(f.logCDF(x)) }

// Survival implements family.Family.
func (f *LargestFamily) Survival(x float64) float64 { return -math.Expm1(f.logCDF(x)) }

// LogMGF implements family.Family.
func (f *LargestFamily) LogMGF(tilt float64) float64 { return family.LogMGFByQuadrature(f, tilt) }

// Layer integrates between the atoms and kinks of the claim.
func (f *LargestFamily) Layer(a, b float64) float64 {
	if math.IsInf(b, 1) && math.IsInf(f.computed.Mean(), 1) {
		return b
	}
	sum, points := 0.0, numeric.Between(a, min(b, f.Max()), f.marks())
	for i := 1; i < len(points) && a < f.Max(); i++ {
		if f.view.Context.Err() == nil {
			sum += family.LayerByQuadrature(f, points[i-1], points[i])
			continue
		}
		if f.view.Bound != law.Smaller {
			sum += f.totalLayer(points[i-1], b)
		}
		break
	}
	return sum
}

// totalLayer is the mean of what all the claims have in a layer, which is no less than what the largest has. It takes no quadrature.
func (f *LargestFamily) totalLayer(a, b float64) float64 {
	return min(f.count.Mean()*f.claim.Layer(a, b), b-a)
}

func (f *LargestFamily) findVariance() float64 {
	if math.IsInf(f.computed.Variance(), 1) {
		return math.Inf(1)
	}
	return family.ClampedVariance(f, 0, f.Max())
}

// CentreAndWidth takes the usual largest claim from the claim's tail, since the moments need quadrature.
func (t *largest) CentreAndWidth() (centre, width float64) {
	centre = t.computed.RoughSize()
	if !t.computed.HasCompound() {
		centre = max(centre, min(t.computed.Above(t.computed.Survival(0)/(1+t.count.RoughSize())), 1e150))
	}
	_, variance := law.RoughMoments([]law.Term{{Count: law.Point(1), Size: t.computed}})
	width = min(centre, math.Sqrt(variance)+1e-9*centre)
	if usual := t.usual(); len(usual) > 0 && usual[0] < usual[len(usual)-1] {
		width = min(width, (usual[len(usual)-1]-usual[0])/10) // they span about ten deviations
	}
	return centre, width
}

// usual returns amounts across the range of the largest of many claims, which can be far narrower than that of one claim.
func (t *largest) usual() (amounts []float64) {
	const many = 100
	if claims := t.count.RoughSize(); claims > many && !t.computed.HasCompound() {
		for _, exceeding := range []float64{40, 10, 2, 0.2, 1e-3} { // the mean number of claims above the amount
			amounts = append(amounts, min(t.computed.Above(exceeding/claims), 1e150))
		}
	}
	return amounts
}

// RoughMoments are those of a usual largest claim.
func (t *largest) RoughMoments() (mean, variance float64) {
	centre, width := t.CentreAndWidth()
	return centre, width * width
}

// Read gives the two tails, and as errors what those of the claim can do to them. It leaves the partial means to Layer.
func (f *LargestFamily) Read(x float64) laplace.Reading {
	r := laplace.Reading{Tails: laplace.Tails{Below: f.CDF(x), Above: f.Survival(x)}}
	off, meanOff := f.claim.Errors(x)
	if off > 0 {
		below, above := f.claim.CDF(x), f.claim.Survival(x)
		r.Error = math.Abs(math.Expm1(f.logBelow(min(below+off, 1), max(above-off, 0))) - math.Expm1(f.logBelow(max(below-off, 0), min(above+off, 1))))
	}
	const rounding, quadrature = 1e-13, 1e-11
	r.Error += rounding * min(r.Below, r.Above)
	r.MeanError = max(f.count.RoughSize(), 1)*meanOff + quadrature*x*r.Above
	if f.view.Context.Err() != nil { // Layer may have been cut short
		r.MeanError += f.totalLayer(0, math.Inf(1))
	}
	return r
}

// Atoms returns those of the claim, each with the chance that it is the largest.
func (f *LargestFamily) Atoms() []law.Atom {
	atoms := []law.Atom{{Prob: f.count.CDF(0)}}
	for _, atom := range f.claim.PointMasses() {
		below, above := f.claim.CDF(atom.Value), f.claim.Survival(atom.Value)
		upTo, before := f.logBelow(below, above), f.logBelow(max(below-atom.Prob, 0), min(above+atom.Prob, 1))
		if upTo > math.Inf(-1) {
			atoms = append(atoms, law.Atom{Value: atom.Value, Prob: -math.Exp(upTo) * math.Expm1(min(before-upTo, 0))})
		}
	}
	return law.Merged(atoms)
}

// mostDrawn is the most claims that are drawn one by one. The largest of more comes from the claim's quantile function.
const mostDrawn = 64

// DrawnDirectly is true where no table could be made of the distribution function, or would need one of a total.
func (t *largest) DrawnDirectly() bool { return t.size.HasCompound() || t.Uncomputable() != nil }

func (t *largest) DrawCost() float64 {
	claims := t.count.RoughSize()
	if t.size.Uncomputable() == nil {
		claims = min(claims, mostDrawn)
	}
	return t.count.DrawCost() + claims*t.size.DrawCost()
}

func (t *largest) Rand(random *rand.Rand) float64 {
	count, most := t.count.Rand(random), 0.0
	if count > mostDrawn && t.size.Uncomputable() == nil {
		return t.computed.Above(-math.Expm1(-random.ExpFloat64() / count))
	}
	for ; count > 0; count-- {
		most = max(most, t.size.Rand(random))
	}
	return most
}
