package ledger

import (
	"slices"
	"strings"

	"github.com/goruin/ruin/internal/fault"
)

// A record is one row of the file.
type record struct {
	line  int      // the physical line on which it starts
	text  string   // as written
	cells []string // without quotes or padding
}

// cell returns "" past the end of a short row.
func (r record) cell(column int) string {
	if column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

func allEmpty(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" })
}

// isRow reports whether cells hold a date and, apart from it, an amount.
func isRow(cells []string) bool {
	var dates, amounts, either int
	for _, cell := range cells {
		date, amount := isDate(cell) || isFullYear(cell), isAmount(cell)
		if date {
			dates++
		}
		if amount {
			amounts++
		}
		if date || amount {
			either++
		}
	}
	return dates > 0 && amounts > 0 && either > 1
}

// A scanner splits text into records. It stands in for encoding/csv, which either refuses
// padded quotes and inch marks or, with LazyQuotes, lets a stray quote swallow the rows below it.
type scanner struct {
	rest      string
	delimiter byte
	line      int    // the line on which rest starts
	record    record // its cells last until the next scan
	err       error
}

// scan moves to the next record that is not empty. It returns false at the end, and on an error.
func (s *scanner) scan() bool {
	for s.rest != "" && s.err == nil {
		if s.err = s.readRecord(); s.err == nil && !allEmpty(s.record.cells) {
			return true
		}
	}
	return false
}

func (s *scanner) readRecord() error {
	start := s.rest
	s.record = record{line: s.line, cells: s.record.cells[:0]}
	for more := true; more; {
		if len(s.record.cells) == MaxColumns {
			return fault.TooLargef("line %d has more fields than the limit of %d; keep only the dates and losses", s.line, MaxColumns)
		}
		cell, err := s.readCell()
		if err != nil {
			return err
		}
		s.record.cells = append(s.record.cells, trim(cell))
		s.record.text = start[:len(start)-len(s.rest)]
		if more = s.rest != "" && s.rest[0] == s.delimiter; s.rest != "" {
			s.rest = s.rest[1:]
		}
	}
	s.line++
	if s.line > s.record.line+1 {
		return s.checkLineBreaks()
	}
	return nil
}

// readCell reads up to the next delimiter or line end. A doubled quote stays doubled: no date or amount has one.
func (s *scanner) readCell() (string, error) {
	if body, quoted := strings.CutPrefix(s.skipPadding(s.rest), `"`); quoted {
		if end := closingQuote(body); end >= 0 {
			cell, after := body[:end], s.skipPadding(body[end+1:])
			if after == "" || s.endsCell(after[0]) {
				s.rest = after
				s.line += strings.Count(cell, "\n")
				return cell, nil
			}
			if !strings.Contains(cell, "\n") {
				return s.readPlain(), nil // text that only starts with a quotation
			}
		}
		opening, _, _ := strings.Cut(body, "\n")
		return "", invalidAt(s.line, "the quote before %s is not closed; close it or remove it", quote(opening))
	}
	return s.readPlain(), nil
}

func (s *scanner) readPlain() string {
	end := 0
	for end < len(s.rest) && !s.endsCell(s.rest[end]) {
		end++
	}
	cell := s.rest[:end]
	s.rest = s.rest[end:]
	return cell
}

func (s *scanner) endsCell(b byte) bool { return b == s.delimiter || b == '\n' }

func (s *scanner) skipPadding(text string) string {
	for text != "" && text[0] != s.delimiter && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	return text
}

// closingQuote returns the index of the first quote that is not doubled, or -1.
func closingQuote(body string) int {
	for i := 0; i < len(body); i++ {
		if body[i] == '"' {
			if i+1 == len(body) || body[i+1] != '"' {
				return i
			}
			i++
		}
	}
	return -1
}

// checkLineBreaks tells a note of several lines from two stray quotes, which are valid CSV but hide the rows between them.
func (s *scanner) checkLineBreaks() error {
	// A row counts even if its amount is bad, provided that it has a date and all its fields.
	resemblesRow := func(cells []string) bool {
		return isRow(cells) || len(cells) == len(s.record.cells) && slices.ContainsFunc(cells, isWrittenDate)
	}
	room := 0
	if resemblesRow(s.record.cells) {
		room = 1
	}
	for line := range strings.Lines(s.record.text) {
		cells := strings.SplitN(line, string(rune(s.delimiter)), MaxColumns)
		for i, cell := range cells {
			cells[i] = strings.Trim(trim(cell), `"`)
		}
		if !resemblesRow(cells) {
			continue
		}
		if room--; room < 0 {
			return invalidAt(s.record.line, "a quote runs on to line %d and swallows the row %s; close the quote or remove it",
				s.line-1, quote(trim(line)))
		}
	}
	return nil
}
