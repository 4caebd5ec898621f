package montecarlo

import (
	"cmp"
	"encoding/json"
	"slices"

	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/method/simulation"
	"github.com/goruin/ruin/internal/risk"
	"github.com/goruin/ruin/internal/simulate/interval"
	"github.com/goruin/ruin/model"
)

// tallyFormat numbers the layout of a stored tally. Every earlier layout must stay readable.
const tallyFormat = 1

// A Tally counts the ruined paths in some blocks of a [Job]. It never changes, and survives encoding/json.
// The zero Tally holds no blocks and merges with any other, so it can start a running total.
type Tally struct{ record *record }

// A record is a tally as it is stored.
type record struct {
	Format int `json:"format"`
	identity
	Capitals []float64 `json:"capitals"`
	Horizons []float64 `json:"horizons"`
	// Blocks holds ascending ranges that neither overlap nor touch, each from its first block up to its end.
	Blocks [][2]int `json:"blocks"`
	// Ruined is laid out as in simulation.Counts.
	Ruined []int `json:"ruined"`
}

// An identity, with the capitals and horizons, is what makes a job the same job.
type identity struct {
	Model      string  `json:"model"`
	Seed       uint64  `json:"seed,string"` // many readers of JSON would round a large number
	Paths      int     `json:"paths"`
	Confidence float64 `json:"confidence"`
	Impossible bool    `json:"impossible,omitempty"`
}

func (id identity) blocks() int {
	return id.Paths/blockPaths + min(id.Paths%blockPaths, 1)
}

func (id identity) firstPath(block int) int {
	if block == id.blocks() {
		return id.Paths
	}
	return block * blockPaths
}

// Paths returns the number of paths in the tally's blocks.
func (t Tally) Paths() int {
	if t.record == nil {
		return 0
	}
	count := 0
	for _, r := range t.record.Blocks {
		count += t.record.firstPath(r[1]) - t.record.firstPath(r[0])
	}
	return count
}

// Complete reports whether the tally holds every block of its job.
func (t Tally) Complete() bool { return t.record != nil && t.Paths() == t.record.Paths }

// Grid returns the estimates from the tally's paths. Those of a complete tally are exactly what [Table] returns.
func (t Tally) Grid() (*model.Grid, error) {
	r := t.record
	if r == nil {
		return nil, fault.Invalidf("the tally is empty; run at least one block")
	}
	q, err := r.question()
	if err != nil {
		return nil, err
	}
	counts := simulation.Counts{Ruined: r.Ruined, Question: &q, Impossible: r.Impossible, Level: interval.Level(r.Confidence)}
	return q.Grid(r.Capitals, r.Horizons, counts.Answers(t.Paths())), nil
}

// question checks the record's table. The model is not stored.
func (r *record) question() (risk.Question, error) {
	return risk.Model{}.Ask(r.Capitals, r.Horizons, risk.Options{})
}

// Merge returns the tally of all the given blocks, which is the same in any order and grouping.
// Tallies of different jobs, or with a block in common, are an error.
func Merge(tallies ...Tally) (Tally, error) {
	var sum *record
	for _, t := range tallies {
		r := t.record
		if r == nil {
			continue
		}
		if sum == nil {
			sum = &record{tallyFormat, r.identity, r.Capitals, r.Horizons, nil, make([]int, len(r.Ruined))}
		}
		if differing := sum.difference(r); differing != "" {
			return Tally{}, fault.Invalidf("the tallies are of different jobs, since they differ in %s; make every job from the same arguments", differing)
		}
		if sum.Model != r.Model || sum.Impossible != r.Impossible { // a fingerprint cannot tell these two causes apart
			return Tally{}, fault.Invalidf("the tallies are of different models, or of releases of the library that draw different paths for one model; " +
				"if the model is the same, run the whole job again on this release, or finish it on the old release")
		}
		sum.Blocks = append(sum.Blocks, r.Blocks...)
		simulation.Counts{Ruined: sum.Ruined}.Add(r.Ruined)
	}
	if sum == nil {
		return Tally{}, nil
	}
	var err error
	if sum.Blocks, err = join(sum.Blocks); err != nil {
		return Tally{}, err
	}
	return Tally{sum}, nil
}

// difference names an argument other than the model in which two jobs differ, if there is one.
func (r *record) difference(other *record) string {
	switch {
	case r.Seed != other.Seed:
		return "Seed"
	case r.Paths != other.Paths:
		return "Paths"
	case r.Confidence != other.Confidence:
		return "Confidence"
	case !slices.Equal(r.Capitals, other.Capitals):
		return "the capitals"
	case !slices.Equal(r.Horizons, other.Horizons):
		return "the horizons"
	}
	return ""
}

// join sorts ranges of blocks and joins those that touch.
func join(ranges [][2]int) ([][2]int, error) {
	slices.SortFunc(ranges, func(a, b [2]int) int { return cmp.Compare(a[0], b[0]) })
	joined := [][2]int{ranges[0]}
	for _, r := range ranges[1:] {
		switch end := &joined[len(joined)-1][1]; {
		case r[0] < *end:
			return nil, fault.Invalidf("the tallies overlap at block %d; merge each block once", r[0])
		case r[0] == *end:
			*end = r[1]
		default:
			joined = append(joined, r)
		}
	}
	return joined, nil
}

// MarshalJSON writes the tally with a format number, or null for the zero Tally.
func (t Tally) MarshalJSON() ([]byte, error) { return json.Marshal(t.record) }

// UnmarshalJSON reads what MarshalJSON wrote, in this release or any earlier one.
// It refuses a newer format, and counts that no run could have given.
func (t *Tally) UnmarshalJSON(data []byte) error {
	var r *record
	err := json.Unmarshal(data, &r)
	switch {
	case r != nil && r.Format > tallyFormat: // its fields may well have other types
		return fault.Unsupportedf("the tally's format is %d, newer than this library's %d; upgrade the library", r.Format, tallyFormat)
	case err != nil:
		return fault.Invalidf("the tally is not as MarshalJSON writes it: %v", err)
	case r != nil:
		if err := r.check(); err != nil {
			return fault.In("tally", err)
		}
	}
	t.record = r
	return nil
}

func (r *record) check() error {
	if r.Format < 1 || r.Model == "" || r.Paths < 1 || len(r.Blocks) == 0 {
		return fault.Invalidf("format, model, paths or blocks is missing; store all that MarshalJSON writes")
	}
	q, err := r.question()
	if err := fault.First(checkChance("confidence", r.Confidence), err); err != nil {
		return err
	}
	end := -1
	for _, blocks := range r.Blocks {
		if blocks[0] <= end || blocks[0] >= blocks[1] || blocks[1] > r.blocks() {
			return fault.Invalidf("blocks holds %v; use separate, ascending ranges within 0 up to %d", blocks, r.blocks())
		}
		end = blocks[1]
	}
	return r.checkCounts(len(q.Capitals), len(q.Horizons))
}

func (r *record) checkCounts(rows, columns int) error {
	count := Tally{r}.Paths()
	if len(r.Ruined) != rows*columns {
		return fault.Invalidf("ruined has %d counts; it needs %d", len(r.Ruined), rows*columns)
	}
	for k, ruined := range r.Ruined {
		least, most := 0, count
		if k%columns > 0 {
			least = r.Ruined[k-1]
		}
		if k >= columns {
			most = r.Ruined[k-columns]
		}
		if ruined < least || ruined > most {
			return fault.Invalidf("ruined[%d] is %d; its neighbours and the number of paths put it from %d to %d", k, ruined, least, most)
		}
	}
	return nil
}
