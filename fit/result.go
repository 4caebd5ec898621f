package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/goruin/ruin/dist"
)

// A Result is a fitted law, and how well it fits.
type Result struct {
	Family        Family   // for a spliced law, that of the body
	Law           dist.Law // of all losses, seen or not
	LogLikelihood float64
	Parameters    []Parameter // those that were estimated

	observations int
	losses       []Loss
	logSurvival  func(x float64) float64 // up to a constant; nil for counts
}

// A Parameter is the estimate of one field of a law.
type Parameter struct {
	Name   string // of the field, as "Shape" or "Tail.Scale"
	Value  float64
	StdErr float64 // from the observed information
}

// AIC returns Akaike's criterion, 2 × parameters − 2 × LogLikelihood. Of two fits to the same data, the lower is better.
func (r Result) AIC() float64 { return 2*float64(len(r.Parameters)) - 2*r.LogLikelihood }

// BIC is AIC with log(observations) for each parameter, in place of 2. Censored losses count as observations.
func (r Result) BIC() float64 {
	return math.Log(float64(max(r.observations, 1)))*float64(len(r.Parameters)) - 2*r.LogLikelihood
}

// Distances returns the Kolmogorov–Smirnov and Anderson–Darling distances of the law from the losses. For counts, ok is false.
//
// Each loss is taken to its probability given its own threshold, and the Kaplan–Meier estimate of those is held against
// the uniform law, as far as the losses reach. Without thresholds or censoring these are the usual D and A².
// A² is +Inf if an uncensored loss equals its threshold. The usual tables of p-values do not hold for a fitted law.
func (r Result) Distances() (ks, ad float64, ok bool) {
	if r.logSurvival == nil {
		return 0, 0, false
	}
	// Under the law, the hazard that a loss accumulates beyond its threshold is a standard exponential draw.
	hazards := make([]Loss, len(r.losses))
	for i, l := range r.losses {
		hazards[i] = Loss{Amount: max(r.logSurvival(l.Threshold)-r.logSurvival(l.Amount), 0), Censored: l.Censored}
	}
	slices.SortFunc(hazards, func(a, b Loss) int {
		if a.Amount != b.Amount || a.Censored == b.Censored {
			return cmp.Compare(a.Amount, b.Amount)
		}
		if a.Censored { // it outlasts an equal loss that is not
			return 1
		}
		return -1
	})
	// Where the estimate of survival is a constant S, the integrand of A² over u is S²/(1 − u) + (1 − S)²/u − 1.
	survival, lastHazard, lastU := 1.0, 0.0, 0.0
	for i, h := range hazards {
		u := -math.Expm1(-h.Amount)
		ad += survival*survival*(h.Amount-lastHazard) - (u - lastU)
		if survival < 1 && u > lastU {
			ad += (1 - survival) * (1 - survival) * math.Log(u/lastU)
		}
		ks = max(ks, math.Abs(1-survival-u))
		if !h.Censored {
			survival *= 1 - 1/float64(len(hazards)-i)
		}
		ks = max(ks, math.Abs(1-survival-u))
		lastHazard, lastU = h.Amount, u
	}
	if survival == 0 {
		ad += -math.Log(lastU) - (1 - lastU)
	}
	return ks, ad * float64(len(hazards)), true
}

// String gives the family, and each parameter with its standard error.
func (r Result) String() string { return r.name() + ": " + r.estimates() }

func (r Result) name() string {
	if _, spliced := r.Law.(dist.Spliced); spliced {
		return string(r.Family + "+" + GPD)
	}
	return string(r.Family)
}

func (r Result) estimates() string {
	parts := make([]string, len(r.Parameters))
	for i, p := range r.Parameters {
		parts[i] = fmt.Sprintf("%s %s ± %s", p.Name, rounded(p.Value, 4), rounded(p.StdErr, 2))
	}
	return strings.Join(parts, ", ")
}

// rounded keeps some significant digits, and writes 12000 where %g would write 1.2e+04.
func rounded(x float64, digits int) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return fmt.Sprintf("%.9g", x)
}
