// Package sheet reads a table of text as people and spreadsheets save it. It detects the encoding, the delimiter,
// the titles above the header and the decimal mark, and leaves the meaning of the columns to its caller.
// Where a file leaves a choice that changes the result, the error names the flag that makes it.
package sheet

import (
	"flag"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/goruin/ruin/internal/fault"
)

// The limits on a file. Past them, the error matches fault.ErrTooLarge.
const (
	MaxBytes   = 256 << 20
	MaxLines   = 5_000_000
	MaxColumns = 16_384 // the width of a spreadsheet
)

// SampleSize is how many records are searched for the delimiter, the header and the columns.
const SampleSize = 500

// A Format settles what a file leaves ambiguous. A field left at zero is detected.
type Format struct {
	Encoding  string // a name such as windows-1251, shift_jis or utf-16le; a byte-order mark overrides it
	Delimiter string // one punctuation mark, or comma, semicolon, tab or space
	Decimal   string // point or comma, by name or as the mark
}

// RegisterFlags defines a flag for each field, under the names that errors mention.
func (f *Format) RegisterFlags(fs *flag.FlagSet) {
	fs.StringVar(&f.Encoding, "encoding", f.Encoding, "the file's `encoding`, such as windows-1251 or shift_jis (detected if not given)")
	fs.StringVar(&f.Delimiter, "delimiter", f.Delimiter, "the `mark` between fields: comma, semicolon, tab, space or the mark itself (detected if not given)")
	fs.StringVar(&f.Decimal, "decimal", f.Decimal, "the decimal `mark`: point or comma (detected if not given)")
}

// Validate reports the first field that Open would refuse whatever the file.
func (f Format) Validate() error {
	_, err := f.parse()
	return err
}

// settings is a checked Format.
type settings struct {
	encoding  encoding.Encoding // nil: detect
	delimiter byte              // 0: detect
	decimals  Conventions       // those that the flag allows
}

func (f Format) parse() (given settings, err error) {
	var errs [3]error
	given.encoding, errs[0] = parseEncoding(f.Encoding)
	given.delimiter, errs[1] = parseDelimiter(f.Delimiter)
	given.decimals, errs[2] = ParseChoice("-decimal", strings.NewReplacer(".", "point", ",", "comma").Replace(f.Decimal), decimalNames)
	return given, fault.First(errs[:]...)
}

// A Kind says what the data in a file look like, so that the right delimiter and a stray quote can be told.
type Kind struct {
	IsRow func(cells []string) bool // whether cells are a row of data
	IsKey func(cell string) bool    // whether a cell, such as a date, marks its row as data even if the rest is damaged
}

// A File is decoded text whose delimiter is known.
type File struct {
	text            string
	start           Scanner
	decimals        Conventions
	guessedEncoding bool
}

// Open reads a whole file. A fault in the file or the format matches fault.ErrInvalid.
func Open(r io.Reader, f Format, kind Kind) (*File, error) {
	given, err := f.parse()
	if err != nil {
		return nil, err
	}
	text, guessed, err := readText(r, given.encoding)
	if err != nil {
		return nil, err
	}
	return &File{text, newScanner(text, given.delimiter, kind), given.decimals, guessed}, nil
}

// Scanner returns a scanner at the start of the file.
func (f *File) Scanner() Scanner { return f.start }

// Delimiter returns the mark between fields.
func (f *File) Delimiter() byte { return f.start.delimiter }

// Sample returns the first records that are not empty.
func (f *File) Sample() ([]Record, error) { return sample(f.start) }

// FindHeader returns the index of the record that scores best as a header among those above the data, or −1, and where the data start.
// A score below 0 rules a record out. Of records that score 0, the last is taken.
// Titles may look like data, so the data are sought below the first record whose score is at least sure.
func FindHeader(records []Record, isRow func(cells []string) bool, score func(cells []string) int, sure int) (header, data int) {
	data = max(0, slices.IndexFunc(records, func(r Record) bool { return score(r.Cells) >= sure }))
	for data < len(records) && (!isRow(records[data].Cells) || score(records[data].Cells) >= sure) {
		data++
	}
	header, best := -1, 0
	for i, r := range records[:data] {
		if next := score(r.Cells); next > best || next == 0 && best == 0 {
			header, best = i, next
		}
	}
	return header, data
}
