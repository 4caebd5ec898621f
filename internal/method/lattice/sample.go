package lattice

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

// This file deals with claims that are a sample, or a total of a few draws from one. Each observation is then a step in
// the probability of ruin, and near a capital of 0 no lattice resolves them. Those steps are nearly all due to the first claim.

// isSampled reports whether claims like a sample meet a constant premium, with no interest to move their steps.
func isSampled(p *risk.Periodic) bool {
	return !p.HasInterest() && p.Premium.Min() == p.Premium.Max() && p.Claims.Law != nil && likeSample(p.Claims.Law)
}

// likeSample reports whether a law, or a claim within it, has too many atoms for a lattice to be aligned with them.
func likeSample(l *law.Law) bool {
	const many = 64
	return len(l.Atoms) > many || slices.ContainsFunc(l.Parts, func(p law.Part) bool {
		t, ok := p.Total()
		return ok && slices.ContainsFunc(t.Terms(), func(term law.Term) bool { return likeSample(term.Size) })
	})
}

// firstClaimRuin returns, for the lowest capitals, the chance that a period's claims exceed the capital and 1, 2, … premiums.
// A period without a claim only adds the premium, so a run of them repeats the steps at lower capitals.
func (p *Problem) firstClaimRuin(ctx context.Context) [][]refine.Reading {
	const (
		faint       = 1e-4 // the chance of a run whose steps are lost among those of two claims
		maxRuns     = 64
		maxCapitals = 4096
		detail      = 512 // steps to the scale, which few affordable lattices have
		near        = 8   // scales, past which the steps of a total are too few to be worth reading it for
	)
	request := accuracy.To(p.Accuracy.Aim() / 10).WithStep(p.Scale / detail)
	if p.Accuracy.IsQuick() {
		request = request.Accepting(1)
	}
	total := p.Claims.Law.Within(ctx, request)
	runs := max(min(math.Ceil(math.Log(faint)/math.Log(min(total.CDF(0), 1-faint))), p.MaxHorizon(), maxRuns), 1)
	low := len(p.Capitals)
	if total.HasCompound() {
		low, _ = slices.BinarySearch(p.Capitals, near*p.Scale)
	}
	ruin := make([][]refine.Reading, min(low, maxCapitals))
	for i := range ruin {
		if ctx.Err() != nil { // the first lattice then reports it
			return nil
		}
		claims := total
		for k := range int(runs) {
			funds := p.Capitals[i] + float64(k+1)*p.Premium.Min()
			value := claims.Survival(funds)
			off, _ := claims.Errors(funds)
			first := value
			if k > 0 {
				first = ruin[i][0].Value
			}
			// No lattice would lessen this error, so a reading that has too much of it is made again in full detail.
			if allowed := p.Accuracy.Accept() / 2; off > allowed*first && !p.Accuracy.IsQuick() {
				sharp := p.Claims.Law.Within(ctx, accuracy.To(allowed).WithNegligible(0, allowed*first/runs))
				value = sharp.Survival(funds)
				off, _ = sharp.Errors(funds)
			}
			ruin[i] = append(ruin[i], refine.Reading{Value: value, Residual: off + 100*quadratureError*value})
			if k == 0 { // the runs add up to an answer of no less than this
				claims = claims.Within(ctx, request.WithNegligible(0, request.Aim()*value/runs))
			}
		}
	}
	return ruin
}
