// Package mixture makes one family of a mixture of many laws, such as the uncertain losses of a table of events.
//
// Its survival function is found once, at Chebyshev nodes in the logarithm of the amount, and interpolated from then on.
// The work is in proportion to the number of laws, and whatever reads the table does not depend on that number.
package mixture

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/goruin/ruin/internal/kernel/parallel"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/numeric/laplace"
)

// fewParts is the most parts that are better read one by one.
const fewParts = 16

// Condensed returns the law with its parts that have a density as one table, if they are many.
func Condensed(l *law.Law) *law.Law {
	isPlain := func(p law.Part) bool { return p.Family.Span() == 0 && !p.IsCompound() }
	if len(l.Parts) <= fewParts {
		return l
	}
	var others []law.Part
	var members []member
	atoms := slices.Clone(l.Atoms)
	for _, p := range l.Parts {
		if !isPlain(p) {
			others = append(others, p)
			continue
		}
		m, ends := newMember(p)
		if atoms = append(atoms, ends...); m.weight > 0 {
			members = append(members, m)
		}
	}
	if len(members) <= fewParts {
		return l
	}
	return law.New(atoms, append(others, newTable(members).part()))
}

// A Beta is Max times a beta law, with a weight.
type Beta struct{ Weight, Max, A, B float64 }

// OfBetas returns the mixture of the atoms and the beta laws, whose weights need not sum to 1.
func OfBetas(atoms []law.Atom, betas []Beta) *law.Law {
	members := make([]member, len(betas))
	for i, b := range betas {
		members[i] = member{weight: b.Weight, max: b.Max, beta: family.Beta{A: b.A, B: b.B}}
	}
	if len(members) > fewParts {
		return law.New(atoms, []law.Part{newTable(members).part()})
	}
	var parts []law.Part
	for _, m := range members {
		parts = append(parts, law.Part{Weight: m.weight, Family: m.beta, Factor: m.max, Max: m.max})
	}
	return law.New(atoms, parts)
}

// A table is the mixture of its members, less the least amount that any of them takes.
type table struct {
	members             []member
	weight, origin, max float64
	mean, variance      func() float64
	picker              func() *picker

	building parallel.Lock
	panels   atomic.Pointer[panels]
}

func newTable(members []member) *table {
	t := &table{members: members, origin: math.Inf(1), building: parallel.NewLock()}
	for _, m := range members {
		t.weight, t.origin, t.max = t.weight+m.weight, min(t.origin, m.min), max(t.max, m.max)
	}
	t.mean = sync.OnceValue(func() float64 { return t.over(func(m *member) float64 { return m.mean() - t.origin }) })
	t.variance, t.picker = sync.OnceValue(t.findVariance), sync.OnceValue(t.newPicker)
	return t
}

func (t *table) part() law.Part {
	return law.Part{Weight: t.weight, Family: &Family{t, law.NewReader(t)}, Shift: t.origin, Factor: 1, Min: t.origin, Max: t.max}
}

// over returns the mean of a quantity over the members.
func (t *table) over(of func(*member) float64) float64 {
	sum := 0.0
	for i := range t.members {
		sum += t.members[i].weight * of(&t.members[i])
	}
	return sum / t.weight
}

func (t *table) findVariance() float64 {
	if math.IsInf(t.Mean(), 1) {
		return t.Mean()
	}
	return t.over(func(m *member) float64 {
		gap := m.mean() - t.origin - t.Mean()
		return m.variance() + gap*gap
	})
}

func (t *table) Mean() float64       { return t.mean() }
func (t *table) Variance() float64   { return t.variance() }
func (t *table) Max() float64        { return t.max - t.origin }
func (*table) Span() float64         { return 0 }
func (*table) Start() float64        { return 0 }
func (*table) Terms() []law.Term     { return nil }
func (*table) Atoms() []law.Atom     { return nil }
func (*table) HasAtoms() bool        { return false }
func (*table) Uncomputable() error   { return nil }
func (*table) Exceeds(float64) bool  { return false }
func (*table) AtomicChance() float64 { return 0 }

func (t *table) MGFLimit() float64 {
	limit := math.Inf(1)
	for i := 0; i < len(t.members) && math.IsInf(t.max, 1) && limit > 0; i++ {
		if c := t.members[i].clamped; c != nil {
			limit = min(limit, c.whole.MGFLimit())
		}
	}
	return limit
}

// CentreAndWidth holds where the moments do not exist.
func (t *table) CentreAndWidth() (centre, width float64) {
	if centre = t.Mean(); centre < math.Inf(1) {
		return centre, min(centre, math.Sqrt(t.Variance())+1e-9*centre)
	}
	centre = t.members[slices.IndexFunc(t.members, func(m member) bool { return m.clamped != nil })].whole.RoughSize()
	return centre, centre
}

// RoughMoments are the true ones, but for a mean that is infinite.
func (t *table) RoughMoments() (mean, variance float64) {
	centre, _ := t.CentreAndWidth()
	return centre, t.Variance()
}

// Name holds every member, for a job's fingerprint.
func (t *table) Name() (string, []float64) {
	parameters := make([]float64, 0, 4*len(t.members))
	for _, m := range t.members {
		parameters = append(parameters, m.weight/t.weight, m.max, m.beta.A, m.beta.B)
	}
	return "events", parameters
}

// Prepare builds the table.
func (t *table) Prepare(ctx context.Context) error {
	_, err := t.built(ctx)
	return err
}

func (t *table) built(ctx context.Context) (*panels, error) {
	if p := t.panels.Load(); p != nil {
		return p, nil
	}
	if err := t.building.Acquire(ctx); err != nil {
		return nil, err
	}
	defer t.building.Release()
	if t.panels.Load() == nil {
		p, err := t.build(ctx)
		if err != nil {
			return nil, err
		}
		t.panels.Store(p)
	}
	return t.panels.Load(), nil
}

// TableError implements law.Tabulated. An error of the table can move a tail by no more than its own size, nor by more than its share.
func (t *table) TableError(tail float64) (worst float64) {
	p, _ := t.built(context.Background()) // which fails only with its context
	for _, e := range p.errors {
		worst = max(worst, min(e.share*tail, e.size))
	}
	return worst + p.beyond
}

// ReadIn takes the errors of interpolation as proven, as those of any claim's quadrature are.
func (t *table) ReadIn(v law.View, x float64) laplace.Reading {
	p, err := t.built(v.Context)
	if err != nil {
		centre, _ := t.CentreAndWidth()
		return law.Unknown(x, centre)
	}
	r := p.read(x)
	if tolerance := v.Accuracy.Tolerance(); tolerance > 0 && r.Error > v.Accuracy.Allows(r.Below, r.Above, tolerance) {
		r.Below = t.over(func(m *member) float64 { return m.cdf(t.origin + x) })
		r.Above = t.over(func(m *member) float64 { return m.survival(t.origin + x) })
		r.Error = sumRounding * min(r.Below, r.Above)
	}
	return r
}

// sumRounding is the relative error of a sum over the members. A request with a stated tolerance gets that sum where the table would miss it.
const sumRounding = 1e-12

// A Family is a table in one view.
type Family struct {
	*table
	law.Reader
}

// Within implements law.Total.
func (f *Family) Within(v law.View) law.Total { return &Family{f.table, f.In(v)} }

// LogMGF implements family.Family.
func (f *Family) LogMGF(t float64) float64 { return family.LogMGFByQuadrature(f, t) }

// Survival spares quadrature the partial means of a reading.
func (f *Family) Survival(x float64) float64 {
	if p := f.panels.Load(); p != nil && f.View().Bound == law.None && f.View().Accuracy.Tolerance() == 0 {
		return p.survival(x)
	}
	return f.Reader.Survival(x)
}

// A picker chooses a member in constant time, by Walker's alias method.
type picker struct {
	keep  []float64
	alias []int32
}

func (t *table) newPicker() *picker {
	n := len(t.members)
	p := &picker{make([]float64, n), make([]int32, n)}
	var small, large []int32
	for i, m := range t.members {
		if p.keep[i], p.alias[i] = m.weight/t.weight*float64(n), int32(i); p.keep[i] < 1 {
			small = append(small, int32(i))
		} else {
			large = append(large, int32(i))
		}
	}
	for len(small) > 0 && len(large) > 0 {
		i, donor := small[len(small)-1], large[len(large)-1]
		small, p.alias[i] = small[:len(small)-1], donor
		if p.keep[donor] -= 1 - p.keep[i]; p.keep[donor] < 1 {
			small, large = append(small, donor), large[:len(large)-1]
		}
	}
	return p
}

func (*table) DrawnDirectly() bool { return true }
func (*table) DrawCost() float64   { return 4 } // two gamma draws, each with its logarithm

// Rand draws from a member itself, and so owes nothing to the table.
func (t *table) Rand(random *rand.Rand) float64 {
	p := t.picker()
	i := random.IntN(len(p.keep))
	if random.Float64() >= p.keep[i] {
		i = int(p.alias[i])
	}
	return t.members[i].rand(random) - t.origin
}
