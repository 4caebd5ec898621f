package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/floats"

	"github.com/goruin/ruin/chart"
	"github.com/goruin/ruin/dist"
	"github.com/goruin/ruin/model"
)

// A table sets a paper's values beside ours.
type table struct {
	title   string
	header  []string
	printed [][]float64 // each row starts with its capital or horizon
	ours    func(row, column int) float64
	remarks []string
}

func (t table) write(w io.Writer) error {
	fmt.Fprintf(w, "\n%s\n", t.title)
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if len(t.header) > 0 {
		fmt.Fprintf(columns, "  %s\t%s\n", t.header[0], strings.Join(t.header[1:], "\t\t"))
	}
	for i, row := range t.printed {
		fmt.Fprintf(columns, "  %v", row[0])
		for j, printed := range row[1:] {
			fmt.Fprintf(columns, "\t%v\t→ %.7g", printed, t.ours(i, j))
		}
		fmt.Fprintln(columns)
	}
	for _, remark := range t.remarks {
		fmt.Fprintf(columns, "  %s\n", remark)
	}
	return columns.Flush()
}

// values reads a grid whose rows and columns are the table's.
func values(g *model.Grid) func(row, column int) float64 {
	return func(row, column int) float64 { return g.At(row, column).Value }
}

func column(rows [][]float64, index int) []float64 {
	cells := make([]float64, len(rows))
	for i, row := range rows {
		cells[i] = row[index]
	}
	return cells
}

// byCapital is the curve of a grid's first horizon.
func byCapital(label string, g *model.Grid) chart.Curve {
	c := chart.Curve{Label: label, X: g.Capitals()}
	for i := range c.X {
		e := g.At(i, 0)
		c.Y, c.Lower, c.Upper = append(c.Y, e.Value), append(c.Lower, e.Lower), append(c.Upper, e.Upper)
	}
	return c
}

// capitalAxes are those of the figures of ruin against capital.
func capitalAxes(title string, log bool) chart.Options {
	return chart.Options{Title: title, XLabel: "capital u", YLabel: "probability of ruin", Log: log}
}

func wholeNumbers(from, to int) []float64 {
	return floats.Span(make([]float64, to-from+1), float64(from), float64(to))
}

func periodic(premium float64, claims dist.Law) model.Periodic {
	return model.Periodic{Premium: dist.Constant{Value: premium}, Claims: claims}
}
