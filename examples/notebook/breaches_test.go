package notebook

import (
	"os"
	"slices"
	"testing"
	"testing/fstest"
)

// faulty is a library that breaks every rule. What is named Fine breaks none.
var faulty = map[string]string{
	"go.mod": "module " + modulePath + `
		go 1.24
		require golang.org/x/sys v0.0.0
		require golang.org/x/sync v0.0.0
		replace golang.org/x/sys => ./sys
		replace golang.org/x/sync => ./sync`,
	"sys/go.mod":          "module golang.org/x/sys",
	"sys/cpu/a.go":        "package cpu",
	"sync/go.mod":         "module golang.org/x/sync",
	"sync/errgroup/a.go":  "package errgroup",
	"internal/k/k.go":     `package k; import _ "golang.org/x/sys/cpu"; func Fine[T any]() {}`,
	"internal/k/k_mips.s": "MOVW R15, R1",
	"examples/e/e.go":     "package e; type Fine = int",
	"ruin.go": `package ruin
		import ("iter"; "math/rand/v2"; _ "` + modulePath + `/internal/k")
		func Function[T any](T) {}
		type Type[T any] struct{}
		type Constraint interface{ ~int }
		var Instance []Type[int]
		type Alias = int
		type hidden = int
		func Parameter(map[hidden]bool) {}
		type Method struct{}
		func (*Method) All() iter.Seq[int] { return nil }
		type Field struct{ Source *rand.Rand }
		type Embedded struct{ inner }
		type inner interface{ Seed(func(rand.Source)) }
		type Fine struct{ Next *Fine; source *rand.Rand }
		func (Fine) all() iter.Seq[int] { return nil }`,
	"model/model.go": `package model
		type Estimate struct{}
		func (*Estimate) HTML() string { return "" }
		type Grid struct{}`,
	"chart/chart.go": `package chart
		import _ "golang.org/x/sync/errgroup"
		type Chart struct{}
		func (*Chart) SVG() (string, error) { return "", nil }
		func New() *Chart { return nil }`,
}

func TestEveryRuleCanFail(t *testing.T) {
	t.Parallel()
	root, files := t.TempDir(), fstest.MapFS{}
	for name, text := range faulty {
		files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	if err := os.CopyFS(root, files); err != nil {
		t.Fatal(err)
	}
	want := []string{
		"ruin.Function exposes generics",
		"ruin.Type exposes generics",
		"ruin.Constraint exposes generics",
		"ruin.Instance exposes generics",
		"ruin.Alias exposes an alias",
		"ruin.Parameter exposes an alias",
		"ruin.Method exposes a type of iter",
		"ruin.Field exposes a type of math/rand/v2",
		"ruin.Embedded exposes a type of math/rand/v2",
		modulePath + " depends on golang.org/x/sys/cpu",
		modulePath + "/chart depends on golang.org/x/sync/errgroup",
		modulePath + "/internal/k/k_mips.s mentions R15",
		"model.Estimate lacks HTML() string",
		"*model.Grid lacks HTML() string",
		"the result of chart.New lacks SVG() string",
	}
	got := load(t, root).breaches(t)
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}
