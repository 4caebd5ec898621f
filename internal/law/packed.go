package law

// A packed family is a long table of atoms. As a part it is capped at no cost, and all its caps share one tree of clusters.
// It does not tell of its lattice, for then a cap would spell it out again.
type packed struct {
	table    *Law
	meanUpTo []float64 // Σ value × chance over the first so many atoms
}

// Packed returns the same law for Transform and CapEachClaim, with its faint atoms as one part if they are many.
func (l *Law) Packed() *Law {
	const many = 1024
	if len(l.Atoms) < many {
		return l
	}
	return l.packed.get(l.newPacked)
}

func (l *Law) newPacked() *Law {
	const faint = 0.01
	var kept []Atom
	table, weight := make([]Atom, 0, len(l.Atoms)), 0.0
	for _, atom := range l.Atoms {
		if atom.Value == 0 || atom.Prob > faint {
			kept = append(kept, atom)
		} else {
			table, weight = append(table, atom), weight+atom.Prob
		}
	}
	f := &packed{table: &Law{Atoms: table}, meanUpTo: make([]float64, len(table)+1)}
	f.table.accumulate()
	for i, atom := range table {
		f.meanUpTo[i+1] = f.meanUpTo[i] + atom.Value*atom.Prob
	}
	least := table[0].Value
	return New(kept, append([]Part{{Weight: weight, Family: f, Factor: 1, Least: least, Min: least, Max: f.Max()}}, l.Parts...))
}

func (f *packed) Mean() float64              { return f.meanUpTo[len(f.table.Atoms)] }
func (f *packed) Variance() float64          { return f.table.Variance() }
func (f *packed) CDF(x float64) float64      { return f.table.CDF(x) }
func (f *packed) Survival(x float64) float64 { return f.table.Survival(x) }
func (f *packed) Layer(a, b float64) float64 { return layerOf(f, a, b) }
func (f *packed) LogMGF(t float64) float64   { return f.table.LogMGF(t) }
func (f *packed) Max() float64               { return f.table.Max() }
func (*packed) MGFLimit() float64            { return inf }
func (*packed) Span() float64                { return 0 }

func (f *packed) clusters() *cluster { return f.table.numerical().atoms }

func (f *packed) stopLoss(x float64) float64 { return f.table.StopLoss(x) }

func (f *packed) limitedMean(x float64) float64 {
	i := f.table.upTo(x)
	return f.meanUpTo[i] + x*f.table.sums[i].above
}
