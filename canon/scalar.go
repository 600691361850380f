package canon

import (
	"math"
	"math/big"
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/source"
)

var nowhere source.Pos

// atom returns an atom as a sum.
func (c *Calc) atom(p Part) *Sum { return c.Collect(0, Term{plusOne, 0, []Power{{p, unit}}}) }

func (c *Calc) group(base *Sum) Part { return c.compound(Info{Kind: Group, Base: base}) }

func ratPow(base, whole exact.Rat) exact.Rat {
	return base.Pow(int(exponentOf(whole) / unit))
}

// Pow returns a scalar to a rational power. Unless that is whole, the scalar is taken to be positive.
func (c *Calc) Pow(s *Sum, q exact.Rat) *Sum {
	switch {
	case s.Len() == 0 && q.Sign() <= 0:
		fault.Raisef("division by zero")
	case s.Len() == 0 || q.IsOne():
		return s
	case q.IsZero():
		return Number(plusOne)
	case !q.IsInt():
		return c.Times(Number(plusOne), raisePowers(c.positiveFactors(s), q))
	case q.Sign() > 0 && (s.Len() > 1 || s.entries[0].core != 0):
		return c.multiplyOut(s, q)
	}
	coef, powers, rest := c.content(s)
	if !rest.IsNumber() {
		powers = timesPower(powers, Power{c.group(rest), unit})
	}
	return c.Times(Number(ratPow(coef, q)), raisePowers(powers, q))
}

func (c *Calc) multiplyOut(s *Sum, q exact.Rat) *Sum {
	n, ok := q.Whole()
	if !ok || n > fault.MaxSumPower {
		fault.Limit("too high a power of a sum", fault.MaxSumPower, "")
	}
	// If k of the terms are independent monomials, the power has about C(n+k-1, k-1) terms at least.
	k := c.affineRank(s)
	top, _ := math.Lgamma(float64(n + k))
	left, _ := math.Lgamma(float64(n + 1))
	right, _ := math.Lgamma(float64(k))
	if terms := math.Exp(top - left - right); terms > float64(c.options.MaxTerms) || terms*float64(n)*float64(n+20) > 1000*float64(c.options.MaxTerms)*float64(k) {
		tooManyTerms(c.options.MaxTerms)
	}
	product := s
	for range n - 1 {
		product = c.Mul(product, s)
	}
	return product
}

// affineRank counts the terms of s that have a part no earlier term has, and the first.
func (c *Calc) affineRank(s *Sum) int {
	terms := c.Terms(s)
	seen, k := map[Part]bool{}, 0
	for i, t := range terms {
		fresh := i == 0
		for _, p := range t.Powers {
			fresh, seen[p.Atom] = fresh || !seen[p.Atom], true
		}
		if fresh {
			k++
		}
	}
	return k
}

// common returns, for each atom, its least exponent among the terms of s.
func common(s *Sum) []Power {
	least, count := map[Part]exact.Rat{}, map[Part]int{}
	for t := range s.All {
		for _, p := range t.Powers {
			if old, ok := least[p.Atom]; !ok || p.Exponent().Cmp(old) < 0 {
				least[p.Atom] = p.Exponent()
			}
			count[p.Atom]++
		}
	}
	var powers []Power
	for atom, e := range least {
		if e.Sign() < 0 || count[atom] == s.Len() {
			powers = timesPower(powers, NewPower(atom, e))
		}
	}
	return powers
}

// content writes a sum other than zero as coef times powers times rest, where rest has no common
// factor and no denominator, whole coefficients, and a positive first term.
func (c *Calc) content(s *Sum) (coef exact.Rat, powers []Power, rest *Sum) {
	for range 8 { // clearing a denominator can bring out the denominators inside it
		found := common(s)
		if len(found) == 0 {
			break
		}
		if s, powers = c.Times(s, inversePowers(found)), mergePowers(nil, powers, found); s.Len() == 0 {
			fault.Raisef("division by zero")
		}
	}
	for t := range s.All {
		coef = coef.GCD(t.Coef)
	}
	if c.first(s).Coef.Sign() < 0 {
		coef = coef.Neg()
	}
	return coef, powers, s.Scale(coef.Inv())
}

// positiveFactors writes a scalar as a product of powers of atoms that are not negative wherever
// the scalar is positive. A root or a logarithm may then be taken of each by itself.
func (c *Calc) positiveFactors(s *Sum) []Power {
	coef, powers, rest := c.content(s)
	out := c.primeFactors(coef.Abs())
	var odd []Power
	for _, p := range powers {
		switch {
		case c.unreal(p):
			odd = append(odd, p)
		case !p.exp.whole() || c.nonNegativeAtom(p.Atom):
			out = timesPower(out, p)
		case p.exp/unit%2 == 0:
			out = timesPower(out, Power{c.group(c.Pow(c.atom(p.Atom), exact.Int(2))), p.exp / 2})
		default:
			odd = append(odd, p)
		}
	}
	if coef.Sign() > 0 && rest.IsNumber() && len(odd) <= 1 && !slices.ContainsFunc(odd, c.unreal) {
		return mergePowers(nil, out, odd)
	}
	rest = c.Times(rest, odd).Scale(exact.Int(coef.Sign()))
	if c.nonNegative(rest.Scale(minusOne)) {
		fault.Raisef("this is never positive, so it has no real root or logarithm")
	}
	return timesPower(out, Power{c.group(rest), unit})
}

// primeFactors factors a positive rational as far as small primes and squares allow.
func (c *Calc) primeFactors(q exact.Rat) []Power {
	var out []Power
	for sign, part := range map[exponent]*big.Int{unit: q.Big().Num(), -unit: q.Big().Denom()} {
		n, quotient, remainder := new(big.Int).Set(part), new(big.Int), new(big.Int)
		take := func(factor *big.Int) {
			out = timesPower(out, Power{c.group(Number(exact.FromBig(new(big.Rat).SetInt(factor)))), sign})
		}
		for p := big.NewInt(2); p.Int64() < 1000 && n.BitLen() > 1; {
			if c.tick(); len(quotientOf(quotient, remainder, n, p).Bits()) == 0 {
				take(p)
				n.Set(quotient)
			} else {
				p.SetInt64(p.Int64() + 1)
			}
		}
		if root := new(big.Int).Sqrt(n); n.BitLen() > 1 && quotient.Mul(root, root).Cmp(n) == 0 {
			take(root)
			take(root)
		} else if n.BitLen() > 1 {
			take(n)
		}
	}
	return out
}

// quotientOf sets the quotient of n by d, and returns the remainder.
func quotientOf(quotient, remainder, n, d *big.Int) *big.Int {
	quotient.QuoRem(n, d, remainder)
	return remainder
}

// nonNegative reports whether each term of a scalar is plainly not negative.
func (c *Calc) nonNegative(s *Sum) bool {
	for t := range s.All {
		if t.Coef.Sign() < 0 || t.Core != 0 || slices.ContainsFunc(t.Powers, func(p Power) bool {
			return c.unreal(p) || p.exp.whole() && p.exp/unit%2 != 0 && !c.nonNegativeAtom(p.Atom)
		}) {
			return false
		}
	}
	return true
}

func (c *Calc) nonNegativeAtom(part Part) bool {
	p := c.Info(part)
	return c.positiveAtom(part) || p.Kind == Group && c.nonNegative(p.Base) || p.IsSquare() && !p.complex
}

func (c *Calc) positiveAtom(part Part) bool {
	p := c.Info(part)
	if s := p.Symbol(); s != nil {
		return s.Kind() == einstein.Positive
	}
	return !p.complex && (p.Kind == Exp || p.Kind == Raised || p.Kind == Group && p.Base.IsNumber())
}

// unreal reports whether a power may be other than real. A root is real, unless it is the imaginary unit.
func (c *Calc) unreal(p Power) bool {
	info := c.Info(p.Atom)
	return info.complex && (p.exp.whole() || info.Imaginary())
}

func (c *Calc) complex(s *Sum) bool {
	return slices.ContainsFunc(s.parts(), func(p Part) bool { return c.Info(p).complex })
}

// Symbol returns the symbol that the part is, if it is a scalar without derivatives.
func (p *Info) Symbol() *einstein.Symbol {
	if g := p.Graph; len(g.Factors) == 1 && len(g.Labels) == 0 && g.Factors[0].T == 0 {
		return g.Factors[0].Symbol
	}
	return nil
}

// IsSquare reports whether the part is a factor contracted with itself slot by slot, such as a·a.
func (p *Info) IsSquare() bool {
	g := p.Graph
	return len(g.Factors) == 2 && g.Factors[0] == g.Factors[1] && slices.Equal(g.Labels[:len(g.Labels)/2], g.Labels[len(g.Labels)/2:])
}

// Raise returns a positive scalar to any scalar power.
func (c *Calc) Raise(s, exponent *Sum) *Sum {
	if q, ok := exponent.Rat(); ok {
		return c.Pow(s, q)
	}
	if s.Len() == 0 {
		fault.Raisef("zero to a symbolic power is not defined")
	}
	result := Number(plusOne)
	for _, factor := range c.positiveFactors(s) {
		p, scaled := c.Info(factor.Atom), exponent.Scale(factor.Exponent())
		switch p.Kind {
		case Exp:
			result = c.Mul(result, c.Apply(Exp, c.Mul(p.Base, scaled)))
		case Raised:
			result = c.Mul(result, c.Raise(p.Base, c.Mul(p.Exponent, scaled)))
		default:
			result = c.Times(result, c.termwise(scaled, func(m *Sum) Part {
				if m.IsNumber() {
					return factor.Atom
				}
				return c.compound(Info{Kind: Raised, Base: c.atom(factor.Atom), Exponent: m})
			}))
		}
	}
	return result
}

// termwise returns, for each term of an exponent, the atom of that term without its coefficient,
// to the power of the coefficient. A coefficient too long for an exponent stays inside.
func (c *Calc) termwise(exponent *Sum, atom func(*Sum) Part) []Power {
	var powers []Power
	for t := range exponent.All {
		outside := t.Coef
		if num, den, ok := outside.Small(); (!ok || max(num, -num, den) > 100) && (t.Core != 0 || len(t.Powers) > 0) {
			outside = exact.Int(outside.Sign())
		}
		if !outside.IsInt() && c.complex(single(0, t)) { // a root of it would have no one value
			outside = exact.Int(outside.Sign())
		}
		t.Coef = t.Coef.Div(outside)
		powers = append(powers, NewPower(atom(single(0, t)), outside))
	}
	return powers
}

// rebuild returns the value of a compound atom once change has been applied to the sums inside it.
// It returns nil if they stay as they are.
func (c *Calc) rebuild(p *Info, change func(*Sum) *Sum) *Sum {
	operands := p.Operands()
	for i, s := range operands {
		operands[i] = change(s)
	}
	switch {
	case slices.EqualFunc(operands, p.Operands(), (*Sum).Equal):
		return nil
	case p.Kind == Group:
		return operands[0]
	case p.Kind == Raised:
		return c.Raise(operands[0], operands[1])
	case p.Kind == Call:
		return c.CallAt(p.Function, p.Primes, operands)
	}
	return c.ApplyBuiltin(p.Builtin, operands[0])
}

// Replace substitutes for the atoms of s, also inside other atoms. The function value returns nil
// for a contraction that stays.
func (c *Calc) Replace(s *Sum, value func(Part) *Sum) *Sum {
	values := map[Part]*Sum{}
	for _, part := range s.parts() {
		var v *Sum
		if p := c.Info(part); p.Kind != Contraction {
			v = c.rebuild(p, func(s *Sum) *Sum { return c.Replace(s, value) })
		} else if part != 0 && p.rank == 0 && p.Graph.Count(einstein.LeviCivita) == 0 {
			v = value(part)
		}
		if v != nil {
			values[part] = v
		}
	}
	return c.substitute(s, values)
}

// substitute replaces some atoms of s, but not where they stand inside others.
func (c *Calc) substitute(s *Sum, values map[Part]*Sum) *Sum {
	if len(values) == 0 {
		return s
	}
	b := c.open()
	for t := range s.All {
		kept := slices.DeleteFunc(slices.Clone(t.Powers), func(p Power) bool { return values[p.Atom] != nil })
		product := single(s.rank, Term{t.Coef, t.Core, kept})
		for _, p := range c.Ordered(t.Powers) {
			if v := values[p.Atom]; v != nil {
				product = c.Mul(product, c.Pow(v, p.Exponent()))
			}
		}
		b.addSum(product, plusOne)
	}
	return c.close(b, s.rank)
}
