package invested

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/goruin/ruin/internal/kernel/fft"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/numeric/laplace"
	"github.com/goruin/ruin/internal/numeric/radau"
)

// spectrum returns N/e^logScale on a grid, by following its equation up from the real axis.
//
// The tilted law lies within a period of its mean. So once the turning that the mean causes is taken out, N is smooth from
// one point to the next. The equation is stiff for all that, and more so the more claims there are.
//
// Where tilted claims are nearly equal, errors can grow along the way. A point at which they have is found afresh.
func (s *store) spectrum(ctx context.Context, g laplace.Grid, logScale float64) []complex128 {
	values, tilt := make([]complex128, g.Count), real(g.First)
	if values[0] = laplace.Exp(complex(s.logTransform(tilt, true)-logScale, 0)); values[0] == 0 {
		return values
	}
	mean := g.Period * (s.logTransform(tilt, false) - s.logTransform(tilt-1/g.Period, false))
	step, outgo := 2*math.Pi/g.Period, s.outgoAlong(g)
	var sources radau.Stages
	for i, node := range radau.Nodes() {
		sources[i] = cmplx.Rect(step*math.Exp(s.logAtom-logScale), math.Pi/2-node*step*mean)
	}
	const bearable = 32
	turn, growth := cmplx.Rect(1, step*mean), 1.0
	for k := 0; k+1 < g.Count && ctx.Err() == nil; k++ {
		rates, forcing := outgo(k), sources
		for i, a := range &rates {
			rates[i], forcing[i] = complex(-step*imag(a), step*(real(a)-s.premium-mean)), sources[i]*a
		}
		end, amplification := radau.Step(values[k], &rates, &forcing)
		if values[k+1], growth = turn*end, max(growth*cmplx.Abs(amplification), 1); growth > bearable {
			values[k+1], growth = s.fromTheLeft(g.Point(k+1), step, logScale), 1
		}
	}
	return values
}

// fromTheLeft returns N/e^logScale at one point, by following its equation parallel to the real axis. That takes many steps, but errors
// grow no faster than N does on the axis. The steps are composed from the point backwards, until where they start no longer matters.
func (s *store) fromTheLeft(point complex128, step, logScale float64) complex128 {
	const maxSteps = 10_000 // some hundred times the usual number
	level := s.logTransform(real(point), false)
	scale := math.Exp(level - logScale)
	share, known := s.shares[point]
	for weight, k := 1+0i, 1.0; !known && cmplx.Abs(weight) > method.Epsilon; k++ {
		if k > maxSteps {
			return cmplx.NaN()
		}
		from, above := point-complex(k*step, 0), level
		level = s.logTransform(real(from), false)
		var rates, forcing radau.Stages
		for i, node := range radau.Nodes() {
			at := from + complex(node*step, 0)
			a := laplace.Scale(step*s.rate, s.claims.Transform(laplace.At(at)).MinusOne()[0]/at)
			rates[i], forcing[i] = a-complex(step*s.premium+above-level, 0), laplace.Scale(math.Exp(s.logAtom-level-node*(above-level)), a)
		}
		end, amplification := radau.Step(0, &rates, &forcing)
		share, weight = share+weight*end, weight*amplification
	}
	s.shares[point] = share
	return laplace.Scale(scale, share)
}

// outgoAlong returns a at the nodes between the k-th point of a grid and the next. It interpolates on a finer grid,
// which the transform of a claim is smoother on than that of V is.
func (s *store) outgoAlong(g laplace.Grid) func(k int) radau.Stages {
	const finer = 4
	dft := fft.Borrow(finer * g.DFT.Len())
	defer dft.Return()
	fine := laplace.Grid{First: g.First, Period: finer * g.Period, Count: finer*g.Count + laplace.Order, DFT: dft}
	outgo := make([]complex128, laplace.Lead+fine.Count)
	for k, lessOne := range s.claims.Transform(fine).MinusOne() {
		if outgo[laplace.Lead+k] = laplace.Scale(s.rate, lessOne/fine.Point(k)); 0 < k && k <= laplace.Lead {
			outgo[laplace.Lead-k] = cmplx.Conj(outgo[laplace.Lead+k])
		}
	}
	var offsets [radau.Order]int
	var weights [radau.Order][laplace.Order]float64
	for i, node := range radau.Nodes() {
		offsets[i] = int(finer * node)
		laplace.Lagrange(&weights[i], finer*node-float64(offsets[i]), 1)
	}
	return func(k int) (values radau.Stages) {
		for i, offset := range offsets {
			var sum complex128
			for j, a := range (*[laplace.Order]complex128)(outgo[finer*k+offset:]) {
				sum += laplace.Scale(weights[i][j], a)
			}
			values[i] = sum
		}
		return values
	}
}
