package graphfile_test

import (
	"fmt"
	"testing"
)

const (
	igraph = `<graphml><key id="n" for="node" attr.name="name"/><key id="k" for="node" attr.name="kind"><default>tree</default></key>
<key id="e" for="node" attr.name="east"/><key id="o" for="node" attr.name="north"/><graph><edge source="n0" target="n1"/>
<node id="n0"><data key="n">ash</data><data key="e">1</data><data key="o">2</data></node><node id="n1"><data key="n">elm</data></node></graph></graphml>`
	// bent is a street as OSMnx saves it, with the keys for lon and lat to be filled in.
	bent = `<graphml><key id="x" for="node" attr.name="x"/><key id="y" for="node" attr.name="y"/>%s
<key id="g" for="edge" attr.name="geometry"/><key id="c" for="graph" attr.name="crs"/><graph>
<node id="a"><data key="x">0</data><data key="y">0</data><data key="o">0</data><data key="a">0</data></node>
<node id="b"><data key="x">222638.98158654713</data><data key="y">0</data><data key="o">2</data><data key="a">0</data></node>
<edge source="a" target="b"><data key="g">LINESTRING (222638.98158654713 0, 111319.49079327357 111325.1428663851, 0 0)</data></edge>
<edge source="b" target="a"><data key="g">LINESTRING (222638.98158654713 0, 111319.49079327357 111325.1428663851, 0 0)</data></edge>
<data key="c">epsg:3857</data></graph></graphml>`
)

var graphMLCases = []readCase{
	{name: "ids that count", file: igraph, want: "n0-n1 n1", mapped: "[]", note: `--id "name"`},
	{name: "id and label", file: igraph, opts: options{ID: "Name", Label: "kind"}, want: "ash-elm elm", mapped: `["tree" "tree"]`},
	{name: "named axes", file: igraph, opts: options{ID: "id", X: "east", Y: "north"}, want: "n0[1 2]-n1 n1", note: "no position for 1"},
	{name: "id of a table", file: igraph, side: "stop,x,y\nn1,5,5\nn0,6,6\n", opts: options{ID: "stop", Coords: "side"}, want: "n0[6 6]-n1 n1[5 5]", note: "plane"},
	{name: "id that a table lacks", file: igraph, side: "node,town\nelm,Ely\noak,Rye\n", opts: options{ID: "name", Label: "town", Nodes: "side"},
		want: "ash-elm elm oak", mapped: `["" "Ely" "Rye"]`, note: "added 1"},
	{name: "no such id", file: igraph, opts: options{ID: "code"}, want: "n0-n1 n1", note: `--id names "code", but the nodes have only ["name", "kind"`},
	{name: "no such axes", file: fmt.Sprintf(bent, ""), opts: options{X: "e", Y: "n"}, want: "a[0 0]-b b[222638.98158654713 0]", note: `--x and --y name "e", "n"`},
	{name: "no such label", file: igraph, opts: options{Label: "code"}, err: `--label names "code", but the nodes have only`},
	{name: "repeated id", file: igraph, opts: options{ID: "kind"}, err: `nodes "n0" and "n1" both have the "kind" "tree"`},
	{name: "missing id", file: igraph, opts: options{ID: "east"}, err: `node "n1" has no "east"`},
	{name: "projected geometry", file: fmt.Sprintf(bent, ""), want: "a[0 0]-b b[222638.98158654713 0]", note: "merged 1",
		mapped: "[] a-b[[0 0] [111319.5 111325.1] [222639 0]] EPSG:3857"},
	{name: "projected geometry beside degrees", file: fmt.Sprintf(bent, `<key id="o" for="node" attr.name="lon"/><key id="a" for="node" attr.name="lat"/>`),
		want: "a[0 0]-b b[2 0] globe", note: "merged 1", mapped: "[] a-b[[0 0] [1 1] [2 0]] EPSG:4326"},
}

const networkX = "graph [\n  node [\n    id 0\n    label \"Z&#252;rich\"\n    pos 1\n    pos 2.5\n  ]\n  node [ id 1 label \"b [1]\" pos 3 pos 4 ]\n  edge [ source 0 target 1 weight 2 km 7 ]\n]\n"

var gmlCases = []readCase{
	{name: "NetworkX", file: networkX, want: "Zürich[1 2.5]-b [1]:2 b [1][3 4]", mapped: "[]", note: "--id none"},
	{name: "numbers for ids", file: networkX, opts: options{ID: "none", Weight: "km"}, want: "0[1 2.5]-1:7 1[3 4]", mapped: `["Zürich" "b [1]"]`, note: "sounds like a length"},
	{name: "Gephi", file: "graph\n[\nCreator Gephi\n# a comment\nedge[source 7 target 9 value 0.5]\nnode[id 9 label \"two\nlines\" graphics[x 1 y 2 z 0 a[b 1]]]\nnode[id 7 label \"\" graphics[x 3 y 4 z 0]]]",
		want: "7[3 4]-9:0.5 9[1 2]", mapped: `["" "two lines"]`, note: `took "value" for weights`},
	{name: "igraph", file: "Creator \"igraph\"\nVersion 1\ngraph\n[ directed 0 node [ id 0 name \"a\" ] node [ id 1 name \"b\" ] edge [ source 1 target 0 ] ]", want: "a-b b", note: `"name" for the ids`},
	{name: "repeated labels", file: `graph [ node [ id 0 label "a" ] node [ id 1 label "a" ] edge [ source 1 target 0 ] ]`, want: "0-1 1", mapped: `["a" "a"]`},
	{name: "no such weight", file: networkX, opts: options{Weight: "w"}, err: `line 9: --weight names "w", but the edges have only ["weight", "km"]`},
	{name: "cut short", file: networkX[:len(networkX)-3], err: "cut short"},
	{name: "unknown node", file: "graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", err: `an edge ends at "2"`},
	{name: "repeated node", file: "graph [ node [ id 1 ]\nnode [ id 1 ] ]", err: "line 2: two nodes"},
	{name: "no target", file: "graph [ edge [ source 1 ] ]", err: "without its target"},
	{name: "geography", path: "m.gml", file: `<?xml version="1.0"?><ogr:FeatureCollection/>`, err: "Geography Markup Language"},
}

const gephi = `<?xml version="1.0"?><gexf xmlns:viz="v"><graph><attributes class="node"><attribute id="0" title="code"><default>X</default></attribute></attributes>
<attributes class="edge"><attribute id="0" title="km"/></attributes><nodes>
<node id="a" label="Ash"><attvalues><attvalue for="0" value="Y"/></attvalues><viz:position x="50.5" y="20" z="0.0"/></node>
<node id="b" label="b"><viz:position x="51" y="21"/></node></nodes>
<edges><edge id="0" source="a" target="b" weight="2"><attvalues><attvalue for="0" value="5"/></attvalues></edge></edges></graph></gexf>`

var gexfCases = []readCase{
	{name: "Gephi", file: gephi, want: "a[50.5 20]-b:2 b[51 21]", mapped: `["Ash" ""]`},
	{name: "attributes", file: gephi, opts: options{ID: "code", Length: "km"}, want: "Y[50.5 20]-X:0.5 X[51 21]", mapped: `["Ash" "b"]`, note: "d/5"},
	{name: "labels for ids", file: gephi, opts: options{ID: "label", Label: "code"}, want: "Ash[50.5 20]-b:2 b[51 21]", mapped: `["Y" "X"]`},
	{name: "a weight left out", file: `<gexf><edge source="a" target="b"/><edge source="b" target="c" weight="3"/></gexf>`, want: "a-b b-c:3 c"},
	{name: "cut short", file: gephi[:300], err: "line 3: the XML is damaged or cut short"},
	{name: "said to be GraphML", file: gephi, opts: options{Format: "graphml"}, err: "--format gexf"},
}

const pajekNames = "% by hand\n*Vertices 3\n1 \"a\"\n2 b\n3 \"c\"\n"

var pajekCases = []readCase{
	{name: "NetworkX", file: "*vertices 2\n1 \"New York\" 0.0 0.0 ellipse\n2 b 0.0 0.0 ellipse\n*edges\n1 2 2.0 color red\n", want: "New York-b:2 b", note: "labels for the ids"},
	{name: "drawn", file: "*Network x\r\n*Vertices 2\r\n1 \"a\" 0.1 0.2 0.5 ic Red\r\n2 \"b\" 0.3 0.4 0.5\r\n*Arcs :1 \"likes\"\r\n1 2 c Blue\r\n*Edges\r\n", want: "a[0.1 0.2]-b b[0.3 0.4]", note: "plane"},
	{name: "igraph", file: "*Vertices 3\n*Edges\n1 2\n2 3\n", want: path123},
	{name: "lists", file: pajekNames + "*Edgeslist\n2 1 3\n", want: path, note: "labels for the ids"},
	{name: "matrix", file: pajekNames + "*Matrix\n0 1 0\n1 0\n1\n0 1 0\n", want: path, note: "labels for the ids"},
	{name: "two modes", file: "*Vertices 3 1\n*Matrix\n1 4\n", want: "1-2-3:4 2 3"},
	{name: "project", file: pajekNames + "*Arcs\n1 2\n2 3\n\n*Partition p\n*Vertices 3\n1\n1\n2\n*Network other\n*Vertices 9\n", want: path, note: "first of its networks"},
	{name: "numbers for ids", file: pajekNames + "*Edges\n1 2\n2 3\n", opts: options{ID: "none"}, want: path123, mapped: `["a" "b" "c"]`},
	{name: "repeated labels", file: "*Vertices 2\n1 a\n2 a\n*Edges\n1 2\n", want: "1-2 2", mapped: `["a" "a"]`, note: "missing or repeated"},
	{name: "out of range", file: pajekNames + "*Edges\n1 4\n", err: `line 7: "4" is not a node`},
	{name: "matrix cut short", file: pajekNames + "*Matrix\n0 1 0\n", err: "needs 3 by 3"},
	{name: "a false count", file: "*Vertices 90000000\n90000000 a\n", err: "limit"},
}

func FuzzGML(f *testing.F)   { fuzzFormat(f, "gml", options{ID: "label", Label: "km"}) }
func FuzzGEXF(f *testing.F)  { fuzzFormat(f, "gexf", options{ID: "code", Label: "label"}) }
func FuzzPajek(f *testing.F) { fuzzFormat(f, "pajek", options{ID: "none"}) }
