package search

import "math"

// locate returns the crossing, how far off the spacing of the capitals may leave it, and how far their errors may.
//
// The last comes from the slope of the probability. At a step or on a flat stretch no slope holds, which shows in probes that are
// further off than that and still cannot tell their side of the target. The crossing may then be anywhere up to the next that can.
func (s *capitalSearch) locate() (value, width, noise float64) {
	value, width, noise = s.interpolate()
	if s.first == 0 {
		return value, width, noise
	}
	low, high := s.first, s.first // the points from low up to high are undecided
	for low > 0 && s.undecided(s.points[low-1]) {
		low--
	}
	for high < len(s.points) && s.undecided(s.points[high]) {
		high++
	}
	if low > 0 && high < len(s.points) { // at a step the slope overstates the doubt, too
		noise = min(noise, max(value-s.points[low-1].x, s.points[high].x-value))
	}
	if low == high {
		return value, width, noise
	}
	const wide = 1.2 // times the value: nearly as far as the probes around it go
	if top := s.points[high-1].x; max(value-s.points[low].x, top-value) <= refuted*(width+noise) && (high < len(s.points) || top < wide*value) {
		return value, width, noise
	}
	from, to := s.lower, s.enough()
	if low > 0 {
		from = s.points[low-1].x
	}
	if high < len(s.points) {
		to = s.points[high].x
	}
	return value, width, max(value-from, to-value)
}

// interpolate is locate for a probability that falls smoothly or in exact steps.
func (s *capitalSearch) interpolate() (value, width, noise float64) {
	if s.first == 0 {
		s.rate = math.Inf(1)
		return 0, 0, 0
	}
	miss, meet := s.points[s.first-1], s.points[s.first]
	before, after := s.points[max(s.first-2, 0)], s.points[min(s.first+1, len(s.points)-1)]
	// Over a short distance the errors themselves would swamp the slope, so it is taken over 3% each way.
	wideBefore, wideAfter := miss, meet
	for _, p := range s.points {
		if p.x <= 0.97*meet.x {
			wideBefore = p
		} else if wideAfter.x < 1.03*meet.x && p.x > meet.x {
			wideAfter = p
		}
	}
	s.rate = decayRate(wideBefore, wideAfter)
	width, noise = meet.x-miss.x, s.uncertainty(miss, meet)
	if s.span > 0 && width < 1.5*s.span { // the two are neighbours on the lattice
		if s.lower == miss.x && miss.ruin.Lower > s.target {
			s.lower = meet.x // nothing between two lattice points does better than the lower
		}
		return meet.x, 0, noise
	}
	// Where the neighbouring slopes agree there is no jump, and their difference bounds the error of interpolation.
	rate := decayRate(miss, meet)
	if bend := max(math.Abs(decayRate(before, miss)/rate-1), math.Abs(decayRate(meet, after)/rate-1)); bend < 0.5 && s.span == 0 {
		value = s.crossing(miss, meet)
		// A parabola through either neighbour does better, and the two differ by about what that leaves.
		if a, b := s.parabola(miss, meet, before), s.parabola(miss, meet, after); math.Abs(a-b) < width*bend/4 && miss.x <= a && a <= meet.x {
			return (a + b) / 2, 2 * math.Abs(a-b), noise
		}
		return value, width * bend, noise
	}
	return meet.x, width, noise
}
