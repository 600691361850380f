package einstein

import "slices"

// Slope returns the derivative of a power or a function with respect to its i-th operand.
// It is the chain rule of every derivative that is taken in symbols: ∇, dt, gradv, vary and series.
func (e *Expr) Slope(i int) *Expr {
	arg := e.args[0]
	switch {
	case e.op == OpCall && len(e.args) > 1:
		return CallAt(e.symbol.Partial(i, len(e.args)), e.args...)
	case e.op == OpCall:
		return Call(e.symbol, e.Primes()+1, arg)
	case e.op != OpPower:
		return follow(e.Function().Slope, arg, e.Pos())
	case i == 0:
		exponent := e.args[1]
		return Outer(exponent, Power(arg, Sub(exponent, one), e.Pos()))
	}
	return Outer(e, Elementary(OpLog, arg, e.Pos()))
}

// A derivation is linear, obeys the product and chain rules, and commutes with the derivatives in
// position, velocity and time. So its value on one symbol, with zero on the others, settles it.
type derivation struct {
	symbol *Symbol
	value  *Expr // its extra slots come first, and so do those of every result
}

func (d derivation) slots() int { return d.value.Rank() - d.symbol.rank }

// derive applies a derivation.
func (env Env) derive(e *Expr, d derivation) *Expr {
	result := env.rebuild(e, func(e *Expr, changes []*Expr) *Expr {
		if e == d.symbol.expr {
			return d.value
		}
		var terms []*Expr
		for i, change := range changes {
			if change != nil {
				terms = append(terms, d.through(e, i, change))
			}
		}
		if terms == nil {
			return nil
		}
		return Add(e.Rank()+d.slots(), terms...)
	})
	if result == nil {
		return Zero(e.Rank() + d.slots())
	}
	return result
}

// through returns the change in e that comes from a change in its i-th operand.
func (d derivation) through(e *Expr, i int, change *Expr) *Expr {
	n := d.slots()
	switch e.op {
	case OpSum:
		return Scale(e.coefs[i], change)
	case OpDerive:
		added := e.Rank() - e.args[0].Rank()
		labels := slices.Concat(Frees(n, added), Frees(0, n), Frees(n+added, e.args[0].Rank()))
		return Product([]*Expr{Derive(change, e.space)}, labels)
	case OpProduct:
		at := 0
		for _, before := range e.args[:i] {
			at += before.Rank()
		}
		labels := slices.Clone(e.labels)
		for k, l := range labels {
			if l < 0 {
				labels[k] = Free(l.Slot() + n)
			}
		}
		factors := slices.Clone(e.args)
		factors[i] = change
		return Product(factors, slices.Insert(labels, at, Frees(0, n)...))
	}
	return Outer(change, e.Slope(i))
}

// Diff returns the derivative of e by a symbol, with all other symbols and all derivatives of that
// one held fixed. The new slots come first, and have the symbol's symmetries.
func (env Env) Diff(e *Expr, by *Symbol) *Expr {
	deltas := slices.Repeat([]*Expr{delta.expr}, by.rank)
	var labels []Index
	for k := range by.rank {
		labels = append(labels, Free(k), Free(by.rank+k))
	}
	return env.derive(e, derivation{by, project(Product(deltas, labels), by)})
}
