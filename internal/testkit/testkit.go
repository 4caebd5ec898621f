// Package testkit holds the helpers that the library's tests share.
package testkit

import (
	"errors"
	"flag"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// T is what *testing.T and *rapid.T have in common.
type T interface {
	Helper()
	Fatalf(format string, args ...any)
}

// Check runs a property from a fixed seed, so that a failure repeats. The flag -rapid.seed chooses another.
func Check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		if err := seed.Value.Set("1903"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}

// Slow skips a test that takes seconds, under -short.
func Slow(t testing.TB) {
	if testing.Short() {
		t.Skip("it is slow")
	}
}

// Near requires got to lie within a relative tolerance of want.
func Near(t T, name string, got, want, tolerance float64) {
	t.Helper()
	if got != want && (math.IsInf(want, 0) || !(math.Abs(got-want) <= tolerance*math.Abs(want))) {
		t.Fatalf("%s = %.16g, want %.16g: off by %.2g of its size, not %.2g", name, got, want, math.Abs(got/want-1), tolerance)
	}
}

// Refused requires an error of the given kind whose message holds every word.
func Refused(t T, err, kind error, words ...string) {
	t.Helper()
	if !errors.Is(err, kind) {
		t.Fatalf("got error %v, want %v", err, kind)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Fatalf("error %q does not mention %q", err, word)
		}
	}
}

// Must returns the value of a call that has to succeed.
func Must[V any](value V, err error) V {
	if err != nil {
		panic(err)
	}
	return value
}
