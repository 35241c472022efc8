package hierarchy

import "math"

// HaarLevels returns the values, on the left and on the right child, of the
// Haar vector √(ab/(a+b))·(1_A/a - 1_B/b).
func (s Split) HaarLevels() (left, right float64) {
	a, b := float64(s.Mid-s.Lo), float64(s.Hi-s.Mid)
	scale := 1 / math.Sqrt(a*b*(a+b))
	return b * scale, -a * scale
}

// Haar returns the coefficients of values, which are in tree order: first that
// of the constant vector, then one for each split.
func (t *Tree) Haar(values []float64) []float64 {
	coefficients := make([]float64, len(values))
	means := append([]float64(nil), values...) // a piece's mean stands at its Lo
	for i := len(t.splits) - 1; i >= 0; i-- {
		s := t.splits[i]
		a, b := float64(s.Mid-s.Lo), float64(s.Hi-s.Mid)
		difference := means[s.Lo] - means[s.Mid]
		coefficients[i+1] = difference * math.Sqrt(a*b/(a+b))
		means[s.Lo] -= difference * (b / (a + b))
	}
	coefficients[0] = means[0] * math.Sqrt(float64(len(values)))
	return coefficients
}

// InverseHaar undoes Haar.
func (t *Tree) InverseHaar(coefficients []float64) []float64 {
	means := make([]float64, len(coefficients))
	means[0] = coefficients[0] / math.Sqrt(float64(len(means)))
	for i, s := range t.splits {
		means[s.Mid] = means[s.Lo]
		if c := coefficients[i+1]; c != 0 {
			left, right := s.HaarLevels()
			means[s.Lo] += c * left
			means[s.Mid] += c * right
		}
	}
	return means
}

// ToTreeOrder returns values, which are in node order, by position.
func (t *Tree) ToTreeOrder(values []float64) []float64 {
	out := make([]float64, len(t.order))
	for position, node := range t.order {
		out[position] = values[node]
	}
	return out
}

// ToNodeOrder returns values, which are in tree order, by node.
func (t *Tree) ToNodeOrder(values []float64) []float64 {
	out := make([]float64, len(t.order))
	for position, node := range t.order {
		out[node] = values[position]
	}
	return out
}
