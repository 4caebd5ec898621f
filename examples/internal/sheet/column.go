package sheet

import (
	"strings"
)

// A Column holds cells from the rows of a file, with their lines.
type Column struct {
	Cells []string
	lines []int32
	file  *File
}

// NewColumn returns an empty column, with room for a cell from every row.
func (f *File) NewColumn() Column {
	const shortestRow = len("45000,1\n") // of the usual ones; it keeps a file of blank lines from taking memory
	rows := min(countLines(f.text), len(f.text)/shortestRow)
	return Column{make([]string, 0, rows), make([]int32, 0, rows), f}
}

// Line returns the physical line on which the row of a cell starts.
func (c Column) Line(row int) int { return int(c.lines[row]) }

// Source returns the text of that line.
func (c Column) Source(row int) string {
	rest := c.file.text
	for range c.Line(row) - 1 {
		_, rest, _ = strings.Cut(rest, "\n")
	}
	line, _, _ := strings.Cut(rest, "\n")
	return line
}

// Add appends a cell.
func (c *Column) Add(cell string, line int) {
	c.Cells, c.lines = append(c.Cells, cell), append(c.lines, int32(line))
}

// Keep drops all but the first n cells.
func (c *Column) Keep(n int) { c.Cells, c.lines = c.Cells[:n], c.lines[:n] }
