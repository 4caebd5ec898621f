package composed

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
)

// Tie is the distance within which two amounts of the truth are equal. Rounding is far below it, and distinct amounts far above.
const Tie = 1e-9

// An enumeration leaves out outcomes less likely than negligible, and gives up after maxOutcomes.
const (
	negligible  = 1e-19
	maxOutcomes = 150_000
)

// An Atom is a value and its probability.
type Atom struct{ Value, Prob float64 }

// A Variable is the truth about a random amount.
type Variable struct {
	// Draw returns an independent draw.
	Draw func(*rand.Rand) float64
	// Atoms returns all its values in ascending order, or nil if they are too many.
	Atoms func() []Atom

	quantile func(p float64) float64 // nil if it has no formula
}

// A drawer gives a definition an independent draw of a variable. A sampler's draws at random, and an enumerator's takes each value in turn.
type drawer func(*Variable) float64

func sampler(r *rand.Rand) drawer { return func(v *Variable) float64 { return v.Draw(r) } }

// enumerate calls define once for each combination of the values that it draws, and visit with the result and its probability.
// It takes each call from the budget, and reports whether it got to the end.
func enumerate[T any](budget *int, define func(drawer) T, visit func(T, float64)) bool {
	type digit struct{ at, of int }
	var odometer []digit
	var position int
	var prob float64
	listed := true
	draw := func(v *Variable) float64 {
		atoms := v.Atoms()
		if atoms == nil {
			listed = false
			return 0
		}
		if position == len(odometer) {
			odometer = append(odometer, digit{0, len(atoms)})
		}
		atom := atoms[odometer[position].at]
		position, prob = position+1, prob*atom.Prob
		return atom.Value
	}
	for {
		position, prob = 0, 1
		result := define(draw)
		if *budget--; !listed || *budget < 0 {
			return false
		}
		visit(result, prob)
		for len(odometer) > 0 && odometer[len(odometer)-1].at+1 == odometer[len(odometer)-1].of {
			odometer = odometer[:len(odometer)-1]
		}
		if len(odometer) == 0 {
			return true
		}
		odometer[len(odometer)-1].at++
	}
}

// A state is what a process remembers: the running totals of a period's claims, or an insurer's surplus and the states of its chains.
type state [6]float64

// A table is the distribution of a state. It keeps its rows in order of arrival, so that sums over it repeat to the last bit.
type table struct {
	rows  []row
	index map[state]int
}

type row struct {
	state
	prob float64
}

func (t *table) add(s state, prob float64) {
	if prob < negligible {
		return
	}
	var key state
	for i, x := range s {
		key[i] = math.Round(x * (100 / Tie))
	}
	at, seen := t.index[key]
	if !seen {
		if at = len(t.rows); at == 0 {
			t.index = map[state]int{}
		}
		t.index[key], t.rows = at, append(t.rows, row{state: s})
	}
	t.rows[at].prob += prob
}

// after returns the distribution of the state after a random step, and whether the budget was enough.
func (t *table) after(budget *int, step func(state, drawer) state) (next table, ok bool) {
	for _, r := range t.rows {
		if !enumerate(budget, func(draw drawer) state { return step(r.state, draw) }, func(s state, p float64) { next.add(s, p*r.prob) }) {
			return table{}, false
		}
	}
	return next, true
}

// atoms returns the distribution of the state's first entry.
func (t *table) atoms() []Atom {
	var atoms []Atom
	for _, r := range t.rows {
		atoms = append(atoms, Atom{r.state[0], r.prob})
	}
	slices.SortFunc(atoms, func(a, b Atom) int { return cmp.Compare(a.Value, b.Value) })
	return atoms
}

// defined returns the variable that a function of other variables gives.
func defined(define func(drawer) float64) *Variable {
	return &Variable{
		Draw: func(r *rand.Rand) float64 { return define(sampler(r)) },
		Atoms: sync.OnceValue(func() []Atom {
			var t table
			if budget := maxOutcomes; !enumerate(&budget, define, func(x, p float64) { t.add(state{x}, p) }) {
				return nil
			}
			return t.atoms()
		}),
	}
}

// through returns f of the variable, for an f that never falls.
func (v *Variable) through(f func(float64) float64) *Variable {
	out := defined(func(draw drawer) float64 { return f(draw(v)) })
	if quantile := v.quantile; quantile != nil && v.Atoms() == nil {
		out.quantile = func(p float64) float64 { return f(quantile(p)) }
	}
	return out
}

// sampled returns a variable that cannot be enumerated.
func sampled(draw func(*rand.Rand) float64) *Variable {
	return &Variable{Draw: draw, Atoms: func() []Atom { return nil }}
}

// finite returns the variable that takes each value with its probability.
func finite(values, probs []float64) *Variable {
	var t table
	for i, value := range values {
		t.add(state{value}, probs[i])
	}
	atoms := t.atoms()
	below, sum := make([]float64, len(atoms)), 0.0
	for i, a := range atoms {
		sum += a.Prob
		below[i] = sum
	}
	return &Variable{Atoms: func() []Atom { return atoms }, Draw: func(r *rand.Rand) float64 {
		at, _ := slices.BinarySearch(below, sum*r.Float64())
		return atoms[at].Value
	}}
}

func constant(x float64) *Variable { return finite([]float64{x}, []float64{1}) }

// index returns the variable that is k with probability probs[k].
func index(probs []float64) *Variable {
	values := make([]float64, len(probs))
	for k := range values {
		values[k] = float64(k)
	}
	return finite(values, probs)
}

// counting returns the count with the given P(0) and P(k)/P(k − 1).
func counting(zero float64, ratio func(k float64) float64) *Variable {
	probs := []float64{zero}
	for k := 1; probs[k-1] > negligible || ratio(float64(k)) > 1; k++ {
		probs = append(probs, probs[k-1]*ratio(float64(k)))
	}
	return index(probs)
}

func mixed(weights []float64, parts ...*Variable) *Variable {
	which := index(weights)
	return defined(func(draw drawer) float64 { return draw(parts[int(draw(which))]) })
}

func summed(parts ...*Variable) *Variable {
	if len(parts) == 1 {
		return parts[0]
	}
	rest := summed(parts[1:]...)
	return defined(func(draw drawer) float64 { return draw(parts[0]) + draw(rest) })
}

// given returns the variable, given that it lies above from and no higher than to.
func (v *Variable) given(from, to float64) *Variable {
	inside := func(x float64) bool { return x > from+Tie && x <= to+Tie }
	return &Variable{
		Draw: func(r *rand.Rand) float64 {
			for {
				if x := v.Draw(r); inside(x) {
					return x
				}
			}
		},
		Atoms: sync.OnceValue(func() []Atom {
			atoms, mass := slices.DeleteFunc(slices.Clone(v.Atoms()), func(a Atom) bool { return !inside(a.Value) }), 0.0
			for _, a := range atoms {
				mass += a.Prob
			}
			for i := range atoms {
				atoms[i].Prob /= mass
			}
			return atoms
		}),
	}
}

// folded returns the result of count many claims. From a state of zeros, add takes in each claim, and end reads the last state.
func folded(count, size *Variable, add func(state, float64) state, end func(state) float64) *Variable {
	return &Variable{
		Draw: func(r *rand.Rand) float64 {
			var s state
			for range int(math.Round(count.Draw(r))) {
				s = add(s, size.Draw(r))
			}
			return end(s)
		},
		Atoms: sync.OnceValue(func() []Atom {
			var states, results table
			states.add(state{}, 1)
			claims, budget := 0.0, maxOutcomes
			for _, n := range count.Atoms() {
				for ; claims < math.Round(n.Value); claims++ {
					var ok bool
					if states, ok = states.after(&budget, func(s state, draw drawer) state { return add(s, draw(size)) }); !ok {
						return nil
					}
				}
				for _, r := range states.rows {
					results.add(state{end(r.state)}, n.Prob*r.prob)
				}
			}
			return results.atoms()
		}),
	}
}

func compounded(count, size *Variable) *Variable {
	return folded(count, size, func(s state, x float64) state { return state{s[0] + x} }, func(s state) float64 { return s[0] })
}

// Pilot returns a small sample in ascending order, from which to choose amounts that suit the variable.
func (v *Variable) Pilot() []float64 {
	r := rand.New(rand.NewPCG(1, 2))
	draws := several(64, func() float64 { return v.Draw(r) })
	slices.Sort(draws)
	return draws
}
