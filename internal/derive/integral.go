package derive

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/identities"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// This file decides whether an integral over all space is zero for all fields that vanish far away.

// HasIntegral reports whether a formula has one.
func HasIntegral(e *einstein.Expr) bool { return has(e, einstein.Integral()) }

// Split returns the integrand of a formula that is linear in its integrals, and the terms that have none.
func (env Env) Split(e *einstein.Expr) (integrand, rest *einstein.Expr) {
	mark := einstein.Integral()
	holds := map[*einstein.Expr]bool{mark.Expr(): true}
	e.Walk(func(e *einstein.Expr) {
		inner := slices.DeleteFunc(slices.Clone(e.Args()), func(arg *einstein.Expr) bool { return !holds[arg] })
		if len(inner) == 0 {
			return
		}
		holds[e] = true
		outside := func(arg *einstein.Expr) bool { return !holds[arg] && arg.Depends()&einstein.X != 0 }
		switch {
		case e.Op() == einstein.OpSum:
		case e.Op() == einstein.OpDerive && e.Space() == einstein.X:
			fault.Raisef("an integral over all space has no gradient")
		case e.Op() == einstein.OpDerive:
		case e.Op() != einstein.OpProduct || len(inner) > 1:
			fault.Raisef("integrals can be added and multiplied by constants, but not by one another, nor put in a function")
		case (e.Args()[0] != mark.Expr() || len(e.Args()) > 2) && slices.ContainsFunc(e.Args(), outside):
			fault.Raisef("a field outside an integral multiplies it; declare it with const, or write it inside")
		}
	})
	with := func(n int) *einstein.Expr {
		return env.transforms().Substitute(e, map[*einstein.Symbol]*einstein.Expr{mark: einstein.Number(exact.Int(n))})
	}
	rest = with(0)
	return einstein.Sub(with(1), rest), rest
}

// ByParts writes a formula as a short rest plus the divergence of a flux.
func (env Env) ByParts(e *einstein.Expr) (rest, flux *canon.Sum) {
	c := env.Calc
	if env.vanishes(e) {
		return canon.Zero(e.Rank()), canon.Zero(e.Rank() + 1)
	}
	rest, flux = identities.ByParts(c, env.reduced(e), env.Search)
	if expanded := c.Cancel(c.Expand(e)); rest.Len() > expanded.Len() {
		if other, its := identities.ByParts(c, expanded, env.Search); other.Len() < rest.Len() {
			rest, flux = other, its
		}
	}
	divergence := einstein.Dot(einstein.Delta().Expr(), einstein.Derive(c.Expr(flux), einstein.X), 2)
	if env.Decide(einstein.Sub(e, einstein.Add(e.Rank(), c.Expr(rest), divergence))).Verdict != checkzero.True {
		Unconfirmed("this flux")
	}
	return rest, flux
}

// Converging refuses an integrand with a term that no field makes vanish far away.
func (env Env) Converging(sum *canon.Sum) {
	for t := range sum.All {
		varies := func(s *einstein.Symbol) bool { return s.Depends()&einstein.X != 0 && s.Kind() != einstein.Coordinate }
		if !slices.ContainsFunc(env.Calc.Expr(env.Calc.Collect(sum.Rank(), t)).Symbols(), varies) {
			fault.Raisef("a term of this integrand has no field in it; nabla knows only integrals of fields that vanish far away")
		}
	}
}

// DecideIntegral says whether the integral of a formula is zero. Euler's operator vanishes just on
// divergences, if the fields are free. Where the assumptions tie them, it takes a flux to say true.
func (env Env) DecideIntegral(integrand *einstein.Expr) checkzero.Result {
	if env.vanishes(integrand) {
		return checkzero.Result{Verdict: checkzero.True}
	}
	sum := env.reduced(integrand)
	env.Converging(sum)
	outcome := env.euler(env.Calc.Expr(sum))
	if outcome.Verdict != checkzero.Undecided {
		return outcome
	}
	if rest, _ := env.ByParts(integrand); rest.Len() == 0 {
		return checkzero.Result{Verdict: checkzero.True}
	}
	return outcome
}

// A freeing writes an integrand in fields that are free.
type freeing struct {
	Env
	potentials map[*einstein.Symbol]*einstein.Expr
	rates      map[*einstein.Expr]*einstein.Symbol
	pressures  []*einstein.Symbol // fields that hidden conditions settle, whatever the others are
	tied       bool               // whether anything else may restrict the fields
}

func (env Env) euler(e *einstein.Expr) checkzero.Result {
	f := &freeing{Env: env, potentials: map[*einstein.Symbol]*einstein.Expr{}, rates: map[*einstein.Expr]*einstein.Symbol{}}
	f.constraints(e)
	free := closed(env.transforms().Substitute(f.withoutRates(e), f.potentials), "e", 0)
	parts := []*einstein.Expr{free}
	if free.Complex() {
		parts[0], free = env.transforms().Parts(free)
		parts = append(parts, free)
	}
	outcome := checkzero.Result{Verdict: checkzero.True}
	for _, part := range parts {
		for _, field := range part.Symbols() {
			if field.Kind() >= einstein.Coordinate || field.Depends()&einstein.X == 0 {
				continue
			}
			found := f.vary(part, field)
			f.tied = f.tied || found.Verdict != checkzero.True && slices.Contains(f.pressures, field)
			if outcome.Verdict == checkzero.True || found.Verdict == checkzero.False && outcome.Verdict != checkzero.False {
				outcome = found
			}
		}
	}
	if outcome.Verdict == checkzero.False && f.tied {
		return checkzero.Result{Reason: "no flux was found for the integrand, but the assumptions may still make its integral vanish"}
	}
	return outcome
}

// vary decides whether the variational derivative of an integrand by a field is zero.
func (f *freeing) vary(e *einstein.Expr, field *einstein.Symbol) checkzero.Result {
	ctx := f.Calc.Context()
	derivative := f.transforms().Vary(e, field)
	if checkzero.RefutesVariation(ctx, e, derivative, field) {
		Unconfirmed("a variation of this integrand")
	}
	var model checkzero.Model
	for _, s := range e.Symbols() {
		for _, trace := range s.Traces() {
			model = fault.Must(model.Assume(ctx, trace, einstein.Zero(trace.Rank())))
		}
	}
	found := fault.Must(model.Check(ctx, derivative))
	if found.Value != "" {
		found.Value = "not 0, as its variation by " + field.Name() + " is " + found.Value
	}
	return found
}

// withoutRates puts a field of its own for each derivative in time, which an integral over space leaves free.
func (f *freeing) withoutRates(e *einstein.Expr) *einstein.Expr {
	known := map[*einstein.Symbol]*einstein.Symbol{}
	return f.transforms().Rewrite(e, func(e *einstein.Expr, args []*einstein.Expr) *einstein.Expr {
		if e.Op() == einstein.OpDerive && e.Space() == einstein.V {
			fault.Raisef("an integral is over space, and this has a derivative in velocity; use byparts, or vary")
		}
		if e.Op() != einstein.OpDerive || e.Space() != einstein.T {
			return nil
		}
		field := args[0].Symbol()
		assumed := slices.ContainsFunc(f.Equations, func(sides [2]*einstein.Expr) bool { return has(einstein.Sub(sides[0], sides[1]), field) })
		f.tied = f.tied || assumed && !field.Traits().Traceless || field.Kind() == einstein.Unit
		source := field.Source()
		if known[source] == nil {
			model := source
			if source.Kind() != einstein.General {
				model = einstein.Plain("", einstein.General, source.Rank(), 0)
			}
			known[source] = model.Like("∂t "+source.Name(), source.Depends(), source.Traits())
		}
		if field != source {
			return known[source].Conjugate().Expr()
		}
		return known[source].Expr()
	})
}

// constraints finds potentials for the assumptions without rates that bear on an integrand.
func (f *freeing) constraints(integrand *einstein.Expr) {
	c := f.Calc
	var rules canon.Rules
	var constraints []*einstein.Expr
	for _, sides := range f.Equations {
		zero := einstein.Sub(sides[0], sides[1])
		if einstein.NewPlan(zero, 0).Spaces()&einstein.T == 0 {
			constraints = append(constraints, zero)
			continue
		}
		// A second equation for one rate is a constraint in disguise.
		left := c.Reduce(rules, c.Expand(zero))
		f.tied = f.tied || left.Len() > 0 && !hasLoneRate(c, left)
		rules = c.Assume(rules, c.Expand(sides[0]), c.Expand(sides[1]))
	}
	for _, zero := range constraints {
		if !f.solved(zero, integrand) {
			f.tied = true
		}
		// What keeps it true in time may be a further condition, as that on the pressure is.
		hidden := c.Reduce(f.Search.Rules, c.Reduce(rules, c.Expand(einstein.Derive(zero, einstein.T))))
		if e := c.Expr(hidden); hidden.Len() > 0 && einstein.NewPlan(e, 0).Spaces()&einstein.T == 0 {
			f.pressure(e)
		}
	}
}

// hasLoneRate reports whether just one term of an equation has a rate, and it is that of a whole field.
func hasLoneRate(c *canon.Calc, equation *canon.Sum) bool {
	count := 0
	for _, part := range c.List(equation).Parts() {
		g := c.Info(part).Graph
		if !slices.ContainsFunc(g.Factors, func(f einstein.Factor) bool { return f.T > 0 }) {
			continue
		}
		if len(g.Factors) > 1 || g.Factors[0].X > 0 || g.Rank() != len(g.Labels) {
			return false
		}
		count++
	}
	return count == 1
}

// pressure notes the scalar that a hidden condition is an equation for.
func (f *freeing) pressure(hidden *einstein.Expr) {
	if fault.Must(checkzero.Model{}.Vanishes(f.Calc.Context(), f.transforms().Substitute(hidden, f.potentials))) {
		return
	}
	for _, s := range hidden.Symbols() {
		rate := einstein.Derive(s.Expr(), einstein.T)
		if hidden.Rank() == 0 && s.Rank() == 0 && s.Kind() == einstein.General && !rate.IsZero() && f.reduced(rate).Equal(f.Calc.Expand(rate)) {
			f.pressures = append(f.pressures, s)
			return
		}
	}
	f.tied = true
}

// solved meets a constraint by a potential, or shows that it leaves the fields of an integrand free.
func (f *freeing) solved(zero, integrand *einstein.Expr) bool {
	ctx := f.Calc.Context()
	meets := func(field *einstein.Symbol, value *einstein.Expr) bool {
		return fault.Must(checkzero.Model{}.Vanishes(ctx, f.transforms().Substitute(zero, map[*einstein.Symbol]*einstein.Expr{field: value})))
	}
	symbols := zero.Symbols()
	if len(symbols) != 1 {
		return false
	}
	field := symbols[0]
	isTrace := func(trace *einstein.Expr) bool { return f.Calc.Expand(trace).Equal(f.Calc.Expand(zero)) }
	if slices.ContainsFunc(field.Traces(), isTrace) {
		return true
	}
	if field.Rank() != 1 || field.Kind() != einstein.General || f.potentials[field] != nil || field.Traits().Complex || zero.Order() != 1 || zero.Degree() > 1 {
		return false
	}
	name := "the potential of " + strings.TrimSpace(field.Name())
	vector := einstein.Derive(einstein.Plain(name, einstein.General, 1, field.Depends()).Expr(), einstein.X)
	curl := einstein.Dot(einstein.Epsilon().Expr(), vector, 2)
	gradient := einstein.Derive(einstein.Plain(name, einstein.General, 0, field.Depends()).Expr(), einstein.X)
	for _, value := range []*einstein.Expr{curl, gradient} {
		if meets(field, value) {
			f.potentials[field] = value
			return true
		}
	}
	return !has(integrand, field) && len(f.Equations) == 1
}
