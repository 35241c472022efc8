package workbook

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/piecewise-graph/piecewise/internal/textio/cell"
	"github.com/piecewise-graph/piecewise/internal/textio/number"
)

// style is what a number format says about the meaning of a number. How many
// decimals it shows does not matter.
type style struct {
	date, clock bool
	digits      int // to which an id is padded with zeros
}

func (b *Book) readStyles(part string) error {
	custom, section := map[string]style{}, ""
	return b.walk(part, func(e element) error {
		switch id := e.attribute("numFmtId"); {
		case e.depth == 2:
			section = e.name
		case section == "numFmts":
			custom[id] = parseFormat(e.attribute("formatCode"))
			return b.hold(len(id))
		case section == "cellXfs" && e.name == "xf":
			s, ok := custom[id]
			if !ok {
				s = builtIn(id)
			}
			b.styles = append(b.styles, s)
			return b.hold(0)
		}
		return nil
	})
}

// builtIn knows the formats that a file need not spell out. Those from 27 to 36
// and from 50 to 58 are East Asian, and those from 71 on are Thai.
func builtIn(id string) style {
	n, _ := strconv.Atoi(id)
	in := func(from, to int) bool { return n >= from && n <= to }
	switch {
	case n == 22, n == 77:
		return style{date: true, clock: true}
	case in(18, 21), in(32, 33), n == 45, n == 47, in(75, 76):
		return style{clock: true}
	}
	return style{date: in(14, 17) || in(27, 36) || in(50, 58) || in(71, 74) || n == 81}
}

func parseFormat(code string) style {
	if len(code) > 255 { // the most that Excel allows
		return style{}
	}
	var bare []byte // without literal text, colors and conditions
	code = strings.ReplaceAll(strings.ToLower(code), "general", "#")
	for i := 0; i < len(code) && code[i] != ';'; i++ {
		switch code[i] {
		case '\\', '_', '*':
			i++
			bare = append(bare, ' ')
		case '"':
			i += 1 + max(strings.IndexByte(code[i+1:], '"'), 0)
			bare = append(bare, ' ')
		case '[':
			inside, _, _ := strings.Cut(code[i+1:], "]")
			if i += 1 + len(inside); strings.Trim(inside, "hms") == "" {
				return style{} // a duration, which stays a number of days
			}
		default:
			bare = append(bare, code[i])
		}
	}
	has := func(letters string) bool { return strings.ContainsAny(string(bare), letters) }
	if strings.Trim(string(bare), "0") == "" {
		return style{digits: len(bare)}
	}
	if has("#?") || has("0") && !strings.Contains(string(bare), "s.0") { // as in 0.0 m
		return style{}
	}
	return style{date: has("yd") || has("m") && !has("hs"), clock: has("hs")}
}

// lastSerial is the day after 31 December 9999.
const lastSerial = 2958466

// spell writes a stored number as what its style says that it is.
func (b *Book) spell(stored string, s style) string {
	if number.Digits(stored) && !s.date && !s.clock {
		return strings.Repeat("0", max(s.digits-len(stored), 0)) + stored
	}
	value, err := strconv.ParseFloat(stored, 64)
	switch {
	case err != nil:
		return tidy(stored)
	case (s.date || s.clock) && value >= 0 && value < lastSerial:
		return b.spellTime(value, s)
	}
	text := string(cell.AppendNumber(nil, value))
	if number.Digits(text) {
		return b.spell(text, style{digits: s.digits})
	} else if b.DecimalComma {
		return strings.Replace(text, ".", ",", 1)
	}
	return text
}

// spellTime writes a serial, which counts days, as ISO 8601.
func (b *Book) spellTime(serial float64, s style) string {
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if b.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if serial < 60 { // Excel counts a 29 February 1900
		epoch = epoch.AddDate(0, 0, 1)
	}
	t := time.UnixMilli(epoch.UnixMilli() + int64(math.Round(serial*86400e3))).UTC()
	// Times that were filled down a column drift by a few milliseconds.
	if whole := t.Round(time.Second); whole.Sub(t).Abs() < 10*time.Millisecond {
		t = whole
	}
	switch {
	case !s.date && math.Abs(serial-1) < 1e-7: // the end of a day's last hour
		return "24:00:00"
	case serial < 1 && (!s.date || !b.from1904):
		return t.Format("15:04:05.999")
	case !s.clock && t.Equal(t.Truncate(24*time.Hour)):
		return t.Format(time.DateOnly)
	}
	return t.Format("2006-01-02T15:04:05.999")
}

// tidy undoes escapes such as _x000D_, and puts a cell's text on one line.
func tidy(text string) string {
	if strings.Contains(text, "_x") {
		var out strings.Builder
		for i := 0; i < len(text); i++ {
			if rest := text[i:]; len(rest) >= 7 && rest[:2] == "_x" && rest[6] == '_' {
				if code, err := strconv.ParseUint(rest[2:6], 16, 16); err == nil {
					out.WriteRune(max(rune(code), ' '))
					i += 6
					continue
				}
			}
			out.WriteByte(text[i])
		}
		text = out.String()
	}
	if strings.ContainsAny(text, "\r\n") {
		return strings.Join(strings.Fields(text), " ")
	}
	return strings.TrimSpace(text)
}
