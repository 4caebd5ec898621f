package main

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/goruin/ruin"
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
		BestSoFar             bool // the service's own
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
	if deadline, ok := ctx.Deadline(); ok && r.Options.BestSoFar { // keep a quarter of the time for sending it
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)*3/4)
		defer cancel()
	}
	grid, err := ruin.Table(ctx, r.Model, r.Capitals, horizons, r.Options.library())
	return r.Options.outcome(result{Grid: grid}, err)
}

func capital(ctx context.Context, body []byte) (result, error) {
	r, err := decode[capitalRequest](body)
	if err != nil {
		return result{}, err
	}
	least, err := ruin.Capital(ctx, r.Model, r.Target, float64(r.Horizon), r.Options.library())
	return r.Options.outcome(result{Capital: &least}, err)
}

func (o options) library() *ruin.Options {
	return &ruin.Options{Method: ruin.Method(o.Method), Tolerance: o.Tolerance, Confidence: o.Confidence, Paths: o.Paths, Seed: o.Seed}
}

// outcome drops a result that the deadline cut short, unless the client has asked for one.
// Without that option a request always gets the same result, or none.
func (o options) outcome(found result, err error) (result, error) {
	if errors.Is(err, context.DeadlineExceeded) && !o.BestSoFar {
		return result{}, context.DeadlineExceeded
	}
	return found, err
}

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
