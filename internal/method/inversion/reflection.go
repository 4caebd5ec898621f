package inversion

import (
	"math"
	"math/cmplx"

	"github.com/goruin/ruin/internal/kernel/fft"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// A reflection holds the surplus below a barrier b, at each q of a series. With the scale function W of package scale,
// the dividends from the capital u are worth W(u)/W′(b). At a complex q, W comes from the two parts of it that do not grow:
//
//	B(x) = e^{Φx} dΦ/dq − W(x),  ν′(x) = W′(x) − ΦW(x).
//
// Both are signed, so they are inverted by the same kind of series as time is.
type reflection struct {
	*series
	barrier float64
	weights []complex128 // in time

	depth        *series      // in the capital
	depthWeights []complex128 // for it
	dft          *fft.DFT
	decay        float64 // a rate at which B and ν′ fall

	rises          []complex128 // dΦ/dq
	density, slope []complex128 // ν′(b) and e^{−Φb} W′(b)
}

// newReflections returns a fine one and a coarse one. They share no points in the capital, so their distance shows their rounding too.
func newReflections(s *series, barrier float64) [2]*reflection {
	return [2]*reflection{newReflection(s, barrier, 48, 128, valueDamping), newReflection(s, barrier, 32, 64, 0.95*valueDamping)}
}

func newReflection(s *series, barrier float64, timeTerms, depthTerms int, damping float64) *reflection {
	const pointsPerTerm = 8 // as in package laplace
	r := &reflection{
		series: s, barrier: barrier, weights: s.euler(timeTerms), decay: s.decayRate(s.damping, barrier),
		depth: &series{period: valuePeriod, damping: damping}, dft: fft.NewDFT(pointsPerTerm * depthTerms),
	}
	r.depthWeights = r.depth.euler(depthTerms)
	for j := range timeTerms {
		r.rises = append(r.rises, s.rise(j))
	}
	r.slope, r.density = r.at(barrier)
	for j, damped := range r.slope {
		r.slope[j] = s.root(j)*damped + r.density[j]*cmplx.Exp(laplace.Scale(-barrier, s.root(j)))
	}
	return r
}

// decayRate returns the greatest t with κ(t) ≤ q that leaves e^{−t·capital} within a float64. It is 0 for a heavy tail.
func (b book) decayRate(q, capital float64) float64 {
	const logUnderflow, inside = 700, 1 - 1e-9
	if b.Claims.MGFLimit() == 0 {
		return 0
	}
	return inside * numeric.Least(func(t float64) bool { return !(b.Cumulant(t) <= q) }, 0, logUnderflow/capital)
}

// rise returns dΦ/dq at the j-th q, by Cauchy's integral for the slope of κ.
func (s *series) rise(j int) complex128 {
	const points, radius = 8, 1.0 / 64 // of the distance to the edge of κ's domain, whose eighth power is lost in rounding
	root, slope := s.root(j), complex(s.Premium, 0)
	for k := range points {
		step := cmplx.Rect(radius*real(root), 2*math.Pi*float64(k)/points)
		slope += s.outgo(laplace.At(-root - step))[0] / (points * step)
	}
	return 1 / slope
}

// at returns e^{−Φx} W(x) at each q, and ν′(x) unless x is negligible.
func (r *reflection) at(x float64) (damped, density []complex128) {
	damped, density = make([]complex128, len(r.weights)), make([]complex128, len(r.weights))
	atom := 0i
	if r.Diffusion == 0 {
		atom = complex(1/r.Premium, 0)
	}
	if x <= r.negligibleCapital() {
		for j := range damped {
			damped[j] = atom
		}
		return damped, nil
	}
	g := laplace.Grid{First: complex(r.decay-r.depth.damping/x, 0), Period: r.depth.period * x, Count: len(r.depthWeights), DFT: r.dft}
	add := func(s, cumulant, weight complex128) {
		for j := range damped {
			pole, whole := -s-r.roots[j], 1/(cumulant-r.q(j))
			damped[j] += weight * (r.rises[j]/pole - whole)
			density[j] += weight * (pole*whole - atom)
		}
	}
	for k, outgo := range r.outgo(g) {
		s, weight := g.Point(k), laplace.Scale(math.Exp(-r.decay*x)/g.Period, r.depthWeights[k])
		cumulant := outgo - laplace.Scale(r.Premium, s)
		if add(s, cumulant, cmplx.Conj(weight)); k > 0 {
			add(cmplx.Conj(s), cmplx.Conj(cumulant), weight)
		}
	}
	for j, below := range damped {
		damped[j] = r.rises[j] - below*cmplx.Exp(laplace.Scale(-x, r.roots[j]))
	}
	return damped, density
}

// invert returns at the time 1 the function whose transform is the dividends from a capital, times a factor at each q.
func (r *reflection) invert(capital float64, factor func(r *reflection, j int) complex128) float64 {
	sum := 0.0
	damped, _ := r.at(capital)
	for j, weight := range r.weights {
		term := real(weight * factor(r, j) * cmplx.Exp(laplace.Scale(capital-r.barrier, r.roots[j])) * damped[j] / r.slope[j])
		if sum += term; j > 0 { // and its conjugate
			sum += term
		}
	}
	return sum / r.period
}

// unseenJumps returns the share of ν′ by which it may jump too near the barrier for a comparison of series to show it.
func (r *reflection) unseenJumps() float64 {
	near := r.barrier / 16 // a few of the shortest waves
	if r.Diffusion > near*r.Premium {
		return 0
	}
	chance := 0.0
	for _, atom := range r.Claims.PointMasses() {
		if math.Abs(atom.Value-r.barrier) < near {
			chance += atom.Prob
		}
	}
	if chance == 0 {
		return 0
	}
	return min(r.Rate*chance/r.Premium/r.Premium/cmplx.Abs(r.density[0]), 1)
}
