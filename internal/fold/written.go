package fold

import (
	"errors"
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/form"
)

// This file writes a formula as a form, with its brackets and its order as they came.

// maxWritten bounds the operations of a formula whose own form is of use.
const maxWritten = 3000

// within reports whether a formula, taken as a tree, has at most so many operations.
func within(e *einstein.Expr, limit int) bool {
	var count func(e *einstein.Expr) bool
	count = func(e *einstein.Expr) bool {
		limit--
		return limit >= 0 && !slices.ContainsFunc(e.Args(), func(arg *einstein.Expr) bool { return !count(arg) })
	}
	return count(e)
}

var errUnwritable = errors.New("indices inside an operand")

// A transcriber writes formulas as they stand.
type transcriber struct {
	*Folder
	known map[*einstein.Expr]form.Term
}

// transcribe returns the form of a formula, with names for some of its parts. It is nil if the
// formula is too long, or mixes indices into vector notation.
func (f *Folder) transcribe(e *einstein.Expr, names []*form.Form) (written *form.Form) {
	w := transcriber{f, map[*einstein.Expr]form.Term{}}
	for _, name := range names {
		value, t := name.Expr(), form.Once(name)
		if value.Op() == einstein.OpSum && len(value.Args()) == 1 {
			value, t = value.Args()[0], t.Times(value.Coef(0).Inv())
		}
		if len(value.Args()) > 0 {
			w.known[value] = t
		}
	}
	if within(e, maxWritten) {
		_ = fault.Try(func() { written = w.write(e).Whole() }) // what has no form gives no hints
	}
	return written
}

func (w transcriber) write(e *einstein.Expr) form.Term {
	t, ok := w.known[e]
	if !ok {
		t = w.operation(e)
		w.known[e] = t
	}
	return t
}

func (w transcriber) operation(e *einstein.Expr) form.Term {
	args := e.Args()
	switch e.Op() {
	case einstein.OpOne:
		return form.Once(form.Unity)
	case einstein.OpField:
		if e.Symbol() == einstein.Epsilon() {
			fault.Raise(errUnwritable)
		}
		return w.restore(form.Of(e.Symbol()))
	case einstein.OpSum:
		var terms []form.Term
		for i, arg := range args {
			terms = append(terms, w.write(arg).Times(e.Coef(i)))
		}
		// A formula keeps its number last, wherever it stood. It is likelier 1 - f than -f + 1.
		if last := len(terms) - 1; last > 0 && terms[last].Form.Kind == form.One && terms[last].Coef.Sign() > 0 {
			toFront(terms, last)
		}
		return form.Add(e.Rank(), terms...).Term()
	case einstein.OpProduct:
		return w.product(e)
	case einstein.OpDerive:
		t := w.operand(args[0])
		kind := form.Grad
		if e.Space() == einstein.T {
			kind = form.Rate
		}
		return form.Term{Coef: t.Coef, Form: form.Apply(kind, e.Space(), t.Form)}
	case einstein.OpPower:
		if q, numeric := args[1].Rat(); numeric {
			return power(w.write(args[0]), q)
		}
	}
	var forms []*form.Form
	for _, arg := range args {
		forms = append(forms, w.write(arg).Whole())
	}
	switch e.Op() {
	case einstein.OpPower:
		return form.Once(form.Raise(forms[0], forms[1]))
	case einstein.OpCall:
		return form.Once(form.Declared(e.Symbol(), e.Primes(), forms...))
	}
	return form.Once(form.Builtin(e.Function(), forms[0]))
}

func (w transcriber) operand(e *einstein.Expr) form.Term {
	t := w.write(e)
	if t.Form.HasFreeIndices() {
		fault.Raise(errUnwritable)
	}
	return t
}

// product finds the vector notation of a contraction, with a stand-in for each compound factor.
func (w transcriber) product(e *einstein.Expr) form.Term {
	if m, ok := findMinor(e, nil); ok {
		matrix := w.operand(m.matrix).Whole()
		det, inverse := w.standIn(form.Det(matrix), nil), w.standIn(form.Inverse(matrix), nil)
		return w.write(m.replace(e, e.Args(), det.Expr(), inverse.Expr()))
	}
	product := form.Once(form.Unity)
	var g einstein.Graph
	symbols := map[uint64]*einstein.Symbol{}
	labels := e.Labels()
	for _, arg := range e.Args() {
		own := labels[:arg.Rank()]
		labels = labels[arg.Rank():]
		if arg.Rank() == 0 {
			product = multiply(product, w.write(arg))
			continue
		}
		factor, inner, slots := w.peel(arg, own)
		if factor.Symbol = inner.Symbol(); inner.Op() != einstein.OpField {
			t := w.operand(inner)
			if symbols[t.Form.Hash()] == nil {
				symbols[t.Form.Hash()] = w.standIn(t.Form, nil)
			}
			factor.Symbol = symbols[t.Form.Hash()]
			product = product.Times(t.Coef)
		}
		g.Add(factor, slots...)
	}
	return multiply(product, w.graph(g, func(shape *form.Form) form.Term { return inOrder(shape, g) }))
}

// peel takes the derivatives off a factor, and returns its labels in the order of a graph's.
func (w transcriber) peel(e *einstein.Expr, labels []einstein.Index) (f einstein.Factor, inner *einstein.Expr, slots []einstein.Index) {
	var inX, inV []einstein.Index
	for ; e.Op() == einstein.OpDerive && e.Space() != einstein.T; e = e.Args()[0] {
		if known, ok := w.known[e]; ok && known.Form.Kind == form.Named {
			break
		}
		if e.Space() == einstein.X {
			inX = append(inX, labels[0])
		} else {
			inV = append(inV, labels[0])
		}
		labels = labels[1:]
	}
	return einstein.Factor{X: uint8(len(inX)), V: uint8(len(inV))}, e, slices.Concat(labels, inX, inV)
}

// inOrder puts the operands of each product that commutes in the order of a graph's factors.
func inOrder(shape *form.Form, g einstein.Graph) form.Term {
	place := func(f *form.Form) int {
		return slices.IndexFunc(g.Factors, func(factor einstein.Factor) bool {
			return f.Has(func(leaf *form.Form) bool { return leaf.Bare() == factor.Symbol })
		})
	}
	t := shape.Map(func(arg *form.Form) form.Term { return inOrder(arg, g) })
	if commutes(t.Form) && place(t.Form.Args[1]) < place(t.Form.Args[0]) {
		return swapped(t.Form).Times(t.Coef)
	}
	return t
}

// commutes reports whether a form is a product whose operands may change places, for at most a sign.
func commutes(f *form.Form) bool {
	switch f.Kind {
	case form.Dot, form.Cross:
		return f.Args[0].Rank() == 1 && f.Args[1].Rank() == 1
	case form.DoubleDot:
		return f.Args[0].Rank() == 2 && f.Args[1].Rank() == 2
	}
	return false
}

// swapped returns a product that commutes with its operands the other way round.
func swapped(f *form.Form) form.Term {
	t := form.Once(form.Join(f.Kind, f.Args[1], f.Args[0]))
	if f.Kind == form.Cross {
		t.Coef = minusOne
	}
	return t
}
