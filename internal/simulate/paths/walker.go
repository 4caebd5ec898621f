package paths

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/simulate/sample"
)

// A Cohort is the paths that advance together: the first Size lanes of the cohort with the given Number.
type Cohort struct {
	Seed         uint64
	Number, Size int
}

// Key returns the key of one ingredient's streams.
func (c Cohort) Key(ingredient int) uint64 {
	return lanes.Branch(lanes.Branch(c.Seed, uint64(c.Number)), uint64(ingredient))
}

// The ingredients of a model, each with its own streams. Their order is part of what a seed means.
const (
	claimSizes = iota
	claimWaits
	premiumSizes
	incomeWaits
	interestRates
	ingredients
)

// A Walker takes one cohort after another along its paths, for one worker.
// Its exported fields describe the steps just taken, and are for reading.
type Walker struct {
	*lanes.Position
	// Times and Losses are those after each step. Under interest a loss is a present value.
	Times, Losses []lanes.Row
	// Discounts holds the present value of 1 after each step, or is nil without interest.
	Discounts []lanes.Row
	// Leads holds the time from each claim to the next income, or is nil without an income flow.
	Leads            []lanes.Row
	Claims, Premiums *sample.Sequence

	kernels       *lanes.Kernels
	interrupt     *sample.Interrupt
	sources       [ingredients]*sample.Source
	waits, earned []lanes.Row
	amounts       []lanes.Row
	rate          float64
	stepCost      float64
	periodic      bool
	// rewind prepares a new cohort, and draw fills the given number of rows of waits, earned and amounts.
	rewind func()
	draw   func(rows int)
}

// NewWalker returns a walker that gives up when the interrupt says so.
func (p *Process) NewWalker(interrupt *sample.Interrupt) *Walker {
	w := &Walker{
		Position: new(lanes.Position), Times: lanes.Buffer(), Losses: lanes.Buffer(), amounts: lanes.Buffer(),
		kernels: lanes.For(p.Level), interrupt: interrupt, periodic: p.Periodic != nil, stepCost: p.Cost(lanes.Depth) / lanes.Depth,
	}
	for i := range w.sources {
		w.sources[i] = sample.NewSource(w.kernels, interrupt)
	}
	w.Claims = p.Claims.Start(w.sources[claimSizes])
	switch {
	case !w.periodic && p.Continuous.Income == nil:
		w.oneFlow(p)
	case !w.periodic:
		w.twoFlows(p)
	case p.Periodic.HasInterest():
		w.periodsWithInterest(p)
	default:
		w.periods(p)
	}
	return w
}

// Premiums count for law.Slack more than they are, so that a surplus of zero cannot be rounded into ruin.

func (w *Walker) oneFlow(p *Process) {
	waits := p.Waits.Start(w.sources[claimWaits])
	w.waits, w.rate = lanes.Buffer(), Allowing(p.Continuous.PremiumRate)
	w.earned, w.rewind = w.waits, func() {}
	w.draw = func(rows int) {
		waits(w.waits[:rows])
		w.Claims.Fill(w.amounts[:rows], nil)
	}
}

func (w *Walker) twoFlows(p *Process) {
	waits, otherWaits := p.Waits.Start(w.sources[claimWaits]), p.IncomeWaits.Start(w.sources[incomeWaits])
	clocks, isIncome, incomes := new(lanes.Clocks), lanes.Buffer(), lanes.Buffer()
	w.waits, w.Leads, w.rate = lanes.Buffer(), lanes.Buffer(), Allowing(p.Continuous.PremiumRate)
	w.earned, w.Premiums = w.waits, p.Premiums.Start(w.sources[premiumSizes])
	w.rewind = func() {
		w.Premiums.Rewind()
		waits(w.waits[:1])
		otherWaits(isIncome[:1])
		*clocks = lanes.Clocks{Claim: w.waits[0], Income: isIncome[0]}
	}
	w.draw = func(rows int) {
		waits(w.waits[:rows])
		otherWaits(isIncome[:rows])
		w.kernels.Merge(w.waits[:rows], isIncome, w.Leads, clocks, law.Slack)
		w.Claims.Fill(w.amounts[:rows], w.Leads)
		w.Premiums.Fill(incomes[:rows], isIncome)
		w.kernels.Replace(w.amounts[:rows], incomes, isIncome, 1, -Allowing(1))
	}
}

func (w *Walker) periods(p *Process) {
	w.waits, w.earned, w.rate = slices.Repeat([]lanes.Row{lanes.Repeat(1)}, lanes.Depth), lanes.Buffer(), Allowing(1)
	w.Premiums = p.Premiums.Start(w.sources[premiumSizes])
	w.rewind = w.Premiums.Rewind
	w.draw = func(rows int) {
		w.Premiums.Fill(w.earned[:rows], nil)
		w.Claims.Fill(w.amounts[:rows], nil)
	}
}

func (w *Walker) periodsWithInterest(p *Process) {
	w.periods(p)
	drawAmounts, interest, account := w.draw, p.Interest.Start(w.sources[interestRates]), new(lanes.Account)
	opening := lanes.Account{Rate: lanes.Repeat(p.Periodic.StartRate), Discount: lanes.Repeat(1)}
	early := float64(lanes.Indicator(p.Periodic.PremiumEarnsInterest))
	w.Discounts, w.rate = lanes.Buffer(), 0
	w.rewind = func() {
		w.Premiums.Rewind()
		interest.Rewind()
		*account = opening
	}
	w.draw = func(rows int) {
		drawAmounts(rows)
		interest.Fill(w.Discounts[:rows], nil)
		w.kernels.Discount(w.amounts[:rows], w.earned, w.Discounts, account, p.Periodic.Persistence, early, law.Slack)
	}
}

// Walk runs a cohort until each of its paths is past the horizon or has a peak above the ceiling.
// After every few steps it calls visit, unless that is nil. Paths that finish early are carried along with the rest.
func (w *Walker) Walk(c Cohort, horizon, ceiling float64, visit func()) {
	for ingredient, source := range w.sources {
		source.Seed(c.Key(ingredient))
	}
	*w.Position = lanes.Position{}
	for lane := c.Size; lane < lanes.Width; lane++ {
		w.Time[lane] = math.Inf(1)
	}
	w.Claims.Rewind()
	w.rewind()
	for open := horizon > 0; open; {
		rows := lanes.Depth
		if left := horizon - w.Time[0]; w.periodic && left < lanes.Depth+1 {
			rows, open = int(left), false
		}
		w.draw(rows)
		if w.interrupt.Stopped(float64(rows) * lanes.Width * w.stepCost) {
			return
		}
		w.Times, w.Losses = w.Times[:rows], w.Losses[:rows]
		open = w.kernels.Walk(w.Times, w.Losses, w.waits, w.earned, w.amounts, w.Position, w.rate, horizon, ceiling) && open
		if visit != nil {
			visit()
		}
	}
}

// Beyond returns the lanes whose peaks are above their levels.
func (w *Walker) Beyond(levels *lanes.Row) lanes.Set { return w.kernels.Above(&w.Peak, levels) }

// Passage returns the first of the steps just taken at which a lane's loss exceeds a level.
// The lane's peak must have risen above that level during them.
func (w *Walker) Passage(lane int, level float64) (row int) {
	for !(w.Losses[row][lane] > level) {
		row++
	}
	return row
}

// Surplus returns what is left of a capital after one of the steps just taken.
func (w *Walker) Surplus(row, lane int, capital float64) float64 {
	surplus := capital - w.Losses[row][lane]
	if w.Discounts != nil {
		surplus /= w.Discounts[row][lane]
	}
	if math.IsNaN(surplus) { // premiums have overflowed
		return math.MaxFloat64
	}
	return min(max(surplus, -math.MaxFloat64), math.MaxFloat64)
}
