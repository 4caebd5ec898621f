package discrete_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/discrete"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

func irregularTable() dist.Finite {
	var f dist.Finite
	for k := range 384 {
		f.Values, f.Probs = append(f.Values, float64(k)), append(f.Probs, float64(1+k*k%17))
	}
	floats.Scale(1/floats.Sum(f.Probs), f.Probs)
	return f
}

// BenchmarkTable has each kind of job at a usual size, and some at ten times the capital or horizon.
func BenchmarkTable(b *testing.B) {
	upTo := func(capital float64) []float64 { return floats.Span(make([]float64, 5001), 0, capital) }
	chains := model.Periodic{Premium: wideChain(20, 3), Claims: wideChain(20, 0)}
	earning := chains
	earning.Interest = dist.Uniform{Max: 0.06}
	lognormal := insurer(1.2, dist.LogNormal{Mu: -0.5, Sigma: 1})
	for _, c := range []struct {
		name               string
		m                  model.Periodic
		capitals           []float64
		horizon, tolerance float64
	}{
		{"table", insurer(200, irregularTable()), upTo(5000), 1000, 1e-8},
		{"table-10x-horizon", insurer(200, irregularTable()), upTo(5000), 10_000, 1e-8},
		{"zeta", insurer(3, dist.Zeta{S: 2.3}), upTo(5000), 3000, 1e-8},
		{"zeta-10x-capital", insurer(3, dist.Zeta{S: 2.3}), upTo(50_000), 3000, 1e-8},
		{"lognormal", lognormal, []float64{20}, 100, 1e-6},
		{"lognormal-10x-horizon", lognormal, []float64{20}, 1000, 1e-6},
		{"lognormal-forever", lognormal, []float64{20}, model.Forever, 1e-6},
		{"thinned-10000-periods", insurer(0.505, thinned(0.5)), []float64{30}, 10_000, 1e-10},
		{"paperC", paperC(dist.Exponential{Rate: 1}, false), []float64{0, 0.5, 1, 2}, 5, 1e-5},
		{"paperC-forever", paperC(dist.Exponential{Rate: 1}, false), []float64{0, 0.5, 1, 2}, model.Forever, 1e-5},
		{"paperC-forever-rate-0.25", paperC(dist.Exponential{Rate: 0.25}, false), []float64{0, 0.5, 1, 2}, model.Forever, 1e-5},
		{"chains-20x20", chains, []float64{50}, 100, 1e-10},
		{"chains-20x20-forever", chains, []float64{50}, model.Forever, 1e-10},
		{"chains-20x20-interest", earning, []float64{50}, 20, 1e-3},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := discrete.Table(b.Context(), c.m, c.capitals, []float64{c.horizon}, &discrete.Options{Tolerance: c.tolerance}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
