package ledger

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf "golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
)

// An entry is a loss in eighths, so that it has three decimals and its sums are exact.
type entry struct{ offset, eighths int }

type dateStyle struct{ layout, order string }

// A dialect is one way to save a ledger.
type dialect struct {
	encoding             encoding.Encoding
	delimiter            rune
	date                 dateStyle
	decimal, group, unit string
	title, header, crlf  bool
	columns              []string
}

func drawDialect(t *rapid.T) dialect {
	marks := rapid.SampledFrom([][2]string{
		{".", ""}, {".", ","}, {".", "'"}, {".", " "}, {",", ""}, {",", "."}, {",", "\u00a0"},
	}).Draw(t, "marks")
	return dialect{
		encoding: rapid.SampledFrom([]encoding.Encoding{
			utf.UTF8, utf.UTF8BOM, charmap.Windows1252, utf.UTF16(utf.LittleEndian, utf.UseBOM),
			utf.UTF16(utf.LittleEndian, utf.IgnoreBOM), utf.UTF16(utf.BigEndian, utf.IgnoreBOM),
		}).Draw(t, "encoding"),
		delimiter: rapid.SampledFrom([]rune(",;\t|")).Draw(t, "delimiter"),
		date: rapid.SampledFrom([]dateStyle{
			{time.DateOnly, "ymd"}, {time.RFC3339, "ymd"}, {"20060102", "ymd"}, {"06/01/02", "ymd"},
			{"02/01/2006", "dmy"}, {"2.1.06 15:04", "dmy"}, {"2-Jan-06", "dmy"}, {"Mon 2 January 2006", "dmy"},
			{"1/2/2006 3:04 PM", "mdy"}, {"01-02-06", "mdy"}, {"Jan 2, 2006", "mdy"}, {"01022006", "mdy"},
		}).Draw(t, "date"),
		decimal: marks[0],
		group:   marks[1],
		unit:    rapid.SampledFrom([]string{"%s", "$%s", "%s €", "DKK %s", " %s "}).Draw(t, "unit"),
		title:   rapid.Bool().Draw(t, "title"),
		header:  rapid.Bool().Draw(t, "header"),
		crlf:    rapid.Bool().Draw(t, "crlf"),
		columns: rapid.Permutation([]string{"Date", "Loss", "Note"}).Draw(t, "columns"),
	}
}

func (d dialect) amount(eighths int) string {
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(float64(eighths)/8, 'f', -1, 64), ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		whole = whole[:i] + d.group + whole[i:]
	}
	return fmt.Sprintf(d.unit, strings.TrimSuffix(whole+d.decimal+fraction, d.decimal))
}

func (d dialect) write(t *rapid.T, start time.Time, entries []entry) string {
	var records [][]string
	if d.title {
		records = append(records, []string{"Brände"}, nil)
	}
	if d.header {
		records = append(records, d.columns)
	}
	for _, e := range entries {
		cells := map[string]string{
			"Date": start.AddDate(0, 0, e.offset).Format(d.date.layout),
			"Loss": d.amount(e.eighths),
			"Note": rapid.SampledFrom([]string{"", "café", "a, b; c", "two\nlines", `a "quote"`}).Draw(t, "note"),
		}
		records = append(records, []string{cells[d.columns[0]], cells[d.columns[1]], cells[d.columns[2]]})
	}
	var file strings.Builder
	w := csv.NewWriter(&file)
	w.Comma, w.UseCRLF = d.delimiter, d.crlf
	if err := w.WriteAll(records); err != nil {
		t.Fatal(err)
	}
	return encode(d.encoding, file.String())
}

// Without flags a ledger comes back whole, or as a question; with the flags that the questions name, always whole.
func TestRoundTrip(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		start := time.Date(1950, 1, 1+rapid.IntRange(0, 35_000).Draw(t, "start"), 0, 0, 0, 0, time.UTC)
		entries := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) entry {
			return entry{rapid.IntRange(0, 40).Draw(t, "offset"), rapid.IntRange(0, 1<<30).Draw(t, "eighths")}
		}), 1, 12).Draw(t, "entries")
		d := drawDialect(t)
		if d.delimiter == ',' && d.group == "." {
			d.unit = "%s €" // a bare 1.234 between commas has a decimal point, by convention
		}
		file := d.write(t, start, entries)

		var format Format
		got, err := Read(strings.NewReader(file), format)
		for _, answer := range []struct {
			flag, value string
			field       *string
		}{
			{"-date-column", strconv.Itoa(1 + slices.Index(d.columns, "Date")), &format.DateColumn},
			{"-date-order", d.date.order, &format.DateOrder},
			{"-decimal", d.decimal, &format.Decimal},
		} {
			if errors.Is(err, fault.ErrInvalid) && strings.Contains(err.Error(), answer.flag) {
				*answer.field = answer.value
				got, err = Read(strings.NewReader(file), format)
			}
		}
		if want := summary(tally(start, entries)); err != nil || summary(got) != want {
			t.Fatalf("%q with %+v: got %s, %v; want %s", file, format, summary(got), err, want)
		}
	})
}

func tally(start time.Time, entries []entry) Ledger {
	first, last, byOffset := math.MaxInt, 0, map[int]float64{}
	for _, e := range entries {
		first, last = min(first, e.offset), max(last, e.offset)
		byOffset[e.offset] += float64(e.eighths) / 8
	}
	l := Ledger{First: start.AddDate(0, 0, first), Last: start.AddDate(0, 0, last), Rows: len(entries)}
	for offset := first; offset <= last; offset++ {
		l.Totals = append(l.Totals, byOffset[offset])
	}
	return l
}

func TestOrderOfRowsChangesNoBit(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		rows := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) string {
			return fmt.Sprintf("2024-01-0%d,%v\n", rapid.IntRange(1, 3).Draw(t, "day"), rapid.Float64Range(0, 1e9).Draw(t, "loss"))
		}), 1, 30).Draw(t, "rows")
		want, wantErr := Read(strings.NewReader(strings.Join(rows, "")), Format{})
		got, err := Read(strings.NewReader(strings.Join(rapid.Permutation(rows).Draw(t, "shuffled"), "")), Format{})
		if err != nil || wantErr != nil || !slices.Equal(got.Totals, want.Totals) {
			t.Fatalf("got %v, %v; want %v, %v", got.Totals, err, want.Totals, wantErr)
		}
	})
}

// Damage to one byte of a row may change its value, but the row is still counted or the file refused.
func TestDamagedRowIsNeverDropped(t *testing.T) {
	for _, header := range []string{"", "date,loss\n", "Päivä,Vahinko\n"} {
		for at := range len(cleanRows) {
			for _, damage := range []string{"", "\"", ",", ";", "\n", " ", "x", "#", "-", "\xff"} {
				file := header + cleanRows[:at] + damage + cleanRows[at+1:]
				if got, err := read(t, file, ""); err == nil && got.Rows != 3 {
					t.Errorf("%q: read %d rows of 3", file, got.Rows)
				}
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range sameAsClean {
		f.Add(c.file, "", "")
	}
	for _, c := range refused {
		f.Add(c.file, "dmy", "2")
	}
	f.Fuzz(func(t *testing.T, file, order, lossColumn string) {
		got, err := Read(strings.NewReader(file), Format{DateOrder: order, LossColumn: lossColumn})
		if err != nil {
			if !errors.Is(err, fault.ErrInvalid) && !errors.Is(err, fault.ErrTooLarge) {
				t.Fatalf("error of no known kind: %v", err)
			}
			return
		}
		last := got.First.AddDate(0, 0, len(got.Totals)-1)
		if got.Yearly {
			last = got.First.AddDate(len(got.Totals)-1, 0, 0)
		}
		if got.Rows < 1 || len(got.Totals) > MaxDays || !last.Equal(got.Last) {
			t.Fatalf("%d rows and %d days from %v to %v", got.Rows, len(got.Totals), got.First, got.Last)
		}
		if err := fault.Each("Totals", got.Totals, fault.NonNegative); err != nil {
			t.Fatal(err)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	for _, style := range []struct{ name, date, row string }{
		{"plain", time.DateOnly, "%s,%d%03d.%02d\n"},
		{"dressed", "02.01.2006 15:04", "%s;%d.%03d,%02d €\r\n"},
	} {
		for _, rows := range []int{100_000, 1_000_000} {
			b.Run(fmt.Sprintf("%s/%d", style.name, rows), func(b *testing.B) {
				var file strings.Builder
				for i := range rows {
					date := time.Date(2000, 1, 1+i*31%3653, 0, 0, 0, 0, time.UTC)
					fmt.Fprintf(&file, style.row, date.Format(style.date), 1+i%97, i%997, i%89)
				}
				b.SetBytes(int64(file.Len()))
				b.ReportAllocs()
				for b.Loop() {
					if _, err := Read(strings.NewReader(file.String()), Format{}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
