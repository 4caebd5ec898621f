package elt

import (
	"errors"
	"flag"
	"strings"

	"github.com/goruin/ruin/examples/internal/sheet"
	"github.com/goruin/ruin/internal/fault"
)

// A Format settles what a file leaves out or leaves ambiguous.
type Format struct {
	sheet.Format
	Columns []Pair  // a role, such as rate, and the column that has it
	Where   []Pair  // a column, and the value that a row must have there
	Rate    float64 // of every event, in place of the file's; 0 reads the file's
}

// A Pair is the two sides of a flag's NAME=VALUE.
type Pair struct{ Name, Value string }

// RegisterFlags defines a flag for each field, under the names that the errors of Read mention.
func (f *Format) RegisterFlags(fs *flag.FlagSet) {
	f.Format.RegisterFlags(fs)
	fs.Func("column", "`ROLE=NAME` reads a role from the column of that name or number; the roles are "+roleNames()+" (may be repeated)", appendPair(&f.Columns))
	fs.Func("where", "`NAME=VALUE` keeps only the rows with that value in that column, such as SampleType=2 (may be repeated)", appendPair(&f.Where))
	fs.Float64Var(&f.Rate, "rate", f.Rate, "the yearly `rate` of every event, for a table whose events are equally likely")
}

func appendPair(to *[]Pair) func(string) error {
	return func(text string) error {
		name, value, found := strings.Cut(text, "=")
		if !found || sheet.Trim(name) == "" {
			return errors.New("write it as NAME=VALUE")
		}
		*to = append(*to, Pair{sheet.Trim(name), sheet.Trim(value)})
		return nil
	}
}

// Validate reports the first field that Read would refuse whatever the file.
func (f Format) Validate() error {
	for _, c := range f.Columns {
		if roleCalled(c.Name) < 0 {
			return fault.Invalidf("-column has the role %q; use one of %s", c.Name, roleNames())
		}
	}
	return fault.First(f.Format.Validate(), fault.NonNegative("-rate", f.Rate))
}
