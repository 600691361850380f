package chart

import (
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/function"
	"github.com/nabla/nabla/internal/source"
)

// An angle is a coordinate with its cosine and sine, all in the coordinates of another system.
type angle struct{ cos, sin *einstein.Expr }

// value returns the angle itself, between -π and π.
func (a angle) value() *einstein.Expr {
	half := einstein.Outer(a.sin, inverse(einstein.Add(0, one, a.cos)))
	return einstein.Scale(exact.Int(2), einstein.Apply(function.Named("atan"), half, source.Pos{}))
}

func (a angle) plus(b angle) angle {
	return angle{
		cos: einstein.Sub(einstein.Outer(a.cos, b.cos), einstein.Outer(a.sin, b.sin)),
		sin: einstein.Add(0, einstein.Outer(a.sin, b.cos), einstein.Outer(a.cos, b.sin)),
	}
}

// A converter writes formulas of one system in another.
type converter struct {
	env    einstein.Env
	from   *Chart
	values map[*einstein.Symbol]*einstein.Expr
	angles map[*einstein.Symbol]angle
}

// Convert writes the coordinates and the basis of c, wherever e has them, in those of another system.
func (c *Chart) Convert(env einstein.Env, e *einstein.Expr, to *Chart) *einstein.Expr {
	if !slices.ContainsFunc(e.Symbols(), c.Owns) {
		return e
	}
	if c.Kind == Custom || to.Map == nil {
		fault.Raisef("this was given in other coordinates; it can be carried over only from a built-in system, and to one with a map to x, y and z")
	}
	v := &converter{env, c, map[*einstein.Symbol]*einstein.Expr{}, map[*einstein.Symbol]angle{}}
	v.invert(to.Map)
	for k, b := range c.Basis {
		var terms []*einstein.Expr
		for j, x := range to.Map {
			cosine := v.convert(einstein.Outer(c.Slope(j, k), inverse(c.Scales[k])))
			terms = append(terms, einstein.Outer(cosine, einstein.Derive(x, einstein.X)))
		}
		v.values[b] = einstein.Add(1, terms...)
	}
	return v.convert(e)
}

// invert finds the coordinates of a built-in system from x, y and z.
func (v *converter) invert(x []*einstein.Expr) {
	q := v.from.Coordinates
	across := einstein.Add(0, einstein.Square(x[0]), einstein.Square(x[1]))
	turn := func(q *einstein.Symbol, along, up, length *einstein.Expr) {
		v.angles[q] = angle{einstein.Outer(along, inverse(length)), einstein.Outer(up, inverse(length))}
		v.values[q] = v.angles[q].value()
	}
	switch v.from.Kind {
	case Cylindrical:
		v.values[q[0]] = root(across)
		turn(q[1], x[0], x[1], root(across))
		v.values[q[2]] = x[2]
	case Spherical:
		v.values[q[0]] = root(einstein.Add(0, across, einstein.Square(x[2])))
		turn(q[1], x[2], root(across), v.values[q[0]])
		turn(q[2], x[0], x[1], root(across))
	default:
		for k := range q {
			v.values[q[k]] = x[k]
		}
	}
}

func (v *converter) convert(e *einstein.Expr) *einstein.Expr {
	return v.env.Rewrite(e, func(e *einstein.Expr, _ []*einstein.Expr) *einstein.Expr {
		switch e.Op() {
		case einstein.OpField:
			return v.values[e.Symbol()]
		case einstein.OpSin:
			return v.angle(e.Args()[0]).sin
		case einstein.OpCos:
			return v.angle(e.Args()[0]).cos
		}
		if e.Unfolded() != nil && e.Function().Name() == "tan" {
			return v.convert(e.Unfolded())
		}
		return nil
	})
}

// angle converts an angle. Whole multiples of the system's own need no arctangent.
func (v *converter) angle(e *einstein.Expr) angle {
	total := angle{one, einstein.Zero(0)}
	for _, q := range v.from.Coordinates {
		step, turning := v.angles[q]
		slope, numeric := v.env.Diff(e, q).Rat()
		times, whole := slope.Abs().Whole()
		if !turning || !numeric || !whole || times > 12 {
			continue
		}
		step.sin = einstein.Scale(exact.Int(slope.Sign()), step.sin)
		for range times {
			total = total.plus(step)
		}
		if times > 0 {
			e = v.env.Substitute(e, map[*einstein.Symbol]*einstein.Expr{q: einstein.Zero(0)})
		}
	}
	rest := v.convert(e)
	return total.plus(angle{cos(rest), sin(rest)})
}
