package checkzero

import (
	"slices"

	"github.com/nabla/nabla/einstein"
)

// Once an equation has been differentiated, its highest derivatives stand in it linearly, and their
// coefficients are those of the equation itself: its principal symbol. So the matrix of every later
// stage follows from a few probes at the first order. Of a linear equation, a few probes give the
// whole operator, and so the matrix of any stages together.

// A slope is the change in one component of an equation with one derivative of a field's component.
type slope[T any] struct {
	equation, component int
	derivative          monomial
	at                  monomial // of the coefficient's own series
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
					list[component] = append(list[component], slope[T]{index, c, m, 0, value})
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

// prolong fills in the matrix of rows that prolong their equations, or are linear.
func (s *solver[T]) prolong(matrix [][]T, rows []row, unknowns []unknown[T]) {
	slopes := s.slopes
	if s.isLinear(unknowns) {
		s.forgetOtherConstants()
		slopes = s.operator
	}
	places := make(map[row]int, len(rows))
	var equations []int
	for i, r := range rows {
		places[r] = i
		equations = append(equations, r.equation)
	}
	for _, index := range slices.Compact(equations) {
		for j, u := range unknowns {
			m := s.basis.monomials[u.monomial]
			for _, own := range slopes(index, u.field)[u.component] {
				if !own.derivative.divides(m) {
					continue
				}
				at, known := s.basis.index[m-own.derivative+own.at]
				if i, ok := places[row{index, own.component, int(at)}]; ok && known {
					matrix[i][j] = s.f.Add(matrix[i][j], s.f.Mul(own.value, s.falling(m, own.derivative)))
				}
			}
		}
	}
}

func (m monomial) divides(other monomial) bool {
	for k := range 8 {
		if m.exponent(k) > other.exponent(k) {
			return false
		}
	}
	return true
}

// degree returns that of a formula in the fields that vary, or 2 for anything higher.
func degree(e *einstein.Expr) int {
	degrees := map[*einstein.Expr]int{}
	e.Walk(func(e *einstein.Expr) {
		n := 0
		for _, arg := range e.Args() {
			switch e.Op() {
			case einstein.OpSum, einstein.OpDerive:
				n = max(n, degrees[arg])
			case einstein.OpProduct:
				n += degrees[arg]
			default:
				n += 2 * degrees[arg]
			}
		}
		if e.Op() == einstein.OpField && isField(e.Symbol()) && e.Depends() != 0 {
			n = 1
		}
		degrees[e] = min(n, 2)
	})
	return degrees[e]
}

// isLinear reports whether the system is linear in some unknowns by its form.
func (s *solver[T]) isLinear(unknowns []unknown[T]) bool {
	return !s.bent && !slices.ContainsFunc(unknowns, func(u unknown[T]) bool { return u.field.Depends() == 0 })
}

// forgetOtherConstants drops the operators, if the constants in them have changed since.
func (s *solver[T]) forgetOtherConstants() {
	var constants []T
	for _, f := range s.system.fields {
		for _, series := range s.point.fields[f] {
			if f.Depends() == 0 {
				constants = append(constants, series[0])
			}
		}
	}
	if s.operators == nil || !slices.EqualFunc(constants, s.constants, func(a, b T) bool { return s.f.IsZero(s.f.Sub(a, b)) }) {
		s.operators = map[slopeKey][][]slope[T]{}
		s.constants = constants
	}
}

// operator returns the coefficients of a linear equation, for each component of a field. The
// response to one monomial, less what those that divide it explain, is that derivative's coefficient.
func (s *solver[T]) operator(index int, f *einstein.Symbol) [][]slope[T] {
	e := s.equations[index]
	key := slopeKey{index, f}
	if list, known := s.operators[key]; known {
		return list
	}
	list := make([][]slope[T], len(s.point.fields[f]))
	s.operators[key] = list
	order, has := e.plan(0).Order(f)
	if !has {
		return list
	}
	defer func(hi int) { s.hi = hi }(s.hi)
	s.hi = s.last
	var rows []row
	count := s.basis.size(s.last + e.offset)
	for c := range einstein.Cube[bool](e.solving.Rank()).Data {
		for m := range count {
			rows = append(rows, row{index, c, m})
		}
	}
	base := s.mustValues(rows)
	for component, series := range s.point.fields[f] {
		for k, m := range s.basis.monomials[:s.basis.size(order)] {
			if !m.varies(f) || !m.within(e.plan(0).Spaces()) {
				continue
			}
			old := series[k]
			series[k] = s.f.Add(old, s.f.One())
			response := s.mustValues(rows)
			series[k] = old
			for _, lower := range list[component] {
				at, known := s.basis.index[m-lower.derivative+lower.at]
				if lower.derivative.divides(m) && known && int(at) < count {
					i := lower.component*count + int(at)
					response[i] = s.f.Sub(response[i], s.f.Mul(lower.value, s.falling(m, lower.derivative)))
				}
			}
			scale := s.f.Inv(s.falling(m, m))
			for i, r := range rows {
				if change := s.f.Sub(response[i], base[i]); s.nonzero(change) {
					list[component] = append(list[component], slope[T]{index, r.component, m, s.basis.monomials[r.monomial], s.f.Mul(change, scale)})
				}
			}
		}
	}
	return list
}
