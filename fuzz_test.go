package ruin_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// A script turns bytes into a model. One of its numbers in 15 is extreme, and the rest are ordinary, so that most models are valid.
type script []byte

func (s *script) next(choices int) int {
	if len(*s) == 0 {
		return 0
	}
	choice := int((*s)[0]) % choices
	*s = (*s)[1:]
	return choice
}

func (s *script) number() float64 {
	extremes := []float64{0, 1e-300, 1e-100, 1e-12, 1e-6, 1e-3, 1 - 1e-12, math.Pi, 50, 1e3, 1e6, 1e12, 1e100, 1e300, -1, math.NaN(), math.Inf(1)}
	choice := s.next(256)
	if choice >= 256-len(extremes) {
		return extremes[choice%len(extremes)]
	}
	return float64(choice%40+1) / 10
}

func (s *script) share() float64 { return 1 / (1 + s.number()) }

func (s *script) law(depth int) dist.Law {
	a, kinds := s.number(), 19
	if depth == 0 {
		kinds = 12
	}
	inner := func() dist.Law { return s.law(depth - 1) }
	return []func() dist.Law{
		func() dist.Law { return dist.Constant{Value: a} },
		func() dist.Law { return dist.Exponential{Rate: a} },
		func() dist.Law { return dist.Gamma{Shape: a, Rate: s.number()} },
		func() dist.Law { return dist.LogNormal{Mu: a - 2, Sigma: s.number()} },
		func() dist.Law { return dist.Weibull{Shape: a, Scale: s.number()} },
		func() dist.Law { return dist.Uniform{Min: a, Max: a + s.number()} },
		func() dist.Law { return dist.Pareto{Shape: a, Scale: s.number()} },
		func() dist.Law { return dist.Geometric{P: 1 / (1 + a)} },
		func() dist.Law { return dist.Zeta{S: 1 + a} },
		func() dist.Law {
			p := s.share()
			return dist.Finite{Values: []float64{a, s.number()}, Probs: []float64{p, 1 - p}}
		},
		func() dist.Law { return dist.Empirical([]float64{a, s.number(), s.number()}) },
		func() dist.Law {
			return dist.PhaseType{Start: []float64{s.share(), 0}, Rates: [][]float64{{-a, a * s.share()}, {0, -s.number()}}}
		},
		func() dist.Law { return dist.Thinned{P: 1 / (1 + a), Size: inner()} },
		func() dist.Law {
			p := 1 / (1 + a)
			return dist.Mixture{Weights: []float64{p, 1 - p}, Laws: []dist.Law{inner(), inner()}}
		},
		func() dist.Law { return dist.Scaled{Factor: a, Size: inner()} },
		func() dist.Law { return dist.Shifted{By: a, Size: inner()} },
		func() dist.Law { return dist.Capped{Limit: a, Size: inner()} },
		func() dist.Law { return dist.Excess{Deductible: a, Size: inner()} },
		func() dist.Law { return dist.CompoundPoisson{Rate: a, Size: inner()} },
	}[s.next(kinds)]()
}

func (s *script) amounts() model.Amounts {
	if s.next(5) < 4 {
		return s.law(2)
	}
	p, q := s.share(), s.share()
	return markov.Chain{Values: []float64{s.number(), s.number()}, P: [][]float64{{p, 1 - p}, {1 - q, q}}, Start: s.next(2)}
}

func (s *script) model() model.Model {
	switch kind := s.next(8); kind {
	case 0, 1, 2:
		return model.Periodic{Premium: s.amounts(), Claims: s.amounts()}
	case 3:
		interest := []model.Amounts{s.amounts(), dist.Scaled{Factor: 0.05, Size: s.law(1)}, model.Autoregressive{Persistence: s.share(), Shock: s.law(0)}}
		return model.Periodic{Premium: s.amounts(), Claims: s.amounts(), Interest: interest[s.next(3)], PremiumEarnsInterest: s.next(2) == 1}
	case 4, 5:
		return model.Continuous{PremiumRate: s.number(), Claims: model.Poisson(s.number(), s.amounts())}
	case 6:
		return model.Continuous{PremiumRate: s.number(), Claims: model.Flow{Waits: s.law(1), Sizes: s.amounts()}}
	}
	return model.Continuous{PremiumRate: float64(s.next(2)), Claims: model.Poisson(s.number(), s.amounts()), Income: model.Flow{Waits: s.law(0), Sizes: s.amounts()}}
}

// documented reports whether an error is of a kind that the library promises. Running out of time is not.
func documented(err error) bool {
	kinds := []error{ruin.ErrInvalid, ruin.ErrUnsupported, ruin.ErrTooLarge, ruin.ErrTolerance, ruin.ErrUnreachable, lundberg.ErrNoCoefficient}
	return slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) })
}

// patience is far more than any question takes on a busy or emulated processor, so a call that uses it up has hung.
const patience = 3 * time.Minute

// ask puts one scripted question, cheap for its loose tolerance and few paths, and reports whether it was answered.
func ask(t *testing.T, data []byte) bool {
	s := script(data)
	question, method := s.next(8), []ruin.Method{ruin.Auto, ruin.Auto, ruin.Auto, ruin.Simulation, ruin.RareEvent}[s.next(5)]
	capital, horizon := s.number(), math.Ceil(3*s.number())
	if s.next(3) == 2 && method != ruin.Simulation { // plain paths need an end
		horizon = ruin.Forever
	}
	m, o := s.model(), &ruin.Options{Method: method, Paths: 2000}
	if method == ruin.Auto { // a simulation would miss it with so few paths
		o.Tolerance = 0.1
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	var e model.Estimate
	var err error
	most := 1.0
	switch question {
	case 0:
		e.Upper, err = ruin.Bound(m, capital)
	case 1:
		e, err = ruin.Capital(ctx, m, 0.05, horizon, o)
		most = math.MaxFloat64
	default:
		e, err = ruin.Probability(ctx, m, capital, horizon, o)
	}
	if err != nil && !documented(err) || !(0 <= e.Lower && e.Lower <= e.Value && e.Value <= e.Upper && e.Upper <= most && 0 <= e.Error && e.Error <= math.MaxFloat64) {
		t.Errorf("question %d by method %d, capital %v, horizon %v, model %#v: got %#v, %v", question, method, capital, horizon, m, e, err)
	}
	return err == nil
}

// FuzzModels requires of any question a sound estimate or a documented error, and of most of its seeds an estimate.
func FuzzModels(f *testing.F) {
	const seeds, leastAnswered = 150, 100
	source := rand.NewChaCha8([32]byte{2})
	for range seeds {
		seed := make([]byte, 40)
		_, _ = source.Read(seed) // it cannot fail
		f.Add(seed)
	}
	asked, answered := 0, 0
	f.Fuzz(func(t *testing.T, data []byte) {
		if asked++; ask(t, data) {
			answered++
		}
	})
	f.Logf("%d of %d questions were answered", answered, asked)
	if asked >= seeds && answered < leastAnswered { // -run can choose fewer, and -fuzz asks in other processes
		f.Errorf("want at least %d answers", leastAnswered)
	}
}
