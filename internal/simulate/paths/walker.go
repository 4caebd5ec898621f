package paths

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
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
	stepDraws // whatever the general step draws for itself
	regimeStates
	ingredients
)

// A Walker takes one cohort after another along its paths, for one worker.
// Its exported fields describe the steps just taken, and are for reading.
type Walker struct {
	*lanes.Position
	// Times and Losses are those after each step. A path is ruined by a loss above its capital's Level.
	Times, Losses []lanes.Row
	// Discounts holds the present value of 1 after each step, if the losses are present values, and is otherwise nil.
	Discounts []lanes.Row
	// Leads holds the time from each claim to the next income, or is nil without an income flow.
	Leads []lanes.Row
	// Claims and Premiums are nil for regimes, whose amounts have no states of their own.
	Claims, Premiums *sample.Sequence

	kernels   *lanes.Kernels
	interrupt *sample.Interrupt
	sources   [ingredients]*sample.Source
	stepCost  float64
	periodic  bool

	// rewind prepares a new cohort, and draw fills the given number of rows of waits, earned, amounts and rates.
	rewind func()
	draw   func(rows int)
	// A step's premium is premiumRate × earned.
	waits, earned, amounts, rates []lanes.Row
	premiumRate                   float64
	early                         []lanes.Row // 1 where the premium earns interest, and otherwise 0

	fund *fund // nil unless the model needs one

	step                      step // nil if the kernels take the steps
	states                    []state
	barrier, dividendDiscount float64
}

// NewWalker returns a walker that gives up when the interrupt says so.
func (p *Process) NewWalker(interrupt *sample.Interrupt) *Walker {
	w := &Walker{
		Position: new(lanes.Position), Times: lanes.Buffer(), Losses: lanes.Buffer(), amounts: lanes.Buffer(), rates: lanes.Buffer(),
		kernels: lanes.For(p.Level), interrupt: interrupt, periodic: p.Continuous == nil, stepCost: p.stepCost(),
	}
	for i := range w.sources {
		w.sources[i] = sample.NewSource(w.kernels, interrupt)
	}
	if p.Regimes == nil {
		w.Claims = p.Claims.Start(w.sources[claimSizes])
	}
	if w.early = lanes.Buffer(); p.Periodic != nil && p.Periodic.PremiumEarnsInterest {
		w.early = slices.Repeat([]lanes.Row{lanes.Repeat(1)}, lanes.Depth)
	}
	if p.hasFund() {
		w.fund = newFund(p)
	}
	if w.periodic {
		w.waits, w.earned, w.premiumRate = slices.Repeat([]lanes.Row{lanes.Repeat(1)}, lanes.Depth), lanes.Buffer(), 1
	}
	switch {
	case p.Regimes != nil:
		w.switching(p)
	case w.periodic:
		w.periods(p)
	case p.Continuous.Income == nil:
		w.oneFlow(p)
	default:
		w.twoFlows(p)
	}
	switch {
	case p.newStep != nil:
		w.step, w.states, w.barrier = p.newStep(w.sources[stepDraws]), make([]state, lanes.Width), p.Ceiling()
		if w.periodic && w.barrier < math.Inf(1) {
			w.barrier = Allowing(w.barrier)
		}
	case w.fund != nil: // its kernel does the rest
	case p.HasInterest():
		w.discount(p.Periodic)
	case p.Features.Has(risk.Invested):
		w.invest(p.Continuous.Force)
	default: // premiums count for a little more than they are, so that a surplus of zero cannot be rounded into ruin
		w.premiumRate = Allowing(w.premiumRate)
	}
	return w
}

func (w *Walker) oneFlow(p *Process) {
	waits := p.Waits.Start(w.sources[claimWaits])
	w.waits, w.premiumRate = lanes.Buffer(), p.Continuous.PremiumRate
	w.earned, w.rewind = w.waits, w.Claims.Rewind
	w.draw = func(rows int) {
		waits(w.waits[:rows])
		w.Claims.Fill(w.amounts[:rows], nil)
	}
}

func (w *Walker) twoFlows(p *Process) {
	waits, otherWaits := p.Waits.Start(w.sources[claimWaits]), p.IncomeWaits.Start(w.sources[incomeWaits])
	clocks, isIncome, incomes := new(lanes.Clocks), lanes.Buffer(), lanes.Buffer()
	w.waits, w.Leads, w.premiumRate = lanes.Buffer(), lanes.Buffer(), p.Continuous.PremiumRate
	w.earned, w.Premiums = w.waits, p.Premiums.Start(w.sources[premiumSizes])
	w.rewind = func() {
		w.Claims.Rewind()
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
	w.Premiums = p.Premiums.Start(w.sources[premiumSizes])
	w.rewind = func() { w.Premiums.Rewind(); w.Claims.Rewind() }
	w.draw = func(rows int) {
		w.Premiums.Fill(w.earned[:rows], nil)
		w.Claims.Fill(w.amounts[:rows], nil)
	}
	if p.HasInterest() {
		interest := p.Interest.Start(w.sources[interestRates])
		w.then(interest.Rewind, func(rows int) { interest.Fill(w.rates[:rows], nil) })
	}
	if w.fund != nil { // 1 + I(n) is Persistence × (1 + I(n−1)) plus this
		w.then(func() {}, func(rows int) { w.kernels.Affine(w.rates[:rows], 1-p.Periodic.Persistence, 1, 0, math.Inf(1)) })
	}
}

// discount turns each period's amounts into the present value of its loss.
func (w *Walker) discount(p *risk.Periodic) {
	account, opening := new(lanes.Account), lanes.Account{Rate: lanes.Repeat(p.StartRate), Discount: lanes.Repeat(1)}
	early := float64(lanes.Indicator(p.PremiumEarnsInterest))
	w.Discounts, w.premiumRate = w.rates, 0
	w.then(func() { *account = opening }, func(rows int) {
		w.kernels.Discount(w.amounts[:rows], w.earned, w.Discounts, account, p.Persistence, early, law.Slack)
	})
}

// then adds a stage to rewind and draw.
func (w *Walker) then(rewind func(), draw func(rows int)) {
	rewindFirst, drawFirst := w.rewind, w.draw
	w.rewind = func() { rewindFirst(); rewind() }
	w.draw = func(rows int) { drawFirst(rows); draw(rows) }
}

// Walk runs a cohort until each of its paths is past the horizon, or is ruined from the capital. Both already allow for rounding.
// After every few steps it calls visit, unless that is nil. Paths that finish early are carried along with the rest.
func (w *Walker) Walk(c Cohort, horizon, capital float64, visit func()) {
	for lane := range w.states {
		w.open(lane, capital)
	}
	w.walk(c, horizon, capital, visit)
}

// walk is Walk once the general step has its first states. Only the kernels read the ceiling.
func (w *Walker) walk(c Cohort, horizon, ceiling float64, visit func()) {
	for ingredient, source := range w.sources {
		if source.Used() {
			source.Seed(c.Key(ingredient))
		}
	}
	*w.Position = lanes.Position{}
	for lane := c.Size; lane < lanes.Width; lane++ {
		w.Time[lane] = math.Inf(1)
	}
	for lane := range w.states {
		w.states[lane].time.value, w.states[lane].horizon = w.Time[lane], horizon
	}
	if w.fund != nil {
		w.fund.open(ceiling, horizon)
	}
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
		switch {
		case w.step != nil:
			open = w.takeSteps(horizon) && open
		case w.fund != nil:
			open = w.grow() && open
		default:
			times := w.Times
			if visit == nil { // nobody would read them
				times = nil
			}
			open = w.kernels.Walk(w.amounts[:rows], w.earned, w.waits, times, w.Losses, w.Position, w.premiumRate, horizon, ceiling) && open
		}
		if visit != nil {
			visit()
		}
	}
}

// Level returns the loss that uses up a capital. The general step starts from the capital, so there it is 0.
func (w *Walker) Level(capital float64) float64 {
	if w.step != nil {
		return 0
	}
	return capital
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

// Deficit returns how far the step that ruined a lane left it below its floor.
func (w *Walker) Deficit(row, lane int, capital float64) float64 {
	if w.step != nil && w.periodic {
		return w.Losses[row][lane]
	}
	return -w.Surplus(row, lane, capital)
}

// Surplus returns what is left after one of the steps just taken, of the capital that the walk was given.
func (w *Walker) Surplus(row, lane int, capital float64) float64 {
	surplus := w.Level(capital) - w.Losses[row][lane]
	switch {
	case w.fund != nil:
		surplus = min(w.amounts[row][lane], w.fund.barrier)
	case w.Discounts != nil:
		surplus /= w.Discounts[row][lane]
	case surplus == touchingZero:
		return 0
	case w.step != nil:
		surplus = w.amounts[row][lane]
	}
	if math.IsNaN(surplus) { // premiums have overflowed
		return math.MaxFloat64
	}
	return min(max(surplus, -math.MaxFloat64), math.MaxFloat64)
}
