package fold

import (
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/form"
)

// A head is a linear operator that several terms may have in common: a derivative, a transpose or a
// trace, or a product with a fixed form.
type head struct {
	kind  form.Kind
	space einstein.Space
	fixed *form.Form
	after bool // whether the fixed form is the right operand
	rank  int  // of the other operand
}

// A split is a term as a head and what that acts on.
type split struct {
	head
	rest form.Term
}

// on applies a head. Scalar factors stay outside where they can.
func (h head) on(t form.Term) form.Term {
	if h.kind == form.Product && h.after {
		return multiply(t, form.Once(h.fixed))
	}
	if h.kind == form.Product {
		return multiply(form.Once(h.fixed), t)
	}
	scalars, others := t.Form.Factors()
	var outside, inside []*form.Form
	for _, scalar := range scalars {
		if scalar.Expr().Depends()&h.space == 0 {
			outside = append(outside, scalar)
		} else {
			inside = append(inside, scalar)
		}
	}
	operand := form.Multiply(append(inside, others...)...)
	var f *form.Form
	switch {
	case h.fixed == nil:
		f = form.Apply(h.kind, h.space, operand)
	case h.after:
		f = form.Join(h.kind, operand, h.fixed)
	default:
		f = form.Join(h.kind, h.fixed, operand)
	}
	return form.Term{Coef: t.Coef, Form: form.Multiply(append(outside, f)...)}
}

// splits returns the heads of a term, other than its scalar factors. The function spell gives the ways to write a factor.
func splits(t form.Term, spell func(form.Term) []form.Term) (list []split) {
	scalars, others := t.Form.Factors()
	without := func(i int) form.Term {
		return form.Term{Coef: t.Coef, Form: form.Multiply(slices.Delete(slices.Clone(scalars), i, min(i+1, len(scalars)))...)}
	}
	open := func(factor *form.Form, carried form.Term) {
		for _, spelled := range spell(form.Once(factor)) {
			own, rest := spelled.Form.Factors()
			if len(rest) == 1 {
				spelled.Form = form.Multiply(own...)
				list = append(list, operands(rest[0], multiply(carried, spelled))...)
			} else {
				list = append(list, operands(spelled.Form, carried.Times(spelled.Coef))...)
			}
		}
	}
	if len(others) == 0 {
		for i, scalar := range scalars {
			open(scalar, without(i))
		}
		return list
	}
	carried := without(len(scalars))
	list = append(list, split{head{kind: form.Product, fixed: form.Multiply(others...), after: true}, carried})
	if last := len(others) - 1; last > 0 {
		before := multiply(carried, form.Once(form.Multiply(others[:last]...)))
		after := multiply(carried, form.Once(form.Multiply(others[1:]...)))
		return append(list,
			split{head{kind: form.Product, fixed: others[last], after: true, rank: before.Form.Rank()}, before},
			split{head{kind: form.Product, fixed: others[0], rank: after.Form.Rank()}, after})
	}
	open(others[0], carried)
	return list
}

// operands returns the splits of one factor, with some scalars carried inside.
func operands(f *form.Form, carried form.Term) (list []split) {
	add := func(h head, rest *form.Form, sign int) {
		h.rank = rest.Rank()
		t := multiply(carried, form.Once(rest))
		if sign < 0 {
			t = t.Times(minusOne)
		}
		if !rest.HasFreeIndices() {
			list = append(list, split{h, t})
		}
	}
	switch {
	case f.Kind == form.Square && f.Args[0].Rank() == 1:
		add(head{kind: form.Dot, fixed: f.Args[0]}, f.Args[0], 1)
	case f.Kind == form.Square && f.Args[0].Rank() == 2:
		add(head{kind: form.DoubleDot, fixed: f.Args[0]}, f.Args[0], 1)
	case triple(f) != nil:
		three := triple(f)
		for k, vector := range three {
			across := form.Join(form.Cross, three[(k+1)%3], three[(k+2)%3])
			add(head{kind: form.Dot, fixed: vector}, across, 1)
			add(head{kind: form.Dot, fixed: across}, vector, 1)
		}
	case commutes(f):
		add(head{kind: f.Kind, fixed: f.Args[0]}, f.Args[1], 1)
		add(head{kind: f.Kind, fixed: f.Args[1]}, f.Args[0], swapped(f).Coef.Sign())
	case f.Kind == form.Dot || f.Kind == form.DoubleDot || f.Kind == form.Cross:
		add(head{kind: f.Kind, fixed: f.Args[0]}, f.Args[1], 1)
		add(head{kind: f.Kind, fixed: f.Args[1], after: true}, f.Args[0], 1)
	case f.Kind == form.Transpose || f.Kind == form.Trace:
		add(head{kind: f.Kind}, f.Args[0], 1)
	case f.Kind.IsDerivative() && carried.Form.Expr().Depends()&f.Space == 0:
		add(head{kind: f.Kind, space: f.Space}, f.Args[0], 1)
		if f.Kind == form.Lap {
			add(head{kind: form.Div, space: f.Space}, form.Apply(form.Grad, f.Space, f.Args[0]), 1)
		}
	}
	return list
}

// over returns a term divided by a scalar.
func over(t form.Term, scalar *form.Form) form.Term {
	return multiply(t, form.Once(form.Pow(scalar, minusOne)))
}
