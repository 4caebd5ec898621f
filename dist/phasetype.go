package dist

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/goruin/ruin/internal/chain"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric"
)

const maxPhases = 256

// PhaseType is the time that a continuous-time Markov chain takes to leave its phases.
//
// Start[i] is the chance of starting in phase i; as in actuar, whatever it lacks of 1 is the chance of the value 0.
// Rates[i][j] is the rate of moving from phase i to phase j, and Rates[i][i] is minus the rate of leaving phase i.
type PhaseType struct {
	Start []float64
	Rates [][]float64
}

func (p PhaseType) form(*nesting) (*law.Law, error) {
	if err := p.checkShape(); err != nil {
		return nil, err
	}
	exit, err := p.exitRates()
	if err != nil {
		return nil, err
	}
	total := numeric.Sum(p.Start)
	if total == 0 {
		return law.Point(0), nil
	}
	phases := chain.Reachable(p.Rates, p.Start)
	fastest := 0.0
	for _, i := range phases {
		fastest = max(fastest, -p.Rates[i][i])
	}
	n := len(phases)
	start, rates, exits := make([]float64, n), mat.NewDense(n, n, nil), make([]float64, n)
	for row, i := range phases {
		start[row], exits[row] = p.Start[i]/total, exit[i]/fastest
		for column, j := range phases {
			rates.Set(row, column, p.Rates[i][j]/fastest)
		}
	}
	family := family.NewPhaseType(start, rates, exits)
	if mean := family.Mean(); !(mean > 0 && mean < 1e12) {
		return nil, fault.Invalidf("PhaseType.Rates has a mean over 1e12 times its shortest phase; use a Mixture for scales so far apart")
	}
	form := law.Of(family, 1/fastest)
	if total < 1-fault.SumSlack {
		form = thin(form, total)
	}
	return form, nil
}

func (p PhaseType) checkShape() error {
	n := len(p.Start)
	switch {
	case n > maxPhases:
		return fault.TooLargef("PhaseType has %d phases, past the limit of %d", n, maxPhases)
	case n == 0 || len(p.Rates) != n:
		return fault.Invalidf("PhaseType has %d Start probabilities and %d rows of Rates; give one of each for every phase, and at least one phase", n, len(p.Rates))
	}
	if err := fault.Each("PhaseType.Start", p.Start, fault.Probability); err != nil {
		return err
	}
	if total := numeric.Sum(p.Start); total > 1+fault.SumSlack {
		return fault.Invalidf("PhaseType.Start sums to %.12g; make it sum to 1 or less", total)
	}
	for i, row := range p.Rates {
		if len(row) != n {
			return fault.Invalidf("PhaseType.Rates row %d has %d entries; give %d, one for each phase", i, len(row), n)
		}
		for j, rate := range row {
			if math.IsInf(rate, 0) || !(i == j && rate < 0 || i != j && rate >= 0) {
				return fault.Invalidf("PhaseType.Rates[%d][%d] is %v; use finite rates, below 0 on the diagonal and 0 or more elsewhere", i, j, rate)
			}
		}
	}
	return nil
}

// exitRates returns the rate of exit from each phase, and requires the exit to be certain.
func (p PhaseType) exitRates() ([]float64, error) {
	n := len(p.Start)
	exit, reversed := make([]float64, n), make([][]float64, n)
	for i, row := range p.Rates {
		sum, rounding := numeric.Sum(row), -law.Slack*row[i]
		if sum > rounding {
			return nil, fault.Invalidf("PhaseType.Rates row %d sums to %.12g; make it sum to 0 or less", i, sum)
		}
		if sum < -rounding {
			exit[i] = -sum
		}
		for j := range n {
			reversed[i] = append(reversed[i], p.Rates[j][i])
		}
	}
	if leaving := chain.Reachable(reversed, exit); len(leaving) < n {
		return nil, fault.Invalidf("PhaseType.Rates never lets the chain exit from %s; give some row that it can reach a negative sum", firstMissing(leaving))
	}
	return exit, nil
}

func firstMissing(ascending []int) string {
	phase := 0
	for phase < len(ascending) && ascending[phase] == phase {
		phase++
	}
	return fmt.Sprintf("phase %d", phase)
}
