// Package fault holds the kinds of error that every package of the library returns.
package fault

import (
	"errors"
	"fmt"
	"math"
	"reflect"
)

// The kinds of error. Package ruin exports and documents them.
var (
	ErrInvalid     = errors.New("invalid input")
	ErrUnsupported = errors.New("unsupported")
	ErrTooLarge    = errors.New("too large")
	ErrTolerance   = errors.New("tolerance not met")
	ErrUnreachable = errors.New("target cannot be met")
)

// A failure matches its kind under errors.Is but prints only its own message,
// so that callers can put the name of a field in front.
type failure struct {
	kind    error
	message string
}

func (f *failure) Error() string { return f.message }
func (f *failure) Unwrap() error { return f.kind }

// Newf returns an error of the given kind.
func Newf(kind error, format string, args ...any) error {
	return &failure{kind, fmt.Sprintf(format, args...)}
}

// Invalidf reports bad input. The message names the field, the value and the remedy.
func Invalidf(format string, args ...any) error { return Newf(ErrInvalid, format, args...) }

// Unsupportedf reports a valid question that the method cannot answer.
func Unsupportedf(format string, args ...any) error { return Newf(ErrUnsupported, format, args...) }

// TooLargef reports a job past a limit. The message says "limit" and gives its value.
func TooLargef(format string, args ...any) error { return Newf(ErrTooLarge, format, args...) }

// In puts the name of a field in front of err, and passes nil through.
func In(field string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", field, err)
}

// First returns the first error that is not nil.
func First(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}

// Missing reports an interface that is nil, or holds a nil pointer or function, and says what to give instead.
func Missing[T any](field string, value T, want string) error {
	if v := reflect.ValueOf(value); v.IsValid() && (v.Kind() != reflect.Pointer && v.Kind() != reflect.Func || !v.IsNil()) {
		return nil
	}
	return Invalidf("%s is nil; give %s", field, want)
}

// Finite requires a number that is neither NaN nor infinite.
func Finite(field string, value float64) error {
	return require(!math.IsNaN(value) && !math.IsInf(value, 0), field, value, "a finite number")
}

// Positive requires a finite number above zero.
func Positive(field string, value float64) error {
	return require(value > 0 && value <= math.MaxFloat64, field, value, "a finite number above 0")
}

// NonNegative requires a finite number that is zero or more.
func NonNegative(field string, value float64) error {
	return require(value >= 0 && value <= math.MaxFloat64, field, value, "a finite number, 0 or more")
}

// MaxAmount is the largest scale of a law. Products of two such amounts, and sums of those, still fit in a float64.
const MaxAmount = 1e150

// Amount requires a number from zero to MaxAmount.
func Amount(field string, value float64) error {
	return require(value >= 0 && value <= MaxAmount, field, value, "a number from 0 to 1e150")
}

// Probability requires a number from zero to one.
func Probability(field string, value float64) error {
	return require(value >= 0 && value <= 1, field, value, "a probability from 0 to 1")
}

// Each applies a check to every element, and names the first that fails by its index.
func Each(field string, values []float64, check func(string, float64) error) error {
	for i, value := range values {
		if check(field, value) != nil {
			return check(fmt.Sprintf("%s[%d]", field, i), value)
		}
	}
	return nil
}

// SumSlack is how far from 1 probabilities may sum: enough for rounding, too little for a typing slip.
const SumSlack = 1e-9

// Distribution requires probabilities that sum to one.
func Distribution(field string, probs []float64) error {
	if err := Each(field, probs, NonNegative); err != nil {
		return err
	}
	sum := 0.0
	for _, p := range probs {
		sum += p
	}
	if math.Abs(sum-1) > SumSlack {
		return Invalidf("%s sums to %.12g; make it sum to 1", field, sum)
	}
	return nil
}

func require(holds bool, field string, value float64, want string) error {
	if holds {
		return nil
	}
	return Invalidf("%s is %v; use %s", field, value, want)
}

// Declined reports whether a method turned a valid question down, so that another method may try.
func Declined(err error) bool { return errors.Is(err, ErrUnsupported) || errors.Is(err, ErrTooLarge) }

// Also adds one more method's reason for declining to those so far, which may be nil.
func Also(reasons, next error) error {
	if reasons == nil {
		return next
	}
	return fmt.Errorf("%w. Also, %w", reasons, next)
}
