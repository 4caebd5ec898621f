// Package lattice finds the distribution of a total by putting every claim on one lattice. It is the plain method,
// and is right for any composition, whatever its atoms.
//
// Sums, counts and layers never fall when a claim grows. So rounding every claim down, and then up, brackets the total by construction.
// For the value, each claim is split between its two neighbours so as to keep its mean, and two lattices are extrapolated by
// Richardson's rule. A third gives the error. Atoms that lie on the lattice are found apart, and stay sharp.
//
// Sums are products under an FFT, whose error is absolute. So a tail below about 1e-12 has no digits here.
package lattice

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

const (
	// A level has 2^level points. The least is that of the smallest FFT, and values start where two coarser levels exist.
	minLevel, firstLevel, maxLevel = 6, 9, 18
	// costlyLevel takes some milliseconds. From there on the request's Accept will do, and an exact lattice is not tried first.
	costlyLevel = 12
	// maxPassCost limits one level to about so many nanoseconds, and its memory in proportion.
	maxPassCost = 3e8
	// reach is the share of a window that is read. The rest is room for interpolation.
	reach = 0.94
)

// A Total reads the law of a summand. It keeps what it has found, and is safe for concurrent use.
// A reading does not depend on those made before it.
type Total struct {
	Shape
	summand Summand
	span    float64 // of which all values are multiples, or 0
	anchor  float64 // of which the atoms and kinks are multiples, or 0
	unit    float64 // every step is this times a power of 2
	finest  int     // level
	// rounding is the error of a distribution function without damping.
	rounding float64

	lock    parallel.Lock
	windows map[windowKey]*window
}

type windowKey struct {
	exponent   int // of the top
	sharp      bool
	negligible float64
}

// New prepares a summand whose values are all multiples of span, unless that is 0.
func New(s Summand, span float64) *Total {
	t := &Total{Shape: s.Shape(), summand: s, span: span, lock: parallel.NewLock(), windows: map[windowKey]*window{}}
	t.anchor, t.Landmarks = max(span, law.CommonSpan(t.Landmarks...)), nil
	if span > 0 && t.anchor < math.Inf(1) { // which is the longer if the origin does not lie on it
		t.span = t.anchor
	}
	if t.unit = t.anchor; t.unit == 0 || math.IsInf(t.unit, 1) {
		t.unit = commonest(s.Shape().Landmarks)
	}
	slices.Sort(t.Periods)
	t.unit, _ = math.Frexp(t.unit)
	t.finest = min(max(math.Ilogb(maxPassCost/t.Cost), firstLevel+1), maxLevel)
	// Measured against exact sums, this is several times the error. It also covers the outcomes that a tower leaves out.
	t.rounding = 0x1p-52 * (16 + 2*t.Roundings + math.Sqrt(t.Cost))
	return t
}

// commonest returns the positive amount that occurs most often, or 1. It is a unit that follows the unit of money.
func commonest(amounts []float64) float64 {
	counts, best := map[float64]int{}, 1.0
	for _, amount := range slices.Backward(amounts[max(len(amounts)-64, 0):]) {
		if amount > 0 {
			if counts[amount]++; len(counts) == 1 || counts[amount] > counts[best] {
				best = amount
			}
		}
	}
	return best
}

// A place is a point within a window.
type place struct {
	*window
	x       float64
	request accuracy.Request
}

// place returns x within the shortest window that holds it, and is no shorter than least. If that is 0, all detail is wanted.
func (t *Total) place(ctx context.Context, x, least float64, request accuracy.Request) (place, error) {
	const finest = 1e-9 // of x: a shorter window would be lost in its rounding
	shortest := finest * x
	if x-t.Origin <= law.Slack*x && least == 0 { // only an atom lies at the origin, and any window shows that
		shortest = x
	}
	_, exponent := math.Frexp(max((x-t.Origin)/reach, least, shortest, t.span*(1<<minLevel-1)) / t.unit)
	sharp := least == 0 && t.span == 0 && t.Atomic > faintAtoms && request.Accept() < 1 // a rough reading has no use for atoms
	key := windowKey{exponent, sharp, t.negligible(request)}
	if t.windows[key] == nil {
		w, err := t.newWindow(ctx, math.Ldexp(t.unit, exponent), key)
		if err != nil {
			return place{}, err
		}
		t.windows[key] = w
	}
	return place{t.windows[key], x, request}, nil
}

// negligible returns the chance that a summand may leave out for a request. It takes few values, so that requests share their windows.
func (t *Total) negligible(request accuracy.Request) float64 {
	if t.Prunes {
		for _, chance := range []float64{1e-5, 1e-8, 1e-10} {
			if chance <= request.LeastNegligible() {
				return chance
			}
		}
	}
	return 0
}

// cell returns the position of the point on a level, and the cell that holds it. An atom within rounding of the point counts as below it.
func (p place) cell(level int) (position float64, k int) {
	step := p.step(level)
	return (p.x - p.Origin) / step, int(max((p.x*(1+law.Slack)-p.Origin)/step, 0))
}

// read returns a curve's tails at the point, with only its noise as their error.
func (p place) read(c *curve, level int) laplace.Reading {
	position, k := p.cell(level)
	below, shortfall := c.at(position, k)
	step, noise := p.step(level), p.noise[level]
	below, shortfall = min(max(below, 0), 1), max(shortfall, 0)
	return laplace.Reading{Error: noise, Noise: noise, MeanError: p.meanNoise(level), Tails: laplace.Tails{
		Below: below, Above: 1 - below, Shortfall: step * shortfall,
		Excess: step * max(c.mean-(position-shortfall), 0), Limited: p.x - step*shortfall,
	}}
}

// meanNoise returns the error of the partial means that no finer level would lessen.
func (p place) meanNoise(level int) float64 { return p.noise[level]*(p.x-p.Origin) + p.leftOutMean }

// exactLevel returns the level that holds every amount, or one past the finest.
func (w *window) exactLevel() int {
	if w.span == 0 {
		return w.finest + 1
	}
	return min(max(math.Ilogb(w.top/w.span*1.5), minLevel), w.finest+1)
}

// Read returns the tails at an x that is no less than the origin, with estimated errors. It doubles the points until they meet
// the request or its Step, or are at their limit. Once the context has ended it doubles no more, and fails if it has nothing yet.
func (t *Total) Read(ctx context.Context, x float64, request accuracy.Request) (r laplace.Reading, err error) {
	if err := t.lock.Acquire(ctx); err != nil {
		return r, err
	}
	defer t.lock.Release()
	wanted := request.Step() / stepsToDetail(t.Roundings)
	p, err := t.place(ctx, x, wanted*(1<<(firstLevel-1)), request)
	if err != nil {
		return r, err
	}
	level, exact := firstLevel, p.exactLevel()
	if exact <= costlyLevel+1 {
		level = exact
	}
	for first := level; ; level++ {
		next, err := p.value(ctx, min(level, t.finest))
		if err != nil {
			if level == first {
				return r, err
			}
			return r, nil
		}
		share := request.Aim()
		if level >= costlyLevel {
			share = request.Accept()
		}
		// Near a kink the error only halves. A reading that names no tolerance and no step then stops at five digits, short of the costliest levels.
		if slow := 3*next.Error > r.Error; slow && request.Tolerance() == 0 && wanted == 0 && math.Ldexp(t.Cost, level) > maxPassCost/32 {
			share = max(share, 1e-5)
		}
		if r = next; request.WantsOnlyMeans() && r.MeanError <= share*min(r.Limited, r.Excess) {
			return r, nil
		}
		if r.Error <= max(request.Allows(r.Below, r.Above, share), 4*r.Noise) || p.step(level) <= wanted || level >= min(exact, t.finest) {
			return r, nil
		}
	}
}

// stepsToDetail returns the steps to a request's Step. Splitting spreads an amount over about √(roundings/6) steps, which stays within it.
func stepsToDetail(roundings float64) float64 { return max(1.5, math.Sqrt(roundings)/2) }

// ReadCost returns about the nanoseconds for each point of a walk up a lattice, on which every point is read.
func (t *Total) ReadCost() float64 {
	const levels = 3 // the coarser ones, and the shorter windows, cost twice as much as the finest
	return levels * stepsToDetail(t.Roundings) * t.Cost
}

func (p place) value(ctx context.Context, level int) (laplace.Reading, error) {
	if p.isExact(level) {
		return p.bracket(ctx, level)
	}
	if p.estimates[level] == nil {
		if err := p.find(ctx, p.request.Workers(), curveKey{level, law.Split}, curveKey{level - 1, law.Split}, curveKey{level - 2, law.Split}); err != nil {
			return laplace.Reading{}, err
		}
	}
	e := p.estimate(level)
	if e.unresolved {
		return p.bracket(ctx, level)
	}
	r, step := p.read(e.curve, level), p.step(level)
	_, k := p.cell(level)
	off, meanOff := e.errorsAt(k)
	if p.Sharp > p.Atomic || !p.isAligned(level) {
		off += p.Sharp * math.Abs(e.density(k)) * p.hiddenPeriod(step) / step / 2
		// Extrapolation overshoots at each atom between the points. The plain curve never falls, and keeps the mean.
		const staircase = 0.5
		if nearby := e.plain.variation(k, p.Roundings); p.Sharp > staircase || nearby < off {
			extrapolated := r
			r = p.read(e.plain, level)
			off, meanOff = min(off+math.Abs(r.Below-extrapolated.Below), nearby), meanOff+math.Abs(r.Shortfall-extrapolated.Shortfall)/step
		}
	}
	r.Error, r.MeanError = r.Error+off, r.MeanError+step*meanOff
	return r, nil
}

// hiddenPeriod returns the longest period of a ripple that rounding to a step smooths away, so that no comparison would show it.
func (t *Total) hiddenPeriod(step float64) float64 {
	const spreads = 2 // a normal law damps a wave that is this many deviations long to under a hundredth
	i, _ := slices.BinarySearch(t.Periods, spreads*step*math.Sqrt(1+t.Roundings/6))
	if i == 0 {
		return 0
	}
	return t.Periods[i-1]
}

// Bound is Read with errors that are proven. They are about the chance of lying within the request's Step of x.
func (t *Total) Bound(ctx context.Context, x float64, request accuracy.Request) (laplace.Reading, error) {
	const usual, most = 256, 512 // distances of a bound to a window, without a Step and with one
	if err := t.lock.Acquire(ctx); err != nil {
		return laplace.Reading{}, err
	}
	defer t.lock.Release()
	p, err := t.place(ctx, x, max(request.Step()*most/2, math.SmallestNonzeroFloat64), request)
	if err != nil {
		return laplace.Reading{}, err
	}
	distance := p.top / usual
	if request.Step() > 0 {
		distance = p.top / most
	}
	distance = max(request.Step(), math.Ldexp(distance, -request.Sharpness()))
	// Each rounding moves the total by half a step on average.
	_, level := math.Frexp(p.top * t.Roundings / (2 * distance) / math.Sqrt2)
	if exact := p.exactLevel(); exact <= max(level, costlyLevel+1) {
		level = exact
	}
	level = min(max(level, minLevel), t.finest)
	// Far in a tail a bracket that is eight times as wide may do.
	const coarser = 3
	if below, above := request.Negligible(); below+above > 0 && level-coarser >= minLevel && !p.isExact(level) {
		if r, err := p.bracket(ctx, level-coarser); err != nil || r.Error <= request.Allows(r.Below, r.Above, 0) {
			return r, err
		}
	}
	return p.bracket(ctx, level)
}

// bracket returns the middle between rounding down and rounding up.
func (p place) bracket(ctx context.Context, level int) (laplace.Reading, error) {
	sides := []curveKey{{level, law.Up}, {level, law.Down}}
	if p.isExact(level) {
		sides = sides[:1]
	}
	if err := p.find(ctx, p.request.Workers(), sides...); err != nil {
		return laplace.Reading{}, err
	}
	up, down := p.curves[level][law.Up], p.curves[level][law.Down]
	high := p.read(up, level)
	if p.isExact(level) {
		return high, nil
	}
	low := p.read(down, level)
	if detail := p.request.Step(); detail > 0 && p.step(level) > detail {
		// A caller with a finer lattice would take the steps of the bounds for those of the law. So each is joined by straight
		// lines through its outer corners.
		position, k := p.cell(level)
		share := min(max(position-float64(k), 0), 1)
		high.Below = max(high.Below-(1-share)*(up.atoms[k]-up.atomsUpTo(k-1)), 0)
		low.Below = min(low.Below+share*(down.atoms[k+1]-down.atoms[k]), 1)
		high.Above, low.Above = 1-high.Below, 1-low.Below
	}
	sum := low.Plus(high.Tails)
	high.Error += math.Abs(high.Above-low.Above) / 2
	// The error of the means is that of the excess, which is small where the tail is. A difference of any of them is a layer,
	// and is right to the sum of those errors at its two ends.
	high.MeanError += math.Abs(high.Limited-low.Limited) / 2
	if sum.Excess < math.Inf(1) {
		high.MeanError = p.meanNoise(level) + math.Abs(high.Excess-low.Excess)/2
	}
	high.Tails = laplace.Tails{Below: sum.Below / 2, Above: sum.Above / 2, Shortfall: sum.Shortfall / 2, Excess: sum.Excess / 2, Limited: sum.Limited / 2}
	return high, nil
}

// Atoms returns those up to x that a coarse lattice shows.
func (t *Total) Atoms(x float64) []law.Atom {
	if t.Atomic <= t.rounding {
		return nil
	}
	_ = t.lock.Acquire(context.Background()) // which fails only with its context
	defer t.lock.Release()
	p, _ := t.place(context.Background(), x, 0, accuracy.Request{}) // which fails only with its context
	level := min(firstLevel+1, p.exactLevel())
	masses, _, _, _ := p.masses(context.Background(), level, law.OnlyAtoms)
	var atoms []law.Atom
	for k, mass := range masses {
		const distinct = 1e3 // times the noise
		if mass > distinct*p.noise[level] {
			atoms = append(atoms, law.Atom{Value: t.Origin + float64(k)*p.step(level), Prob: mass})
		}
	}
	return atoms
}
