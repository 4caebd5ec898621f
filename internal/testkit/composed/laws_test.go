package composed_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit/composed"
	"github.com/goruin/ruin/model"
)

// methodAccuracy is the relative error beyond which the methods of a law must return ErrTolerance.
const methodAccuracy = 1e-4

// method returns where the result of a law's method says that the truth lies.
func (c *trial) method(question string, value float64, err error) span {
	c.Helper()
	if !c.answered(question, err) || err != nil {
		return span{math.Inf(-1), math.Inf(1)}
	}
	return span{value * (1 - methodAccuracy), value * (1 + methodAccuracy)}
}

func (c *trial) checkMethods(l dist.Law, truth *composed.Variable) {
	d := c.distributionOf(truth)
	if prepared, err := dist.Prepare(l); err == nil && strings.Contains(fmt.Sprintf("%#v", l), "Dependent") { // or each method would find its table anew
		l = prepared
	}
	check := func(question string, unit float64, want span) func(float64, error) {
		return func(value float64, err error) { c.agree(question, c.method(question, value/unit, err), want) }
	}
	check("Mean", c.Unit, c.stopLoss(d, 0))(l.Mean())
	if mean := c.stopLoss(d, 0).lower; d.draws == 0 {
		variance := d.mean(0, func(x float64) float64 { return (x - mean) * (x - mean) })
		check("Variance", c.Unit*c.Unit, variance)(l.Variance())
	}
	x, t := c.Within(truth), -1/(1+c.Within(truth))
	above := d.survival(x + composed.Tie)
	check(fmt.Sprintf("Survival(%v)", x), 1, above)(l.Survival(x * c.Unit))
	check(fmt.Sprintf("CDF(%v)", x), 1, span{1 - above.upper, 1 - above.lower})(l.CDF(x * c.Unit))
	check(fmt.Sprintf("LimitedMean(%v)", x), c.Unit, d.mean(x, func(value float64) float64 { return min(value, x) }))(l.LimitedMean(x * c.Unit))
	check(fmt.Sprintf("StopLoss(%v)", x), c.Unit, c.stopLoss(d, x))(l.StopLoss(x * c.Unit))
	check(fmt.Sprintf("MGF(%v)", t), 1, d.mean(1, func(value float64) float64 { return math.Exp(t * value) }))(l.MGF(t / c.Unit))

	p := c.level()
	question := fmt.Sprintf("Quantile(%v)", p)
	quantile, err := l.Quantile(p)
	c.crosses(question, c.method(question, quantile/c.Unit, err), 1-p, d.survival)

	const n = 2000
	if sample, err := l.Sample(n, c.Uint64()); c.answered("Sample", err) {
		floats.Scale(1/c.Unit, sample)
		c.agree(fmt.Sprintf("the share of Sample above %v", x), sampleOf(sample).survival(x+composed.Tie), above)
	}
}

func TestMethodsOfALaw(t *testing.T) {
	search(t, 40, func(c *trial) {
		l := c.law()
		c.checkMethods(l.Law, l.Truth)
	})
}

// level draws a level of VaR. The round ones are often the very probability of an atom.
func (c *trial) level() float64 {
	return composed.OneOf(c.Generator, 0.5, 0.75, 0.9, 0.99, 0.995, 0.999999, 1-c.Between(0.01, 0.9))
}

// checkMeasures holds VaR and TVaR against the truth, each under a context of its own.
func (c *trial) checkMeasures(l composed.Law, context func() context.Context) {
	d, p, o := c.distributionOf(l.Truth), c.level(), c.options()
	question := fmt.Sprintf("VaR(%v) at tolerance %v", p, o.Tolerance)
	if e, err := ruin.VaR(context(), l.Law, p, o); c.answered(question, err) {
		c.crosses(fmt.Sprintf("%s = %#v", question, e), c.claimed(question, e, c.Unit), 1-p, d.survival)
	}
	if e, err := ruin.TVaR(context(), l.Law, p, o); c.answered("T"+question, err) && (d.draws == 0 || d.draws*(1-p) >= 100) {
		// TVaR is the least of x + E max(X − x, 0)/(1 − p), which is reached at the quantile.
		at, above := len(d.atoms)-1, 0.0
		for ; at > 0 && above+d.atoms[at].Prob <= 1-p; at-- {
			above += d.atoms[at].Prob
		}
		x := d.atoms[at].Value
		excess := c.stopLoss(d, x)
		c.holds("T"+question, e, c.Unit, span{x + excess.lower/(1-p), x + excess.upper/(1-p)})
	}
}

func TestVaRAndTVaR(t *testing.T) {
	search(t, 40, func(c *trial) { c.checkMeasures(c.law(), c.limited) })
}

// One period with no premium is ruin exactly if the claims exceed the capital, which is the sharpest test of a law's bracket.
func TestOnePeriod(t *testing.T) {
	search(t, 60, func(c *trial) {
		l := c.law()
		x, o := c.Within(l.Truth)*composed.OneOf(c.Generator, 1.0, 1, 2), c.options()
		question := fmt.Sprintf("P(claims > %v) at tolerance %v", x, o.Tolerance)
		if e, err := ruin.Probability(c.limited(), c.subjects[0], x*c.Unit, 1, o); c.answered(question, err) {
			c.holds(question, e, 1, c.distributionOf(l.Truth).survival(x+composed.Tie))
		}
	})
}

func TestTreaties(t *testing.T) {
	search(t, 24, func(c *trial) {
		const loading = 0.25
		l := c.law()
		var treaty model.Treaty = model.ExcessOfLoss{Loading: loading}
		retention := c.Within(l.Truth) / composed.OneOf(c.Generator, 1.0, 2)
		level, kept := retention*c.Unit, l.Kept(retention)
		if kept == nil || c.OneIn(5) {
			level = c.Between(0.1, 1)
			treaty, kept = model.QuotaShare{Loading: loading}, l.Scaled(level).Truth
		}
		gross, err := l.Law.Mean()
		if !c.answered("Mean", err) {
			return
		}
		premium := 2*min(gross, 1e100) + c.Unit
		m, err := treaty.Net(model.Periodic{Premium: dist.Constant{Value: premium}, Claims: l.Law}, level)
		if errors.Is(err, ruin.ErrUnreachable) && !math.IsInf(gross, 1) {
			c.Fatalf("a premium of twice the mean cannot pay for %T at %v: %v", treaty, level, err)
		}
		if !c.answered("Net", err) {
			return
		}
		c.about(m)
		net := m.(model.Periodic)
		c.checkMethods(net.Claims.(dist.Law), kept)
		if mean, err := net.Claims.Mean(); err == nil {
			price := premium - net.Premium.(dist.Constant).Value
			c.agree("the price", around(price/c.Unit, 0), around((1+loading)*(gross-mean)/c.Unit, methodAccuracy*premium/c.Unit))
		}
	})
}

func TestNetPlusCededIsGrossPlusCosts(t *testing.T) {
	if !*totals {
		t.Skip("it needs totals")
	}
	search(t, 20, func(c *trial) {
		p := c.Programme(c.Law(max(c.depth-1, 0)))
		c.aboutLaw(p.Net().Law)
		value := func(x float64, err error) float64 {
			if !c.answered("a mean", err) || err != nil || math.IsInf(x, 1) {
				c.SkipNow()
			}
			return x / c.Unit
		}
		left, right := value(p.Net().Law.Mean()), value(p.Gross().Law.Mean())
		for i, layer := range p.Layers {
			ceded := p.Ceded(i).Law
			restored := value(ceded.Mean())
			if left, right = left+restored, right+layer.Price; layer.Reinstatement > 0 {
				if layer.AggregateLimit > 0 {
					restored = value(ceded.LimitedMean((layer.AggregateLimit - layer.Limit) * c.Unit))
				}
				right += layer.Reinstatement * restored / layer.Limit
			}
		}
		c.agree("the mean of net plus ceded", around(left, 0), around(right, methodAccuracy*right))
	})
}

// A line's share is its mean over the worst outcomes of a sample, where ties at the quantile come in a random order.
func TestAllocate(t *testing.T) {
	search(t, 6, func(c *trial) {
		lines := []composed.Law{c.Law(min(c.depth, 2)), c.Law(0), c.Law(min(c.depth, 1))}[:2+c.IntN(2)]
		l, together := c.Dependent(lines)
		c.aboutLaw(l.Law)
		p, o := composed.OneOf(c.Generator, 0.5, 0.8, 0.95), c.options()
		o.Tolerance *= 10 // lines with many atoms take seconds for more digits
		shares, err := ruin.Allocate(composed.NewCountdown(c.ctx, 10**polls, nil), l.Law, p, o)
		if !c.answered("Allocate", err) {
			return
		}
		r, rows := rand.New(rand.NewPCG(*seed, c.stream)), make([][]float64, *draws/2)
		for i := range rows {
			rows[i] = together(r)
		}
		slices.SortStableFunc(rows, func(a, b []float64) int {
			return cmp.Compare(math.Round(floats.Sum(b)/composed.Tie/100), math.Round(floats.Sum(a)/composed.Tie/100))
		})
		count, sum := int((1-p)*float64(len(rows))), span{}
		for i, share := range shares {
			// Which outcomes are the worst is itself uncertain, by 6.5 standard errors of their number.
			doubt := int(6.5 * math.Sqrt(p*float64(count)))
			truth := span{math.Inf(1), 0}
			for _, worst := range [][][]float64{rows[:count-doubt], rows[:count], rows[:count+doubt]} {
				var sample []float64
				for _, row := range worst {
					sample = append(sample, row[i])
				}
				mean := c.stopLoss(sampleOf(sample), 0)
				truth = span{min(truth.lower, mean.lower), max(truth.upper, mean.upper)}
			}
			c.holds(fmt.Sprintf("share %d at %v and tolerance %v", i, p, o.Tolerance), share, c.Unit, truth)
			claimed := c.claimed("a share", share, c.Unit)
			sum = span{sum.lower + claimed.lower, sum.upper + claimed.upper}
		}
		if whole, err := ruin.TVaR(composed.NewCountdown(c.ctx, 10**polls, nil), l.Law, p, o); c.answered("TVaR", err) {
			c.holds(fmt.Sprintf("beside the sum of the shares, TVaR(%v) at tolerance %v", p, o.Tolerance), whole, c.Unit, sum)
		}
	})
}
