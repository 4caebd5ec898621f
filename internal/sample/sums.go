package sample

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/lanes"
	"github.com/goruin/ruin/internal/law"
)

// This file draws the families that are sums of a random number of terms.

// maxCompoundRate limits the table of Poisson counts to some 600,000 entries.
const maxCompoundRate = 1e9

// poisson draws from a table that leaves out only masses too small for a uniform draw to reach.
func poisson(mean float64) Recipe {
	const negligible = 1e-20
	mode := math.Floor(mean)
	var counts, weights []float64
	for k, weight := mode, 1.0; weight > negligible; k, weight = k+1, weight*mean/(k+1) {
		counts, weights = append(counts, k), append(weights, weight)
	}
	for k, weight := mode-1, mode/mean; weight > negligible; k, weight = k-1, weight*k/mean {
		counts, weights = append(counts, k), append(weights, weight)
	}
	return finite(counts, weights)
}

func (b builder) compound(c *law.Compound, tilt float64) (Recipe, error) {
	rate := c.Rate * math.Exp(c.Size.LogMGF(tilt))
	if rate > maxCompoundRate {
		return Recipe{}, fault.TooLargef("a compound Poisson law with %.3g terms to a draw is past the limit of %g; use a shorter period", rate, maxCompoundRate)
	}
	counts := poisson(rate)
	if c.Size.Constant() {
		return counts.affine(0, c.Size.Min(), 0, math.Inf(1)), nil
	}
	size, err := b.law(c.Size, tilt)
	return Recipe{counts.Cost + 20 + rate*(size.Cost+1), func(s *Source) Fill {
		fill, sizes := counts.Start(s), s.feed(size)
		return func(dst []lanes.Row) {
			fill(dst)
			for r := range dst {
				for lane, count := range &dst[r] {
					dst[r][lane] = sizes.sum(int(count), s.watch, size.Cost)
				}
			}
		}
	}}, err
}

// sum adds up the next count draws, each of the given cost. It adds batch by batch, which keeps rounding small.
func (f *feed) sum(count int, watch *Watch, cost float64) float64 {
	sum := 0.0
	for count > 0 {
		if f.used == len(f.batch) && watch.Stopped(cost*lanes.Width) {
			break
		}
		terms := f.take(count)
		sum, count = sum+total(terms), count-len(terms)
	}
	return sum
}

// phaseType follows the chain of phases. Under a tilt t it is another such chain: each phase is left at a rate
// lower by t, and each jump is weighted by h, the mean of e^{t × the time that then remains}.
func phaseType(p *law.PhaseType, tilt float64) Recipe {
	n := len(p.Start)
	h := remainingMGF(p, tilt)
	weigh := func(weights []float64, exit float64) alias {
		row := make([]float64, n, n+1)
		for j, w := range weights {
			row[j] = max(w, 0) * h[j]
		}
		return newAlias(append(row, exit))
	}
	first, jumps, stays := weigh(p.Start, 0), make([]alias, n), make([]float64, n)
	for i := range n {
		jumps[i], stays[i] = weigh(p.Rates.RawRowView(i), p.Exit[i]), 1/(-p.Rates.At(i, i)-tilt)
	}
	const jumpCost = 25
	return Recipe{jumpCost * law.Of(p, 1).DrawCost(), func(s *Source) Fill {
		uniforms, exponentials := s.feed(uniform()), s.feed(exponential(1))
		return func(dst []lanes.Row) {
			for r := range dst {
				for lane := range dst[r] {
					time := 0.0
					for phase := first.pick(uniforms.next()); int(phase) < n; phase = jumps[phase].pick(uniforms.next()) {
						if exponentials.used == lanes.Width && s.watch.Stopped(jumpCost*lanes.Width) {
							return
						}
						time += float64(exponentials.next() * stays[phase])
					}
					dst[r][lane] = time
				}
			}
		}
	}}
}

// remainingMGF solves (−Rates − tI) h = Exit.
func remainingMGF(p *law.PhaseType, tilt float64) []float64 {
	if tilt == 0 {
		return slices.Repeat([]float64{1}, len(p.Start))
	}
	return p.Resolve(tilt, p.Exit)
}
