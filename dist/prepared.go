package dist

import (
	"context"
	"reflect"

	"github.com/goruin/ruin/copula"
	"github.com/goruin/ruin/internal/aggregate/dependent"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/budget"
)

// Prepare checks a law once, and returns an equal law that shares no memory with it.
// Use it before calling the methods of a large [Finite], [PhaseType] or [CompoundPoisson] many times.
func Prepare(l Law) (Law, error) {
	allowance := budget.New(context.Background())
	wrapper, inQuestion := l.(budgeted)
	if inQuestion {
		allowance, l = wrapper.Budget(), wrapper.Unwrap()
	}
	before, run := allowance.Dependents, dependent.RunOf(allowance.Context)
	form, err := flattenWithin(allowance, l)
	if err != nil {
		return nil, err
	}
	if p, already := l.(*prepared); already {
		if p.serves(run) {
			return l, nil
		}
		l = p.definition.(Law)
	}
	if !inQuestion { // which ends before its caller can change the law
		detach(reflect.ValueOf(&l).Elem())
	}
	return &prepared{flat: form, definition: l, held: allowance.Dependents.Since(before), run: run}, nil
}

// A budgeted law is how the library's own packages prepare all the laws of a model under one context and one budget.
type budgeted interface {
	Budget() *budget.Budget
	Unwrap() Law
}

// detach replaces all that a part of a valid law points to by copies, but for what cannot change.
func detach(v reflect.Value) {
	switch v.Kind() {
	case reflect.Interface:
		held := reflect.Indirect(v.Elem())
		if !held.IsValid() || held.Type() == reflect.TypeFor[prepared]() ||
			held.Type().PkgPath() != reflect.TypeFor[Law]().PkgPath() && v.Type() != reflect.TypeFor[copula.Copula]() {
			return
		}
		copied := reflect.New(held.Type()).Elem()
		copied.Set(held)
		detach(copied)
		v.Set(copied)
	case reflect.Struct:
		for i := range v.NumField() {
			detach(v.Field(i))
		}
	case reflect.Slice:
		v.Set(reflect.AppendSlice(reflect.Zero(v.Type()), v))
		if v.Type().Elem().Kind() != reflect.Float64 && v.Type().Elem() != reflect.TypeFor[Event]() {
			for i := range v.Len() {
				detach(v.Index(i))
			}
		}
	}
}

// A prepared law has been flattened once and for all, or will be by later on its first use.
type prepared struct {
	flat       *law.Law
	err        error
	later      func() (*law.Law, error)
	definition any
	// held counts the dependent totals within it, and run is how those were seen.
	held budget.Dependents
	run  *dependent.Run
}

// serves reports whether the flat form will do for a question's run, which sees dependent totals in a way of its own.
func (p *prepared) serves(run *dependent.Run) bool {
	return p.held.Count == 0 || run == nil || run == p.run
}

// form counts the parts as components, or mixing a prepared law with itself would double it without limit.
func (p *prepared) form(n *nesting) (*law.Law, error) {
	if !p.serves(dependent.RunOf(n.Context)) {
		return n.formOnce(p.definition.(Law))
	}
	n.Dependents.Add(p.held)
	form, err := p.Form()
	if err != nil {
		return nil, err
	}
	return form, n.addComponents(max(len(form.Parts)-1, 0))
}

// Form implements law.Holder.
func (p *prepared) Form() (*law.Law, error) {
	if p.later != nil {
		return p.later()
	}
	return p.flat, p.err
}

// Definition implements law.Prepared.
func (p *prepared) Definition() any { return p.definition }

// CapEachClaim lets package model make a cappedEach, which is prepared too.
func (p *prepared) CapEachClaim(limit float64) Law {
	form, err := p.Form()
	if err == nil {
		err = checkRetention(form, p.held)
	}
	if err == nil {
		form = form.Retain(limit)
	}
	return &prepared{flat: form, err: err, definition: cappedEach{limit, p}, held: p.held, run: p.run}
}

// cappedEach is what model.ExcessOfLoss keeps: [Capped], but of each claim within a total. Its names are part of a model's JSON.
type cappedEach struct {
	Limit float64
	Size  Law
}

func (c cappedEach) form(n *nesting) (*law.Law, error) {
	var refused error
	before := n.Dependents
	form, err := n.derive("CappedEach", fault.NonNegative("CappedEach.Limit", c.Limit), c.Size, func(size *law.Law) *law.Law {
		refused = checkRetention(size, n.Dependents.Since(before))
		return size.Retain(c.Limit)
	})
	return form, fault.First(err, refused)
}
