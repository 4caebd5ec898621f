package montecarlo_test

import (
	"encoding/json"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

var jobCapitals, jobHorizons = []float64{5, 0, 5}, []float64{8, 0, 3}

func runBlocks(t *testing.T, m model.Model, o montecarlo.Options, from, to int) montecarlo.Tally {
	return testkit.Must(testkit.Must(montecarlo.NewJob(m, jobCapitals, jobHorizons, &o)).Run(t.Context(), from, to))
}

func TestTalliesMergeIntoTheSingleRun(t *testing.T) {
	m, o := poisson(2, fourStates), montecarlo.Options{Paths: 30_001, Seed: math.MaxUint64, Confidence: 0.9}
	want := testkit.Must(montecarlo.Table(t.Context(), m, jobCapitals, jobHorizons, &o))
	var blocks []montecarlo.Tally
	for block := range testkit.Must(montecarlo.NewJob(m, jobCapitals, jobHorizons, &o)).Blocks() {
		blocks = append(blocks, runBlocks(t, m, o, block, block+1))
	}
	whole := runBlocks(t, m, o, 0, len(blocks))
	testkit.Check(t, func(r *rapid.T) {
		pile := append(slices.Clone(blocks), montecarlo.Tally{})
		for len(pile) > 1 {
			pile = rapid.Permutation(pile).Draw(r, "order")
			taken := rapid.IntRange(2, len(pile)).Draw(r, "taken")
			var stored montecarlo.Tally
			if err := json.Unmarshal(testkit.Must(json.Marshal(testkit.Must(montecarlo.Merge(pile[:taken]...)))), &stored); err != nil {
				r.Fatal(err)
			}
			pile = append(pile[taken:], stored)
		}
		if got := pile[0]; !got.Complete() || !reflect.DeepEqual(got, whole) || !reflect.DeepEqual(testkit.Must(got.Grid()), want) {
			r.Fatalf("got %s", testkit.Must(json.Marshal(got)))
		}
	})
	if part := testkit.Must(montecarlo.Merge(blocks[0], blocks[7])); part.Complete() || part.Paths() != 30_001-6*4096 {
		t.Errorf("the first and last blocks hold %d paths", part.Paths())
	}
}

func TestMergeRefusals(t *testing.T) {
	m, o := poisson(2, dist.Gamma{Shape: 2, Rate: 2}), montecarlo.Options{Paths: 10_000}
	for word, other := range map[string]montecarlo.Tally{
		"overlap": runBlocks(t, m, o, 1, 3),
		"run the whole job again on this release, or finish it on the old release": runBlocks(t, poisson(2, dist.Gamma{Shape: 2 + 1e-11, Rate: 2}), o, 2, 3),
		"Seed":       runBlocks(t, m, montecarlo.Options{Paths: 10_000, Seed: 1}, 2, 3),
		"Paths":      runBlocks(t, m, montecarlo.Options{Paths: 10_001}, 2, 3),
		"Confidence": runBlocks(t, m, montecarlo.Options{Paths: 10_000, Confidence: 0.5}, 2, 3),
		"capitals":   testkit.Must(testkit.Must(montecarlo.NewJob(m, []float64{1}, jobHorizons, &o)).Run(t.Context(), 2, 3)),
	} {
		_, err := montecarlo.Merge(runBlocks(t, m, o, 0, 2), other)
		testkit.Refused(t, err, fault.ErrInvalid, word)
	}
}

func TestJobRefusals(t *testing.T) {
	_, err := montecarlo.NewJob(poisson(2, unit), jobCapitals, jobHorizons, &montecarlo.Options{Tolerance: 0.1})
	testkit.Refused(t, err, fault.ErrInvalid, "Tolerance")
	_, err = testkit.Must(montecarlo.NewJob(poisson(2, unit), jobCapitals, jobHorizons, nil)).Run(t.Context(), 3, 26)
	testkit.Refused(t, err, fault.ErrInvalid, "26", "25")
	_, err = new(montecarlo.Job).Run(t.Context(), 0, 0)
	testkit.Refused(t, err, fault.ErrInvalid, "NewJob")
	_, err = montecarlo.Tally{}.Grid()
	testkit.Refused(t, err, fault.ErrInvalid, "empty")
}

func storedTally() string {
	return strings.TrimSpace(string(testkit.Must(os.ReadFile("testdata/tally-format-1.json"))))
}

// Every release must open this file.
func TestFormat1Opens(t *testing.T) {
	var tally montecarlo.Tally
	if err := json.Unmarshal([]byte(storedTally()), &tally); err != nil {
		t.Fatal(err)
	}
	g := testkit.Must(tally.Grid())
	if g.At(0, 0).Value != 1290.0/8192 || g.At(1, 2).Value != 5372.0/8192 || !slices.Equal(g.Horizons(), jobHorizons) {
		t.Errorf("got %v and %v at the horizons %v", g.At(0, 0), g.At(1, 2), g.Horizons())
	}
}

// If the counts here change, pathsRevision must rise.
func TestASeedKeepsItsPaths(t *testing.T) {
	if got := string(testkit.Must(json.Marshal(runBlocks(t, poisson(1.1, unit), montecarlo.Options{Seed: 7}, 2, 4)))); got != storedTally() {
		t.Errorf("got %s", got)
	}
}

func TestDamagedTallies(t *testing.T) {
	stored := storedTally()
	damaged := func(from, to string) error {
		return json.Unmarshal([]byte(strings.Replace(stored, from, to, 1)), new(montecarlo.Tally))
	}
	testkit.Refused(t, damaged(`"format":1`, `"format":2`), fault.ErrUnsupported, "newer")
	for _, c := range [][3]string{
		{stored, `{}`, "missing"}, {`"7"`, `7`, "MarshalJSON"}, {`[[2,4]]`, `[[2,26]]`, "blocks"}, {`[[2,4]]`, `[[2,4],[3,5]]`, "blocks"},
		{`"ruined":[0,`, `"ruined":[`, "counts"}, {`"ruined":[0,`, `"ruined":[9999,`, "ruined[0]"}, {`0.95`, `2`, "confidence"}, {`[5,0,5]`, `[]`, "capitals"},
	} {
		testkit.Refused(t, damaged(c[0], c[1]), fault.ErrInvalid, c[2])
	}
}
