package ruin_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/model"
)

// loaded has one claim per unit of time and a loading of 20%, with its money multiplied by a factor.
func loaded(claims dist.Law, factor float64) model.Continuous {
	sizes := dist.Scaled{Factor: factor, Size: claims}
	return model.Continuous{PremiumRate: 1.2 * testkit.Must(sizes.Mean()), Claims: model.Poisson(1, sizes)}
}

// Under these claims the range of retentions ends eighteen decades above the best one.
func TestBestRetentionUnderAHeavyTailInAnyUnit(t *testing.T) {
	treaty := model.ExcessOfLoss{Loading: 0.3}
	for _, factor := range []float64{1e-6, 1, 1e9} {
		m := loaded(dist.Pareto{Shape: 1.5, Scale: 0.5}, factor)
		best := testkit.Must(ruin.BestRetention(t.Context(), m, treaty, 10*factor, ruin.Forever, nil))
		testkit.Near(t, "least ruin", best.Level, 1.459*factor, 0.005)
		level, _, err := lundberg.BestRetention(m, treaty)
		if err != nil {
			t.Fatal(err)
		}
		testkit.Near(t, "greatest coefficient", level, 1.4167323*factor, 1e-5)
	}
}

// At the greatest coefficient, R × retention = log(1 + the reinsurer's loading).
func TestGreatestCoefficientUnderOtherTails(t *testing.T) {
	for _, claims := range []dist.Law{dist.Pareto{Shape: 1.1, Scale: 1}, dist.LogNormal{Sigma: 3}, dist.Weibull{Shape: 0.2, Scale: 1}} {
		for _, loading := range []float64{0.201, 2} {
			level, coefficient, err := lundberg.BestRetention(loaded(claims, 1), model.ExcessOfLoss{Loading: loading})
			if err != nil {
				t.Fatal(err)
			}
			testkit.Near(t, fmt.Sprintf("%#v at %v", claims, loading), level*coefficient, math.Log1p(loading), 1e-4)
		}
	}
}

func TestBestRetentionIsNoWorseThanAScan(t *testing.T) {
	o, heavy := &ruin.Options{Tolerance: 1e-3}, dist.Pareto{Shape: 1.5, Scale: 0.5}
	amounts, shares := []float64{1, 2, 4, 8, 16, 100}, []float64{0.2, 0.4, 0.6, 0.8, 1}
	for _, c := range []struct {
		m       model.Model
		treaty  model.Treaty
		levels  []float64
		horizon float64
	}{
		{loaded(heavy, 1), model.ExcessOfLoss{Loading: 0.6}, amounts, 10},
		{perPeriod(1.2, heavy), model.ExcessOfLoss{Loading: 0.5}, amounts, 8},
		{loaded(heavy, 1), model.QuotaShare{Loading: 0.25}, shares, ruin.Forever},
	} {
		best := testkit.Must(ruin.BestRetention(t.Context(), c.m, c.treaty, 3, c.horizon, o))
		for _, r := range testkit.Must(ruin.Retentions(t.Context(), c.m, c.treaty, c.levels, 3, c.horizon, o)) {
			if r.Ruin.Value < best.Ruin.Value*(1-2*o.Tolerance) {
				t.Errorf("%#v to %v: %+v is better than %+v", c.treaty, c.horizon, r, best)
			}
		}
	}
}

// With a loading ξ, a share a of unit exponential claims leaves the premium rate c − (1+ξ)(1−a), which a commission keeps above 0.
func TestAGenerousCommission(t *testing.T) {
	treaty := model.QuotaShare{Loading: -0.2}
	for _, premium := range []float64{1.2, 0.9} { // the second loses money before reinsurance
		m := classical(premium)
		for _, r := range testkit.Must(ruin.Retentions(t.Context(), m, treaty, []float64{0.1, 0.4}, 3, ruin.Forever, nil)) {
			rate := premium - 0.8*(1-r.Level)
			honest(t, r.Ruin, r.Level/rate*math.Exp(3/rate-3/r.Level), 1e-11)
		}
		for _, horizon := range []float64{5, ruin.Forever} {
			if best := testkit.Must(ruin.BestRetention(t.Context(), m, treaty, 3, horizon, nil)); best.Level > 0.05 || best.Ruin.Value > 1e-30 {
				t.Errorf("the best retention is %+v", best)
			}
		}
		_, _, err := lundberg.BestRetention(m, treaty)
		testkit.Refused(t, err, lundberg.ErrNoRuin)
	}
	// A premium of 0.6 pays for three quarters of the claims, and no more.
	least, _, _ := treaty.Range(classical(0.6))
	testkit.Near(t, "the least share", least, 0.25, 1e-12)
	_, err := treaty.Net(classical(0.6), 0.2)
	testkit.Refused(t, err, ruin.ErrUnreachable, "retain more")
	_, err = ruin.BestRetention(t.Context(), classical(0.6), treaty, 3, ruin.Forever, nil)
	testkit.Refused(t, err, ruin.ErrUnreachable, "ruin is certain")
	for _, bad := range []model.Treaty{model.QuotaShare{Loading: -1}, model.QuotaShare{Loading: math.NaN()}, model.ExcessOfLoss{Loading: -0.2}} {
		_, err = bad.Net(classical(1.2), 0.5)
		testkit.Refused(t, err, ruin.ErrInvalid, "Loading")
	}
}
