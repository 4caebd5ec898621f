package laplace

import (
	"math"
	"math/cmplx"

	"github.com/goruin/ruin/internal/kernel/fft"
)

// A table holds a summed series at even steps over its segment: the tail as the real part, and its integral as the imaginary.
type table struct {
	*level
	first, step float64 // values[j] belongs to x = (first + j) × step
	span        float64 // if positive, the series holds only at multiples of it
	values      []complex128

	errors []complex128 // one for each block of values
	block  int
	noise  float64
	ripple Ripple
}

// newTable sums a series on so many points to a period. The weight of a term is a function of its place, from 0 to 1.
func (l *level) newTable(s series, points int, weight func(t float64) float64) *table {
	t := &table{level: l, step: l.period / float64(points), span: l.tree.law.Span, noise: 2*s.noise + 2*math.Exp(l.logAliasing)}
	// Both sums are real, so one complex transform makes them, given like sizes for the sake of their rounding.
	balance := min(max(size(s.tail[0])/size(s.integral[0]), 1), 1e6)
	if math.IsNaN(balance) {
		balance = 1
	}
	dft := fft.Borrow(points)
	defer dft.Return()
	dft.Reset()
	for k, tail := range s.tail {
		w := weight(float64(k) / float64(len(s.tail)))
		tail, integral := Scale(w, tail), Scale(w*balance, s.integral[k])
		if dft.Add(-k, tail+1i*integral); k > 0 && 2*k < points {
			dft.Add(k, cmplx.Conj(tail)+1i*cmplx.Conj(integral))
		}
	}
	dft.Apply()
	// The table runs past the segment by enough for interpolation, and for its errors to be compared with a finer one's.
	const overrun = 2 * Order
	t.first = 2 * math.Floor(((l.from-t.span)/t.step-overrun)/2)
	t.values = make([]complex128, int(l.to/t.step-t.first)+overrun)
	for j := range t.values {
		sum := dft.At(int(t.first) + j)
		t.values[j] = complex(real(sum), imag(sum)/balance)
	}
	return t
}

// read returns the tails at x of the whole law, given those of its known part.
func (t *table) read(x float64, known Tails) Reading {
	point := x
	if t.span > 0 {
		point = t.span * math.Floor(x/t.span)
	}
	position := point/t.step - t.first
	value, scale := t.at(position), math.Exp(t.logScale-t.tilt*point)
	tail, integral := scale*real(value), scale*imag(value)*t.period

	off := t.errorNear(int(position + 0.5))
	r := Reading{Tails: t.tails(x, tail, integral-t.direction()*(x-point)*tail, known), Noise: scale * t.noise}
	r.Error, r.MeanError = scale*real(off)+r.Noise, (scale*imag(off)+r.Noise/max(math.Abs(t.tilt)*t.period, 1))*t.period
	return r
}

// tails returns those of the whole law, from the tail of the rest that the segment sums, its integral, and the known part.
func (s *segment) tails(x, tail, integral float64, known Tails) Tails {
	rest := Tails{Below: tail, Above: s.Mass - tail, Shortfall: integral, Limited: s.Mass*x - integral}
	if rest.Excess = s.Mean - rest.Limited; s.upper {
		rest = Tails{Below: s.Mass - tail, Above: tail, Excess: integral, Limited: s.Mean - integral}
		rest.Shortfall = s.Mass*x - rest.Limited
	}
	all := rest.Plus(known)
	all.Below, all.Above = min(max(all.Below, 0), 1), min(max(all.Above, 0), 1)
	return all
}

func (t *table) at(position float64) complex128 {
	if t.exact {
		return t.values[int(position+0.5)]
	}
	below := int(position)
	var weights [Order]float64
	Lagrange(&weights, position-float64(below), 1)
	sum := 0i
	for i, value := range (*[Order]complex128)(t.values[below-Lead:]) {
		sum += Scale(weights[i], value)
	}
	return sum
}

// errorNear returns the largest error in the block of a value and in those beside it, with that of any unseen ripple.
func (t *table) errorNear(j int) complex128 {
	if t.errors == nil {
		return 0
	}
	i := j / t.block
	off := larger(larger(t.errors[i-1], t.errors[i]), t.errors[min(i+1, len(t.errors)-1)])
	if t.ripple.Share > 0 {
		density := math.Abs(real(t.values[j+1]-t.values[j-1])/(2*t.step) - t.tilt*real(t.values[j]))
		ripple := t.ripple.Share * density * t.ripple.Period / 2
		off += complex(ripple, ripple*t.ripple.Period/t.period)
	}
	return off
}
