package rare

import (
	"context"
	"math"
)

// A tailTable stands in for the logarithm of the heights' tail, which takes ten times as long as the rest of a step.
// It joins nodes by straight lines where that is within 1e-6, far inside any sampling error, and is exact elsewhere.
type tailTable struct {
	exact    func(x float64) float64
	density  float64 // cells to a unit of money
	nodes    []float64
	straight []bool
}

func newTailTable(ctx context.Context, exact func(float64) float64, top float64, cells int) tailTable {
	t := tailTable{exact: exact, density: float64(cells) / top, nodes: []float64{exact(0)}}
	for i := 0; i < cells && ctx.Err() == nil; i++ {
		t.nodes = append(t.nodes, exact(float64(i+1)/t.density))
		middle := exact((float64(i) + 0.5) / t.density)
		t.straight = append(t.straight, math.Abs(middle-(t.nodes[i]+t.nodes[i+1])/2) < 5e-7)
	}
	return t
}

func (t tailTable) at(x float64) float64 {
	position := x * t.density
	if i := int(position); i < len(t.straight) && t.straight[i] {
		return t.nodes[i] + (position-float64(i))*(t.nodes[i+1]-t.nodes[i])
	}
	return t.exact(x)
}
