package law

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/law/transform"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// maxCountTerms limits the values of a count that are summed one by one.
const maxCountTerms = 1 << 20

// HasGenerating reports whether the part's transform follows from a generating function, with no quadrature.
func (p Part) HasGenerating() bool {
	_, ok := p.Family.(family.Generating)
	return ok && !p.Floored() && !p.Capped()
}

// Generating returns E z^X for a law on the whole numbers, at each z. The first z has the greatest modulus.
// It is +Inf outside the domain, and NaN if that takes more than maxCountTerms.
func (l *Law) Generating(z laplace.Values) laplace.Values {
	if len(l.Atoms) == 0 && len(l.Parts) == 1 && l.Parts[0].HasGenerating() { // the usual count needs no logarithms of z
		return l.Parts[0].generating(z)
	}
	logs := z.Logs()
	var weights []float64
	var values []laplace.Values
	// A likely count of 0 is kept apart, so that the little by which the result then differs from 1 keeps its digits.
	addAtoms := func(atoms []Atom) {
		if len(atoms) > 0 && atoms[0].Value == 0 {
			weights, values = append(weights, atoms[0].Prob), append(values, laplace.Logs(make([]complex128, len(logs))))
			atoms = atoms[1:]
		}
		if weight, sum := polynomial(atoms, logs); weight > 0 {
			weights, values = append(weights, weight), append(values, sum)
		}
	}
	addAtoms(l.Atoms)
	for _, p := range l.Parts {
		if p.HasGenerating() {
			weights, values = append(weights, p.Weight), append(values, p.generating(laplace.Logs(slices.Clone(logs))))
			continue
		}
		atoms, failure := p.countAtoms(real(logs[0]))
		if atoms == nil {
			return laplace.Logs(slices.Repeat([]complex128{complex(failure, 0)}, len(logs)))
		}
		addAtoms(atoms)
	}
	return laplace.Mix(weights, values)
}

func (p Part) generating(z laplace.Values) laplace.Values {
	f := p.Family.(family.Generating)
	if p.Factor == 1 && p.Shift == 0 {
		return f.Generating(z)
	}
	logs := z.Logs()
	powers := make([]complex128, len(logs))
	for k, logZ := range logs {
		powers[k] = laplace.Scale(p.Factor, logZ)
	}
	out := f.Generating(laplace.Logs(powers)).Logs()
	for k := 0; k < len(out) && p.Shift != 0; k++ {
		out[k] += laplace.Scale(p.Shift, logs[k])
	}
	return laplace.Logs(out)
}

// countAtoms spells out a part as far as it matters to a z whose modulus has the given logarithm, or returns what the result is instead.
func (p Part) countAtoms(logModulus float64) (atoms []Atom, failure float64) {
	p = p.bulk()
	switch {
	case logModulus < 0:
		p.Max = min(p.Max, p.Min+math.Ceil(transform.DampedReach/-logModulus))
	case p.MGFLimit() == 0:
		return nil, inf
	}
	for end := 64.0; end < p.Max-p.Min; end *= 2 {
		if p.survival(p.Min+end) == 0 {
			p.Max = p.Min + end
		} else if end >= maxCountTerms*p.Factor*p.Family.Span() {
			return nil, math.NaN()
		}
	}
	return p.atoms(), 0
}

// polynomial returns the total probability of some positive atoms, and E z^X given them, by Horner's rule.
func polynomial(atoms []Atom, logs []complex128) (weight float64, sum laplace.Values) {
	for _, atom := range atoms {
		weight += atom.Prob
	}
	if weight == 0 || math.IsInf(real(logs[0]), 1) {
		return weight, laplace.Logs(slices.Clone(logs))
	}
	// The modulus of the first z goes into the coefficients, which are scaled so that none can overflow.
	least, logModulus, peak := atoms[0].Value, laplace.LogPeak(logs), -inf
	coefficients := make([]float64, len(atoms))
	for i, atom := range atoms {
		coefficients[i] = math.Log(atom.Prob/weight) + (atom.Value-least)*logModulus
		peak = max(peak, coefficients[i])
	}
	for i, logCoefficient := range coefficients {
		coefficients[i] = math.Exp(logCoefficient - peak)
	}
	out := make([]complex128, len(logs))
	for k, logZ := range logs {
		logRatio := logZ - complex(logModulus, 0)
		value, gap, power := complex(coefficients[len(atoms)-1], 0), 0.0, 1+0i
		for i := len(atoms) - 2; i >= 0; i-- {
			if next := atoms[i+1].Value - atoms[i].Value; next != gap {
				gap, power = next, cmplx.Exp(laplace.Scale(next, logRatio))
			}
			value = value*power + complex(coefficients[i], 0)
		}
		out[k] = laplace.Scale(least, logZ) + complex(peak, 0) + cmplx.Log(value)
	}
	return weight, laplace.Logs(out)
}

// IsCount reports whether the law is one lattice family with a closed generating function.
func (l *Law) IsCount() bool {
	return len(l.Atoms) == 0 && len(l.Parts) == 1 && l.Parts[0].HasGenerating() && !l.Parts[0].IsCompound()
}

// PlainCount returns that family if it is neither shifted nor scaled, and otherwise nil.
func (l *Law) PlainCount() family.Family {
	if l.IsCount() && l.Parts[0].Shift == 0 && l.Parts[0].Factor == 1 {
		return l.Parts[0].Family
	}
	return nil
}
