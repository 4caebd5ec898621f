package sheet

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"github.com/goruin/ruin/internal/fault"
)

// MaxCellBytes is longer than any date or amount, so that long text is turned down without being parsed.
const MaxCellBytes = 400

// MissingValues is the list of words that stand in for a value.
const MissingValues = " n/a na nan null none nil inf infinity unknown missing - ? "

// Trim removes padding, seen or unseen: spaces, NULs, byte-order marks and marks of direction.
func Trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool {
		return r == 0 || unicode.IsSpace(r) || r > unicode.MaxLatin1 && unicode.Is(unicode.Cf, r)
	})
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func isASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// Narrow turns full-width digits and signs into ordinary ones.
func Narrow(text string) string {
	if isASCII(text) {
		return text
	}
	return strings.Map(func(r rune) rune { return cmp.Or(width.LookupRune(r).Folded(), r) }, text)
}

// CutDigits splits text after its leading digits.
func CutDigits(text string) (digits, rest string) {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return text[:n], text[n:]
}

// StartsWithDigit reports whether the first byte is 0 to 9.
func StartsWithDigit(text string) bool { return text != "" && isDigit(text[0]) }

// HasDigit reports whether text has a digit of any script.
func HasDigit(text string) bool { return strings.ContainsFunc(text, unicode.IsDigit) }

// Quote prepares text from the file for a message.
func Quote(text string) string {
	const most = 60
	if utf8.RuneCountInString(text) > most {
		return fmt.Sprintf("%.*q...", most, text)
	}
	return fmt.Sprintf("%q", text)
}

// InList reports whether a word is in a list that has a space on each side of every word.
func InList(list, word string) bool {
	return word != "" && !strings.Contains(word, " ") && strings.Contains(list, " "+word+" ")
}

// Words splits a name such as "Loss_amount (DKK)" or "lossDate" into lower-case words, without the unit in brackets.
func Words(name string) []string {
	if len(name) > MaxCellBytes {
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

// IsMissing reports whether a cell stands in for a value, as n/a and a spreadsheet's #DIV/0! do.
func IsMissing(cell string) bool {
	return InList(MissingValues, strings.ToLower(cell)) ||
		strings.HasPrefix(cell, "#") && strings.ContainsAny(cell, "!?/") && !strings.Contains(cell, " ")
}

// SameName compares a cell of the header with the value of a flag.
func SameName(name, given string) bool {
	name = strings.ReplaceAll(name, `""`, `"`)
	return given != "" && strings.EqualFold(norm.NFC.String(name), norm.NFC.String(given))
}

// InvalidAt reports a fault on a physical line of the file, counted from 1.
func InvalidAt(line int, format string, args ...any) error {
	return fault.Invalidf("line %d: %s", line, fmt.Sprintf(format, args...))
}
