// Package form holds formulas as a page shows them: nested, in vector notation, and in a chosen order.
//
// An einstein.Expr says what a formula is worth, and a Form says how it is written. Each Form knows
// its Expr, so the zero test can confirm it, and its size, which is what a search makes small.
// Forms are immutable. Constructors keep the order that they are given, and trust the ranks.
package form

import (
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/function"
	"github.com/nabla/nabla/internal/source"
)

// A Kind is the operation at the top of a Form.
type Kind uint8

// The kinds.
const (
	One     Kind = iota
	Field        // the Symbol
	Named        // a definition, det or inverse: the Name, applied to any Args
	Call         // the Function, or the declared Symbol with Primes, at the Args
	Sum          // the Args, each times its coefficient
	Product      // the Args side by side: scalars, then the others
	Power        // a scalar to the Exponent
	Raised       // a scalar to the power Args[1]
	Square       // the sum of the squares of the components, which are real
	Dot
	DoubleDot
	Cross
	Transpose
	Trace
	Grad
	Div
	Curl
	Lap
	Rate    // the derivative in time
	Indexed // the Graph, with one of the Args in the place of each factor's symbol
)

// A Form is a formula as it is written. Its fields must not be changed.
type Form struct {
	Kind     Kind
	Space    einstein.Space // of a derivative
	Primes   int
	Args     []*Form
	Coefs    []exact.Rat
	Exponent exact.Rat
	Name     string
	Symbol   *einstein.Symbol
	Function *function.Function
	Graph    einstein.Graph

	size  int
	hash  uint64
	expr  *einstein.Expr
	apply func(args ...*einstein.Expr) *einstein.Expr // of a Named form
}

// A Term is a number times a form.
type Term struct {
	Coef exact.Rat
	Form *Form
}

var (
	plusOne = exact.Int(1)
	nowhere source.Pos

	// Unity is the number 1.
	Unity = finish(&Form{Kind: One}, einstein.Number(plusOne))
)

// Once returns a form as a term.
func Once(f *Form) Term { return Term{plusOne, f} }

// Times returns a multiple of t.
func (t Term) Times(q exact.Rat) Term { return Term{t.Coef.Mul(q), t.Form} }

// Whole returns a term as one form.
func (t Term) Whole() *Form { return Add(t.Form.Rank(), t) }

// Expr returns the value of f.
func (f *Form) Expr() *einstein.Expr { return f.expr }

// Rank returns the number of slots.
func (f *Form) Rank() int { return f.expr.Rank() }

// Hash identifies f, but for the order of the terms of a sum and of the scalars of a product.
func (f *Form) Hash() uint64 { return f.hash }

// IsDerivative reports whether a kind is one of Grad, Div, Curl, Lap and Rate.
func (k Kind) IsDerivative() bool { return Grad <= k && k <= Rate }

// Terms returns the terms of a sum, or f alone.
func (f *Form) Terms() []Term {
	if f.Kind != Sum {
		return []Term{Once(f)}
	}
	terms := make([]Term, len(f.Args))
	for i, arg := range f.Args {
		terms[i] = Term{f.Coefs[i], arg}
	}
	return terms
}

// Term takes the number off a sum of one term.
func (f *Form) Term() Term {
	if f.Kind == Sum && len(f.Args) == 1 {
		return Term{f.Coefs[0], f.Args[0]}
	}
	return Once(f)
}

// Has reports whether f, or anything in it, meets a test.
func (f *Form) Has(test func(*Form) bool) bool {
	return test(f) || slices.ContainsFunc(f.Args, func(arg *Form) bool { return arg.Has(test) })
}

// HasFreeIndices reports whether some slots of f are written as indices. Such a form is no operand
// of a gradient, nor of a product that is more than one by scalars.
func (f *Form) HasFreeIndices() bool {
	switch f.Kind {
	case Indexed:
		return f.Rank() > 0
	case Sum, Product, Rate, Lap:
		return f.Rank() > 0 && slices.ContainsFunc(f.Args, (*Form).HasFreeIndices)
	}
	return false
}

func finish(f *Form, e *einstein.Expr) *Form {
	f.expr = e
	f.size = f.measure()
	var args uint64
	for i, arg := range f.Args {
		switch {
		case f.Kind == Sum:
			args += exact.Mix(arg.hash, f.Coefs[i].Hash())
		case f.Kind == Product && arg.Rank() == 0:
			args += exact.Mix(arg.hash, 0)
		default:
			args = exact.Mix(args, arg.hash)
		}
	}
	f.hash = exact.Mix(f.hash+args, uint64(f.Kind)<<16|uint64(f.Space)<<8|uint64(e.Rank()))
	return f
}

func exprs(forms []*Form) []*einstein.Expr {
	list := make([]*einstein.Expr, len(forms))
	for i, f := range forms {
		list[i] = f.expr
	}
	return list
}

// Of returns a symbol as a form.
func Of(s *einstein.Symbol) *Form {
	return finish(&Form{Kind: Field, Symbol: s, hash: s.Hash()}, s.Expr())
}

// Name returns a name with any arguments. Its value is what apply makes of theirs.
func Name(name string, apply func(...*einstein.Expr) *einstein.Expr, args ...*Form) *Form {
	f := &Form{Kind: Named, Name: name, Args: args, apply: apply, hash: exact.HashString(name)}
	return finish(f, apply(exprs(args)...))
}

// The names of the built-ins that Named forms may have.
const (
	DetName      = "det"
	InverseName  = "inverse"
	IntegralName = "integral"
)

// Det returns the determinant of a matrix.
func Det(m *Form) *Form {
	return Name(DetName, func(m ...*einstein.Expr) *einstein.Expr { return einstein.Det(m[0]) }, m)
}

// Inverse returns the inverse of a matrix.
func Inverse(m *Form) *Form {
	return Name(InverseName, func(m ...*einstein.Expr) *einstein.Expr { return einstein.Inverse(m[0], nowhere) }, m)
}

// Integral returns that of a form over all space.
func Integral(integrand *Form) *Form {
	return Name(IntegralName, func(e ...*einstein.Expr) *einstein.Expr { return einstein.Outer(einstein.Integral().Expr(), e[0]) }, integrand)
}

// Divergence returns that of a flux, which is written as one even if it is a Laplacian.
func Divergence(flux *Form) *Form {
	return finish(&Form{Kind: Div, Space: einstein.X, Args: []*Form{flux}}, traced(einstein.Derive(flux.expr, einstein.X)))
}

// Builtin applies a built-in function to a scalar.
func Builtin(fn *function.Function, arg *Form) *Form {
	f := &Form{Kind: Call, Function: fn, Args: []*Form{arg}, hash: exact.HashString(fn.Name())}
	return finish(f, einstein.Apply(fn, arg.expr, nowhere))
}

// Declared applies a declared function, or a derivative of one, to scalars.
func Declared(s *einstein.Symbol, primes int, args ...*Form) *Form {
	f := &Form{Kind: Call, Symbol: s, Primes: primes, Args: args, hash: s.Hash() + uint64(primes)}
	if len(args) > 1 {
		return finish(f, einstein.CallAt(s, exprs(args)...))
	}
	return finish(f, einstein.Call(s, primes, args[0].expr))
}

// Add returns a sum. Terms that are written alike are merged, and a sum among them is opened.
func Add(rank int, terms ...Term) *Form {
	f := &Form{Kind: Sum}
	places := map[uint64]int{}
	for _, outer := range terms {
		inner := []Term{Once(outer.Form)}
		if outer.Coef.IsOne() || len(outer.Form.Args) <= 1 {
			inner = outer.Form.Terms()
		}
		for _, t := range inner {
			t = t.Times(outer.Coef)
			if at, known := places[t.Form.hash]; known {
				f.Coefs[at] = f.Coefs[at].Add(t.Coef)
				continue
			}
			places[t.Form.hash] = len(f.Args)
			f.Args = append(f.Args, t.Form)
			f.Coefs = append(f.Coefs, t.Coef)
		}
	}
	for i := len(f.Args) - 1; i >= 0; i-- {
		if f.Coefs[i].IsZero() {
			f.Args = slices.Delete(f.Args, i, i+1)
			f.Coefs = slices.Delete(f.Coefs, i, i+1)
		}
	}
	if len(f.Args) == 1 && f.Coefs[0].IsOne() {
		return f.Args[0]
	}
	return finish(f, einstein.Combine(rank, f.Coefs, exprs(f.Args)))
}

// Factors returns the scalar factors of f, and the others.
func (f *Form) Factors() (scalars, others []*Form) {
	all := f.Args
	switch f.Kind {
	case One:
		return nil, nil
	case Product:
	default:
		all = []*Form{f}
	}
	n := 0
	for n < len(all) && all[n].Rank() == 0 {
		n++
	}
	return all[:n:n], all[n:]
}

// Base returns a scalar as a power.
func (f *Form) Base() (base *Form, exponent exact.Rat) {
	if f.Kind == Power {
		return f.Args[0], f.Exponent
	}
	return f, plusOne
}

// Multiply puts forms side by side. Powers of one scalar are merged.
func Multiply(factors ...*Form) *Form {
	var scalars, others []*Form
	for _, factor := range factors {
		own, rest := factor.Factors()
		others = append(others, rest...)
		for _, scalar := range own {
			scalars = withScalar(scalars, scalar)
		}
	}
	all := append(scalars, others...)
	switch len(all) {
	case 0:
		return Unity
	case 1:
		return all[0]
	}
	return finish(&Form{Kind: Product, Args: all}, einstein.Outer(exprs(all)...))
}

func withScalar(scalars []*Form, scalar *Form) []*Form {
	base, exponent := scalar.Base()
	for i, other := range scalars {
		known, power := other.Base()
		if known.hash != base.hash {
			continue
		}
		if power = power.Add(exponent); power.IsZero() {
			return slices.Delete(scalars, i, i+1)
		}
		scalars[i] = Pow(known, power)
		return scalars
	}
	return append(scalars, scalar)
}

// Pow returns a scalar to a rational power.
func Pow(base *Form, q exact.Rat) *Form {
	switch {
	case q.IsZero() || base.Kind == One:
		return Unity
	case q.IsOne():
		return base
	case q.IsInt() && base.Kind == Power:
		return Pow(base.Args[0], q.Mul(base.Exponent))
	case q.IsInt() && base.Kind == Product:
		factors := make([]*Form, len(base.Args))
		for i, factor := range base.Args {
			factors[i] = Pow(factor, q)
		}
		return Multiply(factors...)
	}
	f := &Form{Kind: Power, Args: []*Form{base}, Exponent: q, hash: q.Hash()}
	return finish(f, einstein.PowerOf(base.expr, q, nowhere))
}

// Raise returns a scalar to the power of another.
func Raise(base, exponent *Form) *Form {
	return finish(&Form{Kind: Raised, Args: []*Form{base, exponent}}, einstein.Power(base.expr, exponent.expr, nowhere))
}

// Join returns the Dot, the DoubleDot or the Cross of two forms.
func Join(kind Kind, a, b *Form) *Form {
	f := &Form{Kind: kind, Args: []*Form{a, b}}
	slots := 1 + int(kind-Dot)
	switch {
	case kind == Cross:
		return finish(f, crossed(a.Rank()-1, a.expr, b.expr))
	case a.hash == b.hash && a.Rank() == slots && !a.expr.Complex():
		return Apply(Square, 0, a)
	}
	return finish(f, einstein.Dot(a.expr, b.expr, slots))
}

// crossed multiplies formulas, and crosses the slot numbered at with the next.
func crossed(at int, factors ...*einstein.Expr) *einstein.Expr {
	after := -at - 2
	for _, e := range factors {
		after += e.Rank()
	}
	labels := slices.Concat([]einstein.Index{einstein.Free(at), 0, 1}, einstein.Frees(0, at), []einstein.Index{0, 1}, einstein.Frees(at+1, after))
	return einstein.Product(append([]*einstein.Expr{einstein.Epsilon().Expr()}, factors...), labels)
}

func traced(e *einstein.Expr) *einstein.Expr {
	return einstein.Product([]*einstein.Expr{e}, append([]einstein.Index{0, 0}, einstein.Frees(0, e.Rank()-2)...))
}

// Apply returns the Square, the Transpose or the Trace of a form, or a derivative of it in a space.
func Apply(kind Kind, space einstein.Space, a *Form) *Form {
	if kind == Div && a.Kind == Grad && a.Space == space {
		return Apply(Lap, space, a.Args[0])
	}
	if kind == Transpose && a.Kind == Transpose {
		return a.Args[0]
	}
	e := a.expr
	if kind.IsDerivative() {
		e = einstein.Derive(e, space)
	}
	switch kind {
	case Square:
		e = einstein.Square(e)
	case Transpose:
		e = einstein.Product([]*einstein.Expr{e}, []einstein.Index{einstein.Free(1), einstein.Free(0)})
	case Trace, Div:
		e = traced(e)
	case Curl:
		e = crossed(0, e)
	case Lap:
		e = traced(einstein.Derive(e, space))
	}
	return finish(&Form{Kind: kind, Space: space, Args: []*Form{a}}, e)
}

// Index returns a graph that is written with indices, with a form for the symbol of each factor.
func Index(g einstein.Graph, args []*Form) *Form {
	var factors []*einstein.Expr
	var labels []einstein.Index
	for i, own := range g.All {
		e, slots := g.Factors[i].Expr()
		if symbol := g.Factors[i].Symbol; args[i].Symbol != symbol {
			e = einstein.Substitute(e, map[*einstein.Symbol]*einstein.Expr{symbol: args[i].expr})
		}
		factors = append(factors, e)
		for _, k := range slots {
			labels = append(labels, own[k])
		}
	}
	return finish(&Form{Kind: Indexed, Graph: g, Args: args, hash: g.Hash()}, einstein.Product(factors, labels))
}

// With returns f with other operands of the same ranks. Their numbers move outside where they can.
func (f *Form) With(args ...Term) Term {
	if slices.EqualFunc(args, f.Args, func(t Term, arg *Form) bool { return t == Once(arg) }) {
		return Once(f)
	}
	if f.Kind == Sum {
		terms := make([]Term, len(args))
		for i, t := range args {
			terms[i] = t.Times(f.Coefs[i])
		}
		return Add(f.Rank(), terms...).Term()
	}
	coef := plusOne
	forms := make([]*Form, len(args))
	degree, homogeneous := f.degree()
	for i, t := range args {
		if !homogeneous || t.Coef.IsZero() {
			forms[i] = t.Whole()
			continue
		}
		forms[i] = t.Form
		coef = coef.Mul(t.Coef.Pow(degree))
	}
	return Term{coef, f.rebuilt(forms)}
}

// degree returns the power of a number in an operand that comes out of f, if one does.
func (f *Form) degree() (int, bool) {
	switch f.Kind {
	case Power:
		return f.Exponent.Whole()
	case Square:
		return 2, true
	case Named, Call, Raised:
		return 0, false
	}
	return 1, true
}

func (f *Form) rebuilt(args []*Form) *Form {
	switch f.Kind {
	case Named:
		return Name(f.Name, f.apply, args...)
	case Call:
		if f.Function != nil {
			return Builtin(f.Function, args[0])
		}
		return Declared(f.Symbol, f.Primes, args...)
	case Product:
		return Multiply(args...)
	case Power:
		return Pow(args[0], f.Exponent)
	case Raised:
		return Raise(args[0], args[1])
	case Dot, DoubleDot, Cross:
		return Join(f.Kind, args[0], args[1])
	case Indexed:
		return Index(f.Graph, args)
	}
	return Apply(f.Kind, f.Space, args[0])
}

// Map returns f with what change makes of each of its operands.
func (f *Form) Map(change func(*Form) Term) Term {
	args := make([]Term, len(f.Args))
	for i, arg := range f.Args {
		args[i] = change(arg)
	}
	return f.With(args...)
}
