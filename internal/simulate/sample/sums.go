package sample

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/aggregate"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
)

// This file draws the families that are sums of a random number of terms. A row goes on until its last lane is done,
// and the terms of lanes that are done count for nothing.

// maxCompoundRate limits the table of Poisson counts to some 600,000 entries.
const maxCompoundRate = 1e9

// poisson draws from a table that leaves out only masses too small for a uniform draw to reach.
func poisson(mean float64) (Sampler, error) {
	if mean > maxCompoundRate {
		return Sampler{}, fault.TooLargef("a Poisson count with a mean of %.3g is past the limit of %g; use a shorter period", mean, maxCompoundRate)
	}
	const negligible = 1e-20
	mode := math.Floor(mean)
	var counts, weights []float64
	for k, weight := mode, 1.0; weight > negligible; k, weight = k+1, weight*mean/(k+1) {
		counts, weights = append(counts, k), append(weights, weight)
	}
	for k, weight := mode-1, mode/mean; weight > negligible; k, weight = k-1, weight*k/mean {
		counts, weights = append(counts, k), append(weights, weight)
	}
	return finite(counts, weights), nil
}

// total adds the draws from the tables of a large total to those of the terms that are drawn claim by claim.
func (b builder) total(t law.Sum, tilt float64) (Sampler, error) {
	tables, terms, err := aggregate.Tabulate(b.ctx, t, tilt)
	if err != nil {
		return Sampler{}, err
	}
	var summands []Sampler
	for _, table := range tables {
		summands = append(summands, fromCells(table))
	}
	for _, term := range terms {
		next, err := b.compound(term, tilt)
		if err != nil {
			return Sampler{}, err
		}
		summands = append(summands, next)
	}
	sum := summands[0]
	for _, next := range summands[1:] {
		sum = sum.plus(next)
	}
	return sum, b.ctx.Err()
}

// compound tilts each claim, and the count by the logarithm of what that weighs a claim by.
func (b builder) compound(c law.Term, tilt float64) (Sampler, error) {
	logWeight := c.Size.LogMGF(tilt)
	rate, isPoisson := c.PoissonRate()
	var counts Sampler
	var err error
	if rate *= math.Exp(logWeight); isPoisson {
		counts, err = poisson(rate)
	} else {
		rate = c.Count.Mean()
		counts, err = b.law(c.Count, logWeight)
	}
	if err != nil {
		return Sampler{}, err
	}
	if c.Size.Constant() {
		return counts.affine(0, c.Size.Min(), 0, math.Inf(1)), nil
	}
	size, err := b.law(c.Size, tilt)
	terms := rate + 2.5*math.Sqrt(rate) + 1 // about the most in a row
	return Sampler{counts.Cost + 2 + terms*(size.Cost+0.5), func(s *Source) Fill {
		fill, sizes := counts.Start(s), size.Start(s)
		drawn, shares := lanes.Buffer(), lanes.Buffer()
		return func(dst []lanes.Row) {
			fill(dst)
			for r := range dst {
				wanted := dst[r]
				least, most := extremes(&wanted)
				dst[r] = lanes.Row{}
				for taken := 0; taken < most && !s.interrupt.Stopped(size.Cost*lanes.Depth*lanes.Width); taken += lanes.Depth {
					rows := min(most-taken, lanes.Depth)
					for k := 0; k < rows && (taken == 0 || taken+rows > least); k++ { // in between, every share stays 1
						shares[k] = wanted
						s.Affine(shares[k:k+1], -float64(taken+k), 1, 0, 1)
					}
					sizes(drawn[:rows])
					s.AddProducts(drawn[:rows], shares, &dst[r])
				}
			}
		}
	}}, err
}

func extremes(counts *lanes.Row) (least, most int) {
	least = math.MaxInt
	for _, count := range counts {
		least, most = min(least, int(count)), max(most, int(count))
	}
	return least, most
}

// phaseType follows the chain of phases. Under a tilt t it is another such chain: each phase is left at a rate
// lower by t, and each jump is weighted by h, the mean of e^{t × the time that then remains}.
func phaseType(p *family.PhaseType, tilt float64) Sampler {
	// The chain's value is the mean stay in a phase. Two more states stand for the exit and for the moment before the start.
	n, h := len(p.Start), remainingMGF(p, tilt)
	exit, start := n, n+1
	weigh := func(weights []float64, leaving float64) []float64 {
		row := make([]float64, n+2)
		for j, w := range weights {
			row[j] = max(w, 0) * h[j]
		}
		row[exit] = leaving
		return row
	}
	rows, meanStays := make([][]float64, n+2), make([]float64, n+2)
	for i := range n {
		rows[i], meanStays[i] = weigh(p.Rates.RawRowView(i), p.Exit[i]), 1/(-p.Rates.At(i, i)-tilt)
	}
	rows[exit], rows[start] = weigh(nil, 1), weigh(p.Start, 0)
	chain := Chain(meanStays, rows, start)
	const batch, longestOverMean = 4, 4 // jumps between looks for the exit; the longest draw in a row, in mean lengths
	jumpCost := chain.Cost + 1.5
	return Sampler{jumpCost * longestOverMean * law.Of(p, 1).DrawCost(), func(s *Source) Fill {
		phases, exponentials := chain.Start(s), exponential(1).Start(s)
		means, stays, zeros := make([]lanes.Row, batch), make([]lanes.Row, batch), new(lanes.Row)
		return func(dst []lanes.Row) {
			clear(dst)
			for r := range dst {
				phases.Rewind()
				for inside := true; inside && !s.interrupt.Stopped(jumpCost*batch*lanes.Width); inside = s.Above(&means[batch-1], zeros) != 0 {
					phases.Fill(means, nil)
					exponentials(stays)
					s.AddProducts(means, stays, &dst[r])
				}
			}
		}
	}}
}

// remainingMGF solves (−Rates − tI) h = Exit.
func remainingMGF(p *family.PhaseType, tilt float64) []float64 {
	if tilt == 0 {
		return slices.Repeat([]float64{1}, len(p.Start))
	}
	return p.Resolve(tilt, p.Exit)
}
