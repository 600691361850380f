package einstein

import (
	"context"
	"slices"

	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// An Algebra gives meaning to the components of a formula: as Taylor series at a point, say, or as
// rational functions of coordinates.
type Algebra[T any] interface {
	Ring[T]
	// Keep says how many more derivatives will be taken of the results of the calls that follow.
	Keep(order int)
	Number(q exact.Rat) T
	// Field returns the components of a declared symbol.
	Field(s *Symbol) Dense[T]
	// Derive differentiates a tensor. In X or V the new slot comes first.
	Derive(t Dense[T], space Space) Dense[T]
	// Apply evaluates a power or a function; value gives any scalar inside it.
	Apply(e *Expr, value func(*Expr) T) T
}

// A Plan knows how many derivatives act on each shared operation and each symbol of a formula.
type Plan struct {
	root    *Expr
	order   int
	shared  map[*Expr]int
	symbols map[*Symbol]int
	spaces  Space
	rank    int // the highest of any operation
}

// NewPlan prepares to evaluate e, with order more derivatives of the result to follow.
func NewPlan(e *Expr, order int) *Plan {
	p := &Plan{root: e, order: order, shared: map[*Expr]int{}, symbols: map[*Symbol]int{}}
	p.visit(e, order)
	return p
}

func (p *Plan) visit(e *Expr, order int) {
	if e.Shared() {
		if old, ok := p.shared[e]; ok && old >= order {
			return
		}
		p.shared[e] = order
	}
	switch p.rank = max(p.rank, e.Rank()); e.op {
	case OpField:
		p.symbols[e.symbol] = max(p.symbols[e.symbol], order)
	case OpDerive:
		p.spaces |= e.space
		order++
	}
	for _, a := range e.args {
		p.visit(a, order)
	}
}

// Order returns the most derivatives that act on a symbol, and whether it occurs at all.
func (p *Plan) Order(s *Symbol) (int, bool) {
	order, ok := p.symbols[s]
	return order, ok
}

// Spaces returns the coordinates that derivatives are taken in.
func (p *Plan) Spaces() Space { return p.spaces }

type evaluator[T any] struct {
	ctx     context.Context
	plan    *Plan
	algebra Algebra[T]
	known   map[*Expr]Dense[T]
	orders  map[*Expr]int // of the known values, if there is no plan
}

// Evaluate returns the components of a planned formula, without expanding it.
func Evaluate[T any](ctx context.Context, plan *Plan, algebra Algebra[T]) (result Dense[T], err error) {
	defer fault.Catch(&err)
	Cube[struct{}](plan.rank) // refuses a rank that is too high, before any work
	v := &evaluator[T]{ctx: ctx, plan: plan, algebra: algebra, known: map[*Expr]Dense[T]{}}
	return v.value(plan.root, plan.order), nil
}

func (v *evaluator[T]) value(e *Expr, order int) Dense[T] {
	if v.plan == nil {
		return v.remembered(e, order)
	}
	most, keep := v.plan.shared[e]
	if e.op == OpField {
		most, keep = v.plan.symbols[e.symbol], true
	}
	if !keep {
		return v.compute(e, order)
	}
	t, ok := v.known[e]
	if !ok {
		t = v.compute(e, most)
		v.known[e] = t
	}
	return t
}

func (v *evaluator[T]) compute(e *Expr, order int) Dense[T] {
	fault.Poll(v.ctx)
	a := v.algebra
	switch e.op {
	case OpOne:
		return Scalar(a.One())
	case OpField:
		a.Keep(order)
		if e.symbol.kind >= LeviCivita {
			return Invariant(e.symbol, a.One(), a.Number(exact.Int(-1)))
		}
		return a.Field(e.symbol)
	case OpSum:
		return v.sum(e, 0, len(e.args), order)
	case OpProduct:
		factors := make([]Dense[T], len(e.args))
		for i, f := range e.args {
			factors[i] = v.value(f, order)
		}
		a.Keep(order)
		return Contract(a, factors, e.labels)
	case OpDerive:
		t := v.value(e.args[0], order+1)
		a.Keep(order)
		return a.Derive(t, e.space)
	}
	return Scalar(a.Apply(e, func(e *Expr) T {
		t := v.value(e, order)
		a.Keep(order)
		return t.Data[0]
	}))
}

// sum adds some terms of a sum. It takes many by halves, since an addition may cost the size of its result.
func (v *evaluator[T]) sum(e *Expr, from, to, order int) Dense[T] {
	a, total := v.algebra, Cube[T](e.Rank())
	add := func(coef exact.Rat, t Dense[T]) {
		a.Keep(order)
		c := a.Number(coef)
		for k, x := range t.Data {
			total.Data[k] = a.MulAdd(total.Data[k], c, x)
		}
	}
	if middle := (from + to) / 2; to-from > 32 {
		total = v.sum(e, from, middle, order)
		add(exact.Int(1), v.sum(e, middle, to, order))
		return total
	}
	for i := from; i < to; i++ {
		add(e.coefs[i], v.value(e.args[i], order))
	}
	return total
}

// Invariant returns the components of Epsilon or Delta.
func Invariant[T any](s *Symbol, plus, minus T) Dense[T] {
	t := Cube[T](s.rank)
	if k := slices.Index(axes[:], s); k >= 0 {
		t.Data[k] = plus
		return t
	}
	for i := range 3 {
		if j, k := (i+1)%3, (i+2)%3; s == delta {
			t.Data[4*i] = plus
		} else {
			t.Data[9*i+3*j+k], t.Data[9*i+3*k+j] = plus, minus
		}
	}
	return t
}

// Components lists the independent components of a symbol. For each component in row-major order
// it gives the position in that list and a sign, which is 0 where the symmetries force a zero.
func (s *Symbol) Components() (independent [][]int, which, sign []int) {
	t := Cube[int](s.rank)
	which, sign = t.Data, make([]int, len(t.Data))
	for offset, at := range t.Cells {
		var least []int
		least, sign[offset] = s.group.Least(at)
		if sign[offset] != 0 && slices.Equal(least, at) {
			which[offset], independent = len(independent), append(independent, least)
		} else {
			which[offset] = which[t.Offset(least)]
		}
	}
	return independent, which, sign
}

// A Memo evaluates many formulas that have parts in common, and keeps the value of every part.
type Memo[T any] struct{ evaluator[T] }

// NewMemo returns a memo for one goroutine.
func NewMemo[T any](ctx context.Context, algebra Algebra[T]) *Memo[T] {
	return &Memo[T]{evaluator[T]{ctx: ctx, algebra: algebra, known: map[*Expr]Dense[T]{}, orders: map[*Expr]int{}}}
}

// Evaluate returns the components of a formula.
func (m *Memo[T]) Evaluate(e *Expr) (result Dense[T], err error) {
	defer fault.Catch(&err)
	return m.value(e, 0), nil
}

// remembered is value without a plan. A part is evaluated again when more derivatives of it are needed.
func (v *evaluator[T]) remembered(e *Expr, order int) Dense[T] {
	t, ok := v.known[e]
	if !ok || order > 0 && v.orders[e] < order {
		t = v.compute(e, order)
		v.known[e] = t
		if order > 0 {
			v.orders[e] = order
		}
	}
	return t
}
