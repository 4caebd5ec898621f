// Papers prints the tables of the four papers behind the library, each value beside the library's own,
// and draws their figures. The page docs/papers.md says which paper is which, and explains the differences.
//
//	go run ./examples/papers
//	go run ./examples/papers -figures figures
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/goruin/ruin/chart"
)

func main() { os.Exit(run(context.Background(), os.Args[1:], os.Stdout, os.Stderr)) }

// run is the whole program, and returns its exit code.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	flags := flag.NewFlagSet("papers", flag.ContinueOnError)
	flags.SetOutput(stderr)
	folder := flags.String("figures", "", "also draw the figures into this `folder`, as PNG and SVG")
	switch err := flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		return 0
	case err != nil:
		return 2
	case flags.NArg() > 0:
		fmt.Fprintf(stderr, "papers: unexpected argument %q; name a folder with -figures\n", flags.Arg(0))
		return 2
	}
	err := printTables(ctx, stdout)
	if err == nil && *folder != "" {
		err = drawFigures(ctx, *folder, stdout)
	}
	if err != nil {
		fmt.Fprintf(stderr, "papers: %v\n", err)
		return 1
	}
	return 0
}

func printTables(ctx context.Context, w io.Writer) error {
	fmt.Fprintln(w, "Each pair is the paper's value, then ours.")
	for _, build := range []func(context.Context) (table, error){
		tableA31, remarksA, tableB41, tableB42, remarksB, coefficientsC, tableC1, remarksC, tableD1, tableD2, remarksD,
	} {
		t, err := build(ctx)
		if err != nil {
			return err
		}
		if err := t.write(w); err != nil {
			return err
		}
	}
	return nil
}

// A figure is a chart, and its file's name without the extension.
type figure struct {
	name    string
	curves  []chart.Curve
	options chart.Options
}

func drawFigures(ctx context.Context, folder string, w io.Writer) error {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	fmt.Fprintln(w)
	for _, build := range []func(context.Context) ([]figure, error){figuresA, figuresB, figuresC, figuresD} {
		figures, err := build(ctx)
		if err != nil {
			return err
		}
		for _, f := range figures {
			picture, err := chart.Curves(f.curves, &f.options)
			if err != nil {
				return err
			}
			path := filepath.Join(folder, f.name)
			if err := errors.Join(picture.Save(path+".png"), picture.Save(path+".svg")); err != nil {
				return err
			}
			fmt.Fprintf(w, "Drew %s.png and .svg\n", path)
		}
	}
	return nil
}
