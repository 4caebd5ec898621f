// Package tilt holds the exponential change of measure: how fast E e^{t × total} grows for a law, a chain or a flow,
// and the adjustment coefficient, at which that growth is nil for claims less premiums.
package tilt

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/chain"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/risk"
)

// Growth is the logarithm of the Perron root of [p_ij e^{t v_j}], with a positive vector h for which
//
//	Σ_j p_ij e^{t v_j} h_j ≤ e^LogRoot h_i
//
// to rounding, at the start and in every state that it leads to. Equality holds for an irreducible chain.
// A law is a chain of one state, with h = 1.
type Growth struct {
	LogRoot float64
	// LogVector is log h, less a constant.
	LogVector []float64
}

// A Source answers for many tilts of the same amounts. It starts each search from the last, so it is for one goroutine.
type Source struct {
	// For the losses of regimes, Chain has the greatest loss in each state and Law is the claims with the heaviest tail.
	risk.Amounts
	classes []*class
	classOf []*class // nil for a state that is never drawn

	values   []float64                          // the amount of each state; for regimes, the one that stands for its law at the last tilt
	logMGF   func(state int, t float64) float64 // nil but for regimes
	tilt     float64
	bounding bool
}

// New prepares the amounts.
func New(a risk.Amounts) *Source {
	s := &Source{Amounts: a}
	if a.Chain == nil {
		return s
	}
	s.classOf, s.values = make([]*class, a.States()), a.Chain.Values
	for _, found := range chain.Classes(a.Chain.P, a.Chain.Start) {
		c := newClass(a.Chain, found)
		s.classes = append(s.classes, c)
		for _, i := range c.States {
			s.classOf[i] = c
		}
	}
	return s
}

// Until makes a large chain heed the context, since each of its tilts can take a second. Once that has ended, its growth is +Inf.
func (s *Source) Until(ctx context.Context) *Source {
	const large = 32 // states, below which a tilt takes microseconds
	for _, c := range s.classes {
		if len(c.States) >= large {
			c.ended = func() bool { return ctx.Err() != nil }
		}
	}
	return s
}

// NewBounding is New for a caller to whom an upper bound on the growth will do. That is far quicker for a tower.
func NewBounding(a risk.Amounts) *Source {
	s := New(a)
	s.bounding = true
	return s
}

// Drawn reports whether a draw can lead to the state.
func (s *Source) Drawn(state int) bool { return s.Chain == nil || s.classOf[state] != nil }

// Reducible reports whether a chain can draw a state that it may later leave for good.
func (s *Source) Reducible() bool {
	return slices.ContainsFunc(s.classes, func(c *class) bool { return !c.Closed })
}

// Limit returns the upper end of the tilts at which the growth is finite.
func (s *Source) Limit() float64 {
	if s.Law != nil {
		return s.Law.MGFLimit()
	}
	return math.Inf(1)
}

// Scale returns an amount of the size that is drawn, to set the unit of a search over tilts.
func (s *Source) Scale() float64 {
	if s.Law != nil {
		return s.Law.Mean()
	}
	return s.Max()
}

// Max returns the greatest amount or, for the losses of regimes, at least the greatest claim of the size that Scale gives.
func (s *Source) Max() float64 {
	if s.logMGF != nil {
		return max(s.Amounts.Max(), s.Law.Max())
	}
	return s.Amounts.Max()
}

// LogRoot returns At(t).LogRoot. It keeps its relative accuracy as t nears 0.
func (s *Source) LogRoot(t float64) float64 {
	if s.Chain == nil {
		if s.bounding {
			return s.Law.LogMGFBound(t)
		}
		return s.Law.LogMGF(t)
	}
	if !s.moveTo(t) {
		return math.Inf(1)
	}
	root := math.Inf(-1)
	for _, c := range s.classes {
		c.solve(t)
		root = max(root, c.logRoot)
	}
	return root
}

// At returns the growth under a tilt t of either sign. LogRoot is +Inf outside the domain.
func (s *Source) At(t float64) Growth { return s.Above(t, 0) }

// Above is At with LogRoot raised by slack. Where a passing class of states sets the root, the vector
// of At spans sixteen orders of magnitude, since only rounding pays for leaving the class; slack pays instead.
func (s *Source) Above(t, slack float64) Growth {
	g := Growth{LogRoot: s.LogRoot(t) + slack, LogVector: make([]float64, s.States())}
	if s.Chain != nil && !math.IsInf(g.LogRoot, 0) {
		placed := make(map[*class]bool)
		for _, c := range s.classes {
			s.place(c, t, g, placed)
		}
		if start := s.Start(); !s.Drawn(start) {
			g.LogVector[start] = s.logOutflow(start, t, g.LogVector) - g.LogRoot
		}
	}
	return g
}

// place writes the Perron vector of a class into g, after those of the classes that it leads to.
// The scale is the least at which no entry is below 1 and the class's spare growth covers what flows out of it.
func (s *Source) place(c *class, t float64, g Growth, placed map[*class]bool) {
	if placed[c] {
		return
	}
	placed[c] = true
	logScale := -floats.Min(c.logVector)
	if !c.Closed {
		logSpare := g.LogRoot + math.Log(max(-math.Expm1(c.logRoot-g.LogRoot), 4*epsilon))
		for k, i := range c.States {
			for j, prob := range s.Chain.P[i] {
				if prob > 0 {
					s.place(s.classOf[j], t, g, placed)
				}
			}
			logScale = max(logScale, s.logOutflow(i, t, g.LogVector)-logSpare-c.logVector[k])
		}
	}
	for k, i := range c.States {
		g.LogVector[i] = logScale + c.logVector[k]
	}
}

// logOutflow returns log Σ p_ij e^{t v_j} h_j over the states j outside the class of i.
func (s *Source) logOutflow(i int, t float64, logVector []float64) float64 {
	sum := math.Inf(-1)
	for j, prob := range s.Chain.P[i] {
		if prob > 0 && s.classOf[j] != s.classOf[i] {
			sum = numeric.LogAdd(sum, numeric.Log(prob)+t*s.values[j]+logVector[j])
		}
	}
	return sum
}

// Spread returns log(max h / min h): what a bound from the LogRoot must allow for the state that a chain is in.
func (g Growth) Spread() float64 { return floats.Max(g.LogVector) - floats.Min(g.LogVector) }
