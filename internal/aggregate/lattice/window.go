package lattice

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/kernel/fft"
	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/law"
)

// A window is the range from the origin to top, with the curves that have been found on it. A level has 2^level points.
type window struct {
	*Total
	top float64
	// wrapped is at least the chance that the claims within the window add up to twice its top or more.
	wrapped float64

	curves       map[curveKey]*curve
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
func (t *Total) newWindow(ctx context.Context, top float64) (*window, error) {
	const points = 1 << minLevel
	w := &window{Total: t, top: top, curves: map[curveKey]*curve{}}
	g := newGrid(ctx, top/points, points, 2*usualRoom, 0)
	defer g.fft.Return()
	g.Rounding = law.Up
	s := t.summand.Spectrum(g)
	if g.failure() != nil {
		return nil, g.err
	}
	// Whatever wraps round in this FFT changes its sign, and so can only add to the difference.
	w.wrapped = min(max(real(s.Values[0])-floats.Sum(g.fft.Inverse(s.Values[1:])[:usualRoom*points]), 0)+t.rounding, 1)
	return w, nil
}

// newGrid returns a grid whose masses fall by e^−logDamping over the length of its FFT.
func newGrid(ctx context.Context, step float64, points, room int, logDamping float64) Grid {
	p := &pass{ctx: ctx, fft: fft.BorrowReal(room * points), size: room * points, damping: make([]float64, points)}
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

// noise returns the error of a level's distribution function at its top that no finer level would lessen.
func (w *window) noise(level int) float64 {
	logDamping := w.logDamping(level)
	return w.wrapped*math.Exp(-logDamping) + w.rounding*math.Exp(logDamping/float64(w.room(level)))
}

// masses returns those of a level under a rounding, with their mean in steps.
func (w *window) masses(ctx context.Context, level int, r law.Rounding) (masses []float64, mean float64, unresolved bool, err error) {
	g := newGrid(ctx, w.step(level), 1<<level, w.room(level), w.logDamping(level))
	defer g.fft.Return()
	g.Rounding, g.Exact = r, w.isExact(level)
	s := w.summand.Spectrum(g)
	if g.failure() != nil {
		return nil, 0, false, g.err
	}
	masses = floats.DivTo(make([]float64, g.Points), g.fft.Inverse(s.Values[1:])[:g.Points], g.damping)
	return masses, s.Moment / g.Step, g.unresolved, nil
}

// curve returns that of a level. Under Split its atoms are found apart. Under the other roundings all its masses are atoms.
func (w *window) curve(ctx context.Context, level int, r law.Rounding) (*curve, error) {
	key := curveKey{level, r}
	if c := w.curves[key]; c != nil {
		return c, nil
	}
	masses, mean, unresolved, err := w.masses(ctx, level, r)
	atoms := masses
	if r == law.Split {
		if atoms = nil; err == nil && w.Atomic > w.rounding {
			atoms, _, _, err = w.masses(ctx, level, law.OnlyAtoms)
		}
	}
	if err != nil {
		return nil, err
	}
	w.curves[key] = newCurve(masses, atoms, mean)
	w.curves[key].unresolved = unresolved
	return w.curves[key], nil
}

func (w *window) extrapolate(ctx context.Context, level int) (*curve, error) {
	if w.extrapolated[level] == nil {
		coarse, err := w.curve(ctx, level-1, law.Split)
		if err != nil {
			return nil, err
		}
		fine, err := w.curve(ctx, level, law.Split)
		if err != nil {
			return nil, err
		}
		w.extrapolated[level] = fine.extrapolate(coarse)
	}
	return w.extrapolated[level], nil
}

func (w *window) estimate(ctx context.Context, level int) (*estimate, error) {
	if w.estimates[level] == nil {
		coarse, err := w.extrapolate(ctx, level-1)
		if err != nil {
			return nil, err
		}
		fine, err := w.extrapolate(ctx, level)
		if err != nil {
			return nil, err
		}
		w.estimates[level] = newEstimate(fine, coarse, w.curves[curveKey{level, law.Split}], w.Roundings)
	}
	return w.estimates[level], nil
}
