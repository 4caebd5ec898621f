package dist

import (
	"strconv"

	"github.com/goruin/ruin/internal/aggregate"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/mixture"
)

// An Event is a row of an event loss table, as a catastrophe model gives it.
//
// It happens Rate times a period on average. Its loss is Max times a beta law, with the given Mean and StdDev.
// With a StdDev of 0 the loss is Mean, and Max is not read. Where a vendor gives two standard deviations,
// an independent and a correlated one, StdDev is their sum.
//
// No beta law has a StdDev of √(Mean × (Max − Mean)) or more, but real tables have such rows.
// Their loss is Max with probability Mean/Max, and otherwise 0. A Rate or a Mean of 0 is valid.
type Event struct{ Rate, Mean, StdDev, Max float64 }

// Events is the loss of one event of a Table, picked in proportion to its rate. If no event has a rate, it is 0.
//
// With [Events.Count] it gives both curves of a catastrophe model. The aggregate loss of a period is
// Compound{Count: e.Count(), Size: e}, and the occurrence loss is Largest{Count: e.Count(), Size: e}.
// Put a [Net] in the place of the Compound for the loss under reinsurance, and see ruin.Exceedance for return periods.
//
// Time and memory grow in proportion to the events, of which there may be two million. A draw costs the same however many there are.
// The distribution of more than 16 uncertain losses is interpolated, usually to nine digits, and its error counts in every answer.
type Events struct{ Table []Event }

// maxEvents limits a table. The largest vendor's catalogues have about a million.
const maxEvents = 2_000_000

// Count returns the law of the number of events in a period, whose Rate is the sum of theirs.
func (e Events) Count() Poisson {
	rate := 0.0
	for _, event := range e.Table {
		rate += event.Rate
	}
	return Poisson{Rate: rate}
}

func (e Events) form(n *nesting) (*law.Law, error) {
	switch {
	case len(e.Table) == 0:
		return nil, fault.Invalidf("Events.Table is empty; give at least one event")
	case len(e.Table) > maxEvents:
		return nil, fault.TooLargef("Events.Table has %d events, past the limit of %d; merge events of like size", len(e.Table), maxEvents)
	}
	const valuesToEvent = 4
	if err := n.Spend(valuesToEvent * len(e.Table)); err != nil {
		return nil, err
	}
	var atoms []law.Atom
	var betas []mixture.Beta
	for i, event := range e.Table {
		if !event.isValid() {
			return nil, event.check("Events.Table[" + strconv.Itoa(i) + "]")
		}
		atoms, betas = event.appendTo(atoms, betas)
	}
	if len(atoms)+len(betas) == 0 {
		return law.Point(0), nil
	}
	return mixture.OfBetas(atoms, betas), nil
}

func (e Event) isValid() bool {
	return e.Rate >= 0 && e.Rate <= maxClaims && (e.Mean == 0 || e.Mean >= leastAmount) && e.Mean <= mostAmount && e.StdDev >= 0 && e.StdDev <= mostAmount &&
		(e.StdDev == 0 || e.Mean == 0 || e.Mean <= e.Max && e.Max <= mostAmount)
}

// check says what is wrong with an event that is not valid.
func (e Event) check(row string) error {
	err := fault.First(within(row+".Rate", e.Rate, 0, maxClaims), money(row+".Mean", e.Mean), within(row+".StdDev", e.StdDev, 0, mostAmount))
	switch {
	case err != nil:
		return err
	case e.Max < e.Mean:
		return fault.Invalidf("%s.Max is %v, below its Mean of %v; give the most that the event can cost, or a StdDev of 0", row, e.Max, e.Mean)
	}
	return within(row+".Max", e.Max, e.Mean, mostAmount)
}

// appendTo adds the event's loss, weighted by its rate.
func (e Event) appendTo(atoms []law.Atom, betas []mixture.Beta) ([]law.Atom, []mixture.Beta) {
	// Outside this range of the sum of its shapes, a beta law is two atoms or one, to rounding.
	const leastShapes, mostShapes = 1e-12, 1e24
	if e.Rate == 0 {
		return atoms, betas
	}
	if e.Mean == 0 || e.StdDev == 0 {
		return append(atoms, law.Atom{Value: e.Mean, Prob: e.Rate}), betas
	}
	share := e.Mean / e.Max
	switch shapes := e.Mean/e.StdDev*((e.Max-e.Mean)/e.StdDev) - 1; {
	case shapes < leastShapes:
		return append(atoms, law.Atom{Prob: e.Rate * (1 - share)}, law.Atom{Value: e.Max, Prob: e.Rate * share}), betas
	case share*shapes > mostShapes:
		return append(atoms, law.Atom{Value: e.Mean, Prob: e.Rate}), betas
	default:
		return atoms, append(betas, mixture.Beta{Weight: e.Rate, Max: e.Max, A: share * shapes, B: (1 - share) * shapes})
	}
}

// Largest is the largest of Count many independent draws from Size, and 0 if there are none.
// For a table of [Events] it is the occurrence loss of a period. Count is any law on the whole numbers.
// A treaty takes it as one claim.
type Largest struct{ Count, Size Law }

func (l Largest) form(n *nesting) (*law.Law, error) {
	count, err := n.count("Largest.Count", l.Count)
	if err != nil {
		return nil, err
	}
	size, err := n.enter("Largest.Size", l.Size)
	if err != nil {
		return nil, err
	}
	return withinDepth(aggregate.Largest(count, size))
}
