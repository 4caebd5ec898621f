package family

import "math"

// An Atom is a value taken with a positive probability.
type Atom struct{ Value, Prob float64 }

// LogMeanExp returns log E e^X for atoms in any order. It neither overflows nor loses its digits near 0.
func LogMeanExp(atoms []Atom) float64 {
	lessOne, peak := 0.0, -inf
	for _, atom := range atoms {
		lessOne, peak = lessOne+atom.Prob*math.Expm1(atom.Value), max(peak, atom.Value)
	}
	switch {
	case len(atoms) == 1 || math.IsInf(peak, 0):
		return peak
	case lessOne > -0.5 && lessOne < inf:
		return math.Log1p(lessOne)
	}
	sum := 0.0
	for _, atom := range atoms {
		sum += atom.Prob * math.Exp(atom.Value-peak)
	}
	return peak + math.Log(sum)
}
