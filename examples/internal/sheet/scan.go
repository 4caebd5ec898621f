package sheet

import (
	"slices"
	"strings"

	"github.com/goruin/ruin/internal/fault"
)

// A Record is one row of the file.
type Record struct {
	Line  int      // the physical line on which it starts
	Text  string   // as written
	Cells []string // without quotes or padding
}

// Cell returns "" past the end of a short row.
func (r Record) Cell(column int) string {
	if column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// AllEmpty reports whether no cell has any text.
func AllEmpty(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" })
}

// A Scanner splits text into records. It stands in for encoding/csv, which either refuses
// padded quotes and inch marks or, with LazyQuotes, lets a stray quote swallow the rows below it.
type Scanner struct {
	rest      string
	delimiter byte
	line      int // the line on which rest starts
	kind      Kind
	Record    Record // its cells last until the next scan
	Err       error  // what ended the scan early
}

// Scan moves to the next record that is not empty. It returns false at the end, and on an error.
func (s *Scanner) Scan() bool {
	for s.rest != "" && s.Err == nil {
		if s.Err = s.readRecord(); s.Err == nil && !AllEmpty(s.Record.Cells) {
			return true
		}
	}
	return false
}

func (s *Scanner) readRecord() error {
	start := s.rest
	s.Record = Record{Line: s.line, Cells: s.Record.Cells[:0]}
	for more := true; more; {
		if len(s.Record.Cells) == MaxColumns {
			return fault.TooLargef("line %d has more fields than the limit of %d; keep only the columns that are needed", s.line, MaxColumns)
		}
		cell, err := s.readCell()
		if err != nil {
			return err
		}
		s.Record.Cells = append(s.Record.Cells, Trim(cell))
		s.Record.Text = start[:len(start)-len(s.rest)]
		if more = s.rest != "" && s.rest[0] == s.delimiter; s.rest != "" {
			s.rest = s.rest[1:]
		}
	}
	s.line++
	if s.line > s.Record.Line+1 {
		return s.checkLineBreaks()
	}
	return nil
}

// readCell reads up to the next delimiter or line end. A doubled quote stays doubled: no date or amount has one.
func (s *Scanner) readCell() (string, error) {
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
		return "", InvalidAt(s.line, "the quote before %s is not closed; close it or remove it", Quote(opening))
	}
	return s.readPlain(), nil
}

func (s *Scanner) readPlain() string {
	end := 0
	for end < len(s.rest) && !s.endsCell(s.rest[end]) {
		end++
	}
	cell := s.rest[:end]
	s.rest = s.rest[end:]
	return cell
}

func (s *Scanner) endsCell(b byte) bool { return b == s.delimiter || b == '\n' }

func (s *Scanner) skipPadding(text string) string {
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
func (s *Scanner) checkLineBreaks() error {
	// A row counts even if its amount is bad, provided that it has its key and all its fields.
	resemblesRow := func(cells []string) bool {
		return s.kind.IsRow(cells) || len(cells) == len(s.Record.Cells) && slices.ContainsFunc(cells, s.kind.IsKey)
	}
	room := 0
	if resemblesRow(s.Record.Cells) {
		room = 1
	}
	for line := range strings.Lines(s.Record.Text) {
		cells := strings.SplitN(line, string(rune(s.delimiter)), MaxColumns)
		for i, cell := range cells {
			cells[i] = strings.Trim(Trim(cell), `"`)
		}
		if !resemblesRow(cells) {
			continue
		}
		if room--; room < 0 {
			return InvalidAt(s.Record.Line, "a quote runs on to line %d and swallows the row %s; close the quote or remove it",
				s.line-1, Quote(Trim(line)))
		}
	}
	return nil
}
