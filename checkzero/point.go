package checkzero

import (
	"context"
	"errors"
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// The ways in which a formula can fail to have a value at one point.
var (
	errDivision = errors.New("division by zero: this is zero everywhere")
	errDomain   = errors.New("outside the domain of a root or a function")
)

func undefined(err error) bool { return errors.Is(err, errDivision) || errors.Is(err, errDomain) }

// A frame holds what the points of one test share.
type frame struct {
	ctx     context.Context
	basis   *basis
	layouts map[*einstein.Symbol]*layout
	sure    map[*einstein.Expr]bool // whether a radicand is positive by its form
}

type layout struct {
	independent [][]int
	which, sign []int
}

func newFrame(ctx context.Context, spaces einstein.Space) *frame {
	return &frame{ctx, newBasis(spaces), map[*einstein.Symbol]*layout{}, map[*einstein.Expr]bool{}}
}

func (f *frame) layout(s *einstein.Symbol) *layout {
	l := f.layouts[s]
	if l == nil {
		l = new(layout)
		l.independent, l.which, l.sign = s.Components()
		f.layouts[s] = l
	}
	return l
}

// A point gives every field a Taylor series, and is the algebra of such series. A series is a slice
// of coefficients: nil is 0, a single one is a constant, and any other is at least as long as the
// present order needs.
type point[T any] struct {
	*frame
	f         numbers[T]
	order, n  int                        // the present order, and its count of monomials
	fields    map[*einstein.Symbol][][]T // the series of each independent component
	solved    map[*einstein.Symbol]bool  // fields that a solver has set, and that must not be drawn again
	radicands []T                        // those whose sign the point depends on
	signs     int                        // other choices of sign that were made
	one       []T
	arena     []T
	spent     int // coefficients that the present evaluation has made
}

func newPoint[T any](frame *frame, f numbers[T]) *point[T] {
	return &point[T]{frame: frame, f: f, fields: map[*einstein.Symbol][][]T{}, one: []T{f.One()}}
}

func (p *point[T]) evaluate(plan *einstein.Plan) (einstein.Dense[[]T], error) {
	p.spent = 0
	return einstein.Evaluate[[]T](p.ctx, plan, p)
}

func (p *point[T]) zeros(n int) []T {
	if len(p.arena) < n {
		if p.arena, p.spent = make([]T, max(n, 256)), p.spent+max(n, 256); p.spent > 4*fault.MaxTaylor {
			tooManyCoefficients()
		}
	}
	series := p.arena[:n:n]
	p.arena = p.arena[n:]
	return series
}

func (p *point[T]) constant(x T) []T {
	series := p.zeros(1)
	series[0] = x
	return series
}

func at[T any](series []T, i int) (x T) {
	if i < len(series) {
		return series[i]
	}
	return x
}

func (p *point[T]) rat(q exact.Rat) T {
	x, ok := p.f.FromRat(q)
	if !ok {
		fault.Raise(errDomain)
	}
	return x
}

func (p *point[T]) whole(n int) T { return p.rat(exact.Int(n)) }

func (p *point[T]) Keep(order int)         { p.order, p.n = order, p.basis.size(order) }
func (p *point[T]) One() []T               { return p.one }
func (p *point[T]) Number(q exact.Rat) []T { return p.constant(p.rat(q)) }

func (p *point[T]) MulAdd(sum, x, y []T) []T {
	if len(x) > len(y) {
		x, y = y, x
	}
	if len(x) == 0 {
		return sum
	}
	n := min(p.n, len(y))
	if len(sum) < n {
		sum = append(p.zeros(n)[:0], sum...)[:n]
	}
	switch {
	case n == 1:
		sum[0] = p.f.Add(sum[0], p.f.Mul(x[0], y[0]))
	case len(x) == 1:
		p.f.AddScaled(sum, x[0], y[:n])
	default:
		if n > 500 {
			fault.Poll(p.ctx)
		}
		for i, pairs := range p.basis.products(n) {
			sum[i] = p.f.Add(sum[i], p.f.Dot(x, y, pairs))
		}
	}
	return sum
}

func (p *point[T]) Derive(t einstein.Dense[[]T], space einstein.Space) einstein.Dense[[]T] {
	first, count := axes(space)
	out := einstein.Cube[[]T](len(t.Shape) + count/3)
	if len(out.Data)*p.n > fault.MaxTaylor {
		tooManyCoefficients()
	}
	wholes := make([]T, p.order+1)
	for n := range wholes {
		wholes[n] = p.whole(n + 1)
	}
	for k := range count {
		raised := p.basis.raised[first+k]
		for i, series := range t.Data {
			if len(series) < 2 {
				continue
			}
			d := p.zeros(p.n)
			for j, m := range p.basis.monomials[:p.n] {
				if d[j] = series[raised[j]]; m.exponent(first+k) > 0 {
					d[j] = p.f.Mul(d[j], wholes[m.exponent(first+k)])
				}
			}
			out.Data[k*len(t.Data)+i] = d
		}
	}
	return out
}

func (p *point[T]) Field(s *einstein.Symbol) einstein.Dense[[]T] {
	components, l := p.field(s), p.layout(s)
	t := einstein.Cube[[]T](s.Rank())
	for i, sign := range l.sign {
		if sign > 0 {
			t.Data[i] = components[l.which[i]]
		} else if sign < 0 {
			t.Data[i] = p.MulAdd(nil, p.Number(exact.Int(-1)), components[l.which[i]])
		}
	}
	return t
}

// field returns the independent components of a symbol, to the present order at least.
func (p *point[T]) field(s *einstein.Symbol) [][]T {
	components := p.fields[s]
	if p.solved[s] || len(components) > 0 && (len(components[0]) >= p.n || s.Depends() == 0) {
		return components
	}
	if s.Kind() == einstein.Unit {
		components = p.onSphere(p.random(s, 0), p.random(s, 1))
	} else {
		components = make([][]T, len(p.layout(s).independent))
		if len(components)*p.n > fault.MaxTaylor {
			tooManyCoefficients()
		}
		for i := range components {
			components[i] = p.random(s, i)
		}
	}
	p.fields[s] = components
	return components
}

// random draws the series of one component. A coefficient does not depend on the order.
func (p *point[T]) random(s *einstein.Symbol, component int) []T {
	key, n := exact.Mix(s.Hash(), uint64(component)), p.n
	if s.Depends() == 0 {
		n = 1
	}
	series := p.zeros(n)
	for i, m := range p.basis.monomials[:n] {
		switch first, _ := axes(s.Depends()); {
		case i == 0 && s.Kind() == einstein.Positive:
			series[i] = p.f.DrawPositive(key)
		case i > 0 && s.Kind() == einstein.Coordinate:
			if m == axis(first+component) {
				series[i] = p.f.One()
			}
		case m.within(s.Depends()):
			series[i] = p.f.Draw(key+uint64(m), min(i, 1))
		}
	}
	return series
}

// onSphere returns the unit vector whose stereographic coordinates are u and w.
func (p *point[T]) onSphere(u, w []T) [][]T {
	square := p.MulAdd(p.MulAdd(p.constant(p.f.One()), u, u), w, w)
	if p.f.IsZero(square[0]) {
		fault.Raise(errDomain)
	}
	twice := p.MulAdd(nil, p.Number(exact.Int(2)), p.raise(square, p.whole(-1), p.f.Inv(square[0])))
	return [][]T{p.MulAdd(nil, u, twice), p.MulAdd(nil, w, twice), p.MulAdd(p.Number(exact.Int(-1)), p.one, twice)}
}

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
		return value(e.Unfolded())
	case einstein.OpCall:
		x := value(arg)
		return p.compose(x, func(k int) T { return f.Call(e.Symbol().Hash(), e.Primes()+k, at(x, 0)) })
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
	var angle linear[T]
	x := p.terms(&angle, nil, exact.Int(1), arg, value)
	if angle.total = at(x, 0); e.Op() == einstein.OpExp {
		exp := inDomain(f.Exp(angle))
		return p.compose(x, func(int) T { return exp })
	}
	cos, sin, ok := f.CosSin(angle)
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
	x := value(e)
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
	_, ok := any(p.f).(modular)
	return ok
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
