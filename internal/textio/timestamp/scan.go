package timestamp

import (
	"cmp"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// token is a number or a word, with the punctuation before it.
type token struct {
	before string // without spaces; a lone space if there was nothing else
	// padded says that a space comes before that punctuation, and spaced that one follows it.
	padded, spaced bool
	word           string // in lower case; empty for a number
	digits         int
	value          int
}

func (t token) isNumber(mostDigits int) bool { return t.digits > 0 && t.digits <= mostDigits }

// tokenize cuts a text into numbers and words. It returns nil for one that is too
// long to be a time.
func tokenize(text string, tokens []token) []token {
	const longest, mostDigits = 96, 14
	if len(text) > longest {
		return nil
	}
	isDigit := func(r rune) bool { return r >= '0' && r <= '9' }
	for text != "" {
		rest := strings.TrimLeftFunc(text, func(r rune) bool { return !isDigit(r) && !unicode.IsLetter(r) })
		gap := text[:len(text)-len(rest)]
		t := token{before: strings.TrimFunc(gap, unicode.IsSpace)}
		if t.before == "" && gap != "" {
			t.before = " "
		} else if len(t.before) < len(gap) {
			t.padded, t.spaced = !strings.HasPrefix(gap, t.before), !strings.HasSuffix(gap, t.before)
		}
		first, _ := utf8.DecodeRuneInString(rest)
		switch {
		case rest == "":
			if strings.Trim(t.before, " .") != "" {
				return nil
			}
			return tokens
		case isDigit(first):
			text = strings.TrimLeftFunc(rest, isDigit)
			if t.digits = len(rest) - len(text); t.digits > mostDigits {
				return nil
			}
			for _, digit := range []byte(rest[:t.digits]) {
				t.value = 10*t.value + int(digit-'0')
			}
		default:
			text = strings.TrimLeftFunc(rest, unicode.IsLetter)
			t.word = strings.ToLower(rest[:len(rest)-len(text)])
		}
		tokens = append(tokens, t)
	}
	return tokens
}

// scanner walks the tokens of one text. Past the end it sees zero tokens.
type scanner struct{ tokens []token }

func (s *scanner) peek(i int) token {
	if i < len(s.tokens) {
		return s.tokens[i]
	}
	return token{}
}

func (s *scanner) skip(n int) { s.tokens = s.tokens[n:] }

// skipWords passes over the next tokens for as long as they are among the words.
func (s *scanner) skipWords(words string) {
	for word := s.peek(0).word; word != "" && hasWord(words, word); word = s.peek(0).word {
		s.skip(1)
	}
}

// hasWord reports whether a list that starts and ends with a space holds a word.
func hasWord(list, word string) bool { return strings.Contains(list, " "+word+" ") }

// clock reads a time of day, from 0 to 24 hours. A bare hour counts only where
// compact says that one must follow, or before AM or PM.
func (s *scanner) clock(compact bool) (clock, unit time.Duration, ok bool) {
	first, parts, unit := s.peek(0), [3]int{}, time.Hour
	switch {
	case compact && (first.digits == 4 || first.digits == 6):
		if parts, unit = [3]int{first.value / 100, first.value % 100}, time.Minute; first.digits == 6 {
			parts, unit = [3]int{first.value / 10000, first.value / 100 % 100, first.value % 100}, time.Second
		}
		s.skip(1)
	case first.isNumber(2):
		parts[0] = first.value
		if s.skip(1); s.peek(0).word == "h" {
			s.skip(1)
			compact = true
		}
		for i := 1; i < 3 && s.peek(0).isNumber(2) && (s.peek(0).before == "" || s.peek(0).before == ":" || s.peek(0).before == "."); i++ {
			parts[i], unit = s.peek(0).value, unit/60
			s.skip(1)
		}
	default:
		return 0, 0, false
	}
	if fraction := s.peek(0); unit == time.Second && fraction.digits > 0 && (fraction.before == "." || fraction.before == ",") {
		clock = time.Duration(fraction.value)
		for i := fraction.digits; i < 9; i++ {
			clock *= 10
		}
		for i := fraction.digits; i > 9; i-- {
			clock /= 10
		}
		unit = time.Nanosecond
		s.skip(1)
	}
	if afternoon, found := s.meridiem(); found && parts[0] <= 12 {
		if parts[0] %= 12; afternoon {
			parts[0] += 12
		}
	} else if found || unit == time.Hour && !compact {
		return 0, 0, false
	}
	clock += time.Duration(parts[0])*time.Hour + time.Duration(parts[1])*time.Minute + time.Duration(parts[2])*time.Second
	return clock, unit, parts[1] < 60 && parts[2] <= 60 && clock <= day
}

func (s *scanner) meridiem() (afternoon, found bool) {
	switch word := s.peek(0).word; {
	case word == "am" || word == "pm":
		s.skip(1)
		return word == "pm", true
	case (word == "a" || word == "p") && s.peek(1).word == "m":
		s.skip(2)
		return word == "p", true
	}
	return false, false
}

// rangeEnd passes over the end of a range such as 07:00 - 07:15, which would pass for
// an offset. It reports false for one that is neither.
func (s *scanner) rangeEnd(st stamp) bool {
	dash := s.peek(0)
	if dash.before != "-" && dash.before != "–" || st.period.Exact != time.Minute {
		return true
	}
	rest := *s
	end, unit, ok := rest.clock(false)
	// ISO 8601 allows both readings. There only the minutes show what can be no offset.
	if dash.before == "-" && !dash.spaced && (dash.padded || !st.unordered) {
		return !ok || end%(30*time.Minute) == 0
	}
	*s = rest
	// A longer one may be 7:00 - 8:00 PM.
	length := cmp.Or(end, day) - st.clock
	return ok && unit == time.Minute && length > 0 && length < 12*time.Hour
}

// zoneHours has the abbreviations that R, Unix and spreadsheets append to a time.
// CST is taken for North America's. Others that name several zones, such as IST,
// are left out, so that such a time is refused and not shifted.
var zoneHours = map[string]int{
	"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2, "eest": 3,
	"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10,
	"jst": 9, "kst": 9, "awst": 8, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13,
}

// offset reads Z, a zone's abbreviation or ±hh:mm, and returns seconds east of UTC.
func (s *scanner) offset() (seconds int, found bool) {
	if hours, named := zoneHours[s.peek(0).word]; named {
		seconds, found = 3600*hours, true
		s.skip(1)
	}
	t := s.peek(0)
	if t.before != "+" && t.before != "-" && t.before != "−" || seconds != 0 {
		return seconds, found
	}
	hours, minutes, length := t.value, 0, 1
	if t.digits == 4 {
		hours, minutes = t.value/100, t.value%100
	} else if s.peek(1).before == ":" && s.peek(1).digits == 2 {
		minutes, length = s.peek(1).value, 2
	}
	if t.digits == 0 || t.digits == 3 || hours > 14 || minutes > 59 {
		return seconds, found
	}
	if seconds = 3600*hours + 60*minutes; t.before != "+" {
		seconds = -seconds
	}
	s.skip(length)
	s.skipZoneName() // Go writes +0100 CET
	return seconds, true
}

func (s *scanner) skipZoneName() {
	if _, named := zoneHours[s.peek(0).word]; named {
		s.skip(1)
	}
}
