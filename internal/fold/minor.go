package fold

import (
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
)

// A minor is a pair of ε in a product, joined by copies of one matrix M. Three copies make the
// determinant D, and fewer make its derivatives by M. With G for the inverse,
//
//	ε_iab ε_jcd M_ac M_bd = 2 D G_ji,   ε_ika ε_jlc M_ac = D (G_ji G_lk - G_li G_jk).
//
// So det and inverse are found again after any transform, with no mark on the formula.
type minor struct {
	matrix *einstein.Expr
	used   []int            // the factors that it takes
	open   []einstein.Index // the other labels of the first ε, then those of the second
	sign   int
}

// findMinor seeks a minor with several copies of its matrix, or with one of a known matrix.
func findMinor(e *einstein.Expr, known map[uint64]bool) (best minor, ok bool) {
	var labels [][]einstein.Index
	var epsilons []int
	rest := e.Labels()
	for i, arg := range e.Args() {
		labels = append(labels, rest[:arg.Rank()])
		rest = rest[arg.Rank():]
		if arg.Symbol() == einstein.Epsilon() {
			epsilons = append(epsilons, i)
		}
	}
	for _, first := range epsilons {
		for _, second := range epsilons {
			for _, matrix := range e.Args() {
				if first == second || matrix.Rank() != 2 || matrix.Symbol() == einstein.Delta() {
					continue
				}
				m := joining(e, labels, first, second, matrix)
				copies := len(m.used) - 2
				if len(m.used) > len(best.used) && (copies > 1 || copies == 1 && known[matrix.Hash()]) {
					best, ok = m, true
				}
			}
		}
	}
	return best, ok
}

// joining returns the minor that the copies of a matrix make between two ε.
func joining(e *einstein.Expr, labels [][]einstein.Index, first, second int, matrix *einstein.Expr) minor {
	m := minor{matrix: matrix, used: []int{first, second}, sign: 1}
	var joined [2][]einstein.Index
	for i, arg := range e.Args() {
		if arg.Rank() == 2 && arg.Hash() == matrix.Hash() && slices.Contains(labels[first], labels[i][0]) && slices.Contains(labels[second], labels[i][1]) {
			m.used = append(m.used, i)
			joined[0] = append(joined[0], labels[i][0])
			joined[1] = append(joined[1], labels[i][1])
		}
	}
	for k, own := range [][]einstein.Index{labels[first], labels[second]} {
		open := slices.DeleteFunc(slices.Clone(own), func(l einstein.Index) bool { return slices.Contains(joined[k], l) })
		m.open = append(m.open, open...)
		order := append(open, joined[k]...)
		if own[(slices.Index(own, order[0])+1)%3] != order[1] {
			m.sign = -m.sign
		}
	}
	return m
}

// replace returns the product, of other factors, with the minor in terms of a determinant and an inverse.
func (m minor) replace(e *einstein.Expr, args []*einstein.Expr, det, inverse *einstein.Expr) *einstein.Expr {
	inverses := func(slots ...int) *einstein.Expr {
		var labels []einstein.Index
		for _, k := range slots {
			labels = append(labels, einstein.Free(k))
		}
		return einstein.Product(slices.Repeat([]*einstein.Expr{inverse}, len(slots)/2), labels)
	}
	var value *einstein.Expr
	switch len(m.open) {
	case 0:
		value = einstein.Number(exact.Int(6))
	case 2:
		value = einstein.Scale(two, inverses(1, 0))
	default:
		value = einstein.Sub(inverses(2, 0, 3, 1), inverses(3, 0, 2, 1))
	}
	factors := []*einstein.Expr{det, einstein.Scale(exact.Int(m.sign), value)}
	labels := slices.Clone(m.open)
	rest := e.Labels()
	for i, arg := range args {
		if !slices.Contains(m.used, i) {
			factors = append(factors, arg)
			labels = append(labels, rest[:arg.Rank()]...)
		}
		rest = rest[arg.Rank():]
	}
	return einstein.Product(factors, labels)
}
