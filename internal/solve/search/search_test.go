package search

import (
	"context"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

func TestShortcutsDeclineAnUnknownFeature(t *testing.T) {
	const unknown risk.Features = 1 << 63
	cycle := markov.Chain{Values: []float64{1, 3}, P: [][]float64{{0, 1}, {1, 0}}}
	p := testkit.Must(solve.New(context.Background(), model.Periodic{Premium: dist.Constant{Value: 2}, Claims: cycle}, solve.Options{}))
	taken := func() (span, plateau bool) {
		return surplusSpan(p.Compiled) > 0, (&capitalSearch{problem: p, horizon: model.Forever}).mayLoseForever()
	}
	if span, plateau := taken(); !span || !plateau {
		t.Fatalf("with known features, the shortcuts taken are %v and %v", span, plateau)
	}
	p.Compiled.Features |= unknown
	if span, plateau := taken(); span || plateau {
		t.Errorf("with an unknown feature, the shortcuts taken are %v and %v", span, plateau)
	}
	_, err := Capital(t.Context(), p, 0.01, 5)
	testkit.Refused(t, err, fault.ErrUnsupported, unknown.String())
	_, err = Premium(t.Context(), p, 0.01, 1, 5)
	testkit.Refused(t, err, fault.ErrUnsupported, unknown.String())
	_, err = MeanTime(t.Context(), testkit.Must(p.Ask([]float64{0}, []float64{5})))
	testkit.Refused(t, err, fault.ErrUnsupported, unknown.String())
}
