package mixture

import (
	"math/rand/v2"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

// A member is a law with a density from min to max: max times a beta law, or else what lies between the ends of a part.
type member struct {
	weight, min, max float64
	beta             family.Beta
	*clamped         // nil for a beta law
}

// A clamped is a part as a law of its own, with the chances of its two ends.
type clamped struct {
	whole        *law.Law
	atMin, atMax float64
}

// newMember splits a part into its density and the atoms at its ends.
func newMember(p law.Part) (member, []law.Atom) {
	if b, ok := p.Family.(family.Beta); ok && p.Shift == 0 && !p.Floored() && !p.Capped() {
		return member{weight: p.Weight, max: p.Max, beta: b}, nil
	}
	c := &clamped{whole: law.New(nil, []law.Part{p})}
	c.atMin = c.whole.CDF(p.Min)
	atoms := []law.Atom{{Value: p.Min, Prob: p.Weight * c.atMin}}
	if p.Capped() {
		_, to := p.Standard()
		c.atMax = p.Family.Survival(to)
		atoms = append(atoms, law.Atom{Value: p.Max, Prob: p.Weight * c.atMax})
	}
	return member{weight: p.Weight * (c.whole.Survival(p.Min) - c.atMax), min: p.Min, max: p.Max, clamped: c}, atoms
}

// between returns the chance that the part is at neither end.
func (m *member) between() float64 { return m.whole.Survival(m.min) - m.atMax }

func (m *member) survival(x float64) float64 {
	switch {
	case x >= m.max:
		return 0
	case x <= m.min:
		return 1
	case m.clamped == nil:
		return m.beta.Survival(x / m.max)
	case m.atMin == 0 && m.atMax == 0:
		return m.whole.Survival(x)
	}
	return max(m.whole.Survival(x)-m.atMax, 0) / m.between()
}

func (m *member) cdf(x float64) float64 {
	switch {
	case x >= m.max:
		return 1
	case m.clamped == nil:
		return m.beta.CDF(x / m.max)
	}
	return max(m.whole.CDF(x)-m.atMin, 0) / m.between()
}

// stopLoss returns E(X − x)⁺, for an x that is no less than min.
func (m *member) stopLoss(x float64) float64 {
	switch {
	case x >= m.max:
		return 0
	case m.clamped == nil:
		return m.max * m.beta.Layer(x/m.max, 1)
	case m.atMax == 0:
		return m.whole.StopLoss(x) / m.between()
	}
	return max(m.whole.StopLoss(x)-m.atMax*(m.max-x), 0) / m.between()
}

func (m *member) mean() float64 {
	if m.clamped == nil {
		return m.max * m.beta.Mean()
	}
	return m.min + m.stopLoss(m.min)
}

// variance takes the atoms at the ends out of the second moment of the whole part.
func (m *member) variance() float64 {
	if m.clamped == nil {
		return m.max * m.max * m.beta.Variance()
	}
	mean := m.mean()
	gap := m.whole.Mean() - mean
	second := m.whole.Variance() + gap*gap - m.atMin*(m.min-mean)*(m.min-mean)
	if m.atMax > 0 {
		second -= m.atMax * (m.max - mean) * (m.max - mean)
	}
	return max(second, 0) / m.between()
}

func (m *member) rand(random *rand.Rand) float64 {
	if m.clamped == nil {
		return m.max * m.beta.Rand(random)
	}
	return m.whole.Above(m.atMax + m.between()*(1-random.Float64()))
}

// A reader is a member that is about to be read at many points.
type reader struct {
	*member
	shapes numeric.BetaShapes
}

func newReader(m *member) *reader {
	if m.clamped != nil {
		return &reader{member: m}
	}
	return &reader{m, numeric.NewBetaShapes(m.beta.A, m.beta.B)}
}

func (r *reader) survival(x float64) float64 {
	if r.clamped != nil || x <= 0 || x >= r.max {
		return r.member.survival(x)
	}
	return r.shapes.Tails(x/r.max, 1-x/r.max).Upper
}
