package ledger

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/text/encoding/charmap"

	"github.com/goruin/ruin/examples/internal/sheet"
	"github.com/goruin/ruin/internal/fault"
)

// refused lists files that must not be read. The parts of want, between bars, must all be in the message.
var refused = []struct{ name, file, flags, want string }{
	{"empty", " \n,\n", "", "empty"},
	{"header only", "date,loss\n", "", "line 1:|no row"},
	{"one column", "loss\n5\n", "", `line 2:|"5"|-delimiter`},
	{"workbook", "PK\x03\x04...", "", "line 1:|save it as CSV"},
	{"wrong total", clean + "Total,1243.8\n", "", `line 5:|"Total,1243.8"|1243.75`},
	{"undated last row", clean + "\n,12\n", "", `line 6:|no date|",12"`},
	{"undated twin", "date,loss\n2024-01-01,5\n,5\n", "", "line 3:|date is missing"},
	{"a guessed column of dates", "Year,Date,First,Loss\n2014,5Oct,2014-10-05,2\n2014,9Jun,2014-06-09,3\n", "", `line 2:|"5Oct"|column 2 ("Date")|-date-column`},
	{"a guessed column of losses", "date,cost,net\n2014-10-05,big,2\n", "", `line 2:|"big"|column 2 ("cost")|-loss-column`},
	{"a split date with no year", "Month,Day,Loss\n1,2,821.05\n", "", `line 2:|column 2 ("Day")|-date-column`},
	{"a split date off the calendar", "Year,Month,Day,Loss\n2021,2,30,5\n", "", `line 2:|"2021-2-30"|-date-column`},
	{"a split date with no day", "Year,Month,Day,Loss\n2021,2,,5\n", "", `line 2:|"2021-2"`},
	{"two parts of a date", "Year,Month,Loss\n2021,2,5\n", "-date-column Year+Month", "Year+Month+Day"},
	{"subtotal", clean + "Total,1243.75\n" + cleanRows, "", `line 5:|"Total"`},
	{"undated first row", "date,loss\n,€1000\n" + cleanRows, "", "line 2:|date is missing"},
	{"unsettled", withLosses("1", "TBD", "3"), "", `line 3:|"TBD"|-skip-unreadable`},
	{"empty loss", withLosses("1", "", "3"), "", "line 3:|missing|-skip-unreadable"},
	{"a figure is never skipped", withLosses("1", "1.2m", "3"), "-skip-unreadable", `line 3:|"1.2m"`},
	{"all skipped", withLosses("-", "", "TBD"), "-skip-unreadable", "line 2:|no row has a figure"},
	{"a day among years", "year,size\n2021,5\n2022,6\n2022-03-01,7\n", "", "line 4:|not a year"},
	{"century of years", "year,size\n49,5\n50,6\n", "", "line 2:|-earliest-year"},
	{"column added twice", clean, "-loss-column loss+2", "line 1:|twice"},
	{"unfinished sum", clean, "-loss-column loss+", `line 1:|no column "loss+"`},
	{"currencies across columns", fill("date,a,b\n", "D,$L,€1\n"), "-loss-column a+b", "line 2:|currency"},
	{"recovery in another currency", withLosses("$1", "$5", "-€3"), "", "line 4:|currency"},
	{"second header", clean + clean, "", `line 5:|"date"`},
	{"line after a long note", "date,loss,note\r\n2024-01-01,5,\"a\r\nb\"\r\n\r\n2024-01-02\r\n", "", "line 5:|loss is missing"},
	{"line after sep", "sep=;\n" + withLosses("1", "x", "3"), "", `line 4:|"x"`},
	{"negative", withLosses("1", "-4", "3"), "", `line 3:|;-4"|negative, at -1`},
	{"brackets", withLosses("($1,200.00)", "2", "3"), "", "line 2:|negative"},
	{"trailing minus", withLosses("1", "2", "3,50-"), "", "line 4:|negative"},
	{"dash", withLosses("1", ",-", "3"), "", "line 3:|not a number"},
	{"NaN", withLosses("NaN", "2", "3"), "", `line 2:|"NaN"`},
	{"overflow", withLosses("1", "1.7e308", "1.7e308"), "", "line 3:|1e300"},
	{"hexadecimal", withLosses("1", "0x1p3", "3"), "", "line 3:|not a number"},
	{"scaled", withLosses("1", "2 k€", "3"), "", "line 3:|not a number"},
	{"bad groups", withLosses("1", "12 34", "3"), "", "line 3:|not a number"},
	{"two currencies", withLosses("$1", "2", "3 €"), "", "line 4:|currency|line 2"},
	{"column of currencies", "date,loss,Currency\n2024-01-01,5,EUR\n2024-01-02,5,USD\n", "", `line 3:|"USD"|"EUR" on line 2`},
	{"two decimal marks", withLosses("1.5", "2", "3,5"), "", `line 4:|"3,5"|"1.5" on line 2`},
	{"against -decimal", withLosses("1", "2.5", "3"), "-decimal comma", `line 3:|"2.5"|-decimal comma`},
	{"point or thousands", withLosses("5", "1.234", "3"), "", `line 3:|"1.234"|-decimal point for 1.234|-decimal comma for 1234`},
	{"comma or thousands", `2024-01-01,"1,234"`, "", "line 1:|-decimal point for 1234"},
	{"thousands between commas", "2024-01-01,950\n2024-01-02,12.500\n", "", "line 2:|-decimal"},
	{"no such day", withDates("2023-02-29", "2024-01-01"), "", `line 2:|"2023-02-29"`},
	{"no year", withDates("3 Jan 10:00", "2024-01-01"), "", "line 2:|not a day"},
	{"range of days", withDates("2024-01-01", "2024-01-02 - 2024-01-05"), "", "line 3:|not a day"},
	{"day or month", withDates("01/01/2024", "01/02/2024"), "", `line 3:|"01/02/2024"|-date-order dmy for 1 February 2024|-date-order mdy`},
	{"day or year", withDates("30/01/24", "02/02/24"), "", "line 2:|-date-order ymd for 24 January 2030"},
	{"two orders", withDates("13/01/2024", "01/14/2024"), "", `line 3:|"01/14/2024"|"13/01/2024" on line 2`},
	{"against -date-order", withDates("01/01/2024", "13/01/2024"), "-date-order mdy", "line 3:|-date-order mdy"},
	{"century", withDates("31/12/49", "01/01/50"), "", "line 2:|-earliest-year"},
	{"serial or compact", withDates("40115", "40116"), "", "line 2:|-date-order serial|-date-order ymd"},
	{"year and day of year", withDates("23365", "24001"), "", "line 3:|-date-order serial"},
	{"unnamed serial numbers", "45321,5\n45324,6\n", "", "line 1:|-date-column"},
	{"garbled month", encode(charmap.Windows1250, withDates("1 říj 2024", "2024-01-01")), "", "line 2:|-encoding"},
	{"bad first date", "2024-13-45,5\n" + cleanRows, "", `line 1:|"2024-13-45"`},
	{"bad first loss", "2024-01-01,n/a\n" + cleanRows, "", `line 1:|"n/a"`},
	{"bad first row", "Jan 45 2024,total loss\n" + cleanRows, "", "line 1:"},
	{"missing first row", "NA,NA\n" + cleanRows, "", `line 1:|"NA"`},
	{"first row with another delimiter", "2024-01-01;5\n" + cleanRows, "", "line 1:"},
	{"words below the header", "date,loss\nno date,water loss\n" + cleanRows, "", "line 2:"},
	{"words below a foreign header", "Päivä,Vahinko\npending,tbd\n" + cleanRows, "", "line 2:|-date-column"},
	{"row above the header", "2024-01-01,5\n" + clean, "", "line 1:|above the header on line 2"},
	{"reversed row above the header", "5,2024-01-01\n" + clean, "", "line 1:|above the header"},
	{"split loss", clean + "2024-02-03,1,234.5\n", "", "line 5:|quotes"},
	{"split loss, no header", "2024-01-03,1,234.5\n" + cleanRows, "", "line 1:|quotes"},
	{"split losses, no header", "2024-01-03,1,234\n2024-01-04,2,500\n", "", "line 1:|quotes|-loss-column"},
	{"split into an empty field", "date,loss,x\n2024-01-01,5,\n2024-01-02,1,234,\n", "", "line 3:|quotes"},
	{"split among short rows", "date,loss,x\n2024-01-01,1,234\n2024-01-02,5\n", "-loss-column 2", "line 2:|quotes"},
	{"split into a note", "date,loss,note\n2024-01-01,$1,234.50\n", "", "line 2:|quotes|-loss-column 2"},
	{"split into text", "date,loss,x\n2024-01-01,12,5\n2024-01-02,5,fire\n", "", "line 2:|quotes"},
	{"split before the loss", "date,insured,loss,x\n2024-01-01,1,000,5,\n2024-01-02,900,5,\n", "", "line 2:|quotes"},
	{"unclosed quote", "date,loss,note\n2024-01-01,5,\"a\n2024-01-02,6,b\n", "", "line 2:|not closed"},
	{"unclosed before a quote", "date,loss,note\n2024-01-01,5,\"a\n2024-01-02,6,\"b\"\n", "", "line 2:|not closed"},
	{"stray quotes", "date,loss,note\n2024-01-01,5,\"a\n2024-01-02,6,b\"\n", "", "line 2:|swallows|line 3"},
	{"stray quotes around a bad row", "date,loss,note\n2024-01-01,5,\"a\n2024-01-02,n/a,b\"\n", "", "line 2:|swallows"},
	{"stray quotes in front", "note,date,loss\n\"a,2024-01-01,5\nb\",2024-01-02,6\n", "", "line 2:|swallows"},
	{"stray quote in the header", "date,loss,\"note\n2024-01-01,5,a\"\n" + cleanRows, "", "line 1:|swallows"},
	{"two dates", fill("Loss date,Report date,loss\n", "D,D,L\n"), "", `line 1:|"Loss date"|"Report date"|-date-column`},
	{"two losses", fill("date,Gross loss,Net loss\n", "D,L,L\n"), "", "line 1:|-loss-column"},
	{"vague rival", fill("date,value,cost\n", "D,L,1\n"), "", "line 1:|-loss-column"},
	{"doubtful name", fill("date,Loss over deductible,age\n", "D,L,1\n"), "", "line 1:|-loss-column"},
	{"no loss", fill("date,policy\n", "D,7\n"), "", "line 1:|-loss-column"},
	{"empty losses beside numbers", fill("date,amount,age\n", "D,,51\n"), "", "line 2:|loss is missing"},
	{"no such column", clean, "-loss-column 3", `line 1:|"3"|from 1 to 2`},
	{"same column", clean, "-loss-column date", "line 1:|both"},
	{"bad -date-order", clean, "-date-order dym", `-date-order is "dym"`},
	{"bad -decimal", clean, "-decimal x", `-decimal is "x"`},
	{"bad -delimiter", clean, "-delimiter 7", `-delimiter is "7"`},
	{"bad -encoding", clean, "-encoding x", `-encoding is "x"`},
	{"bad -earliest-year", clean, "-earliest-year 50", "-earliest-year is 50"},
}

func wantError(t *testing.T, err, kind error, parts string) {
	t.Helper()
	if !errors.Is(err, kind) {
		t.Fatalf("got error %v; want %v", err, kind)
	}
	for part := range strings.SplitSeq(parts, "|") {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q lacks %q", err, part)
		}
	}
}

func TestRefuses(t *testing.T) {
	for _, c := range refused {
		t.Run(c.name, func(t *testing.T) {
			_, err := read(t, c.file, c.flags)
			wantError(t, err, fault.ErrInvalid, c.want)
		})
	}
}

func TestLimits(t *testing.T) {
	spanning := func(days int) string {
		return "2000-01-01,1\n" + time.Date(2000, 1, days, 0, 0, 0, 0, time.UTC).Format(time.DateOnly) + ",1\n"
	}
	for _, c := range []struct{ within, past, want string }{
		{spanning(MaxDays), spanning(MaxDays + 1), "limit|100001 days|line 1|line 2"},
		{"2000-01-01,1" + strings.Repeat(",", sheet.MaxColumns-2), "2000-01-01,1" + strings.Repeat(",", sheet.MaxColumns-1), "limit|line 1|fields"},
		{clean, strings.Repeat("\n", sheet.MaxLines+1), "limit|lines"},
	} {
		if _, err := read(t, c.within, ""); err != nil {
			t.Error(err)
		}
		_, err := read(t, c.past, "")
		wantError(t, err, fault.ErrTooLarge, c.want)
	}
}

func TestLargeFileIsRefusedUnread(t *testing.T) {
	file, err := os.OpenFile(filepath.Join(t.TempDir(), "large.csv"), os.O_CREATE|os.O_WRONLY, 0o600) // reading would fail
	if err != nil {
		t.Fatal(err)
	}
	if err := file.Truncate(sheet.MaxBytes + 1); err != nil {
		t.Error(err)
	}
	_, readErr := Read(file, Format{})
	if err := file.Close(); err != nil {
		t.Error(err)
	}
	wantError(t, readErr, fault.ErrTooLarge, "limit|256 MiB")
}

type endless struct{}

func (endless) Read(p []byte) (int, error) { return len(p), nil }

func TestEndlessStreamIsRefused(t *testing.T) {
	_, err := Read(endless{}, Format{})
	wantError(t, err, fault.ErrTooLarge, "limit|256 MiB")
}

func TestReaderErrorIsPassedOn(t *testing.T) {
	_, err := Read(iotest.ErrReader(os.ErrDeadlineExceeded), Format{})
	wantError(t, err, os.ErrDeadlineExceeded, "reading")
}
