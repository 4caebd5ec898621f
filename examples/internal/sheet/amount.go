package sheet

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

// Numbers reads every cell as a signed number, under the decimal mark that the flag gives or the cells settle.
func (c Column) Numbers(w Wording) ([]float64, error) {
	q := Question[float64]{Column: c, Wording: w, Flag: "-decimal", Names: decimalNames, Read: readSigned}
	live, err := q.Survivors(c.file.decimals)
	if err != nil {
		return nil, err
	}
	if err := checkCurrency(c); err != nil {
		return nil, err
	}
	if live.has(decimalPoint) && live.has(decimalComma) && isPlainCSV(c) {
		live = Only(decimalPoint)
	}
	return q.Values(live)
}

// isPlainCSV reports whether amounts such as 1.234 are what programs write: bare numbers between commas,
// with either a fixed number of decimals or no trailing zeros. 12.500 beside 950 is neither.
func isPlainCSV(losses Column) bool {
	dressed := func(cell string) bool { return strings.Trim(cell, "-0123456789.") != "" }
	whole := func(cell string) bool { return !strings.Contains(cell, ".") && cell != "0" }
	padded := func(cell string) bool { return strings.Contains(cell, ".") && strings.HasSuffix(cell, "0") }
	return losses.file.start.delimiter == ',' && !slices.ContainsFunc(losses.Cells, dressed) &&
		(!slices.ContainsFunc(losses.Cells, whole) || !slices.ContainsFunc(losses.Cells, padded))
}

// checkCurrency refuses to add amounts that are marked with different currencies.
func checkCurrency(losses Column) error {
	first, firstRow := "", 0
	for row, cell := range losses.Cells {
		unsigned, _ := cutSign(cell)
		switch _, unit := cutCurrency(Narrow(unsigned)); {
		case first == "":
			first, firstRow = unit, row
		case unit != "" && !strings.EqualFold(unit, first):
			return InvalidAt(losses.Line(row), "the loss %s is not in the currency of %s on line %d; give all losses in one currency",
				Quote(cell), Quote(losses.Cells[firstRow]), losses.Line(firstRow))
		}
	}
	return nil
}

// IsPlaceholder reports whether a cell gives no figure at all. One such as 1.2m is a loss, and often a large one.
func IsPlaceholder(cell string) bool { return !HasDigit(cell) || IsMissing(cell) }

func cutSign(cell string) (unsigned string, sign float64) {
	if strings.ContainsAny(cell, "-−–(") && negative.MatchString(cell) {
		return Trim(negative.ReplaceAllString(cell, "$1$2$3$4$5")), -1
	}
	return cell, 1
}

// IsNumber reports whether a cell is an amount, with or without a sign.
func IsNumber(cell string) bool { return readSigned(cell).Valid != 0 }

// readSigned reads an amount that may be negative.
func readSigned(cell string) Readings[float64] {
	unsigned, sign := cutSign(cell)
	r := readAmount(unsigned)
	r.Values[decimalPoint] *= sign
	r.Values[decimalComma] *= sign
	return r
}

// IsAmount reports whether a cell is a number without a minus sign, under either decimal mark.
func IsAmount(cell string) bool { return readAmount(cell).Valid != 0 }

func readAmount(cell string) (r Readings[float64]) {
	if len(cell) > MaxCellBytes {
		return r
	}
	number, _ := cutCurrency(Narrow(cell))
	if StartsWithDigit(number) && (strings.HasSuffix(number, ",-") || strings.HasSuffix(number, ".-")) { // a dash for no cents
		number = number[:len(number)-1] + "0"
	}
	if value, ok := parseNumber(number, '.', ','); ok {
		r.Set(decimalPoint, value)
	}
	if value, ok := parseNumber(number, ',', '.'); ok {
		r.Set(decimalComma, value)
	}
	return r
}

// cutCurrency removes a plus sign, and a currency from either end of an amount.
func cutCurrency(cell string) (number, unit string) {
	cell = strings.TrimPrefix(cell, "+")
	inUnit := func(r rune) bool { return unicode.IsLetter(r) || unicode.Is(unicode.Sc, r) }
	if StartsWithDigit(cell) && isDigit(cell[len(cell)-1]) {
		return cell, ""
	}
	if number = strings.TrimLeftFunc(cell, inUnit); number != cell {
		unit = cell[:len(cell)-len(number)]
		if InList(currencyWords, strings.ToLower(unit)) { // the point of "kr. 5" is not that of "$.50"
			number = strings.TrimPrefix(number, ".")
		}
	} else {
		whole := strings.TrimSuffix(cell, ".")
		number = strings.TrimRightFunc(whole, inUnit)
		unit = whole[len(number):]
	}
	if !IsCurrency(unit) {
		return cell, ""
	}
	return Trim(number), unit
}

// IsCurrency accepts signs, ISO codes and common short names, but nothing that scales an amount, such as k€ or ¢.
func IsCurrency(unit string) bool {
	if sign, size := utf8.DecodeRuneInString(unit); size == len(unit) && unicode.Is(unicode.Sc, sign) {
		return sign != '¢'
	}
	if country, dollar := strings.CutSuffix(unit, "$"); dollar {
		return InList(" US U CA C AU A NZ HK S SG NT MX R ", country)
	}
	if InList(currencyWords, strings.ToLower(unit)) {
		return true
	}
	_, err := currency.ParseISO(unit)
	return err == nil && unit == strings.ToUpper(unit) || InList(newCodes, unit)
}

// parseNumber reads an unsigned decimal number under one choice of marks.
func parseNumber(text string, decimal byte, group rune) (float64, bool) {
	var buffer [32]byte
	plain, rest, grouped := appendWhole(buffer[:0], text, group)
	if rest != "" && rest[0] == decimal {
		var fraction string
		fraction, rest = CutDigits(rest[1:])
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
	lead, afterLead := CutDigits(text)
	plain = append(plain, lead...)
	mark, size := utf8.DecodeRuneInString(afterLead)
	if lead == "" || len(lead) > 3 || lead[0] == '0' || mark != group && !strings.ContainsRune(groupMarks, mark) {
		return plain, afterLead, false
	}
	var pairs, triples, last int
	for rest = afterLead; strings.HasPrefix(rest, afterLead[:size]); {
		var part string
		part, rest = CutDigits(rest[size:])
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
