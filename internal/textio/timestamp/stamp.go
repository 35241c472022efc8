package timestamp

import (
	"strings"
	"time"
)

// Order says which of a date's three numbers is the day, the month and the year.
type Order string

// The orders, as the option dates names them. The zero value detects the order.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
	YearFirst  Order = "ymd" // matters only where the year has two digits
)

// stamp is a text's date and time before the order of day and month is settled.
type stamp struct {
	date      [3]int // year, month and day; or, if unordered, the numbers as written
	unordered bool
	shortYear bool   // an unordered date's year has two digits
	separator string // of an unordered date

	clock     time.Duration
	offset    int
	hasOffset bool
	// period is what the text names: a day for a bare date, a minute for 8:05.
	period Duration
}

// monthWords has each month in English, German, French, Spanish, Italian, Dutch
// and Portuguese, with the abbreviations that spreadsheets write.
var monthWords = [12]string{
	" jan january januar jän jänner janv janvier ene enero gen gennaio januari janeiro ",
	" feb february februar févr fév février fevr febrero febbraio februari fev fevereiro ",
	" mar march mär märz mrz mars marzo mrt maart março ",
	" apr april avr avril abr abril aprile ",
	" may mai mayo mag maggio mei maio ",
	" jun june juni juin junio giu giugno junho ",
	" jul july juli juil juillet julio lug luglio julho ",
	" aug august août aout ago agosto augustus ",
	" sep sept september septembre septiembre set settembre setembro ",
	" oct october okt oktober octobre octubre ott ottobre out outubro ",
	" nov november novembre noviembre novembro ",
	" dec december dez dezember déc décembre dic diciembre dicembre dezembro ",
}

const (
	weekdayWords = " mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday sunday" +
		" mo di mi do fr sa so montag dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche "
	fillerWords = " st nd rd th er of de "
)

func monthOf(t token) int {
	for i := 0; i < len(monthWords) && t.word != ""; i++ {
		if hasWord(monthWords[i], t.word) {
			return i + 1
		}
	}
	return 0
}

// fullYear reads two digits as POSIX does: 69 to 99 are in the 1900s.
func fullYear(year int) int {
	switch {
	case year < 69:
		return 2000 + year
	case year < 100:
		return 1900 + year
	}
	return year
}

func (t token) isYear() bool { return t.digits == 4 && t.value >= 1000 && t.value < 3000 }

// scanStamp reads a date, perhaps with a time of day and an offset.
func scanStamp(text string) (st stamp, ok bool) {
	// JavaScript and Java add the zone's name in brackets.
	if at := strings.IndexAny(text, "(["); at > 0 && strings.IndexAny(text, ")]") == len(text)-1 && strings.ContainsAny(text[:at], "+-Z") && strings.Contains(text[:at], ":") {
		text = text[:at]
	}
	if len(text) == len("2024-01-01/2024-01-07") && text[10] == '/' {
		return scanDays(text[:10], text[11:])
	}
	s := scanner{tokenize(text, make([]token, 0, min(16, 1+len(text)/2)))}
	if first := s.peek(0); first.before != "" && first.before != " " {
		return st, false
	}
	if s.peek(0).word == "x" { // R puts an X before a column's name that starts with a digit
		s.skip(1)
	}
	s.skipWords(weekdayWords)
	if st.period.Days = 1; !s.namedDate(&st) && !s.period(&st) && !s.numericDate(&st) {
		return st, false
	}
	if len(s.tokens) > 0 && st.period == (Duration{Days: 1}) {
		compact := s.peek(0).word == "t" || s.peek(0).before == "_" || s.peek(0).before == " "
		s.skipWords(" t at um ")
		if st.clock, st.period.Exact, ok = s.clock(compact); !ok {
			return st, false
		}
		if st.period.Days = 0; !s.rangeEnd(st) {
			return st, false
		}
		s.skipWords(" uhr ")
		st.offset, st.hasOffset = s.offset()
	} else if s.peek(0).word == "utc" {
		st.offset, st.hasOffset = s.offset()
	}
	if st.date[0] == 0 && !st.unordered && s.peek(0).isYear() { // as in Fri Mar 1 08:00:00 CET 2024
		st.date[0] = s.peek(0).value
		s.skip(1)
	}
	return st, len(s.tokens) == 0 && (st.unordered || st.date[0] > 0)
}

// namedDate reads a date whose month is a word, or such a month of a year.
func (s *scanner) namedDate(st *stamp) bool {
	rest := *s
	var before token
	if rest.peek(0).digits > 0 {
		before = rest.peek(0)
		rest.skip(1)
		rest.skipWords(fillerWords)
	}
	month := monthOf(rest.peek(0))
	if month == 0 {
		return false
	}
	rest.skip(1)
	rest.skipWords(fillerWords)
	next := rest.peek(0)
	if next.digits > 0 {
		rest.skip(1)
		rest.skipWords(fillerWords)
	}
	switch year := rest.peek(0); {
	case before.isYear() && next.digits == 0:
		st.date, st.period = [3]int{before.value, month, 1}, Duration{Months: 1}
	case before.isYear() && next.isNumber(2):
		st.date = [3]int{before.value, month, next.value}
	case before.isNumber(2) && (next.isYear() || next.digits == 2 && year.before != ":"):
		st.date = [3]int{fullYear(next.value), month, before.value}
	case before.digits > 0:
		return false
	case next.isYear():
		st.date, st.period = [3]int{next.value, month, 1}, Duration{Months: 1}
	case !next.isNumber(2):
		return false
	case year.isYear() || year.digits == 2 && rest.peek(1).before != ":":
		st.date = [3]int{fullYear(year.value), month, next.value}
		rest.skip(1)
	default: // the year may follow the time of day
		st.date = [3]int{0, month, next.value}
	}
	*s = rest
	return true
}

// period reads an ISO week, a quarter, or a month in numbers.
func (s *scanner) period(st *stamp) bool {
	const weekWords = " w wk kw cw week "
	a, b, c := s.peek(0), s.peek(1), s.peek(2)
	if a.word != "" && c.isYear() { // W05 2024 and Q1 2024
		a, b, c = c, a, b
	}
	switch {
	case a.isYear() && b.word != "" && hasWord(weekWords, b.word) && c.isNumber(3):
		week, weekday := c.value, 0
		if s.skip(3); c.digits == 3 {
			week, weekday = week/10, week%10
		} else if s.peek(0).before == "-" && s.peek(0).digits == 1 {
			weekday = s.peek(0).value
			s.skip(1)
		}
		fourth := time.Date(a.value, 1, 4, 0, 0, 0, 0, time.UTC) // always in week 1
		date := fourth.AddDate(0, 0, 7*(week-1)-(int(fourth.Weekday())+6)%7+max(weekday, 1)-1)
		if year, found := date.ISOWeek(); year == a.value && found == week {
			st.date = [3]int{date.Year(), int(date.Month()), date.Day()}
		}
		if weekday == 0 {
			st.period.Days = 7
		}
	case a.isYear() && b.word == "q" && c.digits == 1:
		st.date, st.period = [3]int{a.value, 3*c.value - 2, 1}, Duration{Months: 3}
		s.skip(3)
	case a.isYear() && b.word == "m" && c.isNumber(2):
		st.date, st.period = [3]int{a.value, c.value, 1}, Duration{Months: 1}
		s.skip(3)
	case len(s.tokens) != 2 || b.before != "-" && b.before != "/":
		return false
	case a.isYear() && b.isNumber(2):
		st.date, st.period = [3]int{a.value, b.value, 1}, Duration{Months: 1}
		s.skip(2)
	case a.isNumber(2) && b.isYear():
		st.date, st.period = [3]int{b.value, a.value, 1}, Duration{Months: 1}
		s.skip(2)
	default:
		return false
	}
	return true
}

// numericDate reads three numbers, or eight digits that a time of day follows.
func (s *scanner) numericDate(st *stamp) bool {
	a, b, c := s.peek(0), s.peek(1), s.peek(2)
	if a.digits == 8 && len(s.tokens) > 1 && b.before != "." && b.before != "," {
		st.date = [3]int{a.value / 10000, a.value / 100 % 100, a.value % 100}
		s.skip(1)
		return true
	}
	if a.isYear() && b.word == "年" && s.peek(3).word == "月" && s.peek(5).word == "日" {
		st.date = [3]int{a.value, c.value, s.peek(4).value}
		s.skip(6)
		return true
	}
	if !b.isNumber(2) || b.before != c.before || len(b.before) != 1 || !strings.Contains("-/._", b.before) {
		return false
	}
	st.date = [3]int{a.value, b.value, c.value}
	switch {
	case a.isYear() && c.isNumber(2):
	case a.isNumber(2) && (c.isYear() || c.digits == 2):
		st.unordered, st.shortYear, st.separator = true, c.digits == 2, b.before
	default:
		return false
	}
	s.skip(3)
	return true
}

// resolve returns the time that a stamp means in an order, if its date exists.
func (st stamp) resolve(order Order) (time.Time, bool) {
	year, month, dayOfMonth := st.date[0], st.date[1], st.date[2]
	switch {
	case !st.unordered:
	case order == DayFirst:
		year, dayOfMonth = fullYear(st.date[2]), st.date[0]
	case order == MonthFirst:
		year, month, dayOfMonth = fullYear(st.date[2]), st.date[0], st.date[1]
	case order == YearFirst && st.shortYear:
		year = fullYear(year)
	default:
		return time.Time{}, false
	}
	zone := NoZone
	if st.hasOffset {
		zone = time.FixedZone("", st.offset)
	}
	date := time.Date(year, time.Month(month), dayOfMonth, 0, 0, 0, 0, zone)
	return date.Add(st.clock), year >= 1000 && year < 3000 && int(date.Month()) == month && date.Day() == dayOfMonth
}

// Clock reads a time of day without a date, such as 8:05 or 3 PM.
func Clock(text string) (time.Duration, bool) {
	var room [16]token
	s := scanner{tokenize(text, room[:0])}
	if strings.TrimSpace(s.peek(0).before) != "" || s.peek(1).before == "." { // 8.05 is a number
		return 0, false
	}
	clock, _, ok := s.clock(false)
	return clock, ok && len(s.tokens) == 0
}
