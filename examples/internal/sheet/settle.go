package sheet

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/goruin/ruin/internal/fault"
)

// Conventions is a set of ways to read a cell: orders of a date, or decimal marks.
type Conventions uint8

// Only returns the set of one convention.
func Only(convention int) Conventions { return 1 << convention }

// Every returns the set of all the named conventions.
func Every(names []string) Conventions { return Only(len(names)) - 1 }

func (c Conventions) has(convention int) bool { return c&Only(convention) != 0 }

// First returns the lowest convention in the set.
func (c Conventions) First() int { return bits.TrailingZeros8(uint8(c)) }

// Readings holds what a cell means under each convention that can read it.
type Readings[T comparable] struct {
	Valid  Conventions
	Values [4]T
}

// Set records the value under one convention.
func (r *Readings[T]) Set(convention int, value T) {
	r.Valid |= Only(convention)
	r.Values[convention] = value
}

// agree reports whether some conventions, all valid, give the same value.
func (r *Readings[T]) agree(among Conventions) bool {
	for convention, value := range r.Values {
		if among.has(convention) && value != r.Values[among.First()] {
			return false
		}
	}
	return true
}

// A Question asks which convention a column follows.
type Question[T comparable] struct {
	Column
	Wording
	Flag  string   // the flag that answers it
	Names []string // the flag's value for each convention
	Read  func(cell string) Readings[T]
}

// Wording is what messages say of the cells of a column.
type Wording struct {
	Subject   func(row int) string     // what a cell is, as "loss"
	Flaw      func(cell string) string // why no convention reads a cell, and the remedy
	IfMissing string                   // the remedy for an empty cell
}

// Survivors returns those of the allowed conventions that read every cell.
func (q Question[T]) Survivors(allowed Conventions) (Conventions, error) {
	live := allowed
	var ruledOutBy [4]int
	for row, cell := range q.Cells {
		valid := q.Read(cell).Valid
		switch {
		case valid == 0:
			return 0, q.unreadable(row)
		case valid&allowed == 0:
			return 0, InvalidAt(q.Line(row), "the %s %s does not fit %s %s; correct it or change the flag",
				q.Subject(row), Quote(cell), q.Flag, q.Names[allowed.First()])
		case valid&live == 0:
			witness := ruledOutBy[(valid & allowed).First()]
			return 0, InvalidAt(q.Line(row), "the %s %s needs %s %s, which does not fit %s on line %d; write them the same way",
				q.Subject(row), Quote(cell), q.Flag, q.Names[(valid&allowed).First()], Quote(q.Cells[witness]), q.Line(witness))
		}
		for lost := live &^ valid; lost != 0; lost &^= Only(lost.First()) {
			ruledOutBy[lost.First()] = row
		}
		live &= valid
	}
	return live, nil
}

// Values reads every cell, and requires that the surviving conventions agree on it.
func (q Question[T]) Values(live Conventions) ([]T, error) {
	values := make([]T, len(q.Cells))
	for row, cell := range q.Cells {
		r := q.Read(cell)
		if !r.agree(live) {
			return nil, q.ambiguous(row, r, live)
		}
		values[row] = r.Values[live.First()]
	}
	return values, nil
}

func (q Question[T]) ambiguous(row int, r Readings[T], live Conventions) error {
	var options []string
	var shown []T
	for convention, name := range q.Names {
		if live.has(convention) && !slices.Contains(shown, r.Values[convention]) {
			shown = append(shown, r.Values[convention])
			options = append(options, fmt.Sprintf("%s %s for %v", q.Flag, name, r.Values[convention]))
		}
	}
	return InvalidAt(q.Line(row), "the %s %s is ambiguous and no other row settles it; use %s",
		q.Subject(row), Quote(q.Cells[row]), strings.Join(options, ", or "))
}

func (q Question[T]) unreadable(row int) error {
	cell := q.Cells[row]
	if cell == "" {
		return InvalidAt(q.Line(row), "the %s is missing from %s; fill it in, or %s", q.Subject(row), Quote(q.Source(row)), q.IfMissing)
	}
	advice := ""
	if q.file.guessedEncoding && !isASCII(cell) {
		advice = " (the file is not UTF-8: if the value looks garbled, name its code page with -encoding)"
	}
	return InvalidAt(q.Line(row), "the %s %s %s%s", q.Subject(row), Quote(cell), q.Flaw(cell), advice)
}

// ParseChoice returns the convention that a flag names, or all of them if it is not set.
func ParseChoice(flagName, value string, names []string) (Conventions, error) {
	if value == "" {
		return Every(names), nil
	}
	if i := slices.Index(names, strings.ToLower(value)); i >= 0 {
		return Only(i), nil
	}
	return 0, fault.Invalidf("%s is %q; use one of %s", flagName, value, strings.Join(names, ", "))
}
