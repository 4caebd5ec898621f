package ledger

import (
	"flag"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/encoding"

	"github.com/goruin/ruin/internal/fault"
)

// A Format settles what a file leaves ambiguous. A field left at zero is detected.
type Format struct {
	Encoding     string // a name such as windows-1251, shift_jis or utf-16le; a byte-order mark overrides it
	Delimiter    string // one punctuation mark, or comma, semicolon, tab or space
	DateColumn   string // a name in the header, or a number from 1
	LossColumn   string // a name in the header, or a number from 1; or several, joined by +
	DateOrder    string // dmy, mdy, ymd, or serial for a spreadsheet's day numbers
	Decimal      string // point or comma, by name or as the mark
	EarliestYear int    // two-digit years fall in the hundred years that start here

	SkipUnreadable bool // pass over losses that give no figure, such as TBD
}

// RegisterFlags defines a flag for each field, under the names that the errors of Read mention.
func (f *Format) RegisterFlags(fs *flag.FlagSet) {
	fs.StringVar(&f.Encoding, "encoding", f.Encoding, "the file's `encoding`, such as windows-1251 or shift_jis (detected if not given)")
	fs.StringVar(&f.Delimiter, "delimiter", f.Delimiter, "the `mark` between fields: comma, semicolon, tab, space or the mark itself (detected if not given)")
	fs.StringVar(&f.DateColumn, "date-column", f.DateColumn, "the `column` of dates or years, by name or by number from 1 (detected if not given)")
	fs.StringVar(&f.LossColumn, "loss-column", f.LossColumn, "the `column` of losses, by name or by number from 1, or a sum such as Paid+Outstanding (detected if not given)")
	fs.StringVar(&f.DateOrder, "date-order", f.DateOrder, "the `order` within dates: dmy, mdy, ymd, or serial for a spreadsheet's day numbers (detected if not given)")
	fs.StringVar(&f.Decimal, "decimal", f.Decimal, "the decimal `mark`: point or comma (detected if not given)")
	fs.IntVar(&f.EarliestYear, "earliest-year", f.EarliestYear, "the first `year` of the hundred that two-digit years fall in (1950 if not given)")
	fs.BoolVar(&f.SkipUnreadable, "skip-unreadable", f.SkipUnreadable, "pass over losses that give no figure, such as -, TBD or an empty cell, and count them")
}

// Validate reports the first field that Read would refuse whatever the file.
func (f Format) Validate() error {
	_, err := f.parse()
	return err
}

// settings is a checked Format.
type settings struct {
	encoding               encoding.Encoding // nil: detect
	delimiter              byte              // 0: detect
	dateColumn, lossColumn string
	orders, decimals       conventions // those that the flags allow
	earliestYear           int
	skipUnreadable         bool
}

func (f Format) parse() (settings, error) {
	given := settings{
		dateColumn:     trim(f.DateColumn),
		lossColumn:     trim(f.LossColumn),
		earliestYear:   f.EarliestYear,
		skipUnreadable: f.SkipUnreadable,
	}
	if year := f.EarliestYear; year != 0 && (year < minYear || year > maxYear-99) {
		return given, fault.Invalidf("-earliest-year is %d; use a year from %d to %d", year, minYear, maxYear-99)
	}
	var errs [4]error
	given.encoding, errs[0] = parseEncoding(f.Encoding)
	given.delimiter, errs[1] = parseDelimiter(f.Delimiter)
	given.orders, errs[2] = parseChoice("-date-order", f.DateOrder, orderNames)
	given.decimals, errs[3] = parseChoice("-decimal", strings.NewReplacer(".", "point", ",", "comma").Replace(f.Decimal), decimalNames)
	return given, fault.First(errs[:]...)
}

// parseChoice returns the convention that a flag names, or all of them if it is not set.
func parseChoice(flagName, value string, names []string) (conventions, error) {
	if value == "" {
		return every(names), nil
	}
	if i := slices.Index(names, strings.ToLower(value)); i >= 0 {
		return only(i), nil
	}
	return 0, fault.Invalidf("%s is %q; use one of %s", flagName, value, strings.Join(names, ", "))
}

func parseDelimiter(value string) (byte, error) {
	switch strings.ToLower(value) {
	case "":
		return 0, nil
	case "comma":
		return ',', nil
	case "semicolon":
		return ';', nil
	case "tab", `\t`, "\t":
		return '\t', nil
	case "space", " ":
		return ' ', nil
	}
	if mark := rune(value[0]); len(value) == 1 && mark < unicode.MaxASCII && mark != '"' && (unicode.IsPunct(mark) || unicode.IsSymbol(mark)) {
		return value[0], nil
	}
	return 0, fault.Invalidf("-delimiter is %q; use comma, semicolon, tab, space or one punctuation mark", value)
}
