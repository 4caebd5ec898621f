// Package solve chooses a method for a table of ruin probabilities, and falls back on others where it declines.
package solve

import (
	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/montecarlo"
)

// A Method is ruin.Method.
type Method int

// The methods.
const (
	Auto Method = iota
	Simulation
	RareEvent
)

// Options is ruin.Options.
type Options struct {
	Method     Method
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
	case o.Method < Auto || o.Method > RareEvent:
		return fault.Invalidf("Method is %d; use Auto, Simulation or RareEvent", o.Method)
	case o.Paths < 0:
		return fault.Invalidf("Paths is %d; use 1 or more, or 0 for the default", o.Paths)
	case !(o.Confidence >= 0 && o.Confidence < 1):
		return fault.Invalidf("Confidence is %v; use a level between 0 and 1, such as 0.95", o.Confidence)
	}
	_, err := refine.NewGoal(o.Tolerance)
	return fault.First(err, risk.CheckWorkers(o.Workers))
}

// computing returns the options for package discrete, which are those of package continuous too.
func (o Options) computing() *discrete.Options {
	return &discrete.Options{Tolerance: o.Tolerance, Workers: o.Workers, Progress: o.Progress}
}

// Sampling returns the options for package montecarlo.
func (o Options) Sampling() *montecarlo.Options {
	return &montecarlo.Options{Paths: o.Paths, Tolerance: o.Tolerance, Seed: o.Seed, Workers: o.Workers, Confidence: o.Confidence, Progress: o.Progress}
}
