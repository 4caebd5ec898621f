package model

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
)

// A writer holds the JSON so far of a valid model.
type writer struct{ data []byte }

func (w *writer) value(at *path, v reflect.Value) error {
	if err := fault.First(at.checkDepth(), checkSize(w.data)); err != nil {
		return err
	}
	switch v.Kind() {
	case reflect.Interface:
		return w.variant(at, v)
	case reflect.Struct:
		return w.object(at, v)
	case reflect.Slice:
		return w.array(at, v)
	}
	if v.CanFloat() && math.IsInf(v.Float(), 1) {
		w.data = append(w.data, infinity...)
		return nil
	}
	text, err := json.Marshal(v.Interface())
	if err != nil {
		return fault.Invalidf("%v is %v; use a number", at, v)
	}
	w.data = append(w.data, text...)
	return nil
}

func (w *writer) variant(at *path, v reflect.Value) error {
	held := v.Interface()
	if p, ok := held.(law.Prepared); ok {
		if held = p.Definition(); held == nil {
			return fault.Unsupportedf("%v is a law from dist.Adapt, which is code and cannot be stored; use a law of package dist, such as a Finite from Discretize", at)
		}
	}
	v = reflect.Indirect(reflect.ValueOf(held))
	if !v.IsValid() || !slices.Contains(variants, v.Type()) {
		return fault.Unsupportedf("%v is a %T, which cannot be stored; give the library's own value that is inside it", at, held)
	}
	w.data = append(w.data, '{')
	if at.parent == nil {
		w.data = fmt.Appendf(w.data, `"format":%d`, modelFormat)
	}
	err := w.member(at, jsonName(v.Type().Name()), v)
	w.data = append(w.data, '}')
	return err
}

func (w *writer) object(at *path, v reflect.Value) error {
	w.data = append(w.data, '{')
	for i, name := range fieldNames(v.Type()) {
		field := v.Field(i)
		if empty := field.IsZero() || field.Kind() == reflect.Slice && field.Len() == 0; empty && slices.Contains(optionalFields[v.Type()], name) {
			continue
		}
		if err := w.member(at, name, field); err != nil {
			return err
		}
	}
	w.data = append(w.data, '}')
	return nil
}

func (w *writer) member(at *path, name string, v reflect.Value) error {
	w.separate()
	w.data = fmt.Appendf(w.data, "%q:", name)
	return w.value(at.member(name), v)
}

func (w *writer) array(at *path, v reflect.Value) error {
	w.data = append(w.data, '[')
	for i := range v.Len() {
		w.separate()
		if err := w.value(at.item(i), v.Index(i)); err != nil {
			return err
		}
	}
	w.data = append(w.data, ']')
	return nil
}

// separate puts a comma before all but the first item of an array or object.
func (w *writer) separate() {
	if last := w.data[len(w.data)-1]; last != '[' && last != '{' {
		w.data = append(w.data, ',')
	}
}
