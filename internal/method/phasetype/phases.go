package phasetype

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric/expm"
)

// phases is a phase-type law: the time that a Markov chain takes to leave its phases.
type phases struct {
	start []float64
	zero  float64 // the chance of starting outside, which makes an amount of 0
	moves matrix  // the rates between phases, with a diagonal of 0
	exit  []float64
}

// phasesOf recognises a phase-type law of at most limit phases.
func phasesOf(l *law.Law, limit int) (phases, error) {
	if len(l.Atoms) > 1 || len(l.Atoms) == 1 && l.Atoms[0].Value > 0 || slices.ContainsFunc(l.Parts, lacksPhases) {
		return phases{}, fault.Unsupportedf("Claims.Sizes is not phase-type (exponential, Erlang, PhaseType or a mixture of those), " +
			"and other laws need Poisson arrivals and PollaczekKhinchine; use package ruin")
	}
	// All the Erlang laws of one scale share a line of phases, as long as the longest of them.
	lengths, count := map[float64]float64{}, 0.0
	for _, part := range l.Parts {
		size, erlang := phaseCount(part.Family)
		if erlang {
			size = max(size-lengths[part.Factor], 0)
			lengths[part.Factor] += size
		}
		count += size
		if count > float64(limit) {
			return phases{}, fault.TooLargef("Claims.Sizes has at least %g phases, past the limit of %d for these arrivals; use fewer phases", count, limit)
		}
	}
	return assemble(l, int(count), lengths), nil
}

func lacksPhases(part law.Part) bool {
	count, _ := phaseCount(part.Family)
	return count == 0 || part.Min > 0 || !math.IsInf(part.Max, 1)
}

// phaseCount returns the number of phases of a family, or 0 if it has no such form.
func phaseCount(of family.Family) (count float64, erlang bool) {
	switch f := of.(type) {
	case family.Exponential:
		return 1, true
	case family.Gamma:
		if f.Shape == math.Floor(f.Shape) {
			return f.Shape, true
		}
	case *family.PhaseType:
		return float64(len(f.Start)), false
	}
	return 0, false
}

func assemble(l *law.Law, count int, lengths map[float64]float64) phases {
	p := phases{start: make([]float64, count), zero: l.CDF(0), moves: newMatrix(count), exit: make([]float64, count)}
	starts := make([][]float64, len(l.Parts))
	used, ends := 0, map[float64]int{} // the index past the last phase of each line that has been placed
	for k, part := range l.Parts {
		starts[k] = make([]float64, count)
		if f, general := part.Family.(*family.PhaseType); general {
			used += copy(starts[k][used:], f.Start)
			p.place(used-len(f.Start), f, part.Factor)
			continue
		}
		if ends[part.Factor] == 0 {
			first := used
			used += int(lengths[part.Factor])
			ends[part.Factor] = used
			for i := first; i < used-1; i++ {
				p.moves[i][i+1] = 1 / part.Factor
			}
			p.exit[used-1] = 1 / part.Factor
		}
		size, _ := phaseCount(part.Family)
		starts[k][ends[part.Factor]-int(size)] = 1
	}
	var deductible *expm.Exponential
	for k, part := range l.Parts {
		if part.Shift < 0 { // what exceeds a deductible starts in the phase reached by then
			if deductible == nil {
				deductible = expm.New(p.moves, p.exit)
			}
			starts[k] = deductible.State(starts[k], -part.Shift)[:count]
		}
		floats.AddScaled(p.start, part.Weight, starts[k])
	}
	return p
}

// place copies the rates of a family to the phases from first on.
func (p phases) place(first int, f *family.PhaseType, scale float64) {
	for i, exit := range f.Exit {
		floats.ScaleTo(p.moves[first+i][first:][:len(f.Exit)], 1/scale, f.Rates.RawRowView(i))
		p.moves[first+i][first+i], p.exit[first+i] = 0, exit/scale
	}
}

// sojourns returns (−T − tilt·I)⁻¹ for the generator T, or nil if the tilt is past the law's exponential moments.
// With no tilt that is the mean time spent in each phase from each other.
//
// It is Gauss–Jordan elimination that takes each pivot from the sum of its row,
// as Grassmann, Taksar and Heyman do, so that stiff rates lose no digits.
func (p phases) sojourns(tilt float64) matrix {
	n := len(p.exit)
	moves, inverse, leak := newMatrix(n), newMatrix(n), slices.Clone(p.exit)
	for i := range n {
		copy(moves[i], p.moves[i])
		inverse[i][i], leak[i] = 1, leak[i]-tilt
	}
	for k := range n {
		moves[k][k] = 0
		pivot := floats.Sum(moves[k]) + leak[k]
		if !(pivot > 0) {
			return nil
		}
		floats.Scale(1/pivot, moves[k])
		floats.Scale(1/pivot, inverse[k])
		leak[k] /= pivot
		for i := range n {
			if via := moves[i][k]; via != 0 {
				moves[i][k], leak[i] = 0, leak[i]+via*leak[k]
				vec.AddScaled(moves[i], via, moves[k])
				vec.AddScaled(inverse[i], via, inverse[k])
			}
		}
	}
	return inverse
}

// A matrix is square, and held by rows.
type matrix [][]float64

func newMatrix(n int) matrix { return slices.Collect(slices.Chunk(make([]float64, n*n), max(n, 1))) }

// under returns the row vector times the matrix.
func (m matrix) under(row []float64) []float64 {
	out := make([]float64, len(m))
	vec.Mix(out, row, m)
	return out
}

// times returns the matrix times the column vector.
func (m matrix) times(column []float64) []float64 {
	out := make([]float64, len(m))
	for i, row := range m {
		out[i] = vec.Dot(row, column)
	}
	return out
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }
