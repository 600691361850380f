package engine

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/identities"
	"github.com/nabla/nabla/internal/chart"
	"github.com/nabla/nabla/internal/components"
	"github.com/nabla/nabla/internal/derive"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/source"
	"github.com/nabla/nabla/vecparse"
)

// chooseCoordinates sets up the coordinates that the options ask for, unless the session has them already.
func (s solver) chooseCoordinates() {
	if s.Coords != s.coords {
		before := s.scope.Clone()
		err := fault.Try(func() {
			file := &source.File{Name: "--coords", Text: cmp.Or(s.Coords, "cartesian")}
			statement := fault.Must(s.scope.ReadCoordinates(s.ctx, file))
			if len(statement.Taken) > 0 {
				s.Note(Note{Kind: Taken, Statements: statement.Taken})
			}
			file.At(strings.Index(file.Text, ":") + 1).Do(s.enterChart)
		})
		if err != nil {
			*s.scope = *before
			fault.Raise(err)
		}
		s.coords = s.Coords
	}
	s.scope.ShowCoordinates(s.Coords != "" || s.Command == InComponents)
}

// enterChart completes and tests the coordinates that a statement has just named.
func (s solver) enterChart() {
	if space := s.scope.Chart(); space.Kind == chart.Custom && space.Map != nil {
		components.Measure(s.c, space, func(e *einstein.Expr) bool { return fault.Must(checkzero.Model{}.Vanishes(s.ctx, e)) })
	}
	s.system()
}

// system returns the components of the coordinates in force.
func (s solver) system() *components.System {
	if space, time := s.scope.Chart(), s.scope.Time(); !s.named.Of(space, time) {
		s.named = components.New(s.c, space, time)
	}
	return s.named
}

// explicit writes out the fields that have a let.
func (s solver) explicit(e *einstein.Expr) *einstein.Expr { return s.scope.Explicit(s.env(), e) }

// charted reports whether only the coordinates make sense of a formula, or of what is assumed.
func (s solver) charted(e *einstein.Expr) bool {
	return s.given.charted || s.scope.UsesChart() && s.scope.Chart().Touches(s.explicit(e))
}

// inCoordinates reports whether an equation is decided, and its difference shown, in components.
func (s solver) inCoordinates(e *einstein.Expr) bool {
	return s.scope.HasLets() || s.Coords != "" || s.charted(e)
}

func (s solver) let(statement *vecparse.Statement) {
	var values []*einstein.Expr
	for _, e := range statement.Sides {
		values = append(values, s.explicit(e))
	}
	s.system().Admit(s.c, statement.Symbol, values)
	form := s.scope.Chart().Assemble(values)
	if statement.Symbol.Traits().Traceless && form.Rank() == 2 && !s.vanishesByAlgebra(einstein.Dot(einstein.Delta().Expr(), form, 2)) {
		fault.Raisef("these components have a trace, and %s is traceless", statement.Symbol.Name())
	}
	s.scope.Let(s.env(), statement.Symbol, form)
}

// expand returns a formula in which derivatives act on single fields only.
func (s solver) expand(e *einstein.Expr, inCoordinates bool) *einstein.Expr {
	if inCoordinates || s.scope.Chart().Touches(e) {
		return s.system().InFields(s.env(), s.c.Expr(s.system().OnBasis(s.c, e)))
	}
	return s.c.Expr(s.c.Cancel(s.c.Expand(e)))
}

// chartedFormula puts a formula that names coordinates in a form. The canonical one is a sum of
// components; the simplest may have whole fields in it.
func (s solver) chartedFormula(e *einstein.Expr, short bool) *Formula {
	if s.vanishes(e) {
		return &Formula{Sum: canon.Zero(e.Rank()), Minimal: true}
	}
	best := &Formula{Sum: s.system().OnBasis(s.c, e), System: s.system()}
	if short {
		s.within(maxSearched, func(s solver) {
			if whole := s.withWholeFields(e); whole.Len() < best.Sum.Len() && s.vanishes(einstein.Sub(e, s.c.Expr(whole))) {
				best = &Formula{Sum: whole}
			}
		})
	}
	best.Minimal = best.Sum.Len() <= 1
	return best
}

// withWholeFields shortens a formula, knowing the gradients and the products of the basis but splitting no field.
func (s solver) withWholeFields(e *einstein.Expr) *canon.Sum {
	space := s.scope.Chart()
	rules := s.given.rules
	learn := func(e *einstein.Expr) { rules = s.c.Assume(rules, s.c.Expand(e), s.system().OnBasis(s.c, e)) }
	for k, b := range space.Basis {
		learn(einstein.Derive(space.Coordinates[k].Expr(), einstein.X))
		learn(einstein.Dot(b.Expr(), space.Basis[(k+1)%3].Expr(), 1))
	}
	sum := s.c.Cancel(s.c.Reduce(rules, s.c.Expand(e)))
	return s.shorten(sum, identities.Short).Sum
}

func (s solver) components(e *einstein.Expr) *Result {
	if derive.HasIntegral(e) {
		fault.Raisef("nabla does not evaluate integrals; ask for the components of the integrand")
	}
	e = s.explicit(e)
	if !s.given.empty() && !s.scope.HasLets() && !s.charted(e) {
		e = s.c.Expr(s.canonical(e).Sum)
	} else if !s.given.empty() && s.vanishes(e) {
		e = einstein.Zero(e.Rank())
	}
	if e.Complex() {
		var re, im *einstein.Expr
		// What cannot be split stays complex.
		if fault.Try(func() { re, im = s.env().Parts(e) }) == nil && s.vanishes(im) {
			e = re
		}
	}
	return &Result{Components: &Components{e.Rank(), s.system().Components(s.c, e), s.system()}}
}

// residues returns the components of e that algebra does not make zero, and a factor that is defined where e is.
func (s solver) residues(e *einstein.Expr) (left []*canon.Sum, inDomain *einstein.Expr) {
	left, inDomain = s.system().Residues(s.c, s.explicit(e))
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
	case !s.inCoordinates(e):
		outcome = s.verdict(e)
	case unmet:
		outcome = s.decideFlattened(e)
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

// decideFlattened decides a formula in coordinates, under assumptions that the zero test has to solve.
func (s solver) decideFlattened(e *einstein.Expr) checkzero.Result {
	flattener := s.scope.Chart().Flattener(s.env())
	flat := flattener.Flatten(s.explicit(e))
	var conditions [][2]*einstein.Expr
	for _, sides := range s.given.equations {
		if !s.vanishesByAlgebra(einstein.Sub(sides[0], sides[1])) {
			conditions = append(conditions, [2]*einstein.Expr{flattener.Flatten(s.explicit(sides[0])), flattener.Flatten(s.explicit(sides[1]))})
		}
	}
	for _, zero := range flattener.Conditions {
		conditions = append(conditions, [2]*einstein.Expr{zero, einstein.Zero(zero.Rank())})
	}
	var model checkzero.Model
	for _, sides := range conditions {
		var err error
		fixed := !slices.ContainsFunc(einstein.Sub(sides[0], sides[1]).Symbols(), func(s *einstein.Symbol) bool { return s.Kind() != einstein.Coordinate })
		if model, err = model.Assume(s.ctx, sides[0], sides[1]); err != nil || fixed {
			fault.Poll(s.ctx)
			return checkzero.Result{Reason: "the components do not vanish, but the fields as given do not meet the assumptions by themselves"}
		}
	}
	if flat.Irrational() {
		flat = einstein.Outer(flattener.Inside(), flat)
	}
	outcome := fault.Must(model.Check(s.ctx, flat))
	if outcome.Verdict == checkzero.False && flat.Irrational() {
		outcome.Value = "not zero"
	}
	return outcome
}
