// Package timestamp reads and writes times as people and their tools spell them.
//
// A time that was given without an offset is a reading of some wall clock. It
// stands in the location [NoZone], and is written without an offset again.
//
// The parser is our own because a column must be judged as a whole: the libraries
// for this settle 03/01/2024 one value at a time, and do not say that they guessed.
package timestamp

import "time"

// NoZone is the location of a time that was given without an offset.
var NoZone = time.FixedZone("no zone", 0)

// HasZone reports whether t is an instant, and not only a reading of a wall clock.
func HasZone(t time.Time) bool { return t.Location() != NoZone }

// Wall returns what t's own clock shows, in [NoZone].
func Wall(t time.Time) time.Time {
	_, offset := t.Zone()
	return t.Add(time.Duration(offset) * time.Second).In(NoZone)
}

// Format writes t as ISO 8601, with an offset only if it has a zone.
func Format(t time.Time) string {
	if !HasZone(t) {
		return t.Format("2006-01-02T15:04:05.999999999")
	}
	// The offset of a town's own mean time has seconds, which ISO 8601 cannot write.
	if _, offset := t.Zone(); offset%60 != 0 {
		t = t.In(time.FixedZone("", offset-offset%60))
	}
	return t.Format(time.RFC3339Nano)
}

// Within reports whether t is in a range, both ends included. An end that is the
// zero time is open. If t or an end has no zone, their wall clocks are compared.
func Within(t, from, to time.Time) bool {
	return (from.IsZero() || Compare(t, from) >= 0) && (to.IsZero() || Compare(t, to) <= 0)
}

// Compare orders two times: as instants if both have a zone, and otherwise by
// their wall clocks.
func Compare(a, b time.Time) int {
	if HasZone(a) != HasZone(b) {
		a, b = Wall(a), Wall(b)
	}
	return a.Compare(b)
}

// Instants returns the first and the last instant at which a zone's clocks show a
// wall time. They differ in the hour that repeats when clocks go back. For a time
// that clocks skip, exists is false and both are as if the change came later.
func Instants(wall time.Time, zone *time.Location) (first, last time.Time, exists bool) {
	at := func(near time.Duration) time.Time {
		_, offset := wall.Add(near).In(zone).Zone()
		return wall.Add(-time.Duration(offset) * time.Second).In(zone)
	}
	first, last = at(-24*time.Hour), at(24*time.Hour)
	switch firstFits, lastFits := Wall(first).Equal(wall), Wall(last).Equal(wall); {
	case firstFits && lastFits:
		return first, last, true
	case lastFits:
		return last, last, true
	default:
		return first, first, firstFits
	}
}
