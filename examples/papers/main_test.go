package main

import (
	"context"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/goruin/ruin/internal/testkit"
)

func TestRunPrintsTablesAndDrawsFigures(t *testing.T) {
	var stdout, stderr strings.Builder
	folder := filepath.Join(t.TempDir(), "figures")
	if code := run(t.Context(), []string{"-figures", folder}, &stdout, &stderr); code != 0 {
		t.Fatalf("exit code %d: %s", code, &stderr)
	}
	// These are the figures that docs/papers.md quotes.
	output := strings.Join(strings.Fields(stdout.String()), " ")
	for _, want := range []string{
		"3 periods: 0.252800; from the printed Δ₂: 0.255589; with −(λpc)²/2 added: 0.252800", "10,000 periods: 0.302196", "N = 646", "120%",
		"0.542 → 0.9991", "0.034 → 0.3807", "sums to 0.95", "0.5740 in Table 4.1, and 0.5486",
		"→ 1.370274", "→ 1.485355", "→ 1.525452", "→ 1.638097", "1.490124", "ultimate ruin is 0.0211",
		"0.049583 → 0.05952", "mean of 0.285115", "mean of 0.333333",
	} {
		if !strings.Contains(output, want) {
			t.Errorf("the output lacks %q", want)
		}
	}
	for _, name := range []string{"a-3.1", "a-3.2", "a-3.3", "a-3.4", "a-3.5", "a-3.6", "b", "c", "d-1"} {
		for extension, start := range map[string]string{".png": "\x89PNG", ".svg": "<?xml"} {
			if file, err := os.ReadFile(filepath.Join(folder, name+extension)); !strings.HasPrefix(string(file), start) {
				t.Errorf("%s%s is not a picture: %v", name, extension, err)
			}
		}
	}
}

// Each table must stand to the paper as docs/papers.md says it does.
func TestTablesAgainstThePapers(t *testing.T) {
	for _, c := range []struct {
		build func(context.Context) (table, error)
		holds func(key float64, column int, printed, ours float64) bool
	}{
		{tableA31, func(_ float64, _ int, printed, ours float64) bool { return math.Abs(ours-printed) < 1e-5 }},
		{tableB41, func(_ float64, _ int, printed, ours float64) bool { return ours > 1.5*printed }},
		{tableB42, func(_ float64, _ int, printed, ours float64) bool { return ours > 2*printed }},
		{coefficientsC, func(pair float64, _ int, printed, ours float64) bool {
			if pair > 1 {
				printed = math.Log(printed)
			}
			return math.Abs(ours-printed) < 1e-5
		}},
		{tableC1, func(u float64, column int, printed, ours float64) bool {
			const r = 1.37028 // as the paper rounds it
			lambda := []float64{1, 0.5, 0.25}[column]
			corrected := lambda * math.Exp(-r*u) / (r*u + lambda)
			return math.Abs(ours/corrected-1) < 1e-4 && (math.Abs(ours/printed-1) < 1e-4) == (lambda == 1)
		}},
		{tableD1, func(_ float64, _ int, printed, ours float64) bool { return printed <= ours && ours < printed+1e-6 }},
		{tableD2, func(_ float64, column int, printed, ours float64) bool {
			return math.Abs(printed/ours-[]float64{1, 0.83}[column]) < 0.01
		}},
	} {
		got := testkit.Must(c.build(t.Context()))
		for i, row := range got.printed {
			for j, printed := range row[1:] {
				if ours := got.ours(i, j); !c.holds(row[0], j, printed, ours) {
					t.Errorf("%s, row %v, column %d: %v, printed %v", got.title, row[0], j, ours, printed)
				}
			}
		}
	}
}

func TestExitCodes(t *testing.T) {
	for arg, want := range map[string]int{"-h": 0, "-unknown": 2, "folder": 2, "-figures=main.go": 1} {
		var stderr strings.Builder
		if code := run(t.Context(), []string{arg}, io.Discard, &stderr); code != want || stderr.Len() == 0 {
			t.Errorf("%s: exit code %d, want %d, with %q", arg, code, want, &stderr)
		}
	}
}
