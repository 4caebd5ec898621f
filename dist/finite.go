package dist

import (
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/budget"
)

// Constant always takes its Value.
type Constant struct{ Value float64 }

func (c Constant) form(*nesting) (*law.Law, error) {
	if err := fault.NonNegative("Constant.Value", c.Value); err != nil {
		return nil, err
	}
	return law.Point(c.Value), nil
}

// Finite takes Values[i] with probability Probs[i]. The values may come in any order, and may repeat.
// Probs must sum to 1 within 1e-9.
type Finite struct{ Values, Probs []float64 }

func (f Finite) form(*nesting) (*law.Law, error) {
	if len(f.Probs) != len(f.Values) {
		return nil, fault.Invalidf("Finite has %d Values and %d Probs; give one probability for each value", len(f.Values), len(f.Probs))
	}
	if err := fault.First(checkValues("Finite.Values", f.Values), fault.Distribution("Finite.Probs", f.Probs)); err != nil {
		return nil, err
	}
	return law.Table(f.Values, f.Probs), nil
}

// Empirical returns the law that takes each value of the sample with equal probability.
// It copies the sample. An empty sample or a bad value is reported when the law is used.
func Empirical(sample []float64) Law {
	if err := checkValues("Empirical sample", sample); err != nil {
		return &prepared{err: err}
	}
	sorted := slices.Clone(sample)
	slices.Sort(sorted) // several times as quick as the stable sort of atoms
	form := law.Table(sorted, slices.Repeat([]float64{1}, len(sample)))
	return &prepared{flat: form, err: representable(Finite{}, form), definition: law.Empirical{Sample: sorted}}
}

func checkValues(field string, values []float64) error {
	switch {
	case len(values) == 0:
		return fault.Invalidf("%s is empty; give at least one value", field)
	case len(values) > budget.MaxTable:
		return fault.TooLargef("%s has %d values, past the limit of %d; round or thin the data", field, len(values), budget.MaxTable)
	}
	return fault.Each(field, values, fault.NonNegative)
}
