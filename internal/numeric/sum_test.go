package numeric

import (
	"math/big"
	"math/rand/v2"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/testkit"
)

func TestSumKeepsTheReleasedOrder(t *testing.T) {
	random, memory := rand.New(rand.NewPCG(1, 2)), make([]float64, 1024)
	for n := range 200 {
		exact := new(big.Float).SetPrec(200)
		for i := range n {
			memory[i] = random.Float64()
			exact.Add(exact, big.NewFloat(memory[i]))
		}
		got := Sum(memory[:n])
		want, _ := exact.Float64()
		testkit.Near(t, "the sum", got, want, 1e-15)
		// Of two neighbouring places, one is aligned.
		here := floats.Sum(memory[:n])
		copy(memory[1:], memory[:n])
		if moved := memory[1:][:n]; Sum(moved) != got || runtime.GOARCH == "amd64" && got != here && got != floats.Sum(moved) {
			t.Errorf("%d values sum to %v, and to %v once moved; gonum gives %v and %v", n, got, Sum(moved), here, floats.Sum(moved))
		}
	}
}
