package model

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"strings"

	"github.com/goruin/ruin/internal/fault"
)

// Marshal writes a valid model as JSON that every later release reads, with the same answers and the same simulated paths:
//
//	{"format": 1, "periodic": {"premium": {"constant": {"value": 2}}, "claims": {"logNormal": {"mu": 0, "sigma": 1}}}}
//
// A model, law or chain is {"type": {fields}}, with the Go names and a small first letter. +Inf is "infinity".
// A law from [dist.Prepare] is written as the law that it was made from, and [dist.Empirical] with its sample in ascending order.
// A law that [dist.Adapt] derives from code cannot be written, and the error matches ruin.ErrUnsupported, and for JSON that is too long or too deep ruin.ErrTooLarge.
//
// Encoding/json writes and reads each type of model in the same form, and its zero value as null.
func Marshal(m Model) ([]byte, error) {
	if err := fault.Missing("the model", m, "a model, such as a model.Periodic"); err != nil {
		return nil, err
	}
	if err := m.Validate(); err != nil {
		return nil, err
	}
	var w writer
	if err := w.value(&path{name: "model"}, reflect.ValueOf(&m).Elem()); err != nil {
		return nil, err
	}
	if _, err := Unmarshal(w.data); err != nil { // prepared laws can hide a model that is past the limits on nesting
		return nil, fault.In("the model could not be read back", err)
	}
	return w.data, nil
}

// Unmarshal reads the JSON of [Marshal], up to 64 MiB of it, and returns a valid model as a value, such as a [Periodic].
//
// A field that is unknown, repeated, null or missing is an error that gives its path and matches ruin.ErrInvalid.
// Only these may be left out: format, which is then 1; interest, premiumEarnsInterest, income and repeat; reserves, floors and payout;
// the count of a net or ceded law; and a layer's aggregateDeductible, aggregateLimit, price and reinstatement.
// For a format from a later release the error matches ruin.ErrUnsupported.
func Unmarshal(data []byte) (Model, error) {
	if err := checkSize(data); err != nil {
		return nil, err
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff")) // the byte-order mark that Windows editors add
	if err := checkFormat(data); err != nil {
		return nil, err
	}
	var m Model
	if err := (reader{json.NewDecoder(bytes.NewReader(data))}).value(&path{name: "model"}, reflect.ValueOf(&m).Elem()); err != nil {
		return nil, err
	}
	if err := m.Validate(); err != nil {
		return nil, err
	}
	return m, nil
}

// checkFormat requires one well-formed JSON value, in a format that this release reads.
// It goes before the reader, which would stop at the first name that a later format has brought in.
func checkFormat(data []byte) error {
	if bytes.HasPrefix(data, []byte{0xff, 0xfe}) || bytes.HasPrefix(data, []byte{0xfe, 0xff}) {
		return fault.Invalidf("the model's JSON is in UTF-16; save it as UTF-8")
	}
	var header struct{ Format json.RawMessage }
	var syntax *json.SyntaxError
	if errors.As(json.Unmarshal(data, &header), &syntax) { // the reader has better words for any other fault
		if strings.Contains(syntax.Error(), "exceeded max depth") { // encoding/json has no type for this
			return fault.TooLargef("the model is nested past the limit of %d levels; use fewer layers of laws", maxNesting)
		}
		return fault.Invalidf("the model is not JSON: %v, at byte %d", syntax, syntax.Offset)
	}
	switch format, ok := wholeNumber(header.Format); {
	case header.Format == nil:
	case !ok || format < 1:
		return fault.Invalidf("model.format is %.40s; give a whole number such as %d, or leave it out", header.Format, modelFormat)
	case format > modelFormat:
		return fault.Unsupportedf("the stored model has format %d, and this release reads up to %d; upgrade the library", format, modelFormat)
	}
	return nil
}

// marshalUnlessZero lets a struct be written while a model within it has not been set.
func marshalUnlessZero(m Model) ([]byte, error) {
	if reflect.ValueOf(m).IsZero() {
		return []byte("null"), nil
	}
	return Marshal(m)
}

// unmarshalInto reads a model of one type. It leaves it as it was on an error and, as encoding/json expects, on a null.
func unmarshalInto[M Model](into *M, data []byte) error {
	if string(data) == "null" {
		return nil
	}
	m, err := Unmarshal(data)
	if err != nil {
		return err
	}
	typed, ok := m.(M)
	if !ok {
		return fault.Invalidf("the stored model is a %T, not a %T; use model.Unmarshal to read a model of any type", m, typed)
	}
	*into = typed
	return nil
}

// MarshalJSON is [Marshal].
func (m Periodic) MarshalJSON() ([]byte, error) { return marshalUnlessZero(m) }

// UnmarshalJSON is [Unmarshal] for a model of this type.
func (m *Periodic) UnmarshalJSON(data []byte) error { return unmarshalInto(m, data) }

// MarshalJSON is [Marshal].
func (m Plan) MarshalJSON() ([]byte, error) { return marshalUnlessZero(m) }

// UnmarshalJSON is [Unmarshal] for a model of this type.
func (m *Plan) UnmarshalJSON(data []byte) error { return unmarshalInto(m, data) }

// MarshalJSON is [Marshal].
func (m Regimes) MarshalJSON() ([]byte, error) { return marshalUnlessZero(m) }

// UnmarshalJSON is [Unmarshal] for a model of this type.
func (m *Regimes) UnmarshalJSON(data []byte) error { return unmarshalInto(m, data) }

// MarshalJSON is [Marshal].
func (m Continuous) MarshalJSON() ([]byte, error) { return marshalUnlessZero(m) }

// UnmarshalJSON is [Unmarshal] for a model of this type.
func (m *Continuous) UnmarshalJSON(data []byte) error { return unmarshalInto(m, data) }

// MarshalJSON is [Marshal].
func (m Diffusion) MarshalJSON() ([]byte, error) { return marshalUnlessZero(m) }

// UnmarshalJSON is [Unmarshal] for a model of this type.
func (m *Diffusion) UnmarshalJSON(data []byte) error { return unmarshalInto(m, data) }

// MarshalJSON is [Marshal].
func (m Invested) MarshalJSON() ([]byte, error) { return marshalUnlessZero(m) }

// UnmarshalJSON is [Unmarshal] for a model of this type.
func (m *Invested) UnmarshalJSON(data []byte) error { return unmarshalInto(m, data) }

// MarshalJSON is [Marshal].
func (m Dividends) MarshalJSON() ([]byte, error) { return marshalUnlessZero(m) }

// UnmarshalJSON is [Unmarshal] for a model of this type.
func (m *Dividends) UnmarshalJSON(data []byte) error { return unmarshalInto(m, data) }
