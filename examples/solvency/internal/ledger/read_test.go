package ledger

import (
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/goruin/ruin/examples/internal/sheet"
	"github.com/goruin/ruin/internal/testkit"
)

// read takes its Format from flags, as a user gives it.
func read(t *testing.T, file, flags string) (Ledger, error) {
	t.Helper()
	var format Format
	fs := flag.NewFlagSet("test", flag.ContinueOnError)
	fs.SetOutput(io.Discard)
	format.RegisterFlags(fs)
	if err := fs.Parse(strings.Fields(flags)); err != nil {
		t.Fatal(err)
	}
	return Read(strings.NewReader(file), format)
}

func summary(l Ledger) string {
	return fmt.Sprint(l.First.Format(time.RFC3339), " ", l.Last.Format(time.RFC3339), " ", l.Rows, " ", l.Totals)
}

func encode(e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return encoded
}

const (
	cleanRows = "2024-01-30,1234.5\n2024-02-02,2.25\n2024-02-02,7\n"
	clean     = "date,loss\n" + cleanRows
)

// fill writes the clean file's three losses under a header, with D for the date and L for the loss in a row.
func fill(header, row string) string {
	for line := range strings.Lines(cleanRows) {
		date, loss, _ := strings.Cut(strings.TrimSpace(line), ",")
		header += strings.NewReplacer("D", date, "L", loss).Replace(row)
	}
	return header
}

func withLosses(first, second, third string) string {
	return fmt.Sprintf("date;loss\n2024-01-30;%s\n2024-02-02;%s\n2024-02-02;%s\n", first, second, third)
}

func withDates(first, second string) string {
	return fmt.Sprintf("date;loss\n%s;1234.5\n%s;2.25\n%[2]s;7\n", first, second)
}

// sameAsClean lists files that hold the clean file's losses.
var sameAsClean = []struct{ name, file, flags string }{
	{"clean", clean, ""},
	{"unsorted", "date,loss\n2024-02-02,7\n2024-01-30,1234.5\n2024-02-02,2.25", ""},
	{"UTF-8 mark", "\ufeff" + cleanRows, ""},
	{"mark before a quote", "\ufeff" + fill(`"date","loss"`+"\n", `"D","L"`+"\n"), ""},
	{"UTF-16LE", encode(utf.UTF16(utf.LittleEndian, utf.UseBOM), clean), ""},
	{"UTF-16BE", encode(utf.UTF16(utf.BigEndian, utf.UseBOM), clean), "-encoding windows-1252"},
	{"UTF-16LE unmarked", encode(utf.UTF16(utf.LittleEndian, utf.IgnoreBOM), "火災の損害\n"+clean), ""},
	{"UTF-16BE unmarked", encode(utf.UTF16(utf.BigEndian, utf.IgnoreBOM), clean), ""},
	{"UTF-32", encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean), ""},
	{"Windows-1252", encode(charmap.Windows1252, withLosses("1\u00a0234,50 €", "2,25 €", "7 €")), ""},
	{"Windows-1251 unnamed", encode(charmap.Windows1251, fill("Дата;Сумма;Причина\n", "D;L;пожар\n")), ""},
	{"Windows-1251 named", encode(charmap.Windows1251, fill("Дата;Убыток;Резерв\n", "D;L;1\n")), "-encoding cp1251 -loss-column убыток"},
	{"Shift JIS", encode(japanese.ShiftJIS, fill("日付,摘要,金額\n", "D,表ソ,L\n")), ""},
	{"CRLF and Ctrl-Z", strings.ReplaceAll(clean, "\n", "\r\n") + "\x1a", ""},
	{"CR", strings.ReplaceAll(clean, "\n", "\r"), ""},
	{"sep line", "sep=^\n" + strings.ReplaceAll(clean, ",", "^"), ""},
	{"tabs and an empty field", fill("date\tnote\tloss\n", "D\t\tL\n"), ""},
	{"bars", fill("date|loss\n", "D|L\n"), ""},
	{"spaces", fill("date loss\n", "D L\n"), "-delimiter space"},
	{"commas within semicolons", fill("a, b, c;date;loss\n", "x, y, z;D;L\n"), ""},
	{"padding", fill(" DATE , Loss (kr) \n", " D\u00a0, \"L\" \n"), ""},
	{"empty rows", fill("\n,\ndate,loss\n", "D,L\n  \n,,\n"), ""},
	{"trailing delimiter", fill("date,loss\n", "D,L,\n"), ""},
	{"title", "Fire losses, 2024\n\n" + clean, ""},
	{"quoted title", "\"Fire\" losses\n" + clean, ""},
	{"export details", "Exported,2024-03-01,Rows,3\nAccount,45000\n" + fill("loss,date\n", "L,D\n"), ""},
	{"title without header", "Fire losses\n" + cleanRows, ""},
	{"title and foreign header", "Palovahingot 2024,\n" + fill("Päivä,Vahinko\n", "D,L\n"), ""},
	{"no header", cleanRows, ""},
	{"no header, reversed", fill("", "fire,L,D\n"), ""},
	{"no header, numbered", fill("", "9,D,L\n"), "-loss-column 3"},
	{"row numbers", fill(`"","V1","V2"`+"\n", "\"1\",D,L\n"), ""},
	{"extra columns", fill("Claim ID,Loss cause,lossDate,Age,Claim_Amount\n", "45000,fire,D,51,L\n"), ""},
	{"chosen columns", fill("Reported,Occurred,Gross,Net\n", "2024-05-05,D,1,L\n"), "-date-column occurred -loss-column NET"},
	{"one currency", fill("date,loss,currency\n", "D,L,EUR\n"), ""},
	{"number after the loss", fill("date,loss,policy\n", "D,L,123\n"), ""},
	{"notes", fill("date,note,loss\n", "D,\"a, \"\"b\"\"\nc\",L\n"), ""},
	{"inch marks", fill("date,note,loss\n", "D,12\" pipe,L\n"), ""},
	{"short rows", "date,loss,note\n2024-01-30,1234.5\n2024-02-02,2.25,fire\n2024-02-02,7\n", ""},
	{"new currency", withLosses("VES 1234.5", "2.25 VES", "7"), ""},
	{"plus in a name", fill("date,Paid,Paid+Fees\n", "D,1,L\n"), "-loss-column paid+fees"},
	{"decimal comma", withLosses("1234,5", "2,25", "7"), ""},
	{"thousands comma", withLosses("$1,234.50", "$2.25", "$ 7"), ""},
	{"thousands point", withLosses("kr. 1.234,50", "2,25 kr.", "kr 7,-"), ""},
	{"apostrophe", withLosses("CHF 1'234.50", "2.25", "7.-"), ""},
	{"narrow space", withLosses("1\u202f234,5", "2,250", "7,000"), ""},
	{"settled by a later row", withLosses("1234,500", "2,250", "+7"), ""},
	{"exponents", withLosses("1.2345E+03", "225e-2", "7."), ""},
	{"full width", withLosses("１２３４．５", "2.25", "７"), ""},
	{"day first", withDates("30/01/2024", "2/2/2024"), ""},
	{"month first", withDates("1/30/2024 11:59 PM", "2/2/2024 0:00"), ""},
	{"dots", withDates("30.01.2024 23.59.59", "2. 2. 2024."), ""},
	{"times and zones", withDates("2024-01-30T23:30:00.123-05:00", "2024/2/2 00:00:00 +0100 CET"), ""},
	{"month names", withDates("Tuesday, January 30th, 2024", "02-FEB-2024"), ""},
	{"foreign months", withDates("30 de enero de 2024", "2 févr. 2024"), ""},
	{"SAS", withDates("30JAN2024:10:00:00", "02FEB2024"), ""},
	{"East Asian", withDates("2024年1月30日", "2024년 2월 2일"), ""},
	{"compact", withDates("20240130", "20240202T101500Z"), ""},
	{"compact, day first", withDates("30012024", "2022024"), ""},
	{"compact without header", strings.ReplaceAll(cleanRows, "-", ""), ""},
	{"short years", withDates("1/30/24", "Feb 2, 24"), ""},
	{"short years by flag", withDates("30-Jan-24", "02.02.24"), "-date-order dmy"},
	{"serial numbers", withDates("45321", "45324.75"), ""},
	{"ISO under another order", clean, "-date-order mdy"},
}

func TestReadsAsTheCleanFile(t *testing.T) {
	const want = "2024-01-30T00:00:00Z 2024-02-02T00:00:00Z 3 [1234.5 0 0 9.25]"
	for _, c := range sameAsClean {
		t.Run(c.name, func(t *testing.T) {
			if got, err := read(t, c.file, c.flags); err != nil || summary(got) != want {
				t.Errorf("got %s, %v; want %s", summary(got), err, want)
			}
		})
	}
}

// Each file has the clean file's totals, and the one note that it should.
func TestNotes(t *testing.T) {
	const split = "Claim no,Date,Paid,Outstanding\n1,2024-01-30,1000.5,234\n2,2024-02-02,9.25,0\n"
	for _, c := range []struct{ file, flags, want string }{
		{clean, "", ""},
		{split, "-loss-column paid+4", ""},
		{split + "Total,,1009.75,234\n", "-loss-column Paid+Outstanding", "line 4, \"Total,,1009.75,234\", is skipped as the total"},
		{split + "3,2024-02-02,0,-\n4,,TBD,\n", "-loss-column 3+4 -skip-unreadable", "3 of 8 amounts, the first on line 4"},
		{fill("Claim no,Date,Paid,Outstanding\n", "1,D,L,0.5\n"), "", `column 4 ("Outstanding") are left out; to add a column to the loss, use -loss-column "3+4"`},
		{clean + "Total 2024,\"1,243.75\"\n", "", "line 5"},
		{clean + "\n,1243.75\n", "", "line 6"},
		{"date,loss\nyyyy-mm-dd,DKK\n" + cleanRows, "", "line 2, \"yyyy-mm-dd,DKK\", is skipped as a row of units"},
		{"date,loss\n,-\n" + cleanRows, "", "row of units"},
		{"date,loss\n,($000)\n" + cleanRows, "", "row of units"},
		{clean + "2024-01-30,-4\n2024-01-30,($1.5)\n2024-01-30,5e-1-\n2024-01-30,6\n", "", "(3 of 7) are netted"},
		{clean + "2024-01-31,0.3\n2024-01-31,-0.1\n2024-01-31,-0.2\n", "", "netted"},
		{clean + "2024-03-01,-\n2024-03-01,#DIV/0!\n2024-03-01,\n", "-skip-unreadable", `3 of 6 amounts, the first on line 5 ("-")`},
		{"pending,tbd\n" + cleanRows, "", "line 1, \"pending,tbd\", is taken as the header"},
		{"no date,water loss\n" + cleanRows, "", "is taken as the header"},
		{fill("date,loss,policy\n", "D,L,123\n"), "", "line 4, \"2024-02-02,7,123\", the comma after column 2"},
	} {
		got, err := read(t, c.file, c.flags)
		if err != nil || !slices.Equal(got.Totals, []float64{1234.5, 0, 0, 9.25}) ||
			len(got.Notes) != min(len(c.want), 1) || !strings.Contains(strings.Join(got.Notes, ""), c.want) {
			t.Errorf("%q %s: got %v, %q, %v; want the note %q", c.file, c.flags, got.Totals, got.Notes, err, c.want)
		}
	}
}

func TestYears(t *testing.T) {
	const want = "1999-01-01T00:00:00Z 2001-01-01T00:00:00Z 3 [1.201202e+07 0 9]"
	for file, flags := range map[string]string{
		"year,size\n1999,12012020\n2001,2\n2001,7\n":                                      "",
		"year,size\n(year),(EUR)\n99,12012020\n01,2\n1,7\nTotal,12012029\n":               "",
		"CLAIMNUM,YEAR,CLAIM\n19990101,1999,12012020\n20010001,2001,2\n20010002,2001,7\n": "",
		"Fires\nVuosi;Vahinko\n1999.0;12012020\n2001.0;2,5\n2001.0;6,5\n":                 "",
		"1999,12012020\n2001,2\n2001,7\n":                                                 "",
		"99,12012020\n01,2\n01,7\n":                                                       "-date-column 1",
	} {
		if got, err := read(t, file, flags); err != nil || !got.Yearly || summary(got) != want {
			t.Errorf("%q: got %s, %v; want %s", file, summary(got), err, want)
		}
	}
}

func TestSingleLoss(t *testing.T) {
	for _, c := range []struct {
		file, flags, date string
		loss              float64
	}{
		{"2024-02-29,1.234", "", "2024-02-29", 1.234},
		{"2024-02-29,1.234", "-decimal ,", "2024-02-29", 1234},
		{"2024-02-29;1,234", "-decimal point", "2024-02-29", 1234},
		{"2024-02-29;1,234", "-decimal comma", "2024-02-29", 1.234},
		{"2024-02-29;0,234", "", "2024-02-29", 0.234},
		{"2024-02-29;1.234.567", "", "2024-02-29", 1234567},
		{"2024-02-29;₹12,34,567", "", "2024-02-29", 1234567},
		{"2024-02-29;$.50", "", "2024-02-29", 0.5},
		{"01/01/2024,0", "", "2024-01-01", 0},
		{"01/02/2024,5", "-date-order dmy", "2024-02-01", 5},
		{"01/02/2024,5", "-date-order MDY", "2024-01-02", 5},
		{"01/02/03,5", "-date-order ymd", "2001-02-03", 5},
		{"31/12/65,5", "", "1965-12-31", 5},
		{"31/12/45,5", "-earliest-year 1900", "1945-12-31", 5},
		{"25569,5", "-date-order serial -date-column 1", "1970-01-01", 5},
	} {
		got, err := read(t, c.file, c.flags)
		if want := fmt.Sprintf("%sT00:00:00Z %[1]sT00:00:00Z 1 [%v]", c.date, c.loss); err != nil || summary(got) != want {
			t.Errorf("%q %s: got %s, %v; want %s", c.file, c.flags, summary(got), err, want)
		}
	}
}

func TestEvidenceBeyondTheSample(t *testing.T) {
	file := strings.Repeat("01/02/2024;1.500\n", 2*sheet.SampleSize) + "01/13/2024;0,5\n"
	got, err := read(t, file, "")
	if err != nil || len(got.Totals) != 12 || got.Totals[0] != 2*sheet.SampleSize*1500 || got.Totals[11] != 0.5 {
		t.Errorf("got %s, %v", summary(got), err)
	}
}

func TestSmallLossesAreAddedFirst(t *testing.T) {
	got, err := read(t, "2024-01-01,1e16\n2024-01-01,1\n2024-01-01,1\n", "")
	if err != nil || got.Totals[0] != 1e16+2 {
		t.Errorf("got %s, %v; want 1e16 + 2", summary(got), err)
	}
}

func TestDatesSplitAcrossColumns(t *testing.T) {
	want := summary(testkit.Must(read(t, clean, "")))
	for file, flags := range map[string]string{
		"Year,Month,Day,Loss\n2024,1,30,1234.5\n2024,2,2,2.25\n2024,02,02,7\nTotal,,,1243.75\n":                         "",
		"Betrag;Tag;Monat;Jahr\n1234,5;30;Jan;24\n2,25;2;Februar;24\n7;2;2;24\n":                                        "",
		"amount,loss_day,loss_month,loss_year\n1234.5,30.0,1.0,2024.0\n2.25,2,2,2024\n7,2,2,2024\n":                     "",
		"Day,Month,Year,Loss\n30,1,2024,1234.5\n2,2,2024,2.25\n2,2,2024,7\n":                                            "-date-column Day+Month+Year",
		"30,1,2024,1234.5\n2,2,2024,2.25\n2,2,2024,7\n":                                                                 "-date-column 3+2+1",
		"Year,Month,Day,Date,Loss\n2023,1,Tue,2024-01-30,1234.5\n2023,2,Fri,2024-02-02,2.25\n2023,2,Fri,2024-02-02,7\n": "",
	} {
		if got, err := read(t, file, flags); err != nil || summary(got) != want {
			t.Errorf("%q gives %s, %v", file, summary(got), err)
		}
	}
}
