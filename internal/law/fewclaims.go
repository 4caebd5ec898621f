package law

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/conv"
)

const (
	// fewClaims is the greatest mean number of claims that counts as few. From there on a total is smooth.
	fewClaims = 32
	// A count is followed to its countTail, which must come within longestCount.
	countTail, longestCount = 1e-18, 256
)

// FewClaims is a total that can be summed on a lattice, claim by claim. A total of so few draws from a sample is as rough as
// the sample, and its Fourier series takes thousands of terms where this takes a dozen convolutions.
type FewClaims struct {
	terms []Term
	// finer is how many times as fine the lattice of the claims is. At √n/2, splitting n claims adds as much variance
	// as splitting their total on twice the step.
	finer float64
}

// FewClaims reports whether the law is a plain total of few claims.
func (l *Law) FewClaims() (FewClaims, bool) {
	t, ok := l.PlainSum()
	if !ok {
		return FewClaims{}, false
	}
	mean := 0.0
	for _, term := range t.Terms() {
		mean += term.Count.Mean()
		ok = ok && !term.Size.HasCompound() && !term.Count.HasCompound() && term.Count.Survival(longestCount-1) <= countTail
	}
	return FewClaims{t.Terms(), math.Ceil(math.Sqrt(mean) / 2)}, ok && mean <= fewClaims
}

// Cost returns the rough nanoseconds that Split takes.
func (f FewClaims) Cost(step float64, points int) float64 {
	cost := 0.0
	for _, term := range f.terms {
		taps := min(term.Size.Max()/step, float64(points))
		cost += term.Count.Above(countTail) * conv.Cost(int(f.finer)*points, int(f.finer*taps)+1, true)
	}
	return cost
}

// Split stands in for Discretize under that rounding. Its error too is of second order in the step.
func (f FewClaims) Split(ctx context.Context, step float64, points int) (Lattice, error) {
	total := Lattice{Mass: make([]float64, int(f.finer)*points+1)}
	total.Mass[0] = 1
	for _, term := range f.terms {
		claim, err := term.Size.Discretize(ctx, step/f.finer, len(total.Mass), Split)
		if err == nil {
			total, err = total.plusDraws(ctx, term.Count, claim)
		}
		if err != nil {
			return Lattice{}, err
		}
	}
	out := Lattice{Mass: make([]float64, points), Tail: total.Tail, Excess: total.Tail + total.Excess/f.finer}
	for k, mass := range total.Mass {
		out.deposit(float64(k)/f.finer, mass, Split)
	}
	return out, nil
}

// plusDraws returns the law of the sum with count many draws of a claim, on the same points. All its terms are positive.
func (l Lattice) plusDraws(ctx context.Context, count *Law, claim Lattice) (Lattice, error) {
	counts, err := count.Discretize(ctx, 1, longestCount, Nearest)
	if err != nil {
		return Lattice{}, err
	}
	// From each point, these are the chance that a claim goes past the last, and the mean of how far.
	passes, beyond := claim.Survival(), make([]float64, len(l.Mass))
	slices.Reverse(passes)
	beyond[0] = claim.Excess
	for j := 1; j < len(beyond); j++ {
		beyond[j] = beyond[j-1] + passes[j]
	}
	filter, mean := conv.NewFilter(claim.Trimmed(), conv.Options{Direct: true, Workers: 1}), beyond[len(beyond)-1]
	sum, spare := Lattice{Mass: make([]float64, len(l.Mass))}, make([]float64, len(l.Mass))
	for n, more := range counts.Survival() {
		floats.AddScaled(sum.Mass, counts.Mass[n], l.Mass)
		if sum.Tail, sum.Excess = sum.Tail+counts.Mass[n]*l.Tail, sum.Excess+counts.Mass[n]*l.Excess; more <= countTail {
			break
		}
		if _, err := filter.Apply(ctx, spare, l.Mass, 0); err != nil {
			return Lattice{}, err
		}
		l, spare = Lattice{spare, l.Tail + floats.Dot(l.Mass, passes), l.Excess + l.Tail*mean + floats.Dot(l.Mass, beyond)}, l.Mass
	}
	return sum, nil
}
