// Package chain holds the graph structure and long-run laws of transition matrices.
package chain

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"

	"github.com/goruin/ruin/internal/kernel/vec"
	"github.com/goruin/ruin/internal/numeric"
)

// Reachable returns, in ascending order, the states with a positive weight in from
// and all those that positive entries of p lead on to.
func Reachable(p [][]float64, from []float64) []int {
	seen := make([]bool, len(p))
	var states, waiting []int
	visit := func(weights []float64) {
		for state, weight := range weights {
			if weight > 0 && !seen[state] {
				seen[state], waiting = true, append(waiting, state)
			}
		}
	}
	visit(from)
	for len(waiting) > 0 {
		state := waiting[0]
		states, waiting = append(states, state), waiting[1:]
		visit(p[state])
	}
	slices.Sort(states)
	return states
}

// A Class is a largest set of states that all lead to each other.
type Class struct {
	States []int // ascending
	Closed bool  // the chain never leaves it
}

// Classes returns the classes that the chain can draw from after the state start, ordered by their first state.
func Classes(p [][]float64, start int) []Class {
	states := Reachable(p, p[start])
	if !slices.ContainsFunc(states, func(i int) bool { return p[i][states[0]] == 0 || p[states[0]][i] == 0 }) {
		return []Class{{states, true}} // the usual case, and a dense graph is slow to build
	}
	g := simple.NewDirectedMatrix(len(p), 0, 0, 0)
	for _, i := range states {
		for j, prob := range p[i] {
			if prob > 0 && i != j {
				g.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(i), T: simple.Node(j), W: 1})
			}
		}
	}
	var classes []Class
	for _, component := range topo.TarjanSCC(g) {
		var c Class
		for _, node := range component {
			c.States = append(c.States, int(node.ID()))
		}
		slices.Sort(c.States)
		if _, drawn := slices.BinarySearch(states, c.States[0]); drawn {
			c.Closed = !leaks(p, c.States)
			classes = append(classes, c)
		}
	}
	slices.SortFunc(classes, func(a, b Class) int { return a.States[0] - b.States[0] })
	return classes
}

func leaks(p [][]float64, states []int) bool {
	inside := make([]bool, len(p))
	for _, i := range states {
		inside[i] = true
	}
	for _, i := range states {
		for j, prob := range p[i] {
			if prob > 0 && !inside[j] {
				return true
			}
		}
	}
	return false
}

// Stationary returns the stationary law of a closed class, over all the states of p.
// It is the Grassmann–Taksar–Heyman elimination, which never subtracts and so keeps small probabilities accurate.
func Stationary(p [][]float64, closed Class) []float64 {
	n := len(closed.States)
	a := make([][]float64, n)
	for row, i := range closed.States {
		for _, j := range closed.States {
			a[row] = append(a[row], p[i][j])
		}
	}
	for k := n - 1; k > 0; k-- {
		leaving := max(numeric.Sum(a[k][:k]), 1e-300)
		for i := range k {
			if a[i][k] /= leaving; a[i][k] != 0 {
				vec.AddScaled(a[i][:k], a[i][k], a[k][:k])
			}
		}
	}
	weights := make([]float64, n)
	weights[0] = 1
	for k := 1; k < n; k++ {
		for i := range k {
			weights[k] += weights[i] * a[i][k]
		}
		floats.Scale(1/numeric.Sum(weights), weights) // at every step, or a steep law would overflow
	}
	stationary := make([]float64, len(p))
	for row, i := range closed.States {
		stationary[i] = weights[row]
	}
	return stationary
}

// LongRun returns the expected share of its time that the chain spends in each state after start.
// With one closed class in reach, that is the stationary law.
func LongRun(p [][]float64, start int) []float64 {
	classes := Classes(p, start)
	entry := absorb(p, start, classes)
	shares := make([]float64, len(p))
	for _, c := range classes {
		if c.Closed {
			chance := 0.0
			for _, i := range c.States {
				chance += entry[i]
			}
			floats.AddScaled(shares, chance, Stationary(p, c))
		}
	}
	floats.Scale(1/numeric.Sum(shares), shares)
	return shares
}

// absorb returns the law of the first state that the chain draws in a closed class, by eliminating the others in turn.
func absorb(p [][]float64, start int, classes []Class) []float64 {
	var passing []int
	var rows [][]float64
	for _, c := range classes {
		for _, i := range c.States {
			if !c.Closed {
				passing, rows = append(passing, i), append(rows, slices.Clone(p[i]))
			}
		}
	}
	rows = append(rows, slices.Clone(p[start]))
	for k, state := range passing {
		rows[k][state] = 0
		leaving := max(numeric.Sum(rows[k]), 1e-300)
		for _, row := range rows[k+1:] {
			if via := row[state]; via > 0 {
				row[state] = 0
				floats.AddScaled(row, via/leaving, rows[k])
			}
		}
	}
	return rows[len(passing)]
}
