package ledger

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// maxCellBytes is longer than any date or amount, so that long text is turned down without being parsed.
const maxCellBytes = 400

// trim removes padding, seen or unseen: spaces, NULs, byte-order marks and marks of direction.
func trim(text string) string {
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

// narrow turns full-width digits and signs into ordinary ones.
func narrow(text string) string {
	if isASCII(text) {
		return text
	}
	return strings.Map(func(r rune) rune { return cmp.Or(width.LookupRune(r).Folded(), r) }, text)
}

// cutDigits splits text after its leading digits.
func cutDigits(text string) (digits, rest string) {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return text[:n], text[n:]
}

func startsWithDigit(text string) bool { return text != "" && isDigit(text[0]) }

func hasDigit(text string) bool { return strings.ContainsFunc(text, unicode.IsDigit) }

// quote prepares text from the file for a message.
func quote(text string) string {
	const most = 60
	if utf8.RuneCountInString(text) > most {
		return fmt.Sprintf("%.*q...", most, text)
	}
	return fmt.Sprintf("%q", text)
}
