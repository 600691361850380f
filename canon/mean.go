package canon

import (
	"fmt"
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// This file takes means by Pizzetti's formula: that of a polynomial over a circle, a sphere or a
// normal distribution is a series in its Laplacians at the centre.

// A mean is one over the values of a vector.
type mean struct {
	*Calc
	name    string
	v       *einstein.Symbol
	fixed   []Part // the atoms in v that do not change
	allowed string // those, in words
}

// newMean takes the axis that v turns about, v itself if only its length is fixed, or nil.
func (c *Calc) newMean(name string, v, axis *einstein.Symbol) *mean {
	m := &mean{Calc: c, name: name, v: v}
	if axis == nil {
		return m
	}
	for _, other := range []*einstein.Symbol{v, axis} {
		m.fixed = append(m.fixed, c.Expand(einstein.Dot(v.Expr(), other.Expr(), 1)).parts()...)
	}
	m.allowed = fmt.Sprintf("; only %[1]s·%[1]s may stand in a denominator, a root or a function", v.Name())
	if axis != v {
		m.allowed = fmt.Sprintf("; only %[1]s·%[1]s and %[1]s·%[2]s may stand in a denominator, a root or a function", v.Name(), axis.Name())
	}
	return m
}

// each adds up what work makes of the polynomials in s, each times the scalars that do not change.
func (m *mean) each(s *Sum, work func(poly *Sum) *Sum) *Sum {
	total := m.open()
	for _, group := range m.groupTerms(s, func(p Part) bool { return !m.turns(p) && m.Info(p).rank == 0 }) {
		for _, p := range group.rest.powers {
			if m.Info(p.Atom).Kind != Contraction || p.exp < 0 || !p.exp.whole() {
				fault.Raisef("%s needs a polynomial in %s%s", m.name, m.v.Name(), m.allowed)
			}
		}
		total.addSum(m.Mul(work(group.rest), single(0, group.key)), plusOne)
	}
	return m.close(total, s.rank)
}

// gradientBy returns the derivative by a vector, wherever it stands.
func (c *Calc) gradientBy(v *einstein.Symbol) func(*Sum) *Sum {
	return c.derivation(1, func(p *Info) *Sum {
		return c.deriveGraph(p, 1, func(g *einstein.Graph, i, at int) bool {
			if g.Factors[i].Symbol != v {
				return false
			}
			toDelta(g, i, at, einstein.Free(0))
			return true
		})
	})
}

// laplacians returns the sum over k of the k-th Laplacian in a metric, at a centre, times the product of ratio(1) to ratio(k).
func (c *Calc) laplacians(poly *Sum, gradient, at func(*Sum) *Sum, metric *Sum, ratio func(k int64) *Sum) *Sum {
	total, weight := Zero(poly.rank), Number(plusOne)
	for k := int64(1); poly.Len() > 0; k++ {
		total = c.Add(total, c.Mul(at(poly), weight))
		poly = c.join(metric, []einstein.Index{0, 1}, gradient(gradient(poly)), append([]einstein.Index{0, 1}, einstein.Frees(0, poly.rank)...))
		weight = c.Mul(weight, ratio(k))
	}
	return total
}

// Gyroaverage returns the mean of s as the vector v turns about the unit vector b. Apart from
// functions of v·v and v·b, which do not change, s must be a polynomial in v.
func (c *Calc) Gyroaverage(s *Sum, v, b *einstein.Symbol) *Sum {
	along := c.Expand(einstein.Dot(v.Expr(), b.Expr(), 1))
	radius := c.Sub(c.Expand(einstein.Square(v.Expr())), c.Mul(along, along))
	plane := c.Expand(einstein.Sub(einstein.Delta().Expr(), einstein.Outer(b.Expr(), b.Expr())))
	free, loosen := c.loosened(v)
	gradient := c.gradientBy(free)
	centre := func(poly *Sum) *Sum { return c.atCentre(poly, free, b, along) }
	return c.newMean("gyroaverage", v, b).each(s, func(poly *Sum) *Sum {
		return c.laplacians(loosen(poly), gradient, centre, plane, func(k int64) *Sum { return radius.Scale(exact.Frac(1, 4*k*k)) })
	})
}

// loosened returns a vector of any length for v, and a function that writes a polynomial in it.
func (c *Calc) loosened(v *einstein.Symbol) (*einstein.Symbol, func(*Sum) *Sum) {
	if v.Kind() != einstein.Unit {
		return v, func(s *Sum) *Sum { return s }
	}
	free := einstein.Plain(v.Name(), einstein.General, 1, 0)
	return free, func(s *Sum) *Sum { return c.atCentre(s, v, free, Number(plusOne)) }
}

// Average returns the mean of s over all directions of v. Apart from functions of v·v, s must be a polynomial in v.
func (c *Calc) Average(s *Sum, v *einstein.Symbol) *Sum {
	square := c.Expand(einstein.Square(v.Expr()))
	free, loosen := c.loosened(v)
	gradient := c.gradientBy(free)
	origin := func(poly *Sum) *Sum { return c.atCentre(poly, free, free, Zero(0)) }
	return c.newMean("average", v, v).each(s, func(poly *Sum) *Sum {
		return c.laplacians(loosen(poly), gradient, origin, c.Symbol(einstein.Delta()), func(k int64) *Sum {
			return square.Scale(exact.Frac(1, 2*k*(2*k+1)))
		})
	})
}

// Smooth returns the mean of a polynomial in v over a normal distribution about v itself.
func (c *Calc) Smooth(s *Sum, v *einstein.Symbol, variance *Sum) *Sum {
	gradient := c.gradientBy(v)
	return c.newMean("gaussian", v, nil).each(s, func(poly *Sum) *Sum {
		return c.laplacians(poly, gradient, func(s *Sum) *Sum { return s }, c.Symbol(einstein.Delta()), func(k int64) *Sum {
			return variance.Scale(exact.Frac(1, 2*k))
		})
	})
}

// Gyrointegral returns the sum without a gyroaverage that the operator L = (v×b)·∂/∂v takes to s less its own.
//
// On the m-th harmonic L² is -m², so the inverse of L is L times the polynomial in L² that has the
// value -1/m² there. Newton's form of that is built up one harmonic at a time.
func (c *Calc) Gyrointegral(s *Sum, v, b *einstein.Symbol) *Sum {
	across := c.Expand(einstein.Product([]*einstein.Expr{einstein.Epsilon().Expr(), v.Expr(), b.Expr()}, []einstein.Index{einstein.Free(0), 0, 1, 0, 1}))
	gradient := c.gradientBy(v)
	turn := func(s *Sum) *Sum {
		return c.join(across, []einstein.Index{0}, gradient(s), append([]einstein.Index{0}, einstein.Frees(0, s.rank)...))
	}
	return c.newMean("gyrointegral", v, b).each(s, func(poly *Sum) *Sum {
		total, weight := Zero(s.rank), minusOne
		harmonics := c.Degree(poly, v, b)
		for m := 1; m <= harmonics; m++ {
			weight = weight.Div(exact.Int(m * m))
			total = c.Add(total, poly.Scale(weight))
			if m < harmonics {
				poly = c.Add(turn(turn(poly)), poly.Scale(exact.Int(m*m)))
			}
		}
		return turn(total)
	})
}

// Degree returns the most factors v in a term of s, outside those atoms that stay as v turns about
// an axis. With v itself for the axis only v·v stays, and with nil nothing does.
func (c *Calc) Degree(s *Sum, v, axis *einstein.Symbol) (most int) {
	m := c.newMean("", v, axis)
	for t := range s.All {
		degree := 0
		for _, p := range append([]Power{{t.Core, unit}}, t.Powers...) {
			for _, f := range c.Info(p.Atom).Graph.Factors {
				if f.Symbol == v && !slices.Contains(m.fixed, p.Atom) {
					degree += int(p.exp / unit)
				}
			}
		}
		most = max(most, degree)
	}
	return most
}

// turns reports whether a part changes with the vector.
func (m *mean) turns(part Part) bool {
	p, v := m.Info(part), m.v
	if slices.Contains(m.fixed, part) {
		return false
	}
	if p.Kind != Contraction {
		return slices.ContainsFunc(p.Operands(), func(s *Sum) bool { return slices.ContainsFunc(s.parts(), m.turns) })
	}
	found := false
	for _, f := range p.Graph.Factors {
		switch {
		case f.Symbol == v && f.Order() > 0:
			fault.Raisef("%s cannot turn a derivative of %s; declare it with `velocity %[2]s` if it is a coordinate", m.name, v.Name())
		case f.Symbol != v && v.Kind() == einstein.Coordinate && f.Symbol.Depends()&v.Depends() != 0:
			fault.Raisef("%s does not know how %s depends on %s", m.name, f.Symbol.Name(), v.Name())
		}
		found = found || f.Symbol == v
	}
	return found
}

// atCentre substitutes a scalar times b for v in a polynomial.
func (c *Calc) atCentre(poly *Sum, v, b *einstein.Symbol, along *Sum) *Sum {
	centred := func(p *Info) *Sum {
		g, n := p.Graph.Clone(), 0
		for i, f := range g.Factors {
			if f.Symbol == v {
				g.Factors[i].Symbol, n = b, n+1
			}
		}
		if n == 0 {
			return c.Graph(g)
		}
		return c.Mul(c.Graph(g), c.Pow(along, exact.Int(n)))
	}
	out := c.open()
	for t := range poly.All {
		atoms := c.Replace(single(0, Term{t.Coef, 0, t.Powers}), func(p Part) *Sum { return centred(c.Info(p)) })
		out.addSum(c.Mul(centred(c.Info(t.Core)), atoms), plusOne)
	}
	return c.close(out, poly.rank)
}
