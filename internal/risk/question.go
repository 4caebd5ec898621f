package risk

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/numeric/refine"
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

// Check validates every option, whether or not the method chosen will read it.
func (o Options) Check() error {
	switch {
	case o.Workers < 0:
		return fault.Invalidf("Workers is %d; use 1 or more, or 0 for all cores", o.Workers)
	case o.Paths < 0:
		return fault.Invalidf("Paths is %d; use 1 or more, or 0 for the default", o.Paths)
	case !(o.Confidence >= 0 && o.Confidence < 1):
		return fault.Invalidf("Confidence is %v; use a level between 0 and 1, such as 0.95", o.Confidence)
	}
	_, err := accuracy.New(o.Tolerance)
	return err
}

// Request returns what checked options ask of a method that draws no random numbers.
func (o Options) Request() accuracy.Request {
	request, _ := accuracy.New(o.Tolerance)
	return request.WithWorkers(parallel.Workers(o.Workers))
}

// A Question asks for the probability of ruin of a model from each capital by each horizon. All of it has been checked.
type Question struct {
	Model
	Options
	Capitals, Horizons []float64 // ascending and distinct
	InPeriod           bool      // ruin in the period that ends at the horizon, and not by then
	Accuracy           accuracy.Request
}

// Ask validates a table and its options, and returns the question for its distinct capitals and horizons.
func (m Model) Ask(capitals, horizons []float64, o Options) (Question, error) {
	if err := fault.First(m.CheckTable(capitals, horizons), o.Check()); err != nil {
		return Question{}, err
	}
	return Question{Model: m, Options: o, Capitals: distinct(capitals), Horizons: distinct(horizons), Accuracy: o.Request()}, nil
}

// Within returns the same question under another request for effort.
func (q Question) Within(request accuracy.Request) Question {
	q.Accuracy, q.Tolerance = request, request.Tolerance()
	return q
}

// Ask is Compile and then Model.Ask.
func Ask(ctx context.Context, m model.Model, capitals, horizons []float64, o Options) (Question, error) {
	compiled, err := Compile(ctx, m)
	if err != nil {
		return Question{}, err
	}
	return compiled.Ask(capitals, horizons, o)
}

// distinct returns the values in ascending order without repeats, and with +Inf as Forever.
func distinct(values []float64) []float64 {
	out := make([]float64, len(values))
	for i, value := range values {
		out[i] = min(value, model.Forever)
	}
	slices.Sort(out)
	return slices.Compact(out)
}

// MaxCapital returns the last of the capitals.
func (q *Question) MaxCapital() float64 { return q.Capitals[len(q.Capitals)-1] }

// MaxHorizon returns the last of the horizons.
func (q *Question) MaxHorizon() float64 { return q.Horizons[len(q.Horizons)-1] }

// Uses returns the features of the model, with those of the question itself.
func (q *Question) Uses() Features {
	return q.Features | HorizonFeature(q.Horizons[0]) | HorizonFeature(q.MaxHorizon()) | TimeOfRuin.when(q.InPeriod)
}

// Grid lays the answers out for the capitals and horizons as they were given to Ask.
func (q *Question) Grid(capitals, horizons []float64, a Answers) *model.Grid {
	return model.NewGrid(capitals, horizons, func(i, j int) model.Estimate {
		return a[position(q.Horizons, horizons, j)][position(q.Capitals, capitals, i)]
	})
}

// position returns the index among the distinct values of the given one, which most callers have in order.
func position(distinct, given []float64, i int) int {
	if i >= len(distinct) || distinct[i] != given[i] {
		i, _ = slices.BinarySearch(distinct, min(given[i], model.Forever))
	}
	return i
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
	case m.Features.Has(PeriodicTime) && horizon != math.Floor(horizon):
		return fault.Invalidf("%s is %v; use a whole number of periods, or Forever", field, horizon)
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
	if !(0 <= value-rounding && value+rounding <= 1) { // clamping every cell would slow a phase-type table
		e := Bracketed(value, rounding, value-rounding, value+rounding, method)
		e.Kind = model.Exact
		return e
	}
	return model.Estimate{Value: value, Error: rounding, Lower: value - rounding, Upper: value + rounding, Kind: model.Exact, Method: method}
}

// Bracketed returns a probability with proven bounds. It moves the value inside them, as refine.Confine does.
func Bracketed(value, err, lower, upper float64, method string) model.Estimate {
	lower, upper = min(max(min(lower, upper), 0), 1), min(max(lower, upper, 0), 1)
	value, err = refine.Confine(value, err, lower, upper)
	return model.Estimate{Value: value, Error: err, Lower: lower, Upper: upper, Kind: model.Bracket, Method: method}
}
