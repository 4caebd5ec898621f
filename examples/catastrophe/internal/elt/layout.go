package elt

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/goruin/ruin/examples/internal/sheet"
	"github.com/goruin/ruin/internal/fault"
)

// A layout says which columns of a file hold what.
type layout struct {
	header  sheet.Record
	columns [roles]int // from 0, or −1 for a role that none has
	numeric []role     // those that are read as numbers, with the rate first if it is read
	where   []filter
}

// A filter keeps the rows that have a value in a column.
type filter struct {
	column int
	value  string
}

func (l layout) has(r role) bool { return l.columns[r] >= 0 }

func (l layout) name(r role) string { return l.columnName(l.columns[r]) }

func (l layout) columnName(column int) string {
	if name := l.header.Cell(column); name != "" {
		return sheet.Quote(name)
	}
	return fmt.Sprintf("column %d", column+1)
}

// isRow reports whether cells hold two numbers, as a rate and a loss are.
func isRow(cells []string) bool {
	first := slices.IndexFunc(cells, sheet.IsNumber)
	return first >= 0 && slices.ContainsFunc(cells[first+1:], sheet.IsNumber)
}

// headerScore counts the cells that name a role, and is −1 for a row of data.
func (f Format) headerScore(cells []string) (score int) {
	if isRow(cells) {
		return -1
	}
	for _, cell := range cells {
		named := slices.ContainsFunc(f.Columns, func(c Pair) bool { return sheet.SameName(cell, c.Value) })
		for _, v := range vocabulary {
			named = named || sheet.InList(v.clear+v.vague, key(cell))
		}
		if named {
			score++
		}
	}
	return score
}

func findLayout(file *sheet.File, f Format) (l layout, err error) {
	if l.header, err = findHeader(file, f); err != nil {
		return l, err
	}
	for r := range roles {
		if l.columns[r], err = l.choose(r, f.Columns); err != nil {
			return l, err
		}
	}
	if f.Rate > 0 {
		l.columns[rateRole] = -1
	}
	if l.has(sdRole) { // it is the whole, so its parts are not added to it
		l.columns[sdiRole], l.columns[sdcRole] = -1, -1
	}
	for r := rateRole; r < roles; r++ {
		if l.has(r) && (r != maxRole || l.has(sdRole) || l.has(sdiRole)) {
			l.numeric = append(l.numeric, r)
		}
	}
	for _, w := range f.Where {
		column, err := l.find("-where", w.Name)
		if err != nil {
			return l, err
		}
		l.where = append(l.where, filter{column, w.Value})
	}
	return l, l.check(f)
}

func findHeader(file *sheet.File, f Format) (sheet.Record, error) {
	const sure = 2 // cells that name a role
	records, err := file.Sample()
	if err != nil {
		return sheet.Record{}, err
	}
	if len(records) == 0 {
		return sheet.Record{}, fault.Invalidf("the file is empty; give a header such as Rate,Loss, and then an event on each line")
	}
	at, _ := sheet.FindHeader(records, isRow, f.headerScore, sure)
	if at < 0 {
		return sheet.Record{}, sheet.InvalidAt(records[0].Line, "%s has no header above it; add one such as EventID,Rate,Loss", sheet.Quote(records[0].Text))
	}
	header := records[at]
	for _, title := range records[:at] {
		if isRow(title.Cells) && sheet.IsNumber(title.Cells[0]) {
			return header, sheet.InvalidAt(title.Line, "%s looks like an event, but is above the header on line %d; move it below the header or remove it",
				sheet.Quote(title.Text), header.Line)
		}
	}
	return header, nil
}

// choose returns the column that -column gives a role or, without that, the only one that is named for it and not given to another.
func (l layout) choose(r role, given []Pair) (int, error) {
	var taken []int
	for _, c := range slices.Backward(given) {
		column, err := l.find("-column", c.Value)
		if err != nil || roleCalled(c.Name) == r {
			return column, err
		}
		taken = append(taken, column)
	}
	for _, list := range []string{vocabulary[r].clear, vocabulary[r].vague} {
		named := slices.DeleteFunc(l.matching(func(name string) bool { return sheet.InList(list, key(name)) }), func(c int) bool { return slices.Contains(taken, c) })
		switch {
		case len(named) == 1:
			return named[0], nil
		case len(named) > 1:
			return 0, sheet.InvalidAt(l.header.Line, "the %s could be %s or %s; choose with -column %[1]s=%[4]d or -column %[1]s=%[5]d",
				vocabulary[r].flag, l.columnName(named[0]), l.columnName(named[1]), named[0]+1, named[1]+1)
		}
	}
	return -1, nil
}

func (l layout) matching(test func(name string) bool) (columns []int) {
	for column, name := range l.header.Cells {
		if test(name) {
			columns = append(columns, column)
		}
	}
	return columns
}

// find returns the column that a flag gives by name, or by number from 1.
func (l layout) find(flag, given string) (int, error) {
	if number, err := strconv.Atoi(given); err == nil && 1 <= number && number <= len(l.header.Cells) {
		return number - 1, nil
	}
	if named := l.matching(func(name string) bool { return sheet.SameName(name, given) }); len(named) == 1 {
		return named[0], nil
	}
	return 0, sheet.InvalidAt(l.header.Line, "%s has no single column %q; give %s a name from the header or a number from 1 to %d",
		sheet.Quote(l.header.Text), given, flag, len(l.header.Cells))
}

// check requires the columns that an event needs.
func (l layout) check(f Format) error {
	line, header := l.header.Line, sheet.Quote(l.header.Text)
	switch {
	case len(l.header.Cells) == 1 && !l.has(meanRole):
		return sheet.InvalidAt(line, "the header %s is a single field; name the mark between fields with -delimiter", header)
	case !l.has(meanRole):
		return sheet.InvalidAt(line, "%s has no column of losses, such as Loss, MeanLoss or PERSPVALUE; name it with -column mean=NAME", header)
	case !l.has(rateRole) && f.Rate == 0:
		return sheet.InvalidAt(line, "%s has no column of rates, such as Rate or EventRate; name it with -column rate=NAME, or add one with %s", header, rateRemedy)
	case l.has(rateRole) && strings.ContainsAny(l.name(rateRole), "%‰"):
		return sheet.InvalidAt(line, "the rates in %s are scaled; give each as a number of occurrences in a year, such as 0.01 for 1%%", l.name(rateRole))
	case l.has(sdiRole) != l.has(sdcRole):
		return sheet.InvalidAt(line, "%s has one of the two standard deviations, STDDEVI and STDDEVC; name both with -column sdi=NAME and -column sdc=NAME, or the whole with -column sd=NAME", header)
	case (l.has(sdRole) || l.has(sdiRole)) && !l.has(maxRole):
		return sheet.InvalidAt(line, "%s has a standard deviation, but no largest loss such as EXPVALUE or MaxLoss; name that with -column max=NAME, or remove the deviation", header)
	}
	for i, r := range l.numeric {
		if k := slices.IndexFunc(l.numeric[:i], func(other role) bool { return l.columns[other] == l.columns[r] }); k >= 0 {
			return sheet.InvalidAt(line, "%s cannot be both the %s and the %s; change -column", l.name(r), vocabulary[l.numeric[k]].flag, vocabulary[r].flag)
		}
	}
	return nil
}

const rateRemedy = "each event's mean number of occurrences in a year. If all are equally likely, give that number with -rate"

// describe says which columns were read. It lists the others too, since one may be a standard deviation under an unknown name.
func (l layout) describe() string {
	var read, unread []string
	used := []int{l.columns[idRole]}
	for _, r := range l.numeric {
		read, used = append(read, vocabulary[r].flag+" from "+l.name(r)), append(used, l.columns[r])
	}
	for _, w := range l.where {
		used = append(used, w.column)
	}
	for column, name := range l.header.Cells {
		if name != "" && !slices.Contains(used, column) {
			unread = append(unread, sheet.Quote(name))
		}
	}
	if unread == nil {
		return strings.Join(read, ", ")
	}
	return strings.Join(read, ", ") + "; not read: " + strings.Join(unread, ", ")
}
