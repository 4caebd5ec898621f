package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
)

// maxPath limits nesting, by the length of a path such as request.model.periodic.claims. Some 100 laws fit.
const maxPath = 1500

// decode reads one JSON value strictly. Encoding/json alone would take a missing field or a null as zero,
// and the last of a repeated field, and so answer for an insurer that nobody described.
func decode[T tableRequest | capitalRequest](body []byte) (request T, err error) {
	err = json.Unmarshal(body, new(json.RawMessage)) // refuses bad syntax and trailing data
	if err == nil {
		err = reader{json.NewDecoder(bytes.NewReader(body))}.value("request", reflect.ValueOf(&request).Elem())
	}
	if err != nil {
		return request, fmt.Errorf("%w: %w", ruin.ErrInvalid, err)
	}
	return request, nil
}

// A reader fills values from well-formed JSON. Its errors name the path to the value at fault.
type reader struct{ *json.Decoder }

func (r reader) value(path string, into reflect.Value) error {
	if len(path) > maxPath {
		return fmt.Errorf("%.60s… is nested past the limit; use fewer layers of laws", path)
	}
	switch into.Kind() {
	case reflect.Interface:
		return r.variant(path, into)
	case reflect.Struct:
		return r.object(path, into)
	case reflect.Slice:
		return r.each(path, '[', func() error {
			i := into.Len()
			into.Grow(1)
			into.SetLen(i + 1)
			return r.value(fmt.Sprintf("%s[%d]", path, i), into.Index(i))
		})
	}
	pointer := reflect.New(into.Addr().Type()) // only a null leaves it nil
	if err := r.Decode(pointer.Interface()); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if pointer.Elem().IsNil() {
		return fmt.Errorf("%s is null; give a value", path)
	}
	into.Set(pointer.Elem().Elem())
	return nil
}

func (r reader) object(path string, into reflect.Value) error {
	var names []string
	for _, field := range reflect.VisibleFields(into.Type()) {
		names = append(names, strings.ToLower(field.Name[:1])+field.Name[1:])
	}
	seen := make([]bool, len(names))
	err := r.members(path, names, func(i int) error {
		if seen[i] {
			return fmt.Errorf("%s has %q twice; give it once", path, names[i])
		}
		seen[i] = true
		return r.value(path+"."+names[i], into.Field(i))
	})
	if err != nil {
		return err
	}
	for i, name := range names {
		if !seen[i] && !optional(name) {
			return fmt.Errorf("%s.%s is missing; give a value", path, name)
		}
	}
	return nil
}

// variant reads an object whose one member names a type and holds its fields.
func (r reader) variant(path string, into reflect.Value) error {
	names := slices.Sorted(maps.Keys(variants))
	err := r.members(path, names, func(i int) error {
		if !into.IsNil() {
			return fmt.Errorf("%s names more than one type; give one", path)
		}
		found := reflect.New(variants[names[i]]).Elem()
		if err := r.value(path+"."+names[i], found); err != nil {
			return err
		}
		if e, ok := found.Interface().(empirical); ok {
			found = reflect.ValueOf(dist.Empirical(e.Sample))
		}
		if !found.Type().Implements(into.Type()) {
			return fmt.Errorf("%s cannot be %q; give a %v", path, names[i], into.Type())
		}
		into.Set(found)
		return nil
	})
	if err == nil && into.IsNil() {
		return fmt.Errorf("%s is empty; give a %v", path, into.Type())
	}
	return err
}

// members calls read for each member of an object, with the index of its name.
func (r reader) members(path string, names []string, read func(i int) error) error {
	return r.each(path, '{', func() error {
		token, err := r.Token()
		if err != nil {
			return err
		}
		name, _ := token.(string)
		if i := slices.Index(names, name); i >= 0 {
			return read(i)
		}
		return fmt.Errorf("%s has the unknown name %.40q; choose from %s", path, name, strings.Join(names, ", "))
	})
}

// each calls read for each item of an array or object.
func (r reader) each(path string, opening json.Delim, read func() error) error {
	if token, err := r.Token(); err != nil || token != opening {
		return fmt.Errorf("%s must begin with %v", path, opening)
	}
	for r.More() {
		if err := read(); err != nil {
			return err
		}
	}
	_, err := r.Token()
	return err
}
