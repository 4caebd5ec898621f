package ruin_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/composed"
	"github.com/goruin/ruin/lundberg"
	"github.com/goruin/ruin/model"
)

// A script turns bytes into a question. One of its numbers in 15 is extreme, and the rest are ordinary, so that most questions are valid.
type script []byte

func (s *script) next(choices int) int {
	if len(*s) == 0 {
		return 0
	}
	choice := int((*s)[0]) % choices
	*s = (*s)[1:]
	return choice
}

var extremes = []float64{0, 1e-300, 1e-100, 1e-12, 1e-6, 1e-3, 1 - 1e-12, math.Pi, 50, 1e3, 1e6, 1e12, 1e100, 1e300, -1, math.NaN(), math.Inf(1)}

func (s *script) number() float64 {
	choice := s.next(256)
	if choice >= 256-len(extremes) {
		return extremes[choice%len(extremes)]
	}
	return float64(choice%40+1) / 10
}

// model draws from the whole grammar, and then puts extreme values in the place of up to three of its numbers.
func (s *script) model() model.Model {
	var seed [32]byte
	for i := range 4 {
		seed[i] = byte(s.next(256))
	}
	m := composed.New(rand.NewChaCha8(seed)).Insurer(s.next(4)).Model
	for range max(s.next(12)-8, 0) {
		numbers := numbersIn(reflect.ValueOf(&m).Elem(), -1, 0)
		numbersIn(reflect.ValueOf(&m).Elem(), s.next(256)%numbers, extremes[s.next(len(extremes))])
	}
	return m
}

// numbersIn counts the float64 fields within a value, and sets the one with the given number.
func numbersIn(v reflect.Value, chosen int, to float64) (count int) {
	switch v.Kind() {
	case reflect.Float64:
		if chosen == 0 {
			v.SetFloat(to)
		}
		return 1
	case reflect.Interface:
		if !v.IsNil() {
			held := reflect.New(v.Elem().Type()).Elem()
			held.Set(v.Elem())
			count = numbersIn(held, chosen, to)
			v.Set(held)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			count += numbersIn(v.Field(i), chosen-count, to)
		}
	case reflect.Slice:
		for i := range v.Len() {
			count += numbersIn(v.Index(i), chosen-count, to)
		}
	}
	return count
}

// documented reports whether an error is of a kind that the library promises. Running out of time is not.
func documented(err error) bool {
	kinds := []error{ruin.ErrInvalid, ruin.ErrUnsupported, ruin.ErrTooLarge, ruin.ErrTolerance, ruin.ErrUnreachable, lundberg.ErrNoCoefficient}
	return slices.ContainsFunc(kinds, func(kind error) bool { return errors.Is(err, kind) })
}

// patience is far more than any question takes on a busy or emulated processor, so a call that uses it up has hung.
const patience = 3 * time.Minute

// polls limits the work on a question, by how often it looks at its context.
const polls = 5000

// ask puts one scripted question, cheap for its loose tolerance and few paths, and reports whether it was answered.
func ask(t *testing.T, data []byte) bool {
	s := script(data)
	question, method := s.next(8), []ruin.Method{ruin.Auto, ruin.Auto, ruin.Auto, ruin.Simulation, ruin.RareEvent}[s.next(5)]
	capital, horizon := s.number(), math.Ceil(3*s.number())
	if s.next(3) == 2 && method != ruin.Simulation { // plain paths need an end
		horizon = ruin.Forever
	}
	m, o := s.model(), &ruin.Options{Method: method, Paths: 500}
	if method == ruin.Auto { // a simulation would miss it with so few paths
		o.Tolerance = 0.1
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	ctx = composed.NewCountdown(ctx, polls, nil)
	var e model.Estimate
	var err error
	most := 1.0
	switch question {
	case 0:
		e.Upper, err = ruin.Bound(m, capital)
	case 1:
		e, err = ruin.Capital(ctx, m, 0.05, horizon, o)
		most = math.MaxFloat64
	case 2:
		e, err = ruin.Premium(ctx, m, 0.05, capital, horizon, o)
		most = math.MaxFloat64
	default:
		e, err = ruin.Probability(ctx, m, capital, horizon, o)
	}
	if err != nil && !documented(err) && !errors.Is(err, context.Canceled) || !(0 <= e.Lower && e.Lower <= e.Value && e.Value <= e.Upper && e.Upper <= most && 0 <= e.Error && e.Error <= math.MaxFloat64) {
		t.Errorf("question %d by method %d, capital %v, horizon %v, model %#v: got %#v, %v", question, method, capital, horizon, m, e, err)
	}
	return err == nil
}

// FuzzModels requires of any question a sound estimate or a documented error, and of most of its seeds an estimate.
func FuzzModels(f *testing.F) {
	const seeds, leastAnswered = 200, 100
	testkit.Slow(f)
	source := rand.NewChaCha8([32]byte{2})
	for range seeds {
		seed := make([]byte, 40)
		_, _ = source.Read(seed) // it cannot fail
		f.Add(seed)
	}
	asked, answered := 0, 0
	f.Fuzz(func(t *testing.T, data []byte) {
		if asked++; ask(t, data) {
			answered++
		}
	})
	f.Logf("%d of %d questions were answered", answered, asked)
	if asked >= seeds && answered < leastAnswered { // -run can choose fewer, and -fuzz asks in other processes
		f.Errorf("want at least %d answers", leastAnswered)
	}
}
