package elt

import (
	"flag"
	"io"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
)

// read takes its Format from flags, as a user gives it.
func read(file, flags string) (Table, error) {
	var format Format
	fs := flag.NewFlagSet("test", flag.ContinueOnError)
	fs.SetOutput(io.Discard)
	format.RegisterFlags(fs)
	if err := fs.Parse(strings.Fields(flags)); err != nil {
		return Table{}, err
	}
	return Read(strings.NewReader(file), format)
}

const (
	rms   = "EVENTID,RATE,PERSPVALUE,STDDEVI,STDDEVC,EXPVALUE\n1,0.01,1500,200,100,9000\n2,0.01,20.5,0,0,0\n"
	oasis = "EventId,SummaryId,SampleType,EventRate,ChanceOfLoss,MeanLoss,SDLoss,MaxLoss\n" +
		"1,1,1,nan,0,1400,0,9000\n1,1,2,nan,1,1500,300,9000\n2,1,1,nan,0,21,0,0\n2,1,2,nan,1,20.5,0,0\n"
)

func TestLayouts(t *testing.T) {
	want := []dist.Event{{Rate: 0.01, Mean: 1500, StdDev: 300, Max: 9000}, {Rate: 0.01, Mean: 20.5}}
	for file, flags := range map[string]string{
		rms:                                      "",
		strings.ToLower(rms):                     "",
		oasis:                                    "-where sampletype=2 -rate 0.01",
		strings.ReplaceAll(oasis, "nan", "1e-2"): "-where SampleType=2",
		testkit.Must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(rms)):     "",
		"Windstorm, gross\nRun,2024,7\n\n" + rms:                                                       "",
		"id;rate;mean;sdevi;sdevc;exp\r\n1;0,01;1.500;200;100;9.000\r\n;;\r\n2;0,01;20,5;0;0;0\r\n":    "",
		"Max Loss (USD)\tStd_Dev\tMean Loss\tAnnual rate\n$9,000\t300\t$1,500\t0.01\n0\t0\t20.5\t0.01": "",
		"p,Loss,net,spread,top\n0.01,7,1500,300,9000\n0.01,7,20.5,0,0\n":                               "-column rate=p -column mean=net -column sd=4 -column max=top",
		"rate,loss,sd,sdi,sdc,max\n0.01,1500,300,200,100,9000\n0.01,20.5,0,0,0,0\n":                    "",
	} {
		if got, err := read(file, flags); err != nil || !slices.Equal(got.Table, want) {
			t.Errorf("%q gives %v, %v", file, got.Table, err)
		}
	}
	plain := testkit.Must(read(`"EventID";"Rate";"Loss";"Spread"`+"\n1;0.09;1;2\n", ""))
	if !slices.Equal(plain.Table, []dist.Event{{Rate: 0.09, Mean: 1}}) || !strings.Contains(plain.Columns, `not read: "Spread"`) {
		t.Errorf("got %+v", plain)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ file, flags, want string }{ // the parts of want, between bars, must all be in the message
		{"", "", "empty"},
		{"1,0.1,5\n", "", "line 1:|no header"},
		{"rate,loss\n", "", "no row follows"},
		{"rate:loss:id\n0.1:5:1\n", "", "-delimiter"},
		{"id,loss\n1,5\n", "", "no column of rates|-column rate=|-rate"},
		{"id,rate,cost\n1,0.1,5\n", "", "no column of losses|-column mean="},
		{"Rate (%),loss\n1,5\n", "", "scaled|0.01 for 1%"},
		{"rate,loss\n-,USD\n0.1,5\n", "", "line 2:|units"},
		{"rate,loss\n0,5\n", "", `"rate" has no rates`},
		{"rate,loss\n0.1,0\n", "", `every loss in "loss" is 0`},
		{oasis, "", `"EventRate" has no rates|-rate|line 3:|"EventId"|-where "SampleType=2"`},
		{oasis, "-rate 1 -where SampleType=3", "no row has what -where"},
		{oasis, "-where Type=2", `no single column "Type"`},
		{rms + "1,0.01,7,0,0,0\n", "", `line 4:|"EVENTID"|line 2|one row for each event`},
		{rms + "Total,0.02,1520.5,200,100,9000\n", "", "line 4:|is a total"},
		{rms + ",0.02,1520.5,200,100,9000\n", "", "line 4:|names no event"},
		{"rate,loss\n0.1,5\n0.2,7\n0.3,12\n", "", "line 4:|total of the rows above"},
		{"3,0.01,7,0,0,0\n" + rms, "", "line 1:|above the header"},
		{rms + "3,0.01,1,500,0,0,9000\n", "", "line 4:|more than the header's 6 fields"},
		{rms + "3,0.01,7\n", "", `line 4:|"STDDEVI" value is missing`},
		{rms + "3,nan,7,0,0,0\n", "", `line 4:|"RATE" value "nan"`},
		{rms + "3,0.01,7,-1,2,9\n", "", `line 4:|"STDDEVI"|negative`},
		{rms + "3,0.01,70,1,2,9\n", "", `line 4:|"PERSPVALUE"|above the maximum in "EXPVALUE"`},
		{"rate;loss\n1;1,500\n", "", "ambiguous|-decimal"},
		{"rate,mean,sd\n0.1,5,1\n", "", "-column max="},
		{"rate,mean,stddevi,max\n0.1,5,1,9\n", "", "one of the two"},
		{"rate,loss (gross),loss (net)\n0.1,5,1\n", "", "-column mean=2 or -column mean=3"},
		{rms, "-column rate=2 -column mean=2", "both the rate and the mean"},
		{rms, "-column size=2", `role "size"`},
		{rms, "-rate -1", "-rate is -1"},
	} {
		_, err := read(c.file, c.flags)
		testkit.Refused(t, err, fault.ErrInvalid, strings.Split(c.want, "|")...)
	}
}

// The variance of a law on 0 to 10 with a mean of 2 is at most 2 × 8.
func TestWithoutBetaLaw(t *testing.T) {
	for stdDev, want := range map[float64]int{0: 0, 3.99: 0, 4.01: 1} {
		if got := WithoutBetaLaw(dist.Events{Table: []dist.Event{{Rate: 1, Mean: 2, StdDev: stdDev, Max: 10}}}); got != want {
			t.Errorf("a deviation of %v gives %d", stdDev, got)
		}
	}
}

func TestADamagedFileIsRefusedOrValid(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		for range 20 {
			at := rapid.IntRange(0, len(rms)-3).Draw(t, "at")
			damage := rapid.SampledFrom([]string{"", ",", "\n", `"`, "-", "e9", ";", "\xff", "0"}).Draw(t, "damage")
			got, err := read(rms[:at]+damage+rms[at+rapid.IntRange(0, 3).Draw(t, "cut"):], "")
			if err != nil {
				testkit.Refused(t, err, fault.ErrInvalid, "line ")
			} else if err := got.Validate(); err != nil {
				t.Fatal(err)
			}
		}
	})
}
