package main

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/testkit"
)

func runOn(t *testing.T, table string, args ...string) (code int, printed string) {
	t.Helper()
	if table != "" {
		path := filepath.Join(t.TempDir(), "table.csv")
		if err := os.WriteFile(path, []byte(table), 0o600); err != nil {
			t.Fatal(err)
		}
		args = append([]string{path}, args...)
	}
	var out strings.Builder
	return run(t.Context(), args, &out, &out), out.String()
}

// A figure may differ by one in its last digit, since the truth can lie within the tolerance of where rounding turns.
func TestThePageShowsTheDefaultOutput(t *testing.T) {
	code, printed := runOn(t, "")
	_, shown, _ := strings.Cut(string(testkit.Must(os.ReadFile("../../docs/catastrophes.md"))), "```text\n")
	shown, _, _ = strings.Cut(shown, "```")
	figure := regexp.MustCompile(`\d+\.(\d+)`)
	if code != 0 || figure.ReplaceAllString(printed, "") != figure.ReplaceAllString(shown, "") {
		t.Fatalf("exit code %d, and the page does not have\n%s", code, printed)
	}
	wanted := figure.FindAllStringSubmatch(shown, -1)
	for i, got := range figure.FindAllString(printed, -1) {
		gap := testkit.Must(strconv.ParseFloat(got, 64)) - testkit.Must(strconv.ParseFloat(wanted[i][0], 64))
		if math.Abs(gap) > 1.5*math.Pow10(-len(wanted[i][1])) {
			t.Errorf("the page has %s for %s", wanted[i][0], got)
		}
	}
}

// Each event is a loss of 2m or nothing, so a year has a Poisson number of such losses, at 0.5 a year.
// More than 1, 2, 3 and 4 of them have the chances 9.0%, 1.4%, 0.18% and 0.017%.
func TestATableWithAKnownAnswer(t *testing.T) {
	path := filepath.Join(t.TempDir(), "curves.svg")
	code, printed := runOn(t, "ID,Rate,Mean,SD,Max\n1,0.25,2000000,0,0\n2,0.5,1000000,1500000,2000000\n", "-chart", path)
	for _, want := range []string{"1 of the rows", "loss 1.000m", "10 2.000m 2.000m", "50 2.000m 4.000m", "200 2.000m 6.000m", "1000 2.000m 8.000m", "no layer"} {
		if code != 0 || !strings.Contains(strings.Join(strings.Fields(printed), " "), want) {
			t.Errorf("exit code %d, and no %q in\n%s", code, want, printed)
		}
	}
	if !strings.Contains(string(testkit.Must(os.ReadFile(path))), "occurrence") {
		t.Error("the chart has no occurrence curve")
	}
}

func TestALayerCostsItsLoading(t *testing.T) {
	s := study{count: dist.Poisson{Rate: 2}, size: dist.Exponential{Rate: 1}, mean: 2}
	layer := testkit.Must(s.priced(1, 2, 0.5))
	paid := testkit.Must(dist.Ceded{Count: s.count, Size: s.size, Layer: layer}.Mean())
	testkit.Near(t, "the mean cost", testkit.Must(s.net(tower{layer}).Mean())-2, 0.5*paid, 1e-6)
}

func TestExitCodes(t *testing.T) {
	for _, c := range []struct {
		table, args string
		code        int
		says        string
	}{
		{"", "-h", 0, "Usage: catastrophe"},
		{"", "-chart curves.gif", 2, ".png or .svg"},
		{"", "-loading -1", 2, "-loading is -1"},
		{"", "-rate 0.1", 2, "there is no file"},
		{"", "none.csv", 1, "none.csv"},
		{"EventID,Loss\n1,5\n", "", 1, "table.csv: line 1:"},
	} {
		if code, printed := runOn(t, c.table, strings.Fields(c.args)...); code != c.code || !strings.Contains(printed, c.says) {
			t.Errorf("%q gives %d and %s", c.args, code, printed)
		}
	}
}

func TestMoneyHasFourDigits(t *testing.T) {
	for x, want := range map[float64]string{0: "0", 16.2e6: "16.20m", 999_960: "1.000m", 1234.4: "1234", 25e3: "25.00k", -3.5e9: "-3.500bn", 0.5: "0.5000"} {
		if got := money(x); got != want {
			t.Errorf("%v is written as %s, want %s", x, got, want)
		}
	}
}
