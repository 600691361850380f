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
	"github.com/nabla/nabla/internal/function"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/vecparse"
)

// sidesOf returns the sides of an equation. A bare formula is equated to zero.
func sidesOf(statement *vecparse.Statement) []*einstein.Expr {
	sides := statement.Sides
	if len(sides) == 1 {
		return []*einstein.Expr{sides[0], einstein.Zero(sides[0].Rank())}
	}
	return sides
}

// firstFailure decides a chain of so many steps, counted from 1. It returns the first that is
// false, or else the first that is undecided, or else 0.
func firstFailure(steps int, decide func(step int) checkzero.Result) (int, checkzero.Result) {
	failed := 0
	found := checkzero.Result{Verdict: checkzero.True}
	for step := 1; step <= steps; step++ {
		outcome := decide(step)
		if outcome.Verdict == checkzero.False {
			return step, outcome
		}
		if outcome.Verdict == checkzero.Undecided && failed == 0 {
			failed, found = step, outcome
		}
	}
	return failed, found
}

// judge decides a chain of equations, or a bare formula against zero. See firstFailure.
func (s solver) judge(statement *vecparse.Statement) (int, checkzero.Result) {
	sides := sidesOf(statement)
	return firstFailure(len(sides)-1, func(step int) checkzero.Result { return s.decide(einstein.Sub(sides[step-1], sides[step])) })
}

// check explains what judge has found.
func (s solver) check(statement *vecparse.Statement, document bool, step int, found checkzero.Result) *Result {
	sides := sidesOf(statement)
	difference := func(step int) *einstein.Expr { return einstein.Sub(sides[step-1], sides[step]) }
	check := &Check{Result: found, Bare: len(statement.Sides) == 1, Document: document}
	if step > 0 && len(sides) > 2 {
		check.Step = step
		check.StepLine = statement.SidePos(step).Line()
	}
	if found.Verdict == checkzero.False {
		if document {
			check.Written = [2]string{statement.Quote(step - 1), statement.Quote(step)}
		}
		check.Difference = s.difference(difference(step))
		if !s.scope.HasLets() && s.Coords == "" {
			check.Hints = s.hints(statement, step)
		}
	}
	if s.Subsets {
		check.Subsets = s.subsets(statement, max(step, 1))
	}
	result := &Result{Check: check}
	if !s.Steps {
		return result
	}
	result.Readings = s.readings(statement)
	for step := 1; step < len(sides); step++ {
		e := difference(step)
		if s.charted(e) || derive.HasIntegral(e) {
			continue
		}
		d := s.derivation(e, s.shortest(e, s.canonical(e), identities.Short))
		d.From = step - 1
		d.Less = !check.Bare
		result.Derivations = append(result.Derivations, d)
	}
	return result
}

// decide says whether a formula is zero, by the means that the options and the coordinates call for.
func (s solver) decide(e *einstein.Expr) checkzero.Result {
	if derive.HasIntegral(e) {
		return s.decideIntegrals(e)
	}
	var outcome checkzero.Result
	if s.Exact || s.inCoordinates(e) {
		outcome = s.decideInComponents(e)
	} else {
		outcome = s.verdict(e)
	}
	if outcome.Verdict == checkzero.False && s.turnsByPi(e) {
		return checkzero.Result{Reason: "it may rest on the value of π, which is declared here as any constant"}
	}
	return outcome
}

// turnsByPi reports whether a formula has a sine or a cosine of an angle with a term in π alone.
func (s solver) turnsByPi(e *einstein.Expr) (found bool) {
	isPi := func(symbol *einstein.Symbol) bool {
		return symbol != nil && symbol != einstein.Pi() && symbol.Depends() == 0 && symbol.Rank() == 0 && scan.Skeleton(symbol.Name()) == scan.Skeleton("π")
	}
	e.Walk(func(e *einstein.Expr) {
		f := e.Function()
		if f == nil || f.Parity == function.Neither || !slices.ContainsFunc(e.Symbols(), isPi) {
			return
		}
		for t := range s.c.Expand(e.Args()[0]).All {
			found = found || len(t.Powers) == 1 && isPi(s.c.Info(t.Powers[0].Atom).Symbol())
		}
	})
	return found
}

// difference simplifies the difference of two sides, unless it is too long.
func (s solver) difference(e *einstein.Expr) (d Difference) {
	limit := LongFormula
	if e.Flat() {
		limit = maxSearched
	}
	s.within(limit, func(s solver) {
		if derive.HasIntegral(e) {
			d.Integrals = s.integrals(e, true)
			return
		}
		if s.inCoordinates(e) {
			t := einstein.Cube[*canon.Sum](e.Rank())
			t.Data = s.system().Components(s.c, s.explicit(e))
			d.Components = &t
			return
		}
		f := s.canonical(e)
		if f.Sum.Len() <= 2*LongDifference {
			f = s.shortest(e, f, identities.Short)
		}
		d.Sum = f.Sum
	})
	return d
}

// subsets lists the smallest sets of terms that vanish, with those of the right side negated.
func (s solver) subsets(statement *vecparse.Statement, step int) *Subsets {
	var formulas []*einstein.Expr
	var terms []SignedTerm
	for side := step - 1; side <= step && side < len(statement.Sides); side++ {
		for _, t := range statement.Terms(side) {
			if t.Nested || t.Text == "0" {
				continue
			}
			e := fault.Must(statement.Alone(s.ctx, t))
			term := SignedTerm{Minus: t.Written[0] == '-', Text: t.Written[len("+ "):]}
			if side == step {
				e = einstein.Scale(exact.Int(-1), e)
				term.Minus = !term.Minus
			}
			formulas = append(formulas, e)
			terms = append(terms, term)
		}
	}
	if len(formulas) == 0 {
		return nil
	}
	if slices.ContainsFunc(formulas, derive.HasIntegral) {
		fault.Raisef("--subsets does not take integrals")
	}
	if space := s.scope.Chart(); slices.ContainsFunc(formulas, s.charted) {
		flattener := space.Flattener(s.env())
		for i, e := range formulas {
			formulas[i] = flattener.Flatten(s.explicit(e))
		}
		if !space.Flat() && !s.given.empty() {
			fault.Raisef("--subsets does not take assumptions in curved coordinates")
		}
	}
	sets, complete, err := identities.Subsets(s.ctx, s.given.model, formulas)
	fault.Raise(err)
	found := &Subsets{Complete: complete}
	for _, set := range sets {
		var chosen []SignedTerm
		for _, i := range set {
			chosen = append(chosen, terms[i])
		}
		found.Sets = append(found.Sets, chosen)
	}
	return found
}
