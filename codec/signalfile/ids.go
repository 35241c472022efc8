package signalfile

import (
	"fmt"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/textio/number"
	"github.com/piecewise-graph/piecewise/internal/textio/text"
)

// mostUnknown is how many unknown ids are told apart.
const mostUnknown = 10_000

func (s *sheet) storeRespelled() error {
	if len(s.respelled) == 0 {
		return nil
	}
	// In a table with both 007 and 7, the 7 is not a damaged 007.
	entries := slices.DeleteFunc(s.respelled, func(e respelledEntry) bool {
		rival := e.group.lines[e.node] != 0 && number.Digits(e.id)
		if rival {
			s.addUnknown(e.id, e.line)
		}
		return rival
	})
	s.respelled, s.held = nil, 0
	for _, e := range entries {
		s.addRespelled(e.id, e.node)
		if err := s.store(e.group, e.entry); err != nil {
			return err
		}
	}
	return nil
}

func (s *sheet) addRespelled(id string, node int) {
	if s.matched == nil {
		s.matched, s.firstMatched = map[int]bool{}, [2]string{s.matcher.Nodes.ID(node), id}
	}
	s.matched[node] = true
}

// judgeIDs reports the ids that were respelled, unknown or totals.
func (s *sheet) judgeIDs() error {
	if s.totals.N > 0 {
		s.Notef("skipped %s, which sums up the nodes", s.totals)
	}
	if len(s.matched) > 0 {
		if err := s.warn(option.Sprintf("the graph spells %s differently, such as %s for %s",
			text.Count(len(s.matched), "id"), text.Quote(s.firstMatched[0]), text.Quote(s.firstMatched[1])),
			option.Sprintf("matched, since no other node fits")); err != nil {
			return err
		}
	}
	return s.judgeUnknown()
}

func (s *sheet) judgeUnknown() error {
	if s.unknown.N == 0 {
		return nil
	}
	where := ""
	if s.unknownLine > 0 && s.Origin == text.FromMap {
		where = fmt.Sprintf(", first in record %d", s.unknownLine)
	} else if s.unknownLine > 0 {
		where = fmt.Sprintf(", first on line %d", s.unknownLine)
	}
	if 2*s.unknown.N <= s.idsSeen {
		if warning, found := s.matcher.OffByOne(s.unknown, s.hasRow); found {
			s.Notef("%s", warning)
		}
		return s.warn(option.Sprintf("the graph lacks %s (%s%s)", s.countUnknown(), s.unknown, where), option.Sprintf("skipped"))
	}
	var theirs []string
	for node := range min(s.size, text.Shown+1) {
		theirs = append(theirs, s.matcher.Nodes.ID(node))
	}
	if s.idColumn >= 0 {
		where = " in " + s.rows.Describe(s.idColumn)
	}
	remedy := option.Sprintf("check that the file is for this graph, or name the column of ids with {id}")
	if s.rows.Header == nil && s.rows.Width == s.size {
		remedy = option.Sprintf("if this is an array without ids, give {id none} for a row for each node, or put the ids above a column for each")
	} else if number.Rounded(s.unknown.Examples[0]) {
		remedy = option.Sprintf("a spreadsheet has rounded them, so export them again as text")
	}
	if s.form == long {
		return s.Errorf(0, "%d of the %d rows have ids%s that are not in the graph (%s), whose ids are %s; %s",
			s.unknown.N, s.idsSeen, where, s.unknown, text.List(theirs), remedy)
	}
	return s.Errorf(0, "%d of the %d ids%s are not in the graph (%s), whose ids are %s; %s",
		s.unknown.N, s.idsSeen, where, s.unknown, text.List(theirs), remedy)
}

// countUnknown says how many ids are unknown, and in how many rows if they repeat.
func (s *sheet) countUnknown() string {
	ids := text.Count(len(s.unknownIDs), "id")
	if len(s.unknownIDs) > mostUnknown {
		ids = "over " + text.Count(mostUnknown, "id")
	} else if len(s.unknownIDs) == s.unknown.N || s.form == transposed {
		return ids
	}
	return ids + " in " + text.Count(s.unknown.N, "row")
}

func (s *sheet) hasRow(node int) bool {
	return s.streamed != nil && s.streamed[node] || slices.ContainsFunc(s.signals, func(sig *signal) bool { return sig.group != nil && sig.group.lines[node] != 0 })
}

// absentIsZero reports whether a node without a row gets 0. A node without a
// column was not measured, so a transposed table omits no zeros.
func (s *sheet) absentIsZero() bool {
	return s.opts.Absent == AbsentZero || s.mayOmitZeros && s.form != transposed
}

func (s *sheet) fillAbsent(g *group) {
	for node, line := range g.lines {
		if line != 0 {
			continue
		}
		if s.absentIsZero() {
			g.setZero(node)
		}
		if s.isAbsent == nil {
			s.isAbsent = make([]bool, s.size)
		}
		if s.isAbsent[node] {
			continue
		}
		if s.isAbsent[node] = true; s.absent.N > text.Shown {
			s.absent.N++
		} else {
			s.absent.Add(s.matcher.Nodes.ID(node))
		}
	}
}

func (s *sheet) judgeAbsent(several bool) error {
	if s.absent.N == 0 || s.opts.Absent != "" {
		return nil
	}
	place := "row"
	if s.form == transposed {
		place = "column"
	}
	problem := option.Sprintf("no %s for %d of the graph's %d nodes (%s)", place, s.absent.N, s.size, s.absent)
	if several {
		problem = option.Sprintf("%s in one signal or more", problem)
	}
	if s.absentIsZero() {
		return s.warn(problem, option.Sprintf("they count as 0, since the list has no zeros, or as missing with {absent missing}"))
	}
	if s.opts.Strict {
		problem = option.Sprintf("%s and no {absent missing} or {absent zero}", problem)
	}
	return s.warn(problem, option.Sprintf("they count as missing, or as 0 with {absent zero}"))
}

func (g *group) setZero(node int) {
	for _, sig := range g.signals {
		if sig.values != nil && sig.takesZeros() {
			sig.values[node] = 0
		}
	}
}
