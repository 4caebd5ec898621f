package law

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/vec"
)

// maxPanjerWork limits points × claim sizes in one compound Poisson law, which is a few seconds of work.
const maxPanjerWork = 4e10

// panjer runs the recursion p_k = (rate/k) Σ j f_j p_{k−j}. Its values are held times 2^−exponent,
// starting from 1, since p_0 = e^−rate underflows for a large portfolio.
type panjer struct {
	kernel   []float64 // rate j f_j, from the largest j down to 1
	values   []float64
	exponent int
	live     int // values before this one have underflowed
}

func (p *panjer) extend() {
	k := len(p.values)
	reach := min(len(p.kernel), k-p.live)
	value := vec.Dot(p.kernel[len(p.kernel)-reach:], p.values[k-reach:]) / float64(k)
	p.values = append(p.values, value)
	if value > 0x1p800 {
		floats.Scale(0x1p-700, p.values[p.live:])
		p.exponent += 700
		for p.values[p.live] == 0 {
			p.live++
		}
	}
}

// extendUntil adds values until done says so.
func (p *panjer) extendUntil(ctx context.Context, done func() bool) error {
	for !done() {
		if len(p.values)%64 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		p.extend()
	}
	return nil
}

// compound returns the total of Poisson(rate) many draws from size, on as many points as size has.
func compound(ctx context.Context, rate float64, size Lattice) (Lattice, error) {
	points, sizes := len(size.Mass), size.Trimmed()
	if work := float64(points) * float64(len(sizes)); work > maxPanjerWork {
		return Lattice{}, fault.TooLargef("a compound Poisson law on %d points with %d claim sizes is past the limit of %g for their product; use a coarser step",
			points, len(sizes), maxPanjerWork)
	}
	// Claims beyond the last point are independent of the rest, and one of them puts the total in the tail.
	p := panjer{values: append(make([]float64, 0, points), 1)}
	for j := len(sizes) - 1; j > 0; j-- {
		p.kernel = append(p.kernel, rate*float64(j)*sizes[j])
	}
	smallRate, smallMean := rate*floats.Sum(sizes[1:]), floats.Sum(p.kernel)
	largeRate := rate * size.Tail
	if err := p.extendUntil(ctx, func() bool { return len(p.values) == points }); err != nil {
		return Lattice{}, err
	}
	if last := float64(points - 1); last < smallMean {
		out := Lattice{Mass: p.values}
		peak := floats.Max(out.Mass)
		floats.Scale(1/peak, out.Mass)
		floats.Scale(math.Exp(math.Log(peak)+float64(p.exponent)*math.Ln2-smallRate-largeRate), out.Mass)
		if out.Tail = 1 - floats.Sum(out.Mass); out.Tail > 0.01 {
			out.Excess = smallMean + rate*size.Excess + last*largeRate - floats.Sum(out.Survival()[:points-1])
			return out, nil
		}
	}
	out, err := p.finish(ctx, points, smallMean)
	if err != nil {
		return Lattice{}, err
	}
	noLarge, someLarge := math.Exp(-largeRate), -math.Expm1(-largeRate)
	floats.Scale(noLarge, out.Mass)
	out.Tail = someLarge + noLarge*out.Tail
	out.Excess = noLarge*out.Excess + smallMean*someLarge + rate*size.Excess + float64(points-1)*(largeRate-someLarge)
	return out, nil
}

// finish runs on until the rest is negligible, so that a small tail is a sum and not a difference.
func (p *panjer) finish(ctx context.Context, points int, mean float64) (Lattice, error) {
	// Past the mean each value is below mean/k times the largest of the window before it.
	window := max(len(p.kernel)/4, 64)
	for {
		end := len(p.values) + window
		if err := p.extendUntil(ctx, func() bool { return len(p.values) == end }); err != nil {
			return Lattice{}, err
		}
		recent := p.values[max(end-len(p.kernel), 0):]
		if len(recent) == 0 || float64(end) > mean && slices.Max(recent)*mean <= 1e-17*floats.Sum(p.values[points:]) {
			break
		}
		window = max(window, (end-points)/4)
	}
	floats.Scale(1/floats.Sum(p.values), p.values)
	out := Lattice{Mass: p.values[:points:points]}
	for k, mass := range p.values[points:] {
		out.add(float64(points+k), mass)
	}
	return out, nil
}
