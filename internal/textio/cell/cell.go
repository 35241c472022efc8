// Package cell writes the cells of CSV files that may be opened in a spreadsheet, and the
// same values as JSON.
package cell

import (
	"math"
	"strconv"
	"strings"
)

// AppendText appends text as one cell. Text that a spreadsheet would run as a
// formula gets an apostrophe in front, which [Unguard] removes.
func AppendText(dst []byte, text string) []byte {
	if isWord(text) {
		return append(dst, text...)
	}
	if needsGuard(text) {
		text = "'" + text
	}
	return AppendQuoted(dst, text)
}

// AppendQuoted appends text as one cell, in quotes if it needs them.
func AppendQuoted(dst []byte, text string) []byte {
	// Quotes also keep a row from being taken for a comment.
	if text == strings.TrimSpace(text) && !strings.ContainsAny(text, "\",;|\t\r\n#%`\ufeff") && !strings.HasPrefix(text, "//") && !opensBracket(text) {
		return append(dst, text...)
	}
	dst = append(dst, '"')
	dst = append(dst, strings.ReplaceAll(text, `"`, `""`)...)
	return append(dst, '"')
}

// AppendNumber appends the shortest decimal that reads back as value, and
// nothing for NaN.
func AppendNumber(dst []byte, value float64) []byte {
	size := math.Abs(value)
	switch {
	case math.IsNaN(value):
		return dst
	case size >= 1 && size < 1e15 && value == math.Trunc(value):
		return strconv.AppendInt(dst, int64(value), 10)
	case size == 0 || size >= 1e-5 && size < 1e15:
		return strconv.AppendFloat(dst, value, 'f', -1, 64)
	}
	return strconv.AppendFloat(dst, value, 'e', -1, 64)
}

// Unguard returns the text that [AppendText] wrote as the unquoted cell.
func Unguard(cell string) string {
	if cell != "" && cell[0] == '\'' && needsGuard(cell) {
		return cell[1:]
	}
	return cell
}

// needsGuard looks past apostrophes, so that guarding can always be undone.
func needsGuard(text string) bool {
	text = strings.TrimLeft(text, "' ")
	return text != "" && strings.IndexByte("=+-@\t\r\n", text[0]) >= 0
}

// opensBracket reports whether a reader could take the next cells for the rest of this one.
func opensBracket(text string) bool {
	return strings.HasPrefix(text, "{'") || strings.HasPrefix(text, "(") && !strings.Contains(text, ")")
}

func isWord(text string) bool {
	for i := range len(text) {
		if c := text[i]; c-'0' > 9 && (c|0x20)-'a' > 25 && c != '_' {
			return false
		}
	}
	return true
}
