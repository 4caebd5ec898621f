// Beam runs a sweep of scenarios as blocks of simulated paths on Apache Beam, and merges
// the tallies into exactly the tables that montecarlo.Table gives on one machine.
// It writes a line of JSON for each scenario.
//
// The default runner is Prism, embedded in the process. Prism listens on every network interface,
// without authentication, so run it in a network namespace of its own:
//
//	go build -o sweep .
//	unshare -rn sh -c 'ip link set lo up && ./sweep -output sweep.jsonl'
//
// For a cluster's job server, pass -runner universal -endpoint HOST:PORT; see docs/deploying.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/local"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/universal"

	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

// A Scenario is the terms of one insurer of the sweep, and the key under which its tallies are merged.
type Scenario struct {
	Loading float64 `json:"loading"`
	Limit   float64 `json:"limit"` // the most that is paid on one claim
	Paths   int     `json:"paths"`
	Seed    uint64  `json:"seed"`
}

// sweep gives every scenario the same seed, so that they differ by their terms and not by luck.
func sweep(paths int, seed uint64) []Scenario {
	var scenarios []Scenario
	for _, loading := range []float64{0.05, 0.1, 0.2} {
		for _, limit := range []float64{5, 25} {
			scenarios = append(scenarios, Scenario{Loading: loading, Limit: limit, Paths: paths, Seed: seed})
		}
	}
	return scenarios
}

// insurer is called only where the sweep is planned. A worker runs whatever model its task holds.
func (s Scenario) insurer() (model.Model, error) {
	claims := dist.Capped{Limit: s.Limit, Size: dist.Pareto{Shape: 2.5, Scale: 1.5}}
	premium, err := dist.ExpectedValuePremium(claims, s.Loading)
	return model.Continuous{PremiumRate: premium, Claims: model.Poisson(1, claims)}, err
}

// The rows and columns of every table.
var (
	capitals = []float64{5, 10, 20, 40}
	horizons = []float64{10, 100}
)

func main() {
	runner := flag.String("runner", "prism", "prism, or universal for the job server at -endpoint")
	output := flag.String("output", "sweep.jsonl", "the `file` to write, which the workers must be able to reach")
	paths := flag.Int("paths", 1_000_000, "the paths for each scenario")
	seed := flag.Uint64("seed", 1, "the seed of the random numbers")
	blocks := flag.Int("blocks", 32, "the blocks of 4,096 paths in each task")
	flag.Parse()
	beam.Init() // on a worker, this does not return

	if err := run(context.Background(), *runner, sweep(*paths, *seed), *blocks, *output); err != nil {
		log.Fatal(err)
	}
	fmt.Println("wrote", *output)
}
