package dist

import (
	"reflect"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
)

// Prepare checks a law once, and returns an equal law that shares no memory with it.
// Use it before calling the methods of a large [Finite], [PhaseType] or [CompoundPoisson] many times.
func Prepare(l Law) (Law, error) {
	form, err := flatten(l)
	if err != nil {
		return nil, err
	}
	if _, already := l.(*prepared); already {
		return l, nil
	}
	detach(reflect.ValueOf(&l).Elem())
	return &prepared{flat: form, recipe: l}, nil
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
		if v.Type().Elem().Kind() != reflect.Float64 {
			for i := range v.Len() {
				detach(v.Index(i))
			}
		}
	}
}

// A prepared law has been flattened once and for all, or will be by later on its first use.
type prepared struct {
	flat   *law.Law
	err    error
	later  func() (*law.Law, error)
	recipe any
}

func (p *prepared) form(*nesting) (*law.Law, error) { return p.Form() }

// Form implements law.Holder.
func (p *prepared) Form() (*law.Law, error) {
	if p.later != nil {
		return p.later()
	}
	return p.flat, p.err
}

// Recipe implements law.Prepared.
func (p *prepared) Recipe() any { return p.recipe }

// CapEachClaim lets package model make a cappedEach, which is prepared too.
func (p *prepared) CapEachClaim(limit float64) Law {
	form, err := p.Form()
	if err == nil {
		form = form.CapEachClaim(limit)
	}
	return &prepared{flat: form, err: err, recipe: cappedEach{limit, p}}
}

// cappedEach is what model.ExcessOfLoss keeps: [Capped], but of each claim within a total. Its names are part of a model's JSON.
type cappedEach struct {
	Limit float64
	Size  Law
}

func (c cappedEach) form(n *nesting) (*law.Law, error) {
	return n.derive("CappedEach", fault.NonNegative("CappedEach.Limit", c.Limit), c.Size, func(size *law.Law) *law.Law { return size.CapEachClaim(c.Limit) })
}
