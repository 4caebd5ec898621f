package sample

import (
	"slices"

	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
)

// An alias is Walker's table: equal columns, each split between two outcomes.
// It is read in plain Go, which is faster than vector gathers.
type alias []column

type column struct {
	cut      float64 // the column's number, plus the share of its first outcome
	outcomes [2]int32
}

// total adds from the left. floats.Sum adds in an order that depends on the processor.
func total(weights []float64) float64 {
	sum := 0.0
	for _, w := range weights {
		sum += w
	}
	return sum
}

// newAlias is Vose's construction. The weights need not sum to 1.
func newAlias(weights []float64) alias {
	table, heights, sum := make(alias, len(weights)), make([]float64, len(weights)), total(weights)
	var short, tall []int32
	place := func(i int32) {
		if heights[i] < 1 {
			short = append(short, i)
		} else {
			tall = append(tall, i)
		}
	}
	for i := range int32(len(weights)) {
		table[i], heights[i] = column{outcomes: [2]int32{i, i}}, weights[i]/sum*float64(len(weights))
		place(i)
	}
	for len(short) > 0 && len(tall) > 0 {
		taker, giver := short[len(short)-1], tall[len(tall)-1]
		short, tall = short[:len(short)-1], tall[:len(tall)-1]
		table[taker] = column{float64(taker) + heights[taker], [2]int32{taker, giver}}
		heights[giver] = heights[giver] + heights[taker] - 1
		place(giver)
	}
	return table
}

// pick returns the outcome of a uniform draw.
func (a alias) pick(u float64) int32 {
	x := u * float64(len(a))
	c := &a[int(x)]
	return c.outcomes[lanes.Indicator(x >= c.cut)]
}

// newChoices lays out a chain of at most lanes.MaxChoices states.
func newChoices(values []float64, p [][]float64) *lanes.Choices {
	c := &lanes.Choices{Used: int64(max(len(values)-1, 1))}
	copy(c.Values[:], values)
	for state, row := range p {
		for k := range c.Cuts {
			// Where only zeros follow, the two totals are the same number, so rounding cannot reach those states.
			c.Cuts[k][state] = total(row[:min(k+1, len(row))]) / total(row)
		}
	}
	return c
}

// finite draws from a table. The weights need not sum to 1.
func finite(values, weights []float64) Sampler {
	if len(values) == 1 {
		rows := slices.Repeat([]lanes.Row{lanes.Repeat(values[0])}, lanes.Depth)
		return Sampler{0.2, func(*Source) Fill { return func(dst []lanes.Row) { copy(dst, rows) } }}
	}
	if len(values) <= lanes.MaxChoices {
		c := Chain(values, slices.Repeat([][]float64{weights}, len(values)), 0)
		return Sampler{c.Cost, func(s *Source) Fill {
			sequence := c.Start(s)
			return func(dst []lanes.Row) { sequence.Fill(dst, nil) }
		}}
	}
	// The values sit in the columns themselves, which saves a trip to the cache.
	type valued struct {
		cut    float64
		values [2]float64
	}
	table := make([]valued, len(values))
	for i, c := range newAlias(weights) {
		table[i] = valued{c.cut, [2]float64{values[c.outcomes[0]], values[c.outcomes[1]]}}
	}
	return uniform().then(3, func(_ *lanes.Kernels, dst []lanes.Row) {
		table, columns := table, float64(len(table))
		for r := range dst {
			row := &dst[r]
			for lane, u := range row {
				x := u * columns
				c := &table[int(x)]
				row[lane] = c.values[lanes.Indicator(x >= c.cut)]
			}
		}
	})
}

// A component is one part of a mixture.
type component struct {
	weight float64
	Sampler
}

// mixture draws from a table that holds the atoms and a negative mark for each component, and then replaces the marks.
func mixture(atoms []law.Atom, components []component) Sampler {
	if len(atoms) == 0 && len(components) == 1 {
		return components[0].Sampler
	}
	var values, weights []float64
	for _, atom := range atoms {
		values, weights = append(values, atom.Value), append(weights, atom.Prob)
	}
	for i, c := range components {
		values, weights = append(values, mark(i)), append(weights, c.weight)
	}
	table := finite(values, weights)
	dense, sparse := table, sparseMixture(table, components, total(weights))
	for i, c := range components {
		dense = dense.with(c.Sampler, func(k *lanes.Kernels, dst, src []lanes.Row) { k.Replace(dst, src, dst, mark(i), 1) })
	}
	if dense.Cost <= sparse.Cost {
		return dense
	}
	return sparse
}

func mark(component int) float64 { return float64(-1 - component) }

// sparseMixture draws from a component only when it is picked. That beats drawing from all of them if they are many or dear.
func sparseMixture(table Sampler, components []component, totalWeight float64) Sampler {
	const scan, patch = 0.5, 12 // the costs of looking for marks, and of replacing one
	cost := table.Cost + scan
	for _, c := range components {
		cost += c.weight / totalWeight * (c.Cost + patch)
	}
	return Sampler{cost, func(s *Source) Fill {
		queues := make([]*queue, len(components))
		for i, c := range components {
			queues[i] = s.queue(c.Sampler)
		}
		return s.patched(table.Start(s), func(mark float64) float64 { return queues[int(-1-mark)].next() })
	}}
}
