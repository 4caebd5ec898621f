package model

// A Kind says in what sense an estimate's Lower and Upper hold the true value.
type Kind string

// The kinds of estimate.
const (
	// Exact is right but for rounding, which Lower and Upper allow for.
	Exact Kind = "exact"
	// Bracket has a Lower and an Upper that are proven, but for rounding.
	// Value is usually far closer to the truth than they are: Error says how close.
	Bracket Kind = "bracket"
	// ConfidenceInterval comes from random draws, and holds the true value with probability Confidence.
	ConfidenceInterval Kind = "confidence interval"
	// Approximation has a Value from an asymptotic formula, with no control of its error beyond Lower and Upper.
	Approximation Kind = "approximation"
)

// An Estimate is an answer together with how far it can be trusted. Lower ≤ Value ≤ Upper, and all are finite.
// Estimates can be compared with ==, and survive encoding/json unchanged.
type Estimate struct {
	Value float64 `json:"value"`
	// Error is the estimated absolute error of Value. For a simulation it is the standard error.
	// For an Approximation it is only the worst case: the distance to the farther of Lower and Upper.
	Error float64 `json:"error"`
	// Lower and Upper hold the true value, in the sense of Kind.
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
	Kind  Kind    `json:"kind"`
	// Method names how the answer was found, for people to read. Its wording may change.
	Method string `json:"method"`
	// Confidence is the level of a ConfidenceInterval, such as 0.95, and 0 for other kinds.
	Confidence float64 `json:"confidence,omitempty"`
}
