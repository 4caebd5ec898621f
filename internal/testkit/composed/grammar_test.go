package composed_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/goruin/ruin/internal/testkit"
	"github.com/goruin/ruin/internal/testkit/composed"
)

// typesWith returns the exported types of a public package that have the named method.
func typesWith(t *testing.T, pkg, method string) (names []string) {
	for _, path := range testkit.Must(filepath.Glob(filepath.Join("..", "..", "..", pkg, "*.go"))) {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		for _, declaration := range testkit.Must(parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)).Decls {
			if f, ok := declaration.(*ast.FuncDecl); ok && f.Recv != nil && f.Name.Name == method {
				if receiver, ok := f.Recv.List[0].Type.(*ast.Ident); ok && receiver.IsExported() {
					names = append(names, pkg+"."+receiver.Name)
				}
			}
		}
	}
	if len(names) == 0 {
		t.Fatalf("no type in %s has the method %s", pkg, method)
	}
	return names
}

func collectTypes(v reflect.Value, seen map[string]bool) {
	switch v.Kind() {
	case reflect.Interface:
		collectTypes(v.Elem(), seen)
	case reflect.Slice:
		for i := range v.Len() {
			collectTypes(v.Index(i), seen)
		}
	case reflect.Struct:
		seen[v.Type().String()] = true
		for i := range v.NumField() {
			collectTypes(v.Field(i), seen)
		}
	}
}

// Every law, model and kind of amounts has the method Validate.
func TestTheGeneratorDrawsTheWholeGrammar(t *testing.T) {
	seen := map[string]bool{}
	for i := range uint64(1500) {
		collectTypes(reflect.ValueOf(composed.New(rand.NewPCG(1, i)).Insurer(1).Model), seen)
	}
	for _, pkg := range []string{"copula", "dist", "markov", "model"} {
		for _, name := range typesWith(t, pkg, "Validate") {
			if !seen[name] {
				t.Errorf("the generator never draws a %s; add a row for it", name)
			}
		}
	}
}

// The two truths of a law come from one definition, but through different code.
func TestEnumerationAgreesWithSampling(t *testing.T) {
	search(t, 20, func(c *trial) {
		c.Discrete, c.NoTotals = true, false
		l := c.Law(min(c.depth, 2))
		if c.aboutLaw(l.Law); l.Truth.Atoms() == nil {
			return
		}
		listed, x := c.distributionOf(l.Truth), c.Within(l.Truth)+composed.Tie
		drawn := c.distributionOf(&composed.Variable{Draw: l.Truth.Draw, Atoms: func() []composed.Atom { return nil }})
		c.agree("the mass of the atoms", listed.survival(-1), span{1, 1})
		c.agree("the share of the draws", drawn.survival(x), listed.survival(x))
	})
}
