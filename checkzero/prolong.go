package checkzero

import (
	"slices"

	"github.com/nabla/nabla/einstein"
)

// Once an equation has been differentiated, its highest derivatives stand in it linearly, and their
// coefficients are those of the equation itself: its principal symbol. So the matrix of every later
// stage follows from a few probes at the first order.

// A slope is the change in one component of an equation with one derivative of a field's component.
type slope[T any] struct {
	equation, component int
	derivative          monomial
	value               T
}

// prolongs reports whether each of some rows is a derivative of its equation, in one stage.
func (s *solver[T]) prolongs(rows []row) bool {
	return s.lo == s.hi && !slices.ContainsFunc(rows, func(r row) bool { return r.monomial == 0 })
}

// slopes returns the principal symbol of an equation, for each component of a field.
func (s *solver[T]) slopes(index int, f *einstein.Symbol) [][]slope[T] {
	e := s.equations[index]
	key := slopeKey{index, f}
	if list, known := s.symbol[key]; known {
		return list
	}
	order, has := e.plan(0).Order(f)
	first := slices.IndexFunc(s.basis.variables, func(k int) bool { return axis(k).varies(f) })
	list := make([][]slope[T], len(s.point.fields[f]))
	s.symbol[key] = list
	if !has || first < 0 || order != s.offsets[f]-e.offset {
		return list
	}
	along := s.basis.variables[first]
	from, to := s.basis.size(order-1), s.basis.size(order)
	s.basis.size(order + 1)
	rows := make([]row, len(einstein.Cube[bool](e.solving.Rank()).Data))
	for c := range rows {
		rows[c] = row{index, c, int(s.basis.index[axis(along)])}
	}
	defer func(hi int) { s.hi = hi }(s.hi)
	s.hi = 1 - e.offset
	base := s.mustValues(rows)
	for component, series := range s.point.fields[f] {
		for _, m := range s.basis.monomials[from:to] {
			if !m.varies(f) || !m.within(e.plan(0).Spaces()) {
				continue
			}
			probe := &series[s.basis.index[m+axis(along)]]
			old := *probe
			*probe = s.f.Add(old, s.f.One())
			for c, x := range s.mustValues(rows) {
				if change := s.f.Sub(x, base[c]); s.nonzero(change) {
					value := s.f.Mul(change, s.f.Inv(s.falling(m+axis(along), m)))
					list[component] = append(list[component], slope[T]{index, c, m, value})
				}
			}
			*probe = old
		}
	}
	return list
}

type slopeKey struct {
	equation int
	field    *einstein.Symbol
}

// falling returns the factor that a monomial gains under a derivative, or 0 if it vanishes.
func (s *solver[T]) falling(m, derivative monomial) T {
	product := s.f.One()
	for _, k := range s.basis.variables {
		for n := range derivative.exponent(k) {
			product = s.f.Mul(product, s.whole(m.exponent(k)-n))
		}
	}
	return product
}

// prolong fills in the matrix of rows that prolong their equations.
func (s *solver[T]) prolong(matrix [][]T, rows []row, unknowns []unknown[T]) {
	places := make(map[row]int, len(rows))
	var equations []int
	for i, r := range rows {
		places[r] = i
		equations = append(equations, r.equation)
	}
	for _, index := range slices.Compact(equations) {
		for j, u := range unknowns {
			m := s.basis.monomials[u.monomial]
			for _, own := range s.slopes(index, u.field)[u.component] {
				if !own.derivative.divides(m) {
					continue
				}
				if i, ok := places[row{index, own.component, int(s.basis.index[m-own.derivative])}]; ok {
					matrix[i][j] = s.f.Add(matrix[i][j], s.f.Mul(own.value, s.falling(m, own.derivative)))
				}
			}
		}
	}
}

func (m monomial) divides(other monomial) bool {
	for k := range 7 {
		if m.exponent(k) > other.exponent(k) {
			return false
		}
	}
	return true
}
