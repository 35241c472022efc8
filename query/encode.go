package query

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/piecewise-graph/piecewise/internal/limits"
	"github.com/piecewise-graph/piecewise/internal/option"
	"github.com/piecewise-graph/piecewise/internal/storage/codefile"
	"github.com/piecewise-graph/piecewise/internal/storage/index"
	"github.com/piecewise-graph/piecewise/query/internal/pursuit"
	"github.com/piecewise-graph/piecewise/store"
)

// Dictionary is a set of atoms: the unit vectors that signals are made up from.
type Dictionary string

const (
	// Smooth has the lowest Laplacian eigenvectors of each piece, as many as the
	// index's bandwidth. Mode 0 is constant.
	Smooth Dictionary = "smooth"
	// Constant has only mode 0 of each piece.
	Constant Dictionary = "constant"
	// Haar is an orthonormal basis: mode 0 of the root, and for each piece of two
	// nodes or more a mode 1 that sets its first child against its second.
	Haar Dictionary = "haar"
)

func (d Dictionary) known() bool { return d == Smooth || d == Constant || d == Haar }

// roundingSlack is the share by which rounding the coefficients may raise the error.
const roundingSlack = 0.01

// EncodeOptions are the choices of [Encode].
type EncodeOptions struct {
	// Dictionary is Smooth by default.
	Dictionary Dictionary
	// Atoms is the most atoms to use. The default is 100, or with Error or
	// Tolerance the limit: 20,000, or 2,000 with Refine. Haar has no limit.
	Atoms int
	// Error, if above 0, is the NMSE at which to stop. If the atoms run out
	// first, the code's NMSE is higher.
	Error float64
	// Refine spends several times as long to find better atoms. The result is
	// never worse. Haar's is the best already.
	Refine bool
	// Tolerance, if above 0, is the most by which any decoded value may be off.
	// Missing values then stay missing, a signal of whole numbers stays whole, and
	// one without negative values gets none. Atoms are used only where they make
	// the code smaller. It excludes Error.
	Tolerance float64
}

// Encode approximates x by a few atoms: the largest coefficients in Haar, and
// orthogonal matching pursuit in the other dictionaries. On graphs of more than
// 8,192 nodes the pursuit ranks atoms by estimates, to read only a few of them.
// Coefficients are fitted, and the error measured, on the observed nodes. They are
// then rounded so that they take few bytes, for at most 1% more error.
func Encode(ctx context.Context, ix *store.Index, x *store.Signal, options EncodeOptions) (*Code, error) {
	dictionary := cmp.Or(options.Dictionary, Smooth)
	goal, err := options.goal(dictionary)
	if err != nil {
		return nil, err
	}
	r, err := begin(ctx, ix, x)
	if err != nil {
		return nil, err
	}
	var code *Code
	if options.Tolerance > 0 {
		code, err = r.encodeWithin(inside(x), options, goal.Atoms)
	} else {
		code, err = r.fitAtoms(inside(x), dictionary, options.Refine, goal)
	}
	if err != nil {
		return nil, err
	}
	code.NMSE = pursuit.Shorten(code.NMSE, 34) // ten digits, so that processors write the same bytes
	code.Fingerprint, code.Stats = r.Header().Fingerprint, r.stats()
	return code, nil
}

func (r *run) fitAtoms(x *index.Signal, dictionary Dictionary, refine bool, goal pursuit.Goal) (code *Code, err error) {
	var fit pursuit.Fit
	if dictionary == Haar {
		fit = pursuit.Haar(r.tree, x, goal)
	} else if fit, err = pursuit.Pursue(r.Reader, r.tree, x, dictionary == Smooth, refine, goal); err != nil {
		return nil, err
	}
	code = &Code{Dictionary: dictionary, NMSE: fit.NMSE, Atoms: make([]Atom, len(fit.Terms))}
	for i, term := range fit.Terms {
		code.Atoms[i] = Atom{term.Piece.ID, term.Mode, term.Coefficient * x.Unit()}
		if math.IsInf(code.Atoms[i].Coefficient, 0) {
			return nil, invalidf("a coefficient is too large for a float64; rescale the signal")
		}
	}
	slices.SortFunc(code.Atoms, func(a, b Atom) int { return codefile.ByMagnitude(codefile.Atom(a), codefile.Atom(b)) })
	return code, nil
}

func (o EncodeOptions) goal(dictionary Dictionary) (pursuit.Goal, error) {
	if err := option.OneOf("dictionary", dictionary, Smooth, Constant, Haar); err != nil {
		return pursuit.Goal{}, invalid(err)
	}
	if !(o.Error >= 0 && o.Error <= 1) {
		return pursuit.Goal{}, invalidf("{error} is %v; it must be from 0 to 1", o.Error)
	}
	if !(o.Tolerance >= 0 && finite(o.Tolerance)) {
		return pursuit.Goal{}, invalidf("{tolerance} is %v; it must be a number above 0, or 0 for none", o.Tolerance)
	}
	if o.Tolerance > 0 && o.Error > 0 {
		return pursuit.Goal{}, invalidf("give {error} or {tolerance}, not both")
	}
	most, otherwise := limits.CodeAtoms(dictionary == Haar, o.Refine, o.Error > 0 || o.Tolerance > 0)
	goal := pursuit.Goal{Atoms: cmp.Or(o.Atoms, otherwise), NMSE: o.Error, Slack: roundingSlack}
	err := checkCount(option.Sprintf("{k/Atoms}"), goal.Atoms, most)
	switch {
	case goal.Atoms <= most || dictionary == Haar:
	case o.Refine:
		err = invalidf("%w with {refine}", err)
	default:
		err = invalidf("%w; {dictionary haar} has no limit", err)
	}
	return goal, err
}
