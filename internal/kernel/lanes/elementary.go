package lanes

import "math"

// The series are Taylor's, economised with Chebyshev polynomials, highest power first. The assembly reads them too.
var (
	// logSeries is 2 atanh(s)/s in s², for |s| ≤ 3 − 2√2.
	logSeries = [...]float64{
		0.1683852182458647, 0.18121859410618768, 0.22223436995568302, 0.28571415984302273,
		0.40000000061991625, 0.666666666665523, 2.0000000000000004,
	}
	// expSeries is (eʳ − 1)/r, for |r| ≤ log(2)/2.
	expSeries = [...]float64{
		2.5110047135431714e-08, 2.7626368812298987e-07, 2.75572408926159e-06, 2.4801504318888373e-05,
		0.00019841269890071613, 0.0013888888932511072, 0.00833333333331959, 0.04166666666657308,
		0.1666666666666668, 0.5000000000000006, 1,
	}
	// sineSeries is sin(πx)/x in x², for |x| ≤ 1/2.
	sineSeries = [...]float64{
		-2.1133714397960184e-05, 0.0004659870919775173, -0.007370364352718201, 0.08214587882077493,
		-0.5992645288256148, 2.550164039861884, -5.167712780049786, 3.1415926535897927,
	}
)

const (
	oneBits      = 0x3ff0000000000000
	rootHalfBits = 0x3fe6a09e667f3bcd
	fractionBits = 1<<52 - 1

	// rounder leaves the nearest whole number, as a biased exponent, in the low bits of whatever it is added to.
	rounder = 0x1p52 + 1023
	ln2High = 0x1.62e42fefa39efp-1
	ln2Low  = math.Ln2 - ln2High

	leastExponent, mostExponent = -708, 709
)

func horner(series []float64, x float64) float64 {
	sum := series[0]
	for _, c := range series[1:] {
		sum = math.FMA(sum, x, c)
	}
	return sum
}

// sixth is horner written out for degree 6, which is twice as fast.
func sixth(c *[7]float64, x float64) float64 {
	return math.FMA(math.FMA(math.FMA(math.FMA(math.FMA(math.FMA(c[0], x, c[1]), x, c[2]), x, c[3]), x, c[4]), x, c[5]), x, c[6])
}

// larger and smaller return b if either argument is NaN, as the vector instructions do.
func larger(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}

func smaller(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}

// log writes x as 2ᵏm with m between √½ and √2, and returns k log 2 + 2 atanh((m − 1)/(m + 1)).
func log(x float64) float64 {
	moved := math.Float64bits(x) + (oneBits - rootHalfBits)
	k, m := float64(int64(moved>>52)-1023), math.Float64frombits(moved&fractionBits+rootHalfBits)
	s := (m - 1) / (m + 1)
	return math.FMA(k, math.Ln2, sixth(&logSeries, s*s)*s)
}

// logs takes logarithms. Those of 0 and of subnormal numbers come out near −709, and those of negative numbers are finite.
func logs(dst []Row) {
	for r := range dst {
		for lane, x := range &dst[r] {
			dst[r][lane] = log(x)
		}
	}
}

// exps replaces x by e^{scale·x} − less, which stays accurate near x = 0 for less = 1. The power never overflows or reaches 0.
func exps(dst []Row, scale, less float64) {
	for r := range dst {
		for lane, x := range &dst[r] {
			x = smaller(larger(x*scale, leastExponent), mostExponent)
			rounded := math.FMA(x, math.Log2E, rounder)
			k, power := rounded-rounder, math.Float64frombits(math.Float64bits(rounded)<<52)
			rest := math.FMA(k, -ln2Low, math.FMA(k, -ln2High, x))
			dst[r][lane] = math.FMA(horner(expSeries[:], rest)*rest, power, power-less)
		}
	}
}

// affine replaces x by shift + factor·x, held between least and most.
func affine(dst []Row, shift, factor, least, most float64) {
	for r := range dst {
		for lane, x := range &dst[r] {
			dst[r][lane] = smaller(larger(math.FMA(x, factor, shift), least), most)
		}
	}
}

// addProducts adds to each lane of sum the products of a and b down that lane.
func addProducts(a, b []Row, sum *Row) {
	for lane := range Width {
		products := 0.0
		for r := range a {
			products = math.FMA(a[r][lane], b[r][lane], products)
		}
		sum[lane] += products
	}
}
