package parquet

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go/format"

	"github.com/piecewise-graph/piecewise/internal/limits"
)

// counter is pandas's RangeIndex.
type counter struct {
	Name        json.RawMessage
	Start, Step int64
}

func (c *counter) append(dst []byte, row int64) []byte {
	return strconv.AppendInt(dst, c.Start+row*c.Step, 10)
}

// followPandas makes the table what DataFrame.to_csv would write: the index comes
// first, though it is stored last or only described, and times are in their zone.
func (r *Reader) followPandas(metadata string) {
	var frame struct {
		Index   []json.RawMessage `json:"index_columns"`
		Columns []struct {
			Field    string `json:"field_name"`
			Type     string `json:"numpy_type"`
			Metadata struct{ Timezone string }
		}
	}
	if json.Unmarshal([]byte(metadata), &frame) != nil {
		return // the columns stand as they are stored
	}
	named := map[string]*column{}
	for _, c := range r.columns {
		named[c.name] = c
	}
	zones := map[string]*time.Location{"": time.UTC}
	for _, described := range frame.Columns {
		if c, zone := named[described.Field], described.Metadata.Timezone; c != nil {
			if zones[zone] == nil {
				zones[zone] = zoneNamed(zone)
			}
			c.zone = zones[zone]
			if frequency, isPeriod := strings.CutPrefix(described.Type, "period["); isPeriod && c.physical == format.Int64 {
				c.spell = periodSpeller(strings.Trim(frequency, "0123456789]"))
			}
		}
	}
	var index []*column
	for _, level := range frame.Index[:min(len(frame.Index), limits.Nesting)] {
		var name string
		var count counter
		if json.Unmarshal(level, &name) == nil && named[name] != nil {
			c := named[name]
			delete(named, name)
			if index = append(index, c); strings.HasPrefix(name, "__index_level_") || name == "__null_dask_index__" {
				c.name = ""
			}
		} else if json.Unmarshal(level, &count) == nil && count.Step != 0 {
			if json.Unmarshal(count.Name, &name) != nil {
				name = string(count.Name) // a number
			}
			index = append(index, &column{name: name, counter: &count})
		}
	}
	r.columns = slices.Concat(index, slices.DeleteFunc(r.columns, func(c *column) bool { return slices.Contains(index, c) }))
}

// zoneNamed falls back on UTC, which shows the same instants.
func zoneNamed(name string) *time.Location {
	if t, err := time.Parse("-07:00", name); err == nil {
		_, offset := t.Zone()
		return time.FixedZone(name, offset)
	}
	if zone, err := time.LoadLocation(name); err == nil {
		return zone
	}
	return time.UTC
}

// periodSpeller writes a period as to_csv does. It is stored as a count from 1970, which
// would pass for a year or a spreadsheet's serial. One of another calendar becomes text.
func periodSpeller(frequency string) speller {
	unit, anchor, _ := strings.Cut(frequency, "-")
	lastDay := int64(slices.Index([]string{"SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"}, anchor))
	seconds := map[string]int64{"H": 3600, "h": 3600, "T": 60, "min": 60, "S": 1, "s": 1}[unit]
	date := func(day int64) string { return time.Unix(day*daySeconds, 0).UTC().Format(time.DateOnly) }
	return func(dst, value []byte) []byte {
		n := integer(value)
		month := func(months int64) time.Time { return time.Date(1970, time.Month(1+months*n), 1, 0, 0, 0, 0, time.UTC) }
		switch {
		case seconds > 0:
			return time.Unix(n*seconds, 0).UTC().AppendFormat(dst, wallLayout)
		case unit == "D":
			return append(dst, date(n)...)
		case unit == "W" && lastDay >= 0: // week 1 of those that end on a Sunday ends on day 3
			return append(dst, date(7*n-10+lastDay)+"/"+date(7*n-4+lastDay)...)
		case unit == "M":
			return month(1).AppendFormat(dst, "2006-01")
		case frequency == "Q-DEC":
			return fmt.Appendf(dst, "%dQ%d", month(3).Year(), (month(3).Month()+2)/3)
		case frequency == "A-DEC" || frequency == "Y-DEC":
			return month(12).AppendFormat(dst, "2006")
		}
		return fmt.Appendf(dst, "period %d", n)
	}
}
