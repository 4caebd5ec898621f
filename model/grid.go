package model

import (
	"fmt"
	"slices"
)

// A Grid holds an estimate for each capital and horizon. It prints as a table, and can be stored as CSV or JSON.
type Grid struct {
	capitals, horizons []float64
	cells              []Estimate // row by row, one row to a capital
}

// NewGrid returns the grid whose cells the function gives, by index into capitals and horizons.
// It copies both slices, and records a horizon of +Inf as [Forever].
func NewGrid(capitals, horizons []float64, cell func(capitalIndex, horizonIndex int) Estimate) *Grid {
	g := &Grid{append([]float64{}, capitals...), make([]float64, len(horizons)), make([]Estimate, len(capitals)*len(horizons))}
	for j, horizon := range horizons {
		g.horizons[j] = min(horizon, Forever)
	}
	if cell == nil {
		return g
	}
	for i := range capitals {
		for j := range horizons {
			g.cells[i*len(horizons)+j] = cell(i, j)
		}
	}
	return g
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
	return g.cells[capitalIndex*len(g.horizons)+horizonIndex]
}
