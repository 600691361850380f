package einstein

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/function"
	"github.com/nabla/nabla/internal/source"
)

// An Op is the operation at the top of an Expr.
type Op uint8

// The operations.
const (
	OpOne     Op = iota // the number 1
	OpField             // a symbol
	OpSum               // Args, each times its coefficient; with none, zero
	OpProduct           // Args, contracted as their labels say
	OpDerive            // the derivative of Args[0]; in X or V its slot comes first
	OpPower             // the scalar Args[0] to the constant power Args[1]
	OpExp
	OpLog
	OpSin
	OpCos
	OpCall  // the Primes-th derivative of a declared function, at its Args
	OpApply // any other built-in Function, at Args[0]
)

// An Expr is a formula in index form, not expanded. The constructors trust their callers to have
// checked the ranks.
type Expr struct {
	op         Op
	rank       uint8
	depends    Space
	space      Space
	order      uint8
	primes     uint8
	irrational bool
	complex    bool
	uses       atomic.Int32
	depth      int32
	// Upper estimates: the degree in the fields, the terms after expansion, and the nodes as a tree.
	degree, terms, size float32
	hash                uint64
	symbol              *Symbol
	args                []*Expr
	coefs               []exact.Rat
	labels              []Index
	applied             *application
}

// An application is what only a power or a function needs.
type application struct {
	pos      source.Pos
	function *function.Function
	unfolded *Expr
}

var one = &Expr{op: OpOne, terms: 1, size: 1}

// finish fills in what e inherits from its arguments.
func finish(e *Expr) *Expr {
	e.hash = exact.Mix(e.hash, uint64(e.op)<<24|uint64(e.rank)<<16|uint64(e.space)<<8|uint64(e.primes))
	e.size = 1
	for _, a := range e.args {
		if len(a.args) > 0 {
			a.uses.Add(1)
		}
		e.depends |= a.depends
		e.irrational = e.irrational || a.irrational
		e.complex = e.complex || a.complex
		e.order, e.depth, e.size = max(e.order, a.order), max(e.depth, a.depth+1), e.size+a.size
		e.hash = exact.Mix(e.hash, a.hash)
	}
	if e.depth > fault.MaxDepth {
		fault.Limit("too many levels of definitions", fault.MaxDepth, "")
	}
	return e
}

func checkRank(rank int) uint8 {
	if rank > fault.MaxRank {
		fault.Limit("too high a rank", fault.MaxRank, "")
	}
	return uint8(rank)
}

// Zero returns the zero of a rank.
func Zero(rank int) *Expr { return finish(&Expr{op: OpSum, rank: checkRank(rank)}) }

// Number returns q as a formula.
func Number(q exact.Rat) *Expr { return Scale(q, one) }

// Scale returns c times e.
func Scale(c exact.Rat, e *Expr) *Expr { return Combine(e.Rank(), []exact.Rat{c}, []*Expr{e}) }

// Add returns the sum of formulas of one rank.
func Add(rank int, terms ...*Expr) *Expr {
	return Combine(rank, slices.Repeat([]exact.Rat{exact.Int(1)}, len(terms)), terms)
}

// Sub returns a minus b.
func Sub(a, b *Expr) *Expr {
	return Combine(a.Rank(), []exact.Rat{exact.Int(1), exact.Int(-1)}, []*Expr{a, b})
}

// Combine returns the sum of each term times its coefficient.
func Combine(rank int, coefs []exact.Rat, terms []*Expr) *Expr {
	e := &Expr{op: OpSum, rank: uint8(rank), args: make([]*Expr, 0, len(terms)), coefs: make([]exact.Rat, 0, len(terms))}
	var number exact.Rat
	push := func(c exact.Rat, t *Expr) {
		if !c.IsZero() {
			e.coefs, e.args, e.hash = append(e.coefs, c), append(e.args, t), exact.Mix(e.hash, c.Hash())
			e.degree, e.terms = max(e.degree, t.degree), e.terms+t.terms
		}
	}
	for i, t := range terms {
		c, t := t.split()
		if c = c.Mul(coefs[i]); t == one {
			number = number.Add(c)
		} else {
			push(c, t)
		}
	}
	if push(number, one); len(e.args) == 1 && e.coefs[0].IsOne() {
		return e.args[0]
	}
	return finish(e)
}

// split takes the numeric factor off e.
func (e *Expr) split() (exact.Rat, *Expr) {
	switch {
	case e.IsZero():
		return exact.Rat{}, e
	case e.op == OpSum && len(e.args) == 1:
		return e.coefs[0], e.args[0]
	}
	return exact.Int(1), e
}

// Product contracts the factors. It takes over both lists; labels holds those of each factor in turn.
func Product(factors []*Expr, labels []Index) *Expr {
	e := &Expr{op: OpProduct, args: factors[:0], labels: labels, terms: 1}
	rank, inOrder := 0, true
	for i, l := range labels {
		if l < 0 {
			rank++
		}
		inOrder, e.hash = inOrder && l == Free(i), exact.Mix(e.hash, uint64(l))
	}
	e.rank = checkRank(rank)
	coef := exact.Int(1)
	for _, f := range factors {
		if f.op == OpSum {
			var c exact.Rat
			c, f = f.split()
			coef = coef.Mul(c)
		}
		if f != one {
			e.args, e.degree, e.terms = append(e.args, f), e.degree+f.degree, e.terms*f.terms
		}
	}
	switch {
	case coef.IsZero():
		return Zero(rank)
	case len(e.args) == 0:
		return Number(coef)
	case len(e.args) == 1 && inOrder:
		e = e.args[0]
	default:
		finish(e)
	}
	if coef.IsOne() {
		return e
	}
	return Scale(coef, e)
}

// Outer returns the product of the factors with all their slots, in order.
func Outer(factors ...*Expr) *Expr {
	rank := 0
	for _, f := range factors {
		rank += f.Rank()
	}
	return Product(slices.Clone(factors), Frees(0, rank))
}

// Derive returns the derivative of e in one space. In X or V the new slot comes first.
func Derive(e *Expr, space Space) *Expr {
	rank := e.Rank()
	if space != T {
		rank++
	}
	if e.depends&space == 0 {
		return Zero(rank)
	}
	d := finish(&Expr{op: OpDerive, rank: checkRank(rank), space: space, args: []*Expr{e}, degree: e.degree, terms: e.terms * max(1, e.degree)})
	if d.order++; d.order > fault.MaxOrder {
		fault.Limit("too high an order of derivative", fault.MaxOrder, "")
	}
	return d
}

// Power returns a scalar to a power. A failure is reported at pos. Unless the exponent
// is a whole number, the power is defined where the base is positive.
func Power(base, exponent *Expr, pos source.Pos) *Expr {
	if exponent.depends != 0 || exponent.complex {
		return Elementary(OpExp, Outer(exponent, Elementary(OpLog, base, pos)), pos)
	}
	e := &Expr{op: OpPower, args: []*Expr{base, exponent}, applied: &application{pos: pos}, irrational: true, degree: base.degree + exponent.degree, terms: base.terms}
	if q, ok := exponent.Rat(); ok {
		b, numeric := base.Rat()
		num, den, small := q.Small()
		switch {
		case base.IsZero() && q.Sign() <= 0:
			pos.Raise("division by zero")
		case base.IsZero() || q.IsOne():
			return base
		case q.IsZero():
			return one
		case !small || max(num, -num) > fault.MaxExponent:
			pos.Do(func() { fault.Limit("too large an exponent", fault.MaxExponent, "") })
		case numeric && den == 1:
			pos.Do(func() { b = b.Pow(num) })
			return Number(b)
		case numeric && b.Sign() < 0:
			pos.Raise("a root of a negative number is not real")
		}
		e.irrational, e.degree = den > 1, base.degree*float32(max(num, -num))
		e.terms = float32(math.Pow(float64(base.terms), max(1, q.Float())))
	}
	return finish(e)
}

// PowerOf is Power with a rational exponent.
func PowerOf(base *Expr, exponent exact.Rat, pos source.Pos) *Expr {
	return Power(base, Number(exponent), pos)
}

// Op returns the operation at the top.
func (e *Expr) Op() Op { return e.op }

// Rank returns the number of slots.
func (e *Expr) Rank() int { return int(e.rank) }

// Args returns the operands, which the caller must not change.
func (e *Expr) Args() []*Expr { return e.args }

// Coef returns the coefficient of a sum's i-th term.
func (e *Expr) Coef(i int) exact.Rat { return e.coefs[i] }

// Labels returns the labels of each factor of a product in turn. The caller must not change them.
func (e *Expr) Labels() []Index { return e.labels }

// Symbol returns the symbol of a field, or the function of a call.
func (e *Expr) Symbol() *Symbol { return e.symbol }

// Space returns the space that a derivative is taken in.
func (e *Expr) Space() Space { return e.space }

// Primes returns how often the function of a call is differentiated.
func (e *Expr) Primes() int { return int(e.primes) }

// Pos returns where a power or a function stands in the script.
func (e *Expr) Pos() source.Pos {
	if e.applied == nil {
		return source.Pos{}
	}
	return e.applied.pos
}

// Depends returns the coordinates that e can vary with.
func (e *Expr) Depends() Space { return e.depends }

// Order returns the most derivatives that act on anything in e.
func (e *Expr) Order() int { return int(e.order) }

// Irrational reports whether e has a root, a symbolic power or an elementary function.
func (e *Expr) Irrational() bool { return e.irrational }

// Degree estimates the degree of e in the fields, and counts denominators too.
func (e *Expr) Degree() float64 { return float64(e.degree) }

// Flat reports whether expanding e costs no more than reading it: it has fewer terms than nodes.
func (e *Expr) Flat() bool { return e.terms <= e.size && e.depth < 16 }

// Shared reports whether e has several parents, so that its value is worth keeping.
func (e *Expr) Shared() bool { return e.uses.Load() > 1 }

// Hash returns a hash of the structure.
func (e *Expr) Hash() uint64 { return e.hash }

// IsZero reports whether e is written as zero.
func (e *Expr) IsZero() bool { return e.op == OpSum && len(e.args) == 0 }

// Rat returns the value of e, if it is written as a number.
func (e *Expr) Rat() (exact.Rat, bool) {
	c, rest := e.split()
	return c, rest == one || e.IsZero() && e.rank == 0
}
