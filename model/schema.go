package model

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/goruin/ruin/copula"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/internal/fault"
	"github.com/goruin/ruin/internal/law"
	"github.com/goruin/ruin/markov"
)

// This file holds what the reader and the writer of a model's JSON agree on.

const (
	// modelFormat numbers the JSON of a model. Every release reads all earlier formats; testdata holds a sample of each.
	modelFormat = 1
	// maxBytes is room for three million losses with all their digits.
	maxBytes = 64 << 20
	// maxNesting is more objects and arrays than a valid model has: its laws go 64 deep, with up to three for each.
	maxNesting = 256
	// infinity stands for +Inf, for which JSON has no number.
	infinity = `"infinity"`
)

// variants lists the types that can stand for a model, a law or amounts, as in {"exponential": {"rate": 2}}.
var variants = slices.Concat(lawTypes, []reflect.Type{
	reflect.TypeFor[law.Empirical](),
	reflect.TypeOf(ExcessOfLoss{}.kept(dist.Constant{}, 0).(law.Prepared).Definition()), // private to dist
	reflect.TypeFor[copula.Gaussian](),
	reflect.TypeFor[copula.StudentT](),
	reflect.TypeFor[copula.Gumbel](),
	reflect.TypeFor[copula.Clayton](),
	reflect.TypeFor[markov.Chain](),
	reflect.TypeFor[Autoregressive](),
	reflect.TypeFor[Return](),
	reflect.TypeFor[Periodic](),
	reflect.TypeFor[Plan](),
	reflect.TypeFor[Regimes](),
	reflect.TypeFor[Continuous](),
	reflect.TypeFor[Diffusion](),
	reflect.TypeFor[Invested](),
	reflect.TypeFor[Dividends](),
	reflect.TypeFor[Accounts](),
})

// optionalFields are those whose zero value means "none". Any other, if left out, would become a zero that nobody meant.
var optionalFields = map[reflect.Type][]string{
	reflect.TypeFor[Periodic]():       {"interest", "premiumEarnsInterest"},
	reflect.TypeFor[Continuous]():     {"income"},
	reflect.TypeFor[Accounts]():       {"reserves", "floors", "payout"},
	reflect.TypeFor[Plan]():           {"repeat"},
	reflect.TypeFor[copula.Clayton](): {"flipped"},
	reflect.TypeFor[dist.Net]():       {"count"},
	reflect.TypeFor[dist.Ceded]():     {"count"},
	reflect.TypeFor[dist.Event]():     {"stdDev", "max"},
	reflect.TypeFor[dist.Layer]():     {"aggregateDeductible", "aggregateLimit", "price", "reinstatement"},
}

// jsonName is a Go name with a small first letter, or all in small letters if it is an acronym such as GPD.
func jsonName(name string) string {
	if name == strings.ToUpper(name) {
		return strings.ToLower(name)
	}
	return strings.ToLower(name[:1]) + name[1:]
}

func fieldNames(t reflect.Type) []string {
	names := make([]string, t.NumField())
	for i := range names {
		names[i] = jsonName(t.Field(i).Name)
	}
	return names
}

// A path leads to a value, as model.plan.periods[2].claims does. It is spelled out only for an error.
type path struct {
	parent *path
	name   string // empty for an item of an array
	index  int
	depth  int
}

func (p *path) member(name string) *path { return &path{parent: p, name: name, depth: p.depth + 1} }
func (p *path) item(index int) *path     { return &path{parent: p, index: index, depth: p.depth + 1} }

func (p *path) String() string {
	switch {
	case p.parent == nil:
		return p.name
	case p.name == "":
		return fmt.Sprintf("%v[%d]", p.parent, p.index)
	}
	return p.parent.String() + "." + p.name
}

func (p *path) checkDepth() error {
	if p.depth > maxNesting {
		return fault.TooLargef("%.60s… is nested past the limit of %d levels; use fewer layers of laws", p, maxNesting)
	}
	return nil
}

func checkSize(data []byte) error {
	if len(data) > maxBytes {
		return fault.TooLargef("the model's JSON is past the limit of %d MiB; round or thin the data", maxBytes>>20)
	}
	return nil
}
