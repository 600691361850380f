package canon

import (
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/function"
)

// Apply returns Exp, Log, Sin or Cos of a scalar.
func (c *Calc) Apply(kind Kind, s *Sum) *Sum {
	return c.ApplyBuiltin(function.With(function.Exponential+function.Law(kind-Exp)), s)
}

// ApplyBuiltin returns a built-in function of a scalar.
func (c *Calc) ApplyBuiltin(f *function.Function, s *Sum) *Sum {
	if known := c.byAngle(f, s); known != nil {
		return known
	}
	q, numeric := s.Rat()
	switch {
	case f.Inline:
		return c.follow(f.Equals, s)
	case f.Law == function.Exponential:
		return c.exp(s)
	case f.Law == function.Logarithmic:
		return c.log(s)
	case numeric && q == exact.Int(f.Known[0]):
		return Number(exact.Int(f.Known[1]))
	case f.Parity == function.Neither || s.Len() == 0 || c.first(s).Coef.Sign() > 0:
		return c.atom(c.applied(f, s))
	}
	mirrored := c.atom(c.applied(f, s.Scale(minusOne)))
	if f.Parity == function.Odd {
		return mirrored.Scale(minusOne)
	}
	return mirrored
}

// applied interns a function of a scalar as it stands.
func (c *Calc) applied(f *function.Function, s *Sum) Part {
	kind := Applied
	if f.Law != function.Lawless {
		kind = Exp + Kind(f.Law-function.Exponential)
	}
	return c.compound(Info{Kind: kind, Builtin: f, Base: s})
}

// sums is the algebra in which a recipe gives a canonical sum.
type sums struct{ c *Calc }

func (sums) Number(q exact.Rat) *Sum                  { return Number(q) }
func (s sums) Add(a, b *Sum) *Sum                     { return s.c.Add(a, b) }
func (s sums) Mul(a, b *Sum) *Sum                     { return s.c.Mul(a, b) }
func (s sums) Pow(a *Sum, q exact.Rat) *Sum           { return s.c.Pow(a, q) }
func (s sums) Call(f *function.Function, a *Sum) *Sum { return s.c.ApplyBuiltin(f, a) }

func (c *Calc) follow(recipe *function.Recipe, s *Sum) *Sum {
	return function.Follow[*Sum](recipe, sums{c}, s)
}

// paired reports whether the square of an atom can be written in another, as that of a sine can.
func (p *Info) paired() bool { return p.Builtin != nil && p.Builtin.Square != nil }

// unfolds reports whether an atom is a function that is written out in order to cancel, as a tangent is.
func (p *Info) unfolds() bool {
	return p.Builtin != nil && p.Builtin.Equals != nil && !p.paired() && p.Builtin.Inverts == ""
}

// unfold writes out the atoms of s that unfold.
func (c *Calc) unfold(s *Sum) *Sum {
	values := map[Part]*Sum{}
	for _, part := range s.parts() {
		if p := c.Info(part); p.unfolds() {
			values[part] = c.follow(p.Builtin.Equals, p.Base)
		}
	}
	return c.substitute(s, values)
}

func (c *Calc) exp(s *Sum) *Sum {
	result := Number(plusOne)
	for t := range s.All {
		logs := slices.DeleteFunc(slices.Clone(t.Powers), func(p Power) bool { return !p.Simple() || c.Info(p.Atom).Kind != Log })
		if len(logs) == 1 {
			rest := single(0, Term{t.Coef, t.Core, mergePowers(nil, t.Powers, inversePowers(logs))})
			if !c.complex(rest) && !slices.ContainsFunc(rest.parts(), func(p Part) bool { return c.Info(p).depends != 0 }) {
				result = c.Mul(result, c.Raise(c.Info(logs[0].Atom).Base, rest))
				continue
			}
		}
		result = c.Times(result, c.termwise(single(0, t), func(m *Sum) Part { return c.applied(function.With(function.Exponential), m) }))
	}
	return result
}

func (c *Calc) log(s *Sum) *Sum {
	if s.Len() == 0 {
		fault.Raisef("the logarithm of zero is not defined")
	}
	result := Zero(0)
	for _, factor := range c.positiveFactors(s) {
		var log *Sum
		switch p := c.Info(factor.Atom); p.Kind {
		case Exp:
			log = p.Base
		case Raised:
			log = c.Mul(p.Exponent, c.log(p.Base))
		default:
			log = c.atom(c.applied(function.With(function.Logarithmic), c.atom(factor.Atom)))
		}
		result = c.Add(result, log.Scale(factor.Exponent()))
	}
	return result
}

// Call returns the primes-th derivative of a declared function at a scalar.
func (c *Calc) Call(function *einstein.Symbol, primes int, s *Sum) *Sum {
	return c.CallAt(function, primes, []*Sum{s})
}

// CallAt is Call for one scalar or several. With several there are no primes.
func (c *Calc) CallAt(function *einstein.Symbol, primes int, args []*Sum) *Sum {
	p := Info{Kind: Call, Function: function, Primes: primes, Base: args[0]}
	p.Others = append(p.Others, args[1:]...)
	return c.atom(c.compound(p))
}
