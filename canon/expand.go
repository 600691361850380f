package canon

import (
	"slices"
	"sync"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// Expand returns the canonical sum of a formula. Like terms merge at every operation, and a shared
// operation is expanded once for the life of the table.
func (c *Calc) Expand(e *einstein.Expr) *Sum {
	if !e.Shared() && e.Op() != einstein.OpField {
		return c.expand(e)
	}
	if s, ok := c.recent[e]; ok {
		return s
	}
	s := remember(&c.kept, e, func() *Sum { return c.expand(e) })
	if c.recent == nil {
		c.recent = map[*einstein.Expr]*Sum{}
	}
	c.recent[e] = s
	return s
}

func remember[K comparable](known *sync.Map, key K, compute func() *Sum) *Sum {
	s, ok := known.Load(key)
	if !ok {
		s, _ = known.LoadOrStore(key, compute())
	}
	return s.(*Sum)
}

func (c *Calc) expand(e *einstein.Expr) *Sum {
	if e.Degree() > fault.MaxDegree {
		fault.Limit("too high a degree to expand", fault.MaxDegree, "")
	}
	args := e.Args()
	switch e.Op() {
	case einstein.OpOne:
		return Number(plusOne)
	case einstein.OpField:
		return c.Symbol(e.Symbol())
	case einstein.OpSum:
		if len(args) == 1 {
			return c.Expand(args[0]).Scale(e.Coef(0))
		}
		return c.gather(e.Rank(), len(args), 2, func(c *Calc, b *builder, i int) { c.addExpr(b, e.Coef(i), args[i]) })
	case einstein.OpProduct:
		if s := c.asDivergence(e); s != nil {
			return s
		}
		operands, _ := c.operands(e, nil)
		return c.contract(e.Rank(), operands)
	case einstein.OpDerive:
		return c.Derive(c.Expand(args[0]), e.Space())
	case einstein.OpCall:
		sums := make([]*Sum, len(args))
		for i, a := range args {
			sums[i] = c.Expand(a)
		}
		return c.CallAt(e.Symbol(), e.Primes(), sums)
	}
	var s *Sum
	e.Pos().Do(func() {
		if e.Op() != einstein.OpPower {
			s = c.ApplyBuiltin(e.Function(), c.Expand(args[0]))
		} else if exponent := c.Expand(args[1]); exponent.IsNumber() {
			q, _ := exponent.Rat()
			s = c.expandPower(args[0], q)
		} else {
			s = c.Raise(c.Expand(args[0]), exponent)
		}
	})
	return s
}

// asDivergence expands the divergence or the curl of a compound formula, and returns nil for any other
// product. An ε goes inside the derivative, where there are fewer terms for it to multiply.
func (c *Calc) asDivergence(e *einstein.Expr) *Sum {
	args, labels := e.Args(), e.Labels()
	last := args[len(args)-1]
	if last.Op() != einstein.OpDerive || last.Space() == einstein.T || last.Shared() || len(args) > 2 || len(args) == 2 && args[0].Symbol() != einstein.Epsilon() {
		return nil
	}
	at := len(labels) - last.Rank()
	if labels[at] < 0 {
		return nil
	}
	inner := slices.Delete(slices.Clone(labels), at, at+1)
	for i, l := range inner {
		if l == labels[at] {
			inner[i] = einstein.Free(0)
		} else if l < 0 {
			inner[i] = einstein.Free(l.Slot() + 1)
		}
	}
	var operands []operand
	if len(args) == 2 {
		operands = append(c.opened(last.Args()[0], inner[at:], einstein.Graph{Labels: inner}.Fresh()), operand{c.Expand(args[0]), inner[:at]})
	} else {
		operands = []operand{{c.Expand(last.Args()[0]), inner}}
	}
	return c.divergence(c.contract(e.Rank()+1, operands), last.Space())
}

// opened returns a formula as operands that one ε will join. A product with no more than one ε of
// its own comes as its factors, with dummies from fresh on, so that the pair goes before it multiplies.
func (c *Calc) opened(e *einstein.Expr, labels []einstein.Index, fresh einstein.Index) []operand {
	if e.Op() != einstein.OpProduct || e.Shared() || len(e.Args()) < 3 {
		return []operand{{c.Expand(e), labels}}
	}
	operands, _ := c.operands(e, nil)
	epsilons := 0
	for _, o := range operands {
		if slices.ContainsFunc(o.sum.entries, func(t entry) bool { return c.Info(t.core).hasEpsilon() }) {
			epsilons++
		}
	}
	if epsilons > 1 {
		return []operand{{c.contract(e.Rank(), operands), labels}}
	}
	for i, o := range operands {
		var g einstein.Graph
		g.Join(einstein.Graph{Labels: o.labels}, labels, fresh)
		operands[i].labels = g.Labels
	}
	return operands
}

// operands appends the expanded factors of a product, and reports whether each is a single term.
func (c *Calc) operands(e *einstein.Expr, list []operand) ([]operand, bool) {
	labels, singles := e.Labels(), true
	for _, f := range e.Args() {
		s := c.Expand(f)
		list, labels, singles = append(list, operand{s, labels[:s.rank]}), labels[s.rank:], singles && s.Len() == 1
	}
	return list, singles
}

// addExpr adds one term of a sum. A plain product, the usual term of a long sum, goes straight in.
func (c *Calc) addExpr(b *builder, coef exact.Rat, e *einstein.Expr) {
	if e.Op() != einstein.OpProduct || e.Shared() || !e.Flat() {
		b.addSum(c.Expand(e), coef)
		return
	}
	room := c.operandRoom
	c.operandRoom = nil // a factor may be a sum of products itself
	operands, singles := c.operands(e, room[:0])
	if singles {
		c.addSingles(b, coef, operands)
	} else {
		b.addSum(c.contract(e.Rank(), operands), coef)
	}
	c.operandRoom = operands
}

// expandPower raises a formula to a power. It keeps the factors that the formula is written in,
// so that a denominator such as (f + g)^2 h is not multiplied out.
func (c *Calc) expandPower(e *einstein.Expr, q exact.Rat) *Sum {
	args := e.Args()
	switch {
	case e.Op() == einstein.OpPower:
		if inner, ok := args[1].Rat(); ok && (q.IsInt() || !inner.IsInt() || c.nonNegative(c.Expand(args[0]))) {
			if inner.Sign() < 0 || !inner.IsInt() {
				c.Expand(e) // for its errors: the inner power must be defined too
			}
			return c.expandPower(args[0], inner.Mul(q))
		}
	case !q.IsInt() || q.Sign() > 0:
	case e.Op() == einstein.OpSum && len(args) == 1:
		return c.expandPower(args[0], q).Scale(ratPow(e.Coef(0), q))
	case e.Op() == einstein.OpProduct && len(e.Labels()) == 0:
		s := Number(plusOne)
		for _, f := range args {
			s = c.Mul(s, c.expandPower(f, q))
		}
		return s
	}
	return c.Pow(c.Expand(e), q)
}

// Symbol returns a symbol as a sum.
func (c *Calc) Symbol(s *einstein.Symbol) *Sum {
	if s == einstein.Imaginary() {
		return c.Collect(0, Term{plusOne, 0, []Power{NewPower(c.group(Number(minusOne)), exact.Frac(1, 2))}})
	}
	return c.Graph(einstein.Graph{Factors: []einstein.Factor{{Symbol: s}}, Labels: einstein.Frees(0, s.Rank())})
}

// Expr returns a sum as a formula.
func (c *Calc) Expr(s *Sum) *einstein.Expr {
	coefs, terms := make([]exact.Rat, s.Len()), make([]*einstein.Expr, s.Len())
	for i, t := range c.Terms(s) {
		c.tick()
		factors := append(make([]*einstein.Expr, 0, len(t.Powers)+1), c.partExpr(t.Core))
		for _, p := range c.Ordered(t.Powers) {
			factors = append(factors, c.PowerExpr(p))
		}
		coefs[i], terms[i] = t.Coef, einstein.Outer(factors...)
	}
	return einstein.Combine(s.rank, coefs, terms)
}

// PowerExpr returns a power of an atom as a formula.
func (c *Calc) PowerExpr(p Power) *einstein.Expr {
	if p.Simple() {
		return c.partExpr(p.Atom)
	}
	if c.Info(p.Atom).Imaginary() {
		return einstein.PowerOf(einstein.Imaginary().Expr(), p.Exponent().Mul(exact.Int(2)), nowhere)
	}
	return einstein.PowerOf(c.partExpr(p.Atom), p.Exponent(), nowhere)
}

func (c *Calc) partExpr(part Part) *einstein.Expr {
	if c.exprs == nil {
		c.exprs, c.factors = map[Part]*einstein.Expr{}, map[einstein.Factor]factorExpr{}
	}
	e := c.exprs[part]
	if e != nil {
		return e
	}
	switch p := c.Info(part); p.Kind {
	case Contraction:
		factors, labels := make([]*einstein.Expr, len(p.Graph.Factors)), make([]einstein.Index, 0, len(p.Graph.Labels))
		for i, own := range p.Graph.All {
			f, ok := c.factors[p.Graph.Factors[i]]
			if !ok {
				f.expr, f.slots = p.Graph.Factors[i].Expr()
				c.factors[p.Graph.Factors[i]] = f
			}
			factors[i] = f.expr
			for _, k := range f.slots {
				labels = append(labels, own[k])
			}
		}
		e = einstein.Product(factors, labels)
	case Group:
		e = c.Expr(p.Base)
	case Raised:
		e = einstein.Power(c.Expr(p.Base), c.Expr(p.Exponent), nowhere)
	case Call:
		e = c.callExpr(p)
	default:
		e = einstein.Apply(p.Builtin, c.Expr(p.Base), nowhere)
	}
	c.exprs[part] = e
	return e
}

func (c *Calc) callExpr(p *Info) *einstein.Expr {
	if p.Others == nil {
		return einstein.Call(p.Function, p.Primes, c.Expr(p.Base))
	}
	var args []*einstein.Expr
	for _, s := range p.Operands() {
		args = append(args, c.Expr(s))
	}
	return einstein.CallAt(p.Function, args...)
}

type factorExpr struct {
	expr  *einstein.Expr
	slots []int
}
