package composed

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/goruin/ruin/copula"
	"github.com/goruin/ruin/dist"
)

// A tie is a copula as the library takes it, together with the truth about it.
type tie struct {
	copula copula.Copula
	// draw fills u with uniforms.
	draw func(u []float64, r *rand.Rand)
	// joint is the distribution function, or nil where that has no formula.
	joint func(u []float64) float64
	// flipped says that joint is that of 1 − u.
	flipped bool
}

// tie draws a copula for so many lines. A singular one needs exact quantiles to test.
func (g *Generator) tie(lines int, singular bool) tie {
	switch g.IntN(4) {
	case 0:
		return gumbel(OneOf(g, 1, 1.01, 2, 1+g.Between(0.05, 5)))
	case 1:
		return clayton(g.Between(0.05, 6), g.OneIn(2))
	}
	// Each line's score is its loadings times independent normals: a few factors, and as a rule one of its own.
	factors, own := OneOf(g, 1, 1, 2, 3), !singular || !g.OneIn(4)
	loadings := several(lines, func() []float64 {
		return append(several(factors, func() float64 { return OneOf(g, 1, 1, 0.5, -0.7, g.Between(0.1, 2)) }), make([]float64, lines)...)
	})
	for i, row := range loadings {
		if own {
			row[factors+i] = g.Between(0.7, 2)
		}
		floats.Scale(1/floats.Norm(row, 2), row)
	}
	return elliptical(loadings, OneOf(g, 0, g.Between(1, 20)))
}

// elliptical returns a t copula, or a Gaussian one if df is 0.
func elliptical(loadings [][]float64, df float64) tie {
	correlation := make([][]float64, len(loadings))
	for i, row := range loadings {
		for _, other := range loadings {
			correlation[i] = append(correlation[i], floats.Dot(row, other))
		}
	}
	t, cdf := tie{copula: copula.Gaussian{Correlation: correlation}}, distuv.UnitNormal.CDF
	if df > 0 {
		t.copula, cdf = copula.StudentT{Correlation: correlation, DF: df}, distuv.StudentsT{Sigma: 1, Nu: df}.CDF
	}
	t.draw = func(u []float64, r *rand.Rand) {
		normals, scale := several(len(loadings[0]), r.NormFloat64), 1.0
		if df > 0 {
			scale = math.Sqrt(2 * gamma(r, df/2) / df)
		}
		for i, row := range loadings {
			u[i] = cdf(floats.Dot(row, normals) / scale)
		}
	}
	return t
}

// archimedean returns the copula whose generator is the Laplace transform of a frailty, as Marshall and Olkin draw it.
func archimedean(c copula.Copula, frailty func(*rand.Rand) float64, generator, inverse func(float64) float64, flipped bool) tie {
	return tie{
		copula: c, flipped: flipped,
		draw: func(u []float64, r *rand.Rand) {
			v := frailty(r)
			for i := range u {
				if u[i] = generator(r.ExpFloat64() / v); flipped {
					u[i] = 1 - u[i]
				}
			}
		},
		joint: func(u []float64) float64 {
			sum := 0.0
			for _, each := range u {
				sum += inverse(min(max(each, 0), 1))
			}
			return generator(sum)
		},
	}
}

func gumbel(theta float64) tie {
	return archimedean(copula.Gumbel{Theta: theta}, func(r *rand.Rand) float64 { // positive stable, by Chambers, Mallows and Stuck's method
		angle, index := math.Pi*r.Float64(), 1/theta
		return math.Sin(index*angle) / math.Pow(math.Sin(angle), theta) * math.Pow(math.Sin((1-index)*angle)/r.ExpFloat64(), theta-1)
	}, func(s float64) float64 { return math.Exp(-math.Pow(s, 1/theta)) }, func(u float64) float64 { return math.Pow(-math.Log(u), theta) }, false)
}

func clayton(theta float64, flipped bool) tie {
	return archimedean(copula.Clayton{Theta: theta, Flipped: flipped}, func(r *rand.Rand) float64 { return gamma(r, 1/theta) },
		func(s float64) float64 { return math.Exp(-math.Log1p(s) / theta) }, func(u float64) float64 { return math.Expm1(-theta * math.Log(u)) }, flipped)
}

// Dependent draws a dist.Dependent of the given lines, and returns with it a way to draw them together.
func (g *Generator) Dependent(lines []Law) (Law, func(*rand.Rand) []float64) {
	var truths []*Variable
	for _, l := range lines {
		truths = append(truths, l.Truth)
	}
	t := g.tie(len(lines), !slices.ContainsFunc(truths, func(v *Variable) bool { return v.quantiles() == nil }))
	l := joined(dist.Dependent{Laws: lawsOf(lines), Copula: t.copula}, true, t.total, lines...)
	return l.opaque(lines...), t.together(truths)
}

func (t tie) total(lines ...*Variable) *Variable {
	together := t.together(lines)
	return &Variable{
		Draw:  func(r *rand.Rand) float64 { return floats.Sum(together(r)) },
		Atoms: sync.OnceValue(func() []Atom { return t.atoms(lines) }),
	}
}

// together returns the function that draws the lines. It works in batches. A line with no quantile function is drawn by itself,
// and its draws are put in the order of the uniforms, as Iman and Conover do; that loses a share of about 1/batch of the dependence.
func (t tie) together(lines []*Variable) func(*rand.Rand) []float64 {
	const batch = 2048
	var waiting [][]float64
	var from *rand.Rand
	return func(r *rand.Rand) []float64 {
		if len(waiting) == 0 || r != from {
			size := 1
			if slices.ContainsFunc(lines, func(v *Variable) bool { return v.quantiles() == nil }) {
				size = batch
			}
			from, waiting = r, several(size, func() []float64 {
				u := make([]float64, len(lines))
				t.draw(u, r)
				return u
			})
			for i, line := range lines {
				line.replace(waiting, i, r)
			}
		}
		next := waiting[0]
		waiting = waiting[1:]
		return next
	}
}

// replace puts the variable's amounts in the place of one column of uniforms.
func (v *Variable) replace(rows [][]float64, column int, r *rand.Rand) {
	if quantile := v.quantiles(); quantile != nil {
		for _, row := range rows {
			row[column] = quantile(min(max(row[column], 1e-15), 1-1e-15))
		}
		return
	}
	draws := several(len(rows), func() float64 { return v.Draw(r) })
	slices.Sort(draws)
	for rank, row := range slices.SortedFunc(slices.Values(rows), func(a, b []float64) int { return cmp.Compare(a[column], b[column]) }) {
		row[column] = draws[rank]
	}
}

// quantiles returns the variable's quantile function, or nil if that is not known.
func (v *Variable) quantiles() func(p float64) float64 {
	if atoms := v.Atoms(); v.quantile == nil && atoms != nil {
		below := cumulative(atoms)
		v.quantile = func(p float64) float64 { return atoms[min(sort.SearchFloat64s(below[1:], p), len(atoms)-1)].Value }
	}
	return v.quantile
}

// cumulative returns the chance of a value before each atom, and then 1.
func cumulative(atoms []Atom) []float64 {
	below := []float64{0}
	for i, a := range atoms {
		below = append(below, below[i]+a.Prob)
	}
	below[len(atoms)] = 1
	return below
}

// atoms enumerates the total of lines that take few values. The chance of each combination is that of a box of uniforms,
// by inclusion and exclusion over its corners.
func (t tie) atoms(lines []*Variable) []Atom {
	const mostCombinations = 200 // beyond which their rounding adds up
	combinations, below := 1, make([][]float64, len(lines))
	for i, line := range lines {
		if combinations *= len(line.Atoms()); t.joint == nil || combinations == 0 || combinations > mostCombinations {
			return nil
		}
		below[i] = cumulative(line.Atoms())
	}
	var totals table
	u := make([]float64, len(lines))
	for combination := range combinations {
		var total, prob float64
		for corner := range 1 << len(lines) {
			rest, sign := combination, 1.0
			total = 0
			for i, line := range lines {
				k, lower := rest%len(line.Atoms()), corner>>i&1
				if u[i] = below[i][k+1-lower]; t.flipped {
					u[i] = 1 - below[i][k+lower]
				}
				rest, sign, total = rest/len(line.Atoms()), sign*float64(1-2*lower), total+line.Atoms()[k].Value
			}
			prob += sign * t.joint(u)
		}
		totals.add(state{total}, prob)
	}
	return totals.atoms()
}
