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
	values   []pair   // Value and Error
	bounds   []pair   // nil while they are all implied
	labelled []uint32 // indices into labels; nil while they are all 0
	labels   []label
}

type pair [2]float64

// implied returns the bounds of a probability that is exact but for its error.
func implied(value, err float64) pair {
	bounds := pair{value - err, value + err}
	if bounds[0] < 0 {
		bounds[0] = 0
	}
	if bounds[1] > 1 {
		bounds[1] = 1
	}
	return bounds
}

type label struct {
	kind       Kind
	method     string
	confidence float64
}

// NewGrid returns the grid whose cells the function gives, by index into capitals and horizons.
// It copies both slices, and records a horizon of +Inf as [Forever].
func NewGrid(capitals, horizons []float64, cell func(capitalIndex, horizonIndex int) Estimate) *Grid {
	g := &Grid{capitals: slices.Clone(capitals), horizons: slices.Clone(horizons), values: make([]pair, len(capitals)*len(horizons))}
	for j, horizon := range horizons {
		g.horizons[j] = min(horizon, Forever)
	}
	for i := range capitals {
		for j := range horizons {
			var e Estimate
			if cell != nil {
				e = cell(i, j)
			}
			g.setFigures(i*len(horizons)+j, &e)
			g.setLabel(i*len(horizons)+j, label{e.Kind, e.Method, e.Confidence})
		}
	}
	return g
}

func (g *Grid) setFigures(k int, e *Estimate) {
	g.values[k] = pair{e.Value, e.Error}
	bounds := pair{e.Lower, e.Upper}
	if g.bounds == nil {
		if bounds == implied(e.Value, e.Error) {
			return
		}
		g.bounds = make([]pair, len(g.values))
		for earlier, v := range g.values[:k] {
			g.bounds[earlier] = implied(v[0], v[1])
		}
	}
	g.bounds[k] = bounds
}

func (g *Grid) setLabel(k int, words label) {
	const recent = 16 // labels to look back through
	from := max(len(g.labels)-recent, 0)
	index := from + slices.Index(g.labels[from:], words)
	if index < from {
		index, g.labels = len(g.labels), append(g.labels, words)
	}
	if index > 0 {
		if g.labelled == nil {
			g.labelled = make([]uint32, len(g.values))
		}
		g.labelled[k] = uint32(index)
	}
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
	value, words := g.values[k], g.labels[0]
	bounds := implied(value[0], value[1])
	if g.bounds != nil {
		bounds = g.bounds[k]
	}
	if g.labelled != nil {
		words = g.labels[g.labelled[k]]
	}
	return Estimate{value[0], value[1], bounds[0], bounds[1], words.kind, words.method, words.confidence}
}
