package scale

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/method"
	"github.com/goruin/ruin/internal/numeric/laplace"
	"github.com/goruin/ruin/internal/risk/levy"
)

// A transform is that of the ladder measure, for claims of any law:
//
//	∫ e^{sx} ν(dx) = 1/(drift − σ²s/2 − Ĝ(s)),  where  drift = c + σ²Φ/2
//
// and Ĝ is the transform of G(y) = λ E[e^{−Φ(X−y)}; X > y], the rate of ladder heights of the size y.
type transform struct {
	*Function
	heights
	drift  float64
	escape float64 // the denominator at s = 0
}

func newTransform(f *Function) transform {
	t := transform{Function: f, heights: newHeights(f.Process, f.root), drift: f.Premium + f.Diffusion*f.root}
	if f.root > 0 {
		t.escape = f.discount / f.root
	} else {
		t.escape = max(f.Premium-f.Rate*f.Claims.Mean(), 0)
	}
	return t
}

// heights is G for some of the claims.
type heights struct {
	source     levy.Process
	pole, base float64 // −Φ, and the claims' part of κ there
}

func newHeights(p levy.Process, root float64) heights {
	return heights{p, -root, p.JumpsAt(-root)}
}

// on returns Ĝ on a grid.
func (h heights) on(g laplace.Grid) []complex128 {
	values := h.source.Jumps(g)
	for k, jumps := range values {
		values[k] = (jumps - complex(h.base, 0)) / (g.Point(k) - complex(h.pole, 0))
	}
	return values
}

// denominator returns the reciprocal of the transform at a real s other than −Φ. It is 0 outside the domain.
func (t transform) denominator(s float64) float64 {
	return max(t.drift-t.Diffusion*s-(t.JumpsAt(s)-t.base)/(s+t.root), 0)
}

// noise returns the relative error of the transform, for depths up to top. Premiums and claims cancel in its denominator.
func (t transform) noise(top float64) float64 {
	return 4 * method.Epsilon * min(t.drift/t.escape, 1+top/t.finest())
}

// density inverts the transform. Package laplace finds tails, and the density is the tail of a signed measure of total 0.
func (t transform) density() func(context.Context, float64) amount {
	const headroom = 0x1p30 // keeps the density below 1, as a tail must be
	usual := t.Rate / t.drift / t.drift
	first, unit, jumps := usual*t.Claims.Survival(0)+t.base/t.drift/t.drift, headroom*usual, newJumps(t.Function)
	if t.Diffusion > 0 {
		first, unit = 1/t.Diffusion, headroom/t.Diffusion
	}
	spectrum := func(g laplace.Grid, logScale float64) []complex128 {
		values, known, scale := t.on(g), jumps.on(g), math.Exp(-logScale)/unit
		for k, heights := range values {
			s := g.Point(k)
			whole := 1 / (complex(t.drift, 0) - laplace.Scale(t.Diffusion, s) - heights)
			if t.Diffusion == 0 { // less the atom and the jumps
				whole = laplace.Scale(t.atom, heights*whole-laplace.Scale(t.atom, known[k]))
			}
			values[k] = laplace.Scale(scale, s*whole)
		}
		return values
	}
	inverse := laplace.New(laplace.Law{Unit: t.Unit(), Max: math.Inf(1), Jumps: t.Claims.HasAtoms(true), UpTo: func(_, top float64) laplace.Measure {
		level, noise := usual, t.noise(top)
		if t.Diffusion > 0 {
			level = min(first, usual+1/(t.drift*top))
		}
		return laplace.Measure{
			LogMGF:   func(s float64) float64 { return math.Log(level/unit) + t.logGrowth(s) },
			Known:    func(float64) laplace.Tails { return laplace.Tails{Below: 1} }, // so that only the density sets the accuracy
			Spectrum: spectrum, Noise: noise,
			TiltNoise: func(tilt float64) float64 { return noise * t.root / math.Abs(tilt+t.root) },
		}
	}})
	negligible := method.Epsilon * t.finest()
	return func(ctx context.Context, depth float64) amount {
		if depth <= negligible {
			return amount{first, 4 * method.Epsilon * max(first, usual)}
		}
		const steps, costly = 2048, 64 // to the depth, and the share of what is acceptable that will do near a kink
		r := inverse.Read(ctx, depth, t.request.WithError(t.tolerance, t.request.Accept()/costly).WithStep(depth/steps))
		return amount{unit*r.Above + t.atom*t.atom*jumps.at(depth), unit * r.Error}
	}
}

// logGrowth returns the logarithm of the most that a tilt multiplies the ladder measure by.
func (t transform) logGrowth(tilt float64) float64 {
	switch {
	case tilt <= 0:
		return 0
	case t.escape == 0:
		return math.Inf(1)
	}
	return math.Log(t.escape / t.denominator(tilt))
}

// damped returns a function that gives proven bounds on e^{−Φx} W(x), which is a distribution function up to a factor.
func (t transform) damped() func(ctx context.Context, x float64) (lower, upper float64) {
	least := t.escape // of the denominator from −Φ down, since it falls with s
	if t.root > 0 {
		least = t.denominator(-t.root / 2)
	}
	measure := laplace.Measure{
		Centre: math.Inf(1), Mass: 1, Noise: 1e-9, // which is generous, and still far too little to widen a bound
		LogMGF: func(s float64) float64 {
			if s >= 0 {
				return 0
			}
			return math.Log(least / t.denominator(s-t.root))
		},
		Spectrum: func(g laplace.Grid, logScale float64) []complex128 {
			g.First -= complex(t.root, 0)
			values, scale := t.on(g), complex(least*math.Exp(-logScale), 0)
			for k, heights := range values {
				values[k] = scale / (complex(t.drift, 0) - laplace.Scale(t.Diffusion, g.Point(k)) - heights)
			}
			return values
		},
	}
	inverse := laplace.New(laplace.Law{Unit: t.Unit(), Max: math.Inf(1), UpTo: func(_, _ float64) laplace.Measure { return measure }})
	return func(ctx context.Context, x float64) (lower, upper float64) {
		switch {
		case x == 0:
			return t.atom, t.atom
		case least == 0:
			return t.atom, math.Inf(1)
		}
		const steps = 512                     // to x
		at := max(x, 1e-100*t.Unit(), 1e-280) // the least that a series can be read at, where the function is no lower
		r := inverse.Bound(ctx, at, t.request.WithBounds(1).WithStep(at/steps))
		if at > x {
			return t.atom, (r.Below + r.Error) / least
		}
		return max((r.Below-r.Error)/least, t.atom), (r.Below + r.Error) / least
	}
}

// jumps is the part of G that comes from the claims' atoms. Without a diffusion the density jumps by that over c²,
// and a series would be slow to follow it.
type jumps struct {
	heights
	atoms []law.Atom
	below []float64 // G just below each atom
}

func newJumps(f *Function) jumps {
	const slight = 1e-12 // a chance that leaves a jump lost in rounding
	atoms := slices.DeleteFunc(f.Claims.PointMasses(), func(a law.Atom) bool { return a.Value == 0 || a.Prob < slight })
	if len(atoms) == 0 || f.Diffusion > 0 {
		return jumps{}
	}
	var p levy.Process
	for _, atom := range atoms {
		p.Rate += f.Rate * atom.Prob
	}
	p.Claims = law.New(atoms, nil)
	j := jumps{newHeights(p, f.root), p.Claims.Atoms, make([]float64, len(p.Claims.Atoms))}
	for i, atom := range slices.Backward(j.atoms) {
		j.below[i] = p.Rate*atom.Prob + j.from(i+1, atom.Value)
	}
	return j
}

// from returns what the atoms from the i-th on add to G at a lesser size.
func (j jumps) from(i int, size float64) float64 {
	if i == len(j.atoms) {
		return 0
	}
	return j.below[i] * math.Exp(j.pole*(j.atoms[i].Value-size))
}

func (j jumps) at(size float64) float64 {
	return j.from(sort.Search(len(j.atoms), func(i int) bool { return j.atoms[i].Value > size*(1+law.Slack) }), size)
}

func (j jumps) on(g laplace.Grid) []complex128 {
	if j.atoms == nil {
		return make([]complex128, g.Count)
	}
	return j.heights.on(g)
}
