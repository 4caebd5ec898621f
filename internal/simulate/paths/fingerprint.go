package paths

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash"
	"math"
	"slices"

	"github.com/goruin/ruin/internal/aggregate"
	"github.com/goruin/ruin/internal/aggregate/dependent"
	"github.com/goruin/ruin/internal/kernel/lanes"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/internal/law/adapt"
	"github.com/goruin/ruin/internal/law/family"
	"github.com/goruin/ruin/internal/reinsurance"
	"github.com/goruin/ruin/internal/risk"
)

// pathsRevision must rise whenever the paths of a seed change. Older tallies then still open, but do not merge with new ones.
const pathsRevision = 1

// fingerprinted lists the features that a fingerprint tells apart.
const fingerprinted = kernelFeatures | risk.Diffusion | risk.OwnFunds

// Fingerprint names a model's paths by its flattened form, so that they can be recognised in another process.
func Fingerprint(m risk.Model) (string, error) {
	d := digest{sha256.New()}
	d.write("revision", pathsRevision)
	switch {
	case m.Periodic != nil:
		d.periodic(m.Periodic)
	case m.Regimes != nil:
		d.regimes(m.Regimes)
	default:
		d.write("continuous", m.Continuous.PremiumRate)
		d.flow(&m.Continuous.Claims)
		d.flow(m.Continuous.Income)
		if m.Features.Has(risk.Diffusion | risk.Invested) {
			d.write("volatility and force", m.Continuous.Volatility, m.Continuous.Force)
		}
	}
	if m.Features.Has(risk.Dividends) {
		d.write("barrier", m.Barrier)
	}
	if a := m.Accounts; a != nil {
		d.write("reserves", a.Reserves...)
		d.write("floors", a.Floors...)
		d.write("payout", a.Payout)
	}
	return hex.EncodeToString(d.Sum(nil)[:16]), m.Features.Within(fingerprinted, "a job's fingerprint")
}

type digest struct{ hash.Hash }

// write rounds to 13 digits or so, since processors differ in the last bit of a number such as e^Mu.
func (d digest) write(label string, numbers ...float64) {
	const dropped = 10
	bytes := fmt.Appendf(nil, "%s %d:", label, len(numbers))
	for _, x := range numbers {
		bytes = binary.LittleEndian.AppendUint64(bytes, (math.Float64bits(x+0)+1<<(dropped-1))>>dropped)
	}
	d.Write(bytes)
}

func (d digest) periodic(p *risk.Periodic) {
	d.write("periodic", float64(lanes.Indicator(p.PremiumEarnsInterest)), p.Persistence, p.StartRate)
	d.amounts(p.Premium)
	d.amounts(p.Claims)
	d.amounts(p.Interest)
}

// regimes also says which states share a law, since they then share its random numbers.
func (d digest) regimes(r *risk.Regimes) {
	d.write("regimes", r.First...)
	for _, row := range r.P {
		d.write("row", row...)
	}
	s := lawsOf(r)
	for _, amounts := range []byState{s.claims, s.premiums, s.factors, s.early} {
		for _, l := range amounts.laws {
			d.law(l)
		}
		for _, l := range amounts.lawOf {
			d.write("state", float64(l))
		}
	}
}

func (d digest) flow(f *risk.Flow) {
	if f != nil {
		d.law(f.Waits)
		d.amounts(f.Sizes)
	}
}

func (d digest) amounts(a risk.Amounts) {
	if a.Chain == nil {
		d.law(a.Law)
		return
	}
	d.write("chain", float64(a.Chain.Start))
	d.write("values", a.Chain.Values...)
	for _, row := range a.Chain.P {
		d.write("row", row...)
	}
}

func (d digest) law(l *law.Law) {
	d.write("law", float64(len(l.Atoms)), float64(len(l.Parts)))
	for _, atom := range l.Atoms {
		d.write("atom", atom.Value, atom.Prob)
	}
	for _, p := range l.Parts {
		d.write("part", p.Weight, p.Shift, p.Factor, p.Min, p.Max)
		d.part(p)
	}
}

func (d digest) part(p law.Part) {
	if t, ok := p.Truncation(); ok {
		d.write("truncated", t.Low.At, t.High.At)
		d.part(law.Part{Family: t.Whole})
	} else {
		d.family(p.Family)
	}
}

func (d digest) family(of family.Family) {
	switch f := of.(type) {
	case family.Named:
		name, parameters := f.Name()
		d.write(name, parameters...)
	case law.ZeroTruncated:
		d.write("zero-truncated")
		d.law(f.Count)
	case *family.PhaseType:
		d.write("phases", f.Start...)
		d.write("rates", f.Rates.RawMatrix().Data...)
	case law.Sum:
		d.total(f)
	case *aggregate.NetFamily:
		d.programme(f.Gross(), f.Programme())
		d.total(f)
	case *aggregate.LargestFamily:
		d.write("largest")
		d.total(f)
	case *dependent.Family:
		d.write("copula", float64(f.Copula.Kind), f.Copula.Parameter)
		d.write("correlations", slices.Concat(f.Copula.Correlation...)...)
		for _, line := range f.Lines {
			d.law(line)
		}
	default: // code cannot be hashed, so some values stand for it, to the 7 digits that any processor agrees on
		_, adapted := f.(*adapt.Custom)
		for tail := 0.99; tail > 1e-6; tail *= 0.7 {
			x := family.Invert(f, tail)
			d.write("quantile", float64(float32(math.Log(x))))
			if f.Span() > 0 && !adapted { // laws on one lattice can share their quantiles. Stored tallies fix an adapted law's fingerprint
				d.write("survival", float64(float32(f.Survival(x))))
			}
		}
	}
}

func (d digest) piecewise(r reinsurance.Piecewise) {
	for _, k := range r {
		d.write("knot", k.From, k.Slope)
	}
}

func (d digest) programme(gross *law.Law, p reinsurance.Programme) {
	d.write("programme", float64(len(p.Covers)))
	d.law(gross)
	d.piecewise(p.Kept)
	for _, c := range p.Covers {
		d.write("cover", c.Attachment, c.Limit)
		d.piecewise(c.AnnualCost)
	}
}

func (d digest) total(t law.Total) {
	for _, term := range t.Terms() {
		if rate, ok := term.PoissonRate(); ok {
			d.write("compound", rate)
		} else {
			d.law(term.Count)
		}
		d.law(term.Size)
	}
	if len(t.Terms()) > 1 {
		d.write("sum", float64(len(t.Terms())))
	}
	if aggregate.IsLarge(t) { // the first release drew these claim by claim, and so had other paths
		d.write("tabulated")
	}
}
