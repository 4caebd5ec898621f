package model

import (
	"bytes"
	"encoding/json"
	"io"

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
	var out bytes.Buffer
	if err := g.WriteJSON(&out); err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}

// WriteJSON writes what [Grid.MarshalJSON] returns, a few cells at a time, so that a large grid takes no more memory.
func (g *Grid) WriteJSON(w io.Writer) error {
	if err := fault.Missing("w", w, "an io.Writer"); err != nil {
		return err
	}
	empty := storedGrid{Format: gridFormat, Capitals: append([]float64{}, g.Capitals()...), Horizons: []storedHorizon{}, Cells: [][]Estimate{}}
	for _, horizon := range g.Horizons() {
		empty.Horizons = append(empty.Horizons, storedHorizon(horizon))
	}
	text, err := json.Marshal(empty)
	if err != nil {
		return err
	}
	const ending = "]}" // of the cells, which come last, and of the grid
	out := bytes.NewBuffer(bytes.TrimSuffix(text, []byte(ending)))
	for i := range empty.Capitals {
		if i > 0 {
			out.WriteByte(',')
		}
		if err := g.writeRow(w, out, i); err != nil {
			return err
		}
	}
	out.WriteString(ending)
	_, err = out.WriteTo(w)
	return err
}

// writeRow adds a row of cells to the buffer, and empties that into w whenever it is full.
func (g *Grid) writeRow(w io.Writer, out *bytes.Buffer, i int) error {
	const full = 16 << 10
	var cell Estimate
	encoder := json.NewEncoder(out)
	out.WriteByte('[')
	for j := range g.horizons {
		if j > 0 {
			out.WriteByte(',')
		}
		cell = g.At(i, j)
		if err := encoder.Encode(&cell); err != nil {
			return err
		}
		out.Truncate(out.Len() - 1) // the encoder ends each value with a newline
		if out.Len() >= full {
			if _, err := out.WriteTo(w); err != nil {
				return err
			}
		}
	}
	return out.WriteByte(']')
}

// UnmarshalJSON replaces the grid with a stored one, which must be whole. It leaves the grid as it was on an error.
func (g *Grid) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	var stored storedGrid
	switch err := json.Unmarshal(data, &stored); {
	case err == nil && stored.Format <= gridFormat:
	case formatOf(data) > gridFormat: // its fields may well have other types
		return fault.Unsupportedf("the stored grid has format %d, and this release reads up to %d; upgrade the library", formatOf(data), gridFormat)
	default:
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

// formatOf returns the format number of stored JSON whatever else it holds, or 0 if it has none.
func formatOf(data []byte) int {
	var header struct{ Format int }
	_ = json.Unmarshal(data, &header) // the caller reports JSON that cannot be read
	return header.Format
}

func (s storedGrid) check() error {
	switch {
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
