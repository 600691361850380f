package engine

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/vecparse"
)

// assumptions holds what has been assumed, in the form that each of its users needs. It is immutable.
type assumptions struct {
	equations [][2]*einstein.Expr
	model     checkzero.Model
	rules     canon.Rules
}

func (a assumptions) empty() bool { return a.model.Empty() }

// assume takes in all the equations of a chain, or none.
func (s solver) assume(statement *vecparse.Statement) {
	given := s.given
	last := len(statement.Sides) - 1
	for i, left := range statement.Sides[:last] {
		statement.SidePos(i).Do(func() { given = s.with(given, left, statement.Sides[last]) })
	}
	s.given = given
}

// with returns some assumptions and one more.
func (s solver) with(a assumptions, left, right *einstein.Expr) assumptions {
	if fault.Must(a.model.Vanishes(s.ctx, einstein.Sub(left, right))) {
		return a
	}
	a.model = fault.Must(a.model.Assume(s.ctx, left, right))
	a.rules = s.c.Assume(a.rules, s.c.Expand(left), s.c.Expand(right))
	a.equations = append(slices.Clip(a.equations), [2]*einstein.Expr{left, right})
	return a
}
