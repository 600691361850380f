package checkzero

import (
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
)

// A monomial holds the exponents of x, y, z, the three velocities, t and a parameter, one to a byte.
type monomial uint64

func axis(k int) monomial { return 1 << (8 * k) }

func (m monomial) exponent(k int) int { return int(m >> (8 * k) & 0xff) }

func (m monomial) degree() (sum int) {
	for k := range 8 {
		sum += m.exponent(k)
	}
	return sum
}

// axes returns the first variable of a space, and how many it has.
func axes(space einstein.Space) (first, n int) {
	switch space {
	case einstein.X:
		return 0, 3
	case einstein.V:
		return 3, 3
	case parameter:
		return parameterAxis, 1
	}
	return 6, 1
}

var allSpaces = [...]einstein.Space{einstein.X, einstein.V, einstein.T, parameter}

// within reports whether m uses only the variables of some spaces.
func (m monomial) within(spaces einstein.Space) bool {
	return (spaces&einstein.X != 0 || m&0xffffff == 0) && (spaces&einstein.V != 0 || m>>24&0xffffff == 0) && (spaces&einstein.T != 0 || m>>48 == 0) && m.exponent(parameterAxis) == 0
}

// varies reports whether a symbol may have a Taylor coefficient at m.
func (m monomial) varies(s *einstein.Symbol) bool {
	for k, fixed := range s.Traits().Fixed {
		if fixed && m.exponent(k) > 0 {
			return false
		}
	}
	return m.within(s.Depends())
}

// factorial returns the factor between the Taylor coefficient at m and the derivative.
func (m monomial) factorial() (factors []int) {
	for k := range 8 {
		for n := 2; n <= m.exponent(k); n++ {
			factors = append(factors, n)
		}
	}
	return factors
}

// A basis lists the monomials of a Taylor series by degree, so that truncating a series cuts a slice
// short. It grows as it is used, and is for one goroutine.
type basis struct {
	variables []int
	monomials []monomial
	ends      []int // ends[d] counts the monomials of degree at most d
	index     map[monomial]int32
	pairs     [][][2]int32 // for each monomial, the pairs whose product it is
	paired    int
	raised    [8][]int32 // for each monomial, its product with a variable
}

func newBasis(spaces einstein.Space) *basis {
	b := &basis{monomials: []monomial{0}, ends: []int{1}, index: map[monomial]int32{0: 0}}
	for _, space := range allSpaces {
		for first, n := axes(space); n > 0 && spaces&space != 0; n-- {
			b.variables, first = append(b.variables, first), first+1
		}
	}
	return b
}

func tooManyCoefficients() {
	fault.Limit("too many Taylor coefficients for so high an order of derivative", fault.MaxTaylor, "")
}

// size returns the number of monomials of degree at most order.
func (b *basis) size(order int) int {
	if order < 0 {
		return 0
	}
	for d := len(b.ends); d <= order; d++ {
		if len(b.monomials) > fault.MaxTaylor/40 {
			tooManyCoefficients()
		}
		for _, m := range b.monomials[b.size(d-2):b.ends[d-1]] {
			for _, k := range b.variables {
				at, ok := b.index[m+axis(k)]
				if !ok {
					at = int32(len(b.monomials))
					b.index[m+axis(k)], b.monomials = at, append(b.monomials, m+axis(k))
				}
				b.raised[k] = append(b.raised[k], at)
			}
		}
		b.ends = append(b.ends, len(b.monomials))
	}
	return b.ends[order]
}

// products returns the pairs of each of the first n monomials.
func (b *basis) products(n int) [][][2]int32 {
	if n <= len(b.pairs) {
		return b.pairs[:n]
	}
	total := b.paired
	for _, m := range b.monomials[len(b.pairs):n] {
		count := 1
		for _, k := range b.variables {
			count *= m.exponent(k) + 1
		}
		total += count
	}
	if total > fault.MaxTaylor {
		tooManyCoefficients()
	}
	pool := make([][2]int32, 0, total-b.paired)
	for _, m := range b.monomials[len(b.pairs):n] {
		start := len(pool)
		if m == 0 {
			pool = append(pool, [2]int32{})
		} else {
			// With one variable k taken out of m, each pair gains it on the left; the pairs that
			// lack k on the left altogether gain it on the right.
			k := 0
			for m.exponent(k) == 0 {
				k++
			}
			for _, p := range b.pairs[b.index[m-axis(k)]] {
				if pool = append(pool, [2]int32{b.raised[k][p[0]], p[1]}); b.monomials[p[0]].exponent(k) == 0 {
					pool = append(pool, [2]int32{p[0], b.raised[k][p[1]]})
				}
			}
		}
		b.pairs = append(b.pairs, pool[start:len(pool):len(pool)])
	}
	b.paired = total
	return b.pairs
}
