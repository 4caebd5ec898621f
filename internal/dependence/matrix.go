package dependence

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/goruin/ruin/internal/fault"
)

// MaxLines limits the lines that a copula ties. Checking a matrix for that many takes some milliseconds.
const MaxLines = 256

// matrixSlack is how far rounding may leave a computed correlation from a valid one.
const matrixSlack = 1e-10

func elliptical(kind Kind, field string, correlation [][]float64, df float64) (*Copula, error) {
	if err := checkEntries(field, correlation); err != nil {
		return nil, err
	}
	c := newCopula(kind, df)
	c.Correlation = cloneMatrix(correlation)
	var left float64
	if c.Root, left = root(correlation, slices.Repeat([]float64{1}, len(correlation))); left > matrixSlack*float64(len(correlation)) {
		return nil, fault.Invalidf("%s cannot hold: its least eigenvalue is %.3g, and a correlation matrix has none below 0; move the correlations towards 0, or make them agree in sign",
			field, leastEigenvalue(correlation))
	}
	return c, nil
}

func checkEntries(field string, m [][]float64) error {
	switch n := len(m); {
	case n == 0:
		return fault.Invalidf("%s is empty; give a row of correlations for each line", field)
	case n > MaxLines:
		return fault.TooLargef("%s has %d rows, past the limit of %d; group the lines into a hierarchy", field, n, MaxLines)
	}
	for i, row := range m {
		if len(row) != len(m) {
			return fault.Invalidf("%s row %d has %d entries; give %d, one for each row", field, i, len(row), len(m))
		}
		if !(math.Abs(row[i]-1) <= matrixSlack) {
			return fault.Invalidf("%s[%d][%d] is %v; use 1 on the diagonal", field, i, i, row[i])
		}
		for j, entry := range row {
			if !(math.Abs(entry) <= 1+matrixSlack) {
				return fault.Invalidf("%s[%d][%d] is %v; use a correlation from -1 to 1", field, i, j, entry)
			}
			if j < i && math.Abs(entry-m[j][i]) > matrixSlack {
				return fault.Invalidf("%s[%d][%d] is %v, but [%d][%d] is %v; make the matrix symmetric", field, i, j, entry, j, i, m[j][i])
			}
		}
	}
	return nil
}

func cloneMatrix(m [][]float64) [][]float64 {
	rows := make([][]float64, len(m))
	for i, row := range m {
		rows[i] = slices.Clone(row)
	}
	return rows
}

func leastEigenvalue(m [][]float64) float64 {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(len(m), slices.Concat(m...)), false) {
		return math.NaN()
	}
	return eigen.Values(nil)[0]
}

// root returns Cholesky's factor of a covariance matrix that may be singular, and the largest entry that it leaves unexplained.
// Each column takes all that is left of the line with the most variance times weight, so the first columns matter most.
// The products are rounded before they are added, so that the factor has the same bits on every processor.
func root(covariance [][]float64, weights []float64) (factor [][]float64, left float64) {
	rest := cloneMatrix(covariance)
	factor = make([][]float64, len(rest))
	for {
		pivot := -1
		for i, row := range rest {
			if row[i] > matrixSlack && (pivot < 0 || weights[i]*row[i] > weights[pivot]*rest[pivot][pivot]) {
				pivot = i
			}
		}
		if pivot < 0 {
			break
		}
		column, deviation := slices.Clone(rest[pivot]), math.Sqrt(rest[pivot][pivot])
		for i := range column {
			column[i] /= deviation
			factor[i] = append(factor[i], column[i])
		}
		for i, row := range rest {
			for j := range row {
				row[j] -= float64(column[i] * column[j])
			}
		}
	}
	for _, row := range rest {
		left = max(left, slices.Max(row), -slices.Min(row))
	}
	return factor, left
}

// oneFactor returns loadings whose products are all the correlations between different lines, if there are any between −1 and 1.
func oneFactor(correlation [][]float64) ([]float64, bool) {
	n := len(correlation)
	loadings := make([]float64, n)
	// The strongest correlation, between p and q, is the product of the two largest loadings. A third line gives their ratio.
	p, q, strongest := 0, 0, 0.0
	for i, row := range correlation {
		for j, entry := range row[:i] {
			if math.Abs(entry) > strongest {
				p, q, strongest = i, j, math.Abs(entry)
			}
		}
	}
	if strongest == 0 {
		return loadings, true
	}
	ratio, evidence := 1.0, 0.0
	for k, row := range correlation {
		if product := math.Abs(row[p] * row[q]); k != p && k != q && product > evidence {
			ratio, evidence = math.Abs(row[p]/row[q]), product
		}
	}
	first := math.Sqrt(strongest * ratio)
	for i := range loadings {
		loadings[i] = correlation[p][i] / first
	}
	loadings[p] = first
	for i, row := range correlation {
		for j, entry := range row[:i] {
			if math.Abs(entry-loadings[i]*loadings[j]) > matrixSlack {
				return nil, false
			}
		}
	}
	return loadings, max(slices.Max(loadings), -slices.Min(loadings)) < 1
}
