package laplace

import (
	"math"
	"math/cmplx"
	"slices"
)

// Values are a transform φ at the points of a grid, held as log φ or as φ − 1.
// Both keep their relative accuracy where φ is near 1, which a total of a million claims depends on.
// Reading them in either form uses them up.
type Values struct {
	data []complex128
	logs bool
}

// Logs returns the values that have the given logarithms.
func Logs(logs []complex128) Values { return Values{logs, true} }

// MinusOne returns the values that exceed 1 by the given amounts.
func MinusOne(minusOne []complex128) Values { return Values{minusOne, false} }

// Clone returns a copy to use up.
func (v Values) Clone() Values { return Values{slices.Clone(v.data), v.logs} }

// Logs returns log φ.
func (v Values) Logs() []complex128 {
	for k := 0; k < len(v.data) && !v.logs; k++ {
		v.data[k] = Log1p(v.data[k])
	}
	return v.data
}

// MinusOne returns φ − 1.
func (v Values) MinusOne() []complex128 {
	for k := 0; k < len(v.data) && v.logs; k++ {
		v.data[k] = Expm1(v.data[k])
	}
	return v.data
}

// LogPeak returns the greatest log |φ|. That is at the first point of a grid, unless rounding is all that is left of φ.
func LogPeak(logs []complex128) float64 {
	peak := float64(-math.MaxFloat32) // finite, so that it can be subtracted
	for _, value := range logs {
		peak = max(peak, real(value))
	}
	return peak
}

// Mix returns the values of a mixture, whose weights sum to 1.
func Mix(weights []float64, components []Values) Values {
	if len(components) == 1 {
		return components[0]
	}
	logs := make([][]complex128, len(components))
	for i, c := range components {
		logs[i] = c.Logs()
	}
	for k := range logs[0] {
		lessOne, peak := 0i, math.Inf(-1)
		for i, weight := range weights {
			lessOne, peak = lessOne+Scale(weight, Expm1(logs[i][k])), max(peak, real(logs[i][k]))
		}
		if size(lessOne) < 0.5 || math.IsInf(peak, 0) {
			logs[0][k] = Log1p(lessOne)
			continue
		}
		sum := 0i
		for i, weight := range weights {
			sum += Scale(weight, Exp(logs[i][k]-complex(peak, 0)))
		}
		logs[0][k] = complex(peak, 0) + cmplx.Log(sum)
	}
	return Logs(logs[0])
}

// logNegligible is the logarithm of a share that cannot change a sum of float64 numbers, even of millions of terms.
const logNegligible = -60

// Exp returns e^z as a term of a sum of about 1, and so skips the work where it is negligible.
func Exp(z complex128) complex128 {
	if real(z) < logNegligible {
		return 0
	}
	sin, cos := math.Sincos(imag(z))
	return Scale(math.Exp(real(z)), complex(cos, sin))
}

// Expm1 returns e^z − 1, accurately for a small z too.
func Expm1(z complex128) complex128 {
	switch {
	case real(z) < logNegligible:
		return -1
	case imag(z) == 0:
		return complex(math.Expm1(real(z)), 0)
	}
	lessOne := math.Expm1(real(z))
	sin, cos := math.Sincos(imag(z) / 2)
	return complex(lessOne-2*sin*sin*(1+lessOne), 2*sin*cos*(1+lessOne))
}

// Log1p returns log(1 + z), accurately for a small z too.
func Log1p(z complex128) complex128 {
	x, y := real(z), imag(z)
	switch {
	case y == 0 && x >= -1:
		return complex(math.Log1p(x), 0)
	case size(z) < 0.5:
		return complex(math.Log1p(x*(2+x)+y*y)/2, math.Atan(y/(1+x)))
	}
	return cmplx.Log(1 + z)
}
