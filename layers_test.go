package ruin_test

import (
	"go/build"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// layers lists the folders from the top down. A package belongs to the longest entry that holds it.
// It may import its own layer and those below.
var layers = [][]string{
	{"examples"},
	{"chart", "fit"},
	{"."},
	{"discrete", "continuous", "lundberg", "montecarlo"},
	{"internal/testkit"},
	{"internal/solve"},
	{"internal/method"},
	{"internal/simulate"},
	{"internal/risk"},
	{"model"},
	{"internal/prepare"},
	{"markov", "dist"},
	{"internal/law", "internal/aggregate", "internal/reinsurance", "internal/chain"},
	{"copula"},
	{"internal/dependence"},
	{"internal/numeric"},
	{"internal/kernel", "internal/accuracy"},
	{"internal/fault", "internal/cmd"},
}

// layerOf returns the depth of the package in a folder, or −1 if it has none.
func layerOf(folder string) int {
	for {
		depth := slices.IndexFunc(layers, func(layer []string) bool { return slices.Contains(layer, folder) })
		if depth >= 0 || !strings.Contains(folder, "/") {
			return depth
		}
		folder = path.Dir(folder)
	}
}

// Tests may import anything, since they hold one method against another.
func TestImportsRunDownward(t *testing.T) {
	const module = "github.com/goruin/ruin"
	checked := 0
	err := filepath.WalkDir(".", func(folder string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() {
			return err
		}
		if name := entry.Name(); folder != "." && strings.ContainsAny(name[:1], "._") || name == "testdata" {
			return filepath.SkipDir
		}
		if sources, err := filepath.Glob(filepath.Join(folder, "*.go")); len(sources) == 0 {
			return err
		}
		pkg, err := build.ImportDir(folder, 0)
		if err != nil {
			return err
		}
		folder = filepath.ToSlash(folder)
		if layerOf(folder) < 0 {
			t.Errorf("%s is in no layer; add it to one", folder)
		}
		for _, imported := range pkg.Imports {
			if rest, ours := strings.CutPrefix(imported, module); ours {
				checked++
				if target := path.Clean("." + rest); layerOf(target) < layerOf(folder) {
					t.Errorf("%s imports %s, which is not below it", folder, target)
				}
			}
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("checked %d imports: %v", checked, err)
	}
}
