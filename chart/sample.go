package chart

import (
	"fmt"
	"math"
	"slices"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/fit"
	"github.com/goruin/ruin/internal/fault"
)

// A sample is the Kaplan–Meier estimate of the law of some losses, given that they reach the least threshold.
// Without thresholds or censoring, that gives each loss the same weight.
type sample struct {
	amounts  []float64 // the uncensored losses, in ascending order
	survival []float64 // the chance of reaching each of them, and then of passing the last
	censored []float64 // in ascending order

	threshold float64 // the least
}

func plainSample(losses []float64) (sample, error) {
	if err := fault.First(checkCount("losses", len(losses), maxPoints), fault.Each("losses", losses, fault.NonNegative)); err != nil {
		return sample{}, err
	}
	return estimate(slices.Clone(losses), nil, nil)
}

func censoredSample(losses []fit.Loss) (sample, error) {
	if err := checkCount("losses", len(losses), maxPoints); err != nil {
		return sample{}, err
	}
	var amounts, censored, thresholds []float64
	for i, l := range losses {
		if err := l.Validate(); err != nil {
			return sample{}, fault.In(fmt.Sprintf("losses[%d]", i), err)
		}
		if l.Censored {
			censored = append(censored, l.Amount)
		} else {
			amounts = append(amounts, l.Amount)
		}
		thresholds = append(thresholds, l.Threshold)
	}
	if len(amounts) == 0 {
		return sample{}, fault.Invalidf("all the losses are censored; give some that are not")
	}
	return estimate(amounts, censored, thresholds)
}

// estimate sorts and keeps its arguments. There is a threshold for every loss, or none at all.
func estimate(amounts, censored, thresholds []float64) (sample, error) {
	slices.Sort(amounts)
	slices.Sort(censored)
	slices.Sort(thresholds)
	s := sample{amounts: amounts, censored: censored, survival: make([]float64, len(amounts)+1)}
	if s.last() == 0 {
		return sample{}, fault.Invalidf("all the losses are 0; give some that are positive")
	}
	for i, threshold := range thresholds {
		if i == 0 {
			s.threshold = threshold
		} else if below(amounts, threshold)+below(censored, threshold) == i {
			return sample{}, fault.Invalidf("no loss with a Threshold below %v reaches it, so nothing says how likely that is; draw the losses on each side of it apart", threshold)
		}
	}
	s.survival[0] = 1
	for i, x := range amounts {
		// A loss could have ended at x if its threshold is not above x, and it has not ended or been censored before.
		atRisk := len(amounts) - i + len(censored) - below(censored, x) - (len(thresholds) - upTo(thresholds, x))
		s.survival[i+1] = s.survival[i] * float64(atRisk-1) / float64(atRisk)
	}
	return s, nil
}

// below counts the ascending values that are less than x, and upTo those that are at most x.
func below(values []float64, x float64) int {
	count, _ := slices.BinarySearch(values, x)
	return count
}

func upTo(values []float64, x float64) int { return below(values, math.Nextafter(x, math.Inf(1))) }

// last returns the largest uncensored loss.
func (s sample) last() float64 { return s.amounts[len(s.amounts)-1] }

// end returns the amount beyond which the losses say nothing, or +Inf if the estimate leaves no chance of passing the largest.
func (s sample) end() float64 {
	if s.survival[len(s.amounts)] == 0 {
		return math.Inf(1)
	}
	return s.censored[len(s.censored)-1]
}

// seen returns the law of the losses that pass the least threshold.
func (s sample) seen(law dist.Law) dist.Law {
	if s.threshold == 0 || law == nil {
		return law
	}
	return dist.Truncated{Min: s.threshold, Max: math.Inf(1), Size: law}
}

func (s sample) layer() layer {
	label := fmt.Sprintf("%d losses", len(s.amounts)+len(s.censored))
	if s.threshold > 0 {
		label += " from " + amount(s.threshold)
	}
	if len(s.censored) > 0 {
		label += fmt.Sprintf(", %d censored", len(s.censored))
	}
	return layer{label: label, shape: dots, ink: neutral()}
}

// beyond returns the chance of a larger loss that loss i stands for: the middle of its step.
func (s sample) beyond(i int) float64 { return (s.survival[i] + s.survival[i+1]) / 2 }

// ranks picks the losses to draw: all those near either end, and ever fewer towards the middle, where their dots would overlap.
func (s sample) ranks() []int {
	const whole = 100 // losses at each end
	var ranks []int
	for i := 0; i < len(s.amounts); i += 1 + min(i, len(s.amounts)-1-i)/whole {
		ranks = append(ranks, i)
	}
	return ranks
}

// exceeding counts the losses that are known to be above x.
func (s sample) exceeding(x float64) int {
	return len(s.amounts) - upTo(s.amounts, x) + len(s.censored) - upTo(s.censored, x)
}

// tailMeans returns the mean of the losses from each one on, and then of those past the last. None counts for more than the end.
func (s sample) tailMeans() []float64 {
	means := make([]float64, len(s.amounts)+1)
	if end := s.end(); !math.IsInf(end, 1) {
		means[len(s.amounts)] = end
	}
	for i, x := range slices.Backward(s.amounts) {
		means[i] = x + (means[i+1]-x)*(s.survival[i+1]/s.survival[i])
	}
	return means
}
