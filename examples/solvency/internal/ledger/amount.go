package ledger

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/currency"
)

// The conventions for amounts.
const (
	decimalPoint = iota
	decimalComma
)

var decimalNames = []string{decimalPoint: "point", decimalComma: "comma"}

const (
	maxAmount = 1e300 // MaxLines of these have a finite sum
	// groupMarks separate thousands under either decimal mark.
	groupMarks    = " \u00a0\u202f\u2009'’"
	currencyWords = " kr dkr nkr skr fr sfr zł kč ft lei rs rp rm r руб р грн лв 円 元 원 euro euros eur usd gbp chf dkk nok sek "
	// newCodes are the ISO codes that x/text/currency is too old to know.
	newCodes = " MRU SLE STN UYW VED VES XCG ZWG "
)

// negative matches -5, $-5, (5), $(5) and 5-. Its groups are all but the sign.
var negative = regexp.MustCompile(`^(\D*)(?:[-−–](.*\d.*)|\((.*\d.*)\)(\D*))$|^(.*\d)-$`)

func readAmounts(losses column, given settings) ([]float64, error) {
	q := question[float64]{
		column: losses, subject: "loss", flag: "-decimal", names: decimalNames, read: readSigned,
		flaw: amountFlaw, ifMissing: "pass over such losses with -skip-unreadable",
	}
	live, err := q.survivors(given.decimals)
	if err != nil {
		return nil, err
	}
	if err := checkCurrency(losses); err != nil {
		return nil, err
	}
	if live.has(decimalPoint) && live.has(decimalComma) && isPlainCSV(losses) {
		live = only(decimalPoint)
	}
	return q.values(live)
}

// isPlainCSV reports whether amounts such as 1.234 are what programs write: bare numbers between commas,
// with either a fixed number of decimals or no trailing zeros. 12.500 beside 950 is neither.
func isPlainCSV(losses column) bool {
	dressed := func(cell string) bool { return strings.Trim(cell, "-0123456789.") != "" }
	whole := func(cell string) bool { return !strings.Contains(cell, ".") && cell != "0" }
	padded := func(cell string) bool { return strings.Contains(cell, ".") && strings.HasSuffix(cell, "0") }
	return losses.delimiter == ',' && !slices.ContainsFunc(losses.cells, dressed) &&
		(!slices.ContainsFunc(losses.cells, whole) || !slices.ContainsFunc(losses.cells, padded))
}

// checkCurrency refuses to add amounts that are marked with different currencies.
func checkCurrency(losses column) error {
	first, firstRow := "", 0
	for row, cell := range losses.cells {
		unsigned, _ := cutSign(cell)
		switch _, unit := cutCurrency(narrow(unsigned)); {
		case first == "":
			first, firstRow = unit, row
		case unit != "" && !strings.EqualFold(unit, first):
			return invalidAt(losses.line(row), "the loss %s is not in the currency of %s on line %d; give all losses in one currency",
				quote(cell), quote(losses.cells[firstRow]), losses.line(firstRow))
		}
	}
	return nil
}

func amountFlaw(cell string) string {
	if isPlaceholder(cell) {
		return "is not a number; fill it in, or pass over such losses with -skip-unreadable"
	}
	return "is not a number up to 1e300; write it like 1234.5, or remove the row"
}

// isPlaceholder reports whether a cell gives no figure at all. One such as 1.2m is a loss, and often a large one.
func isPlaceholder(cell string) bool { return !hasDigit(cell) || isMissing(cell) }

func cutSign(cell string) (unsigned string, sign float64) {
	if strings.ContainsAny(cell, "-−–(") && negative.MatchString(cell) {
		return trim(negative.ReplaceAllString(cell, "$1$2$3$4$5")), -1
	}
	return cell, 1
}

// readSigned reads a loss or a recovery.
func readSigned(cell string) readings[float64] {
	unsigned, sign := cutSign(cell)
	r := readAmount(unsigned)
	r.values[decimalPoint] *= sign
	r.values[decimalComma] *= sign
	return r
}

func isAmount(cell string) bool { return readAmount(cell).valid != 0 }

func readAmount(cell string) (r readings[float64]) {
	if len(cell) > maxCellBytes {
		return r
	}
	number, _ := cutCurrency(narrow(cell))
	if startsWithDigit(number) && (strings.HasSuffix(number, ",-") || strings.HasSuffix(number, ".-")) { // a dash for no cents
		number = number[:len(number)-1] + "0"
	}
	if value, ok := parseNumber(number, '.', ','); ok {
		r.set(decimalPoint, value)
	}
	if value, ok := parseNumber(number, ',', '.'); ok {
		r.set(decimalComma, value)
	}
	return r
}

// cutCurrency removes a plus sign, and a currency from either end of an amount.
func cutCurrency(cell string) (number, unit string) {
	cell = strings.TrimPrefix(cell, "+")
	inUnit := func(r rune) bool { return unicode.IsLetter(r) || unicode.Is(unicode.Sc, r) }
	if startsWithDigit(cell) && isDigit(cell[len(cell)-1]) {
		return cell, ""
	}
	if number = strings.TrimLeftFunc(cell, inUnit); number != cell {
		unit = cell[:len(cell)-len(number)]
		if inList(currencyWords, strings.ToLower(unit)) { // the point of "kr. 5" is not that of "$.50"
			number = strings.TrimPrefix(number, ".")
		}
	} else {
		whole := strings.TrimSuffix(cell, ".")
		number = strings.TrimRightFunc(whole, inUnit)
		unit = whole[len(number):]
	}
	if !isCurrency(unit) {
		return cell, ""
	}
	return trim(number), unit
}

// isCurrency accepts signs, ISO codes and common short names, but nothing that scales an amount, such as k€ or ¢.
func isCurrency(unit string) bool {
	if sign, size := utf8.DecodeRuneInString(unit); size == len(unit) && unicode.Is(unicode.Sc, sign) {
		return sign != '¢'
	}
	if country, dollar := strings.CutSuffix(unit, "$"); dollar {
		return inList(" US U CA C AU A NZ HK S SG NT MX R ", country)
	}
	if inList(currencyWords, strings.ToLower(unit)) {
		return true
	}
	_, err := currency.ParseISO(unit)
	return err == nil && unit == strings.ToUpper(unit) || inList(newCodes, unit)
}

// parseNumber reads an unsigned decimal number under one choice of marks.
func parseNumber(text string, decimal byte, group rune) (float64, bool) {
	var buffer [32]byte
	plain, rest, grouped := appendWhole(buffer[:0], text, group)
	if rest != "" && rest[0] == decimal {
		var fraction string
		fraction, rest = cutDigits(rest[1:])
		plain = append(append(plain, '.'), fraction...)
	}
	if rest != "" && (grouped || rest[0] != 'e' && rest[0] != 'E' || strings.Contains(rest, "_")) {
		return 0, false
	}
	value, err := strconv.ParseFloat(string(append(plain, rest...)), 64)
	return value, err == nil && value <= maxAmount
}

// appendWhole appends the digits that start text, joining groups such as 1,234,567 or India's 12,34,567.
// It leaves marks that are out of place in rest.
func appendWhole(plain []byte, text string, group rune) (digits []byte, rest string, grouped bool) {
	lead, afterLead := cutDigits(text)
	plain = append(plain, lead...)
	mark, size := utf8.DecodeRuneInString(afterLead)
	if lead == "" || len(lead) > 3 || lead[0] == '0' || mark != group && !strings.ContainsRune(groupMarks, mark) {
		return plain, afterLead, false
	}
	var pairs, triples, last int
	for rest = afterLead; strings.HasPrefix(rest, afterLead[:size]); {
		var part string
		part, rest = cutDigits(rest[size:])
		switch last = len(part); last {
		case 2:
			pairs++
		case 3:
			triples++
		default:
			return plain, afterLead, true
		}
		plain = append(plain, part...)
	}
	if last != 3 || pairs > 0 && (triples > 1 || len(lead) > 2 || mark != ',') {
		return plain, afterLead, true
	}
	return plain, rest, true
}
