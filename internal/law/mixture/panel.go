package mixture

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// nodes is the number of Chebyshev nodes in a panel.
const nodes = numeric.ChebyshevNodes

// A series is a function of t from one end to the other, as a sum of Chebyshev polynomials.
type series struct {
	from, to float64
	terms    [nodes + 1]float64
}

func (s *series) node(j int) float64 { return s.from + (s.to-s.from)*(1+numeric.Chebyshev[1][j])/2 }

// fit sets the terms from the values at the nodes. It returns the size of the last two, which stands for the error.
func (s *series) fit(values *[nodes]float64) float64 {
	for k := range nodes {
		s.terms[k] = vec.Dot(values[:], numeric.Chebyshev[k][:]) * 2 / nodes
	}
	s.terms[0] /= 2
	return math.Abs(s.terms[nodes-1]) + math.Abs(s.terms[nodes-2])
}

// at sums the series by Clenshaw's rule.
func (s *series) at(t float64) float64 {
	y := (2*t - s.from - s.to) / (s.to - s.from)
	var next, later float64
	for k := nodes; k > 0; k-- {
		next, later = s.terms[k]+2*y*next-later, next
	}
	return s.terms[0] + y*next - later
}

// integralAbove returns the integral of the series from t to its upper end, plus a constant.
func (s *series) integralAbove(plus float64) series {
	out := series{from: s.from, to: s.to}
	for k := 1; k <= nodes; k++ {
		before, after := s.terms[k-1], 0.0
		if k == 1 {
			before *= 2
		}
		if k < nodes {
			after = s.terms[k+1]
		}
		out.terms[k] = (after - before) / float64(2*k) * (s.to - s.from) / 2
		out.terms[0] -= out.terms[k]
	}
	out.terms[0] += plus
	return out
}

// A panel holds the logarithm of the survival function over a range of t, the logarithm of the amount.
type panel struct {
	series
	low, high float64 // the amounts at its ends
	// The survival function is off by at most this share of itself, plus this amount.
	relative, absolute float64
	// These integrate the survival function from 0 to low, from there to high, and from there on.
	limited, whole, excess float64
	// upper integrates it from e^t to high.
	upper series
}

func (p *panel) survival(x float64) float64 { return math.Exp(min(p.at(math.Log(x)), 0)) }

// integrate sets upper and whole.
func (p *panel) integrate() {
	integrand := series{from: math.Log(p.low), to: math.Log(p.high)}
	if !(integrand.from < integrand.to) {
		p.upper, p.whole = series{from: integrand.from, to: integrand.from + 1}, 0
		return
	}
	var values [nodes]float64
	for j := range values {
		t := integrand.node(j)
		values[j] = math.Exp(t + min(p.at(t), 0))
	}
	integrand.fit(&values)
	p.upper = integrand.integralAbove(0)
	p.whole = p.upper.at(integrand.from)
}

// panels is a whole table. Below the first panel the survival function is taken to be linear, and beyond the last to be 0.
type panels struct {
	all    []panel // ascending, and narrow enough for one series to hold the integral
	lows   []float64
	beyond float64      // the survival function at the end
	errors []tableError // those that no other exceeds in both ways
}

// A tableError is that of the survival function somewhere, and its share of that function.
type tableError struct{ size, share float64 }

func (p *panels) find(x float64) *panel {
	i, found := slices.BinarySearch(p.lows, x)
	if !found {
		i--
	}
	return &p.all[max(i, 0)]
}

func (p *panels) survival(x float64) float64 {
	switch in := p.find(x); {
	case x < in.low:
		return 1 - (1-in.survival(in.low))*x/in.low
	case x >= in.high:
		return 0
	default:
		return in.survival(x)
	}
}

func (p *panels) read(x float64) laplace.Reading {
	in, above := p.find(x), p.survival(x)
	r := laplace.Reading{Tails: laplace.Tails{Below: 1 - above, Above: above}, Error: in.relative*above + in.absolute}
	switch {
	case x < in.low:
		r.Limited = x * (1 + above) / 2
		r.Excess, r.Error = in.excess+in.whole+in.limited-r.Limited, r.Error+1-in.survival(in.low)
	case x >= in.high:
		r.Limited, r.Excess, r.Error = in.limited+in.whole, in.excess, p.beyond
	default:
		upper := min(max(in.upper.at(math.Log(x)), 0), in.whole)
		r.Limited, r.Excess = in.limited+(in.whole-upper), in.excess+upper
	}
	if x == 0 {
		r.Error = 0
	}
	r.Shortfall, r.MeanError = x-r.Limited, min(r.Error/max(above, r.Error, leastChance), 1)*min(r.Limited, r.Excess)
	return r
}
