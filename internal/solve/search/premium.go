package search

import (
	"context"
	"math"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/numeric/refine"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/markov"
	"github.com/goruin/ruin/model"
)

// A premiumSearch takes one solve for each premium that it tries.
type premiumSearch struct {
	*evidence
	options          solve.Options
	charging         func(premium float64) model.Model
	capital, horizon float64
	canStall         bool    // a claim can come before any premium is paid
	claim, interval  float64 // a typical claim, and the time in which premiums must meet it
	rough            bool    // rough answers may be tried first
}

// Premium returns the least premium at which the probability of ruin is at most the target.
func Premium(ctx context.Context, p solve.Problem, target, capital, horizon float64) (model.Estimate, error) {
	known, err := newEvidence(target)
	if err := fault.First(err, p.Compiled.CheckTable([]float64{capital}, []float64{horizon})); err != nil {
		return model.Estimate{}, err
	}
	charging, outgo, err := repricer(p)
	if err != nil {
		return model.Estimate{}, err
	}
	if math.IsInf(outgo, 1) && risk.Endless(horizon) && !p.Compiled.Features.Has(^randomWalks) {
		return model.Estimate{}, unreachablef("no premium meets the target: the mean claim is infinite, so ultimate ruin is certain; limit the claims with dist.Capped")
	}
	if outgo == 0 || math.IsInf(outgo, 1) {
		outgo = claimScale(p.Compiled)
	}
	s := &premiumSearch{evidence: known, options: p.Options, charging: charging, capital: capital, horizon: horizon, claim: claimScale(p.Compiled), interval: 1, rough: true}
	if c := p.Compiled.Continuous; c != nil {
		s.canStall, s.interval = c.Claims.Waits.CDF(0) > 0, min(horizon, c.Claims.Waits.TypicalSize())
	} else if premium := p.Compiled.Periodic.Premium; premium.Min() < premium.Max() {
		s.canStall = premium.Min() == 0 && (premium.Chain != nil || premium.Law.CDF(0) > 0)
	}
	miss, meet, err := s.enclose(ctx, outgo, newLoss(p.Compiled).loadingScale(horizon))
	if err == nil && meet.x == 0 {
		meet, err = s.solve(ctx, 0, s.options) // with its bounds
	}
	if err != nil || meet.x == 0 {
		return s.result(meet, 0, err)
	}
	goal, _ := refine.NewGoal(p.Tolerance)
	best, uncertainty, err := s.narrow(ctx, miss, meet, goal.Aim)
	if err == nil {
		err = s.certify(ctx, best, max(uncertainty, goal.Aim*best.x))
	}
	e, err := s.result(best, uncertainty, err)
	if err != nil || e.Kind == model.ConfidenceInterval && p.Tolerance == 0 {
		return e, err
	}
	return e, goal.Miss(refine.Relative(e.Value, e.Error))
}

func (s *premiumSearch) result(best point, uncertainty float64, err error) (model.Estimate, error) {
	if err != nil {
		return model.Estimate{}, err
	}
	return s.estimate(best.x, uncertainty, best.ruin.Method), nil
}

// repricer returns the model at any premium, and the mean claims per period or unit of time.
func repricer(p solve.Problem) (charging func(float64) model.Model, outgo float64, err error) {
	const supported = randomWalks | risk.Interest | risk.InterestChain | risk.AutoregressiveInterest | risk.PremiumEarnsInterest
	if err := p.Compiled.Features.Within(supported, "the search for a premium"); err != nil {
		return nil, 0, err
	}
	if m, ok := p.Compiled.Source.(model.Continuous); ok {
		flow := p.Compiled.Continuous.Claims
		_, size := flow.Sizes.Means()
		return func(rate float64) model.Model {
			charged := m
			charged.PremiumRate = rate
			return charged
		}, size / min(flow.Waits.Mean(), math.MaxFloat64), nil
	}
	m, premium := p.Compiled.Source.(model.Periodic), p.Compiled.Periodic.Premium
	mean, err := m.Premium.Mean()
	if math.IsInf(mean, 1) || mean == 0 && premium.Max() > 0 {
		return nil, 0, fault.Invalidf("Premium has a mean of %v, so it cannot be scaled to another mean; use a positive, finite one", mean)
	}
	_, outgo = p.Compiled.Periodic.Claims.Means()
	return func(amount float64) model.Model {
		charged := m
		switch {
		case premium.Min() == premium.Max():
			charged.Premium = dist.Constant{Value: amount}
		case premium.Chain != nil:
			chain := markov.Chain{P: premium.Chain.P, Start: premium.Chain.Start}
			for _, value := range premium.Chain.Values {
				chain.Values = append(chain.Values, value*amount/mean)
			}
			charged.Premium = chain
		default:
			charged.Premium = dist.Scaled{Factor: amount / mean, Size: m.Premium.(dist.Law)}
		}
		return charged
	}, outgo, err
}

// at solves for one premium. A rough answer is enough unless it is too close to the target to call.
func (s *premiumSearch) at(ctx context.Context, premium float64) (point, error) {
	values := s.options
	values.ValuesOnly = true
	if s.rough && s.options.Method == solve.Any && s.options.Tolerance < roughTolerance {
		o := values
		o.Tolerance = roughTolerance
		p, err := s.solve(ctx, premium, o)
		// Simulations must all use the same paths, and so the same options.
		const decisive = 30 // errors from the target
		if s.rough = p.ruin.Kind != model.ConfidenceInterval; err != nil || s.rough && math.Abs(p.ruin.Value-s.target) > decisive*p.ruin.Error {
			return p, err
		}
	}
	return s.solve(ctx, premium, values)
}

func (s *premiumSearch) solve(ctx context.Context, premium float64, o solve.Options) (point, error) {
	p, err := solve.New(s.charging(premium), o)
	if err != nil {
		return point{}, err
	}
	ruin, err := p.Probability(ctx, s.capital, s.horizon)
	if usable(err) != nil {
		return point{}, err
	}
	s.add(point{premium, ruin})
	return point{premium, ruin}, nil
}

// enclose returns a premium that misses the target and one that meets it, or a premium of 0 that meets it.
func (s *premiumSearch) enclose(ctx context.Context, outgo, firstLoading float64) (miss, meet point, err error) {
	for loading := firstLoading; ; loading *= 3 + math.Log1p(loading) {
		if meet, err = s.at(ctx, (1+loading)*outgo); err != nil || s.meets(meet) {
			break
		}
		// Once the premium dwarfs the claims and still changes nothing, ruin comes before it is paid.
		stalled := s.canStall && meet.x*s.interval > 1e3*s.claim && meet.ruin.Value > 0.999*miss.ruin.Value
		if miss = meet; stalled || loading > 1e60 {
			return miss, meet, unreachablef("no premium meets the target: at %.4g the probability of ruin is still %.4g, "+
				"as when claims can come before any premium; raise the capital", meet.x, meet.ruin.Value)
		}
	}
	for discount := 0.0; err == nil && miss.x == 0 && meet.x > 0; discount = max(3*discount, 2*firstLoading) {
		var p point
		if p, err = s.at(ctx, max(1-discount, 0)*outgo); s.meets(p) {
			meet = p
		} else {
			return p, meet, err
		}
	}
	return miss, meet, err
}

// narrow closes in by interpolation, and bisects when that stalls, as it does where the probability jumps.
// It returns a premium that meets the target, and how far that may be from the least.
func (s *premiumSearch) narrow(ctx context.Context, miss, meet point, tolerance float64) (point, float64, error) {
	previousWidth := math.Inf(1)
	const maxProbes = 200 // at least every other one halves the range
	for range maxProbes {
		width := meet.x - miss.x
		if s.rate == 0 || meet.ruin.Value > 0 && miss.ruin.Value > 1.5*meet.ruin.Value { // over less, errors could swamp the slope
			s.rate = decayRate(miss, meet)
		}
		noise := s.uncertainty(miss, meet)
		if width <= max(tolerance*meet.x/2, noise/2) {
			return meet, width + noise, nil
		}
		// A probe lands just past the guess, on the side that needs to move most.
		guess := s.crossing(miss, meet)
		guess += math.Copysign(max(tolerance*meet.x/8, width*width/meet.x/64), miss.x+meet.x-2*guess)
		if width > 0.7*previousWidth || !(miss.x < guess && guess < meet.x) {
			guess = miss.x + width/2
		}
		p, err := s.at(ctx, guess)
		if err != nil {
			return point{}, 0, err
		}
		if previousWidth = width; s.meets(p) {
			meet = p
		} else {
			miss = p
		}
	}
	return meet, meet.x - miss.x, nil
}

// certify steps outwards until the bounds of an estimate, and not just its value, settle each side.
// It starts a little past where the bounds of the best estimate would cross the target.
func (s *premiumSearch) certify(ctx context.Context, best point, least float64) error {
	if best.ruin.Kind == model.Bracket {
		var err error
		if best, err = s.solve(ctx, best.x, s.options); err != nil {
			return err
		}
	}
	step := least
	if gap := max(best.ruin.Upper/best.ruin.Value, best.ruin.Value/best.ruin.Lower); gap < math.Inf(1) {
		step = max(step, min(1.5*math.Log(gap)/s.rate, best.x/2))
	}
	for ; step < 4*best.x && max(best.x-s.lower, s.upper-best.x) > step; step *= 3 {
		for _, probe := range []float64{best.x - step, best.x + step} {
			if s.lower < probe && probe < s.upper {
				if _, err := s.solve(ctx, probe, s.options); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
