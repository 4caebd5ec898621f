package risk

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
)

// This file gives the outlook of regimes, with their returns and barrier.

// Outlook classifies the model under a barrier, which may be +Inf.
func (r *Regimes) Outlook(barrier float64) Outlook {
	if !slices.ContainsFunc(r.States, (*Periodic).CanLose) {
		return Impossible
	}
	closed := r.Closed()
	outlook := r.outlookIn(closed[0], barrier)
	for _, class := range closed[1:] {
		if r.outlookIn(class, barrier) != outlook {
			return Unclear
		}
	}
	return outlook
}

// CanLose reports whether a period's claims can exceed its premium, and so ruin a surplus of 0.
func (p *Periodic) CanLose() bool { return p.Claims.Max() > p.leastPremium()*(1+law.Slack) }

// leastPremium includes any interest that the premium earns.
func (p *Periodic) leastPremium() float64 {
	if p.PremiumEarnsInterest {
		return p.Premium.Min() * p.leastGrowth()
	}
	return p.Premium.Min()
}

func (p *Periodic) leastGrowth() float64 {
	if p.Return != nil {
		return p.Return.Min()
	}
	return 1 + p.Interest.Min()
}

func (r *Regimes) outlookIn(class ClosedClass, barrier float64) Outlook {
	some := func(holds func(*Periodic) bool) bool {
		return slices.ContainsFunc(class.States, func(i int) bool { return holds(r.States[i]) })
	}
	// A barrier keeps the surplus low. So do returns whose logarithm drifts down, or wanders with no drift.
	const noDrift = 1e-13 // the error of the mean logarithm
	drift := r.Mean(class, (*Periodic).MeanLogGrowth)
	wanders := some(func(p *Periodic) bool { return p.Return != nil && !p.Return.Constant() })
	if barrier < math.Inf(1) || drift < -noDrift || drift < noDrift && wanders {
		if r.canFall(class, min(barrier, math.MaxFloat64)) {
			return Certain
		}
		return Unclear
	}
	income := r.Mean(class, func(p *Periodic) float64 { return p.Premium.Law.Mean() })
	outgo := r.Mean(class, func(p *Periodic) float64 { return p.Claims.Law.Mean() })
	outlook := compare(meanRange{income, income}, meanRange{outgo, outgo}, some(func(p *Periodic) bool { return p.Premium.wanders() || p.Claims.wanders() }))
	if outlook == Certain && some((*Periodic).HasInterest) || some(func(p *Periodic) bool { return p.Return != nil }) {
		return Unclear
	}
	return outlook
}

// canFall reports whether a run of bad periods can take a surplus below 0 from the given height, which is also the most that it may be.
// It follows the lowest surplus that each state can end in, as Bellman and Ford find shortest paths.
func (r *Regimes) canFall(class ClosedClass, height float64) bool {
	const work = 1e7 // transitions, after which the answer is left to the methods
	lowest, n := slices.Repeat([]float64{height}, len(r.States)), float64(len(class.States))
	for round, changed := 0.0, true; changed && round*n*n < work; round++ {
		changed = false
		for _, to := range class.States {
			from := height
			for _, i := range class.States {
				if r.P[i][to] > 0 {
					from = min(from, lowest[i])
				}
			}
			p := r.States[to]
			next := min(from*p.leastGrowth(), math.MaxFloat64) + (p.leastPremium()*(1+law.Slack) - p.Claims.Max())
			if next < -law.Slack*from {
				return true
			}
			if next < lowest[to] {
				lowest[to], changed = next, true
			}
		}
	}
	return false
}
