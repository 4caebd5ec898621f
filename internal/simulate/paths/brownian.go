package paths

import (
	"math"
	"math/rand/v2"

	"github.com/goruin/ruin/internal/numeric"
	"github.com/goruin/ruin/internal/simulate/sample"
)

// touchingZero is the surplus of a path that the Brownian motion has ruined, and which so has no deficit.
const touchingZero = -math.SmallestNonzeroFloat64

// A brownian is how a surplus moves between claims under a Diffusion. It has no time step: given where a stretch of the
// motion ends, the lowest and the highest point of the bridge to there each have a law that can be drawn from exactly.
//
// The two are not independent. So under a barrier a wait is cut into stretches too short to touch both it and 0.
type brownian struct {
	premium, volatility, barrier float64
	longest                      float64 // stretch
}

func (p *Process) brownian() brownian {
	// A motion ranges over more than so many standard deviations, besides its drift, with a chance of 1e-18.
	const deviations = 9
	c, barrier := p.Continuous, p.Ceiling()
	b := brownian{c.PremiumRate, c.Volatility, barrier, math.Inf(1)}
	if barrier > 0 && barrier < math.Inf(1) { // premium × time + spread × √time = barrier
		spread := deviations * b.volatility
		root := 2 * barrier / (spread + math.Hypot(spread, 2*math.Sqrt(b.premium)*math.Sqrt(barrier)))
		b.longest = root * root
	}
	return b
}

func (b brownian) newStep(source *sample.Source) step {
	nextGenerator := source.Generators()
	return func(s *state, e event) {
		random := nextGenerator()
		for left := e.wait; s.running(); {
			time := min(left, b.longest)
			b.move(s, time, random)
			if left -= time; left == 0 || source.Stopped(generalCost) {
				break
			}
		}
		if s.running() {
			s.jump(-e.claim, b.barrier)
		}
	}
}

// move takes a path through one stretch, or up to its ruin.
func (b brownian) move(s *state, time float64, random *rand.Rand) {
	normal, depth := random.NormFloat64(), random.ExpFloat64()
	path, surplus := b.bridge(time, normal), s.surplus.value
	if path.mirrored().highest(depth) >= surplus {
		if !s.untimed || time > s.left() {
			s.time.add(time * path.passage(surplus, math.Exp(-depth)))
		}
		s.surplus = total{value: touchingZero}
		return
	}
	s.surplus.add(path.end)
	if b.barrier < math.Inf(1) {
		// Discounting is the same, in the mean, as paying in full until an exponential time.
		height, paying := random.ExpFloat64(), min(time, s.left(), random.ExpFloat64()/math.Abs(s.discount))
		excess := func(path bridge) float64 { return max(path.highest(height)-(b.barrier-surplus), 0) }
		s.pay(0, excess(b.bridge(paying, normal)))
		s.surplus = total{value: max(s.surplus.value-excess(path), 0)}
	}
	s.time.add(time)
}

// A bridge is a stretch of Brownian motion from 0, given its end. The deviation is that of the end before it was given.
type bridge struct{ end, deviation float64 }

func (b brownian) bridge(time, normal float64) bridge {
	const most = math.MaxFloat64 / 64 // so that no sum of a few overflows
	deviation := min(b.volatility*math.Sqrt(time), most)
	return bridge{min(b.premium*time, most) + deviation*normal, deviation}
}

func (b bridge) mirrored() bridge { return bridge{-b.end, b.deviation} }

// highest returns the level that the bridge passes with the chance e^−rarity. That chance is exp(−2 level (level − end)/deviation²).
func (b bridge) highest(rarity float64) float64 {
	reach := b.deviation * math.Sqrt(2*rarity)
	sum := math.Hypot(b.end, reach) + math.Abs(b.end)
	if b.end >= 0 {
		return sum / 2
	}
	return reach / sum * reach / 2 // which does not cancel
}

// passage returns the share of its time by which the bridge has fallen by the depth with the given chance.
// It rises with the depth, so on the same random numbers more capital is never ruined sooner.
func (b bridge) passage(depth, chance float64) float64 {
	if depth == 0 {
		return 0
	}
	start, end := depth/b.deviation, (depth+b.end)/b.deviation
	return numeric.Root(func(share float64) float64 {
		// It is below the level now or, by the reflection principle, has been there and come back.
		spread := math.Sqrt(share * (1 - share))
		below, back := (start*(1-share)+end*share)/spread, (start*(1-share)-end*share)/spread
		const far = 30 // deviations: the normal tail then nears underflow, and four terms of Mills's ratio give 12 digits
		if back > far {
			return numeric.NormalTail(below) + math.Exp(-below*below/2)/(math.Sqrt2*math.SqrtPi)/(back+1/(back+2/(back+3/(back+4/back)))) - chance
		}
		return numeric.NormalTail(below) + math.Exp(-2*start*end)*numeric.NormalTail(back) - chance
	}, 0, 1)
}
