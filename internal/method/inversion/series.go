package inversion

import (
	"math"
	"math/cmplx"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// A series inverts a Laplace transform in time at the time 1, as a weighted sum over q = damping + 2πij/period.
// Only j ≥ 0 is held, since the rest are their conjugates. Of the damping, extra is what lies beyond the usual.
type series struct {
	book
	period, damping, extra float64
	roots                  []complex128 // Φ at each q so far
	err                    error
}

func newSeries(b book, period, damping, extra float64) *series {
	return &series{book: b, period: period, damping: damping + extra, extra: extra}
}

func (s *series) q(j int) complex128 { return complex(s.damping, 2*math.Pi*float64(j)/s.period) }

// euler returns the weights of so many terms under Euler summation. Late terms turn by a fixed angle z and otherwise change slowly,
// so each round of (next partial sum − z × partial sum)/(1 − z) cancels one more order of what is left.
func (s *series) euler(terms int) []complex128 {
	const maxRounds = 24 // more gain nothing in a float64
	turn, weights := cmplx.Rect(1, 2*math.Pi/s.period), make([]complex128, terms)
	plain := terms - min(terms/2, maxRounds)
	for j := range plain {
		weights[j] = 1
	}
	for last := plain; last < terms; last++ {
		for j := last; j >= plain; j-- {
			weights[j] = (weights[j-1] - turn*weights[j]) / (1 - turn)
		}
	}
	for j := range weights {
		weights[j] *= cmplx.Exp(s.q(j))
	}
	return weights
}

// normal returns the weights that give the mean over a normal time.
func (s *series) normal(terms int, mean, deviation float64) []complex128 {
	weights := make([]complex128, terms)
	for j := range weights {
		q := s.q(j)
		weights[j] = cmplx.Exp(laplace.Scale(mean, q) + laplace.Scale(deviation*deviation/2, q*q))
	}
	return weights
}

// root returns Φ at the j-th q.
func (s *series) root(j int) complex128 {
	if len(s.roots) == 0 {
		s.roots = []complex128{complex(s.Root(s.damping), 0)}
	}
	for len(s.roots) <= j {
		s.roots = append(s.roots, s.nextRoot())
	}
	return s.roots[j]
}

// nextRoot follows the root by the secant method, from a guess that extends those before it.
func (s *series) nextRoot() complex128 {
	const maxSteps, settled = 60, 1e-10 // a secant step of that size leaves far less
	j, least := len(s.roots), real(s.roots[0])
	before, residualBefore := s.roots[j-1], s.q(j-1)-s.q(j)
	root := before * cmplx.Sqrt(s.q(j)/s.q(j-1))
	if r := s.roots[max(j-4, 0):]; len(r) == 4 {
		root = 4*(r[3]+r[1]) - 6*r[2] - r[0]
	}
	for range maxSteps {
		root = complex(max(real(root), least), imag(root)) // no root is damped less than the real one
		residual := s.outgo(laplace.At(-root))[0] + laplace.Scale(s.Premium, root) - s.q(j)
		// Claims and premiums cancel, and leave their rounding.
		if cmplx.Abs(residual) <= 4*method.Epsilon*s.Premium*cmplx.Abs(root) {
			return root
		}
		step := residual * (root - before) / (residual - residualBefore)
		if before, residualBefore, root = root, residual, root-step; cmplx.Abs(step) <= settled*cmplx.Abs(root) {
			return root
		}
	}
	s.err = fault.Unsupportedf("Lundberg's equation does not converge for these claims; simulate the model")
	return s.roots[j-1]
}

// A term is w/q × (κ + s·q/Φ)/(q − κ), as (weight·κ + slope·s)/(q − κ).
type term struct{ q, weight, slope complex128 }

func (s *series) terms(weights []complex128) []term {
	terms := make([]term, 0, 2*len(weights))
	for j, weight := range weights {
		weight = laplace.Scale(1/s.period, weight)
		t := term{s.q(j), weight / s.q(j), weight / s.root(j)}
		if terms = append(terms, t); j > 0 {
			terms = append(terms, term{cmplx.Conj(t.q), cmplx.Conj(t.weight), cmplx.Conj(t.slope)})
		}
	}
	return terms
}

// atZero returns ruin from a capital of 0, whose transform in time is 1/q − 1/cΦ unless a diffusion makes it certain.
func (s *series) atZero(weights []complex128) float64 {
	if s.Diffusion > 0 {
		return 1
	}
	sum := 0.0
	for _, t := range s.terms(weights) {
		sum += real(t.weight) - real(t.slope)/s.Premium
	}
	return sum
}

// maximum returns the greatest loss under the weights, which may depend on the number of terms in the capital.
// They leave out the given share of the series.
func (s *series) maximum(omitted float64, weights func(count int) []complex128) maximum {
	// The terms are this much larger than their sum. Each carries the rounding of a cumulant whose parts cancel.
	growth, cancelling := math.Exp(s.damping-s.extra), max(s.Premium*real(s.root(0))/s.damping, 1)
	noise := growth * (method.Epsilon*cancelling + omitted)
	logMGF := func(t float64) float64 {
		if t <= 0 {
			return s.extra
		}
		cumulant := s.Cumulant(t)
		return max(cumulant, s.extra) + math.Log((1+t/real(s.root(0)))*s.damping/max(s.damping-cumulant, 0))
	}
	const few, many = 128, 512 // terms in the capital, for the sake of those in time
	mass := s.atZero(weights(many))
	m := newMaximum(s.book, min(max(mass, 0), 1), noise, logMGF, func(g laplace.Grid) []complex128 {
		values, terms := s.outgo(g), s.terms(weights(g.Count))
		for k, outgo := range values {
			point := g.Point(k)
			cumulant := outgo - laplace.Scale(s.Premium, point)
			var weighted, sloped complex128
			for i := range terms {
				t := &terms[i]
				gap := t.q - cumulant
				inverse := laplace.Scale(1/(real(gap)*real(gap)+imag(gap)*imag(gap)), cmplx.Conj(gap))
				weighted, sloped = weighted+t.weight*inverse, sloped+t.slope*inverse
			}
			values[k] = weighted*cumulant + sloped*point
		}
		return values
	})
	m.massError = noise + math.Abs(mass-s.atZero(weights(few)))
	return m
}
