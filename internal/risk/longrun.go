package risk

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/law"
)

// This file gives the outlook of regimes, with their returns and barrier.

// noDrift is the error of a mean logarithm of returns.
const noDrift = 1e-13

// Outlook classifies the model under a barrier, which may be +Inf.
func (r *Regimes) Outlook(barrier float64) Outlook {
	if !slices.ContainsFunc(r.States, (*Periodic).CanLose) {
		return Impossible
	}
	closed := r.Closed()
	outlook := r.OutlookIn(closed[0], barrier)
	for _, class := range closed[1:] {
		if r.OutlookIn(class, barrier) != outlook {
			return Unclear
		}
	}
	return outlook
}

// CanLose reports whether a period's claims can exceed its premium, and so ruin a surplus of 0.
func (p *Periodic) CanLose() bool { return p.Claims.Max() > p.leastPremium()*(1+law.Slack) }

// HasReturn reports whether the period's return can be negative.
func (p *Periodic) HasReturn() bool { return p.Return != nil }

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

// AtRisk reports for each state whether it can lose, or leads to one that can.
func (r *Regimes) AtRisk() []bool {
	atRisk := make([]bool, len(r.States))
	var mark func(to int)
	mark = func(to int) {
		atRisk[to] = true
		for from, row := range r.P {
			if row[to] > 0 && !atRisk[from] {
				mark(from)
			}
		}
	}
	for i, p := range r.States {
		if !atRisk[i] && p.CanLose() {
			mark(i)
		}
	}
	return atRisk
}

// Any reports whether something holds of any state of the class.
func (r *Regimes) Any(class ClosedClass, holds func(*Periodic) bool) bool {
	return slices.ContainsFunc(class.States, func(i int) bool { return holds(r.States[i]) })
}

// OutlookIn classifies the model once its chain has settled in the class.
func (r *Regimes) OutlookIn(class ClosedClass, barrier float64) Outlook {
	// A barrier keeps the surplus low. So do returns whose logarithm drifts down, or wanders with no drift.
	drift := r.Mean(class, (*Periodic).MeanLogGrowth)
	wanders := r.Any(class, func(p *Periodic) bool { return p.Return != nil && !p.Return.Constant() })
	if barrier < math.Inf(1) || drift < -noDrift || drift < noDrift && wanders {
		if r.canFall(class, min(barrier, math.MaxFloat64)) {
			return Certain
		}
		return Unclear
	}
	income := r.Mean(class, func(p *Periodic) float64 { return p.Premium.Law.Mean() })
	outgo := r.Mean(class, func(p *Periodic) float64 { return p.Claims.Law.Mean() })
	wanders = r.Any(class, func(p *Periodic) bool { return p.Premium.wanders() || p.Claims.wanders() })
	rounding := 0.0
	if !wanders { // then a cycle that breaks even is safe, and the rounding of a long sum must not hide it
		rounding = float64(len(class.States)-1) * 0x1p-52
	}
	outlook := compare(meanRange{income * (1 - rounding), income * (1 + rounding)}, meanRange{outgo, outgo}, wanders)
	if outlook == Certain && r.Any(class, (*Periodic).HasInterest) || r.Any(class, (*Periodic).HasReturn) {
		return Unclear
	}
	return outlook
}

// Compounds reports whether the returns in a class make a large surplus grow in the long run, and yet leave none safe from ruin.
func (r *Regimes) Compounds(class ClosedClass) bool {
	return r.Mean(class, (*Periodic).MeanLogGrowth) >= noDrift && r.canFall(class, math.MaxFloat64)
}

// canFall reports whether a run of bad periods can take a surplus below 0 from the given height, which is also the most that it may be.
// It follows the lowest surplus that each state can end in, as Bellman and Ford find shortest paths.
func (r *Regimes) canFall(class ClosedClass, height float64) bool {
	if r.wearsDown(class) {
		return true
	}
	const work = 1e6 // transitions, after which the answer is left to the methods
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
			held := min(from*p.leastGrowth(), math.MaxFloat64)
			next := held + (p.leastPremium()*(1+law.Slack) - p.Claims.Max())
			if next < -law.Slack*held {
				return true
			}
			if next = max(next, 0); next < lowest[to] {
				lowest[to], changed = next, true
			}
		}
	}
	return false
}

// wearsDown reports whether periods that can lose, and need earn no interest, can follow each other for good. No height is then safe.
func (r *Regimes) wearsDown(class ClosedClass) bool {
	bad := func(i int) bool { return r.States[i].CanLose() && r.States[i].leastGrowth() <= 1 }
	left := slices.DeleteFunc(slices.Clone(class.States), func(i int) bool { return !bad(i) })
	for before := -1; len(left) != before; {
		others := slices.Clone(left)
		before, left = len(left), slices.DeleteFunc(left, func(i int) bool {
			return !slices.ContainsFunc(others, func(j int) bool { return r.P[i][j] > 0 })
		})
	}
	return len(left) > 0
}
