package dependent

import "github.com/goruin/ruin/internal/law"

// retained is the origin of a total under excess of loss.
type retained struct {
	origin            any
	factor, retention float64
}

// Retain implements law.Claims, for lines that are each one claim. What is kept then rises with the line, so the same copula ties it.
// Nothing says how the parts kept of several claims go together, and package dist refuses to ask.
func (t *total) Retain(factor, retention float64) *law.Law {
	kept := Spec{Copula: t.Copula, Origin: retained{t.Origin, factor, retention}, Nested: t.Nested}
	for _, l := range t.Lines {
		kept.Lines = append(kept.Lines, l.Scale(factor).Retain(retention))
	}
	return kept.in(t.run)
}

// Ceded implements law.Claims. A mean does not depend on the copula.
func (t *total) Ceded(retention float64) (sum float64) {
	for _, l := range t.Lines {
		sum += l.Ceded(retention)
	}
	return sum
}
