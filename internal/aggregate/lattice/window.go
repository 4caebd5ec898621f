package lattice

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/fft"
	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/law"
)

// A window is the range from the origin to top, with the curves that have been found on it. A level has 2^level points.
type window struct {
	*Total
	top float64
	// wrapped is at least the chance that the claims within the window add up to twice its top or more.
	wrapped float64
	noise   [maxLevel + 1]float64
	// sharp says to find the atoms on the lattice apart even if others lie between its points.
	sharp bool
	// A summand may leave out the chance negligible. What it has left out moves a chance by at most leftOut, and a mean by leftOutMean.
	negligible, leftOut, leftOutMean float64

	curves       [maxLevel + 1][law.Split + 1]*curve
	extrapolated [maxLevel + 1]*curve
	estimates    [maxLevel + 1]*estimate
}

type curveKey struct {
	level    int
	rounding law.Rounding
}

// The ratio of an FFT's size to the points that are read. The more room, the less damping, and so the less noise.
const usualRoom, exactRoom = 2, 4

// newWindow measures what would wrap round, with no damping and with every claim rounded up.
func (t *Total) newWindow(ctx context.Context, top float64, key windowKey) (*window, error) {
	const points = 1 << minLevel
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	w := &window{Total: t, top: top, sharp: key.sharp, negligible: key.negligible}
	g := newGrid(ctx, top/points, points, 2*usualRoom, 0)
	defer g.fft.Return()
	g.Rounding, g.Negligible = law.Up, w.negligible
	s := t.summand.Spectrum(g)
	if g.failure() != nil {
		return nil, g.err
	}
	// Whatever wraps round in this FFT changes its sign, and so can only add to the difference.
	w.wrapped = min(max(s.kept-floats.Sum(g.fft.Inverse(s.values)[:usualRoom*points]), 0)+t.rounding, 1)
	if g.Release(s); w.negligible > 0 {
		const margin = 2
		g.Negligible = 0
		whole := t.summand.Spectrum(g)
		if g.Release(whole); g.failure() != nil {
			return nil, g.err
		}
		w.leftOut = margin * math.Abs(1-s.Mass)
		if whole.Moment < math.Inf(1) {
			w.leftOutMean = margin * math.Abs(whole.Moment-s.Moment)
		}
	}
	for level := range w.noise {
		w.noise[level] = w.findNoise(level)
	}
	return w, nil
}

// newGrid returns a grid whose masses fall by e^−logDamping over the length of its FFT.
func newGrid(ctx context.Context, step float64, points, room int, logDamping float64) Grid {
	p := &pass{ctx: ctx, fft: fft.BorrowReal(room * points), size: room * points, damping: make([]float64, points)}
	p.ones, p.indices = slices.Repeat([]float64{1}, points), floats.Span(make([]float64, points), 0, float64(points-1))
	const run = 1 << minLevel // each run is the first one times a factor
	for k := range run {
		p.damping[k] = math.Exp(-logDamping * float64(k) / float64(p.size))
	}
	for k := run; k < points; k += run {
		vec.Weigh(p.damping[k:k+run], p.damping, nil, math.Exp(-logDamping*float64(k)/float64(p.size)))
	}
	return Grid{Step: step, Points: points, pass: p}
}

func (w *window) step(level int) float64 { return math.Ldexp(w.top, -level) }

// isExact reports whether a level holds every amount.
func (w *window) isExact(level int) bool { return w.step(level) <= w.span*(1+law.Slack) }

// isAligned reports whether a level holds every atom.
func (w *window) isAligned(level int) bool { return w.step(level) <= w.anchor*(1+law.Slack) }

// faintAtoms is the chance below which atoms are not worth finding apart. They are then spread, and count in the error.
const faintAtoms = 1e-10

func (w *window) room(level int) int {
	if w.isExact(level) {
		return exactRoom
	}
	return usualRoom
}

// logDamping balances what wraps round against the rounding error, which grows as the damping is undone.
func (w *window) logDamping(level int) float64 {
	room := float64(w.room(level))
	return math.Log(room*w.wrapped/w.rounding) / (1 + 1/room)
}

// findNoise returns the error of a level's distribution function at its top that no finer level would lessen.
func (w *window) findNoise(level int) float64 {
	logDamping := w.logDamping(level)
	return w.leftOut + w.wrapped*math.Exp(-logDamping) + w.rounding*math.Exp(logDamping/float64(w.room(level)))
}

// masses returns those of a level under a rounding, with their mean in steps.
func (w *window) masses(ctx context.Context, level int, r law.Rounding) (masses []float64, mean float64, unresolved bool, err error) {
	g := newGrid(ctx, w.step(level), 1<<level, w.room(level), w.logDamping(level))
	defer g.fft.Return()
	g.Rounding, g.Exact, g.Negligible = r, w.isExact(level), w.negligible
	s := w.summand.Spectrum(g)
	if g.failure() != nil {
		return nil, 0, false, g.err
	}
	masses = floats.DivTo(make([]float64, g.Points), g.fft.Inverse(s.values)[:g.Points], g.damping)
	g.Release(s)
	return masses, s.Moment / g.Step, g.unresolved, nil
}

// find makes those of some curves that the window does not have yet. The costliest should come first.
func (w *window) find(ctx context.Context, workers int, keys ...curveKey) error {
	if !slices.ContainsFunc(keys, func(key curveKey) bool { return w.curves[key.level][key.rounding] == nil }) {
		return nil
	}
	if err := ctx.Err(); err != nil { // a quadrature may go on asking, and each pass would set up its FFT
		return err
	}
	const fewestShared, mostShared = 2e5, maxPassCost / 8 // nanoseconds: less is not worth a goroutine, and more takes too much memory
	if cost := math.Ldexp(w.Cost, keys[0].level); cost < fewestShared || cost > mostShared {
		workers = 1
	}
	missing := slices.DeleteFunc(slices.Clone(keys), func(key curveKey) bool { return w.curves[key.level][key.rounding] != nil })
	return parallel.For(workers, len(missing), func(i int) (err error) {
		key := missing[i]
		w.curves[key.level][key.rounding], err = w.newCurve(ctx, key.level, key.rounding)
		return err
	})
}

// newCurve returns that of a level. Under Split its atoms are found apart. Under the other roundings all its masses are atoms.
func (w *window) newCurve(ctx context.Context, level int, r law.Rounding) (*curve, error) {
	masses, mean, unresolved, err := w.masses(ctx, level, r)
	atoms := masses
	if r == law.Split {
		if atoms = nil; err == nil && w.Atomic > faintAtoms && (w.sharp || w.isAligned(level)) {
			atoms, _, _, err = w.masses(ctx, level, law.OnlyAtoms)
		}
	}
	if err != nil {
		return nil, err
	}
	c := newCurve(masses, atoms, mean)
	c.unresolved = unresolved
	return c, nil
}

// extrapolate needs the curves under Split of a level and the one before it.
func (w *window) extrapolate(level int) *curve {
	if w.extrapolated[level] == nil {
		w.extrapolated[level] = w.curves[level][law.Split].extrapolate(w.curves[level-1][law.Split])
	}
	return w.extrapolated[level]
}

// estimate needs those of a level and the two before it.
func (w *window) estimate(level int) *estimate {
	if w.estimates[level] == nil {
		w.estimates[level] = newEstimate(w.extrapolate(level), w.extrapolate(level-1), w.curves[level][law.Split], w.Roundings)
	}
	return w.estimates[level]
}
