package model

import (
	"fmt"
	"slices"
)

// A Grid holds an estimate for each capital and horizon. It prints as a table, and can be stored as CSV or JSON.
type Grid struct {
	capitals, horizons []float64

	// Cells go row by row, one row to a capital. Fresh memory is most of what an exact table costs,
	// so the bounds and the label of each cell are only stored once some cell needs them.
	values, errors []float64
	details        []detail // nil while every cell has implied bounds and the first label
	labels         []label
}

type interval struct{ lower, upper float64 }

// implied returns the bounds that a cell has if it is a probability, and exact but for its error.
func (g *Grid) implied(k int) interval {
	bounds := interval{g.values[k] - g.errors[k], g.values[k] + g.errors[k]}
	if bounds.lower < 0 {
		bounds.lower = 0
	}
	if bounds.upper > 1 {
		bounds.upper = 1
	}
	return bounds
}

type detail struct {
	interval
	label int // an index into labels
}

type label struct {
	kind       Kind
	method     string
	confidence float64
}

// NewGrid returns the grid whose cells the function gives, by index into capitals and horizons.
// It copies both slices, and records a horizon of +Inf as [Forever].
func NewGrid(capitals, horizons []float64, cell func(capitalIndex, horizonIndex int) Estimate) *Grid {
	axes, cells := len(capitals)+len(horizons), len(capitals)*len(horizons)
	room := make([]float64, axes+2*cells)
	g := &Grid{capitals: room[:len(capitals)], horizons: room[len(capitals):axes], values: room[axes:][:cells], errors: room[axes+cells:]}
	copy(g.capitals, capitals)
	for j, horizon := range horizons {
		g.horizons[j] = min(horizon, Forever)
	}
	if cell == nil {
		cell = func(_, _ int) Estimate { return Estimate{} }
	}
	for i := range capitals {
		for j := range horizons {
			e := cell(i, j)
			g.set(i*len(horizons)+j, &e)
		}
	}
	return g
}

func (g *Grid) set(k int, e *Estimate) {
	g.values[k], g.errors[k] = e.Value, e.Error
	d := detail{interval{e.Lower, e.Upper}, g.labelOf(e)}
	if g.details == nil {
		if d.label == 0 && d.interval == g.implied(k) {
			return
		}
		g.details = make([]detail, len(g.values))
		for earlier := range k {
			g.details[earlier].interval = g.implied(earlier)
		}
	}
	g.details[k] = d
}

// labelOf returns the index of an estimate's label, adding it unless it is among the latest.
func (g *Grid) labelOf(e *Estimate) int {
	const latest = 16
	for i := len(g.labels) - 1; i >= max(len(g.labels)-latest, 0); i-- {
		if l := &g.labels[i]; l.method == e.Method && l.kind == e.Kind && l.confidence == e.Confidence {
			return i
		}
	}
	g.labels = append(g.labels, label{e.Kind, e.Method, e.Confidence})
	return len(g.labels) - 1
}

// Capitals returns a copy of the capitals, in the order that the caller gave.
func (g *Grid) Capitals() []float64 {
	if g == nil {
		return nil
	}
	return slices.Clone(g.capitals)
}

// Horizons returns a copy of the horizons, in the order that the caller gave.
func (g *Grid) Horizons() []float64 {
	if g == nil {
		return nil
	}
	return slices.Clone(g.horizons)
}

// At returns the estimate for the given indices into Capitals and Horizons: At(0, 0) is the first of each.
// Outside the grid it returns an estimate that claims nothing: it has no Kind, spans 0 to 1, and its Method says why.
func (g *Grid) At(capitalIndex, horizonIndex int) Estimate {
	if g == nil || capitalIndex < 0 || capitalIndex >= len(g.capitals) || horizonIndex < 0 || horizonIndex >= len(g.horizons) {
		return Estimate{Error: 1, Upper: 1, Method: fmt.Sprintf("the grid has no cell (%d, %d)", capitalIndex, horizonIndex)}
	}
	k := capitalIndex*len(g.horizons) + horizonIndex
	d := detail{interval: g.implied(k)}
	if g.details != nil {
		d = g.details[k]
	}
	words := g.labels[d.label]
	return Estimate{g.values[k], g.errors[k], d.lower, d.upper, words.kind, words.method, words.confidence}
}
