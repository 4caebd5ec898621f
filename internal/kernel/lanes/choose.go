package lanes

// Choices is a small Markov chain, laid out so that one register holds an entry for every state.
type Choices struct {
	// Cuts[k][state] is the chance of moving from state to one of the states 0 to k.
	Cuts   [MaxChoices - 1][MaxChoices]float64
	Values [MaxChoices]float64
	// Used is the number of cuts in use, from 1 up.
	Used int64
}

// choose moves the chain of each lane on from last, and fills dst with the values of the states that uniform draws pick.
// If there are gates, a chain stays where it is unless its gate is positive.
func choose(dst []Row, s *Stream, states []IndexRow, gates []Row, last *IndexRow, c *Choices) {
	uniform(dst, s)
	for r := range dst {
		for lane, u := range &dst[r] {
			state, next := last[lane], int64(0)
			for k := range c.Cuts[:c.Used] {
				next += Indicator(c.Cuts[k][state] < u)
			}
			if len(gates) == 0 || gates[r][lane] > 0 {
				state = next
			}
			last[lane], states[r][lane], dst[r][lane] = state, state, c.Values[state]
		}
	}
}

// replace overwrites dst with factor·src wherever keys holds key.
func replace(dst, src, keys []Row, key, factor float64) {
	for r := range dst {
		for lane := range Width {
			if keys[r][lane] == key {
				dst[r][lane] = src[r][lane] * factor
			}
		}
	}
}

// above returns a bit for each lane in which a is greater than b.
func above(a, b *Row) (set uint64) {
	for lane := range Width {
		set |= uint64(Indicator(a[lane] > b[lane])) << lane
	}
	return set
}

// Indicator is 1 if the condition holds and otherwise 0. It compiles to code without a branch.
func Indicator(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}
