package model

import (
	"fmt"
	"slices"
)

// A Grid holds an estimate for each capital and horizon. It prints as a table, and can be stored as CSV or JSON.
type Grid struct {
	capitals, horizons []float64
	cells              []gridCell // row by row, one row to a capital
	labels             []label
}

// A gridCell is an estimate without its strings, so that the garbage collector need not scan a large table.
type gridCell struct {
	value, err, lower, upper float64
	label                    int
}

type label struct {
	kind       Kind
	method     string
	confidence float64
}

// NewGrid returns the grid whose cells the function gives, by index into capitals and horizons.
// It copies both slices, and records a horizon of +Inf as [Forever].
func NewGrid(capitals, horizons []float64, cell func(capitalIndex, horizonIndex int) Estimate) *Grid {
	g := &Grid{capitals: append([]float64{}, capitals...), horizons: make([]float64, len(horizons)), cells: make([]gridCell, len(capitals)*len(horizons))}
	for j, horizon := range horizons {
		g.horizons[j] = min(horizon, Forever)
	}
	if cell == nil {
		cell = func(_, _ int) Estimate { return Estimate{} }
	}
	for i := range capitals {
		for j := range horizons {
			e := cell(i, j)
			g.cells[i*len(horizons)+j] = gridCell{e.Value, e.Error, e.Lower, e.Upper, g.labelOf(&e)}
		}
	}
	return g
}

// labelOf returns the index of an estimate's label, adding it unless it is among the latest.
func (g *Grid) labelOf(e *Estimate) int {
	const latest = 16 // more than the methods that share a table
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
	c := g.cells[capitalIndex*len(g.horizons)+horizonIndex]
	l := g.labels[c.label]
	return Estimate{c.value, c.err, c.lower, c.upper, l.kind, l.method, l.confidence}
}
