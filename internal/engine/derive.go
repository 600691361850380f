package engine

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/identities"
	"github.com/nabla/nabla/internal/derive"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/form"
	"github.com/nabla/nabla/vecparse"
)

// This file carries out the operators and the statements that find results.

func (s solver) deriving() derive.Env {
	return derive.Env{Calc: s.c, Search: s.search(), Equations: s.given.equations, Decide: s.verdict, Unused: s.unused}
}

// unused returns a name for a tensor of some rank that the script does not have.
func (s solver) unused(rank int) string {
	name := "w"
	if rank > 1 {
		name = "W"
	}
	for s.scope.Has(name) {
		name += "'"
	}
	return name
}

// compute carries out an operator for the reader.
func (s solver) compute(request vecparse.Request) []*einstein.Expr {
	args := request.Args
	if request.Operator == "ansatz" {
		return s.contractions(args, request.Rank)
	}
	e := args[0]
	switch request.Operator {
	case "vary":
		if checkzero.RefutesVariation(s.ctx, e, args[2], args[1].Symbol()) && !e.Irrational() && !s.charted(e) {
			derive.Unconfirmed("this variation")
		}
		return nil
	case "series":
		if !e.Irrational() && checkzero.RefutesSeries(s.ctx, e, args[1].Symbol(), args[2:]) {
			derive.Unconfirmed("this series")
		}
		return nil
	case "average":
		e = s.deriving().Average(e, args[1].Symbol())
	case "gaussian":
		e = s.deriving().Gaussian(e, args[1].Symbol(), args[2], args[3])
	case "gyrointegral":
		e = s.deriving().Gyrointegral(e, args[1].Symbol(), args[2].Symbol())
	default:
		e = s.kept(e, request.Operator != string(Canon))
	}
	return []*einstein.Expr{e}
}

// kept returns a formula in its canonical or its shortest form, for a definition to keep.
func (s solver) kept(e *einstein.Expr, short bool) *einstein.Expr {
	if s.charted(e) || derive.HasIntegral(e) || s.scope.HasLets() {
		return e
	}
	s.Options = s.quiet()
	if !short {
		return s.c.Expr(s.canonical(e).Sum)
	}
	f, _ := s.simplest(e, wish{})
	return f.expr(s.c)
}

// quiet returns the options for a result that is made on the way to another.
func (s solver) quiet() *Options {
	options := *s.Options
	options.Collect, options.Steps = "", false
	options.Note = func(Note) {}
	options.Writes = func(*form.Form, func(string) bool) bool { return true }
	return &options
}

func (f *Formula) expr(c *canon.Calc) *einstein.Expr {
	if f.Form != nil {
		return f.Form.Expr()
	}
	return c.Expr(f.Sum)
}

// maxFolded is the count of terms up to which a derived result is printed in its compact form.
const maxFolded = 16

// found returns the shortest form of something that was derived.
func (s solver) found(e *einstein.Expr) *Formula {
	if s.charted(e) {
		return s.chartedFormula(e, true)
	}
	f, _ := s.simplest(e, wish{spoken: true})
	if f.Form != nil && len(f.Form.Terms()) <= maxFolded && s.Collect == "" {
		f, _ = s.simplest(f.Form.Expr(), wish{compact: true, spoken: true, anonymous: true})
	}
	f.Terse = true
	return f
}

// written is found, for a part of a larger form.
func (s solver) written(e *einstein.Expr) form.Term {
	s.Options = s.quiet()
	f := s.found(e)
	if f.Form == nil {
		return s.folder(e, wish{}).Plain(f.Sum).Term()
	}
	return f.Form.Term()
}

func (s solver) refuseCoordinates(e *einstein.Expr, what string) {
	if s.charted(e) {
		fault.Raisef("%s is not available in coordinates; write the formula in vectors", what)
	}
}

// byParts returns a formula as a rest and a divergence.
func (s solver) byParts(e *einstein.Expr) *Formula {
	s.refuseCoordinates(e, "byparts")
	rest, flux := s.deriving().ByParts(e)
	var terms []form.Term
	if rest.Len() > 0 {
		terms = s.folder(e, wish{}).Plain(rest).Terms()
	}
	if flux.Len() > 0 {
		t := s.written(s.c.Expr(flux))
		terms = append(terms, form.Term{Coef: t.Coef, Form: form.Divergence(t.Form)})
	}
	return &Formula{Form: form.Add(e.Rank(), terms...), Terse: true}
}

// integrals returns a formula with its integrands at their shortest, and their constants outside.
func (s solver) integrals(e *einstein.Expr, short bool) *Formula {
	s.refuseCoordinates(e, "an integral")
	integrand, rest := s.deriving().Split(e)
	sum := s.canonical(integrand).Sum
	s.deriving().Converging(sum)
	if short {
		sum, _ = s.deriving().ByParts(integrand)
	}
	var factors [][]canon.Power
	var parts [][]canon.Term
	for _, t := range s.c.Terms(sum) {
		varies := func(p canon.Power) bool { return s.c.PowerExpr(p).Depends()&einstein.X != 0 }
		outside := slices.DeleteFunc(slices.Clone(t.Powers), varies)
		t.Powers = slices.DeleteFunc(slices.Clone(t.Powers), func(p canon.Power) bool { return !varies(p) })
		i := slices.IndexFunc(factors, func(known []canon.Power) bool { return slices.Equal(known, outside) })
		if i < 0 {
			i = len(factors)
			factors = append(factors, outside)
			parts = append(parts, nil)
		}
		parts[i] = append(parts[i], t)
	}
	folder := s.folder(e, wish{})
	var terms []form.Term
	for i, part := range parts {
		inner := folder.Plain(s.c.Collect(e.Rank(), part...)).Term()
		if short && len(part) <= maxFolded {
			inner = s.written(inner.Whole().Expr())
		}
		outer := folder.Plain(s.c.Times(canon.Number(exact.Int(1)), factors[i])).Term()
		terms = append(terms, form.Term{Coef: inner.Coef.Mul(outer.Coef), Form: form.Multiply(outer.Form, form.Integral(inner.Form))})
	}
	if !s.vanishes(rest) {
		terms = append(terms, s.written(rest).Whole().Terms()...)
	}
	return &Formula{Form: form.Add(e.Rank(), terms...)}
}

// decideIntegrals decides a formula that has integrals.
func (s solver) decideIntegrals(e *einstein.Expr) checkzero.Result {
	s.refuseCoordinates(e, "an integral")
	if s.scope.HasLets() {
		fault.Raisef("nabla does not integrate explicit fields")
	}
	integrand, rest := s.deriving().Split(e)
	if !s.vanishes(rest) {
		fault.Raisef("this equates an integral to a term that is none, and nabla does not evaluate integrals")
	}
	return s.deriving().DecideIntegral(integrand)
}

// contractions returns the independent contractions of some objects.
func (s solver) contractions(objects []*einstein.Expr, rank int) (list []*einstein.Expr) {
	factors, slots := s.factors(objects, func(_ int, problem string) { fault.Raisef("%s", problem) })
	if rank < 0 {
		rank = slots % 2
	}
	for _, t := range identities.Basis(s.c, factors, rank, s.search()) {
		list = append(list, s.c.Expr(s.c.Collect(rank, t)))
	}
	if list == nil {
		fault.Raisef("these objects have no contraction of rank %d", rank)
	}
	return list
}

// solveStatement solves equations, and defines the unknowns.
func (s solver) solveStatement(statement *vecparse.Statement) *Result {
	var zeros []*einstein.Expr
	for pair := range slices.Chunk(statement.Sides, 2) {
		zero := s.explicit(einstein.Sub(pair[0], pair[1]))
		s.refuseCoordinates(zero, "solve")
		if derive.HasIntegral(zero) {
			zero = s.integralCondition(zero)
		}
		zeros = append(zeros, zero)
	}
	found := s.deriving().Solve(zeros, statement.Unknowns)
	solution := &Solution{Divisors: found.Divisors}
	for _, matrix := range found.Inverted {
		solution.Inverted = append(solution.Inverted, s.written(matrix).Form)
	}
	if found.Left != nil {
		for _, left := range found.Left {
			solution.Left = append(solution.Left, s.found(left))
		}
		return &Result{Solution: solution}
	}
	values := map[string]*einstein.Expr{}
	var nulls [][]*einstein.Expr
	for _, name := range statement.Sought {
		before := s.scope.Value(s.ctx, name)
		f := s.found(s.env().Substitute(before, found.Values))
		solution.Values = append(solution.Values, Named{name, f})
		values[name] = f.expr(s.c)
		for k, free := range found.Freedom {
			if k == len(nulls) {
				nulls = append(nulls, nil)
			}
			nulls[k] = append(nulls[k], einstein.Sub(s.env().Substitute(before, free), s.env().Substitute(before, none(statement.Unknowns))))
		}
	}
	solution.Arbitrary = found.Arbitrary
	solution.Freedom = s.freedom(statement.Sought, nulls)
	s.scope.Solved(s.env(), found.Values, values)
	return &Result{Solution: solution}
}

// integralCondition returns a formula that vanishes just where an equation between integrals holds.
func (s solver) integralCondition(zero *einstein.Expr) *einstein.Expr {
	integrand, rest := s.deriving().Split(zero)
	if !s.vanishes(rest) || !s.given.empty() && integrand.Rank() > 0 {
		fault.Raisef("solve takes an equation between integrals only if all its terms are integrals")
	}
	shortest, _ := s.deriving().ByParts(integrand)
	return s.c.Expr(shortest)
}

func none(unknowns []*einstein.Symbol) derive.Values {
	values := derive.Values{}
	for _, u := range unknowns {
		values[u] = einstein.Zero(u.Rank())
	}
	return values
}

// freedom writes the changes that may be made to some names. Those of an ansatz's coefficients that
// change no name, or repeat earlier ones, are left out.
func (s solver) freedom(names []string, changes [][]*einstein.Expr) (list [][]Named) {
	var sums []*canon.Sum
	for _, change := range changes {
		var parts []*einstein.Expr
		for i, e := range change {
			probe := einstein.Plain("§"+names[i], einstein.General, e.Rank(), einstein.X)
			parts = append(parts, einstein.Dot(probe.Expr(), e, e.Rank()))
		}
		sums = append(sums, s.c.Expand(einstein.Add(0, parts...)))
	}
	independent, _ := identities.Express(s.c, s.given.model, sums)
	for _, k := range independent {
		var free []Named
		for i, e := range changes[k] {
			if !s.vanishes(e) {
				free = append(free, Named{names[i], s.found(e)})
			}
		}
		list = append(list, free)
	}
	return list
}
