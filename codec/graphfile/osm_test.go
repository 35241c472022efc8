package graphfile_test

import (
	"bytes"
	"embed"
	"io"
	"strings"
	"testing"

	"github.com/piecewise-graph/piecewise/codec/graphfile"
	"github.com/piecewise-graph/piecewise/codec/graphfile/internal/osm"
)

// The PBF files are streets.osm as osmium writes it: by cat, with the output options
// pbf_compression and pbf_dense_nodes, and by add-locations-to-ways.
//
//go:embed testdata/*.osm testdata/*.pbf testdata/pipes.*
var extracts embed.FS

func extract(name string) string {
	data, _ := extracts.ReadFile("testdata/" + name) // a missing file fails its case as an empty one
	return string(data)
}

const (
	streets    = "-7[-1 1]-1 1[0 0]-3 3[2 0]-4-9000000000-5 4[3 0] 9000000000[2 -1] 5[2 1] globe"
	streetsMap = `["" "Elm" "Elm & Süd" "Elm" "Süd" "Süd"] -7-1[[-1 1] [0 0]] 1-3[[0 0] [1 0.5] [2 0]] 3-4[[2 0] [3 0]] ` +
		"9000000000-3[[2 -1] [2 0]] 3-5[[2 0] [2 1]] EPSG:4326"
	threeNodes = `<node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="1"/><node id="3" lat="0" lon="2"/>`
	oneWay     = `<way id="5"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="path"/></way>`
	oneStreet  = "1[0 0]-3 3[2 0] globe"
)

func osmFile(objects ...string) string { return "<osm>\n" + strings.Join(objects, "\n") + "\n</osm>" }

var osmCases = []readCase{
	{name: "XML", file: extract("streets.osm"), want: streets, mapped: streetsMap, note: "cut 1 street"},
	{name: "compressed XML", file: compressed(extract("streets.osm")), want: streets, note: "cut 1 street"},
	{name: "zlib", file: extract("zlib.osm.pbf"), want: streets, mapped: streetsMap, note: "cut 1 street"},
	{name: "LZ4", file: extract("lz4.osm.pbf"), want: streets, mapped: streetsMap, note: "cut 1 street"},
	{name: "plain nodes, not compressed", file: extract("plain.osm.pbf"), want: streets, mapped: streetsMap, note: "cut 1 street"},
	{name: "locations on ways", file: extract("located.osm.pbf"), want: streets, mapped: streetsMap, note: "cut 1 street"},
	{name: "files joined end to end", file: extract("zlib.osm.pbf") + extract("lz4.osm.pbf"), want: streets, mapped: streetsMap, note: "cut 1 street"},
	{name: "PBF cut short", file: extract("zlib.osm.pbf")[:200], err: "block 2: the file is cut short"},
	{name: "PBF damaged", file: extract("zlib.osm.pbf")[:120] + "?" + extract("zlib.osm.pbf")[121:], err: "block 2: the data is damaged"},
	{name: "PBF of history", file: extract("history.osh.pbf"), err: "osmium time-filter"},
	{name: "PBF as another format", file: extract("zlib.osm.pbf"), opts: options{Format: "edges"}, err: "drop --format"},
	{name: "PBF as a table", file: "a b\n", side: extract("zlib.osm.pbf"), opts: options{Nodes: "side"}, err: "as the graph"},
	{name: "lengths along the street", file: extract("zlib.osm.pbf"), opts: options{Length: "length"}, note: "d/111195",
		want: "-7[-1 1]-1:0.4142 1[0 0]-3:0.309 3[2 0]-4:0.5-9000000000:0.5-5:0.5 4[3 0] 9000000000[2 -1] 5[2 1] globe"},
	{name: "another tag", file: osmFile(threeNodes, oneWay), opts: options{Label: "highway"}, want: oneStreet, mapped: `["path" "path"] 1-3[[0 0] [1 0] [2 0]] EPSG:4326`},
	{name: "no such tag", file: osmFile(threeNodes, oneWay), opts: options{Label: "ref"}, err: "no street has that tag"},
	{name: "ways first", file: osmFile(oneWay, threeNodes), want: oneStreet},
	{name: "repeated way", file: osmFile(threeNodes, oneWay, threeNodes, oneWay), want: oneStreet},
	{name: "a loop", file: osmFile(threeNodes, strings.Replace(oneWay, "<tag", `<nd ref="2"/><tag`, 1)), want: "1[0 0]-2 2[1 0] globe", note: "self-loop"},
	{name: "deleted in JOSM", file: osmFile(threeNodes, oneWay, strings.Replace(oneWay, `"5"`, `"6" action="delete"`, 1)), want: oneStreet},
	{name: "deleted node", file: osmFile(strings.Replace(threeNodes, `"3"`, `"3" visible="false"`, 1), oneWay), want: "1[0 0]-2 2[1 0] globe", note: "cut 1 street"},
	{name: "Overpass geometry", file: osmFile(`<way id="5"><nd ref="1" lat="0" lon="0"/><nd ref="3" lat="0" lon="2"/><tag k="highway" v="path"/></way>`), want: oneStreet},
	{name: "Overpass timed out", file: osmFile(threeNodes, oneWay, "<remark> runtime error: Query timed out </remark>"), err: "line 4: the Overpass query failed"},
	{name: "no nodes", file: osmFile(oneWay), err: "streets but not their nodes"},
	{name: "no streets", file: osmFile(threeNodes), err: "no ways tagged highway"},
	{name: "versions of a node", file: osmFile(threeNodes, `<node id="3" lat="1" lon="2"/>`, oneWay), err: "line 3: node 3 is repeated"},
	{name: "a way and its deletion", file: osmFile(threeNodes, oneWay, `<way id="5" visible="false"/>`), err: "osmium time-filter"},
	{name: "versions of a way", file: osmFile(threeNodes, oneWay, strings.Replace(oneWay, `<nd ref="2"/>`, "", 1)), err: "way 5 is repeated"},
	{name: "changes", file: "<osmChange><create/></osmChange>", err: "osmium apply-changes"},
	{name: "off the globe", file: osmFile(`<node id="1" lat="95" lon="0"/>`), err: "line 2: node 1 is at"},
	{name: "XML cut short", file: extract("streets.osm")[:700], err: "cut short"},
}

// seekCounter counts how often a file is wound back.
type seekCounter struct {
	io.ReadSeeker
	rewound int
}

func (s *seekCounter) Seek(offset int64, whence int) (int64, error) {
	if whence == io.SeekStart {
		s.rewound++
	}
	return s.ReadSeeker.Seek(offset, whence)
}

func TestALargeFileIsReadTwiceAndAPipeOnce(t *testing.T) {
	defer func(usual int64) { osm.DefaultLogBytes = usual }(osm.DefaultLogBytes)
	osm.DefaultLogBytes = 1
	for _, file := range []string{extract("zlib.osm.pbf"), compressed(extract("streets.osm"))} {
		seeker := &seekCounter{ReadSeeker: strings.NewReader(file)}
		for _, r := range []io.Reader{seeker, bytes.NewBufferString(file)} {
			if g, _, err := graphfile.Read(t.Context(), r, "g", options{}); err != nil || describe(g) != streets || describeMap(g) != streetsMap {
				t.Errorf("from a %T: got %s, %v", r, describe(g), err)
			}
		}
		if seeker.rewound != 1 {
			t.Errorf("the file was wound back %d times", seeker.rewound)
		}
	}
}

func FuzzOSM(f *testing.F) { fuzzFormat(f, "osm", options{Length: "length"}, options{Label: "ref"}) }
