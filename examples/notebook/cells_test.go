package notebook

import (
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/goruin/ruin/internal/testkit"
)

// codeCells returns the source of the notebook's code cells.
func codeCells(t *testing.T) (code []string) {
	t.Helper()
	data, err := os.ReadFile("solvency.ipynb")
	if err != nil {
		t.Fatal(err)
	}
	var notebook struct {
		Nbformat int
		Metadata struct{ Kernelspec struct{ Name string } }
		Cells    []struct {
			Type    string `json:"cell_type"`
			Source  []string
			Outputs []json.RawMessage
		}
	}
	if err := json.Unmarshal(data, &notebook); err != nil {
		t.Fatal(err)
	}
	if notebook.Nbformat != 4 || notebook.Metadata.Kernelspec.Name != "gophernotes" {
		t.Fatalf("the notebook has format %d and kernel %q", notebook.Nbformat, notebook.Metadata.Kernelspec.Name)
	}
	for i, cell := range notebook.Cells {
		if len(cell.Outputs) > 0 {
			t.Errorf("cell %d has stored outputs, which nothing checks; clear them", i)
		}
		if cell.Type == "code" {
			code = append(code, strings.Join(cell.Source, ""))
		}
	}
	return code
}

// program makes a Go file of the cells. A cell holds imports or statements, and an expression at its end is displayed.
func program(t *testing.T, cells []string) string {
	t.Helper()
	var imports, body strings.Builder
	for _, cell := range cells {
		if strings.HasPrefix(cell, "import") {
			fmt.Fprintln(&imports, cell)
			continue
		}
		const opening = "func() {"
		files := token.NewFileSet()
		parsed, err := parser.ParseExprFrom(files, "cell", opening+cell+"\n}", 0)
		if err != nil {
			t.Fatalf("%v in\n%s", err, cell)
		}
		if statements := parsed.(*ast.FuncLit).Body.List; len(statements) > 0 {
			if last, ok := statements[len(statements)-1].(*ast.ExprStmt); ok {
				from, to := files.Position(last.Pos()).Offset-len(opening), files.Position(last.End()).Offset-len(opening)
				cell = cell[:from] + "display(" + cell[from:to] + ")"
			}
		}
		fmt.Fprintln(&body, cell)
	}
	return fmt.Sprintf("package main\n%s\nfunc cells(display func(...interface{})) {\n%s}\n", &imports, &body)
}

// sources writes the notebook as a main package, and returns its files.
func sources(t *testing.T) []string {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata")); err != nil {
		t.Fatal(err)
	}
	cells := filepath.Join(dir, "cells.go")
	if err := os.WriteFile(cells, []byte(program(t, codeCells(t))), 0o600); err != nil {
		t.Fatal(err)
	}
	return []string{cells, filepath.Join(dir, "display.go")}
}

// compiledOutputs runs the notebook as an ordinary program.
func compiledOutputs(t *testing.T) (outputs []string) {
	t.Helper()
	if err := json.Unmarshal(goTool(t, ".", append([]string{"run"}, sources(t)...)...), &outputs); err != nil {
		t.Fatal(err)
	}
	return outputs
}

// rootElement returns the name of the first element of well-formed markup, and otherwise "".
func rootElement(markup string) (name string) {
	decoder := xml.NewDecoder(strings.NewReader(markup))
	decoder.Entity = xml.HTMLEntity
	for {
		item, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return name
		}
		if err != nil || name == "" && !strings.HasPrefix(markup, "<") {
			return ""
		}
		if start, ok := item.(xml.StartElement); ok && name == "" {
			name = start.Name.Local
		}
	}
}

func TestCellsRunAndDisplay(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	shown := map[string]int{}
	for _, output := range compiledOutputs(t) {
		name := rootElement(output)
		if name == "" {
			t.Errorf("a cell ends in an error or plain text: %.500s", output)
		}
		shown[name]++
	}
	if want := (map[string]int{"span": 3, "table": 3, "svg": 3}); !maps.Equal(shown, want) {
		t.Errorf("the cells display %v, want %v", shown, want)
	}
}

// checkAsOldGo type-checks cells as the language was before generics, which is about what the interpreter knows.
func checkAsOldGo(t *testing.T, imports types.Importer, cells ...string) error {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "cells.go", program(t, cells), 0)
	if err != nil {
		t.Fatal(err)
	}
	_, err = (&types.Config{GoVersion: "go1.13", Importer: imports}).Check("main", files, []*ast.File{file}, nil)
	return err
}

func TestCellsKeepToOldGo(t *testing.T) {
	t.Parallel()
	lib := load(t, "../..")
	if err := checkAsOldGo(t, lib, codeCells(t)...); err != nil {
		t.Error(err)
	}
	for _, cells := range [][]string{
		{"min(1, 2)"},
		{"max(1, 2)"},
		{"for range 3 {}"},
		{"for range func(func() bool) {} {}"},
		{"var x any\nx"},
		{`import "slices"`, "slices.Max([]int{1})"},
	} {
		if err := checkAsOldGo(t, lib, cells...); err == nil || !strings.Contains(err.Error(), "requires go1.") {
			t.Errorf("%q gives %v, want it refused as too new", cells, err)
		}
	}
}
