package annual

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// A point is an s, with the logarithm of the transform there of what is kept of each kind of claim.
type point struct{ s, below, within, above complex128 }

// A term is one of the sum over j and n. Its weight leaves out E e^{s·g}, and is as large as it is at any of the points.
type term struct {
	within, above int
	weight        float64
}

// logFaint is the logarithm of the share of the sum below which a term is left out.
const logFaint = -40

// leastBorne stands for any E e^{s·g} below it, so that under the steepest tilts the sum errs high and no weight overflows.
const leastBorne = 1e-280

// A series is that sum, for points whose real parts are no higher than those of the first.
type series struct {
	*sums
	first                 point
	scales                []float64 // of the count's derivatives
	logScale              float64   // of the weights
	terms                 []term    // those that matter
	lastWithin, lastAbove int       // among them
	// withRest is set if a tilt gives weight to more claims than the terms hold. Those are past the annual terms, where g is linear,
	// so the terms then only correct the closed form for a g that is linear throughout.
	withRest bool

	// What follows belongs to the last s.
	s           complex128
	ofViews     [][]complex128 // by j
	rises       [][]complex128 // e^{s × rise}, by n and cell
	toLine      []complex128   // e^{s(line − g)} where the claims above the layer leave it, by n
	linear      []complex128   // E e^{s × last slope × Wⱼ}
	cosines     []float64
	sines       []float64
	derivatives []complex128
}

// logTransform returns log E e^{sX} at each point.
func (s *sums) logTransform(points []point) []complex128 {
	logs := make([]complex128, len(points))
	e := s.newSeries(points[0])
	if !e.weigh() {
		return slices.Repeat([]complex128{complex(math.Inf(1), 0)}, len(points))
	}
	for k, p := range points {
		logs[k] = e.logSum(p)
	}
	return logs
}

func (s *sums) newSeries(first point) *series {
	hits := s.mostWithin + s.mostAbove + 1
	return &series{
		sums: s, first: first, s: cmplx.NaN(), scales: make([]float64, hits), derivatives: make([]complex128, hits),
		ofViews: matrix(s.mostWithin+1, len(s.views)), rises: matrix(len(s.routes), s.cells()), linear: make([]complex128, s.mostWithin+2),
		toLine: make([]complex128, len(s.routes)), lastWithin: s.mostWithin, lastAbove: s.mostAbove,
	}
}

func matrix(rows, columns int) [][]complex128 {
	return slices.Collect(slices.Chunk(make([]complex128, rows*columns), columns))
}

// weigh chooses the terms by their sizes at the first point. It reports whether the transform is finite there.
func (e *series) weigh() bool {
	const faintRest, restRounding = 1e-14, 1e-11 // a share of the sum, and one of the closed form that is surely more than rounding
	p, tilt := e.first, real(e.first.s)
	if !(real(p.below)+real(p.above) < math.Inf(1)) {
		return false
	}
	b := e.argument(p.below)
	e.count.findScales(e.scales, b)
	e.count.derivatives(e.derivatives, b, e.scales)
	e.moveTo(complex(tilt, 0))
	mayHaveRest := tilt > 0 && imag(p.s) == 0
	logWhole := math.Inf(-1)
	if mayHaveRest {
		logWhole = real(e.logLinear(p))
	}
	if !(e.scales[0]+real(e.linear[e.mostWithin])+max(logWhole, 0) < math.Inf(1)) {
		return false
	}

	sizes, peak, linearShare := e.gather(logWhole)
	if math.IsInf(peak, 1) {
		return false
	}
	e.logScale = peak
	if rest := 1 - linearShare; mayHaveRest && rest > restRounding && logWhole+math.Log(rest) > peak+math.Log(faintRest) {
		e.withRest, e.logScale = true, max(peak, logWhole)
	}
	terms := e.terms[:0]
	e.lastWithin, e.lastAbove = 0, 0
	for i, t := range e.terms {
		if sizes[i] > e.logScale+logFaint || e.withRest {
			t.weight = math.Exp(t.weight - e.logScale)
			terms, e.lastWithin, e.lastAbove = append(terms, t), max(e.lastWithin, t.within), max(e.lastAbove, t.above)
		}
	}
	e.terms = terms
	return true
}

// gather lists the terms that may matter, with their weights still as logarithms. It returns the logarithms of their sizes and the
// greatest of those, and their share of the closed form for a linear g, whose logarithm is given unless it is −Inf.
func (e *series) gather(logWhole float64) (sizes []float64, peak, linearShare float64) {
	p, tilt, mayHaveRest := e.first, real(e.first.s), logWhole > math.Inf(-1)
	peak = math.Inf(-1)
	logWithin := math.Log(e.chanceWithin) + real(p.within)
	for above := range e.mostAbove + 1 {
		logAbove := logPower(e.chanceAbove, above) + float64(above)*real(p.above) - e.logFactorials[above] + tilt*e.Borne.At(float64(above)*e.Limit)
		// No term is more than its weight times e^{j × perTake}, or e^logMost times that with the line in the place of g.
		logMost, perTake := 0.0, max(tilt, 0)*e.Borne.Steepest()*e.Limit
		if above < len(e.routes) {
			logMost = max(math.Log(real(e.toLine[above])), 0)
		}
		for within := range e.mostWithin + 1 {
			logWeight := e.scales[within+above] + logAbove - e.logFactorials[within]
			if within > 0 {
				logWeight += float64(within) * logWithin
			}
			if most := logWeight + float64(within)*perTake; most < peak+logFaint && (!mayHaveRest || most+logMost < logWhole+logFaint) {
				continue
			}
			size := real(e.borne(within, above))
			if mayHaveRest {
				linearShare += real(e.derivatives[within+above]) * real(e.ifLinear(within, above)) * math.Exp(min(logWeight-logWhole, -math.Log(leastBorne)))
			}
			if !(size < math.Inf(1)) {
				return nil, math.Inf(1), 0
			}
			if logSize := logWeight + math.Log(max(size, leastBorne)); logSize > peak+logFaint {
				e.terms, sizes, peak = append(e.terms, term{within, above, logWeight}), append(sizes, logSize), max(peak, logSize)
			}
		}
	}
	return sizes, peak, linearShare
}

// logSum returns the logarithm of the transform at a point.
func (e *series) logSum(p point) complex128 {
	const least = 1e-300 // stands for a sum that is lost beside the first
	derivatives := e.derivatives[:e.lastWithin+e.lastAbove+1]
	e.count.derivatives(derivatives, e.argument(p.below), e.scales)
	if !e.withRest && !slices.ContainsFunc(derivatives, func(d complex128) bool { return d != 0 }) { // as at most frequencies of a large book
		return complex(e.logScale+math.Log(least), 0)
	}
	e.moveTo(p.s)
	ofWithin := powers(cmplx.Exp(p.within-complex(real(e.first.within), 0)), e.lastWithin)
	sum, above, ofAbove := 0i, -1, 0i
	for _, t := range e.terms {
		if t.above != above {
			above = t.above
			borne := laplace.Scale(e.Borne.At(float64(above)*e.Limit), p.s-complex(real(e.first.s), 0))
			if ofAbove = laplace.Exp(borne); above > 0 {
				ofAbove = laplace.Exp(borne + laplace.Scale(float64(above), p.above-complex(real(e.first.above), 0)))
			}
		}
		value := e.borne(t.within, above)
		if imag(p.s) == 0 {
			value = complex(max(real(value), leastBorne), 0)
		}
		if e.withRest {
			value -= e.ifLinear(t.within, above)
		}
		sum += laplace.Scale(t.weight, value) * derivatives[t.within+above] * ofWithin[t.within] * ofAbove
	}
	if e.withRest {
		sum += laplace.Exp(e.logLinear(p) - complex(e.logScale, 0))
	}
	if imag(p.s) == 0 || sum == 0 {
		sum = complex(max(real(sum), least), 0)
	}
	return complex(e.logScale, 0) + cmplx.Log(sum)
}

// powers returns z⁰ to zⁿ.
func powers(z complex128, n int) []complex128 {
	out := make([]complex128, n+1)
	out[0] = 1
	for i := range n {
		out[i+1] = out[i] * z
	}
	return out
}

// borne returns E e^{s(g(T) − g(above × limit))}, given the numbers of claims within the layer and above it.
func (e *series) borne(within, above int) complex128 {
	if above >= len(e.routes) {
		return e.linear[within]
	}
	sum, views, rises := 0i, e.ofViews[within], e.rises[above]
	for cell, r := range e.routes[above] {
		if value := views[r.view]; value != 0 {
			sum += rises[cell] * value
		}
	}
	return sum
}

// line returns the last piece of g, extended back to any total.
func (l *layer) line(total float64) float64 {
	last := l.Borne.Last()
	return last.Value + last.Slope*(total-last.From)
}

// ifLinear is borne with that line in the place of g(T).
func (e *series) ifLinear(within, above int) complex128 {
	if above >= len(e.routes) {
		return e.linear[within]
	}
	return e.linear[within] * e.toLine[above]
}

// logLinear returns the logarithm of the whole transform with that line in the place of g.
func (e *series) logLinear(p point) complex128 {
	above := p.above + laplace.Scale(e.Borne.Last().Slope*e.Limit, p.s)
	gain := e.argument(p.below).gain + laplace.Scale(e.chanceWithin, cmplx.Exp(p.within)*e.linear[1]) + laplace.Scale(e.chanceAbove, cmplx.Exp(above))
	if cmplx.IsNaN(gain) || cmplx.IsInf(gain) {
		return complex(math.Inf(1), 0)
	}
	// The first point of a generating function is the one that is tested for a pole.
	gains := []complex128{gain}
	if p != e.first {
		gains = []complex128{0, gain}
	}
	return laplace.Scale(e.line(0), p.s) + e.count.Generating(laplace.Gains(gains)).Logs()[len(gains)-1]
}

// moveTo finds the transforms of the cells at s.
func (e *series) moveTo(s complex128) {
	if s == e.s {
		return
	}
	e.s = s
	last := max(e.lastWithin, min(e.mostWithin, 1))
	for i, k := range e.Borne {
		if slices.IndexFunc(e.Borne, func(other law.Knot) bool { return other.Slope == k.Slope }) == i {
			e.findViews(k.Slope, last)
		}
	}
	for above, routes := range e.routes[:min(len(e.routes), e.lastAbove+1)] {
		taken := float64(above) * e.Limit
		e.toLine[above] = cmplx.Exp(laplace.Scale(e.line(taken)-e.Borne.At(taken), s))
		for cell, r := range routes {
			if e.rises[above][cell] = 1; cell > 0 && r.rise == routes[cell-1].rise {
				e.rises[above][cell] = e.rises[above][cell-1]
			} else if r.rise > 0 {
				e.rises[above][cell] = cmplx.Exp(laplace.Scale(r.rise, s))
			}
		}
	}
	// A sum that has reached the last cell stays there, and each further claim multiplies its transform by that of one take.
	one, final := e.ofOneTake(), e.routes[0][e.cells()-1].view
	e.linear[0], e.linear[1] = 1, one
	for j := 1; j <= last; j++ {
		e.linear[j] = e.linear[j-1] * one
		e.ofViews[j][final] += e.ofViews[j-1][final] * one
	}
}

// ofOneTake returns E e^{s × last slope × W₁}.
func (e *series) ofOneTake() complex128 {
	if e.mostWithin == 0 {
		return 1
	}
	slope := e.Borne.Last().Slope
	level, sum := e.waves(slope), 0i
	for cell, masses := range level[1] {
		if len(masses) > 0 {
			sum += cmplx.Exp(laplace.Scale(slope*e.step*float64(e.starts[cell]), e.s)) * e.dot(masses)
		}
	}
	return sum
}

// findViews sets those with the given slope, up to the given j.
func (e *series) findViews(slope float64, last int) {
	level := e.waves(slope)
	for i, v := range e.views {
		for j := 0; j <= last && v.slope == slope; j++ {
			e.ofViews[j][i] = e.dot(level[j][v.cell])
		}
	}
}

// waves returns the coarsest level that gives the transform at slope × s to rounding, and sets that exponential at its points.
func (e *series) waves(slope float64) [][][]float64 {
	const phase = 0.25 // the most for a step, as for any lattice of Lagrange's weights
	z, depth := laplace.Scale(slope*e.step, e.s), 0
	for ; depth+1 < len(e.levels) && 2*cmplx.Abs(z) <= phase; depth++ {
		z *= 2
	}
	level, length, lead := e.levels[depth](), 0, min(depth, 1)*overhang
	for cell := range e.cells() {
		length = max(length, (e.starts[cell+1]-e.starts[cell])>>depth+3*lead)
	}
	e.cosines, e.sines = slices.Grow(e.cosines[:0], length)[:length], slices.Grow(e.sines[:0], length)[:length]
	const run = 64 // products, after which a fresh exponential keeps rounding from building up
	ratio, wave := cmplx.Exp(z), 0i
	for i := range length {
		if wave *= ratio; i%run == 0 {
			wave = cmplx.Exp(laplace.Scale(float64(i-lead), z))
		}
		e.cosines[i], e.sines[i] = real(wave), imag(wave)
	}
	return level
}

func (e *series) dot(masses []float64) complex128 {
	switch {
	case len(masses) == 0:
		return 0
	case imag(e.s) == 0:
		return complex(vec.Dot(masses, e.cosines), 0)
	}
	return complex(vec.Dot(masses, e.cosines), vec.Dot(masses, e.sines))
}
