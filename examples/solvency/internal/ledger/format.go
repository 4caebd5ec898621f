package ledger

import (
	"flag"

	"github.com/goruin/ruin/examples/internal/sheet"
	"github.com/goruin/ruin/internal/fault"
)

// A Format settles what a file leaves ambiguous. A field left at zero is detected.
type Format struct {
	sheet.Format
	DateColumn   string // a name in the header, or a number from 1; or the year, the month and the day, joined by +
	LossColumn   string // a name in the header, or a number from 1; or several, joined by +
	DateOrder    string // dmy, mdy, ymd, or serial for a spreadsheet's day numbers
	EarliestYear int    // two-digit years fall in the hundred years that start here

	SkipUnreadable bool // pass over losses that give no figure, such as TBD
}

// RegisterFlags defines a flag for each field, under the names that the errors of Read mention.
func (f *Format) RegisterFlags(fs *flag.FlagSet) {
	f.Format.RegisterFlags(fs)
	fs.StringVar(&f.DateColumn, "date-column", f.DateColumn, "the `column` of dates or years, by name or by number from 1, or three such as Year+Month+Day (detected if not given)")
	fs.StringVar(&f.LossColumn, "loss-column", f.LossColumn, "the `column` of losses, by name or by number from 1, or a sum such as Paid+Outstanding (detected if not given)")
	fs.StringVar(&f.DateOrder, "date-order", f.DateOrder, "the `order` within dates: dmy, mdy, ymd, or serial for a spreadsheet's day numbers (detected if not given)")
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
	dateColumn, lossColumn string
	orders                 sheet.Conventions // those that the flags allow
	earliestYear           int
	skipUnreadable         bool
}

func (f Format) parse() (settings, error) {
	given := settings{
		dateColumn:     sheet.Trim(f.DateColumn),
		lossColumn:     sheet.Trim(f.LossColumn),
		earliestYear:   f.EarliestYear,
		skipUnreadable: f.SkipUnreadable,
	}
	if year := f.EarliestYear; year != 0 && (year < minYear || year > maxYear-99) {
		return given, fault.Invalidf("-earliest-year is %d; use a year from %d to %d", year, minYear, maxYear-99)
	}
	var err error
	given.orders, err = sheet.ParseChoice("-date-order", f.DateOrder, orderNames)
	return given, fault.First(f.Format.Validate(), err)
}
