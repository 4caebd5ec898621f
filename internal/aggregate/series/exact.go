package series

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

const (
	// A size with more than allAtoms atoms counts only its largest heavyAtoms as such.
	allAtoms, heavyAtoms = 32, 4
	// maxClaims, maxAtoms and maxProducts limit the claims in a sum of atoms, the sums kept, and the work of finding them.
	maxClaims, maxAtoms, maxProducts = 256, 4096, 50_000
	// maxShifts limits the sums of atoms to which one other claim is added, since each costs a survival function at every reading.
	maxShifts = 24
	// maxTerms limits the terms of a sum that has an exact part, whose work grows as their square.
	maxTerms = 24
)

// An exactPart holds the outcomes that give a total its jumps and kinks. In each of them, at most one positive claim is not an atom.
// They are summed directly and taken out of the transform, so that the series for the rest converges quickly.
// An outcome that the limits above leave out stays in the series, which costs time but not truth.
type exactPart struct {
	atoms      measure // where every claim is an atom
	pieces     []piece
	mass, mean float64
}

// A piece is a weight times the law of a draw from shifts, plus a positive one from size unless that is nil.
type piece struct {
	weight       float64 // may be negative
	shifts, size *law.Law
	// These are the chance that size is positive, and its mean if it is.
	positive, mean float64
}

// A measure is atoms, in ascending order, whose probabilities need not sum to 1.
type measure []law.Atom

func (m measure) mass() float64 {
	mass := 0.0
	for _, atom := range m {
		mass += atom.Prob
	}
	return mass
}

// plus returns m + weight × other, in no order yet.
func (m measure) plus(weight float64, other measure) measure {
	for _, atom := range other {
		m = append(m, law.Atom{Value: atom.Value, Prob: weight * atom.Prob})
	}
	return m
}

// largest returns at most so many of the atoms.
func (m measure) largest(n int) measure {
	if m = law.Merged(m); len(m) <= n {
		return m
	}
	// Sorting a table of events would take longer than its series. So a few candidates are kept, and pruned when they double.
	var kept measure
	least := 0.0
	prune := func() {
		slices.SortStableFunc(kept, func(a, b law.Atom) int { return cmp.Compare(b.Prob, a.Prob) })
		kept, least = kept[:n], kept[n-1].Prob
	}
	for _, atom := range m {
		if atom.Prob > least {
			if kept = append(kept, atom); len(kept) == 2*n {
				prune()
			}
		}
	}
	prune()
	return law.Merged(kept)
}

// convolve returns the measure of the sum of a draw from each.
func (m measure) convolve(other measure) measure {
	out := make(measure, 0, len(m)*len(other))
	for _, a := range m {
		for _, b := range other {
			out = append(out, law.Atom{Value: a.Value + b.Value, Prob: a.Prob * b.Prob})
		}
	}
	return law.Merged(out)
}

// times is convolve within the limits on size.
func (m measure) times(other measure) measure {
	m = slices.Clone(m).largest(max(maxProducts/max(len(other), 1), 1))
	return m.convolve(other).largest(maxAtoms)
}

func (m measure) positive() measure {
	if len(m) > 0 && m[0].Value == 0 {
		return m[1:]
	}
	return m
}

// findPositiveCounts returns, for each term, the chance of each small number of claims above 0.
func (t *Total) findPositiveCounts() [][]float64 {
	masses := make([][]float64, len(t.terms))
	for i, term := range t.terms {
		count := term.Count
		if zero := term.Size.CDF(0); zero > 0 {
			count = t.of(law.Term{Count: count, Size: law.Table([]float64{0, 1}, []float64{zero, term.Size.Survival(0)})})
		}
		lattice, _ := count.Discretize(context.Background(), 1, maxClaims, law.Nearest) // fails only with its context
		masses[i] = lattice.Trimmed()
	}
	return masses
}

// heavy returns the atoms of a size that count as such, given that it is positive.
func heavy(size *law.Law) measure {
	atoms := measure(size.PointMasses()).positive()
	if len(atoms) > allAtoms && (len(size.Parts) == 0 || size.Span() == 0) {
		atoms = atoms.largest(heavyAtoms)
	}
	return measure{}.plus(1/size.Survival(0), atoms)
}

// hasCoarseLattice reports whether the total's own lattice is short enough to be summed exactly.
func (t *Total) hasCoarseLattice() bool {
	const coarse = 256 // steps to a claim
	return !slices.ContainsFunc(t.terms, func(term law.Term) bool { return term.Size.RoughSize() > coarse*t.span })
}

// isOneTotal reports whether the total is a single draw. That is how a tower is read, and its exact part would be itself.
func (t *Total) isOneTotal() bool {
	return len(t.terms) == 1 && t.terms[0].IsSingle() && t.terms[0].Size.HasCompound()
}

// AtomicChance returns about the chance that every claim of the terms is an atom.
func AtomicChance(terms []law.Term) float64 {
	logChance := 0.0
	for _, term := range terms {
		logChance += term.Count.LogMGF(math.Log(max(term.Size.AtomicChance(), accuracy.Floor)))
	}
	return math.Exp(logChance)
}

// IsLumpy reports whether the total is in part a staircase that the exact part does not hold. The series converges slowly on one.
func (t *Total) IsLumpy() bool { return t.lumpy() }

func (t *Total) findLumpy() bool {
	const faint = 1e-6 // of the chance that it is positive
	if _, excess := t.aboveFloor(); excess.hasCoarseLattice() {
		return false
	}
	positive := -math.Expm1(t.logZero())
	atomic := AtomicChance(t.terms) - (1 - positive)
	if atomic <= faint*positive {
		return false
	}
	if slices.ContainsFunc(t.terms, func(term law.Term) bool { return len(term.Size.Atoms) > allAtoms }) {
		return true
	}
	for _, atom := range t.Atoms() {
		if atom.Value > 0 {
			atomic -= atom.Prob
		}
	}
	return atomic > faint*positive
}

func (t *Total) findExactPart() *exactPart {
	e := &exactPart{}
	if len(t.terms) > maxTerms || t.hasCoarseLattice() || t.isOneTotal() {
		return e
	}
	atoms, logBound := make([]measure, len(t.terms)), 0.0
	for i, term := range t.terms {
		// This bounds the exact part's mass, to skip a total of many claims. Give each claim that is not an atom the weight ½.
		// An outcome of the exact part has at most one such claim, so the mean weight is at least half of that mass.
		atoms[i] = heavy(term.Size)
		logBound += term.Count.LogMGF(math.Log1p(-term.Size.Survival(0) * max(1-atoms[i].mass(), 0) / 2))
	}
	if logBound < math.Log(numeric.Negligible) {
		return e
	}
	all, butOne := make([]measure, len(t.terms)), make([]measure, len(t.terms))
	for i, counts := range t.positiveCounts() {
		all[i], butOne[i] = sumsOfAtoms(counts, atoms[i])
	}
	e.atoms = all[0]
	for _, next := range all[1:] {
		e.atoms = e.atoms.times(next)
	}
	e.atoms = e.atoms.positive()
	e.add(1, e.atoms, nil)
	for i, term := range t.terms {
		if atoms[i].mass() >= 1-law.Slack { // every claim of this term is an atom
			continue
		}
		shifts := butOne[i].largest(maxShifts)
		for j, next := range all {
			if j != i {
				shifts = shifts.times(next).largest(maxShifts)
			}
		}
		// A faint kink hardly slows the series, unless the far tail is made of such terms.
		const faint, dominant = 1e-8, 0.01
		if positive := -math.Expm1(t.logZero()); shifts.mass() < dominant*positive {
			shifts = slices.DeleteFunc(shifts, func(a law.Atom) bool { return a.Prob < faint*positive })
		}
		// The one claim is any positive one, less the atoms.
		e.add(1, shifts, term.Size)
		e.add(-1, shifts.convolve(atoms[i]), nil)
	}
	return e
}

// sumsOfAtoms returns the total of a term's claims where all are atoms, and that of all but one where that one may be anything.
func sumsOfAtoms(counts []float64, atoms measure) (all, butOne measure) {
	power, work, positive := measure{{Prob: 1}}, 0, 0.0
	for k, chance := range counts {
		all = all.plus(chance, power)
		if k+1 < len(counts) {
			butOne = butOne.plus(float64(k+1)*counts[k+1], power)
		}
		if k > 0 {
			positive += chance
		}
		// The multiples of one atom are cheap, and they serve the far tail.
		negligible := len(atoms) > 1 && chance*power.mass() < numeric.Negligible*positive
		if work += len(power) * len(atoms); len(power) == 0 || negligible || work > maxProducts {
			break
		}
		power = power.times(atoms)
	}
	return all.largest(maxAtoms), butOne
}

func (e *exactPart) add(sign float64, shifts measure, size *law.Law) {
	mass := shifts.mass()
	if mass < 1e-300 {
		return
	}
	p := piece{weight: sign * mass, shifts: law.New(slices.Clone(shifts), nil), size: size}
	if size != nil {
		p.positive, p.mean = size.Survival(0), size.Mean()/size.Survival(0)
	}
	e.pieces, e.mass, e.mean = append(e.pieces, p), e.mass+p.weight, e.mean+p.weight*(p.shifts.Mean()+p.mean)
}

func (e *exactPart) tails(x float64) laplace.Tails {
	var above, excess float64
	for _, p := range e.pieces {
		if p.size == nil {
			above, excess = above+p.weight*p.shifts.Survival(x), excess+p.weight*p.shifts.StopLoss(x)
			continue
		}
		for _, shift := range p.shifts.Atoms {
			weight := p.weight * shift.Prob
			if left := leftOf(x, shift.Value); left > 0 {
				above, excess = above+weight/p.positive*p.size.Survival(left), excess+weight/p.positive*p.size.StopLoss(left)
			} else {
				above, excess = above+weight, excess+weight*(shift.Value+p.mean-x)
			}
		}
	}
	limited := e.mean - excess
	t := laplace.Tails{Below: e.mass - above, Above: above, Shortfall: e.mass*x - limited, Excess: excess, Limited: limited}
	if t.Below < 1e-3*e.mass { // that difference has lost digits
		t.Below = e.below(x)
	}
	return t
}

func (e *exactPart) below(x float64) float64 {
	below := 0.0
	for _, p := range e.pieces {
		if p.size == nil {
			below += p.weight * p.shifts.CDF(x)
			continue
		}
		for _, shift := range p.shifts.Atoms {
			if left := leftOf(x, shift.Value); left > 0 {
				below += p.weight * shift.Prob / p.positive * (p.size.CDF(left) - p.size.CDF(0))
			}
		}
	}
	return below
}

// leftOf returns x less a shift, such that an atom of a size falls on the same side of that as its sum with the shift does of x.
func leftOf(x, shift float64) float64 { return x - shift/(1+law.Slack) }

// subtractFrom takes the part's transform, over e^logScale, from the given values. Sizes holds the transforms of sizes found so far.
func (e *exactPart) subtractFrom(values []complex128, g laplace.Grid, logScale float64, sizes map[*law.Law]laplace.Values) {
	for _, p := range e.pieces {
		if g.Abandoned() {
			return
		}
		// The size is taken on the scale of its own peak, so that neither factor can overflow.
		var logs []complex128
		logSize := 0.0
		if p.size != nil {
			if _, ok := sizes[p.size]; !ok {
				sizes[p.size] = p.size.Transform(g)
			}
			logs = logsIfPositive(p.size, sizes[p.size].Clone())
			logSize = laplace.LogPeak(logs)
		}
		for k, value := range scaledTransform(p.shifts, g, math.Log(math.Abs(p.weight))+logSize-logScale) {
			if p.size != nil && value != 0 {
				value *= laplace.Exp(logs[k] - complex(logSize, 0))
			}
			values[k] -= laplace.Scale(math.Copysign(1, p.weight), value)
		}
	}
}

// scaledTransform returns e^logFactor times the transform of a table, as a term of a sum of about 1.
// The atoms are tilted first, since a transform far below 1 would lose its digits.
func scaledTransform(table *law.Law, g laplace.Grid, logFactor float64) []complex128 {
	var tilted measure
	for _, atom := range table.Atoms {
		if prob := real(laplace.Exp(complex(real(g.First)*atom.Value+math.Log(atom.Prob)+logFactor, 0))); prob > 0 {
			tilted = append(tilted, law.Atom{Value: atom.Value, Prob: prob})
		}
	}
	const few = 64 // as the multiples of a limit are, which lie too far apart for a lattice to pay
	if len(tilted) > few {
		logMass := complex(math.Log(tilted.mass()), 0)
		g.First = 0
		values := law.New(tilted, nil).Transform(g).Logs()
		for k, logValue := range values {
			values[k] = laplace.Exp(logValue + logMass)
		}
		return values
	}
	values, terms, turns := make([]complex128, g.Count), make([]complex128, len(tilted)), make([]complex128, len(tilted))
	for i, atom := range tilted {
		terms[i], turns[i] = complex(atom.Prob, 0), cmplx.Rect(1, 2*math.Pi*atom.Value/g.Period)
	}
	for k := 0; k < len(values) && !g.Abandoned(); k++ {
		for i, term := range terms {
			values[k], terms[i] = values[k]+term, term*turns[i]
		}
	}
	return values
}

// logsIfPositive returns the logarithms of a law's transform, given that it is positive.
func logsIfPositive(l *law.Law, transform laplace.Values) []complex128 {
	if l.CDF(0) == 0 {
		return transform.Logs()
	}
	values, positive := transform.MinusOne(), l.Survival(0)
	for k, lessOne := range values {
		values[k] = cmplx.Log(1 + laplace.Scale(1/positive, lessOne))
	}
	return values
}

// Atoms returns the largest atoms of a total, unless it lies on a coarse lattice.
func (t *Total) Atoms() []law.Atom {
	if floor, excess := t.aboveFloor(); floor > 0 {
		return measure(excess.Atoms()).convolve(measure{{Value: floor, Prob: 1}})
	}
	return law.Merged(slices.Concat(measure{{Prob: math.Exp(t.logZero())}}, t.tabled().exact().atoms))
}
