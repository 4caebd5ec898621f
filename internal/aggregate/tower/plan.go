package tower

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/goruin/ruin/internal/law"
)

// A plan lists the numbers of claims that the recursion takes in. It leaves out those whose chance is below e^−depth.
type plan struct {
	depth   float64
	steps   [][]step // by band
	members []plannedMember
	// listed takes the hits to the small numbers of claims in all, which have the listedChances.
	listed        []step
	listedChances []float64

	summands *sync.Map // of the members' laws

	products, layers, rows int // the steps, those among them that need a layer's lattice, and the most rows in a band
}

// A step is so many claims above a band, and a total of those and the ones within it. The weight is its chance given that total.
type step struct {
	above, total int
	weight       float64
}

// usualDepth leaves out about as much in all as an FFT's rounding.
const usualDepth = 41

// maxProducts limits a plan to about a millisecond at each point of a transform. A product that needs a layer's lattice counts layerProducts times.
const maxProducts, layerProducts = 1e6, 32

// plan returns the plan of a depth, or nil if it would be past the limit.
func (t *Tower) plan(depth float64) *plan {
	t.mu.Lock()
	defer t.mu.Unlock()
	p, ok := t.plans[depth]
	if !ok {
		p = t.newPlan(depth)
		t.plans[depth] = p
	}
	return p
}

// logLeftOut returns the logarithm of a bound on the chance of the outcomes that the plan leaves out.
// Beyond each of its rows the chances fall at least geometrically, and the rows are fewer than its products.
func (p *plan) logLeftOut() float64 {
	const beyond = 4 // times e^−depth, for each product
	return math.Log(beyond*float64(p.products+1)) - p.depth
}

func (p *plan) work() float64 { return float64(p.products + layerProducts*p.layers) }

func (t *Tower) newPlan(depth float64) *plan {
	p := &plan{depth: depth, listedChances: t.listed}
	if p.summands = new(sync.Map); depth < usualDepth {
		p.summands = t.plans[usualDepth].summands
	}
	reached, above := map[int]bool{0: true}, 0.0
	for i := range t.bands {
		b := &t.bands[i]
		chances, share := []float64{1}, 1.0
		if b.chance+above > 0 {
			if chances, share = t.thinned(min(above+b.chance, 1), depth), above/(above+b.chance); chances == nil {
				return nil
			}
		}
		steps := p.stepsTo(chances, share, depth, reached)
		reached, above = map[int]bool{}, above+b.chance
		for _, s := range steps {
			if reached[s.total] = true; b.layer != nil && !b.isLinear(s.above) {
				p.layers++
			}
		}
		if p.steps, p.rows = append(p.steps, steps), max(p.rows, len(reached)); p.work() > maxProducts {
			return nil
		}
	}
	if t.hit() == 0 {
		p.members = []plannedMember{{chances: []float64{1}, order: []int{0}, rest: t.total(law.Term{Count: t.number, Size: t.below})}}
	}
	p.listed, p.rows = p.stepsTo(t.listed, t.hit(), depth, reached), max(p.rows, len(t.listed))
	for i, m := range t.members {
		// A shallow plan has the same totals below the layers as the usual one, and so shares the work on them.
		planned, ok := plannedMember{}, true
		if depth < usualDepth {
			planned = t.plans[usualDepth].members[i]
		} else {
			planned, ok = t.planMember(m, depth)
		}
		if p.products += 2 * len(planned.order); !ok || p.work() > maxProducts {
			return nil
		}
		p.members = append(p.members, planned)
	}
	if p.work() > maxProducts {
		return nil
	}
	return p
}

// stepsTo returns the steps to each total that has the given chance. Each of its claims is above the band with the chance share,
// and the number of those must have been reached. It gives up once the plan is past its limit.
func (p *plan) stepsTo(chances []float64, share, depth float64, reached map[int]bool) (steps []step) {
	for total, chance := range chances {
		least := math.Exp(-depth) / chance
		if least > 1 || p.work() > maxProducts {
			continue
		}
		add := func(above int, weight float64) {
			if reached[above] {
				steps, p.products = append(steps, step{above, total, weight}), p.products+1
			}
		}
		if share == 0 || share == 1 {
			add(int(share)*total, 1)
			continue
		}
		// The binomial chances fall on both sides of their mode.
		n, odds := float64(total), share/(1-share)
		mode := min(math.Floor((n+1)*share), n)
		peak := math.Exp(combin.LogGeneralizedBinomial(n, mode) + mode*math.Log(share) + (n-mode)*math.Log1p(-share))
		for k, weight := mode, peak; k <= n && weight >= least; k, weight = k+1, weight*odds*(n-k)/(k+1) {
			add(int(k), weight)
		}
		for k, weight := mode-1, peak*mode/(odds*(n-mode+1)); k >= 0 && weight >= least; k, weight = k-1, weight*k/(odds*(n-k+1)) {
			add(int(k), weight)
		}
	}
	return steps
}
