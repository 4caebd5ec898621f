package tower

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/goruin/ruin/internal/aggregate/lattice"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/reinsurance"
)

// A layer is a cover with the law of what it takes of a claim that ends within it.
type layer struct {
	reinsurance.Cover
	take *law.Law
	// length is as far as a take reaches, but for a negligible chance. detail is the shortest piece of the annual cost.
	length, detail float64
	// grain is a step of which the limit, the knots of the annual cost and the take's atoms are multiples, or else the length.
	grain  float64
	exact  bool // the take has only multiples of the grain
	smooth bool // it has no atoms and no narrow bands

	mu   sync.Mutex
	fine [2]*sums // on fineStep and on twice that
	best [][]float64
}

// maxCells is the most steps to the length of a take, on the lattice that serves the transform and the moments.
const maxCells = 1 << 13

func newLayer(c reinsurance.Cover, take *law.Law) *layer {
	const never = 1e-30
	l := &layer{Cover: c, take: take, length: c.Limit, detail: math.Inf(1), smooth: !take.HasAtoms(false) && lattice.ShapeOf(take).Sharp == 0}
	if !take.HasCompound() && take.Max() > 0 && take.Survival(c.Limit/4) < never {
		l.length = min(take.Above(never), c.Limit)
	}
	marks := take.Landmarks()
	for i, k := range c.AnnualCost {
		if l.detail = min(l.detail, c.AnnualCost.End(i)-k.From); k.From <= maxHits*l.length {
			marks = append(marks, k.From)
		}
	}
	if l.length == c.Limit {
		marks = append(marks, c.Limit)
	}
	// A take ends just short of the limit, where the claims that count as above begin.
	marks = slices.DeleteFunc(marks, func(mark float64) bool { return mark < c.Limit && mark > c.Limit*(1-1e-9) })
	l.grain = law.JoinSpans(law.CommonSpan(marks...), cmp.Or(take.Span(), math.Inf(1)))
	if l.exact = take.Span() > 0 && l.grain >= l.length/maxCells && l.grain < math.Inf(1); !(l.grain >= l.length/maxCells && l.grain <= l.length) && !l.exact {
		l.grain = l.length
	}
	return l
}

// mostSpread returns how many steps of a grid one step of the takes may cost, for the grid to resolve the layer all the same.
func (l *layer) mostSpread() float64 {
	if l.smooth {
		return 64
	}
	return 2
}

// isLinear reports whether so many claims above the layer take it past its annual terms.
func (l *layer) isLinear(above int) bool {
	return !numeric.Exceeds(l.AnnualCost.Last().From, float64(above)*l.Limit)
}

// costSpan returns a step of which the annual cost is always a multiple, or 0.
func (l *layer) costSpan() float64 {
	if !l.exact {
		return 0
	}
	var steps []float64
	for _, k := range l.AnnualCost {
		steps = append(steps, k.Slope*l.grain)
	}
	return law.CommonSpan(steps...)
}

// stepBelow returns the longest step that is no longer than the one wanted, and is the grain times a power of 2.
func (l *layer) stepBelow(wanted float64) float64 {
	return math.Ldexp(l.grain, math.Ilogb(min(wanted, l.length)/l.grain*(1+law.Slack)))
}

// wantedStep is short beside the limit, a usual take and the annual terms.
func (l *layer) wantedStep() float64 {
	const toLength, toMean, toDetail = 96, 24, 8
	if l.take.Max() == 0 {
		return l.length
	}
	return min(l.length/toLength, l.take.RoughSize()/toMean, l.detail/toDetail)
}

func (l *layer) fineStep() float64 {
	if l.exact {
		return l.grain
	}
	return l.stepBelow(max(l.wantedStep(), 2*l.length/maxCells))
}

// check declines a layer that no one lattice can span.
func (l *layer) check() error {
	const coarsest = 8 // times the step wanted
	if !l.exact && l.fineStep() > coarsest*l.wantedStep() {
		return fault.Unsupportedf("a Net can only be simulated if a layer with annual terms is over about 1,000 times as wide as its usual claim, or as one of those terms")
	}
	return nil
}

// sums holds the law of the total of 0, 1, 2, … takes on one lattice, as far as they have been needed.
type sums struct {
	step   float64
	filter *conv.Filter
	taps   int
	masses [][]float64
}

func newSums(take law.Lattice, step float64, direct bool) *sums {
	masses := take.Trimmed()
	return &sums{step, conv.NewFilter(masses, conv.Options{Direct: direct, Workers: 1}), len(masses), [][]float64{{1}}}
}

// points returns how many points of a lattice hold a take.
func (l *layer) points(step float64) int { return int(law.Ceil(l.length/step)) + 1 }

// of returns the masses of the total of so many takes. If the context ends they are meaningless, and are not kept.
func (s *sums) of(ctx context.Context, takes int) []float64 {
	const faint = 1e-40 // masses at the end that are dropped, since a take that is far shorter than its limit leaves many
	for len(s.masses) <= takes {
		last := s.masses[len(s.masses)-1]
		next := make([]float64, len(last)+s.taps-1)
		if _, err := s.filter.Apply(ctx, next, last, 0); err != nil {
			return last
		}
		for len(next) > 1 && next[len(next)-1] < faint {
			next = next[:len(next)-1]
		}
		s.masses = append(s.masses, next)
	}
	return s.masses[takes]
}

// fineSum returns the masses of the total of so many takes on the fine step. Unless that is exact, they are extrapolated
// from it and twice it, so that the mean of a smooth function has an error of the fourth order.
func (l *layer) fineSum(takes int) []float64 {
	const maxDirect = 1024 // taps. Direct sums keep the digits of both tails
	l.mu.Lock()
	defer l.mu.Unlock()
	ctx := context.Background()
	for i := 0; i < len(l.fine) && l.fine[i] == nil; i++ {
		step := math.Ldexp(l.fineStep(), i)
		take, _ := l.take.Discretize(ctx, step, l.points(step), law.Split) // which fails only with its context
		l.fine[i] = newSums(take, step, len(take.Mass) <= maxDirect)
	}
	if l.exact {
		return l.fine[0].of(ctx, takes)
	}
	for n := len(l.best); n <= takes; n++ {
		fine, coarse := l.fine[0].of(ctx, n), l.fine[1].of(ctx, n)
		best := make([]float64, max(len(fine), 2*len(coarse)-1))
		vec.AddScaled(best[:len(fine)], 4.0/3, fine)
		for k, mass := range coarse {
			best[2*k] -= mass / 3
		}
		l.best = append(l.best, best)
	}
	return l.best[takes]
}

// eachPiece cuts the points of a lattice of takes into runs over which the annual cost is linear, given the claims above the layer.
// It calls visit with each run, the cost at its first point, and the rise from one point to the next.
func (l *layer) eachPiece(above int, step float64, points int, visit func(from, to int, cost, rise float64)) {
	start, from := float64(above)*l.Limit, 0
	for i, k := range l.AnnualCost {
		to := int(min(max(law.Ceil((l.AnnualCost.End(i)-start)/step), 0), float64(points)))
		if from < to {
			visit(from, to, k.Value+k.Slope*max(start+float64(from)*step-k.From, 0), k.Slope*step)
			from = to
		}
	}
}

// atomsAmong returns the masses of a total of takes at which the annual cost has an atom: all that lies where the cost is flat,
// and elsewhere only the given atoms. At a knot, half of what has a density lies on each side.
func (l *layer) atomsAmong(masses, atoms []float64, above int, step float64) []float64 {
	out := make([]float64, len(masses))
	copy(out, atoms)
	start := float64(above) * l.Limit
	for k, mass := range masses {
		for _, side := range []float64{-0.5, 0.5} {
			if at := start + (float64(k)+side)*step; l.AnnualCost.Piece(max(at, start+step/4)).Slope == 0 {
				share := mass
				if k < len(atoms) {
					share -= atoms[k]
				}
				out[k] += share / 2
			}
		}
	}
	return out
}
