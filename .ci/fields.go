// Fields reports the structs whose fields differ between two files that apidiff -m -w wrote, the released API and the current one.
//
// A literal without keys must list every field in order, so a struct whose fields are all exported may neither gain one nor reorder them.
// A struct with a private field has no such literals outside its package: its private fields may change, but not its exported ones.
package main

import (
	"bytes"
	"fmt"
	"go/token"
	"go/types"
	"log"
	"maps"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/gcexportdata"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: fields RELEASED CURRENT")
	}
	released, current := structs(os.Args[1]), structs(os.Args[2])
	for _, name := range slices.Sorted(maps.Keys(released)) {
		was, is := released[name], current[name]
		if slices.ContainsFunc(was, private) {
			was, is = slices.DeleteFunc(was, private), slices.DeleteFunc(is, private)
		}
		if !slices.Equal(was, is) {
			fmt.Printf("- %s: fields changed from %v to %v\n", name, was, is)
		}
	}
}

func private(field string) bool { return !token.IsExported(field) }

// structs returns the fields of each exported struct of the public packages.
func structs(path string) map[string][]string {
	fields := map[string][]string{}
	for _, pkg := range read(path) {
		if slices.Contains(strings.Split(pkg.Path(), "/"), "internal") {
			continue
		}
		for _, name := range pkg.Scope().Names() {
			object, isType := pkg.Scope().Lookup(name).(*types.TypeName)
			if !isType || !object.Exported() {
				continue
			}
			if s, ok := object.Type().Underlying().(*types.Struct); ok {
				var names []string
				for field := range s.Fields() {
					names = append(names, field.Name())
				}
				fields[pkg.Path()+"."+name] = names
			}
		}
	}
	return fields
}

// read opens apidiff's format: a line with the module's path, and then a bundle of export data.
func read(path string) []*types.Package {
	data, err := os.ReadFile(path)
	if err != nil {
		log.Fatal(err)
	}
	_, bundle, _ := bytes.Cut(data, []byte("\n"))
	packages, err := gcexportdata.ReadBundle(bytes.NewReader(bundle), token.NewFileSet(), map[string]*types.Package{})
	if err != nil {
		log.Fatalf("%s: %v", path, err)
	}
	return packages
}
