package tilt

import (
	"context"
	"math"
	"testing"

	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/markov"
)

func TestALargeChainHeedsItsContext(t *testing.T) {
	const states = 64
	c := &markov.Chain{}
	for i := range states { // a slow cycle, which the power method cannot solve
		row := make([]float64, states)
		row[i], row[(i+1)%states] = 0.5, 0.5
		c.Values, c.P = append(c.Values, float64(i%3)), append(c.P, row)
	}
	want := New(risk.Amounts{Chain: c}).LogRoot(0.3)
	ctx, cancel := context.WithCancel(t.Context())
	s := New(risk.Amounts{Chain: c}).Until(ctx)
	if got := s.LogRoot(0.3); got != want {
		t.Errorf("the growth is %v, want %v", got, want)
	}
	if cancel(); !math.IsInf(s.LogRoot(0.4), 1) {
		t.Errorf("after the context has ended, the growth is %v", s.LogRoot(0.4))
	}
}
