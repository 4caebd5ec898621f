package scale

import (
	"context"
	"math"
	"sort"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/lobatto"
)

// A resolvent is the discounted time that the surplus spends at each level y before ruin, from the capital u:
//
//	r(y) = e^{−Φy} W(u) − W(u − y) = ∫ e^{−Φ(y−z)} ν(u − dz),  over the lows z from 0 to min(y, u).
//
// Up to u it is held as polynomials, and from there on it is exponential.
type resolvent struct {
	*Function
	capital float64
	panels  []panel
	last    amount // at the end of the panels so far
}

type panel struct {
	from, to       float64
	values, errors [lobatto.Order]float64
}

func (f *Function) newResolvent(ctx context.Context, capital float64) (*resolvent, error) {
	const maxDecay = 1e4 // of e^{−Φu}, in panels
	if f.root*capital > maxDecay {
		return nil, fault.TooLargef("the capital is past the limit of %g for this discount and premium; use less capital, or a lower discount", maxDecay/f.root)
	}
	const widest = 1e12 // since a depth is known only to the rounding of the capital
	if err := f.checkSpan("the capital", capital, widest); err != nil {
		return nil, err
	}
	r, marks := &resolvent{Function: f, capital: capital}, f.marks(capital)
	for i := len(marks) - 1; i > 0; i-- {
		r.extend(ctx, capital-marks[i], capital-marks[i-1])
	}
	r.last.err += r.last.value * method.Epsilon * capital / f.finest()
	r.last.value += f.atom
	return r, nil
}

// advance takes the resolvent from one level to a higher one that is near enough for a Gauss rule.
func (r *resolvent) advance(ctx context.Context, start amount, from, to float64) amount {
	var noise, reads float64
	added := numeric.Gauss(func(low float64) float64 {
		a := r.density(ctx, r.capital-low)
		noise, reads = noise+a.err, reads+1
		return a.value * math.Exp(-r.root*(to-low))
	}, from, to)
	return start.times(math.Exp(-r.root * (to - from))).plus(amount{added, noise / reads * (to - from)})
}

// extend adds panels over a range. It halves any whose polynomial misses the value halfway between its two middle points.
func (r *resolvent) extend(ctx context.Context, from, to float64) {
	const maxPanels, narrowest, middle = 1 << 15, 1e-12, lobatto.Order / 2
	if from >= to {
		return
	}
	p, points, a := panel{from: from, to: to}, lobatto.Points(from, to), r.last
	for i, y := range points {
		if i > 0 {
			a = r.advance(ctx, a, points[i-1], y)
		}
		p.values[i], p.errors[i] = a.value, a.err
	}
	halfway := (points[middle] + points[middle+1]) / 2
	probe := r.advance(ctx, amount{p.values[middle], p.errors[middle]}, points[middle], halfway)
	size := max(probe.value, method.Underflow/method.Epsilon)
	off := math.Abs(lobatto.Interpolate(&p.values, from, to, halfway) - probe.value)
	tolerance := max(r.tolerance, lobatto.Order*method.Epsilon*r.capital/(to-from)) // for the rounding of the points
	rough := off > tolerance*size+probe.err || r.root*(to-from) > lobatto.Order
	if rough && to-from > narrowest*r.capital && len(r.panels) < maxPanels && ctx.Err() == nil {
		r.extend(ctx, from, points[middle])
		r.extend(ctx, points[middle], to)
		return
	}
	for i, value := range p.values {
		p.errors[i] += value * min(off/size, 1)
	}
	r.panels, r.last = append(r.panels, p), a
}

func (r *resolvent) panelAt(level float64) *panel {
	return &r.panels[sort.Search(len(r.panels)-1, func(i int) bool { return r.panels[i].to > level })]
}

func (r *resolvent) value(level float64) float64 {
	if level >= r.capital {
		return r.last.value * math.Exp(-r.root*(level-r.capital))
	}
	p := r.panelAt(level)
	return lobatto.Interpolate(&p.values, p.from, p.to, level)
}

func (r *resolvent) err(level float64) float64 {
	if level >= r.capital {
		return r.last.err * math.Exp(-r.root*(level-r.capital))
	}
	p := r.panelAt(level)
	return math.Abs(lobatto.Interpolate(&p.errors, p.from, p.to, level))
}

// creeping returns the discounted chance that a diffusion takes the surplus to 0 between claims.
func (r *resolvent) creeping(ctx context.Context) amount {
	if r.Diffusion == 0 {
		return amount{}
	}
	return r.density(ctx, r.capital).times(r.Diffusion)
}
