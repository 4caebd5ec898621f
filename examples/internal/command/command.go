// Package command holds what the examples' command lines have in common.
package command

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Parse reads flags from both sides of a file's name, and returns that name, or "" if there is none.
func Parse(flags *flag.FlagSet, args []string) (file string, err error) {
	var files []string
	for len(args) > 0 {
		if err := flags.Parse(args); err != nil {
			return "", err
		}
		if args = flags.Args(); len(args) > 0 {
			files, args = append(files, args[0]), args[1:]
		}
	}
	switch {
	case len(files) > 1:
		return "", fmt.Errorf("%q are %d files; give one, and write a flag's value without spaces, as in 100,200", files, len(files))
	case slices.Contains(files, ""):
		return "", errors.New("the file's name is empty; name a file, or leave it out for synthetic data")
	}
	return strings.Join(files, ""), nil
}

// SetPath sets a flag to the name of a file to write. It finds a slip in the name before the work, not after it.
func SetPath(to *string, extensions ...string) func(string) error {
	return func(path string) error {
		if !slices.Contains(extensions, strings.ToLower(filepath.Ext(path))) {
			return fmt.Errorf("end the name with %s", strings.Join(extensions, " or "))
		}
		if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
			return fmt.Errorf("there is no folder %s; make it first", filepath.Dir(path))
		}
		*to = path
		return nil
	}
}
