package tilt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
)

// This file follows the worst that amounts can do, whatever its probability: the limit of a large tilt,
// in which sums and products become the maxima and sums of max-plus algebra.

// maxPathWork is the most transitions that SafeFrom follows, about a fifth of a second.
const maxPathWork = 2e8

// longestPaths holds, for each state, the greatest total of a run of draws that ends there. It starts at one draw.
type longestPaths struct {
	next   [][]int32
	values []float64
	totals []float64 // −Inf where no run ends
	edges  int
}

// newLongestPaths follows sign × the values, with a first draw from the row first.
func newLongestPaths(p [][]float64, values, first []float64, sign float64) *longestPaths {
	w := &longestPaths{next: make([][]int32, len(p)), totals: slices.Repeat([]float64{math.Inf(-1)}, len(p))}
	w.values = floats.ScaleTo(make([]float64, len(p)), sign, values)
	for i, row := range p {
		for j, prob := range row {
			if prob > 0 {
				w.next[i], w.edges = append(w.next[i], int32(j)), w.edges+1
			}
		}
		if first[i] > 0 {
			w.totals[i] = w.values[i]
		}
	}
	return w
}

func longestPathsOf(a risk.Amounts, sign float64) *longestPaths {
	if a.Chain == nil {
		return newLongestPaths([][]float64{{1}}, []float64{extreme(a, sign)}, []float64{1}, sign)
	}
	return newLongestPaths(a.Chain.P, a.Chain.Values, a.Chain.P[a.Chain.Start], sign)
}

func extreme(a risk.Amounts, sign float64) float64 {
	if sign > 0 {
		return a.Max()
	}
	return a.Min()
}

// advance adds a draw. It leaves the old totals as they were.
func (w *longestPaths) advance() {
	totals := slices.Repeat([]float64{math.Inf(-1)}, len(w.totals))
	for i, total := range w.totals {
		for _, j := range w.next[i] {
			if total > totals[j] {
				totals[j] = total
			}
		}
	}
	floats.Add(totals, w.values)
	w.totals = totals
}

// cycleMean returns the greatest mean of a cycle in reach, by Karp's theorem.
func (w *longestPaths) cycleMean() float64 {
	n := len(w.totals)
	history := make([][]float64, n)
	for k := range history {
		history[k] = w.totals
		w.advance()
	}
	best := math.Inf(-1)
	for j, last := range w.totals {
		if math.IsInf(last, -1) {
			continue
		}
		least := math.Inf(1)
		for k, totals := range history {
			least = min(least, (last-totals[j])/float64(n-k))
		}
		best = max(best, least)
	}
	return best
}

// extremeMean returns the greatest (sign 1) or least (sign −1) mean amount that can be kept up for ever.
func (s *Source) extremeMean(sign float64) float64 {
	end := extreme(s.Amounts, sign)
	if s.Chain == nil {
		return end
	}
	for i, value := range s.Chain.Values {
		if value == end && s.Drawn(i) && s.Chain.P[i][i] > 0 {
			return end
		}
	}
	return sign * longestPathsOf(s.Amounts, sign).cycleMean()
}

// SafeFrom reports whether claims less premiums can never total more than the capital.
// It is for a walk whose Coefficient fails with ErrBoundedLoss, and says false where it cannot tell.
func (w *Walk) SafeFrom(capital float64) bool {
	claims, premiums := longestPathsOf(w.Claims.Amounts, 1), longestPathsOf(w.Premium.Amounts, -1)
	// A longer run repeats a pair of states, and loses no more than it would without that cycle.
	longest := w.Claims.States() * w.Premium.States()
	if w.Income != nil || float64(longest)*float64(claims.edges+premiums.edges) > maxPathWork {
		return false
	}
	for range longest {
		if floats.Max(claims.totals) > (capital-floats.Max(premiums.totals))*(1+law.Slack) {
			return false
		}
		claims.advance()
		premiums.advance()
	}
	return true
}
