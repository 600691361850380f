package checkzero

import (
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// This file evaluates powers and functions of a series.

// compose returns g(x), where derivative(k) is the k-th derivative of g at the constant term of x.
// It is asked for k = 0, 1, 2 and so on.
func (p *point[T]) compose(x []T, derivative func(k int) T) []T {
	result := p.constant(derivative(0))
	if len(x) < 2 || p.n == 1 {
		return result
	}
	rest, power, factorial := append(p.zeros(p.n)[:1], x[1:p.n]...), p.one, exact.Int(1)
	for k := 1; k <= p.order; k++ {
		power, factorial = p.MulAdd(nil, power, rest), factorial.Mul(exact.Int(k))
		result = p.MulAdd(result, p.constant(p.f.Mul(derivative(k), p.rat(factorial.Inv()))), power)
	}
	return result
}

// raise returns x to a power, given the value of that at the constant term.
func (p *point[T]) raise(x []T, exponent, value T) []T {
	var inverse T
	return p.compose(x, func(k int) T {
		if k == 1 {
			inverse = p.f.Inv(x[0])
		}
		if k > 0 {
			value = p.f.Mul(p.f.Mul(value, inverse), p.f.Sub(exponent, p.whole(k-1)))
		}
		return value
	})
}

func (p *point[T]) Apply(e *einstein.Expr, value func(*einstein.Expr) []T) []T {
	f, arg := p.f, e.Args()[0]
	inDomain := func(x T, ok bool) T {
		if !ok {
			fault.Raise(errDomain)
		}
		return x
	}
	switch e.Op() {
	case einstein.OpPower:
		return p.power(e, value)
	case einstein.OpApply:
		if e.Unfolded() == nil {
			return p.arctangent(value(arg))
		}
		return value(e.Unfolded())
	case einstein.OpCall:
		return p.call(e, value)
	case einstein.OpLog:
		x := value(arg)
		p.countSign(arg, at(x, 0))
		d := inDomain(f.Log(at(x, 0)))
		return p.compose(x, func(k int) T {
			if k == 1 {
				d = f.Inv(x[0])
			} else if k > 1 {
				d = f.Mul(f.Mul(d, p.whole(1-k)), f.Inv(x[0]))
			}
			return d
		})
	}
	var sum linear[T]
	x := p.terms(&sum, nil, exact.Int(1), arg, value)
	if sum.total = at(x, 0); e.Op() == einstein.OpExp {
		exp := inDomain(f.Exp(sum))
		return p.compose(x, func(int) T { return exp })
	}
	cos, sin, ok := f.CosSin(sum)
	cycle := [4]T{inDomain(sin, ok), cos, f.Mul(sin, p.whole(-1)), f.Mul(cos, p.whole(-1))}
	return p.compose(x, func(k int) T { return cycle[(k+int(e.Op()-einstein.OpSin))%4] })
}

// terms adds c times e to sum, and records the terms that e is written as.
func (p *point[T]) terms(l *linear[T], sum []T, c exact.Rat, e *einstein.Expr, value func(*einstein.Expr) []T) []T {
	if e.Op() == einstein.OpSum && (!e.Shared() || len(l.terms) < 64 && len(e.Args()) < 16 && e.Flat()) {
		for i, term := range e.Args() {
			sum = p.terms(l, sum, c.Mul(e.Coef(i)), term, value)
		}
		return sum
	}
	if e.Unfolded() != nil && e.Function().Inverts != "" {
		return p.terms(l, sum, c, e.Unfolded(), value)
	}
	x := value(e)
	term := angle[T]{pi: e == einstein.Pi().Expr()}
	if e.Op() == einstein.OpApply && e.Unfolded() == nil {
		term.inverse = true
		term.tangent = at(value(e.Args()[0]), 0)
	}
	l.angles = append(l.angles, term)
	l.coefs, l.terms = append(l.coefs, c), append(l.terms, at(x, 0))
	return p.MulAdd(sum, p.Number(c), x)
}

func (p *point[T]) power(e *einstein.Expr, value func(*einstein.Expr) []T) []T {
	base, exponent := e.Args()[0], e.Args()[1]
	x := value(base)
	q, numeric := exponent.Rat()
	n, whole := q.Whole()
	switch whole = whole && numeric; {
	case whole && n > 0:
		result := p.one
		for ; n > 0; n /= 2 {
			if n%2 == 1 {
				result = p.MulAdd(nil, result, x)
			}
			if n > 1 {
				x = p.MulAdd(nil, x, x)
			}
		}
		return result
	case p.f.IsZero(at(x, 0)) && numeric && q.Sign() > 0:
		// The root of what vanishes identically is zero; at a lone zero it has no series.
		if p.order > 0 && !p.generic() || slices.ContainsFunc(x[:min(len(x), p.n)], func(c T) bool { return !p.f.Vanishes(c) }) {
			fault.Raise(errDomain)
		}
		return nil
	case p.f.IsZero(at(x, 0)) && numeric:
		if !p.generic() {
			fault.Raise(errDivision)
		}
		fault.Raise(e.Pos().Wrap(errDivision))
	case whole:
		return p.raise(x, p.whole(n), wholePower(p.f, x[0], n))
	}
	p.countSign(base, at(x, 0))
	y := at(value(exponent), 0)
	var root T
	var ok bool
	if numeric {
		root, ok = p.f.Radical(at(x, 0), q)
	} else {
		root, ok = p.f.Power(at(x, 0), y, exponent)
	}
	if !ok {
		fault.Raise(errDomain)
	}
	return p.raise(x, y, root)
}

// generic reports whether the point is drawn from so many that a coincidence is an identity.
func (p *point[T]) generic() bool {
	_, small := any(p.f).(reals)
	return !small
}

// countSign notes a radicand whose sign is left to chance.
func (p *point[T]) countSign(e *einstein.Expr, x T) {
	if !p.surelyPositive(e) && !slices.ContainsFunc(p.radicands, func(y T) bool { return p.f.IsZero(p.f.Sub(x, y)) }) {
		p.radicands = append(p.radicands, x)
	}
}

// surelyPositive reports whether e is positive by its form, and so a square modulo a signed prime.
func (f *frame) surelyPositive(e *einstein.Expr) bool {
	sure, ok := f.sure[e]
	if ok {
		return sure
	}
	switch args := e.Args(); e.Op() {
	case einstein.OpOne, einstein.OpExp:
		sure = true
	case einstein.OpField:
		sure = e.Symbol().Kind() == einstein.Positive
	case einstein.OpSum:
		if len(args) == 1 {
			num, den, small := e.Coef(0).Small()
			sure = small && num > 0 && max(num, den) < 29 && f.surelyPositive(args[0])
		}
	case einstein.OpProduct:
		sure = !slices.ContainsFunc(args, func(a *einstein.Expr) bool { return !f.surelyPositive(a) })
	case einstein.OpPower:
		sure = f.surelyPositive(args[0])
	}
	f.sure[e] = sure
	return sure
}

// arctangent is the one function that has neither a law nor a form in others. Its derivatives follow
// from (1 + x²) y' = 1.
func (p *point[T]) arctangent(x []T) []T {
	f := p.f
	a := at(x, 0)
	value, ok := f.Atan(a)
	scale := f.Add(f.One(), f.Mul(a, a))
	if !ok || f.IsZero(scale) {
		fault.Raise(errDomain)
	}
	scale = f.Inv(scale)
	d := []T{value, scale}
	return p.compose(x, func(k int) T {
		if k > 1 {
			near := f.Mul(p.whole(2*(1-k)), f.Mul(a, d[k-1]))
			far := f.Mul(p.whole((1-k)*(k-2)), d[k-2])
			d = append(d, f.Mul(scale, f.Add(near, far)))
		}
		return d[k]
	})
}

// call evaluates a declared function by Taylor's theorem, in one argument after another.
func (p *point[T]) call(e *einstein.Expr, value func(*einstein.Expr) []T) []T {
	n := len(e.Args())
	args := make([][]T, n)
	centre := make([]T, n)
	for k, a := range e.Args() {
		args[k] = value(a)
		centre[k] = at(args[k], 0)
	}
	orders := make([]int, n)
	copy(orders, e.Symbol().Orders())
	orders[0] += e.Primes()
	key := e.Symbol().Source().Hash()

	var expand func(k, left int) []T
	expand = func(k, left int) []T {
		if k == n {
			return p.constant(p.f.Call(key, orders, centre))
		}
		sum := expand(k+1, left)
		if len(args[k]) < 2 || p.n == 1 {
			return sum
		}
		rest := append(p.zeros(p.n)[:1], args[k][1:p.n]...)
		power := p.one
		for order := 1; order <= left; order++ {
			orders[k]++
			power = p.MulAdd(nil, p.MulAdd(nil, power, rest), p.Number(exact.Frac(1, int64(order))))
			sum = p.MulAdd(sum, power, expand(k+1, left-order))
		}
		orders[k] -= left
		return sum
	}
	return expand(0, p.order)
}
