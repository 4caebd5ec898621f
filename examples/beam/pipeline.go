package main

import (
	"context"
	"encoding/json"
	"fmt"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/io/textio"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"

	"github.com/goruin/ruin/model"
	"github.com/goruin/ruin/montecarlo"
)

// A Task is the blocks of a scenario from From up to, but not including, To.
type Task struct {
	Scenario Scenario
	Model    []byte // from model.Marshal, since Beam cannot encode the interfaces within a model
	From, To int
}

// A Result is one line of the output.
type Result struct {
	Scenario Scenario    `json:"scenario"`
	Grid     *model.Grid `json:"grid"`
}

// Workers find functions and types by the names registered here.
func init() {
	register.Function2x3(simulate)
	register.Function2x2(merge)
	register.Function2x2(report)
	beam.RegisterType(reflect.TypeFor[Scenario]())
	beam.RegisterType(reflect.TypeFor[Task]())
	beam.RegisterCoder(reflect.TypeFor[montecarlo.Tally](), encodeTally, decodeTally)
}

func run(ctx context.Context, runner string, scenarios []Scenario, blocksPerTask int, output string) error {
	tasks, err := plan(scenarios, blocksPerTask)
	if err != nil {
		return err
	}
	pipeline, root := beam.NewPipelineWithRoot()
	// Without the reshuffle, a runner may leave every task on the worker that made the list.
	spread := beam.Reshuffle(root, beam.CreateList(root, tasks))
	tallies := beam.CombinePerKey(root, merge, beam.ParDo(root, simulate, spread))
	textio.Write(root, output, beam.ParDo(root, report, tallies))
	_, err = beam.Run(ctx, runner, pipeline)
	return err
}

// plan cuts the scenarios into tasks, and so finds a bad one before any worker starts.
func plan(scenarios []Scenario, blocksPerTask int) ([]Task, error) {
	if blocksPerTask < 1 {
		return nil, fmt.Errorf("-blocks is %d; give 1 or more", blocksPerTask)
	}
	var tasks []Task
	for _, s := range scenarios {
		whole, err := s.task()
		if err != nil {
			return nil, fmt.Errorf("scenario %+v: %w", s, err)
		}
		for from := 0; from < whole.To; from += blocksPerTask {
			tasks = append(tasks, Task{s, whole.Model, from, min(from+blocksPerTask, whole.To)})
		}
	}
	return tasks, nil
}

// task returns all of a scenario's blocks as one task.
func (s Scenario) task() (Task, error) {
	insurer, err := s.insurer()
	if err != nil {
		return Task{}, err
	}
	t := Task{Scenario: s}
	if t.Model, err = model.Marshal(insurer); err != nil {
		return Task{}, err
	}
	job, err := t.job()
	if err != nil {
		return Task{}, err
	}
	t.To = job.Blocks()
	return t, nil
}

// job is the same in every process, since a model keeps its paths through JSON.
func (t Task) job() (*montecarlo.Job, error) {
	insurer, err := model.Unmarshal(t.Model)
	if err != nil {
		return nil, err
	}
	options := &montecarlo.Options{Paths: t.Scenario.Paths, Seed: t.Scenario.Seed, Workers: 1} // the runner shares out the cores
	return montecarlo.NewJob(insurer, capitals, horizons, options)
}

// simulate gives the same tally each time, so a runner is free to retry it.
func simulate(ctx context.Context, t Task) (Scenario, montecarlo.Tally, error) {
	job, err := t.job()
	if err != nil {
		return t.Scenario, montecarlo.Tally{}, err
	}
	tally, err := job.Run(ctx, t.From, t.To)
	return t.Scenario, tally, err
}

// merge adds whole counts, so the runner's order and grouping cannot change the total.
func merge(a, b montecarlo.Tally) (montecarlo.Tally, error) { return montecarlo.Merge(a, b) }

func report(s Scenario, total montecarlo.Tally) (string, error) {
	if !total.Complete() {
		return "", fmt.Errorf("scenario %+v lost blocks: only %d paths came back", s, total.Paths())
	}
	grid, err := total.Grid()
	if err != nil {
		return "", err
	}
	line, err := json.Marshal(Result{s, grid})
	return string(line), err
}

// Beam's own coders see only exported fields, and a tally has none.
func encodeTally(t montecarlo.Tally) ([]byte, error) { return json.Marshal(t) }

func decodeTally(data []byte) (t montecarlo.Tally, err error) {
	err = json.Unmarshal(data, &t)
	return t, err
}
