package model

import (
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/goruin/ruin/copula"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
)

// A reader fills values from well-formed JSON, strictly. Encoding/json alone would take a missing field or a null as zero,
// and the last of a repeated field, and so describe an insurer that nobody meant.
type reader struct{ *json.Decoder }

func (r reader) value(at *path, into reflect.Value) error {
	if err := at.checkDepth(); err != nil {
		return err
	}
	switch into.Kind() {
	case reflect.Interface:
		return r.variant(at, into)
	case reflect.Struct:
		return r.object(at, into)
	case reflect.Slice:
		return r.each(at, '[', func() error {
			i := into.Len()
			into.Grow(1)
			into.SetLen(i + 1)
			return r.value(at.item(i), into.Index(i))
		})
	}
	return r.scalar(at, into)
}

func (r reader) scalar(at *path, into reflect.Value) error {
	var text json.RawMessage
	if err := r.Decode(&text); err != nil {
		return fault.Invalidf("%v: %v", at, err)
	}
	want, ok := "", false
	switch field := into.Addr().Interface().(type) {
	case *bool:
		*field = string(text) == "true"
		want, ok = "true or false", *field || string(text) == "false"
	case *int:
		want = "a whole number"
		*field, ok = wholeNumber(text)
	case *float64:
		want = "a number, or " + infinity
		*field, ok = number(text)
	}
	if !ok {
		return fault.Invalidf("%v is %.40s; give %s", at, text, want)
	}
	return nil
}

func number(text json.RawMessage) (float64, bool) {
	if string(text) == infinity {
		return math.Inf(1), true
	}
	x, err := strconv.ParseFloat(string(text), 64)
	return x, err == nil
}

// wholeNumber also takes 20.0 and 1e6, as other languages write counts.
func wholeNumber(text json.RawMessage) (int, bool) {
	const exact = min(1<<53, math.MaxInt) // both a float64 and an int hold every whole number up to this
	x, ok := number(text)
	return int(x), ok && x == math.Trunc(x) && math.Abs(x) <= exact
}

func (r reader) object(at *path, into reflect.Value) error {
	names := fieldNames(into.Type())
	given, err := r.members(at, names, func(i int) error { return r.value(at.member(names[i]), into.Field(i)) })
	if err != nil {
		return err
	}
	for i, name := range names {
		if !given[i] && !slices.Contains(optionalFields[into.Type()], name) {
			return fault.Invalidf("%v is missing; give a value", at.member(name))
		}
	}
	return nil
}

// variant reads an object whose one member names a type and holds its fields. The outermost may also give the format.
func (r reader) variant(at *path, into reflect.Value) error {
	choice := choices[into.Type()]
	names := choice.names
	if at.parent == nil {
		names = append(slices.Clip(names), "format")
	}
	_, err := r.members(at, names, func(i int) error {
		switch {
		case i == len(choice.types):
			return r.scalar(at.member("format"), reflect.ValueOf(new(int)).Elem()) // checkFormat has seen its value
		case !into.IsNil():
			return fault.Invalidf("%v names more than one type; give one", at)
		}
		found := reflect.New(choice.types[i]).Elem()
		if err := r.value(at.member(names[i]), found); err != nil {
			return err
		}
		into.Set(built(found))
		return nil
	})
	if err == nil && into.IsNil() {
		return fault.Invalidf("%v is empty; give a %v", at, into.Type())
	}
	return err
}

// built returns the law that a recipe stands for, and any other value as it is.
func built(v reflect.Value) reflect.Value {
	if e, ok := v.Interface().(law.Empirical); ok {
		return reflect.ValueOf(dist.Empirical(e.Sample))
	}
	return v
}

// A choice is the variants that fit an interface, in the order of their names.
type choice struct {
	types []reflect.Type
	names []string
}

var choices = choicesFor(reflect.TypeFor[Model](), reflect.TypeFor[Amounts](), reflect.TypeFor[dist.Law](), reflect.TypeFor[copula.Copula]())

func choicesFor(interfaces ...reflect.Type) map[reflect.Type]choice {
	byName := func(a, b reflect.Type) int { return strings.Compare(jsonName(a.Name()), jsonName(b.Name())) }
	all := map[reflect.Type]choice{}
	for _, t := range slices.SortedFunc(slices.Values(variants), byName) {
		for _, fit := range interfaces {
			if built(reflect.Zero(t)).Type().Implements(fit) {
				all[fit] = choice{append(all[fit].types, t), append(all[fit].names, jsonName(t.Name()))}
			}
		}
	}
	return all
}

// members calls read for each member of an object, with the index of its name, and reports which names were given.
func (r reader) members(at *path, names []string, read func(i int) error) (given []bool, err error) {
	given = make([]bool, len(names))
	return given, r.each(at, '{', func() error {
		token, err := r.Token()
		if err != nil {
			return err
		}
		name, _ := token.(string)
		i := slices.Index(names, name)
		switch {
		case i < 0:
			return fault.Invalidf("%v cannot have %.40q; choose from %s", at, name, strings.Join(names, ", "))
		case given[i]:
			return fault.Invalidf("%v has %q twice; give it once", at, name)
		}
		given[i] = true
		return read(i)
	})
}

// each calls read for each item of an array or object.
func (r reader) each(at *path, opening json.Delim, read func() error) error {
	if token, err := r.Token(); err != nil || token != opening {
		return fault.Invalidf("%v must begin with %v", at, opening)
	}
	for r.More() {
		if err := read(); err != nil {
			return err
		}
	}
	_, err := r.Token()
	return err
}
