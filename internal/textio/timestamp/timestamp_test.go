package timestamp

import (
	"strings"
	"testing"
	"time"
	_ "time/tzdata" // for machines without a zone database
)

var spellings = map[string][]string{
	"2024-03-01T00:00:00": {
		"2024-03-01", "2024/3/1", "2024.03.01", "2024_03_01", "X2024.03.01", "2024-03", "03/2024", "2024M03", "Mar 2024", "2024-Mar",
		"1 March 2024", "1st of March, 2024", "March 1, 2024", "Friday, March 1st, 2024", "01-Mar-24", "01MAR2024", "1. März 2024",
		"1er mars 2024", "1 de marzo de 2024", "2024-Mar-01", "2024-W09-5", "2024W095", "2024年3月1日", "2024-02-29 24:00", "Mar 1, 24",
		"2024-03-01 12:00 AM",
	},
	"2024-03-01T08:05:00": {
		"2024-03-01T08:05", "2024-03-01 8:05", "2024-03-01 08:05:00.000", "20240301T0805", "20240301T080500", "20240301_0805", "20240301 08:05",
		"2024-03-01 8:05 a.m.", "March 1, 2024 at 8:05\u202fAM", "01MAR2024:08:05:00", "X2024.03.01.08.05.00", "2024-03-01 08h05",
		"Fri Mar  1 08:05:00 2024", "1. März 2024, 08:05 Uhr", "2024-03-01 08:05 - 08:10", "2024-03-01 8:05–9:05", "1 Mar 2024 8:05 AM - 1:05 PM",
	},
	"2024-03-13T07:00:00":       {"13.03.2024 07:00-08:00", "13.03.2024 07:00-07:15 Uhr"},
	"2024-03-13T23:45:00":       {"13.03.2024 23:45 - 00:00", "13.03.2024 23:45-24:00"},
	"2024-03-13T07:00:00-08:00": {"2024-03-13 07:00-08:00", "3/13/2024 7:00 -08:00", "3/13/2024 07:00:00-08:00", "2024-03-13T07:00-08", "2024-03-13 07:00-0800"},
	"2024-03-01T12:00:00":       {"2024-03-01 12 PM", "2024-03-01T12", "2024-03-01 12"},
	"2024-03-13T15:04:05.25":    {"13/03/2024 15:04:05,25", "3/13/24 3:04:05.250 pm", "13.03.2024 15:04:05.250000000001"},
	"2024-03-01T08:00:00Z":      {"2024-03-01T08:00Z", "2024-03-01 08:00:00 UTC", "2024-03-01 08:00:00+00", "Fri, 01 Mar 2024 08:00:00 GMT"},
	"2024-03-01T08:00:00+01:00": {
		"2024-03-01T08:00:00+01:00", "2024-03-01 08:00:00 +0100 CET", "2024-03-01 08:00 CET", "2024-03-01T08:00+01:00[Europe/Berlin]",
		"Fri Mar 01 2024 08:00:00 GMT+0100 (Central European Standard Time)", "Fri Mar 1 08:00:00 CET 2024",
	},
	"2024-03-01T08:00:00-03:30": {"2024-03-01T08:00:00-03:30", "20240301T080000-0330"},
	"2019-12-30T00:00:00":       {"2020-W01", "2020W1", "KW 1/2020"},
	"2024-04-01T00:00:00":       {"2024-Q2", "Q2 2024"},
}

func TestSpellings(t *testing.T) {
	for want, texts := range spellings {
		for _, text := range texts {
			if got, err := (Parser{}).Parse(text); err != nil || Format(got) != want {
				t.Errorf("%q is %s (%v), want %s", text, Format(got), err, want)
			}
		}
	}
	for _, text := range []string{
		"", "apr01", "may", "Mar-24", "t0001", "2024", "1.5", "2024.5", "8:05", "2023-02-29", "2024-13-01", "2021-W53", "2024-03-01 25:00", "2024-03-01 13:00 PM",
		"2024-03-01_filled", "2024-03-01 08:00 IST", "10.0.0.1", "-2024-03-01", "2024-03/01", "03/01/2024", "2024-Q5", "2024-03-01 (draft)", "2024-03-01%",
		"2024-03-01 07:00-07:15", "2024-03-01 7:00 - 8:00 PM", "13.03.2024 09:00-05:00",
	} {
		if got, err := (Parser{}).Parse(text); err == nil {
			t.Errorf("%q is read as %s", text, Format(got))
		}
	}
}

func TestAColumnSettlesItsSpelling(t *testing.T) {
	for _, c := range []struct {
		texts, last string
		noted       bool
	}{
		{"30.12.2023|02.01.2024", "2024-01-02T00:00:00", false},
		{"1/21/2024|1/2/2024", "2024-01-02T00:00:00", false},
		{"21/1/2024|1/2/2024", "2024-02-01T00:00:00", false},
		{"1/1/2024|1/2/2024|1/3/2024", "2024-01-03T00:00:00", true},
		{"01.01.2024|01.02.2024|01.03.2024", "2024-03-01T00:00:00", true},
		{"01/11/2023|01/12/2023|01/01/2024|01/02/2024", "2024-02-01T00:00:00", true},
		{"1/1/2024 8:00|1/1/2024 9:00", "2024-01-01T09:00:00", false},
		{"24-03-01|24-03-02|24-03-03", "2024-03-03T00:00:00", true},
		{"2019|2020", "2020-01-01T00:00:00", false},
		{"20240229|20240301", "2024-03-01T00:00:00", false},
		{"2024030107|2024030108", "2024-03-01T08:00:00", false},
		{"45352|45352,33681", "2024-03-01T08:05:00", false},
		{"1709280000|1709280000.5", "2024-03-01T08:00:00.5Z", false},
		{"1709280000000|1709280000001", "2024-03-01T08:00:00.001Z", false},
		{"1709280000000000001", "2024-03-01T08:00:00.000000001Z", false},
		{"0|21600|43200", "", false},
	} {
		texts := strings.Split(c.texts, "|")
		p, note := Parser{}.Detect(texts, Unix, Serials, Digits, Years)
		got, err := p.Parse(texts[len(texts)-1])
		if (err != nil) != (c.last == "") || err == nil && Format(got) != c.last || (note.String() != "") != c.noted {
			t.Errorf("%s: %s (%v), with the note %q", c.texts, Format(got), err, note)
		}
	}
	if _, err := (Parser{Order: MonthFirst}).Parse("21/1/2024"); err == nil {
		t.Error("a date is read against the order given")
	}
}

func TestClockChanges(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	p := Parser{Zone: berlin}
	twice, _ := p.Parse("2024-10-27 02:30")
	if first, last, _ := Instants(Wall(twice), berlin); Format(twice) != "2024-10-27T02:30:00+02:00" || !first.Equal(twice) || Format(last) != "2024-10-27T02:30:00+01:00" {
		t.Errorf("02:30 is %v, between %v and %v", twice, first, last)
	}
	if got, err := p.Parse("2024-03-31 02:30"); err == nil {
		t.Errorf("a time that clocks skip is %v", got)
	}
	if got, _ := p.Parse("2024-07-01T10:00Z"); Format(got) != "2024-07-01T12:00:00+02:00" {
		t.Errorf("an instant is moved to %v", got)
	}
	if first, last, _ := p.Period("2024-10-27"); last.Sub(first) != 25*time.Hour-1 {
		t.Errorf("the day runs from %v to %v", first, last)
	}
	from, to, _ := Parser{}.Period("2024-10-27")
	if late, _ := p.Parse("2024-10-27 23:30"); !Within(late, from, to) || Within(late.Add(time.Hour), from, to) || !Within(late, time.Time{}, time.Time{}) {
		t.Error("a range without a zone does not follow the wall clock")
	}
}

func TestADayEndsAtTheNextOneWhereClocksSkipMidnight(t *testing.T) {
	zone, err := time.LoadLocation("America/Sao_Paulo")
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{"2018-11-03": "2018-11-04T01:00:00-02:00", "2018-11-04": "2018-11-05T00:00:00-02:00", "2018-10": "2018-11-01T00:00:00-03:00"} {
		if _, last, err := (Parser{Zone: zone}).Period(text); err != nil || Format(last.Add(1)) != want {
			t.Errorf("%s ends at %s (%v)", text, Format(last), err)
		}
	}
}

func TestAnOffsetWithSecondsKeepsItsInstant(t *testing.T) {
	old := time.Date(1890, 1, 1, 0, 0, 0, 0, time.FixedZone("", 53*60+28))
	if got, err := (Parser{}).Parse(Format(old)); err != nil || !got.Equal(old) {
		t.Errorf("%s reads back as %v (%v)", Format(old), got, err)
	}
}

func TestDurations(t *testing.T) {
	for text, want := range map[string]Duration{
		"90s": {Exact: 90 * time.Second}, "5min": {Exact: 5 * time.Minute}, "1.5d": {Exact: 36 * time.Hour}, "30d": {Days: 30}, "2 weeks": {Days: 14},
		"month": {Months: 1}, "1Y": {Months: 12}, "5m": {}, "0h": {}, "5": {}, "-1d": {}, "": {}, "1000y": {},
	} {
		if got, err := ParseDuration(text); got != want || (err != nil) != (want == Duration{}) {
			t.Errorf("%q is %v (%v)", text, got, err)
		}
	}
	if got, ok := Clock("3:05 PM"); !ok || got != 15*time.Hour+5*time.Minute {
		t.Errorf("3:05 PM is %v", got)
	}
}

func FuzzParse(f *testing.F) {
	for _, texts := range spellings {
		for _, text := range texts {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, _ := Parser{}.Detect([]string{text}, Years, Digits, Serials, Unix)
		if got, err := p.Parse(text); err == nil && got.Year() < 3000 {
			if again, err := p.Parse(Format(got)); err != nil || !again.Equal(got) || HasZone(again) != HasZone(got) {
				t.Errorf("%q is %s, which reads back as %v (%v)", text, Format(got), again, err)
			}
		}
	})
}
