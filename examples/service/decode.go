package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/model"
)

// decode reads a request as strictly as model.Unmarshal reads the model within it. Encoding/json alone would take
// a missing field or a null as zero, and the last of a repeated field, and so answer a question that nobody asked.
func decode[T tableRequest | capitalRequest](body []byte) (request T, err error) {
	if err := json.Unmarshal(body, new(json.RawMessage)); err != nil { // refuses bad syntax and trailing data
		if strings.Contains(err.Error(), "exceeded max depth") { // encoding/json has no type for this
			return request, fmt.Errorf("%w: the request is nested past the limit: %w", ruin.ErrTooLarge, err)
		}
		return request, invalidf("%w", err)
	}
	err = read("request", body, reflect.ValueOf(&request).Elem())
	return request, err
}

func invalidf(format string, args ...any) error {
	return fmt.Errorf("%w: %w", ruin.ErrInvalid, fmt.Errorf(format, args...))
}

// read fills a value from well-formed JSON. Its errors name the path to the value at fault.
func read(path string, text json.RawMessage, into reflect.Value) (err error) {
	switch {
	case into.Type() == reflect.TypeFor[model.Model]():
		*into.Addr().Interface().(*model.Model), err = model.Unmarshal(text)
		return err
	case into.Kind() == reflect.Struct:
		return readObject(path, text, into)
	case into.Kind() == reflect.Slice:
		return readArray(path, text, into)
	case string(text) == "null":
		return invalidf("%s is null; give a value", path)
	}
	if err := json.Unmarshal(text, into.Addr().Interface()); err != nil {
		return invalidf("%s: %w", path, err)
	}
	return nil
}

func readArray(path string, text json.RawMessage, into reflect.Value) error {
	var items []json.RawMessage
	if json.Unmarshal(text, &items) != nil || items == nil {
		return invalidf("%s must begin with [", path)
	}
	into.Set(reflect.MakeSlice(into.Type(), len(items), len(items)))
	for i, item := range items {
		if err := read(fmt.Sprintf("%s[%d]", path, i), item, into.Index(i)); err != nil {
			return err
		}
	}
	return nil
}

func readObject(path string, text json.RawMessage, into reflect.Value) error {
	var names []string
	for _, field := range reflect.VisibleFields(into.Type()) {
		names = append(names, strings.ToLower(field.Name[:1])+field.Name[1:])
	}
	members, given := json.NewDecoder(bytes.NewReader(text)), map[string]json.RawMessage{}
	if opening, _ := members.Token(); opening != json.Delim('{') {
		return invalidf("%s must begin with {", path)
	}
	for members.More() {
		key, _ := members.Token() // the syntax has been checked
		name, _ := key.(string)
		var value json.RawMessage
		switch err := members.Decode(&value); {
		case err != nil:
			return invalidf("%s: %w", path, err)
		case !slices.Contains(names, name):
			return invalidf("%s has the unknown name %.40q; choose from %s", path, name, strings.Join(names, ", "))
		case given[name] != nil:
			return invalidf("%s has %q twice; give it once", path, name)
		}
		given[name] = value
	}
	for i, name := range names {
		if given[name] != nil {
			if err := read(path+"."+name, given[name], into.Field(i)); err != nil {
				return err
			}
		} else if name != "options" && into.Type() != reflect.TypeFor[options]() {
			return invalidf("%s.%s is missing; give a value", path, name)
		}
	}
	return nil
}
