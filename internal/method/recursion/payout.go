package recursion

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/kernel/conv"
	"github.com/goruin/ruin/internal/method/lattice"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
)

// A payout takes a share of the whole period's profit, so interest, premium and claims cannot be applied one after another.
// The period is instead one convolution with the law of the profit that is kept. Through its interest that law depends on the surplus,
// but slowly. So it is found only at nodes some dozens of points apart, and the results are interpolated between them.

// A payoutStage is a whole period with a payout.
type payoutStage struct {
	periodBuilder
	accounts   risk.PeriodAccounts
	loss, gain *profitLattice
	nodes      []payoutNode
	// moves holds one for each node: first with a surplus past the end dropped, and then with it held. Each is made on first use.
	moves   [2][]nodeMove
	scratch []float64 // room for two distribution functions, which each span the table twice at most
}

// A payoutNode is a surplus at which the law of the profit is found, and the points that it serves.
type payoutNode struct {
	least, most float64 // the surplus, in points: one value in the middle, and the range of the points for a bound
	first       int
	weights     []float64 // of the node in each point from the first
}

// A nodeMove is what a period does to the points of one node.
type nodeMove struct {
	filter       *conv.Filter
	offset       int
	ruin, beyond []float64 // by point, the chances of ending below the floor and past the end
	noise        float64
}

// usualRate returns about the size of a period's rate of interest, of either sign.
func usualRate(p *risk.Periodic) float64 {
	const rare, deviations = 1e-3, 3 // a normal law has that tail past so many
	growth := p.Growth()
	return max(1-growth.Quantile(rare), growth.Above(rare)-1, 0) / deviations
}

// nodeSpacing returns the points between two nodes, for a lattice with so many steps to the scale.
// The interest on that distance is two points in a bound, where it is rounded, and a few in the middle, where it is interpolated.
// On a coarse lattice it is less, since the error of interpolation follows no series and would spoil the extrapolation.
func nodeSpacing(rate float64, side lattice.Side, length, steps float64) float64 {
	const inBound, inMiddle, ofScale = 2.0, 3.5, 0.06
	points := inBound
	if side == lattice.Middle {
		points = min(inMiddle, ofScale*steps)
	}
	return max(math.Floor(min(points/rate, length/refine.StencilSize)), 1)
}

func (b periodBuilder) newPayoutStage(ctx context.Context, p *risk.Periodic) (_ *payoutStage, err error) {
	s := &payoutStage{periodBuilder: b, accounts: p.Terms, scratch: make([]float64, 4*b.length+2)}
	spacing := float64(b.length) // without interest one node serves all
	if p.HasInterest() {
		spacing = nodeSpacing(usualRate(p), b.Side, spacing, b.problem.Scale/b.Step)
	}
	serve := func(node, point int, weight float64) {
		for len(s.nodes) <= node {
			at := float64(len(s.nodes)) * spacing
			if s.nodes = append(s.nodes, payoutNode{least: at, most: at + spacing, first: point}); b.Side == lattice.Middle {
				s.nodes[len(s.nodes)-1] = payoutNode{least: at + 0.5, most: at + 0.5, first: point}
			}
		}
		s.nodes[node].weights = append(s.nodes[node].weights, weight)
	}
	for point := range b.length {
		if b.Side != lattice.Middle || !p.HasInterest() {
			serve(point/int(spacing), point, 1)
			continue
		}
		stencil := refine.StencilAround(float64(point)/spacing, 0)
		for i, weight := range stencil.Weights() {
			serve(stencil.First+i, point, weight)
		}
	}
	// A loss moves the surplus in full. A gain moves it by a point for each 1/(1 − Payout) steps, so it has a coarser lattice of its own.
	rates, err := b.rates(ctx, p)
	if err != nil {
		return nil, err
	}
	most := s.nodes[len(s.nodes)-1].most * b.Step
	if s.loss, err = b.newProfitLattice(ctx, p, rates, 1, most, -b.length); err != nil {
		return nil, err
	}
	s.gain, err = b.newProfitLattice(ctx, p, rates, 1-p.Terms.Payout, most, s.breakEven()-1)
	return s, err
}

// breakEven returns the move, in whole points, that a profit of 0 makes. It is kept near the range of the table, past which nothing changes.
func (s *payoutStage) breakEven() int {
	limit := float64(s.length + 2)
	return int(min(max(math.Floor(s.accounts.FloorFall/s.Step), -limit), limit))
}

// moveChances returns the chance that the surplus at a node moves by at most j points, for each j from low to high, with its noise.
func (s *payoutStage) moveChances(ctx context.Context, n payoutNode, low, high int, hold bool) (chances []float64, noise float64, err error) {
	// What is kept is the lesser of the profit and its share, so its distribution function is the greater of theirs.
	// The first holds below the break-even and the second above, and both are found for the three points around it.
	even := s.breakEven()
	chances = s.scratch[:high-low+1]
	from := min(max(even-1, low), high+1)
	gains := s.scratch[len(chances):][:high+1-from]
	lossNoise, err := s.loss.upTo(ctx, chances[:min(max(even+2-low, 0), len(chances))], low, n.least*s.Step, n.most*s.Step, hold)
	if err != nil {
		return nil, 0, err
	}
	gainNoise, err := s.gain.upTo(ctx, gains, from, n.least*s.Step, n.most*s.Step, hold)
	if err != nil {
		return nil, 0, err
	}
	kink := 0.0
	if s.Side == lattice.Middle && low < even && even < high {
		// In the middle a chance is a mean over a cell. Where the two cross inside it, the mean of the greater exceeds the greater mean by a triangle.
		slope := (gains[2] - chances[even+1-low] - (gains[0] - chances[even-1-low])) / 2
		inside := s.accounts.FloorFall/s.Step - float64(even)
		base := min(inside, 1-inside)
		kink = max(slope, 0) * base * base / 2
	}
	reached := 0.0
	for i := range chances {
		if j := low + i; j == even {
			chances[i] = max(chances[i], gains[j-from]) + kink
		} else if j > even {
			chances[i] = gains[j-from]
		}
		if chance := chances[i]; chance > 1 {
			reached = 1
		} else if chance > reached { // rounding must not make a mass negative
			reached = chance
		}
		chances[i] = reached
	}
	return chances, max(lossNoise, gainNoise), nil
}

func (s *payoutStage) newMove(ctx context.Context, n payoutNode, hold bool) (nodeMove, error) {
	low := -n.first - len(n.weights) // which ruins the highest of the node's points
	high := max(min(s.length-1-n.first, max(s.loss.highest, s.gain.highest)), low)
	chances, noise, err := s.moveChances(ctx, n, low, high, hold)
	if err != nil {
		return nodeMove{}, err
	}
	m := nodeMove{offset: n.first + high, noise: noise, ruin: make([]float64, len(n.weights)), beyond: make([]float64, len(n.weights))}
	for i := range n.weights {
		point := n.first + i
		m.ruin[i], m.beyond[i] = chances[min(-point-1, high)-low], 1-chances[min(s.length-1-point, high)-low]
	}
	masses := make([]float64, high-low) // from the highest move down, as a convolution takes them
	for k := range masses {
		masses[k] = chances[high-low-k] - chances[high-low-k-1]
	}
	// Among many nodes each has few points, for which an FFT would gain nothing.
	m.filter = conv.NewFilter(masses, conv.Options{Direct: s.directTaps > 0 || len(s.nodes) > 1, Workers: 1})
	return m, nil
}

func (s *payoutStage) apply(ctx context.Context, dst, src *valueTable) error {
	moves := &s.moves[0]
	if src.hold {
		moves = &s.moves[1]
	}
	out, worstNoise := dst.row(0), 0.0
	clear(out)
	for k, n := range s.nodes {
		if k == len(*moves) {
			m, err := s.newMove(ctx, n, src.hold)
			if err != nil {
				return err
			}
			*moves = append(*moves, m)
		}
		m, values, beyond := &(*moves)[k], s.scratch[:len(n.weights)], src.beyond(0)
		noise, err := m.filter.Apply(ctx, values, src.row(0), m.offset)
		if err != nil {
			return err
		}
		for i, weight := range n.weights {
			out[n.first+i] += weight * (values[i] + src.ruined*m.ruin[i] + beyond*m.beyond[i])
		}
		worstNoise = max(worstNoise, noise+2*m.noise) // an error in the chances counts once for the table's rise, and once for its fall
	}
	for i, value := range out { // interpolation can undershoot a tail that falls steeply
		out[i] = max(value, 0)
	}
	dst.noise[0] = src.noise[0] + worstNoise
	return nil
}

// A payoutCost is the costModel of a period with a payout. Its numbers are nanoseconds for each point or product.
type payoutCost struct {
	costModel
	rate, scale float64 // the usual rate of interest, and the scale of the problem
	rateRange   float64 // from the least rate of interest to the greatest
	fixed       float64 // about the income that is not random
	regimes     float64
}

func (t payoutCost) nodes(length, step float64) float64 {
	if !t.HasInterest() {
		return 1
	}
	return length/nodeSpacing(t.rate, lattice.Middle, length, t.scale/step) + refine.StencilSize
}

// fits allows for the moves of every regime, each of which can span the table twice.
func (t payoutCost) fits(length, step float64) bool {
	return t.nodes(length, step)*2*length*t.regimes <= maxBandEntries && t.reach(length, step)+t.fixed/step <= lattice.MaxPoints && t.costModel.fits(length, step)
}

// reach returns the points that the interest on the most that is invested can span.
func (t payoutCost) reach(length, step float64) float64 {
	if t.Premium.Law.Constant() || t.PremiumEarnsInterest {
		return min(2*length, t.rateRange*(length+t.Terms.Invested/step))
	}
	return length + t.rateRange*(length+t.Terms.Invested/step)
}

func (t payoutCost) period(length, step, directTaps float64) float64 {
	if !t.HasInterest() {
		return 4*length + conv.Cost(int(length), int(2*length), directTaps > 0)
	}
	return 200*t.nodes(length, step) + refine.StencilSize*(2*length+conv.Cost(int(length), int(length), true))
}

func (t payoutCost) setup(length, step float64) float64 {
	interest := t.reach(length, step)
	if t.PremiumEarnsInterest { // each premium has interest of its own
		interest *= min(length, t.premiums/step+2)
	}
	length += t.fixed / step
	each := 15*length + 10*interest + 2*conv.Cost(int(length), int(length), false)
	return t.nodes(length, step)*each + 2*t.costModel.setup(length, step)
}
