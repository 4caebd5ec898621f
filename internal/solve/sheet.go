package solve

import (
	"errors"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/model"
)

// A sheet is a table being filled in. Each cell keeps the best estimate that any method has given it.
type sheet struct {
	capitals, horizons []float64
	columns            [][]model.Estimate // by horizon; a cell with no Kind is empty
}

func newSheet(capitals, horizons []float64, outlook risk.Outlook) *sheet {
	s := &sheet{capitals: capitals, horizons: horizons}
	for _, horizon := range horizons {
		settled, _ := outlook.Settled(horizon)
		s.columns = append(s.columns, slices.Repeat([]model.Estimate{settled}, len(capitals)))
	}
	return s
}

func (s *sheet) grid() *model.Grid {
	return model.NewGrid(s.capitals, s.horizons, func(i, j int) model.Estimate { return s.columns[j][i] })
}

// worst returns the largest relative error. Simulated cells count only if the caller gave a tolerance.
func (s *sheet) worst(simulatedToo bool) float64 {
	worst := 0.0
	for _, column := range s.columns {
		for _, e := range column {
			if simulatedToo || e.Kind != model.ConfidenceInterval {
				worst = max(worst, relative(e))
			}
		}
	}
	return worst
}

// relative returns an estimate's relative error, which is +Inf for an empty cell or a simulation that saw no ruin.
func relative(e model.Estimate) float64 {
	if e.Kind == "" || e.Kind == model.ConfidenceInterval && e.Value == 0 {
		return math.Inf(1)
	}
	return refine.Relative(e.Value, e.Error)
}

func worseThan(limit float64) func(model.Estimate) bool {
	return func(e model.Estimate) bool { return relative(e) > limit }
}

// A part is the finite horizons of a sheet, or the endless ones. Different methods apply to each.
type part struct {
	*sheet
	endless  bool
	declined error // why each method so far has declined
}

func (s *sheet) part(endless bool) *part { return &part{sheet: s, endless: endless} }

type method func(capitals, horizons []float64) (*model.Grid, error)

// replay returns the method that answers from an earlier result for the whole table. It must be asked for all the capitals.
func replay(grid *model.Grid, err error) method {
	return func(capitals, horizons []float64) (*model.Grid, error) {
		if grid == nil {
			return nil, err
		}
		column := map[float64]int{}
		for j, horizon := range grid.Horizons() {
			column[horizon] = j
		}
		return model.NewGrid(capitals, horizons, func(i, j int) model.Estimate { return grid.At(i, column[min(horizons[j], model.Forever)]) }), err
	}
}

// wanting returns the indices of the capitals and horizons that have a wanted cell.
func (p *part) wanting(wanted func(model.Estimate) bool) (rows, columns []int) {
	used := make([]bool, len(p.capitals))
	for j, column := range p.columns {
		if risk.Endless(p.horizons[j]) != p.endless || !slices.ContainsFunc(column, wanted) {
			continue
		}
		columns = append(columns, j)
		for i, e := range column {
			used[i] = used[i] || wanted(e)
		}
	}
	for i := range used {
		if used[i] {
			rows = append(rows, i)
		}
	}
	return rows, columns
}

// try runs a method on the wanted cells, and keeps what it improves. A method may decline, or miss its tolerance.
func (p *part) try(wanted func(model.Estimate) bool, solve method) error {
	rows, columns := p.wanting(wanted)
	if len(rows) == 0 {
		return nil
	}
	grid, err := solve(pick(p.capitals, rows), pick(p.horizons, columns))
	switch {
	case fault.Declined(err):
		p.declined = fault.Also(p.declined, err)
		return nil
	case err != nil && !errors.Is(err, fault.ErrTolerance):
		return err
	}
	for y, j := range columns {
		for x, i := range rows {
			if cell, e := &p.columns[j][i], grid.At(x, y); wanted(*cell) && improves(e, *cell) {
				*cell = e
			}
		}
	}
	return nil
}

func improves(e, on model.Estimate) bool {
	return on.Kind == "" || relative(e) < relative(on) || relative(e) == relative(on) && e.Upper < on.Upper
}

// refusal returns the reasons why, if some cell has no estimate at all.
func (p *part) refusal() error {
	if rows, _ := p.wanting(func(e model.Estimate) bool { return e.Kind == "" }); len(rows) == 0 {
		return nil
	}
	return p.declined
}

func pick(values []float64, indices []int) []float64 {
	picked := make([]float64, len(indices))
	for k, i := range indices {
		picked[k] = values[i]
	}
	return picked
}
