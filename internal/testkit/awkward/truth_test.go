package awkward_test

import (
	"math"
	"slices"
)

// integrate is the tanh-sinh rule, which bears a singularity at either end.
func integrate(f func(float64) float64, from, to float64) float64 {
	const step = 1.0 / 16
	sum := 0.0
	for t := -3.0; t <= 3; t += step {
		s := math.Pi / 2 * math.Sinh(t)
		sum += f(from+(to-from)/(1+math.Exp(-2*s))) * math.Cosh(t) / (math.Cosh(s) * math.Cosh(s))
	}
	return sum * step * math.Pi / 4 * (to - from)
}

// twoPeriods returns ruin within two periods, where funds turns a surplus into what meets the next claim, and surplus undoes that.
func (m mixture) twoPeriods(capital float64, funds, surplus func(float64) float64) float64 {
	first := funds(capital)
	sum := m.survival(first)
	for _, part := range m {
		survived := 1 - part.twin.Survival(first)
		ranks := []float64{0, survived}
		for _, other := range m {
			for _, p := range []float64{0, 1e-12, 1e-4, 0.1, 0.5, 0.9, 1 - 1e-4, 1 - 1e-12, 1} {
				if claim := first - surplus(other.twin.Quantile(p)); 0 < claim && claim < first {
					ranks = append(ranks, 1-part.twin.Survival(claim))
				}
			}
		}
		slices.Sort(ranks)
		for i := 1; i < len(ranks); i++ {
			sum += part.weight * integrate(func(p float64) float64 {
				return m.survival(funds(max(first-part.twin.Quantile(min(p, 1)), 0)))
			}, ranks[i-1], ranks[i])
		}
	}
	return sum
}

// crossing bisects for the point at which holds turns true.
func crossing(holds func(float64) bool, from, to float64) float64 {
	for range 200 {
		if middle := (from + to) / 2; holds(middle) {
			to = middle
		} else {
			from = middle
		}
	}
	return to
}

// exponentials is a mixture of two, with the faster first.
type exponentials [2]struct{ weight, rate float64 }

func (e exponentials) mean() float64 { return e[0].weight/e[0].rate + e[1].weight/e[1].rate }

// gain returns E e^{rX} − 1, continued past its poles.
func (e exponentials) gain(r float64) float64 {
	return e[0].weight*r/(e[0].rate-r) + e[1].weight*r/(e[1].rate-r)
}

// ultimate returns ruin from the two roots of Lundberg's equation, one below each rate. The function given changes from negative to positive at each.
func (e exponentials) ultimate(lundberg func(r float64) float64) func(capital float64) truth {
	positive := func(r float64) bool { return lundberg(r) > 0 }
	roots := [2]float64{crossing(positive, 0, e[1].rate), crossing(positive, e[1].rate, e[0].rate)}
	return func(capital float64) truth {
		sum := 0.0
		for k, r := range roots {
			sum += (1 - r/e[0].rate) * (1 - r/e[1].rate) * roots[1-k] / (roots[1-k] - r) * math.Exp(-r*capital)
		}
		return truth{sum, 1e-10 * sum}
	}
}

// walk returns ultimate ruin when the premium before each claim has the given Laplace transform.
func (e exponentials) walk(laplace func(float64) float64) func(capital float64) truth {
	return e.ultimate(func(r float64) float64 { return (1+e.gain(r))*laplace(r) - 1 })
}

// within returns ruin in one or two periods against exponential premiums of the given rate.
func (e exponentials) within(periods, rate, capital float64) float64 {
	mean := func(r float64) float64 { return rate / (rate + r) * math.Exp(-r*capital) } // of e^{−r(capital + premium)}
	sum := 0.0
	for _, second := range e {
		sum += second.weight * mean(second.rate)
		for _, first := range e {
			both := (periods - 1) * first.weight * first.rate * second.weight * rate / (rate + second.rate)
			if first == second {
				sum += both * mean(first.rate) * (capital + 1/(rate+first.rate))
			} else {
				sum += both * (mean(second.rate) - mean(first.rate)) / (first.rate - second.rate)
			}
		}
	}
	return sum
}

// underInterest returns ultimate ruin for exponential claims of mean 1, when the surplus u grows to growth × u + premium.
// It is a sum of terms in exp(−growthᵏ u), each of which gives the next.
func underInterest(growth, premium, capital float64) float64 {
	sum, feedback := 0.0, 0.0
	for term, rate := 1.0, growth; math.Abs(term) > 1e-30; rate *= growth {
		sum, feedback = sum+term*math.Exp(-rate*capital), feedback+term/(rate-1)
		term *= -math.Exp(-rate*premium) / (rate - 1)
	}
	return sum / (math.Exp(premium) - feedback)
}

// atoms is a law of two amounts.
type atoms [2]struct{ value, prob float64 }

func (a atoms) mean() float64 { return a[0].value*a[0].prob + a[1].value*a[1].prob }

// everyPath returns ruin within the periods. A shortfall of up to slack is none.
func (a atoms) everyPath(capital float64, periods int, funds func(float64) float64, slack float64) float64 {
	switch {
	case capital < -slack:
		return 1
	case periods == 0:
		return 0
	}
	return a[0].prob*a.everyPath(funds(capital)-a[0].value, periods-1, funds, slack) + a[1].prob*a.everyPath(funds(capital)-a[1].value, periods-1, funds, slack)
}

// onLattice returns ruin within the periods for whole amounts. The loading must be high enough for the surplus held to be ample.
func (a atoms) onLattice(premium, capital, periods int) float64 {
	const held = 600
	ruin := make([]float64, held+premium)
	for range periods {
		next := make([]float64, len(ruin))
		for u := range held {
			for _, atom := range a {
				if left := u + premium - int(atom.value); left < 0 {
					next[u] += atom.prob
				} else {
					next[u] += atom.prob * ruin[left]
				}
			}
		}
		ruin = next
	}
	return ruin[capital]
}

// totals visits each total up to most, with its chance at any time when claims arrive at the rate 1.
func (a atoms) totals(most float64, visit func(total float64, chance func(time float64) float64)) {
	const claims = 45 // more than that many of either amount are too rare to count
	for i, first := 0.0, 1.0; i < claims; i, first = i+1, first*a[0].prob/(i+1) {
		for j, both := 0.0, first; j < claims && i*a[0].value+j*a[1].value <= most; j, both = j+1, both*a[1].prob/(j+1) {
			visit(i*a[0].value+j*a[1].value, func(time float64) float64 { return both * math.Pow(time, i+j) * math.Exp(-time) })
		}
	}
}

// seal returns ruin by a horizon from Seal's formula, with Takács's for a capital of 0.
func (a atoms) seal(premium, capital, horizon float64) float64 {
	survival := 0.0
	a.totals(capital+premium*horizon, func(total float64, chance func(float64) float64) {
		survival += chance(horizon)
		if at := (total - capital) / premium; at > 0 {
			left := max(horizon-at, math.SmallestNonzeroFloat64)
			hit := chance(at)
			if hit < 1e-18 {
				return
			}
			a.totals(premium*left, func(later float64, chance func(float64) float64) {
				survival -= hit * chance(left) * (1 - later/premium/left)
			})
		}
	})
	return 1 - survival
}

// erlang returns ultimate ruin by Erlang's alternating sum, which keeps its digits while the capital is a few premiums.
func (a atoms) erlang(premium, capital float64) float64 {
	sum := 0.0
	a.totals(capital, func(total float64, chance func(float64) float64) { sum += chance((total - capital) / premium) })
	return 1 - (1-a.mean()/premium)*sum
}
