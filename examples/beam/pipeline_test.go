package main

import (
	"encoding/json"
	"errors"
	"flag"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/goruin/ruin"
	"github.com/goruin/ruin/montecarlo"
)

func TestMain(m *testing.M) {
	flag.Parse()
	beam.Init()
	m.Run()
}

// skipIfExposed keeps Prism, which listens on every interface, off any real network.
func skipIfExposed(t *testing.T) {
	interfaces, err := net.Interfaces()
	if err != nil {
		t.Fatal(err)
	}
	for _, i := range interfaces {
		if i.Flags&net.FlagUp != 0 && i.Flags&net.FlagLoopback == 0 {
			t.Skipf("Prism would listen on %s; run .ci/beam, which tests inside unshare -n", i.Name)
		}
	}
}

// localLine is what the pipeline must write. JSON keeps every bit of a float64.
func localLine(t *testing.T, s Scenario) string {
	insurer, err := s.insurer()
	if err != nil {
		t.Fatal(err)
	}
	grid, err := montecarlo.Table(t.Context(), insurer, capitals, horizons, &montecarlo.Options{Paths: s.Paths, Seed: s.Seed})
	if err != nil {
		t.Fatal(err)
	}
	if p := grid.At(0, 0).Value; p <= 0 || p >= 1 {
		t.Fatalf("%+v has the probability %v, which would match by default", s, p)
	}
	line, err := json.Marshal(Result{s, grid})
	if err != nil {
		t.Fatal(err)
	}
	return string(line) + "\n"
}

func TestPipelineMatchesOneMachineBitForBit(t *testing.T) {
	skipIfExposed(t)
	scenarios := sweep(30_001, 1<<63+7) // eight blocks, the last of them short
	var want []string
	for _, s := range scenarios {
		want = append(want, localLine(t, s))
	}
	slices.Sort(want)
	for _, blocksPerTask := range []int{1, 3, 100} {
		output := filepath.Join(t.TempDir(), "sweep.jsonl")
		if err := run(t.Context(), "prism", scenarios, blocksPerTask, output); err != nil {
			t.Fatal(err)
		}
		written, err := os.ReadFile(output)
		if err != nil {
			t.Fatal(err)
		}
		if got := slices.Sorted(strings.Lines(string(written))); !slices.Equal(got, want) {
			t.Errorf("with %d blocks a task, got\n%s\nwant\n%s", blocksPerTask, got, want)
		}
	}
}

func TestLostOrRepeatedBlocksAreErrors(t *testing.T) {
	tasks, err := plan(sweep(10_000, 1), 1)
	if err != nil {
		t.Fatal(err)
	}
	s, tally, err := simulate(t.Context(), tasks[0])
	if err != nil {
		t.Fatal(err)
	}
	if line, err := report(s, tally); err == nil {
		t.Errorf("one block of three is reported as %s", line)
	}
	if _, err := merge(tally, tally); err == nil {
		t.Error("a block is counted twice")
	}
}

func TestBadPlansAreRefused(t *testing.T) {
	if _, err := plan(sweep(-1, 1), 1); !errors.Is(err, ruin.ErrInvalid) {
		t.Errorf("a negative number of paths gives %v", err)
	}
	if _, err := plan(sweep(1, 1), 0); err == nil {
		t.Error("tasks of no blocks are accepted")
	}
}
