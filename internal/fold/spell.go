package fold

import (
	"fmt"
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/form"
	"github.com/nabla/nabla/internal/function"
	"github.com/nabla/nabla/internal/render"
)

// This file writes canonical sums as forms, term by term.

var (
	one      = exact.Int(1)
	minusOne = exact.Int(-1)
	two      = exact.Int(2)
)

// standIn returns a new symbol for a form. It has the symmetries of a model, if there is one.
func (f *Folder) standIn(whole *form.Form, model *einstein.Symbol) *einstein.Symbol {
	e := whole.Expr()
	if model == nil {
		model = einstein.Plain("", einstein.General, e.Rank(), 0)
	}
	// No script has such a name, and all are of one length, so that none is favoured for its own.
	name := fmt.Sprintf("§%04d", len(f.standIns))
	s := model.Like(name, e.Depends(), einstein.Traits{Complex: e.Complex()})
	f.standIns[s] = whole
	return s
}

// restore puts forms in the place of their stand-ins.
func (f *Folder) restore(shape *form.Form) form.Term {
	if whole := f.standIns[shape.Bare()]; whole != nil {
		return whole.Term()
	}
	return shape.Map(f.restore)
}

// graph writes a contraction. The function order may rearrange each of its pieces.
func (f *Folder) graph(g einstein.Graph, order func(*form.Form) form.Term) form.Term {
	shapes, sign, ok := render.Shapes(g)
	if !ok {
		var args []*form.Form
		for _, factor := range g.Factors {
			args = append(args, form.Of(factor.Symbol))
		}
		return f.restore(form.Index(g, args))
	}
	product := form.Term{Coef: exact.Int(sign), Form: form.Unity}
	for _, shape := range shapes {
		t := order(shape)
		product = multiply(product, f.restore(t.Form).Times(t.Coef))
	}
	return product
}

func multiply(a, b form.Term) form.Term {
	return form.Term{Coef: a.Coef.Mul(b.Coef), Form: form.Multiply(a.Form, b.Form)}
}

// power raises a scalar. A root of a square is an absolute value.
func power(t form.Term, q exact.Rat) form.Term {
	if n, whole := q.Whole(); whole {
		return form.Term{Coef: t.Coef.Pow(n), Form: form.Pow(t.Form, q)}
	}
	base := t.Whole()
	if inner, exponent := base.Base(); exponent == two && !inner.Expr().Complex() {
		base = form.Apply(form.Square, 0, inner)
	}
	return form.Once(form.Pow(base, q))
}

// spell writes a sum.
func (f *Folder) spell(s *canon.Sum) *form.Form { return form.Add(s.Rank(), f.terms(s)...) }

func (f *Folder) terms(s *canon.Sum) []form.Term {
	var terms []form.Term
	for _, t := range f.c.Terms(s) {
		terms = append(terms, f.term(t))
	}
	return terms
}

// term writes a term, with its exponentials joined into one, and so the symbolic powers of each base.
func (f *Folder) term(t canon.Term) form.Term {
	product := form.Term{Coef: t.Coef, Form: form.Unity}
	var bases, exponents []*canon.Sum // the base of the exponential is nil
	raise := func(base, exponent *canon.Sum) {
		if i := slices.IndexFunc(bases, base.Equal); i >= 0 {
			exponents[i] = f.c.Add(exponents[i], exponent)
			return
		}
		bases = append(bases, base)
		exponents = append(exponents, exponent)
	}
	var plain []canon.Power
	for _, p := range f.c.Ordered(t.Powers) {
		switch info := f.c.Info(p.Atom); info.Kind {
		case canon.Exp:
			raise(nil, info.Base.Scale(p.Exponent()))
		case canon.Raised:
			raise(info.Base, info.Exponent.Scale(p.Exponent()))
		default:
			plain = append(plain, p)
		}
	}
	for _, p := range plain {
		switch q := p.Exponent(); {
		case f.c.Info(p.Atom).Imaginary():
			product = multiply(product, power(form.Once(form.Of(einstein.Imaginary())), q.Mul(two)))
		case bases != nil && slices.ContainsFunc(bases, f.atom(p.Atom).Equal):
			raise(f.atom(p.Atom), canon.Number(q))
		default:
			product = multiply(product, power(f.part(p.Atom), q))
		}
	}
	for i, base := range bases {
		product = multiply(product, form.Once(f.exponential(base, exponents[i])))
	}
	return multiply(product, f.part(t.Core))
}

func (f *Folder) atom(part canon.Part) *canon.Sum {
	return f.c.Times(canon.Number(one), []canon.Power{canon.NewPower(part, one)})
}

func (f *Folder) exponential(base, exponent *canon.Sum) *form.Form {
	if base == nil {
		return form.Builtin(function.With(function.Exponential), f.spell(exponent))
	}
	written := f.spell(base)
	if written.Kind == form.Square {
		written = form.Pow(written, two.Inv())
		exponent = exponent.Scale(two)
	}
	return form.Raise(written, f.spell(exponent))
}

// part writes a core, or an atom other than an exponential.
func (f *Folder) part(part canon.Part) form.Term {
	t, known := f.parts[part]
	if known {
		return t
	}
	switch info := f.c.Info(part); info.Kind {
	case canon.Contraction:
		t = f.graph(info.Graph, form.Once)
	case canon.Group:
		t = form.Once(f.spell(info.Base))
	case canon.Call:
		var args []*form.Form
		for _, operand := range info.Operands() {
			args = append(args, f.spell(operand))
		}
		t = form.Once(form.Declared(info.Function, info.Primes, args...))
	default:
		t = form.Once(form.Builtin(info.Builtin, f.spell(info.Base)))
	}
	f.parts[part] = t
	return t
}
