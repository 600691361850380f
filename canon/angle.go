package canon

import (
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/function"
)

// This file has the laws of angles: inverse functions, fractions of π, and sums and multiples.

// lone returns the atom that a term is, apart from its coefficient, or nil.
func (c *Calc) lone(t Term) *Info {
	if t.Core != 0 || len(t.Powers) != 1 || !t.Powers[0].Simple() {
		return nil
	}
	return c.Info(t.Powers[0].Atom)
}

// byAngle returns the value of a function whose argument is its own inverse, or has a fraction of π
// that can be taken out. For any other it returns nil.
func (c *Calc) byAngle(f *function.Function, s *Sum) *Sum {
	if q, ok := s.Rat(); ok && q.IsOne() && f.Inverts == "tan" {
		return c.Symbol(einstein.Pi()).Scale(exact.Frac(1, 4))
	}
	for t := range s.All {
		p := c.lone(t)
		switch {
		case p == nil:
		case s.Len() == 1 && t.Coef.IsOne() && p.Builtin != nil && p.Builtin.Inverts == f.Name():
			return p.Base
		case p.Symbol() != einstein.Pi():
		case f.Law == function.Sine || f.Law == function.Cosine:
			return c.turned(f.Law, c.Sub(s, single(0, t)), t.Coef)
		case f.Equals != nil && f.Inverts == "" && f.Square == nil && s.Len() == 1:
			return c.follow(f.Equals, s)
		}
	}
	return nil
}

// turned returns the sine or the cosine of rest + turn π, if that has a simpler form, and else nil.
func (c *Calc) turned(law function.Law, rest *Sum, turn exact.Rat) *Sum {
	if law == function.Cosine {
		turn = turn.Add(exact.Frac(1, 2))
	}
	turn = turn.Sub(turn.Div(exact.Int(2)).Floor().Mul(exact.Int(2)))
	twelfths, whole := turn.Mul(exact.Int(12)).Whole()
	sign := exact.Int(1 - 2*(twelfths/12))
	twelfths %= 12
	switch {
	case !whole:
		return nil
	case twelfths == 0:
		return c.Apply(Sin, rest).Scale(sign)
	case twelfths == 6:
		return c.Apply(Cos, rest).Scale(sign)
	case rest.Len() > 0:
		return nil
	}
	// The sines of π/6, π/4 and π/3 are half the roots of 1, 2 and 3.
	square := min(twelfths, 12-twelfths) - 1
	if square < 1 || square > 3 {
		return nil
	}
	return c.Pow(Number(exact.Int(square)), exact.Frac(1, 2)).Scale(sign.Div(exact.Int(2)))
}

// maxMultiple bounds the simple angles that one is split into.
const maxMultiple = 12

// splitAngles writes the paired functions of s in the least angles that their arguments are whole
// combinations of. It returns nil if no two arguments have a term in common.
func (c *Calc) splitAngles(s *Sum) *Sum {
	pairs := c.pairs(s)
	units := map[Key]exact.Rat{}
	shared := false
	for _, pair := range pairs {
		for t := range c.Info(pair[0]).Base.All {
			old, seen := units[t.Key()]
			shared = shared || seen
			units[t.Key()] = old.GCD(t.Coef)
		}
	}
	if !shared {
		return nil
	}
	values := map[Part]*Sum{}
	for _, pair := range pairs {
		oddOf := c.Info(pair[0]).Builtin
		evenOf := c.Info(pair[1]).Builtin
		odd, even := Zero(0), Number(plusOne)
		steps := 0
		for _, t := range c.Terms(c.Info(pair[0]).Base) {
			times, whole := t.Coef.Div(units[t.Key()]).Abs().Whole()
			steps += times
			if !whole || steps > maxMultiple {
				return nil
			}
			t.Coef = t.Coef.Div(exact.Int(times))
			angle := single(0, t)
			a := c.ApplyBuiltin(oddOf, angle)
			b := c.ApplyBuiltin(evenOf, angle)
			slope := c.follow(evenOf.Slope, angle)
			for range times {
				odd, even = c.Add(c.Mul(odd, b), c.Mul(even, a)), c.Add(c.Mul(even, b), c.Mul(odd, slope))
			}
		}
		values[pair[0]] = odd
		values[pair[1]] = even
	}
	return c.substitute(s, values)
}
