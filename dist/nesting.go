package dist

import (
	"context"
	"encoding/binary"
	"math"
	"reflect"
	"strconv"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/budget"
)

// This file flattens a law within the limits on its size.

// Limits on one law. The last stops a mixture that shares its components from growing exponentially.
const (
	maxDepth         = 64
	maxCompoundDepth = 4 // each level with a limit or a deductible multiplies the work
	maxComponents    = 100_000
)

// A nesting counts what has gone into a law so far.
type nesting struct {
	*budget.Budget
	depth, components int
}

func flatten(l Law) (*law.Law, error) { return flattenWithin(budget.New(context.Background()), l) }

func flattenWithin(allowance *budget.Budget, l Law) (*law.Law, error) {
	if p, ok := l.(*prepared); ok && p.held.Count == 0 {
		return p.Form()
	}
	return (&nesting{Budget: allowance}).enter("the law", l)
}

// enter flattens a law held in the named field.
func (n *nesting) enter(field string, l Law) (*law.Law, error) {
	if err := fault.Missing(field, l, "a law, such as dist.Exponential{Rate: 1}"); err != nil {
		return nil, err
	}
	n.depth++
	defer func() { n.depth-- }()
	if err := n.addComponents(1); err != nil {
		return nil, err
	}
	form, err := n.formOnce(l)
	if err != nil {
		if n.depth > 1 && n.depth <= 8 && fault.Ended(err) == nil { // a longer trail would bury the cause
			err = fault.In(field, err)
		}
		return nil, err
	}
	// This pays for the copy that the law around it will make.
	return form, fault.First(n.Spend(form.Size()), representable(l, form))
}

func (n *nesting) addComponents(count int) error {
	if n.components += count; n.depth > maxDepth || n.components > maxComponents {
		return fault.TooLargef("a law is past the limit of %d levels of nesting or %d components; flatten it into one Mixture", maxDepth, maxComponents)
	}
	return nil
}

// formOnce gives the periods of a plan one form of a total that they all hold, so that it is computed once.
func (n *nesting) formOnce(l Law) (*law.Law, error) {
	var key []byte
	switch l.(type) {
	case Compound, CompoundPoisson, Sum, Net, Ceded, Events, Dependent:
		key = appendKey(nil, reflect.ValueOf(l))
	}
	if key == nil || len(key) > maxKey {
		return l.form(n)
	}
	if form := n.Shared(string(key)); form != nil {
		return form.Copy(), nil
	}
	before := n.Dependents
	form, err := l.form(n)
	if err == nil {
		n.Share(string(key), form, n.Dependents.Since(before))
	}
	return form, err
}

// maxKey is the length in bytes past which a law is not worth a key.
const maxKey = 1 << 13

// appendKey spells out a law, so that equal keys mean equal laws. A long table and a prepared law are known by their addresses.
func appendKey(key []byte, v reflect.Value) []byte {
	const longTable = 64
	number := func(n uint64) []byte { return binary.LittleEndian.AppendUint64(key, n) }
	switch v.Kind() {
	case reflect.Interface:
		if v.IsNil() {
			return append(key, 0)
		}
		return appendKey(key, v.Elem())
	case reflect.Float64:
		return number(math.Float64bits(v.Float()))
	case reflect.Int:
		return number(uint64(v.Int()))
	case reflect.Bool:
		return strconv.AppendBool(key, v.Bool())
	case reflect.Pointer:
		key = append(key, '*')
		return number(uint64(v.Pointer()))
	case reflect.Struct:
		key = append(append(key, v.Type().String()...), '{')
		for i := 0; i < v.NumField() && len(key) <= maxKey; i++ {
			key = appendKey(key, v.Field(i))
		}
		return key
	case reflect.Slice:
		if key = number(uint64(v.Len())); v.Len() > longTable {
			return number(uint64(v.Pointer()))
		}
		for i := 0; i < v.Len() && len(key) <= maxKey; i++ {
			key = appendKey(key, v.Index(i))
		}
		return key
	}
	return append(key, make([]byte, maxKey+1)...) // a user's own type, which gets no key
}

// representable refuses a law whose scale has left the range in which float64 arithmetic is sound.
func representable(l Law, form *law.Law) error {
	const least, most = leastAmount, mostAmount
	largest := form.Min()
	if n := len(form.Atoms); n > 0 {
		largest = form.Atoms[n-1].Value
	}
	fits := largest <= most && (largest >= least || largest == 0 || len(form.Parts) > 0)
	for _, p := range form.Parts {
		fits = fits && least <= p.Factor && p.Factor <= most && p.Max >= least && math.Abs(p.Shift) <= most
	}
	if !fits {
		return fault.Invalidf("%T has a scale outside %g to %g; use another unit", l, least, most)
	}
	return nil
}

// An amount of money, or the scale of a law, is 0 or lies in this range. Its square and its inverse are then sound in a float64.
const leastAmount, mostAmount = 1e-150, 1e150

func money(field string, value float64) error {
	if value == 0 || leastAmount <= value && value <= mostAmount {
		return nil
	}
	return fault.Invalidf("%s is %v; use 0, or an amount from %g to %g", field, value, leastAmount, mostAmount)
}
