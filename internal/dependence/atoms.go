package dependence

import (
	"cmp"
	"slices"
)

// An atomPlan lists the atoms of a total that are held exactly: the sums of one chosen atom from each line.
type atomPlan struct {
	chosen [][]int // for each line, the knots that begin its chosen atoms
	// targets[i][k × len(chosen[i]) + j] is the place of the sum of line i's atom j and the sum k of the lines before it.
	targets [][]int32
	sizes   []int     // the number of sums up to each line
	values  []float64 // those of all the lines, in ascending order
}

// maxAtomPairs limits the products that a line adds to the sums at each node.
const maxAtomPairs = 1 << 13

// planAtoms chooses as many of the likeliest atoms as the limit allows. It returns nil if some line has none.
func planAtoms(margins []*Margin) *atomPlan {
	for _, rarest := range []float64{0, 1e-9, 1e-6, 1e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 0.5} {
		plan := &atomPlan{values: []float64{0}}
		for _, m := range margins {
			chosen := slices.DeleteFunc(slices.Clone(m.atoms), func(i int) bool { return normalMass(m.knots[i].z, m.knots[i+1].z) < rarest })
			if len(chosen) == 0 {
				return nil
			}
			if len(chosen)*len(plan.values) > maxAtomPairs {
				break
			}
			plan.add(m, chosen)
		}
		if len(plan.chosen) == len(margins) {
			return plan
		}
	}
	return nil
}

func (p *atomPlan) add(m *Margin, chosen []int) {
	type pair struct {
		sum   float64
		place int
	}
	var pairs []pair
	for _, value := range p.values {
		for _, i := range chosen {
			pairs = append(pairs, pair{value + m.knots[i].x, len(pairs)})
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int { return cmp.Compare(a.sum, b.sum) })
	targets := make([]int32, len(pairs))
	p.values = nil
	for _, pair := range pairs {
		if n := len(p.values); n == 0 || pair.sum > p.values[n-1]*(1+tie) {
			p.values = append(p.values, pair.sum)
		}
		targets[pair.place] = int32(len(p.values) - 1)
	}
	p.chosen, p.targets, p.sizes = append(p.chosen, chosen), append(p.targets, targets), append(p.sizes, len(p.values))
}

// convolve returns the probabilities of the sums, given those of each line's chosen atoms.
func (p *atomPlan) convolve(probs [][]float64) []float64 {
	sums := []float64{1}
	for line, targets := range p.targets {
		next := make([]float64, p.sizes[line])
		for k, sum := range sums {
			for j, prob := range probs[line] {
				next[targets[k*len(probs[line])+j]] += sum * prob
			}
		}
		sums = next
	}
	return sums
}
