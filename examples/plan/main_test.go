package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/internal/testkit"
)

func TestRunPrintsEachProgrammeAndDrawsIt(t *testing.T) {
	testkit.Slow(t)
	var out strings.Builder
	path := filepath.Join(t.TempDir(), "plan.svg")
	if err := run(t.Context(), &out, path); err != nil {
		t.Fatal(err)
	}
	const want = `programme        capital     saved    mean net cost
gross              95.0m      0.0m     0.00m a year
80m xs 20m         33.0m     62.0m     1.48m a year
tower from 5m      15.9m     79.1m     2.31m a year

With the lines tied by a Gumbel copula. The last two columns are their shares of one year's 99% TVaR, above their means.
programme        capital   understated     motor  property
gross               110m           15m       13m      101m
80m xs 20m           46m           13m       15m       43m
tower from 5m        26m           10m       16m       25m
`
	if out.String() != want {
		t.Errorf("got\n%s\nwant\n%s", &out, want)
	}
	if picture := string(testkit.Must(os.ReadFile(path))); !strings.Contains(picture, "tower from 5m") {
		t.Error("the chart has no curve for the tower")
	}
}

func TestPrintedCapitalMeetsTheTargetInSimulation(t *testing.T) {
	o := &ruin.Options{Method: ruin.Simulation, Paths: 400_000, Confidence: 0.9999}
	if e := testkit.Must(ruin.Probability(t.Context(), plan(programmes[2].layers), 15.9*million, years, o)); e.Lower > target || e.Upper < target {
		t.Errorf("ruin is %v, want %v", e, target)
	}
}
