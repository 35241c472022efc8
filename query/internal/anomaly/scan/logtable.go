package scan

import (
	"math"
	"sync"
)

const logBits = 8

// logTable holds, for the leading bits of a mantissa, the inverse and the logarithm of
// the middle of their range. With it a logarithm takes no branch and no division, and
// a snapshot's residuals take half the time that they do with package math.
type logTable [1 << logBits]struct{ inverse, log float64 }

var logarithms = sync.OnceValue(func() *logTable {
	table := new(logTable)
	for i := range table {
		middle := 1 + (float64(i)+0.5)/(1<<logBits)
		table[i].inverse, table[i].log = 1/middle, math.Log(middle)
	}
	return table
})

// log returns ln x to about 1e-15, for x = 2^e·middle·(1+r), by the Taylor series of
// ln(1+r). It is finite for 0.
func (t *logTable) log(x float64) float64 {
	const one, mantissa = 0x3ff << 52, 1<<52 - 1
	bits := math.Float64bits(x)
	entry := &t[bits>>(52-logBits)%(1<<logBits)]
	r := math.Float64frombits(bits&mantissa|one)*entry.inverse - 1
	square := r * r
	return float64(int64(bits>>52)-0x3ff)*math.Ln2 + entry.log + r + square*(r*(1.0/3)-0.5+square*(r*0.2-0.25))
}

// devianceResidual is the function of that name, to within 1e-5. The error of the
// logarithm grows with the count, so large counts go the slow way.
func (t *logTable) devianceResidual(count, mean float64) float64 {
	const large = 1 << 14
	if count > large {
		return devianceResidual(count, mean)
	}
	excess := count - mean
	return math.Copysign(math.Sqrt(2*math.Abs(count*t.log(count/mean)-excess)), excess)
}
