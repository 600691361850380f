package einstein

import (
	"cmp"
	"slices"
	"strings"
)

// Walk calls visit on e and on everything in it, operands first. It visits a shared operation once.
func (e *Expr) Walk(visit func(*Expr)) {
	seen := map[*Expr]bool{}
	var walk func(e *Expr)
	walk = func(e *Expr) {
		if e.Shared() {
			if seen[e] {
				return
			}
			seen[e] = true
		}
		for _, a := range e.args {
			walk(a)
		}
		visit(e)
	}
	walk(e)
}

// Symbols returns the declared symbols in e, by name.
func (e *Expr) Symbols() []*Symbol {
	var list []*Symbol
	seen := map[*Symbol]bool{nil: true}
	e.Walk(func(e *Expr) {
		if !seen[e.symbol] && e.symbol.kind < LeviCivita {
			seen[e.symbol], list = true, append(list, e.symbol)
		}
	})
	slices.SortFunc(list, func(a, b *Symbol) int { return cmp.Or(strings.Compare(a.name, b.name), cmp.Compare(a.hash, b.hash)) })
	return list
}

// With returns e with other operands of the same ranks.
func (e *Expr) With(args ...*Expr) *Expr {
	switch {
	case slices.Equal(args, e.args):
		return e
	case e.op == OpSum:
		return Combine(e.Rank(), e.coefs, args)
	case e.op == OpProduct:
		return Product(slices.Clone(args), e.labels)
	case e.op == OpDerive:
		return Derive(args[0], e.space)
	case e.op == OpPower:
		return Power(args[0], args[1], e.Pos())
	case e.op == OpCall && len(args) > 1:
		return CallAt(e.symbol, args...)
	case e.op == OpCall:
		return Call(e.symbol, e.Primes(), args[0])
	}
	return Apply(e.Function(), args[0], e.Pos())
}

// rebuild returns what change makes of each operation of e, from the leaves up. It is given the
// operation and its changed operands, once for a shared one.
func (env Env) rebuild(e *Expr, change func(e *Expr, args []*Expr) *Expr) *Expr {
	done := map[*Expr]*Expr{}
	e.Walk(func(e *Expr) {
		if _, ok := done[e]; ok {
			return
		}
		env.poll()
		args := make([]*Expr, len(e.args))
		for i, a := range e.args {
			args[i] = done[a]
		}
		done[e] = change(e, args)
	})
	return done[e]
}

// Substitute replaces symbols by formulas of the same rank, all at once and under derivatives too.
// The conjugate of a field follows the field.
func (env Env) Substitute(e *Expr, values map[*Symbol]*Expr) *Expr {
	return env.Rewrite(e, func(e *Expr, _ []*Expr) *Expr {
		if e.op != OpField {
			return nil
		}
		if value := values[e.symbol.conjugate]; value != nil && values[e.symbol] == nil && e.symbol.source != nil {
			return env.Conjugate(value)
		}
		return values[e.symbol]
	})
}

// Rewrite returns what change makes of each operation of e, from the leaves up. It is given the
// operation and its changed operands, and returns nil to keep the operation with those.
func (env Env) Rewrite(e *Expr, change func(e *Expr, args []*Expr) *Expr) *Expr {
	return env.rebuild(e, func(e *Expr, args []*Expr) *Expr {
		if changed := change(e, args); changed != nil {
			return changed
		}
		return e.With(args...)
	})
}
