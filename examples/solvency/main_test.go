package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/fit"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
)

// coinToss loses 2 on the first and last of four days. At a premium of 1, the surplus is a simple random walk.
const coinToss = "date,loss\n2024-01-04,2\n2024-01-01,0.5\n2024-01-01,1.5\n"

func fileWith(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "losses.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// expect runs the program, which must say all the phrases, however it spaces them: on stdout if it succeeds, and else on stderr.
func expect(t *testing.T, args []string, wantCode int, phrases ...string) {
	t.Helper()
	var stdout, stderr strings.Builder
	code, said, silent := run(t.Context(), args, &stdout, &stderr), &stdout, &stderr
	if wantCode != 0 {
		said, silent = silent, said
	}
	if code != wantCode || silent.Len() > 0 {
		t.Fatalf("%q: exit code %d, want %d\nstdout: %s\nstderr: %s", args, code, wantCode, &stdout, &stderr)
	}
	for _, phrase := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(said.String()), " "), phrase) {
			t.Errorf("%q: %q is not in\n%s", args, phrase, said)
		}
	}
}

func TestNoArguments(t *testing.T) {
	expect(t, nil, 0, "synthetic", "20.0% above", "within 365 days", "bracket: recursion", "99.5% survival", "they agree")
}

// By the reflection principle, the walk falls by 54 within 365 steps with probability 0.0046, and by 53 with 0.0055.
func TestRandomWalk(t *testing.T) {
	expect(t, []string{"-capital", "1,0", fileWith(t, coinToss), "-premium", "1", "-days", "forever,3,1"}, 0,
		"3 rows from 2024-01-01 to 2024-01-04", "mean of 1 a day", "within 1 day within 3 days ever",
		"0 0.500 0.625 1.00", "1 0.00 0.250 1.00", "one year: 53 ", "they agree", "cover only 4 days")
}

// At a premium of 1, a walk that falls a quarter of the time is ever ruined from u with probability 3^−(u+1).
func TestLoadingAndForever(t *testing.T) {
	file := fileWith(t, "date,loss\n2024-01-01,2\n2024-01-04,0\n")
	expect(t, []string{"-loading", "1", "-days", "forever", "-survival", "0.99", file}, 0,
		"Premium 1 a day", "1 0.111 2 0.0370 3 0.0123 4 0.00412", "99% survival over one year: 4 ", "no check by simulation")
}

// The same walk, with a year as its step.
func TestYears(t *testing.T) {
	file := fileWith(t, "year,size,fees\n21,2,0.5\n24,2,0.5\n")
	expect(t, []string{"-capital", "0,1", "-premium", "1", "-years", "1,3", "-paths", "1000", "-loss-column", "size", file}, 0,
		`2 rows from 2021 to 2024 years from column 1 ("year"), losses from column 2 ("size")`, "Premium 1 a year", "within 1 year within 3 years",
		"0 0.500 0.625 1 0.00 0.250", "one year: 1 ", `column 3 ("fees") are left out`, "worst of 4 years", "such as 2022")
	expect(t, []string{"-days", "30", "-loss-column", "size", file}, exitFailed, "within 30 days", "-years")
}

// Net of the recovery, four losses in two years average 3, or 2 above the threshold.
func TestFitAndSave(t *testing.T) {
	file := fileWith(t, "year,size\n2021,3\n2021,5\n2021,-4\n2022,2\n2022,6\n")
	path := filepath.Join(t.TempDir(), "model.json")
	expect(t, []string{"-fit", "exponential", "-threshold", "1", "-years", "1", "-paths", "1000", "-save", path, file}, 0,
		"Premium 7.2 a year", "poisson: Rate 2 ± 1", "exponential: Rate 0.5 ± 0.25, given that it is above 1", "they agree", "The model is in")
	saved := testkit.Must(model.Unmarshal(testkit.Must(os.ReadFile(path)))).(model.Periodic)
	// The variance of the total is 2 × (3² + 2²).
	if variance := testkit.Must(saved.Claims.(dist.Law).Variance()); math.Abs(variance-26) > 1e-4 {
		t.Errorf("the saved claims %v have a variance of %v, want 26", saved.Claims, variance)
	}
	expect(t, []string{"-fit", "best", "-threshold", "2", file}, exitFailed, "loss of 1.5", "below -threshold 2")
	expect(t, []string{"-fit", "pareto1", "-threshold", "0.5", file}, exitFailed, "no finite mean", "-premium")
}

func TestCountsAreWidenedOnlyWhenItPays(t *testing.T) {
	for want, counts := range map[fit.Family][]int{fit.Poisson: {1, 5, 2, 6}, fit.NegativeBinomial: {1, 50, 2, 60}} {
		if got := testkit.Must(fitCounts(t.Context(), counts)); got.Family != want {
			t.Errorf("%v: got %v, want %v", counts, got, want)
		}
	}
}

// A resample of two years lacks the bad one a quarter of the time, and then needs no capital.
func TestResamples(t *testing.T) {
	file := fileWith(t, "year,size\n2021,1\n2022,5\n")
	expect(t, []string{"-premium", "2", "-years", "1", "-paths", "1000", "-resamples", "39", file}, 0, "over 39 resamples of the years", "in [0, 3]")
}

func TestUnitOfMoneyDoesNotMatter(t *testing.T) {
	for _, unit := range []float64{1e-3, 1e9} {
		file := fileWith(t, fmt.Sprintf("date,loss\n2024-01-01,%.3f\n2024-01-02,0\n", 2*unit))
		expect(t, []string{"-loading", "0", "-days", "10", file}, 0, amount(10*unit)+" 0.00 "+amount(20*unit), "one year: "+amount(53*unit))
	}
}

func TestChart(t *testing.T) {
	for _, premium := range []string{"1", "5"} { // the second leaves nothing for a log axis
		path := filepath.Join(t.TempDir(), "ruin.svg")
		expect(t, []string{"-chart", path, "-premium", premium, fileWith(t, coinToss)}, 0, "The chart is in")
		if svg := string(testkit.Must(os.ReadFile(path))); !strings.Contains(svg, "premium of "+premium+" a day") {
			t.Errorf("the chart is %s", svg)
		}
	}
}

func TestHelp(t *testing.T) {
	expect(t, []string{"-h"}, 0, "Usage:", "-capital amounts", "-date-order order", "Exit codes")
}

func TestBadFlags(t *testing.T) {
	for args, phrase := range map[string]string{
		"-capital -1":             "-capital: use an amount of 0 or more",
		"-capital 1,000":          "not 1,000",
		"-capital 1,":             "use an amount",
		"-premium NaN":            "-premium: use an amount",
		"-premium 1 -loading 0.1": "give only one",
		"-days 1.5":               "whole number of days",
		"-days " + strings.Repeat("1,", 12) + "1": "limit is 12",
		"-survival 99.5":          "0.995 for 99.5%",
		"-tolerance 0":            "relative error",
		"-days 1 -years 1":        "give only one",
		"-fit normal":             "lognormal",
		"-fit best":               "no file",
		"-fit pareto1 a.csv":      "-threshold",
		"-threshold 1 a.csv":      "add -fit",
		"-fit best -resamples 99": "does not refit",
		"-resamples 38":           "from 39",
		"-save losses.csv":        "with .json",
		"-paths 0":                "whole number",
		"-chart ruin.pdf":         ".png or .svg",
		"-chart none/ruin.png":    "no folder none",
		"-capitol 1":              "not defined",
		"-decimal dash a.csv":     "point, comma",
		"-decimal comma":          "no file",
		"a.csv b.csv":             "2 files",
	} {
		expect(t, strings.Fields(args), exitUsage, phrase, "-h")
	}
}

func TestBadFiles(t *testing.T) {
	expect(t, []string{fileWith(t, coinToss+"2024-01-05,lots\n")}, exitFailed, "losses.csv: line 5:")
	expect(t, []string{fileWith(t, "date,loss\n2024-01-01,0\n")}, exitFailed, "every loss is 0")
	expect(t, []string{"missing.csv"}, exitFailed, "missing.csv")
}

func TestInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var stdout, stderr strings.Builder
	if code := run(ctx, nil, &stdout, &stderr); code != exitInterrupted || stdout.Len() > 0 || stderr.String() != "solvency: interrupted\n" {
		t.Errorf("exit code %d, stdout %q, stderr %q", code, &stdout, &stderr)
	}
}

func TestMissedToleranceIsANote(t *testing.T) {
	var a assessment
	if err := a.settle("the table", ruin.ErrTolerance); err != nil || len(a.notes) != 1 || !strings.Contains(a.notes[0], "the table misses -tolerance") {
		t.Errorf("error %v, notes %q", err, a.notes)
	}
	if err := a.settle("the table", ruin.ErrTooLarge); !errors.Is(err, ruin.ErrTooLarge) {
		t.Errorf("another error became %v", err)
	}
}

func TestCheckCanDisagree(t *testing.T) {
	for value, want := range map[float64]bool{0.18: false, 0.199: true, 0.21: true, 0.24: false} {
		c := check{computed: model.Estimate{Value: value, Error: 0.002, Upper: 1}, simulated: model.Estimate{Lower: 0.2, Upper: 0.22}}
		if c.agrees() != want {
			t.Errorf("agreement with %v is not %v", value, want)
		}
	}
}

func TestRoundAmounts(t *testing.T) {
	for top, want := range map[float64][]float64{453: {100, 200, 300, 400, 500}, 61: {20, 40, 60, 80}, 3e6: {5e5, 1e6, 1.5e6, 2e6, 2.5e6, 3e6}} {
		if got := roundAmounts(top); !slices.Equal(got, want) {
			t.Errorf("up to %v: %v, want %v", top, got, want)
		}
	}
}

func TestMeter(t *testing.T) {
	file := testkit.Must(os.Open(fileWith(t, "")))
	defer func() { _ = file.Close() }()
	if newMeter(file).track("a task") != nil || newMeter(io.Discard).track("a task") != nil {
		t.Error("progress goes to what is not a terminal")
	}
	var screen strings.Builder
	m := &meter{terminal: &screen}
	progress := m.track("a task")
	m.shown = m.shown.Add(-meterPause)
	progress(1, 4)
	m.clear()
	if got := screen.String(); !strings.Contains(got, "a task: 25%") || !strings.HasSuffix(got, "\r"+strings.Repeat(" ", meterWidth)+"\r") {
		t.Errorf("the screen got %q", got)
	}
}
