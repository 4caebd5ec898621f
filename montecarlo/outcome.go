package montecarlo

import (
	"context"
	"math"
	"sort"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/internal/simulate/interval"
	"github.com/goruin/ruin/internal/simulate/paths"
	"github.com/goruin/ruin/model"
)

// An Outcome says how likely ruin is, and what it is like when it happens within the horizon.
type Outcome struct {
	Probability model.Estimate
	// Time is the time of ruin, and Deficit is how far below zero, or the floor of a [model.Accounts], the surplus then is, over the ruined paths.
	Time, Deficit Summary
}

// Outcomes simulates the time of ruin and the deficit at ruin, for one capital and a finite horizon.
// It runs the same paths as [Table], and a Tolerance applies to the probability.
func Outcomes(ctx context.Context, m model.Model, capital, horizon float64, o *Options) (Outcome, error) {
	p, err := simulate(ctx, m, []float64{capital}, []float64{horizon}, o)
	if err != nil {
		return Outcome{}, err
	}
	times, deficits, level := paths.NewSketch(), paths.NewSketch(), p.Counts().Level
	probability, err := p.Ruins(ctx, times, deficits)
	if probability == nil {
		return Outcome{}, err
	}
	return Outcome{probability[0][0], Summary{times.Buckets(), horizon, level}, Summary{deficits.Buckets(), math.MaxFloat64, level}}, err
}

// A Summary describes one number from each ruined path. It never changes, and its size does not grow with the paths:
// it keeps the mean to nine digits, and pools only numbers that lie within a thousandth of each other.
type Summary struct {
	buckets []paths.Bucket
	ceiling float64 // no draw can be greater
	level   interval.Level
}

// Count returns the number of ruined paths.
func (s Summary) Count() int { return paths.Total(s.buckets) }

func (s Summary) check() error {
	if len(s.buckets) == 0 {
		return fault.Unsupportedf("no path was ruined, so there is nothing to summarise; use more Paths, less capital or a longer horizon")
	}
	return nil
}

// Mean estimates the mean, with Student's interval. That needs a finite variance,
// which the deficit lacks if the claims have no third moment: use [Summary.Quantile] then.
func (s Summary) Mean() (model.Estimate, error) {
	if err := s.check(); err != nil {
		return model.Estimate{}, err
	}
	n, mean := float64(s.Count()), 0.0
	for _, b := range s.buckets {
		mean += float64(b.Count) / n * b.Mean()
	}
	if mean = min(mean, s.buckets[len(s.buckets)-1].Most); n == 1 {
		return s.level.Estimate(mean, mean, 0, s.ceiling, simulation.PlainName), nil
	}
	standardError := 0.0
	for _, b := range s.buckets {
		deviation := math.Hypot(b.Mean()-mean, (b.Most-b.Least)/math.Sqrt(12))
		standardError = math.Hypot(standardError, deviation*math.Sqrt(float64(b.Count)/n/(n-1)))
	}
	half := s.level.T(n-1)*standardError + paths.Resolution*mean
	return s.level.Estimate(paths.WithoutAllowance(mean), standardError, mean-half, min(mean+half, s.ceiling), simulation.PlainName), nil
}

// Quantile estimates the point that a share p of the ruined paths do not exceed, with an interval that holds whatever the law.
// At 0 and 1 its value is the least and the greatest seen. Where too few paths lie beyond it,
// the interval runs to 0, or to the horizon for a time and to math.MaxFloat64 for a deficit.
func (s Summary) Quantile(p float64) (model.Estimate, error) {
	if err := fault.First(fault.Probability("p", p), s.check()); err != nil {
		return model.Estimate{}, err
	}
	n := s.Count()
	upper, middle, lower := s.level.Ranks(n, 1-p)
	high, _ := paths.Find(s.buckets, max(upper, 1))
	low, _ := paths.Find(s.buckets, min(lower, n))
	b, within := paths.Find(s.buckets, middle)
	value := b.Most - (b.Most-b.Least)*(float64(within-1)/float64(max(b.Count-1, 1)))
	least, most := paths.WithoutAllowance(low.Least), paths.WithoutAllowance(high.Most)
	standardError := (most - least) / (2 * s.level.Z())
	if lower > n {
		least = 0
	}
	if upper == 0 {
		most = s.ceiling
	}
	return s.level.Estimate(paths.WithoutAllowance(value), standardError, least, most, simulation.PlainName), nil
}

// Histogram counts the ruined paths from each of the rising edges up to the next. The last bin includes its upper edge,
// which may be +Inf. Paths outside the edges are not counted. Pooled numbers are taken as evenly spread.
func (s Summary) Histogram(edges []float64) ([]int, error) {
	if len(edges) < 2 {
		return nil, fault.Invalidf("edges has %d entries; give at least 2", len(edges))
	}
	before := make([]int, len(s.buckets)+1)
	for i, b := range s.buckets {
		before[i+1] = before[i] + b.Count
	}
	below := func(x float64) int {
		i := sort.Search(len(s.buckets), func(i int) bool { return s.buckets[i].Most >= x })
		if i == len(s.buckets) || x <= s.buckets[i].Least {
			return before[i]
		}
		b := s.buckets[i]
		return before[i] + int(math.Ceil((x-b.Least)/(b.Most-b.Least)*float64(b.Count-1)))
	}
	counts := make([]int, len(edges)-1)
	for i := range counts {
		if !(edges[i] < edges[i+1]) {
			return nil, fault.Invalidf("edges[%d] is %v after %v; use rising numbers", i+1, edges[i+1], edges[i])
		}
		// A number within rounding of an edge counts as on it.
		from, to := edges[i]*(1-paths.Resolution), edges[i+1]*(1-paths.Resolution)
		if i == len(counts)-1 {
			to = math.Nextafter(edges[i+1]*(1+paths.Resolution), math.Inf(1))
		}
		counts[i] = below(to) - below(from)
	}
	return counts, nil
}
