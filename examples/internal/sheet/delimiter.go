package sheet

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/goruin/ruin/internal/fault"
)

// newScanner starts below a line such as "sep=;", and takes the delimiter from the flag, that line or the data.
func newScanner(text string, delimiter byte, kind Kind) Scanner {
	start := Scanner{rest: text, delimiter: delimiter, line: 1, kind: kind}
	top, below, _ := strings.Cut(text, "\n")
	if declared := declaredDelimiter(top); declared != 0 {
		start.rest, start.delimiter, start.line = below, cmp.Or(delimiter, declared), 2
	}
	if start.delimiter == 0 {
		start.delimiter = detectDelimiter(start)
	}
	return start
}

// declaredDelimiter returns 0 for a line that is no such declaration.
func declaredDelimiter(line string) byte {
	mark, found := strings.CutPrefix(strings.Trim(line, `" `), "sep=")
	if !found || mark == "" || HasDigit(mark) {
		return 0
	}
	for _, spelling := range []string{mark, mark[:1]} { // a spreadsheet may pad the line with empty fields
		if declared, err := parseDelimiter(spelling); err == nil {
			return declared
		}
	}
	return 0
}

// detectDelimiter picks the mark that yields most rows of data or, failing that, splits most records.
func detectDelimiter(start Scanner) byte {
	best, bestScore := byte(','), 0
	for _, start.delimiter = range []byte("\t;,|") {
		records, _ := sample(start) // the right mark meets its error again when the file is read
		score := 0
		for _, r := range records {
			if start.kind.IsRow(r.Cells) {
				score += SampleSize
			}
			if len(r.Cells) > 1 {
				score++
			}
		}
		if score > bestScore {
			best, bestScore = start.delimiter, score
		}
	}
	return best
}

func sample(s Scanner) ([]Record, error) {
	var records []Record
	for len(records) < SampleSize && s.Scan() {
		r := s.Record
		r.Cells = slices.Clone(r.Cells)
		records = append(records, r)
	}
	return records, s.Err
}

func parseDelimiter(value string) (byte, error) {
	switch strings.ToLower(value) {
	case "":
		return 0, nil
	case "comma":
		return ',', nil
	case "semicolon":
		return ';', nil
	case "tab", `\t`, "\t":
		return '\t', nil
	case "space", " ":
		return ' ', nil
	}
	if mark := rune(value[0]); len(value) == 1 && mark < unicode.MaxASCII && mark != '"' && (unicode.IsPunct(mark) || unicode.IsSymbol(mark)) {
		return value[0], nil
	}
	return 0, fault.Invalidf("-delimiter is %q; use comma, semicolon, tab, space or one punctuation mark", value)
}
