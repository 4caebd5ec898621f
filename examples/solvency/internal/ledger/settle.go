package ledger

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
)

// conventions is a set of ways to read a cell: orders of a date, or decimal marks.
type conventions uint8

func only(convention int) conventions { return 1 << convention }

func every(names []string) conventions { return only(len(names)) - 1 }

func (c conventions) has(convention int) bool { return c&only(convention) != 0 }

func (c conventions) first() int { return bits.TrailingZeros8(uint8(c)) }

// readings holds what a cell means under each convention that can read it.
type readings[T comparable] struct {
	valid  conventions
	values [4]T
}

func (r *readings[T]) set(convention int, value T) {
	r.valid |= only(convention)
	r.values[convention] = value
}

// agree reports whether some conventions, all valid, give the same value.
func (r *readings[T]) agree(among conventions) bool {
	for convention, value := range r.values {
		if among.has(convention) && value != r.values[among.first()] {
			return false
		}
	}
	return true
}

// A question asks which convention a column follows.
type question[T comparable] struct {
	column
	subject string   // what a cell is
	flag    string   // the flag that answers it
	names   []string // the flag's value for each convention
	read    func(cell string) readings[T]
	flaw    func(cell string) string // why no convention reads a cell, and the remedy

	ifMissing string // the remedy for an empty cell
}

// survivors returns those of the allowed conventions that read every cell.
func (q question[T]) survivors(allowed conventions) (conventions, error) {
	live := allowed
	var ruledOutBy [4]int
	for row, cell := range q.cells {
		valid := q.read(cell).valid
		switch {
		case valid == 0:
			return 0, q.unreadable(row)
		case valid&allowed == 0:
			return 0, invalidAt(q.line(row), "the %s %s does not fit %s %s; correct it or change the flag",
				q.subject, quote(cell), q.flag, q.names[allowed.first()])
		case valid&live == 0:
			witness := ruledOutBy[(valid & allowed).first()]
			return 0, invalidAt(q.line(row), "the %s %s needs %s %s, which does not fit %s on line %d; write them the same way",
				q.subject, quote(cell), q.flag, q.names[(valid&allowed).first()], quote(q.cells[witness]), q.line(witness))
		}
		for lost := live &^ valid; lost != 0; lost &^= only(lost.first()) {
			ruledOutBy[lost.first()] = row
		}
		live &= valid
	}
	return live, nil
}

// values reads every cell, and requires that the surviving conventions agree on it.
func (q question[T]) values(live conventions) ([]T, error) {
	values := make([]T, len(q.cells))
	for row, cell := range q.cells {
		r := q.read(cell)
		if !r.agree(live) {
			return nil, q.ambiguous(row, r, live)
		}
		values[row] = r.values[live.first()]
	}
	return values, nil
}

func (q question[T]) ambiguous(row int, r readings[T], live conventions) error {
	var options []string
	var shown []T
	for convention, name := range q.names {
		if live.has(convention) && !slices.Contains(shown, r.values[convention]) {
			shown = append(shown, r.values[convention])
			options = append(options, fmt.Sprintf("%s %s for %v", q.flag, name, r.values[convention]))
		}
	}
	return invalidAt(q.line(row), "the %s %s is ambiguous and no other row settles it; use %s",
		q.subject, quote(q.cells[row]), strings.Join(options, ", or "))
}

func (q question[T]) unreadable(row int) error {
	cell := q.cells[row]
	if cell == "" {
		return invalidAt(q.line(row), "the %s is missing from %s; fill it in, or %s", q.subject, quote(q.source(row)), q.ifMissing)
	}
	advice := ""
	if q.guessedEncoding && !isASCII(cell) {
		advice = " (the file is not UTF-8: if the value looks garbled, name its code page with -encoding)"
	}
	return invalidAt(q.line(row), "the %s %s %s%s", q.subject, quote(cell), q.flaw(cell), advice)
}
