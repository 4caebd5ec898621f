package main

import (
	"context"
	"encoding/json"
	"errors"
	"reflect"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// Requests hold the library's own types. In JSON, a field has its Go name with a small first letter.
type (
	tableRequest struct {
		Model    model.Model
		Capitals []float64
		Horizons []horizon
		Options  options
	}
	capitalRequest struct {
		Model   model.Model
		Target  float64
		Horizon horizon
		Options options
	}
	// options leaves out Workers, which is not a client's to choose.
	options struct {
		Method                method
		Tolerance, Confidence float64
		Paths                 int
		Seed                  uint64
	}
	result struct {
		Grid    *model.Grid     `json:"grid,omitempty"`
		Capital *model.Estimate `json:"capital,omitempty"`
	}
)

func table(ctx context.Context, body []byte) (result, error) {
	r, err := decode[tableRequest](body)
	if err != nil {
		return result{}, err
	}
	horizons := make([]float64, len(r.Horizons))
	for i, h := range r.Horizons {
		horizons[i] = float64(h)
	}
	grid, err := ruin.Table(ctx, r.Model, r.Capitals, horizons, r.Options.library())
	return result{Grid: grid}, err
}

func capital(ctx context.Context, body []byte) (result, error) {
	r, err := decode[capitalRequest](body)
	if err != nil {
		return result{}, err
	}
	least, err := ruin.Capital(ctx, r.Model, r.Target, float64(r.Horizon), r.Options.library())
	return result{Capital: &least}, err
}

func (o options) library() *ruin.Options {
	return &ruin.Options{Method: ruin.Method(o.Method), Tolerance: o.Tolerance, Confidence: o.Confidence, Paths: o.Paths, Seed: o.Seed}
}

// variants names the types that can stand for a model, a law or amounts, as in {"exponential": {"rate": 2}}.
var variants = map[string]reflect.Type{
	"periodic":         reflect.TypeFor[model.Periodic](),
	"continuous":       reflect.TypeFor[model.Continuous](),
	"chain":            reflect.TypeFor[markov.Chain](),
	"autoregressive":   reflect.TypeFor[model.Autoregressive](),
	"binomial":         reflect.TypeFor[dist.Binomial](),
	"capped":           reflect.TypeFor[dist.Capped](),
	"compound":         reflect.TypeFor[dist.Compound](),
	"compoundPoisson":  reflect.TypeFor[dist.CompoundPoisson](),
	"constant":         reflect.TypeFor[dist.Constant](),
	"empirical":        reflect.TypeFor[empirical](),
	"excess":           reflect.TypeFor[dist.Excess](),
	"exponential":      reflect.TypeFor[dist.Exponential](),
	"finite":           reflect.TypeFor[dist.Finite](),
	"gamma":            reflect.TypeFor[dist.Gamma](),
	"geometric":        reflect.TypeFor[dist.Geometric](),
	"logNormal":        reflect.TypeFor[dist.LogNormal](),
	"mixture":          reflect.TypeFor[dist.Mixture](),
	"negativeBinomial": reflect.TypeFor[dist.NegativeBinomial](),
	"pareto":           reflect.TypeFor[dist.Pareto](),
	"phaseType":        reflect.TypeFor[dist.PhaseType](),
	"poisson":          reflect.TypeFor[dist.Poisson](),
	"scaled":           reflect.TypeFor[dist.Scaled](),
	"shifted":          reflect.TypeFor[dist.Shifted](),
	"sum":              reflect.TypeFor[dist.Sum](),
	"thinned":          reflect.TypeFor[dist.Thinned](),
	"uniform":          reflect.TypeFor[dist.Uniform](),
	"weibull":          reflect.TypeFor[dist.Weibull](),
	"zeroModified":     reflect.TypeFor[dist.ZeroModified](),
	"zeta":             reflect.TypeFor[dist.Zeta](),
}

// optional says which fields may be left out. Any other would become a zero that nobody meant.
func optional(field string) bool {
	switch field {
	case "interest", "premiumEarnsInterest", "income", "options", "method", "tolerance", "confidence", "paths", "seed":
		return true
	}
	return false
}

// empirical stands for dist.Empirical, which is a function and not a type.
type empirical struct{ Sample []float64 }

// A horizon is a number or "forever", as in a grid's JSON.
type horizon float64

func (h *horizon) UnmarshalJSON(data []byte) error {
	if string(data) == `"forever"` {
		*h = ruin.Forever
	} else if json.Unmarshal(data, (*float64)(h)) != nil {
		return errors.New(`give a number or "forever"`)
	}
	return nil
}

type method ruin.Method

func (m *method) UnmarshalText(name []byte) error {
	known, ok := map[string]ruin.Method{"auto": ruin.Auto, "simulation": ruin.Simulation, "rareEvent": ruin.RareEvent}[string(name)]
	if !ok {
		return errors.New(`give "auto", "simulation" or "rareEvent"`)
	}
	*m = method(known)
	return nil
}
