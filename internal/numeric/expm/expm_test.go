package expm_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"
	"pgregory.net/rapid"

	"github.com/goruin/ruin/internal/numeric/expm"
	"github.com/goruin/ruin/internal/testkit"
)

func TestAgainstPade(t *testing.T) {
	testkit.Check(t, func(r *rapid.T) {
		n := rapid.IntRange(1, 5).Draw(r, "phases")
		vector := rapid.SliceOfN(rapid.Float64Range(0.1, 2), n, n)
		start, exit, moves := vector.Draw(r, "start"), vector.Draw(r, "exit"), rapid.SliceOfN(vector, n, n).Draw(r, "moves")
		generator := mat.NewDense(n, n, nil)
		for i, row := range moves {
			generator.SetRow(i, row)
			generator.Set(i, i, row[i]-floats.Sum(row)-exit[i])
		}
		e := expm.New(moves, exit)
		survival := e.Survival(start)
		for time := 0.0; time < 3; time += 0.07 {
			var scaled, exponential, want mat.Dense
			scaled.Scale(time, generator)
			exponential.Exp(&scaled)
			want.Mul(mat.NewDense(1, n, start), &exponential)
			for i, got := range e.State(start, time)[:n] {
				testkit.Near(r, "state", got, want.At(0, i), 1e-11)
			}
			testkit.Near(r, "survival", survival(time), mat.Sum(&want), 1e-11)
		}
	})
}

func TestBothTailsOfAnErlangLaw(t *testing.T) {
	e, start := expm.New([][]float64{{0, 1, 0}, {0, 0, 1}, {0, 0, 0}}, []float64{0, 0, 1}), []float64{1, 0, 0}
	for _, time := range []float64{1e-30, 0.5, 40, 600} {
		testkit.Near(t, "left", e.State(start, time)[3], mathext.GammaIncReg(3, time), 1e-12)
		testkit.Near(t, "survival", e.Survival(start)(time), math.Exp(-time)*(1+time+time*time/2), 1e-12)
	}
	testkit.Near(t, "left in the end", e.State(start, math.Inf(1))[3], 1, 0)
	testkit.Near(t, "survival in the end", e.Survival(start)(1e300), 0, 0)
}
