package phasetype

import "github.com/goruin/ruin/internal/kernel/vec"

// kernelGain is about how many entries the vector kernel takes in the time that a loop takes one.
const kernelGain = 6

// A sparse matrix also lists its entries that are not zero, which are few for an Erlang or Coxian law.
type sparse struct {
	rows    matrix
	entries []entry
}

type entry struct {
	row, column int
	value       float64
}

func newSparse(rows matrix) sparse {
	s := sparse{rows: rows}
	for i, row := range rows {
		for j, value := range row {
			if value != 0 {
				s.entries = append(s.entries, entry{i, j, value})
			}
		}
	}
	return s
}

// cost is that of mix, in entries taken by a loop.
func (s *sparse) cost() int {
	return min(len(s.entries), len(s.rows)*len(s.rows)/kernelGain+kernelGain)
}

// mix sets sum to the rows, weighted and added up.
func (s *sparse) mix(sum, weights []float64) {
	if s.cost() < len(s.entries) {
		vec.Mix(sum, weights, s.rows)
		return
	}
	clear(sum)
	for _, e := range s.entries {
		sum[e.column] += e.value * weights[e.row]
	}
}
