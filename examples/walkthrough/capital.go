package main

import (
	"context"
	"fmt"
	"io"
	"math"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/copula"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

// tower is 15m in excess of 10m and 50m in excess of 25m. Each layer has one reinstatement at 100%.
var tower = []dist.Layer{
	{Attachment: 10e6, Limit: 15e6, AggregateLimit: 30e6, Price: 1.6e6, Reinstatement: 1.6e6},
	{Attachment: 25e6, Limit: 50e6, AggregateLimit: 100e6, Price: 1.2e6, Reinstatement: 1.2e6},
}

func returnPeriods(ctx context.Context, w io.Writer, events dist.Events) error {
	for i, curve := range []dist.Law{
		dist.Largest{Count: events.Count(), Size: events},
		dist.Compound{Count: events.Count(), Size: events},
		dist.Net{Count: events.Count(), Size: events, Layers: tower},
	} {
		losses, err := ruin.Exceedance(ctx, curve, []float64{10, 200}, nil)
		if err != nil {
			return err
		}
		fmt.Fprintf(w, "%-11s %5.1fm at 10 years, %5.1fm at 200\n", []string{"occurrence", "aggregate", "net"}[i], losses[0].Value/1e6, losses[1].Value/1e6)
	}
	return nil
}

const (
	firePremium, catastrophePremium, motorPremium = 46e6, 15e6, 100e6

	expenses         = 0.22      // of the gross premium
	kept, commission = 0.6, 0.25 // of motor under its quota share; and of the premium that is ceded
	reserves         = 120e6     // for the claims of earlier years
)

var names = []string{"fire", "catastrophe", "motor", "reserves"}

// withMean returns the lognormal law with a given mean and coefficient of variation.
func withMean(mean, variation float64) dist.LogNormal {
	variance := math.Log1p(variation * variation)
	return dist.LogNormal{Mu: math.Log(mean) - variance/2, Sigma: math.Sqrt(variance)}
}

// lines returns a year's outgo for each of the names.
func lines(count, size dist.Law, events dist.Events) []dist.Law {
	perRisk := dist.Layer{Attachment: 5e6, Limit: 15e6, AggregateLimit: 45e6, Price: 3.5e6, Reinstatement: 1e6}
	return []dist.Law{
		dist.Net{Count: count, Size: size, Layers: []dist.Layer{perRisk}},
		dist.Net{Count: events.Count(), Size: events, Layers: tower},
		dist.Scaled{Factor: kept, Size: withMean(0.66*motorPremium, 0.08)},
		withMean(reserves, 0.06),
	}
}

// income is what a year has to meet that outgo with.
func income() float64 {
	gross, ceded := firePremium+catastrophePremium+motorPremium, (1-kept)*motorPremium
	return gross*(1-expenses) - ceded*(1-commission) + reserves
}

// tied returns the year's outgo when bad years tend to come together.
func tied(lines []dist.Law) dist.Law {
	return dist.Dependent{Laws: lines, Copula: copula.Gumbel{Theta: 1.25}}
}

// plan returns five years in which every amount grows by 3%.
func plan(outgo dist.Law) (p model.Plan) {
	for year := range 5 {
		growth := math.Pow(1.03, float64(year))
		p.Periods = append(p.Periods, model.Periodic{
			Premium:  dist.Constant{Value: growth * income()},
			Claims:   dist.Scaled{Factor: growth, Size: outgo},
			Interest: model.Return{Factor: withMean(1.03, 0.04)},
		})
	}
	return p
}

// accounts adds the return on the reserves, a floor of 30m at which the supervisor steps in, and tax.
func accounts(p model.Plan) model.Accounts {
	return model.Accounts{Insurer: p, Reserves: []float64{120e6, 124e6, 127e6, 131e6, 135e6}, Floors: []float64{30e6}, Payout: 0.25}
}

func capitals(ctx context.Context, w io.Writer, lines []dist.Law) error {
	for i, insurer := range []model.Model{plan(dist.Sum{Laws: lines}), plan(tied(lines)), accounts(plan(tied(lines)))} {
		capital, err := ruin.Capital(ctx, insurer, 0.005, 5, nil)
		if err != nil {
			return err
		}
		fmt.Fprintf(w, "%-14s %4.0fm\n", []string{"independent", "dependent", "with accounts"}[i], capital.Value/1e6)
	}
	return nil
}

func shares(ctx context.Context, w io.Writer, lines []dist.Law) error {
	shares, err := ruin.Allocate(ctx, tied(lines), 0.99, nil)
	if err != nil {
		return err
	}
	for i, share := range shares {
		mean, err := lines[i].Mean()
		if err != nil {
			return err
		}
		fmt.Fprintf(w, "%-12s mean %5.1fm, and %4.1fm more in the worst 1%% of years\n", names[i], mean/1e6, (share.Value-mean)/1e6)
	}
	return nil
}
