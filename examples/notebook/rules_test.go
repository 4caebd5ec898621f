package notebook

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const modulePath = "github.com/goruin/ruin"

// A listing is what go list says of a package.
type listing struct {
	ImportPath, Dir, Export string
	Deps                    []string
	SFiles, HFiles          []string
	IgnoredOtherFiles       []string // assembly for other processors and tags
}

// A library is the packages that a notebook can import, with all that they depend on.
type library struct {
	public   []string
	listings map[string]listing
	types.Importer
}

func goTool(t *testing.T, dir string, args ...string) []byte {
	t.Helper()
	var complaints bytes.Buffer
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir, cmd.Stderr = dir, &complaints
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, &complaints)
	}
	return out
}

func load(t *testing.T, root string) library {
	t.Helper()
	lib := library{listings: map[string]listing{}}
	for _, path := range strings.Fields(string(goTool(t, root, "list", "-e", "./..."))) {
		if !strings.Contains(path+"/", "/internal/") && !strings.HasPrefix(path, modulePath+"/examples/") {
			lib.public = append(lib.public, path)
		}
	}
	listed := goTool(t, root, append([]string{"list", "-deps", "-export", "-json"}, lib.public...)...)
	for decoder := json.NewDecoder(bytes.NewReader(listed)); decoder.More(); {
		var l listing
		if err := decoder.Decode(&l); err != nil {
			t.Fatal(err)
		}
		lib.listings[l.ImportPath] = l
	}
	lib.Importer = importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(lib.listings[path].Export)
	})
	return lib
}

// breaches lists every way in which gophernotes would fail to load or display the library.
func (lib library) breaches(t *testing.T) []string {
	t.Helper()
	var found []string
	for _, path := range lib.public {
		pkg, err := lib.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		found = slices.Concat(found, apiBreaches(pkg), displayBreaches(pkg), importBreaches(lib.listings[path]))
	}
	for path, l := range lib.listings {
		if inModule(path) {
			found = append(found, assemblyBreaches(t, l)...)
		}
	}
	return found
}

func inModule(path string) bool { return strings.HasPrefix(path+"/", modulePath+"/") }

// importBreaches finds modules of which the kernel has old copies: a plugin cannot bring others.
func importBreaches(l listing) (found []string) {
	for _, dep := range l.Deps {
		if strings.HasPrefix(dep+"/", "golang.org/x/sys/") || strings.HasPrefix(dep+"/", "golang.org/x/sync/") {
			found = append(found, fmt.Sprintf("%s depends on %s", l.ImportPath, dep))
		}
	}
	return found
}

// assemblyBreaches finds R15, which code in a plugin overwrites whenever it reaches for a global.
func assemblyBreaches(t *testing.T, l listing) (found []string) {
	t.Helper()
	for _, name := range slices.Concat(l.SFiles, l.HFiles, l.IgnoredOtherFiles) {
		text, err := os.ReadFile(filepath.Join(l.Dir, name))
		if err != nil {
			t.Fatal(err)
		}
		if regexp.MustCompile(`\bR15[BWL]?\b`).Match(text) {
			found = append(found, fmt.Sprintf("%s/%s mentions R15", l.ImportPath, name))
		}
	}
	return found
}

// displayBreaches finds results that a notebook would show as plain text.
func displayBreaches(pkg *types.Package) (found []string) {
	require := func(name string, t types.Type, method string) {
		m, _, _ := types.LookupFieldOrMethod(t, false, nil, method)
		if f, ok := m.(*types.Func); !ok || f.Signature().Params().Len() > 0 || f.Signature().Results().Len() != 1 ||
			f.Signature().Results().At(0).Type() != types.Typ[types.String] {
			found = append(found, fmt.Sprintf("%s lacks %s() string", name, method))
		}
	}
	switch scope := pkg.Scope(); pkg.Path() {
	case modulePath + "/model":
		require("model.Estimate", scope.Lookup("Estimate").Type(), "HTML")
		require("*model.Grid", types.NewPointer(scope.Lookup("Grid").Type()), "HTML")
	case modulePath + "/chart":
		for _, name := range scope.Names() {
			if f, ok := scope.Lookup(name).(*types.Func); ok && f.Exported() && f.Signature().Results().Len() > 0 {
				require("the result of chart."+name, f.Signature().Results().At(0).Type(), "SVG")
			}
		}
	}
	return found
}

func TestLibraryKeepsTheNotebookRules(t *testing.T) {
	t.Parallel()
	lib := load(t, "../..")
	for _, name := range []string{"", "/model", "/chart"} {
		if !slices.Contains(lib.public, modulePath+name) {
			t.Errorf("%s was not checked", modulePath+name)
		}
	}
	for _, breach := range lib.breaches(t) {
		t.Error(breach)
	}
}
