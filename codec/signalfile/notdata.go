package signalfile

import (
	"math"
	"slices"
	"strings"

	"github.com/piecewise-graph/piecewise/internal/textio/number"
	"github.com/piecewise-graph/piecewise/internal/textio/table"
)

// margin is what pandas calls the totals of a pivot table.
const margin = "All"

// placesAndDates returns those of the columns that say where or when a row is,
// unless no other holds numbers.
func (s *sheet) placesAndDates(columns []int) (found []int) {
	rows := s.rows
	if rows.Header == nil {
		return nil
	}
	header := make([]string, rows.Width)
	for _, column := range columns {
		if name := rows.Name(column); name != "" && name[0]-'0' > 9 {
			header[column] = name
		}
	}
	lonLat, planar := table.FindAxes(header, true), table.FindAxes(header, false)
	if lonLat.LonLat && slices.ContainsFunc(lonLat.Columns, s.exceedsDegrees) {
		lonLat, planar = table.Axes{}, table.Axes{}
	}
	year := table.Find(rows.Header, table.YearNames...)
	hasYear, hasSignal := year >= 0 && s.holdsYears(year), false
	for _, column := range columns {
		isAxis := slices.Contains(lonLat.Columns, column) || slices.Contains(planar.Columns, column) || slices.Contains(lonLat.Rivals, header[column])
		switch {
		case header[column] != "" && s.isExpected(header[column]):
		case header[column] != "" && (isAxis || s.isDatePart(column, hasYear)) && rows.IsNumeric(column):
			found = append(found, column)
		case !hasSignal:
			hasSignal = rows.IsNumeric(column)
		}
	}
	if !hasSignal {
		return nil
	}
	return found
}

// exceedsDegrees reports whether a column that is named long or lat, as lengths and
// latencies are too, holds neither degrees nor their millionths.
func (s *sheet) exceedsDegrees(column int) bool {
	share := func(test func(float64) bool) float64 {
		return s.rows.Share(column, func(cell string) bool {
			value, ok := number.Plain(cell)
			return ok && test(value)
		})
	}
	zeros := share(func(value float64) bool { return value == 0 }) // they could be either
	return share(func(value float64) bool {
		return math.Abs(value) > 360 && math.Abs(value) < 1e4 && value == math.Trunc(value)
	}) > (1-zeros)/2
}

// mayBeAmounts reports whether a column whose short numbers could be years or
// serials has a name that amounts have too: the traffic by day, the trips per year.
func (s *sheet) mayBeAmounts(column int) bool {
	rows := s.rows
	name := table.Key(rows.Name(column))
	if !slices.Contains([]string{"day", "tag", "period", "t"}, name) && !strings.HasSuffix(name, "peryear") {
		return false
	}
	return rows.Share(column, func(cell string) bool { return number.Digits(whole(cell)) && len(whole(cell)) <= 5 }) > 0.5 &&
		rows.Share(column, func(cell string) bool { return cell == rows.Sample[0].Cells[column] }) < 1
}

// isDatePart recognizes a column of years or dates, and a month or the like that
// stands beside a year or is the same in every row.
func (s *sheet) isDatePart(column int, hasYear bool) bool {
	rows := s.rows
	name := table.Key(rows.Name(column))
	if slices.Contains(table.YearNames, name) || namesTime(name) {
		// A travel time or a time to repair may well be 2000 or 30000.
		isDuration := len(name) >= 4 && (name[len(name)-4:] == "time" || name[:4] == "time") && rows.Share(column, func(cell string) bool { return len(cell) >= 8 && cell[5] != '.' }) < 0.5
		if !isDuration && !s.mayBeAmounts(column) && s.columnKey(column, false).dated {
			return true
		}
	}
	for _, names := range [][]string{table.MonthNames, table.WeekNames, table.DayNames, hourNames, table.QuarterNames} {
		// Abbreviations such as mm are units as well.
		if len(name) > 2 && slices.Contains(names, name) && s.holdsWhole(column, 366) {
			return hasYear || len(rows.Sample) > 2 && rows.Share(column, func(cell string) bool { return cell == rows.Sample[0].Cells[column] }) == 1
		}
	}
	return false
}

// dropTotals removes the signals that are named as totals and add up their neighbours.
func (s *sheet) dropTotals() error {
	if len(s.opts.Columns) > 0 {
		return nil
	}
	const mostChecked = 100
	var totals []*signal
	for i, checked := 0, 0; i < len(s.signals) && checked < mostChecked; i++ {
		if name := s.signals[i].name; table.IsTotal(name) || name == margin && len(s.signals) > 2 {
			checked++
			isTotal, err := s.addsUp(i, -1)
			if err == nil && !isTotal {
				isTotal, err = s.addsUp(i, 1)
			}
			if err != nil {
				return err
			} else if isTotal {
				totals = append(totals, s.signals[i])
			}
		}
	}
	s.signals = s.skip(s.signals, totals, "sums up the others")
	return nil
}

// addsUp reports whether a signal is the sum of some that adjoin it on one side,
// within what rounding does, at most of its first nodes.
func (s *sheet) addsUp(at, step int) (bool, error) {
	const checked, rounding = 200, 0.02
	var nodes []int
	total, err := s.valuesOf(s.signals[at])
	if err != nil {
		return false, err
	}
	for node := 0; node < len(total) && len(nodes) < checked; node++ {
		if total[node] != 0 && !math.IsNaN(total[node]) {
			nodes = append(nodes, node)
		}
	}
	sums := make([]float64, len(nodes))
	for i, terms := at+step, 0; i >= 0 && i < len(s.signals); i += step {
		if table.IsTotal(s.signals[i].name) {
			continue
		}
		values, err := s.valuesOf(s.signals[i])
		if err != nil {
			return false, err
		}
		agreeing, tolerance := 0, rounding
		if terms == 0 { // one term alone is not rounded apart from its total
			tolerance = 0
		}
		for j, node := range nodes {
			if value := values[node]; !math.IsNaN(value) {
				sums[j] += value
			}
			if math.Abs(sums[j]-total[node]) <= tolerance*math.Abs(total[node]) {
				agreeing++
			}
		}
		if terms++; 2*agreeing > len(nodes) && (terms > 1 || len(s.signals) == 2) {
			return true, nil
		}
	}
	return false, nil
}
