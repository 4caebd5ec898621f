package sheet

import (
	"fmt"
	"io"
	"io/fs"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/goruin/ruin/internal/fault"
)

// readText returns the file as UTF-8 with \n line ends, and whether its code page was a guess.
func readText(r io.Reader, given encoding.Encoding) (text string, guessed bool, err error) {
	if text, err = readLimited(r); err != nil {
		return "", false, err
	}
	for _, signature := range []string{"PK\x03\x04", "\xd0\xcf\x11\xe0", "\x1f\x8b", "%PDF-"} {
		if strings.HasPrefix(text, signature) {
			return "", false, InvalidAt(1, "the file is a workbook, an archive or a PDF, not text; save it as CSV")
		}
	}
	if known := detectEncoding(text, given); known != nil {
		if text, err = known.NewDecoder().String(text); err != nil {
			return "", false, fault.Invalidf("the file cannot be decoded (%v); name its encoding with -encoding", err)
		}
	} else if guessed = !utf8.ValidString(text); guessed {
		text = decodeStrayBytes(text)
	}
	text = strings.TrimLeft(text, "\ufeff")
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	if lines := countLines(text); lines > MaxLines {
		return "", false, fault.TooLargef("the file has %d lines, past the limit of %d; pool or leave out some rows", lines, MaxLines)
	}
	return text, guessed, nil
}

func countLines(text string) int {
	return strings.Count(strings.TrimSuffix(text, "\n"), "\n") + 1
}

// readLimited reads at most MaxBytes, and nothing at all from a source that says it holds more.
func readLimited(r io.Reader) (string, error) {
	tooLarge := fault.TooLargef("the file is larger than the limit of %d MiB; keep only the columns that are needed", MaxBytes>>20)
	if knownSize(r) > MaxBytes {
		return "", tooLarge
	}
	// One growing buffer would hold several times the limit before an endless stream is refused.
	var pieces []string
	buffer := make([]byte, 64<<10)
	for size := 0; ; {
		n, err := r.Read(buffer)
		if size += n; size > MaxBytes {
			return "", tooLarge
		}
		pieces = append(pieces, string(buffer[:n]))
		if err == io.EOF {
			return strings.Join(pieces, ""), nil
		}
		if err != nil {
			return "", fmt.Errorf("reading the file: %w", err)
		}
	}
}

// knownSize returns the size of a file or a buffer, and 0 for a stream.
func knownSize(r io.Reader) int64 {
	switch source := r.(type) {
	case interface{ Len() int }:
		return int64(source.Len())
	case fs.File:
		if info, err := source.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	}
	return 0
}

// detectEncoding returns nil for UTF-8 and for a code page that nothing names.
func detectEncoding(raw string, given encoding.Encoding) encoding.Encoding {
	switch {
	case strings.HasPrefix(raw, "\xef\xbb\xbf"):
		return nil
	case strings.HasPrefix(raw, "\xff\xfe\x00\x00"), strings.HasPrefix(raw, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case strings.HasPrefix(raw, "\xff\xfe"), strings.HasPrefix(raw, "\xfe\xff"):
		return utf.UTF16(utf.LittleEndian, utf.UseBOM)
	case given != nil:
		return given
	}
	// Without a mark, UTF-16 shows in its digits: each has a zero byte, always on the same side.
	var little, big, single int
	for i := 0; i+1 < min(len(raw), 1<<16); i += 2 {
		switch {
		case isDigit(raw[i]) && raw[i+1] == 0:
			little++
		case raw[i] == 0 && isDigit(raw[i+1]):
			big++
		case isDigit(raw[i]) && isDigit(raw[i+1]):
			single++
		}
	}
	switch {
	case little > max(big, single):
		return utf.UTF16(utf.LittleEndian, utf.IgnoreBOM)
	case big > max(little, single):
		return utf.UTF16(utf.BigEndian, utf.IgnoreBOM)
	}
	return nil
}

// decodeStrayBytes reads as Windows-1252 the bytes that are not UTF-8. The guess cannot change a total:
// the usual code pages agree on digits, quotes, commas, semicolons, tabs and line ends,
// and a date or an amount that the guess garbles is refused.
func decodeStrayBytes(raw string) string {
	var text strings.Builder
	text.Grow(len(raw) + len(raw)/8)
	for raw != "" {
		r, size := utf8.DecodeRuneInString(raw)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(raw[0])
		}
		text.WriteRune(r)
		raw = raw[size:]
	}
	return text.String()
}

func parseEncoding(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	label := strings.NewReplacer("cp932", "shift_jis", "cp936", "gbk", "cp949", "euc-kr", "cp950", "big5").Replace(strings.ToLower(name))
	if known, err := htmlindex.Get(label); err == nil && known != encoding.Replacement {
		return known, nil
	}
	if known, err := ianaindex.IANA.Encoding(label); err == nil && known != nil {
		return known, nil
	}
	return nil, fault.Invalidf("-encoding is %q; use a name such as utf-8, utf-16le, windows-1252, cp850 or shift_jis", name)
}
