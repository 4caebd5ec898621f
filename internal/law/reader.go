package law

import (
	"math"
	"slices"

	"github.com/goruin/ruin/internal/numeric/laplace"
)

// A Source computes the distribution of a total.
type Source interface {
	// ReadIn returns the distribution at x. If the view asks for a bound, the errors are proven.
	ReadIn(v View, x float64) laplace.Reading
	// Exceeds reports whether the total is above x but for a negligible chance, where that is known without a reading.
	Exceeds(x float64) bool
	Span() float64
}

// A Reader makes the distribution of a Total from a source, in one view. A total embeds it.
type Reader struct {
	source Source
	view   View
	last   *lastReading // nil in the default view, which goroutines share
}

// A lastReading spares a walk up a lattice from reading each point twice.
type lastReading struct {
	x float64
	laplace.Reading
}

// NewReader returns the reader in the default view.
func NewReader(source Source) Reader { return Reader{source: source, view: DefaultView()} }

// In returns the reader in another view.
func (r Reader) In(v View) Reader { return Reader{r.source, v, &lastReading{}} }

func (r *Reader) View() View { return r.view }
func (*Reader) SlowTail()    {}

func (r *Reader) Read(x float64) laplace.Reading {
	if r.last == nil || x <= 0 {
		return r.source.ReadIn(r.view, x)
	}
	if x != r.last.x {
		*r.last = lastReading{x, r.source.ReadIn(r.view, x)}
	}
	return r.last.Reading
}

// side returns the share of the error that is added to the survival function.
func (r *Reader) side() float64 { return float64(r.view.Bound) }

// at returns where to read for x. A smaller law is also asked for P(X ≥ x), so its atoms count as just past their places.
func (r *Reader) at(x float64) float64 {
	if r.view.Bound == Smaller && r.source.Span() == 0 {
		return x * (1 - 4*Slack)
	}
	return x
}

func (r *Reader) CDF(x float64) float64 {
	at := r.Read(r.at(x))
	return min(max(at.Below-r.side()*at.Error, 0), 1)
}

func (r *Reader) Survival(x float64) float64 {
	if r.source.Exceeds(x) {
		return 1
	}
	at := r.Read(r.at(x))
	return min(max(at.Above+r.side()*at.Error, 0), 1)
}

// Layer subtracts whichever partial means are the smallest, to lose the fewest digits.
func (r *Reader) Layer(a, b float64) float64 {
	from := r.Read(a)
	if math.IsInf(b, 1) {
		return max(from.Excess+r.side()*from.MeanError, 0)
	}
	to := r.Read(b)
	layer := to.Limited - from.Limited
	switch min(to.Shortfall, from.Excess, to.Limited) {
	case to.Shortfall:
		layer = b - a - (to.Shortfall - from.Shortfall)
	case from.Excess:
		layer = from.Excess - to.Excess
	}
	// Over a short range, the errors of the two means can exceed what the probabilities leave open.
	least, most := min(from.Above, to.Above), max(from.Above, to.Above)
	if r.view.Bound != None {
		layer += r.side() * (from.MeanError + to.MeanError)
		least, most = max(to.Above-to.Error, 0), min(from.Above+from.Error, 1)
	}
	return min(max(layer, (b-a)*least), (b-a)*most)
}

// Unknown returns the reading at x of a total of which nothing could be found in time but about its mean.
func Unknown(x, mean float64) laplace.Reading {
	above := 1 / (1 + x/mean)
	return laplace.Reading{Error: 1, MeanError: max(x, mean), Tails: laplace.Tails{
		Below: 1 - above, Above: above, Limited: x * above, Shortfall: x * (1 - above), Excess: mean * above,
	}}
}

// An Irregular total may have so many atoms and kinks that each further digit of it costs several times the work.
type Irregular interface {
	// ReadCost returns about the nanoseconds that it adds to each point of a lattice that it is rounded to, or 0 if it is smooth after all.
	ReadCost() float64
}

// IsIrregular reports whether the law holds such a total.
func (l *Law) IsIrregular() bool {
	return slices.ContainsFunc(l.Parts, func(p Part) bool { return p.readCost() > 0 })
}

func (p Part) readCost() float64 {
	if t, ok := Untruncated(p.Family).(Irregular); ok {
		return t.ReadCost()
	}
	return 0
}

// A Tabulated family has a survival function that is interpolated, or is made from such families.
type Tabulated interface {
	// TableError returns what that may do to a tail of the given size, of the family or of a total that holds it once.
	TableError(tail float64) float64
}

// TableError adds up that of the parts.
func (l *Law) TableError(tail float64) (sum float64) {
	for _, p := range l.Parts {
		if t, ok := Untruncated(p.Family).(Tabulated); ok {
			weight := p.Weight
			if cut, ok := p.Truncation(); ok {
				weight /= cut.Chance
			}
			sum += weight * t.TableError(tail/weight)
		}
	}
	return sum
}
