//go:build plugin

package notebook

import (
	"bytes"
	"compress/gzip"
	"io"
	"path/filepath"
	"plugin"
	"runtime/pprof"
	"slices"
	"strings"
	"testing"

	"github.com/goruin/ruin/internal/kernel/cpu"
)

// profiled returns a CPU profile of the work, which names the file of each function seen running.
func profiled(t *testing.T, work func()) []byte {
	t.Helper()
	var packed bytes.Buffer
	if err := pprof.StartCPUProfile(&packed); err != nil {
		t.Fatal(err)
	}
	work()
	pprof.StopCPUProfile()
	reader, err := gzip.NewReader(&packed)
	if err != nil {
		t.Fatal(err)
	}
	profile, err := io.ReadAll(reader)
	if err != nil {
		t.Fatal(err)
	}
	return profile
}

// kernels returns the files of assembly kernels that this processor can run.
func kernels(t *testing.T) (files []string) {
	t.Helper()
	if cpu.Best() == cpu.Portable {
		t.Log("this processor runs no assembly kernels")
		return nil
	}
	paths, err := filepath.Glob("../../internal/kernel/*/kernels_amd64.s")
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no kernels: %v", err)
	}
	for _, path := range paths {
		files = append(files, strings.TrimPrefix(path, "../../"))
	}
	return files
}

// The host is this test, which links nothing of the library but its processor detection.
func TestCellsRunInAPlugin(t *testing.T) {
	path := filepath.Join(t.TempDir(), "cells.so")
	goTool(t, ".", append([]string{"build", "-buildmode=plugin", "-o", path}, sources(t)...)...)
	loaded, err := plugin.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	symbol, err := loaded.Lookup("Outputs")
	if err != nil {
		t.Fatal(err)
	}
	outputs, want := symbol.(func() []string), compiledOutputs(t)

	if bytes.Contains(profiled(t, func() {}), []byte("kernels_amd64.s")) {
		t.Fatal("a profile names kernels that are only loaded, and so cannot show that they ran")
	}

	// A profile only samples, so a brief kernel may need several runs to be seen.
	const mostRuns = 300
	unseen := kernels(t)
	for run := 0; run == 0 || run < mostRuns && len(unseen) > 0; run++ {
		var got []string
		profile := profiled(t, func() { got = outputs() })
		if !slices.Equal(got, want) {
			t.Fatalf("the plugin displays\n%.300q\nbut the program displays\n%.300q", got, want)
		}
		unseen = slices.DeleteFunc(unseen, func(file string) bool {
			seen := bytes.Contains(profile, []byte(file))
			if seen {
				t.Logf("run %d reached %s", run+1, file)
			}
			return seen
		})
	}
	if len(unseen) > 0 {
		t.Errorf("the plugin never ran %v", unseen)
	}
}
