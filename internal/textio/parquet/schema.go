package parquet

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go/format"

	"github.com/piecewise-graph/piecewise/internal/limits"
)

// column is a leaf of the schema that has at most one value in a row.
type column struct {
	name     string
	leaf     int // its place in a row group
	physical format.Type
	width    int    // of a value in bytes; 0 if that varies
	defined  uint32 // the definition level of a value that is not null
	spell    speller
	isText   bool
	zone     *time.Location // in which instants are shown
	counter  *counter       // for a column that is not stored
	chunk
}

// findColumns walks the schema, which lists a tree depth first. A field of a
// struct is named by its path, as in position.lat.
func (r *Reader) findColumns(schema []format.SchemaElement) error {
	type group struct {
		prefix   string
		left     int32
		defined  uint32
		repeated bool
	}
	if len(schema) == 0 {
		return errDamaged
	}
	open, leaves := []group{{left: schema[0].NumChildren.V}}, 0
	for _, element := range schema[1:] {
		for len(open) > 0 && open[len(open)-1].left <= 0 {
			open = open[:len(open)-1]
		}
		if len(open) == 0 || len(open) > limits.Nesting {
			return errDamaged
		}
		open[len(open)-1].left--
		here := open[len(open)-1]
		name := here.prefix + element.Name
		if len(name) > limits.IDBytes || leaves > limits.Columns {
			return fmt.Errorf("%w: the limits are %d columns and %d bytes for a name", limits.ErrExceeded, limits.Columns, limits.IDBytes)
		}
		if element.RepetitionType.V == format.Optional {
			here.defined++
		}
		if element.RepetitionType.V == format.Repeated && !here.repeated {
			top, _, _ := strings.Cut(name, ".")
			here.repeated, r.Skipped = true, append(r.Skipped, top)
		}
		if children := element.NumChildren.V; children > 0 {
			open = append(open, group{name + ".", children, here.defined, here.repeated})
			continue
		}
		if !here.repeated {
			c := &column{name: name, leaf: leaves, physical: element.Type.V, width: widthOf(element), defined: here.defined, zone: time.UTC}
			_, isDecimal := logicalType(element).(*format.DecimalType)
			c.spell, c.isText = c.speller(element), c.physical == format.ByteArray && !isDecimal
			r.columns = append(r.columns, c)
		}
		leaves++
	}
	if len(r.columns) == 0 {
		return errors.New("no column holds plain values; give each value of its lists a row or a column")
	}
	return nil
}

func widthOf(element format.SchemaElement) int {
	switch element.Type.V {
	case format.Boolean:
		return 1
	case format.Int32, format.Float:
		return 4
	case format.Int64, format.Double:
		return 8
	case format.Int96:
		return 12
	case format.FixedLenByteArray:
		return max(int(element.TypeLength.V), 1)
	default:
		return 0
	}
}
