package engine

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/derive"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/vecparse"
)

// assumptions holds what has been assumed, in the form that each of its users needs. It is immutable.
type assumptions struct {
	equations [][2]*einstein.Expr
	model     checkzero.Model
	rules     canon.Rules
	charted   bool // some are about coordinates, and are in the equations alone
}

func (a assumptions) empty() bool { return len(a.equations) == 0 }

// assume takes in all the equations of a chain, or none.
func (s solver) assume(statement *vecparse.Statement) {
	given := s.given
	last := len(statement.Sides) - 1
	for i, left := range statement.Sides[:last] {
		statement.SidePos(i).Do(func() { given = s.with(given, left, statement.Sides[last]) })
	}
	s.given = given
}

// assumeZero takes in what a declaration says is zero.
func (s solver) assumeZero(list []*einstein.Expr) {
	for _, e := range list {
		s.given = s.with(s.given, e, einstein.Zero(e.Rank()))
	}
}

// with returns some assumptions and one more.
func (s solver) with(a assumptions, left, right *einstein.Expr) assumptions {
	difference := einstein.Sub(left, right)
	if derive.HasIntegral(difference) {
		fault.Raisef("an assumption holds at each point, and cannot be about an integral")
	}
	charted := s.scope.UsesChart() && s.scope.Chart().Touches(difference)
	if !charted && fault.Must(a.model.Vanishes(s.ctx, difference)) {
		return a
	}
	a.equations = slices.Clip(a.equations)
	if charted {
		a.charted = true
		a.equations = append(a.equations, [2]*einstein.Expr{left, right})
		return a
	}
	sides := [2]*canon.Sum{s.c.Expand(left), s.c.Expand(right)}
	if common := s.commonCoefficients(s.c.Sub(sides[0], sides[1])); common != nil {
		sides = [2]*canon.Sum{s.c.Times(s.c.Sub(sides[0], sides[1]), common), canon.Zero(left.Rank())}
		left, right = s.c.Expr(sides[0]), einstein.Zero(left.Rank())
	}
	a.model = fault.Must(a.model.Assume(s.ctx, left, right))
	a.rules = s.c.Assume(a.rules, sides[0], sides[1])
	a.equations = append(a.equations, [2]*einstein.Expr{left, right})
	return a
}

// commonCoefficients returns the inverses of the scalars that multiply all of an equation, and are
// taken to be other than zero: constants beside a field, and fields beside a derivative or a vector.
func (s solver) commonCoefficients(sum *canon.Sum) (inverses []canon.Power) {
	if sum.Len() == 0 {
		return nil
	}
	var names []string
	for _, p := range s.c.Ordered(sum.Term(0).Powers) {
		symbol := s.c.Info(p.Atom).Symbol()
		least := p.Exponent()
		for t := range sum.All {
			if q := t.Exponent(p.Atom); q.Cmp(least) < 0 {
				least = q
			}
		}
		if symbol == nil || symbol.Kind() != einstein.General || least.Sign() <= 0 {
			continue
		}
		more := append(slices.Clip(inverses), canon.NewPower(p.Atom, least.Neg()))
		rest := s.c.Expr(s.c.Times(sum, more))
		if rest.Rank() > 0 || rest.Order() > 0 || symbol.Depends() == 0 && rest.Depends() != 0 {
			inverses = more
			names = append(names, symbol.Name())
		}
	}
	if names != nil {
		s.note(Note{Kind: NotZero, Names: names})
	}
	return inverses
}
