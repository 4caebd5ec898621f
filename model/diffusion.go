package model

import "github.com/goruin/ruin/internal/fault"

// Diffusion is a continuous insurer whose surplus also moves by Volatility times a Brownian motion: the perturbed risk model.
// Volatility is in money per square root of time. With any at all, ruin from a capital of 0 is immediate.
type Diffusion struct {
	Insurer    Continuous
	Volatility float64
}

// Validate reports the first field that is out of range.
func (m Diffusion) Validate() error {
	return fault.First(fault.NonNegative("Diffusion.Volatility", m.Volatility), fault.In("Diffusion.Insurer", m.Insurer.Validate()))
}

// Loading returns that of the Insurer.
func (m Diffusion) Loading() (float64, error) { return loadingWithin(m, m.Insurer) }

func (m Diffusion) eachBook(change bookChange) (_ Model, err error) {
	m.Insurer, err = changeContinuous(m.Insurer, change)
	return m, err
}

// Invested is a continuous insurer whose surplus earns a constant force of interest: left alone, it grows as exp(Force × time).
// A Force of 0.03 is about 3% for each unit of time. Interest can make up for a negative loading, from a large enough capital.
type Invested struct {
	Insurer Continuous
	Force   float64
}

// Validate reports the first field that is out of range.
func (m Invested) Validate() error {
	return fault.First(fault.NonNegative("Invested.Force", m.Force), fault.In("Invested.Insurer", m.Insurer.Validate()))
}

// Loading returns that of the Insurer, before interest.
func (m Invested) Loading() (float64, error) { return loadingWithin(m, m.Insurer) }

func (m Invested) eachBook(change bookChange) (_ Model, err error) {
	m.Insurer, err = changeContinuous(m.Insurer, change)
	return m, err
}

// loadingWithin returns the loading of the insurer within a model, if the whole is valid.
func loadingWithin(whole, insurer Model) (float64, error) {
	if err := whole.Validate(); err != nil {
		return 0, err
	}
	return insurer.Loading()
}

func changeContinuous(m Continuous, change bookChange) (Continuous, error) {
	changed, err := change(m)
	if err != nil {
		return m, err
	}
	return changed.(Continuous), nil
}
