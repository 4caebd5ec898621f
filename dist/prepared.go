package dist

import (
	"context"
	"reflect"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
)

// Prepare checks a law once, and returns an equal law that shares no memory with it.
// Use it before calling the methods of a large [Finite], [PhaseType] or [CompoundPoisson] many times.
func Prepare(l Law) (Law, error) {
	budget := law.NewBudget(context.Background())
	wrapper, inQuestion := l.(budgeted)
	if inQuestion {
		budget, l = wrapper.Budget(), wrapper.Unwrap()
	}
	form, err := flattenWithin(budget, l)
	if err != nil {
		return nil, err
	}
	if _, already := l.(*prepared); already {
		return l, nil
	}
	if !inQuestion { // which ends before its caller can change the law
		detach(reflect.ValueOf(&l).Elem())
	}
	return &prepared{flat: form, definition: l}, nil
}

// A budgeted law is how the library's own packages prepare all the laws of a model under one context and one budget.
type budgeted interface {
	Budget() *law.Budget
	Unwrap() Law
}

// detach replaces all that a part of a valid law points to by copies, but for what cannot change.
func detach(v reflect.Value) {
	switch v.Kind() {
	case reflect.Interface:
		held := reflect.Indirect(v.Elem())
		if !held.IsValid() || held.Type() == reflect.TypeFor[prepared]() || held.Type().PkgPath() != reflect.TypeFor[Law]().PkgPath() {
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
}

// form counts the parts as components, or mixing a prepared law with itself would double it without limit.
func (p *prepared) form(n *nesting) (*law.Law, error) {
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
		form = form.Retain(limit)
	}
	return &prepared{flat: form, err: err, definition: cappedEach{limit, p}}
}

// cappedEach is what model.ExcessOfLoss keeps: [Capped], but of each claim within a total. Its names are part of a model's JSON.
type cappedEach struct {
	Limit float64
	Size  Law
}

func (c cappedEach) form(n *nesting) (*law.Law, error) {
	return n.derive("CappedEach", fault.NonNegative("CappedEach.Limit", c.Limit), c.Size, func(size *law.Law) *law.Law { return size.Retain(c.Limit) })
}
