package model

import (
	"fmt"
	"slices"
)

// A Grid holds an estimate for each capital and horizon. It prints as a table, and can be stored as CSV or JSON.
type Grid struct {
	capitals, horizons []float64
	// Cells go row by row, one row to a capital. Few differ in their words, so those are held once, which halves the memory.
	figures  []figures
	labelled []uint32 // by cell, an index into labels
	labels   []label
}

type figures struct{ value, err, lower, upper float64 }

type label struct {
	kind       Kind
	method     string
	confidence float64
}

// NewGrid returns the grid whose cells the function gives, by index into capitals and horizons.
// It copies both slices, and records a horizon of +Inf as [Forever].
func NewGrid(capitals, horizons []float64, cell func(capitalIndex, horizonIndex int) Estimate) *Grid {
	cells := len(capitals) * len(horizons)
	g := &Grid{slices.Clone(capitals), slices.Clone(horizons), make([]figures, cells), make([]uint32, cells), []label{{}}}
	for j, horizon := range horizons {
		g.horizons[j] = min(horizon, Forever)
	}
	const recent = 16 // labels to look back through
	for k := 0; k < cells && cell != nil; k++ {
		e := cell(k/len(horizons), k%len(horizons))
		from, words := max(len(g.labels)-recent, 0), label{e.Kind, e.Method, e.Confidence}
		known := slices.Index(g.labels[from:], words)
		if known < 0 {
			known, g.labels = len(g.labels)-from, append(g.labels, words)
		}
		g.figures[k], g.labelled[k] = figures{e.Value, e.Error, e.Lower, e.Upper}, uint32(from+known)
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
	k := capitalIndex*len(g.horizons) + horizonIndex
	f, words := g.figures[k], g.labels[g.labelled[k]]
	return Estimate{f.value, f.err, f.lower, f.upper, words.kind, words.method, words.confidence}
}
