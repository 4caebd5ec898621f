package paths

import (
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/simulate/sample"
)

// Count returns how many of the paths in a range are ruined, with a row for each capital and a column for each horizon.
func (p *Process) Count(ctx context.Context, runner *Runner, from, to int, capitals, horizons Axis) ([]int, error) {
	var ruined []int
	for together := range slices.Chunk(capitals, len(capitals)/p.Walks(len(capitals))) {
		rows, err := p.count(ctx, runner, from, to, together.Allowing(), horizons.Allowing())
		if err != nil {
			return nil, err
		}
		ruined = append(ruined, rows...)
	}
	return ruined, nil
}

// count is Count for capitals that share one walk.
func (p *Process) count(ctx context.Context, runner *Runner, from, to int, capitals, deadlines Axis) ([]int, error) {
	var counters []*counter
	err := runner.Run(ctx, from, to, p.Cost(p.Steps(deadlines.Last())), func(interrupt *sample.Interrupt) Worker {
		c := &counter{Walker: p.NewWalker(interrupt), capital: capitals.Last(), deadlines: deadlines, moves: make([]int, (len(capitals)+1)*len(deadlines))}
		for _, capital := range capitals {
			c.levels = append(c.levels, c.Level(capital))
		}
		c.level, c.due, c.next, c.peakWhenDue = new(lanes.Row), new(lanes.Row), new(lanes.Row), new(lanes.Row)
		c.firstLevel = lanes.Repeat(c.levels[0])
		counters = append(counters, c)
		return Worker{Run: c.run}
	})
	if err != nil {
		return nil, err
	}
	columns := len(deadlines)
	ruined := make([]int, len(capitals)*columns)
	for i := len(capitals) - 1; i >= 0; i-- {
		exactly := 0 // the paths that have by now passed this capital and no greater one
		for j := range columns {
			for _, c := range counters {
				exactly += c.moves[(i+1)*columns+j]
			}
			if ruined[i*columns+j] = exactly; i+1 < len(capitals) {
				ruined[i*columns+j] += ruined[(i+1)*columns+j]
			}
		}
	}
	return ruined, nil
}

// A counter follows each path's staircase through the table, and records only its corners.
type counter struct {
	*Walker
	capital           float64 // the greatest
	levels, deadlines Axis
	// moves holds, for each number of capitals passed and each horizon, how many more paths have that number than at the horizon before.
	moves []int

	passed, column [lanes.Width]int
	// level holds the lowest level that each lane has not passed, or +Inf.
	level      *lanes.Row
	firstLevel lanes.Row
	// due holds the deadline of each lane's column, or +Inf in the last column, and next the time of the first step after it.
	due, next, peakWhenDue *lanes.Row
}

func (c *counter) run(cohort Cohort) {
	c.passed, c.column, *c.level = [lanes.Width]int{}, [lanes.Width]int{}, c.firstLevel
	var visit func()
	if len(c.deadlines) > 1 {
		visit, *c.due, *c.peakWhenDue = c.visit, lanes.Repeat(c.deadlines[0]), lanes.Row{}
	}
	c.Walk(cohort, c.deadlines.Last(), c.capital, visit)
	for lane := range c.Beyond(c.level).All {
		c.settle(lane, c.Peak[lane])
	}
}

// visit closes the columns whose deadlines the last steps have passed.
func (c *counter) visit() {
	last := len(c.deadlines) - 1
	for late := c.kernels.Above(&c.Time, c.due); late != 0; late = c.kernels.Above(&c.Time, c.due) {
		c.kernels.Until(c.Times, c.Losses, c.due, c.peakWhenDue, c.next)
		for lane := range (late & c.kernels.Above(c.peakWhenDue, c.level)).All {
			c.settle(lane, c.peakWhenDue[lane])
		}
		for lane := range late.All {
			column := c.column[lane] + 1
			if c.next[lane] > c.deadlines[column] {
				column = min(c.deadlines.Below(c.next[lane]), last)
			}
			if c.column[lane], c.due[lane] = column, c.deadlines[column]; column == last {
				c.due[lane] = math.Inf(1)
			}
		}
	}
	*c.peakWhenDue = c.Peak
}

// settle records that a lane has reached the given peak by the horizon of its column.
func (c *counter) settle(lane int, peak float64) {
	passed, columns := c.levels.Below(peak), len(c.deadlines)
	c.moves[c.passed[lane]*columns+c.column[lane]]--
	c.moves[passed*columns+c.column[lane]]++
	if c.passed[lane], c.level[lane] = passed, math.Inf(1); passed < len(c.levels) {
		c.level[lane] = c.levels[passed]
	}
}
