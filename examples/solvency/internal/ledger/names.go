package ledger

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Words in the names of columns. A name that has none of them is judged by the cells below it.
const (
	dateWords = " date dates day datetime timestamp datum dato fecha data дата 日付 日期 날짜 "
	lossWords = " loss losses amount amounts paid payment cost incurred severity " +
		"betrag schadenhöhe montant importe importo bedrag beløb beløp belopp kwota сумма 金額 金额 금액 "
	yearWords = " year yr ay uwy jahr année annee año ano anno jaar år rok год 年 年度 "
	// labelWords mark a column whose numbers are not money.
	labelWords = " id no nr num number ref reference code index row count policy year month week date time ratio rate type cause description " +
		"claimid claimno claimnum claimnumber "
	// otherWords mark a column that is not the loss, even if it is numeric or mentions one.
	otherWords = labelWords + "insured premium deductible limit cumulative "
	// vagueWords may name the loss or something else: they cast doubt on another column, but settle nothing.
	vagueWords    = " claim claims value total size damage "
	textWords     = " note notes comment comments remark remarks description cause text memo name "
	scaleWords    = " thousand thousands million millions mio mn "
	missingValues = " n/a na nan null none nil inf infinity unknown missing - ? "
)

func inList(list, word string) bool {
	return word != "" && !strings.Contains(word, " ") && strings.Contains(list, " "+word+" ")
}

// words splits a name such as "Loss_amount (DKK)" or "lossDate" into lower-case words, without the unit in brackets.
func words(name string) []string {
	if len(name) > maxCellBytes {
		return nil
	}
	if unit := strings.IndexAny(name, "(["); unit > 0 {
		name = name[:unit]
	}
	var spaced strings.Builder
	previous := ' '
	for _, r := range norm.NFC.String(name) {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) })
}

func mentions(name, list string) bool {
	return slices.ContainsFunc(words(name), func(word string) bool { return inList(list, word) })
}

func isCalled(name, word string) bool {
	return !hasDigit(name) && slices.Equal(words(name), []string{word})
}

func namesDate(name string) bool { return mentions(name, dateWords) }

func namesYear(name string) bool { return mentions(name, yearWords) && !hasDigit(name) }

func namesLoss(name string) bool { return mentions(name, lossWords) && !mentions(name, otherWords) }

func namesCurrency(name string) bool {
	parts := words(name)
	return len(parts) > 0 && inList(" currency ccy währung valuta devise moneda ", parts[0]) && !mentions(name, lossWords+" rate ")
}

// sameName compares a cell of the header with the value of a flag.
func sameName(name, given string) bool {
	name = strings.ReplaceAll(name, `""`, `"`)
	return given != "" && strings.EqualFold(norm.NFC.String(name), norm.NFC.String(given))
}

// namesLoss reports whether -loss-column gives this name, alone or in a sum.
func (s settings) namesLoss(name string) bool {
	return sameName(name, s.lossColumn) ||
		slices.ContainsFunc(strings.Split(s.lossColumn, "+"), func(term string) bool { return sameName(name, trim(term)) })
}

// isUnit reports whether a cell is a unit of money, such as EUR, $000, k€ or (millions), or a dash for none.
func isUnit(cell string) bool {
	if hasDigit(strings.ReplaceAll(cell, "000", "")) {
		return false
	}
	terms := strings.FieldsFunc(cell, func(r rune) bool { return !unicode.IsLetter(r) })
	return cell == "-" || strings.Contains(cell, "000") || mentions(cell, scaleWords) || slices.ContainsFunc(terms, isCurrency) ||
		strings.ContainsFunc(cell, func(r rune) bool { return unicode.Is(unicode.Sc, r) })
}

// How well a cell names a column. A header's score is the sum for its two columns, plus namesBoth if it names both.
const (
	notHeader    = -1
	namesLoosely = 1
	namesExactly = 2
	namesBoth    = 4
)

// headerScore rates cells as a header: notHeader, 0 for words that name neither column, or more.
func headerScore(cells []string, given settings) int {
	if len(cells) < 2 || slices.ContainsFunc(cells, isWrittenDate) {
		return notHeader
	}
	var date, loss, filled int
	for _, cell := range cells {
		if cell != "" {
			filled++
		}
		switch {
		case isAmount(cell):
		case sameName(cell, given.dateColumn), isCalled(cell, "date"):
			date = namesExactly
		case given.namesLoss(cell), isCalled(cell, "loss"):
			loss = namesExactly
		case namesDate(cell), namesYear(cell):
			date = max(date, namesLoosely)
		case namesLoss(cell):
			loss = max(loss, namesLoosely)
		}
	}
	switch {
	case date+loss == 2*namesExactly:
	case date > 0 && !slices.ContainsFunc(cells, isAmount):
	case !isWording(cells):
		return notHeader
	}
	switch {
	case filled < 2: // a title that a spreadsheet has padded, unless nothing better follows
		return 0
	case date > 0 && loss > 0:
		return date + loss + namesBoth
	}
	return date + loss
}

// isMissing reports whether a cell stands in for a value, as n/a and a spreadsheet's #DIV/0! do.
func isMissing(cell string) bool {
	return inList(missingValues, strings.ToLower(cell)) ||
		strings.HasPrefix(cell, "#") && strings.ContainsAny(cell, "!?/") && !strings.Contains(cell, " ")
}

// isWording reports whether cells hold nothing that could be a value, even a damaged or missing one.
func isWording(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool {
		if isMissing(cell) {
			return true
		}
		previous := ' '
		for _, r := range cell {
			if unicode.IsDigit(r) && !unicode.IsLetter(previous) && !unicode.IsDigit(previous) && previous != '_' {
				return true
			}
			previous = r
		}
		return isAmount(cell) || isDate(cell)
	})
}
