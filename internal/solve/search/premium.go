package search

import (
	"context"
	"math"

	"github.com/goruin/ruin/internal/accuracy"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/solve"
	"github.com/goruin/ruin/model"
)

// A premiumSearch takes one solve for each premium that it tries.
type premiumSearch struct {
	*evidence
	problem          solve.Problem
	charging         func(premium float64) model.Model
	capital, horizon float64
	canStall         bool    // a claim can come before any premium is paid, or a barrier pays the premium out
	claim, interval  float64 // a typical claim, and the time in which premiums must meet it
	aim              float64 // the relative error wanted of the premium
	bounded          point   // the last probe that has bounds
}

// Premium returns the least premium at which the probability of ruin is at most the target.
func Premium(ctx context.Context, p solve.Problem, target, capital, horizon float64) (model.Estimate, error) {
	known, err := newEvidence(target)
	if err := fault.First(err, p.Compiled.CheckTable([]float64{capital}, []float64{horizon}), ctx.Err()); err != nil {
		return model.Estimate{}, err
	}
	priced, err := newPricing(p.Compiled)
	if err != nil {
		return model.Estimate{}, err
	}
	outgo := priced.outgo
	if p.Compiled.RuinedAtAnyPremium() && risk.Endless(horizon) {
		return model.Estimate{}, unreachablef("no premium meets the target: %s, so ultimate ruin is certain; use a finite horizon", p.Compiled.WhyCertain())
	}
	if p.Compiled.Features.Has(risk.Diffusion) && min(capital, p.Compiled.Ceiling()) == 0 && horizon > 0 {
		return model.Estimate{}, unreachablef("no premium meets the target: a Diffusion ruins a surplus of 0 at once; raise the capital, and any barrier")
	}
	if math.IsInf(outgo, 1) && risk.Endless(horizon) && !p.Compiled.Features.Has(^(randomWalks | risk.Diffusion)) {
		return model.Estimate{}, unreachablef("no premium meets the target: the mean claim is infinite, so ultimate ruin is certain; limit the claims with dist.Capped")
	}
	if outgo == 0 || math.IsInf(outgo, 1) {
		outgo = claimScale(p.Compiled)
	}
	request := p.Accuracy
	s := &premiumSearch{evidence: known, problem: p, charging: priced.charging, capital: capital, horizon: horizon, claim: claimScale(p.Compiled), interval: 1, aim: request.Aim()}
	if c := p.Compiled.Continuous; c != nil {
		s.canStall, s.interval = c.Claims.Waits.CDF(0) > 0 || p.Compiled.Features.Has(risk.Dividends), min(horizon, c.Claims.Waits.TypicalSize())
	} else if premium := p.Compiled.Typical().Premium; p.Compiled.Regimes != nil {
		s.canStall = true // some period may have no premium to scale
	} else if premium.Min() < premium.Max() {
		s.canStall = premium.Min() == 0 && (premium.Chain != nil || premium.Law.CDF(0) > 0)
	}
	miss, meet, err := s.enclose(ctx, outgo, newLoss(p.Compiled).loadingScale(horizon))
	best, uncertainty := meet, 0.0
	if err == nil && meet.x > 0 {
		best, uncertainty, err = s.narrow(ctx, miss, meet)
	}
	if err == nil {
		var flat bool
		if flat, err = s.certify(ctx, best, max(uncertainty, request.Aim()*best.x)); flat { // only the bounds are known
			uncertainty = math.Inf(1)
		}
	}
	if err != nil {
		return s.stopped(err)
	}
	e := s.estimate(best.x, uncertainty, best.ruin.Method)
	if e.Kind == model.ConfidenceInterval && p.Tolerance == 0 {
		return e, nil
	}
	return e, request.Miss(accuracy.Relative(e.Value, e.Error))
}

// decisive is how many of its errors a probe must lie from the target, for a better one to be of no use.
const decisive = 10

// finest returns the relative error of a probability that is lost in the premium's. A large book's premium is many times
// the spread of its claims, and so needs far fewer digits of the probability than it has itself.
func (s *premiumSearch) finest(premium float64) float64 {
	if allowed := s.aim * premium * s.rate / 8; allowed < math.Inf(1) {
		return min(allowed, roughTolerance)
	}
	return 0
}

// at solves for a premium whose probability is expected to be off the target by about the given share.
func (s *premiumSearch) at(ctx context.Context, premium, off float64) (point, error) {
	finest := s.finest(premium)
	if enough := min(off/decisive, roughTolerance); enough > max(finest, s.aim) {
		p, err := s.solve(ctx, premium, enough, false)
		if e := p.ruin; err != nil || e.Kind == model.ConfidenceInterval || e.Error <= max(math.Abs(e.Value-s.target)/decisive, finest*e.Value) {
			return p, err
		}
	}
	return s.solve(ctx, premium, finest, false)
}

func (s *premiumSearch) solve(ctx context.Context, premium, enough float64, bounds bool) (point, error) {
	request := s.problem.Accuracy.Loosened(enough)
	if !bounds {
		request = request.WithoutBounds()
	}
	charged, err := s.problem.Within(request).For(ctx, s.charging(premium))
	if err != nil {
		return point{}, err
	}
	ruin, err := charged.Probability(ctx, s.capital, s.horizon)
	if usable(err) != nil {
		return point{}, err
	}
	p := point{premium, ruin}
	if s.add(p); bounds {
		s.bounded = p
	}
	return p, nil
}

// enclose returns a premium that misses the target and one that meets it, or a premium of 0 that meets it.
func (s *premiumSearch) enclose(ctx context.Context, outgo, firstLoading float64) (miss, meet point, err error) {
	for loading := firstLoading; ; loading *= 3 + math.Log1p(loading) {
		if meet, err = s.at(ctx, (1+loading)*outgo, 1); err != nil || s.meets(meet) {
			break
		}
		// Once the premium dwarfs the claims and still changes nothing, ruin comes before it is paid.
		const dwarfs, unchanged, hopeless = 1e3, 0.999, 1e60 // times a claim; a share of the last probability; a loading
		stalled := s.canStall && meet.x*s.interval > dwarfs*s.claim && meet.ruin.Value > unchanged*miss.ruin.Value
		if miss = meet; stalled || loading > hopeless {
			return miss, meet, unreachablef("no premium meets the target: at %.4g the probability of ruin is still %.4g, "+
				"as when claims can come before any premium; raise the capital", meet.x, meet.ruin.Value)
		}
	}
	for discount := 0.0; err == nil && miss.x == 0 && meet.x > 0; discount = max(3*discount, 2*firstLoading) {
		var p point
		if p, err = s.at(ctx, max(1-discount, 0)*outgo, 1); s.meets(p) {
			meet = p
		} else {
			return p, meet, err
		}
	}
	return miss, meet, err
}

// narrow closes in by inverse quadratic interpolation of the logarithm. As in Brent's method it bisects unless the steps keep
// halving, which they do not where the probability jumps. It returns a premium that meets the target, and how far that may be from the least.
func (s *premiumSearch) narrow(ctx context.Context, miss, meet point) (point, float64, error) {
	const maxProbes = 200 // several times what bisection needs
	var dropped point     // the end that the last probe replaced
	last, steps := meet, [2]float64{math.Inf(1), math.Inf(1)}
	for range maxProbes {
		width := meet.x - miss.x
		if s.rate == 0 || meet.ruin.Value > 0 && miss.ruin.Value > 1.5*meet.ruin.Value { // over less, errors could swamp the slope
			s.rate = decayRate(miss, meet)
		}
		noise := s.uncertainty(miss, meet)
		closed := max(s.aim*meet.x/2, noise/2)
		if width <= closed {
			s.propose(meet.x, width+noise, meet.ruin.Method)
			return meet, width + noise, nil
		}
		guess, doubt := s.crossing(miss, meet), width
		if better := s.parabola(miss, meet, dropped); miss.x < better && better < meet.x {
			guess, doubt = better, math.Abs(better-guess)
		}
		s.propose(guess, max(guess-miss.x, meet.x-guess)+noise, meet.ruin.Method)
		// A guess so near one end is as good as right, and a probe just past it should close the range.
		// The shares of 0.8 and 0.9 keep that probe inside the width that counts as closed.
		near := min(guess-miss.x, meet.x-guess)
		closing := near < 0.8*closed
		if closing {
			guess += math.Copysign(min(0.9*closed-near, closed/4), miss.x+meet.x-2*guess)
		}
		step := math.Abs(guess - last.x)
		if step > steps[0]/2 || closing && steps[1] < closed || !(miss.x < guess && guess < meet.x) {
			guess, doubt, closing, step = miss.x+width/2, width, false, width/2
		}
		var err error
		if steps = [2]float64{steps[1], step}; closing {
			last, err = s.solve(ctx, guess, s.finest(guess), true)
		} else {
			const advantage = 30 // by which a parabola tends to beat a line, at the least
			last, err = s.at(ctx, guess, doubt*s.rate/advantage)
		}
		switch {
		case err != nil:
			return point{}, 0, err
		case s.meets(last):
			dropped, meet = meet, last
		default:
			dropped, miss = miss, last
		}
	}
	return meet, meet.x - miss.x, nil
}

// certify steps outwards until the bounds of an estimate, and not just its value, settle each side.
// It starts a little past where the bounds near the best estimate would cross the target.
// It reports whether the probability is flat: so near the target, well beyond the least step, that its side is in doubt.
func (s *premiumSearch) certify(ctx context.Context, best point, least float64) (flat bool, err error) {
	enough, near := s.finest(best.x), best.ruin
	if near.Kind == model.Bracket {
		if s.bounded.ruin.Kind == "" || math.Abs(s.bounded.x-best.x) > least {
			if _, err := s.solve(ctx, best.x, enough, true); err != nil {
				return false, err
			}
		}
		near = s.bounded.ruin
	}
	step := least
	if gap := max(near.Upper/near.Value, near.Value/near.Lower); gap < math.Inf(1) && best.x > 0 {
		step = max(step, min(1.5*math.Log(gap)/s.rate, best.x/2))
	}
	for ; step < 4*best.x && max(best.x-s.lower, s.enough()-best.x) > step; step *= 3 {
		for _, probe := range []float64{best.x - step, best.x + step} {
			if s.lower < probe && probe < s.enough() {
				p, err := s.solve(ctx, probe, enough, true)
				if err != nil {
					return false, err
				}
				flat = flat || step > refuted*least && s.undecided(p) && p.ruin.Kind != model.ConfidenceInterval
			}
		}
	}
	return flat, nil
}
