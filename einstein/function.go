package einstein

import (
	"slices"

	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/function"
	"github.com/nabla/nabla/internal/source"
)

// opOf returns the operation of a function. Those with a law have one to themselves.
func opOf(f *function.Function) Op {
	if f.Law == function.Lawless {
		return OpApply
	}
	return OpExp + Op(f.Law-function.Exponential)
}

// Elementary returns OpExp, OpLog, OpSin or OpCos of a scalar. A failure is reported at pos.
func Elementary(op Op, arg *Expr, pos source.Pos) *Expr {
	return Apply(function.With(function.Exponential+function.Law(op-OpExp)), arg, pos)
}

// Apply returns a built-in function of a scalar. A failure is reported at pos.
func Apply(f *function.Function, arg *Expr, pos source.Pos) *Expr {
	q, numeric := arg.Rat()
	switch {
	case f.Inline:
		return follow(f.Equals, arg, pos)
	case numeric && f.Law == function.Logarithmic && q.Sign() <= 0:
		pos.Raise("the logarithm of %v is not defined", q)
	case numeric && q == exact.Int(f.Known[0]):
		return Number(exact.Int(f.Known[1]))
	}
	e := &Expr{
		op:         opOf(f),
		args:       []*Expr{arg},
		applied:    &application{pos: pos, function: f},
		irrational: true,
		degree:     arg.degree + 1,
		terms:      arg.terms,
	}
	if e.op == OpApply {
		e.hash = exact.HashString(f.Name())
	}
	if f.Equals != nil {
		e.applied.unfolded = follow(f.Equals, arg, pos)
	}
	return finish(e)
}

// Function returns the built-in function at the top of e, or nil.
func (e *Expr) Function() *function.Function {
	if e.applied == nil {
		return nil
	}
	return e.applied.function
}

// Unfolded returns the function at the top of e in simpler ones, or nil if there are none.
func (e *Expr) Unfolded() *Expr {
	if e.applied == nil {
		return nil
	}
	return e.applied.unfolded
}

// Call returns the primes-th derivative of a declared function at a scalar.
func Call(function *Symbol, primes int, arg *Expr) *Expr {
	if primes > 4*fault.MaxOrder {
		fault.Limit("too high an order of derivative", fault.MaxOrder, "")
	}
	return finish(&Expr{op: OpCall, symbol: function, hash: function.hash, primes: uint8(primes), args: []*Expr{arg}, degree: arg.degree + 1, terms: arg.terms})
}

// CallAt returns a declared function, or a Partial of one, at one scalar or several.
func CallAt(function *Symbol, args ...*Expr) *Expr {
	e := &Expr{op: OpCall, symbol: function, hash: function.hash, args: slices.Clone(args), degree: 1}
	for _, a := range args {
		e.degree += a.degree
		e.terms += a.terms
	}
	return finish(e)
}

// formulas is the algebra in which a recipe gives a formula. A failure is reported at pos.
type formulas struct{ pos source.Pos }

func (formulas) Number(q exact.Rat) *Expr                   { return Number(q) }
func (formulas) Add(a, b *Expr) *Expr                       { return Add(0, a, b) }
func (formulas) Mul(a, b *Expr) *Expr                       { return Outer(a, b) }
func (f formulas) Pow(a *Expr, q exact.Rat) *Expr           { return PowerOf(a, q, f.pos) }
func (f formulas) Call(g *function.Function, a *Expr) *Expr { return Apply(g, a, f.pos) }

func follow(recipe *function.Recipe, arg *Expr, pos source.Pos) *Expr {
	return function.Follow[*Expr](recipe, formulas{pos}, arg)
}
