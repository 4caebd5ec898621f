package lattice

import (
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
)

// smallAmounts describes the periods in which both the premium and the claim are far below a step. A lattice moves the surplus
// by a whole step or not at all, so it misses what they do near a surplus of 0, and every such lattice misses it alike.
type smallAmounts struct{ premium, claim smallPart }

// A smallPart is the mass of a law that lies far below a step, beyond what a density there accounts for.
type smallPart struct {
	law          *law.Law
	step         float64
	chance, mean float64 // the mean counts the other cases as 0
}

// smallShare is the share of a step that is far below it.
const smallShare = 0.25

func newSmallPart(a risk.Amounts, step float64) smallPart {
	l, top := smallPart{law: a.Next(a.Start()), step: step}, smallShare*step
	if l.law.Min() <= top && !l.law.HasCompound() {
		l.chance, l.mean = l.above(-1), max(l.law.LimitedMean(top)-top*l.law.Survival(top), 0)
	}
	return l
}

// above returns the chance that a small amount exceeds the given one.
func (l smallPart) above(amount float64) float64 {
	top := l.law.Survival(smallShare * l.step)
	return max(l.law.Survival(amount)-top-(top-l.law.Survival(l.step)), 0)
}

// smallAmounts returns those of the period that has them most often.
func (p *Problem) smallAmounts(step float64) (most smallAmounts) {
	for i, period := range p.Periods {
		s := smallAmounts{premium: newSmallPart(period.Premium, step)}
		if s.premium.chance > 0 {
			s.claim = newSmallPart(period.Claims, step)
		}
		if i == 0 || s.premium.chance*s.claim.chance > most.premium.chance*most.claim.chance {
			most = s
		}
	}
	return most
}

// run returns how many such periods follow each other, on average, within a horizon.
func (s smallAmounts) run(horizon float64) float64 {
	return min(horizon, 1/(1-s.premium.chance*s.claim.chance))
}

// shift returns the share of a step by which the lattice in effect raises the level of ruin, since no premium covers a claim on it.
// Past a whole step that shrinks with the step, and refinement sees it.
func (s smallAmounts) shift(horizon float64) float64 {
	if share := s.run(horizon) * min(s.premium.mean*s.claim.chance, s.claim.mean*s.premium.chance) / s.premium.step; share < 1 {
		return share
	}
	return 0
}

// ruin bounds the chance that a run of such periods ruins a capital below a step: some claim must exceed its premium by its share of that.
func (s smallAmounts) ruin(capital, horizon float64) float64 {
	if s.claim.chance == 0 || capital >= s.claim.step {
		return 0
	}
	run := s.run(horizon)
	return min(run*s.premium.chance*s.claim.above(s.premium.law.Min()+capital/run), 1)
}
