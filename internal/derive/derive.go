// Package derive finds results where the rest of nabla checks them: the solution of a linear
// equation, a mean, and whether an integrand is a divergence.
//
// Nothing here is trusted. What it finds is confirmed by the zero test before it is returned, and
// what it cannot handle is raised as an error.
package derive

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/identities"
	"github.com/nabla/nabla/internal/fault"
)

// An Env is what a derivation works in.
type Env struct {
	Calc      *canon.Calc
	Search    identities.Options  // with the assumptions
	Equations [][2]*einstein.Expr // the sides of those
	// Decide says whether a formula is zero, given the assumptions.
	Decide func(*einstein.Expr) checkzero.Result
	// Unused returns a name for a tensor of some rank that nothing has yet.
	Unused func(rank int) string
}

func (env Env) transforms() einstein.Env { return einstein.Env{Context: env.Calc.Context()} }

func (env Env) vanishes(e *einstein.Expr) bool {
	return fault.Must(env.Search.Model.Vanishes(env.Calc.Context(), e))
}

// reduced returns the canonical form of a formula, rewritten by the assumptions.
func (env Env) reduced(e *einstein.Expr) *canon.Sum {
	return env.Calc.Cancel(env.Calc.Reduce(env.Search.Rules, env.Calc.Expand(e)))
}

func has(e *einstein.Expr, symbols ...*einstein.Symbol) bool {
	return slices.ContainsFunc(e.Symbols(), func(s *einstein.Symbol) bool { return slices.Contains(symbols, s.Source()) })
}

// Unconfirmed raises the error for a result that fails its own check.
func Unconfirmed(what string) {
	fault.Raisef("internal error: %s failed its own check, so it is not used; please report this formula", what)
}

// closed returns a formula with a new vector on each slot. Those are constant in space, unless they vary.
func closed(e *einstein.Expr, name string, depends einstein.Space) *einstein.Expr {
	for e.Rank() > 0 {
		name += "'"
		e = einstein.Dot(einstein.Plain(name, einstein.General, 1, depends).Expr(), e, 1)
	}
	return e
}
