package notebook

import (
	"fmt"
	"go/types"
	"iter"
)

// apiBreaches finds what the interpreter skips or mishandles, anywhere that an exported name leads.
func apiBreaches(pkg *types.Package) (found []string) {
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		if !object.Exported() {
			continue
		}
		seen := map[types.Type]bool{}
		for queue := []types.Type{object.Type()}; len(queue) > 0; queue = queue[1:] {
			if t := queue[0]; !seen[t] {
				seen[t] = true
				if why := objection(t); why != "" {
					found = append(found, fmt.Sprintf("%s.%s exposes %s", pkg.Name(), name, why))
				} else {
					queue = append(queue, parts(t)...)
				}
			}
		}
	}
	return found
}

func objection(t types.Type) string {
	switch t := t.(type) {
	case *types.Alias:
		return "an alias"
	case *types.Signature:
		if t.TypeParams().Len() > 0 {
			return "generics"
		}
	case *types.Interface:
		if !t.IsMethodSet() {
			return "generics"
		}
	case *types.Named:
		if pkg := t.Obj().Pkg(); pkg != nil && (pkg.Path() == "iter" || pkg.Path() == "math/rand/v2") {
			return "a type of " + pkg.Path()
		}
		if t.TypeParams().Len() > 0 {
			return "generics"
		}
	}
	return ""
}

// parts returns the types that a user can reach from t. The insides of other modules' types are their own affair.
func parts(t types.Type) []types.Type {
	switch t := t.(type) {
	case *types.Named:
		if pkg := t.Obj().Pkg(); pkg != nil && inModule(pkg.Path()) {
			return append(typesOf(t.Methods(), (*types.Func).Exported), t.Underlying())
		}
	case *types.Struct:
		return typesOf(t.Fields(), func(field *types.Var) bool { return field.Exported() || field.Embedded() })
	case *types.Interface:
		return typesOf(t.Methods(), (*types.Func).Exported)
	case *types.Signature:
		return []types.Type{t.Params(), t.Results()}
	case *types.Tuple:
		return typesOf(t.Variables(), func(*types.Var) bool { return true })
	case *types.Map:
		return []types.Type{t.Key(), t.Elem()}
	case interface{ Elem() types.Type }:
		return []types.Type{t.Elem()}
	}
	return nil
}

func typesOf[T types.Object](objects iter.Seq[T], visible func(T) bool) (found []types.Type) {
	for object := range objects {
		if visible(object) {
			found = append(found, object.Type())
		}
	}
	return found
}
