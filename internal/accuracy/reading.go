package accuracy

import "cmp"

// This file holds the parts of a request that only concern reading a distribution that has no closed form.

// Step returns an amount of money below which detail is of no use, or 0 if all detail is wanted.
func (r Request) Step() float64 { return r.step }

// WithStep returns the request with the given Step. If it has a finer one already, that stays.
func (r Request) WithStep(step float64) Request {
	if r.step == 0 || 0 < step && step < r.step {
		r.step = step
	}
	return r
}

// WantsOnlyMeans reports whether the partial means are all that is wanted. Near a kink they settle long before the chances do.
func (r Request) WantsOnlyMeans() bool { return r.onlyMeans }

// ForMeans returns the request that WantsOnlyMeans.
func (r Request) ForMeans() Request {
	r.onlyMeans = true
	return r
}

// InUnit returns the request for amounts that are counted in the given unit.
func (r Request) InUnit(unit float64) Request {
	r.step /= unit
	return r
}

// Negligible returns the absolute errors that will do in the lower tail and in the upper one, however small they are.
func (r Request) Negligible() (below, above float64) { return r.negligibleBelow, r.negligibleAbove }

// WithNegligible returns the request with the given errors as Negligible.
func (r Request) WithNegligible(below, above float64) Request {
	r.negligibleBelow, r.negligibleAbove = below, above
	r.leastNegligible = min(cmp.Or(r.leastNegligible, 1), below, above)
	return r
}

// LeastNegligible returns the least Negligible of this request and of those that it was derived from.
// Work that leaves out no more than this serves them all.
func (r Request) LeastNegligible() float64 { return r.leastNegligible }

// Workers returns how many goroutines one reading may use.
func (r Request) Workers() int { return max(r.workers, 1) }

// WithWorkers returns the request with the given Workers.
func (r Request) WithWorkers(workers int) Request {
	r.workers = workers
	return r
}

// Allows returns the absolute error that two complementary chances may have, if each is wanted to the given share of itself.
func (r Request) Allows(below, above, share float64) float64 {
	return min(share*max(below, Floor)+r.negligibleBelow, share*max(above, Floor)+r.negligibleAbove)
}

// To returns the request that aims at a relative error, and accepts no more.
func To(err float64) Request { return Request{}.WithError(err, err) }
