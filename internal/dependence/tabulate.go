package dependence

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
)

// maxKnots limits a margin. Only a law with thousands of steps reaches it.
const maxKnots = 1 << 15

// NewMargin tabulates a law, given a positive amount of its usual size, and amounts in ascending order at which it may have atoms.
// The knots are close enough for amounts to be right to the tolerance, as a share of their distance from the median plus the law's spread.
func NewMargin(ctx context.Context, l Law, typical float64, atoms []float64, tolerance float64) (*Margin, error) {
	b := &marginBuilder{ctx: ctx, law: l, tolerance: tolerance, least: l.Min(), typical: typical}
	if err := b.frame(atoms); err != nil {
		return nil, err
	}
	b.bisect(b.isCoarse)
	b.trim()
	b.median, b.spread = b.from(0, 0), (b.from(0, 1)-b.from(0, -1))/2
	b.bisect(b.isBent)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	b.trim()
	b.index()
	for i, k := range b.knots[1:] {
		if before := b.knots[i]; before.x == k.x && before.z < k.z {
			b.atoms = append(b.atoms, i)
		} else {
			b.blurred[int(k.z-lowestScore)] += (k.x - before.x) * min(before.noise, k.noise)
		}
	}
	b.beyond = l.StopLoss(b.most())
	b.checkReadings()
	return &b.Margin, ctx.Err()
}

// checkReadings finds how far the errors of the law's own readings have moved the amounts in each band.
// Those add up to a difference of two partial means, which the law knows far better than it does its distribution.
func (b *marginBuilder) checkReadings() {
	if slices.Max(b.blurred[:]) == 0 {
		return
	}
	off := func(z float64) (seen, unseen float64) {
		x := b.At(z)
		if _, unseen = b.law.Errors(x); math.IsInf(b.beyond, 1) {
			return 0, unseen
		}
		return b.stopLoss(x) - b.law.StopLoss(x), unseen
	}
	for band := range len(b.blurred) - 1 {
		from := lowestScore + float64(band)
		low, _ := off(from)
		_, unseen := off(from + 0.5)
		high, _ := off(from + 1)
		b.misread[band] = min(b.blurred[band], (math.Abs(low-high)+unseen)/normalMass(from, from+1))
		// The error of a reading allows for the worst jump anywhere near it, and so is several times the mean one.
		const worstToMean = 5
		b.blurred[band] /= worstToMean
	}
}

type marginBuilder struct {
	Margin
	ctx                            context.Context
	law                            Law
	tolerance                      float64
	least, typical, median, spread float64
}

func (b *marginBuilder) read(x float64) knot {
	k := knot{x: x}
	if above := b.law.Survival(x); above < 0.999 {
		k.z = clampScore(scoreAbove(above))
	} else {
		k.z = clampScore(-scoreAbove(b.law.CDF(x)))
	}
	if off, _ := b.law.Errors(x); off > 0 {
		k.noise = min(off/normalDensity(k.z), 1)
	}
	return k
}

// frame lays the first knots: the two sides of each atom, and amounts that grow until they pass the highest score.
func (b *marginBuilder) frame(atoms []float64) error {
	const (
		justBelow  = 1 - 1e-12 // past the library's allowance for rounding
		leastJump  = 1e-7      // in score; any density gives far less over so short a way
		noisyScore = 6         // a chance of 1e-9
		largest    = 1e150     // its square is still finite
	)
	b.knots = []knot{{x: b.least, z: lowestScore}, b.read(b.least)}
	add := func(k knot) {
		last := b.knots[len(b.knots)-1]
		k.z = max(k.z, last.z)
		b.knots = append(b.knots, k)
	}
	reached := lowestScore
	for step := b.typical / 2; b.ctx.Err() == nil && b.knots[len(b.knots)-1].z < highestScore; step *= 1.5 {
		x := min(b.least+step, b.law.Max())
		if x > largest {
			return fault.Unsupportedf("a line's tail is so heavy that it passes %g; limit it with dist.Capped", largest)
		}
		for ; len(atoms) > 0 && atoms[0] <= x && b.ctx.Err() == nil; atoms = atoms[1:] {
			if atoms[0]*justBelow <= b.most() {
				continue
			}
			if before, at := b.read(atoms[0]*justBelow), b.read(atoms[0]); at.z > before.z+leastJump {
				before.x = at.x
				add(before)
				add(at)
			}
		}
		if x > b.most() {
			add(b.read(x))
		}
		// The far tail of a total ends in rounding noise, and may never seem to fall any further.
		if last := &b.knots[len(b.knots)-1]; x == b.law.Max() || last.z > noisyScore && (last.z == reached && last.noise > 0 || last.noise*last.z > 1) {
			last.z = highestScore
		}
		reached = b.knots[len(b.knots)-1].z
	}
	return b.ctx.Err()
}

// bisect halves the stretches between knots, widest first, for as long as a test asks for it. The test may call middle for the knot that it would add.
func (b *marginBuilder) bisect(again func(low, high knot, middle func() knot) bool) {
	type stretch struct{ low, high knot }
	var open []stretch
	for i, k := range b.knots[1:] {
		open = append(open, stretch{b.knots[i], k})
	}
	for ; len(open) > 0; open = open[1:] {
		low, high := open[0].low, open[0].high
		if len(b.knots)%64 == 0 && b.ctx.Err() != nil {
			return
		}
		x := (low.x + high.x) / 2
		switch {
		case low.z == high.z || !(low.x < x && x < high.x):
			continue
		case len(b.knots) >= maxKnots:
			b.misplace((low.z+high.z)/2, (high.x-low.x)*(high.z-low.z)/4)
			continue
		}
		var k knot
		if again(low, high, func() knot {
			k = b.read(x)
			k.z = min(max(k.z, low.z), high.z)
			b.knots = append(b.knots, k)
			return k
		}) {
			open = append(open, stretch{low, k}, stretch{k, high})
		}
	}
	slices.SortFunc(b.knots, func(p, q knot) int {
		if p.x < q.x || p.x == q.x && p.z < q.z {
			return -1
		}
		return 1
	})
}

// isCoarse asks for knots so close in score that no bend can hide between them.
func (b *marginBuilder) isCoarse(low, high knot, middle func() knot) bool {
	const widest, narrowest = 0.125, 1e-10 // in score; and as a share of the amount, within which a jump is an atom
	if high.z-low.z <= widest || high.x-low.x <= narrowest*(high.x+b.typical) {
		return false
	}
	middle()
	return true
}

// isBent asks for knots until the middle one lies near the chord, in either amount or score.
func (b *marginBuilder) isBent(low, high knot, middle func() knot) bool {
	k := middle()
	offScore := math.Abs(k.z - (low.z+high.z)/2)
	area := offScore * (high.x - low.x)
	if area > b.allowance(k)*(high.z-low.z) && offScore > b.tolerance*slack(k.z) {
		return true
	}
	b.misplace(k.z, area/6) // a parabola has 2/3 of that area under its chord, and a quarter as much under the two halves
	return false
}

// allowance returns how far an amount may be from the law's.
func (b *marginBuilder) allowance(k knot) float64 {
	return b.tolerance * slack(k.z) * (b.spread + math.Abs(k.x-b.median))
}

// misplace records an area between the margin and its law.
func (b *marginBuilder) misplace(z, area float64) { b.misplaced[int(z-lowestScore)] += area }

// trim drops the knots that lie beyond the range of scores, and those within a gap.
func (b *marginBuilder) trim() {
	kept := b.knots[:0]
	for i, k := range b.knots {
		levelBefore := i == 0 || len(kept) == 0 || kept[len(kept)-1].z == k.z
		levelAfter := i == len(b.knots)-1 || b.knots[i+1].z == k.z
		if !levelBefore || !levelAfter {
			kept = append(kept, k)
		}
	}
	b.knots = kept
}

// index fills the cells.
func (b *marginBuilder) index() {
	b.cells = new([(highestScore - lowestScore) * cellsPerUnit]cell)
	first := 0
	for c := range b.cells {
		from, to := lowestScore+float64(c)/cellsPerUnit, lowestScore+float64(c+1)/cellsPerUnit
		for b.knots[first+1].z <= from {
			first++
		}
		start := b.knots[first].x
		if from > b.knots[first].z {
			start = b.from(first, from)
		}
		rise, off, straight := b.from(first, to)-start, 0.0, true
		for i := first + 1; b.knots[i].z < to; i++ {
			k := b.knots[i]
			off = max(off, math.Abs(start+rise*(k.z-from)*cellsPerUnit-k.x))
			straight = straight && off <= b.allowance(k)/2 && k.x != b.knots[i-1].x && k.x != b.knots[i+1].x
		}
		if b.cells[c] = (cell{float64(first), math.NaN()}); straight {
			b.cells[c] = cell{start, rise}
			b.misplace(from, off/2/cellsPerUnit)
		}
	}
}
