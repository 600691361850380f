package checkzero

import (
	"cmp"
	"maps"
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
)

// This file shows that a point which meets a system up to some stage meets it at all later ones.
//
// Elimination at a stage fixes some Taylor coefficients, its leaders, and leaves the rest free.
// A hidden condition can only come from two ways of reaching one coefficient by differentiating
// leaders. Suppose that the leaders of a stage are just the derivatives of those of the stage before,
// and that any two of those are joined by a chain of pairs whose derivatives meet at once. Then all
// such ways follow from ones that have been compared already, and by Buchberger's criterion no later
// stage has a new condition. The theorem of Riquier and Janet then gives a solution near the point.

// A leader is one Taylor coefficient of one component of a field.
type leader struct {
	field     *einstein.Symbol
	component int
	at        monomial
}

// involutive reports whether the point, which has just been solved for, extends to a solution.
func (s *solver[T]) involutive() bool {
	last := s.hi
	upper := last
	if s.widened {
		// The latest stages still lack conditions that only further ones would bring.
		upper = s.lo - 1
	}
	if slices.ContainsFunc(s.equations, func(e *equation) bool { return upper-1+e.offset < 0 }) {
		return false
	}
	below := s.leaders(upper-1, last-1)
	above := s.leaders(upper, last)
	if below == nil || above == nil {
		return false
	}
	derived := map[leader]bool{}
	for l := range below {
		for _, k := range s.basis.variables {
			derived[leader{l.field, l.component, l.at + axis(k)}] = true
		}
	}
	return maps.Equal(derived, above) && s.chained(below)
}

// leaders returns what the stages from lo to hi fix at stage lo, or nil if they are not linear.
// A coefficient that a declaration makes zero is a leader too.
func (s *solver[T]) leaders(lo, hi int) map[leader]bool {
	unknowns := slices.Concat(s.open(lo, hi)...)
	stage := func(u unknown[T]) int { return s.basis.monomials[u.monomial].degree() - s.offsets[u.field] }
	// Later stages come first, then derivatives in time, so that an evolution equation leads with its own.
	slices.SortStableFunc(unknowns, func(a, b unknown[T]) int {
		return cmp.Or(stage(b)-stage(a), cmp.Compare(s.basis.monomials[b.monomial], s.basis.monomials[a.monomial]))
	})
	if len(s.curved(s.rows, unknowns)) > 0 {
		return nil
	}
	found := map[leader]bool{}
	echelon, _ := s.eliminate(s.rows, unknowns)
	for _, j := range echelon.Pivots {
		if u := unknowns[j]; stage(u) == lo {
			found[leader{u.field, u.component, s.basis.monomials[u.monomial]}] = true
		}
	}
	for _, f := range s.system.fields {
		degree := lo + s.offsets[f]
		from, to := s.basis.size(degree-1), s.basis.size(degree)
		for _, m := range s.basis.monomials[from:to] {
			for c := range s.point.fields[f] {
				if !m.varies(f) {
					found[leader{f, c, m}] = true
				}
			}
		}
	}
	return found
}

// chained reports whether, of any two leaders of one component, one has a neighbour that is a leader
// and is nearer to the other.
func (s *solver[T]) chained(leaders map[leader]bool) bool {
	nears := func(a, b leader) bool {
		for _, down := range s.basis.variables {
			for _, up := range s.basis.variables {
				toward := a.at.exponent(down) > b.at.exponent(down) && a.at.exponent(up) < b.at.exponent(up)
				if toward && leaders[leader{a.field, a.component, a.at - axis(down) + axis(up)}] {
					return true
				}
			}
		}
		return false
	}
	byComponent := map[leader][]leader{}
	for l := range leaders {
		key := leader{field: l.field, component: l.component}
		byComponent[key] = append(byComponent[key], l)
	}
	for _, list := range byComponent {
		for i, a := range list {
			fault.Poll(s.ctx)
			for _, b := range list[:i] {
				if !nears(a, b) && !nears(b, a) {
					return false
				}
			}
		}
	}
	return true
}
