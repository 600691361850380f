package chart

import (
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
)

// A Flattener writes formulas as if the coordinates were Cartesian and the physical components of each
// field were its components there. The turning of the basis then stands in each gradient, and the
// zero test needs to know nothing of coordinates.
type Flattener struct {
	chart    *Chart
	env      einstein.Env
	values   map[*einstein.Symbol]*einstein.Expr
	slopes   *einstein.Expr // takes derivatives by the coordinates to a gradient
	turning  *einstein.Expr // [k,i,m] is the i-th component of the derivative of eₘ along eₖ
	position *einstein.Expr

	// Conditions are zero. They say that a constant tensor is constant, although its components are not.
	Conditions []*einstein.Expr
}

// Flattener prepares to flatten formulas that belong together.
func (c *Chart) Flattener(env einstein.Env) *Flattener {
	f := &Flattener{chart: c, env: env, values: map[*einstein.Symbol]*einstein.Expr{}}
	names := c.Names()
	place := einstein.Plain("["+strings.Join(names[:], ", ")+"]", einstein.Coordinate, 1, einstein.X)
	for k := range 3 {
		f.values[c.Coordinates[k]] = einstein.Dot(einstein.Axis(k), place.Expr(), 1)
		f.values[c.Basis[k]] = einstein.Axis(k)
	}
	var slopes, turning []*einstein.Expr
	for k, h := range c.Scales {
		slopes = append(slopes, einstein.Outer(inverse(h), einstein.Axis(k), einstein.Axis(k)))
		for m, other := range c.Scales {
			rate := einstein.Outer(env.Diff(h, c.Coordinates[m]), inverse(h), inverse(other))
			spin := einstein.Sub(einstein.Outer(einstein.Axis(k), einstein.Axis(m)), einstein.Outer(einstein.Axis(m), einstein.Axis(k)))
			if m != k {
				turning = append(turning, einstein.Outer(rate, einstein.Axis(k), spin))
			}
		}
	}
	f.slopes = env.Substitute(einstein.Add(2, slopes...), f.values)
	f.turning = env.Substitute(einstein.Add(3, turning...), f.values)
	if components := c.Position(); components != nil {
		f.position = env.Substitute(c.Assemble(components), f.values)
	}
	return f
}

// Flatten returns the formula for the components of e.
func (f *Flattener) Flatten(e *einstein.Expr) *einstein.Expr {
	return f.env.Rewrite(e, func(e *einstein.Expr, args []*einstein.Expr) *einstein.Expr {
		switch {
		case e.Op() == einstein.OpField:
			return f.field(e.Symbol())
		case e.Op() == einstein.OpDerive && e.Space() == einstein.X:
			return f.gradient(args[0])
		case e.Op() == einstein.OpDerive && e.Space() == einstein.V && !f.chart.Flat():
			fault.Raisef("a derivative in velocity is understood in Cartesian coordinates only")
		}
		return nil
	})
}

// Inside returns a factor that is defined where the scale factors are positive.
func (f *Flattener) Inside() *einstein.Expr {
	factor := one
	for _, h := range f.chart.Scales {
		if h.Depends() != 0 {
			factor = einstein.Outer(factor, root(f.Flatten(h)))
		}
	}
	return factor
}

func (f *Flattener) field(s *einstein.Symbol) *einstein.Expr {
	isPosition := s.Kind() == einstein.Coordinate && s.Depends() == einstein.X
	switch {
	case f.values[s] != nil:
	case isPosition && f.position == nil:
		fault.Raisef("%s has no components in a system that is given by its scale factors alone", s.Name())
	case isPosition:
		return f.position
	case s.Source() != s && s.Traits().Complex:
		if value := f.field(s.Source()); value != nil {
			return f.env.Conjugate(value)
		}
	case s.Rank() > 0 && s.Kind() < einstein.Coordinate && s.Depends()&einstein.X == 0 && !f.chart.Flat():
		f.values[s] = s.Like(s.Name(), s.Depends()|einstein.X, s.Traits()).Expr()
		f.Conditions = append(f.Conditions, f.gradient(f.values[s]))
	}
	return f.values[s]
}

func (f *Flattener) gradient(e *einstein.Expr) *einstein.Expr {
	terms := []*einstein.Expr{einstein.Dot(f.slopes, einstein.Derive(e, einstein.X), 1)}
	for slot := range e.Rank() {
		own := einstein.Frees(1, e.Rank())
		own[slot] = 0
		labels := append([]einstein.Index{einstein.Free(0), einstein.Free(1 + slot), 0}, own...)
		terms = append(terms, einstein.Product([]*einstein.Expr{f.turning, e}, labels))
	}
	return einstein.Add(e.Rank()+1, terms...)
}
