package model

import (
	"encoding/csv"
	"fmt"
	"html"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/goruin/ruin/internal/fault"
)

// String shows the value to the digits that its error supports, then the interval, its kind and the method.
// The value shown lies in the interval shown. An [Approximation] is marked with ≈, and has no ±.
func (e Estimate) String() string {
	switch e.Kind {
	case Exact:
		return fmt.Sprintf("%s (exact; %s)", e.value(mostDigits), e.Method)
	case Approximation:
		return fmt.Sprintf("%s in %s (%s; %s)", e.value(mostDigits), e.interval(), e.kind(), e.Method)
	}
	most := mostDigits
	if e.Error > 0 { // a value cut short would be further off than the ± beside it
		most = allDigits
	}
	return fmt.Sprintf("%s ± %s in %s (%s; %s)", e.value(most), rounded(e.Error, 2), e.interval(), e.kind(), e.Method)
}

// HTML is String for a notebook.
func (e Estimate) HTML() string {
	value, rest, _ := strings.Cut(e.String(), " ")
	return "<span><strong>" + html.EscapeString(value) + "</strong> " + html.EscapeString(rest) + "</span>"
}

const (
	allDigits  = 17 // of a float64
	mostDigits = 10 // rounding spoils the later ones
	cellDigits = 6  // in a table
)

// value shows the digits down to the first of the error, so that rounding moves it by at most half the error. It shows at least two.
// It shows more, even past most, where rounding would take it out of the interval.
func (e Estimate) value(most int) string {
	digits := most
	if e.Error > 0 && e.Value != 0 {
		digits = int(min(max(place(e.Value)-place(e.Error)+1, 2), float64(most)))
	}
	if e.Kind != Exact {
		lower, upper, enough := e.ends()
		for digits < enough && !(lower <= nearest(e.Value, digits) && nearest(e.Value, digits) <= upper) {
			digits++
		}
	}
	text := fmt.Sprintf("%#.*g", digits, e.Value) // a trailing zero is a digit known
	if digits >= most || math.Abs(e.Value) >= math.Pow10(digits-1)-0.5 {
		text = rounded(e.Value, digits)
	}
	if e.Kind == Approximation {
		return "≈" + text
	}
	return text
}

// place returns the power of ten of the leading digit.
func place(x float64) float64 {
	_, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', -1, 64), "e") // math.Log10 is wrong for subnormal numbers on some processors
	power, err := strconv.Atoi(exponent)
	if err != nil { // x is not finite
		return math.Abs(x)
	}
	return float64(power)
}

// nearest rounds to so many digits.
func nearest(x float64, digits int) float64 {
	shown, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // it fails only by overflow, and then gives ±Inf
	return shown
}

// rounded writes a number to so many digits, and spells out amounts of money rather than give them an exponent.
func rounded(x float64, digits int) string {
	if shown := nearest(x, digits); 1 <= shown && shown < 1e15 {
		return strconv.FormatFloat(shown, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

// ends rounds the interval outwards, so that what is shown still holds the truth, to enough digits to tell the ends apart.
func (e Estimate) ends() (lower, upper float64, digits int) {
	digits = cellDigits
	if width := (e.Upper - e.Lower) / e.Upper; width > 0 {
		digits = int(min(max(2-place(width), 3), mostDigits))
	}
	return outwards(e.Lower, digits, -1), outwards(e.Upper, digits, 1), digits
}

func outwards(x float64, digits int, direction float64) float64 {
	shown := nearest(x, digits)
	if (shown-x)*direction < 0 {
		return nearest(shown+direction*math.Pow(10, place(x)-float64(digits-1)), digits)
	}
	return shown
}

func (e Estimate) interval() string {
	lower, upper, digits := e.ends()
	return strings.ReplaceAll("["+rounded(lower, digits)+", "+rounded(upper, digits)+"]", "+Inf", "∞")
}

func (e Estimate) kind() string {
	switch {
	case e.Kind == "":
		return "no estimate"
	case e.Confidence > 0:
		return fmt.Sprintf("%.10g%% %s", 100*e.Confidence, e.Kind)
	}
	return string(e.Kind)
}

func (e Estimate) cell() string {
	if e.Kind == Exact {
		return e.value(cellDigits)
	}
	return e.value(cellDigits) + " " + e.interval()
}

// String lays the grid out as text, with a row for each capital, and then names the methods.
// A value that is not exact is followed by its interval. A large grid shows its first and last rows and columns.
func (g *Grid) String() string {
	var out strings.Builder
	rows, notes := g.layOut()
	columns := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintln(columns, strings.Join(row, "\t"))
	}
	_ = columns.Flush() // a strings.Builder cannot fail
	return out.String() + strings.Join(notes, "\n")
}

// HTML is String as a table, for a notebook.
func (g *Grid) HTML() string {
	var out strings.Builder
	rows, notes := g.layOut()
	out.WriteString("<table>\n")
	fmt.Fprintf(&out, "<caption style=\"caption-side: bottom\">%s</caption>\n", html.EscapeString(strings.Join(notes, ". ")))
	for i, row := range rows {
		out.WriteString("<tr>")
		for j, text := range row {
			tag := "td"
			if i == 0 || j == 0 {
				tag = "th"
			}
			fmt.Fprintf(&out, "<%s>%s</%s>", tag, html.EscapeString(text), tag)
		}
		out.WriteString("</tr>\n")
	}
	return out.String() + "</table>"
}

// layOut returns the text of the header and of each row shown, and a note for each kind and method in the grid.
func (g *Grid) layOut() (rows [][]string, notes []string) {
	const mostRows, mostColumns = 60, 12
	capitals, horizons := g.Capitals(), g.Horizons()
	for _, i := range append([]int{header}, shown(len(capitals), mostRows)...) {
		var row []string
		for _, j := range append([]int{header}, shown(len(horizons), mostColumns)...) {
			switch {
			case i == gap || j == gap:
				row = append(row, "…")
			case i == header && j == header:
				row = append(row, `capital \ horizon`)
			case i == header:
				row = append(row, horizonText(horizons[j], mostDigits))
			case j == header:
				row = append(row, rounded(capitals[i], mostDigits))
			default:
				e := g.At(i, j)
				if row = append(row, e.cell()); !slices.Contains(notes, e.kind()+": "+e.Method) {
					notes = append(notes, e.kind()+": "+e.Method)
				}
			}
		}
		rows = append(rows, row)
	}
	return rows, notes
}

// Stand-ins for an index.
const (
	header = -1
	gap    = -2
)

// shown returns the indices below n, with a gap in the middle if there are too many.
func shown(n, most int) []int {
	var indices []int
	for i := 0; i < n; i++ {
		if n > most && i == most/2 {
			indices, i = append(indices, gap), n-most/2
		}
		indices = append(indices, i)
	}
	return indices
}

func horizonText(horizon float64, digits int) string {
	if horizon >= Forever {
		return "forever"
	}
	return rounded(horizon, digits)
}

// WriteCSV writes a header and a row for each cell, with every digit. The columns are
// capital, horizon, value, error, lower, upper, kind, confidence and method. Ultimate ruin has the horizon "forever".
// Text that a spreadsheet would run as a formula, such as a Method of "=SUM(1)", gets an apostrophe in front.
func (g *Grid) WriteCSV(w io.Writer) error {
	if err := fault.Missing("w", w, "an io.Writer"); err != nil {
		return err
	}
	number := func(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }
	out, horizons := csv.NewWriter(w), g.Horizons()
	err := out.Write([]string{"capital", "horizon", "value", "error", "lower", "upper", "kind", "confidence", "method"})
	for i, capital := range g.Capitals() {
		for j := 0; j < len(horizons) && err == nil; j++ {
			e := g.At(i, j)
			err = out.Write([]string{
				number(capital), horizonText(horizons[j], -1), number(e.Value), number(e.Error),
				number(e.Lower), number(e.Upper), asText(string(e.Kind)), number(e.Confidence), asText(e.Method),
			})
		}
	}
	out.Flush()
	return out.Error()
}

// asText keeps a spreadsheet from taking a cell for a formula.
func asText(cell string) string {
	if strings.IndexAny(strings.TrimSpace(cell), "=+-@") == 0 {
		return "'" + cell
	}
	return cell
}
