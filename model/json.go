package model

import (
	"encoding/json"

	"github.com/goruin/ruin/internal/fault"
)

// gridFormat numbers the JSON of a Grid. Every release reads all earlier formats; testdata holds a sample of each.
const gridFormat = 1

type storedGrid struct {
	Format   int             `json:"format"`
	Capitals []float64       `json:"capitals"`
	Horizons []storedHorizon `json:"horizons"`
	Cells    [][]Estimate    `json:"cells"`
}

// A storedHorizon is a number, or the string "forever".
type storedHorizon float64

const foreverJSON = `"forever"`

func (h storedHorizon) MarshalJSON() ([]byte, error) {
	if h >= Forever {
		return []byte(foreverJSON), nil
	}
	return json.Marshal(float64(h))
}

func (h *storedHorizon) UnmarshalJSON(data []byte) error {
	if string(data) == foreverJSON {
		*h = Forever
		return nil
	}
	return json.Unmarshal(data, (*float64)(h))
}

// MarshalJSON writes the grid in a form that every later release reads:
//
//	{"format": 1, "capitals": [0, 5], "horizons": [10, "forever"], "cells": [[…, …], […, …]]}
//
// The cells are estimates, in a row for each capital.
func (g Grid) MarshalJSON() ([]byte, error) {
	stored := storedGrid{Format: gridFormat, Capitals: append([]float64{}, g.capitals...), Horizons: []storedHorizon{}, Cells: [][]Estimate{}}
	for _, horizon := range g.horizons {
		stored.Horizons = append(stored.Horizons, storedHorizon(horizon))
	}
	for i := range g.capitals {
		row := make([]Estimate, len(g.horizons))
		for j := range row {
			row[j] = g.At(i, j)
		}
		stored.Cells = append(stored.Cells, row)
	}
	return json.Marshal(stored)
}

// UnmarshalJSON replaces the grid with a stored one, which must be whole. It leaves the grid as it was on an error.
func (g *Grid) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	var stored storedGrid
	if err := json.Unmarshal(data, &stored); err != nil {
		return fault.Invalidf("not a stored grid: %v", err)
	}
	if err := stored.check(); err != nil {
		return err
	}
	var horizons []float64
	for _, horizon := range stored.Horizons {
		horizons = append(horizons, float64(horizon))
	}
	*g = *NewGrid(stored.Capitals, horizons, func(i, j int) Estimate { return stored.Cells[i][j] })
	return nil
}

func (s storedGrid) check() error {
	switch {
	case s.Format > gridFormat:
		return fault.Unsupportedf("the stored grid has format %d, and this release reads up to %d; upgrade the library", s.Format, gridFormat)
	case s.Format < 1:
		return fault.Invalidf("the stored grid has no format number; give JSON that Grid.MarshalJSON wrote")
	case len(s.Cells) != len(s.Capitals):
		return fault.Invalidf("the stored grid has %d rows of cells for %d capitals", len(s.Cells), len(s.Capitals))
	}
	for i, row := range s.Cells {
		if len(row) != len(s.Horizons) {
			return fault.Invalidf("row %d of the stored grid has %d cells for %d horizons", i, len(row), len(s.Horizons))
		}
		for j, e := range row {
			if !(e.Lower <= e.Value && e.Value <= e.Upper && e.Error >= 0) {
				return fault.Invalidf("cell (%d, %d) of the stored grid has the value %v outside [%v, %v], or a negative error", i, j, e.Value, e.Lower, e.Upper)
			}
		}
	}
	return nil
}
