package rare

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/paths"
	"github.com/goruin/ruin/internal/simulate/sample"
)

// A firstPassage is the estimator of the cells that share a tilt. Each time a path first passes a capital,
// its likelihood ratio goes to that capital's cell of the shortest horizon still open, and counts for the longer ones too.
type firstPassage struct {
	*measure
	rows     []capitalRow // by rising capital
	deadline float64
	// logOvershoot, unless 0, is log E e^{−θ × overshoot}, and stands in for the overshoot itself.
	logOvershoot float64
}

// A capitalRow is the cells of one capital, by rising horizon.
type capitalRow struct {
	level     float64
	deadlines paths.Axis
	cells     []*cell
}

func (p *Plan) addTilt(ctx context.Context, t *tilter, theta float64, cells []*cell) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	m, err := t.measure(ctx, theta)
	if err != nil {
		return err
	}
	e := &firstPassage{measure: m, logOvershoot: t.logOvershoot(theta)}
	logBound, span := m.logBound()+e.logOvershoot, lossSpan(t.Model)
	slices.SortFunc(cells, func(a, b *cell) int { return cmp.Compare(a.index, b.index) })
	for i, c := range cells {
		c.method, c.logScale = "exponential tilting", t.exponent(c, theta)
		c.bound = max(math.Exp(logBound-theta*leastOvershoot(span, c.capital)), 1e-150)
		if i > 0 && cells[i-1].capital == c.capital {
			c.earlier = cells[i-1]
		} else {
			e.rows = append(e.rows, capitalRow{level: paths.Allowing(c.capital)})
		}
		r := &e.rows[len(e.rows)-1]
		r.cells, r.deadlines = append(r.cells, c), append(r.deadlines, paths.Allowing(c.horizon))
		e.deadline = max(e.deadline, r.deadlines.Last())
	}
	steps := m.Steps(e.deadline)
	if theta > 0 {
		climb := (e.ceiling() + 1/theta) / math.Abs(slope(t.cumulant, theta))
		steps = m.arrivals * min(e.deadline, climb)
	}
	const rowCost = 40 // of recording one passage, in the unit of sample.Sampler
	p.add(e.start, steps, m.Cost(steps)+rowCost*float64(len(e.rows)))
	return nil
}

// lossSpan returns the step of the lattice on which the loss lies, or 0 if there is none.
func lossSpan(m risk.Model) float64 {
	switch c := m.Continuous; {
	case c == nil:
		return law.JoinSpans(m.Periodic.Claims.Span(), m.Periodic.Premium.Span())
	case c.Income == nil:
		return lossSpan(risk.Model{Periodic: c.AtClaims()})
	case c.PremiumRate == 0:
		return law.JoinSpans(c.Claims.Sizes.Span(), c.Income.Sizes.Span())
	}
	return 0
}

func leastOvershoot(span, capital float64) float64 {
	if span == 0 {
		return 0
	}
	return (law.Floor(capital/span)+1)*span - capital
}

// logOvershoot is for exponential claims, whose overshoot is exponential whatever came before. When the tilt nears
// their rate it is so long that few paths would carry any weight, so its mean effect takes its place.
func (t *tilter) logOvershoot(theta float64) float64 {
	if t.claims.Law != nil {
		if _, rate, ok := t.claims.Law.ThinnedExponential(); ok && theta > 0.8*rate {
			return math.Log1p(-theta / rate)
		}
	}
	return 0
}

func (e *firstPassage) ceiling() float64 { return e.rows[len(e.rows)-1].level }

func (e *firstPassage) start(interrupt *sample.Interrupt) func(paths.Cohort, []sum) {
	w := e.NewWalker(interrupt)
	var passed [lanes.Width]int
	var levels lanes.Row // of each lane's next capital
	return func(c paths.Cohort, sums []sum) {
		passed, levels = [lanes.Width]int{}, lanes.Repeat(e.rows[0].level)
		w.Walk(c, e.deadline, e.ceiling(), func() {
			for lane := range w.Beyond(&levels).All {
				for w.Peak[lane] > levels[lane] {
					e.record(w, lane, &e.rows[passed[lane]], sums)
					passed[lane]++
					if levels[lane] = math.Inf(1); passed[lane] < len(e.rows) {
						levels[lane] = e.rows[passed[lane]].level
					}
				}
			}
		})
	}
}

func (e *firstPassage) record(w *paths.Walker, lane int, r *capitalRow, sums []sum) {
	row := w.Passage(lane, r.level)
	column := r.deadlines.Below(w.Times[row][lane])
	logRatio := e.logRest(w, row, lane)
	if column == len(r.cells) || !(logRatio > math.Inf(-1)) {
		return
	}
	c := r.cells[column]
	switch {
	case e.logOvershoot != 0:
		logRatio += e.logOvershoot - e.theta*c.capital
	case e.theta > 0:
		logRatio -= e.theta * w.Losses[row][lane]
	}
	sums[c.index].add(math.Exp(logRatio - c.logScale))
}
