package uniformization

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
)

// A latticeFlow is a Poisson flow of amounts on a lattice.
type latticeFlow struct {
	sizes     risk.Amounts
	rate      float64
	direction int // −1 for claims and +1 for income
}

// A draw is one way for a flow to go on from a state.
type draw struct {
	prob         float64
	state, steps int
}

// terms returns the most draws from one state, among the given number of levels.
func (f latticeFlow) terms(span, levels float64) float64 {
	switch {
	case f.sizes.Chain != nil:
		return float64(f.sizes.States())
	case len(f.sizes.Law.Parts) == 0:
		return min(float64(len(f.sizes.Law.Atoms)), levels+1)
	}
	return min(f.sizes.Max()/span, levels) + 1
}

// draws returns the draws from each state. An amount of levels or more leaves the levels from anywhere, so it is capped there.
func (f latticeFlow) draws(ctx context.Context, span float64, levels int) ([][]draw, error) {
	draws := make([][]draw, f.sizes.States())
	if c := f.sizes.Chain; c != nil {
		for from, row := range c.P {
			for to, prob := range row {
				draws[from] = append(draws[from], draw{prob, to, int(min(math.Round(c.Values[to]/span), float64(levels)))})
			}
		}
		return draws, nil
	}
	sizes, err := f.sizes.Law.Discretize(ctx, span, levels, law.Nearest)
	for steps, prob := range append(sizes.Mass, sizes.Tail) {
		if prob > 0 {
			draws[0] = append(draws[0], draw{prob, 0, steps})
		}
	}
	return draws, err
}

// A jumpChain holds the chance of ruin from each level of surplus and state of the flows, and moves it back by one event.
// Each state's levels lie between two margins: the lower stands for ruin, and the upper for the surpluses not held.
type jumpChain struct {
	levels, margin int
	start          int         // the state at time 0
	weights        [][]float64 // of the draws from each state
	now, next      *chances
	mixed          [][]float64 // the sum over a stretch so far
	clipped        bool        // surpluses not held count as the last level, and not as safe
	jumps          float64
}

type chances struct {
	padded [][]float64   // by state
	after  [][][]float64 // by state and draw: the view of padded in which that draw lands
}

func newJumpChain(ctx context.Context, flows []latticeFlow, span float64, levels int) (*jumpChain, error) {
	c := &jumpChain{levels: levels, margin: 1}
	states, rate := 1, 0.0
	for _, f := range flows {
		c.start += states * f.sizes.Start()
		states, rate = states*f.sizes.States(), rate+f.rate
	}
	events, stride := make([][]draw, states), 1
	c.weights = make([][]float64, states)
	for _, f := range flows {
		draws, err := f.draws(ctx, span, levels)
		if err != nil {
			return nil, err
		}
		for state := range states {
			own := state / stride % len(draws)
			for _, d := range draws[own] {
				events[state] = append(events[state], draw{state: state + (d.state-own)*stride, steps: f.direction * d.steps})
				c.weights[state], c.margin = append(c.weights[state], d.prob*f.rate/rate), max(c.margin, d.steps)
			}
		}
		stride *= len(draws)
	}
	c.now, c.next = c.newChances(events), c.newChances(events)
	for range states {
		c.mixed = append(c.mixed, make([]float64, levels+1))
	}
	return c, nil
}

func (c *jumpChain) newChances(events [][]draw) *chances {
	out := &chances{after: make([][][]float64, len(events))}
	for range events {
		out.padded = append(out.padded, slices.Concat(ones(c.margin), make([]float64, c.levels+c.margin)))
	}
	for state, draws := range events {
		for _, d := range draws {
			out.after[state] = append(out.after[state], out.padded[d.state][c.margin+d.steps:])
		}
	}
	return out
}

func (c *jumpChain) held(of *chances, state int) []float64 {
	return of.padded[state][c.margin:][:c.levels]
}

// reset goes to the horizon, where no time is left for ruin.
func (c *jumpChain) reset(clipped bool) {
	c.clipped, c.jumps = clipped, 0
	for state := range c.mixed {
		clear(c.now.padded[state][c.margin:])
		clear(c.next.padded[state][c.margin:])
	}
}

// jump moves back by one event.
func (c *jumpChain) jump() {
	for state := 0; c.clipped && state < len(c.mixed); state++ {
		above := c.now.padded[state][c.margin+c.levels-1:]
		for i := range above {
			above[i] = above[0]
		}
	}
	for state, weights := range c.weights {
		vec.Mix(c.held(c.next, state), weights, c.now.after[state])
	}
	c.now, c.next, c.jumps = c.next, c.now, c.jumps+1
}

// stretch moves back over a time in which the number of events has the given weights, and then over the step of premium
// that began it. On the way it shows visit the chances from the start state, after each number of events.
func (c *jumpChain) stretch(ctx context.Context, weights []float64, visit func(events int, ruin []float64)) error {
	for events, weight := range weights {
		if err := ctx.Err(); err != nil {
			return err
		}
		if events > 0 {
			c.jump()
		}
		visit(events, c.held(c.now, c.start))
		for state, mixed := range c.mixed {
			vec.AddScaled(mixed[:c.levels], weight, c.held(c.now, state))
		}
	}
	for state, mixed := range c.mixed {
		if c.clipped {
			mixed[c.levels] = mixed[c.levels-1]
		}
		copy(c.held(c.now, state), mixed[1:])
		clear(mixed)
	}
	return nil
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }
