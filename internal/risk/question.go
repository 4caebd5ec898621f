package risk

import (
	"math"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/model"
)

// Options is ruin.Options without the choice of method. Zero fields mean the defaults.
type Options struct {
	Tolerance  float64
	Paths      int
	Seed       uint64
	Workers    int
	Confidence float64
	Progress   func(done, total int)
}

// A Question asks for the probability of ruin of a model from each capital by each horizon. All of it has been checked.
type Question struct {
	Model
	Options
	// Capitals and Horizons are ascending and distinct.
	Capitals, Horizons []float64
}

// Answers holds a column of estimates, by capital, for each horizon of a question.
type Answers [][]model.Estimate

// MaxCells limits capitals × horizons in one table.
const MaxCells = 2_000_000

// Endless reports whether a horizon means ultimate ruin.
func Endless(horizon float64) bool { return horizon >= model.Forever }

// CheckTable validates the capitals and horizons of a question about the model.
func (m Model) CheckTable(capitals, horizons []float64) error {
	switch {
	case len(capitals) == 0:
		return fault.Invalidf("capitals is empty; give at least one capital")
	case len(horizons) == 0:
		return fault.Invalidf("horizons is empty; give at least one horizon")
	case len(capitals) > MaxCells/len(horizons):
		return fault.TooLargef("a table of %d capitals by %d horizons is past the limit of %d cells; ask for it in pieces", len(capitals), len(horizons), MaxCells)
	}
	return fault.First(checkEach("capital", capitals, fault.NonNegative), checkEach("horizon", horizons, m.checkHorizon))
}

// checkEach names a single value as the caller of a single question knows it.
func checkEach(name string, values []float64, check func(string, float64) error) error {
	if len(values) == 1 {
		return check(name, values[0])
	}
	return fault.Each(name+"s", values, check)
}

func (m Model) checkHorizon(field string, horizon float64) error {
	switch {
	case !(horizon >= 0):
		return fault.Invalidf("%s is %v; use a time of 0 or more, or Forever", field, horizon)
	case m.Periodic != nil && horizon != math.Floor(horizon):
		return fault.Invalidf("%s is %v; use a whole number of periods, or Forever", field, horizon)
	}
	return nil
}

// CheckWorkers validates a number of workers, where 0 means one for each core.
func CheckWorkers(workers int) error {
	if workers < 0 {
		return fault.Invalidf("Workers is %d; use 1 or more, or 0 for all cores", workers)
	}
	return nil
}

// Settled returns the answer at every capital, if the outlook and the horizon alone decide it.
func (o Outlook) Settled(horizon float64) (model.Estimate, bool) {
	switch {
	case horizon == 0:
		return Exactly(0, 0, "no time passes"), true
	case o == Impossible:
		return Exactly(0, 0, "premiums cover every claim"), true
	case o == Certain && Endless(horizon):
		return Exactly(1, 0, "no net profit: ruin is certain"), true
	}
	return model.Estimate{}, false
}

// Exactly returns a probability that is exact but for the given absolute rounding error.
func Exactly(value, rounding float64, method string) model.Estimate {
	if !(0 <= value-rounding && value+rounding <= 1) {
		e := Bracketed(value, rounding, value-rounding, value+rounding, method)
		e.Kind = model.Exact
		return e
	}
	return model.Estimate{Value: value, Error: rounding, Lower: value - rounding, Upper: value + rounding, Kind: model.Exact, Method: method}
}

// Bracketed returns a probability with proven bounds. It moves the value inside them, and lets them limit its error.
func Bracketed(value, err, lower, upper float64, method string) model.Estimate {
	lower, upper = min(max(min(lower, upper), 0), 1), min(max(lower, upper, 0), 1)
	value = min(max(value, lower), upper)
	return model.Estimate{
		Value: value, Error: min(err, max(value-lower, upper-value)),
		Lower: lower, Upper: upper, Kind: model.Bracket, Method: method,
	}
}
