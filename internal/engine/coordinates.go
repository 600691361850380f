package engine

import (
	"cmp"
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/components"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/vecparse"
)

// A coordinateChoice is what the options of a run ask of its coordinates.
type coordinateChoice struct {
	spec       string
	everywhere bool // whether their names hold outside a let too
}

// chooseCoordinates sets up the run's system of coordinates, unless the session has that one already.
func (s solver) chooseCoordinates() {
	choice := coordinateChoice{cmp.Or(s.Coords, "cartesian"), s.Coords != "" || s.Command == InComponents}
	if choice == s.coords {
		return
	}
	if s.system != nil && s.system.Explicit() {
		fault.Raisef("fields have been given components with let, so the coordinates cannot change")
	}
	system, taken := components.New(s.c, s.scope, choice.spec, choice.everywhere)
	s.system = system
	s.coords = choice
	if len(taken) > 0 {
		s.Note(Note{Kind: Taken, Statements: taken})
	}
}

// inCoordinates reports whether formulas may hold things that only their components make sense of.
func (s solver) inCoordinates() bool { return s.system.Explicit() || s.Coords != "" }

func (s solver) let(statement *vecparse.Statement) {
	if s.Command != CheckZero && s.Command != InComponents {
		fault.Raisef("let gives components, for `nabla components` and `nabla check`; here, define the field with :=")
	}
	s.system.Let(s.c, statement.Symbol, statement.Sides)
}

func (s solver) components(e *einstein.Expr) *Result {
	if !s.given.empty() && !s.system.Explicit() {
		e = s.c.Expr(s.canonical(e).Sum)
	}
	return &Result{Components: &Components{e.Rank(), s.system.Components(s.c, e), s.system}}
}

// residues returns the components of e that algebra does not make zero, and a factor that is defined where e is.
func (s solver) residues(e *einstein.Expr) (left []*canon.Sum, inDomain *einstein.Expr) {
	left, inDomain = s.system.Residues(s.c, e)
	return slices.DeleteFunc(left, func(sum *canon.Sum) bool { return sum.Len() == 0 }), inDomain
}

func (s solver) vanishesByAlgebra(e *einstein.Expr) bool {
	left, _ := s.residues(e)
	return len(left) == 0
}

// decideInComponents decides a formula from its components. Under Exact, true is a proof by algebra alone.
func (s solver) decideInComponents(e *einstein.Expr) checkzero.Result {
	left, inDomain := s.residues(e)
	unmet := slices.ContainsFunc(s.given.equations, func(sides [2]*einstein.Expr) bool {
		return !s.vanishesByAlgebra(einstein.Sub(sides[0], sides[1]))
	})
	if len(left) == 0 || unmet && s.vanishesByAlgebra(s.c.Expr(s.c.Reduce(s.given.rules, s.c.Expand(e)))) {
		return checkzero.Result{Verdict: checkzero.True}
	}
	var outcome checkzero.Result
	switch {
	case !s.inCoordinates():
		outcome = s.verdict(e)
	case unmet:
		return checkzero.Result{Reason: "the components do not vanish, but the fields as given do not meet the assumptions by themselves"}
	default:
		outcome = s.scalarsWithin(left, inDomain)
	}
	if s.Exact && outcome.Verdict == checkzero.True {
		return checkzero.Result{Reason: "it holds at random points, but algebra on its components does not prove it"}
	}
	return outcome
}

// scalarsWithin is scalars, where only a point at which a factor is defined may refute them.
func (s solver) scalarsWithin(list []*canon.Sum, inDomain *einstein.Expr) checkzero.Result {
	outcome := s.scalars(list)
	if outcome.Verdict != checkzero.False || !inDomain.Irrational() {
		return outcome
	}
	inside := s.scalars(list, inDomain)
	if inside.Verdict == checkzero.False {
		inside.Value = "not zero"
	}
	return inside
}

// scalars decides whether plain scalars, which no assumption is about, are all zero once they are
// multiplied by the factors.
func (s solver) scalars(list []*canon.Sum, factors ...*einstein.Expr) checkzero.Result {
	_, outcome := firstFailure(len(list), func(step int) checkzero.Result {
		product := einstein.Outer(append(factors, s.c.Expr(list[step-1]))...)
		return fault.Must(checkzero.Model{}.Check(s.ctx, product))
	})
	return outcome
}
