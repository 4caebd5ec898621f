package law

import "github.com/goruin/ruin/internal/law/family"

// An atomTable is a long table of atoms that poses as a family. Capping a law copies its atoms, but capping a part only sets its Max.
// So the many caps that a Fourier series puts on a claim cost nothing, and share one tree of clusters.
// Its Span is 0 even if the atoms lie on a lattice, because New turns a capped family on a lattice back into atoms.
type atomTable struct {
	table    *Law
	meanUpTo []float64 // Σ value × chance over the first so many atoms
}

// WithAtomTable returns the same law for Transform and CapEachClaim, with its faint atoms as one part if they are many.
func (l *Law) WithAtomTable() *Law {
	const many = 1024
	if len(l.Atoms) < many {
		return l
	}
	return l.tabled.get(l.newAtomTable)
}

func (l *Law) newAtomTable() *Law {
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
	f := &atomTable{table: &Law{Atoms: table}, meanUpTo: make([]float64, len(table)+1)}
	f.table.accumulate()
	for i, atom := range table {
		f.meanUpTo[i+1] = f.meanUpTo[i] + atom.Value*atom.Prob
	}
	least := table[0].Value
	return New(kept, append([]Part{{Weight: weight, Family: f, Factor: 1, Least: least, Min: least, Max: f.Max()}}, l.Parts...))
}

func (f *atomTable) Mean() float64              { return f.meanUpTo[len(f.table.Atoms)] }
func (f *atomTable) Variance() float64          { return f.table.Variance() }
func (f *atomTable) CDF(x float64) float64      { return f.table.CDF(x) }
func (f *atomTable) Survival(x float64) float64 { return f.table.Survival(x) }
func (f *atomTable) Layer(a, b float64) float64 { return family.LayerOf(f, a, b) }
func (f *atomTable) LogMGF(t float64) float64   { return f.table.LogMGF(t) }
func (f *atomTable) Max() float64               { return f.table.Max() }
func (*atomTable) MGFLimit() float64            { return inf }
func (*atomTable) Span() float64                { return 0 }

func (f *atomTable) StopLoss(x float64) float64 { return f.table.StopLoss(x) }

func (f *atomTable) LimitedMean(x float64) float64 {
	i := f.table.upTo(x)
	return f.meanUpTo[i] + x*f.table.sums[i].above
}
