package dist_test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/prepare"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/arbitrary"
)

// survivalOf sums the events' beta laws one by one.
func survivalOf(events dist.Events, x float64) (sum float64) {
	for _, e := range events.Table {
		if share := e.Mean / e.Max; x < e.Max {
			shapes := e.Mean*(e.Max-e.Mean)/(e.StdDev*e.StdDev) - 1
			sum += e.Rate * distuv.Beta{Alpha: (1 - share) * shapes, Beta: share * shapes}.CDF(1-x/e.Max)
		}
	}
	return sum / events.Count().Rate
}

func TestATableIsWithinItsErrorOfTheSumOfItsEvents(t *testing.T) {
	t.Parallel()
	for _, n := range []int{5, 40, 200, 300, 500, 1500} {
		events := arbitrary.EventTable(n, 1.5)
		form := testkit.Must(prepare.Form(context.Background(), events))
		for x := 1e3; x < 3e9; x *= 1.11 {
			want := survivalOf(events, x)
			off, _ := form.Errors(x)
			if got := form.Survival(x); math.Abs(got-want) > off+1e-10*want || want > 1e-6 && off > 1e-4*want {
				t.Errorf("%d events at %.4g: survival %.12g ± %.2g, want %.12g", n, x, got, off, want)
			}
		}
	}
}

// A beta law with a second shape below 1 has a density without bound at its Max.
func TestATableOfRowsWithSharpEnds(t *testing.T) {
	t.Parallel()
	const n = 400
	var events dist.Events
	for i := range n {
		mean := 1e5 * math.Exp(7*float64(7919*i%n)/n)
		events.Table = append(events.Table, dist.Event{Rate: 1, Mean: mean, StdDev: mean * (0.3 + float64(i%14)/10), Max: mean * float64(4+i%5)})
	}
	form := testkit.Must(prepare.Form(context.Background(), events))
	for _, e := range events.Table[:40] {
		for _, x := range []float64{0.9 * e.Max, (1 - 1e-4) * e.Max, (1 + 1e-7) * e.Max} {
			off, _ := form.Errors(x)
			if got, want := form.Survival(x), survivalOf(events, x); math.Abs(got-want) > off+1e-10*want || off > 1e-5*want {
				t.Errorf("at %.9g: survival %.12g ± %.2g, want %.12g", x, got, off, want)
			}
		}
	}
}

func TestTheLargestOfManyUniformDraws(t *testing.T) {
	for _, rate := range []float64{1e3, 1e5, 1e7} {
		largest := dist.Largest{Count: dist.Poisson{Rate: rate}, Size: dist.Uniform{Max: 1}}
		testkit.Near(t, "shortfall", 1-testkit.Must(largest.Mean()), 1/rate, 1e-6)
		testkit.Near(t, "variance", testkit.Must(largest.Variance()), 1/(rate*rate), 1e-5)
	}
}

func TestRowsThatAreNoBetaLaw(t *testing.T) {
	events := dist.Events{Table: []dist.Event{
		{Rate: 1, Mean: 2, StdDev: 9, Max: 10}, // too uncertain, and so 10 or 0
		{Rate: 2, Mean: 3, Max: math.NaN()},    // certain, so that Max is not read
		{Rate: 0, Mean: 50, StdDev: 1, Max: 60},
		{Rate: 1},
	}}
	testkit.Near(t, "rate", events.Count().Rate, 4, 0)
	for x, want := range map[float64]float64{0: 0.55, 2.9: 0.55, 3: 0.05, 9.9: 0.05, 10: 0} {
		testkit.Near(t, fmt.Sprint("survival at ", x), testkit.Must(events.Survival(x)), want, 1e-14)
	}
}

func TestABadEventIsNamed(t *testing.T) {
	for field, event := range map[string]dist.Event{
		"Table[1].Rate":   {Rate: -1, Mean: 1},
		"Table[1].Mean":   {Rate: 1, Mean: math.NaN()},
		"Table[1].StdDev": {Rate: 1, Mean: 1, StdDev: -1, Max: 2},
		"Table[1].Max":    {Rate: 1, Mean: 3, StdDev: 1, Max: 2},
	} {
		_, err := dist.Events{Table: []dist.Event{{Rate: 1, Mean: 1}, event}}.Mean()
		testkit.Refused(t, err, ruin.ErrInvalid, field)
	}
	_, err := dist.Events{}.Mean()
	testkit.Refused(t, err, ruin.ErrInvalid, "empty")
}

func TestTheOccurrenceLossIsThatOfAThinnedPoissonCount(t *testing.T) {
	events := arbitrary.EventTable(300, 2)
	largest := dist.Largest{Count: events.Count(), Size: events}
	for _, x := range []float64{1e4, 1e6, 5e7, 4e8} {
		testkit.Near(t, fmt.Sprint("survival at ", x), testkit.Must(largest.Survival(x)), -math.Expm1(-2*survivalOf(events, x)), 1e-5)
	}
}

func TestTheLargestOfSomeExponentialDraws(t *testing.T) {
	largest := dist.Largest{Count: dist.Constant{Value: 3}, Size: unit}
	testkit.Near(t, "mean", testkit.Must(largest.Mean()), 1+1.0/2+1.0/3, 1e-12)
	testkit.Near(t, "variance", testkit.Must(largest.Variance()), 1+1.0/4+1.0/9, 1e-9)
	testkit.Near(t, "far tail", testkit.Must(largest.Survival(200)), 3*math.Exp(-200), 1e-12)
}

func TestTheTotalOfATableAgreesWithItsSample(t *testing.T) {
	t.Parallel()
	const draws = 200_000
	events := arbitrary.EventTable(2000, 3)
	year := dist.Compound{Count: events.Count(), Size: events}
	sample := testkit.Must(year.Sample(draws, 1))
	if mean := testkit.Must(year.Mean()); math.Abs(stat.Mean(sample, nil)-mean) > 4*stat.StdDev(sample, nil)/math.Sqrt(draws) {
		t.Errorf("the sample's mean is %g, and the law's %g", stat.Mean(sample, nil), mean)
	}
	years := []float64{2, 10, 200}
	for i, loss := range testkit.Must(ruin.Exceedance(t.Context(), year, years, nil)) {
		above := 0.0
		for _, x := range sample {
			if x > loss.Value {
				above++
			}
		}
		if want := draws / years[i]; math.Abs(above-want) > 4*math.Sqrt(want) {
			t.Errorf("%v draws exceed the loss at %v years, %v; want about %v", above, years[i], loss, want)
		}
	}
}

// The total of two draws from a mixture of gamma laws with one rate is another such mixture.
func TestATotalOfALargeMixture(t *testing.T) {
	t.Parallel()
	const members = 100
	var mixture dist.Mixture
	for i := range members {
		mixture.Weights, mixture.Laws = append(mixture.Weights, 1.0/members), append(mixture.Laws, dist.Gamma{Shape: 1.5 + float64(i)/4, Rate: 1})
	}
	for _, x := range []float64{5, 30, 70} {
		want := 0.0
		for k := range 2*members - 1 {
			want += float64(min(k+1, 2*members-1-k)) / (members * members) * distuv.Gamma{Alpha: 3 + float64(k)/4, Beta: 1}.Survival(x)
		}
		testkit.Near(t, fmt.Sprint("survival at ", x), testkit.Must(dist.Compound{Count: dist.Constant{Value: 2}, Size: mixture}.Survival(x)), want, 1e-6)
	}
}
