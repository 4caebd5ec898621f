package ledger

import (
	"slices"
	"strings"
	"unicode"

	"github.com/goruin/ruin/examples/internal/sheet"
)

// Words in the names of columns. A name that has none of them is judged by the cells below it.
const (
	dateWords = " date dates day datetime timestamp datum dato fecha data дата 日付 日期 날짜 "
	lossWords = " loss losses amount amounts paid payment cost incurred severity " +
		"betrag schadenhöhe montant importe importo bedrag beløb beløp belopp kwota сумма 金額 金额 금액 "
	yearWords  = " year yr ay uwy jahr année annee año ano anno jaar år rok год 年 年度 "
	monthWords = " month mon mth mm monat mois mes mês mese maand måned månad месяц 月 월 "
	dayWords   = " day dd tag jour día dia giorno dag день 日 일 "
	// labelWords mark a column whose numbers are not money.
	labelWords = " id no nr num number ref reference code index row count policy year month week date time ratio rate type cause description " +
		"claimid claimno claimnum claimnumber "
	// otherWords mark a column that is not the loss, even if it is numeric or mentions one.
	otherWords = labelWords + "insured premium deductible limit cumulative "
	// vagueWords may name the loss or something else: they cast doubt on another column, but settle nothing.
	vagueWords = " claim claims value total size damage "
	textWords  = " note notes comment comments remark remarks description cause text memo name "
	scaleWords = " thousand thousands million millions mio mn "
)

func mentions(name, list string) bool {
	return slices.ContainsFunc(sheet.Words(name), func(word string) bool { return sheet.InList(list, word) })
}

func isCalled(name, word string) bool {
	return !sheet.HasDigit(name) && slices.Equal(sheet.Words(name), []string{word})
}

func namesDate(name string) bool { return mentions(name, dateWords) }

func namesYear(name string) bool { return mentions(name, yearWords) && !sheet.HasDigit(name) }

func namesLoss(name string) bool { return mentions(name, lossWords) && !mentions(name, otherWords) }

func namesCurrency(name string) bool {
	parts := sheet.Words(name)
	return len(parts) > 0 && sheet.InList(" currency ccy währung valuta devise moneda ", parts[0]) && !mentions(name, lossWords+" rate ")
}

// namesLoss reports whether -loss-column gives this name, alone or in a sum.
func (s settings) namesLoss(name string) bool {
	return sheet.SameName(name, s.lossColumn) || isTerm(name, s.lossColumn)
}

// isTerm reports whether a flag gives this name as one of several that are joined by +.
func isTerm(name, sum string) bool {
	return slices.ContainsFunc(strings.Split(sum, "+"), func(term string) bool { return sheet.SameName(name, sheet.Trim(term)) })
}

// isUnit reports whether a cell is a unit of money, such as EUR, $000, k€ or (millions), or a dash for none.
func isUnit(cell string) bool {
	if sheet.HasDigit(strings.ReplaceAll(cell, "000", "")) {
		return false
	}
	terms := strings.FieldsFunc(cell, func(r rune) bool { return !unicode.IsLetter(r) })
	return cell == "-" || strings.Contains(cell, "000") || mentions(cell, scaleWords) || slices.ContainsFunc(terms, sheet.IsCurrency) ||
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
		case sheet.IsAmount(cell):
		case sheet.SameName(cell, given.dateColumn), isCalled(cell, "date"):
			date = namesExactly
		case given.namesLoss(cell), isCalled(cell, "loss"):
			loss = namesExactly
		case namesDate(cell), namesYear(cell), isTerm(cell, given.dateColumn):
			date = max(date, namesLoosely)
		case namesLoss(cell):
			loss = max(loss, namesLoosely)
		}
	}
	switch {
	case date+loss == 2*namesExactly:
	case date > 0 && !slices.ContainsFunc(cells, sheet.IsAmount):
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

// isWording reports whether cells hold nothing that could be a value, even a damaged or missing one.
func isWording(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool {
		if sheet.IsMissing(cell) {
			return true
		}
		previous := ' '
		for _, r := range cell {
			if unicode.IsDigit(r) && !unicode.IsLetter(previous) && !unicode.IsDigit(previous) && previous != '_' {
				return true
			}
			previous = r
		}
		return sheet.IsAmount(cell) || isDate(cell)
	})
}
