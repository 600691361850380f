package components

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/chart"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/source"
)

// This file knows that scale factors are positive, and finds them from a map.

// findPositives lists what the scale factors show to be positive.
func (a *algebra) findPositives() {
	c := a.c
	known := func(p canon.Power) bool {
		s := c.Info(p.Atom).Symbol()
		plain := c.Times(a.One(), []canon.Power{canon.NewPower(p.Atom, exact.Int(1))})
		return s != nil && s.Kind() == einstein.Positive || slices.ContainsFunc(a.positives, plain.Equal)
	}
	for _, h := range a.scale {
		if h.Len() == 1 {
			t := h.Term(0)
			h = c.Times(canon.Number(exact.Int(t.Coef.Sign())), slices.DeleteFunc(slices.Clone(t.Powers), known))
		}
		if !h.IsNumber() && !slices.ContainsFunc(a.positives, h.Equal) {
			a.positives = append(a.positives, h)
		}
	}
}

// raise returns a power. The squares of scale factors come out of a square root.
func (a *algebra) raise(base, exponent *canon.Sum) *canon.Sum {
	c := a.c
	q, numeric := exponent.Rat()
	if !numeric || q.IsInt() || !q.Mul(exact.Int(2)).IsInt() {
		return c.Raise(base, exponent)
	}
	outside := a.One()
	for _, h := range a.positives {
		for _, n := range []int{2, -2, 4, -4, 2, -2} {
			if rest := c.Lowest(c.Mul(base, c.Pow(h, exact.Int(-n)))); weight(c, rest) < weight(c, base) {
				base = rest
				outside = c.Mul(outside, c.Pow(h, q.Mul(exact.Int(n))))
			}
		}
	}
	return c.Mul(outside, c.Raise(base, exponent))
}

// weight measures how much there is in a sum.
func weight(c *canon.Calc, s *canon.Sum) (total float64) {
	for t := range s.All {
		total++
		for _, p := range t.Powers {
			size := 1.0
			if info := c.Info(p.Atom); info.Kind == canon.Group {
				size = weight(c, info.Base)
			}
			total += size * p.Exponent().Abs().Float()
		}
	}
	return total
}

// Measure gives a chart that has a map its scale factors. It fails unless the coordinates are
// orthogonal and right-handed. vanishes decides whether a scalar is zero.
func Measure(c *canon.Calc, space *chart.Chart, vanishes func(*einstein.Expr) bool) {
	var tangents [3]*einstein.Expr
	for k := range tangents {
		var terms []*einstein.Expr
		for j := range 3 {
			terms = append(terms, einstein.Outer(space.Slope(j, k), einstein.Axis(j)))
		}
		tangents[k] = einstein.Add(1, terms...)
	}
	names := space.Names()
	var scales []*einstein.Expr
	for k, tangent := range tangents {
		if next := (k + 1) % 3; !vanishes(einstein.Dot(tangent, tangents[next], 1)) {
			fault.Raisef("the lines of %s and %s do not meet at right angles; nabla knows orthogonal coordinates only", names[k], names[next])
		}
		if vanishes(tangent) {
			fault.Raisef("x, y and z do not change with %s", names[k])
		}
		scales = append(scales, length(c, space, k, vanishes))
	}
	volume := einstein.Product(append([]*einstein.Expr{einstein.Epsilon().Expr()}, tangents[:]...), []einstein.Index{0, 1, 2, 0, 1, 2})
	var domain []*einstein.Expr
	for _, h := range scales {
		domain = append(domain, einstein.PowerOf(h, exact.Frac(1, 2), source.Pos{}))
	}
	switch product := einstein.Outer(scales...); {
	case vanishes(einstein.Outer(append(domain, einstein.Sub(volume, product))...)):
		space.Scales = scales
	case vanishes(einstein.Outer(append(domain, einstein.Add(0, volume, product))...)):
		fault.Raisef("these coordinates are left-handed in this order; write them as %s, %s, %s", names[0], names[2], names[1])
	default:
		fault.Raisef("these coordinates are not right-handed everywhere; declare their constants positive, or give the scale factors")
	}
}

// length returns the scale factor of the k-th coordinate: without a root, if a part of the map shows how.
func length(c *canon.Calc, space *chart.Chart, k int, vanishes func(*einstein.Expr) bool) *einstein.Expr {
	var slopes, squares []*einstein.Expr
	for j := range 3 {
		slopes = append(slopes, space.Slope(j, k))
		squares = append(squares, einstein.Square(slopes[j]))
	}
	square := c.Lowest(c.Expand(einstein.Add(0, squares...)))
	// A turn shows its radius where the angles are zero.
	for zeros := range 8 {
		values := map[*einstein.Symbol]*einstein.Expr{}
		for m, q := range space.Coordinates {
			if zeros>>m&1 != 0 {
				values[q] = einstein.Zero(0)
			}
		}
		for _, slope := range slopes {
			var guess *canon.Sum
			err := fault.Try(func() { guess = c.Cancel(c.Expand(einstein.Substitute(slope, values))) })
			if err == nil && guess.Len() > 0 && vanishes(einstein.Sub(einstein.Square(c.Expr(guess)), c.Expr(square))) {
				return c.Expr(guess.Scale(exact.Int(c.Terms(guess)[0].Coef.Sign())))
			}
		}
	}
	return c.Expr(c.Pow(square, exact.Frac(1, 2)))
}
