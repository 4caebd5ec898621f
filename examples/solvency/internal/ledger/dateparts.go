package ledger

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/goruin/ruin/examples/internal/sheet"
)

// A datePart is a year, a month or a day, before it is known which.
type datePart struct {
	value  int
	digits int // 0 for a month by name
}

func (p datePart) isName() bool { return p.digits == 0 }

// monthNames are in English, German, French, Spanish, Italian, Portuguese, Dutch and the Scandinavian languages.
var monthNames = [12]string{
	" january januar jänner janvier enero gennaio janeiro januari ",
	" february februar février fevrier febrero febbraio fevereiro februari ",
	" march märz mrz mars marzo março maart mrt marts ",
	" april avril abril aprile ",
	" may mai mayo maggio maio mei maj ",
	" june juni juin junio giugno junho ",
	" july juli juillet julio luglio julho ",
	" august août aout agosto augustus augusti ",
	" september septembre septiembre settembre setembro ",
	" october oktober octobre octubre ottobre outubro ",
	" november novembre noviembre novembro ",
	" december dezember décembre diciembre dicembre dezembro desember ",
}

const (
	fillerWords = " st nd rd th er of de mon tue tues wed thu thur thurs fri sat sun " +
		"monday tuesday wednesday thursday friday saturday sunday 年 月 년 월 "
	dateSeparators = " /.-,\u00a0\u202f\u2010\u2011\u2013"
)

var timeOfDay = regexp.MustCompile(`(?i)^(?:,?[\s\pZ]+(?:at )?|[T:_])` + // after the date
	`(?:(?:[01]?\d|2[0-4])(?:[:.][0-5]\d(?:[:.][0-6]\d)?|[\s\pZ]?[ap]m)|(?:[01]\d|2[0-4])[0-5]\d[0-6]\d)(?:[.,]\d+)?` + // the clock
	`(?:[\s\pZ]?[ap]\.?m\.?)?(?: ?(?:[A-Z]{1,4}|(?:UTC|GMT)?[+-]\d\d?:?(?:\d\d)?)){0,2}$`) // the zone

// isTimeOfDay reports whether text may follow a date: a time, or nothing.
func isTimeOfDay(text string) bool {
	return text == "" || text == "Z" || timeOfDay.MatchString(text)
}

// splitDate finds the three parts of a date, in the order written.
func splitDate(text string) (parts [3]datePart, ok bool) {
	for found := 0; found < len(parts); {
		if digits, rest := sheet.CutDigits(text); digits != "" {
			value, err := strconv.Atoi(digits)
			if err != nil {
				return parts, false
			}
			parts[found], text = datePart{value, len(digits)}, rest
			found++
		} else {
			rest := strings.TrimLeftFunc(text, unicode.IsLetter)
			word := strings.ToLower(text[:len(text)-len(rest)])
			if month := monthNumber(word); month > 0 {
				parts[found] = datePart{value: month}
				found++
			} else if !sheet.InList(fillerWords, word) {
				return parts, false
			}
			text = rest
		}
		if found < len(parts) {
			text = strings.TrimLeft(text, dateSeparators)
		}
	}
	for _, ending := range []string{".", "日", "일"} {
		text = strings.TrimPrefix(text, ending)
	}
	return parts, isTimeOfDay(text)
}

// monthNumber returns the only month whose name starts with a word of three letters or more, or 0.
func monthNumber(word string) int {
	if len([]rune(word)) < 3 {
		return 0
	}
	number, start := 0, " "+word
	for i, names := range monthNames {
		if strings.Contains(names, start) {
			if number != 0 {
				return 0
			}
			number = i + 1
		}
	}
	return number
}
