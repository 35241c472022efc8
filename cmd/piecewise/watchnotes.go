package main

import (
	"fmt"
	"time"

	"github.com/piecewise-graph/piecewise/internal/textio/text"
	"github.com/piecewise-graph/piecewise/internal/textio/timestamp"
	"github.com/piecewise-graph/piecewise/query"
	"github.com/piecewise-graph/piecewise/store"
)

// mostSensorNotes keeps a feed with many bad sensors from burying its incidents.
const mostSensorNotes = 5

// watchNotes counts the snapshots of a stream, and says what is worth a note.
type watchNotes struct {
	seen, judged, skipped int // the last two count only those that are reported
	warm                  bool
	first, latest         time.Time // of those that are reported
	firstJudged           time.Time
	firstSkipped          time.Time
	sensorNotes           int
	early                 int // incidents that were detected before --from, and are open
}

// add returns the notes on one snapshot. A live stream gets every note on sensors.
func (n *watchNotes) add(t time.Time, reported bool, update *query.MonitorUpdate, in *input, live bool) (notes []string) {
	if n.seen++; update.Judged && !n.warm {
		if n.warm = true; reported && n.seen > 1 {
			notes = append(notes, fmt.Sprintf("the warm-up took %s; incidents are found from %s on", text.Count(n.seen-1, "snapshot"), timestamp.Format(t)))
		}
	} else if n.seen == 1 && live && !update.Judged {
		notes = append(notes, "warming up; "+warmUp)
	}
	if !reported {
		n.early += len(update.Opened) - len(update.Closed)
		return notes
	}
	if n.latest = t; n.first.IsZero() {
		if n.first = t; n.early > 0 {
			notes = append(notes, fmt.Sprintf("not shown: %s detected before --from and still open then", text.Count(n.early, "incident")))
		}
	}
	if update.Judged {
		if n.judged++; n.judged == 1 {
			n.firstJudged = t
		}
	} else if n.warm {
		if n.skipped++; n.skipped == 1 {
			n.firstSkipped = t
		}
	}
	sensors := func(nodes store.Nodes, format string) {
		if nodes.Len() == 0 {
			return
		}
		if n.sensorNotes++; live || n.sensorNotes <= mostSensorNotes {
			notes = append(notes, fmt.Sprintf(format, text.Count(nodes.Len(), "sensor"), timestamp.Format(t), in.someNodes(nodes)))
		}
	}
	sensors(update.Stuck, "%s stuck at one value by %s, and left out until that changes: %s")
	sensors(update.Silent, "%s silent for unusually long by %s: %s")
	if live {
		n.sensorNotes = 0
	}
	return notes
}

const warmUp = "that takes about 40 snapshots, and two or three days of a feed with several a day"

// last returns the notes on the stream as a whole.
func (n *watchNotes) last() (notes []string) {
	if n.sensorNotes > mostSensorNotes {
		notes = append(notes, fmt.Sprintf("sensors were stuck or silent at %s; --follow lists all", text.Count(n.sensorNotes-mostSensorNotes, "more time")))
	}
	if n.skipped > 0 {
		notes = append(notes, fmt.Sprintf("%s not judged, the first at %s: without values, or the first at that time of a weekday or of a weekend",
			text.Count(n.skipped, "snapshot"), timestamp.Format(n.firstSkipped)))
	}
	if !n.warm {
		notes = append(notes, fmt.Sprintf("the stream ended during the warm-up, after %s; %s", text.Count(n.seen, "snapshot"), warmUp))
	} else if n.first.IsZero() {
		notes = append(notes, "the stream ended before --from")
	}
	return notes
}
