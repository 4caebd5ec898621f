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
	values   []measure
	bounds   []interval // nil while they are all implied
	labelled []uint32   // indices into labels; nil while they are all 0
	labels   []label
}

type (
	measure  struct{ value, err float64 }
	interval struct{ lower, upper float64 }
)

// implied returns the bounds of a probability that is exact but for its error.
func (m measure) implied() interval {
	bounds := interval{m.value - m.err, m.value + m.err}
	if bounds.lower < 0 {
		bounds.lower = 0
	}
	if bounds.upper > 1 {
		bounds.upper = 1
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
	g := &Grid{capitals: slices.Clone(capitals), horizons: slices.Clone(horizons), values: make([]measure, len(capitals)*len(horizons))}
	for j, horizon := range horizons {
		g.horizons[j] = min(horizon, Forever)
	}
	if cell == nil {
		cell = func(_, _ int) Estimate { return Estimate{} }
	}
	for i := range capitals {
		for j := range horizons {
			e := cell(i, j)
			g.setFigures(i*len(horizons)+j, measure{e.Value, e.Error}, interval{e.Lower, e.Upper})
			if len(g.labels) == 0 || g.labels[0].method != e.Method || g.labels[0].kind != e.Kind || g.labels[0].confidence != e.Confidence {
				g.setLabel(i*len(horizons)+j, label{e.Kind, e.Method, e.Confidence})
			}
		}
	}
	return g
}

func (g *Grid) setFigures(k int, value measure, bounds interval) {
	g.values[k] = value
	if g.bounds == nil {
		if bounds == value.implied() {
			return
		}
		g.bounds = make([]interval, len(g.values))
		for earlier, v := range g.values[:k] {
			g.bounds[earlier] = v.implied()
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
	bounds := value.implied()
	if g.bounds != nil {
		bounds = g.bounds[k]
	}
	if g.labelled != nil {
		words = g.labels[g.labelled[k]]
	}
	return Estimate{value.value, value.err, bounds.lower, bounds.upper, words.kind, words.method, words.confidence}
}
