// Package components writes formulas out in orthogonal coordinates.
//
// It is one more algebra for einstein.Evaluate: a component is a canonical sum of plain scalar
// symbols, such as u_r and u_r_dtheta, and a gradient is the covariant derivative on the unit basis.
// The connection comes from the scale factors alone.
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

// A System names the components of fields in one chart.
type System struct {
	chart       *chart.Chart
	coordinates []*einstein.Symbol // three of space, then time
	position    []*einstein.Expr   // if it is known
	variables   map[string]*variable
	bySymbol    map[*einstein.Symbol]*variable
}

// New returns the system of a chart. It fails if the scale factors are not fit to be such.
func New(c *canon.Calc, space *chart.Chart, time *einstein.Symbol) *System {
	s := &System{
		chart:       space,
		coordinates: append(space.Coordinates[:3:3], time),
		position:    space.Position(),
		variables:   map[string]*variable{},
		bySymbol:    map[*einstein.Symbol]*variable{},
	}
	for _, q := range s.coordinates {
		s.variables[q.Name()] = &variable{symbol: q}
	}
	s.algebra(c)
	return s
}

// Of reports whether s is the system of a chart and a time.
func (s *System) Of(space *chart.Chart, time *einstein.Symbol) bool {
	return s != nil && s.chart == space && s.coordinates[3] == time
}

// Admit fails unless a field can have some components.
func (s *System) Admit(c *canon.Calc, field *einstein.Symbol, values []*einstein.Expr) {
	form := s.chart.Assemble(values)
	for _, space := range []einstein.Space{einstein.X, einstein.V, einstein.T} {
		if field.Depends()&space == 0 && !s.Vanishes(c, einstein.Derive(form, space)) {
			fault.Raisef("this form varies in a way that the declaration of %s does not allow", field.Name())
		}
	}
	independent, which, sign := field.Components()
	for i, value := range values {
		twin := einstein.Zero(0)
		if sign[i] != 0 {
			twin = einstein.Scale(exact.Int(sign[i]), values[einstein.Cube[bool](field.Rank()).Offset(independent[which[i]])])
		}
		if !s.Vanishes(c, einstein.Sub(value, twin)) {
			fault.Raisef("these components do not have the symmetries of %s", field.Name())
		}
		for k, fixed := range field.Traits().Fixed {
			if fixed && !s.Vanishes(c, einstein.Dot(s.chart.Basis[k].Expr(), einstein.Derive(value, einstein.X), 1)) {
				fault.Raisef("this form varies with %s, which the declaration of %s does not allow", s.coordinates[k].Name(), field.Name())
			}
		}
	}
	if field.Kind() == einstein.Unit && !s.Vanishes(c, einstein.Sub(einstein.Square(form), einstein.Number(exact.Int(1)))) {
		fault.Raisef("%s is a unit vector, but these components are not plainly of length 1", field.Name())
	}
	if form.Complex() && !field.Traits().Complex {
		fault.Raisef("this form is complex, and %s is not declared so", field.Name())
	}
}

// Vanishes reports whether algebra makes all the components of a formula zero.
func (s *System) Vanishes(c *canon.Calc, e *einstein.Expr) bool {
	residues, _ := s.Residues(c, e)
	return !slices.ContainsFunc(residues, func(sum *canon.Sum) bool { return sum.Len() > 0 })
}

// OnBasis returns a formula as a sum of its components, each with its basis vectors.
func (s *System) OnBasis(c *canon.Calc, e *einstein.Expr) *canon.Sum {
	var components []*einstein.Expr
	for _, sum := range s.Components(c, e) {
		components = append(components, c.Expr(sum))
	}
	return c.Expand(s.chart.Assemble(components))
}

// InFields writes each component of a field in e as what it stands for.
func (s *System) InFields(env einstein.Env, e *einstein.Expr) *einstein.Expr {
	values := map[*einstein.Symbol]*einstein.Expr{}
	for _, symbol := range e.Symbols() {
		v := s.bySymbol[symbol]
		if v == nil {
			continue
		}
		value := v.field.Expr()
		for _, i := range v.at {
			value = einstein.Dot(s.chart.Basis[i].Expr(), value, 1)
		}
		for axis, order := range v.orders {
			for range order {
				if value = einstein.Derive(value, einstein.X<<(axis/3)); axis != timeAxis {
					value = einstein.Dot(s.chart.Step(axis%3), value, 1)
				}
			}
		}
		values[symbol] = value
	}
	return env.Substitute(e, values)
}

// Labels names the components of a tensor, in row-major order.
func (s *System) Labels(rank int) [][]string {
	var labels [][]string
	for _, at := range einstein.Cube[bool](rank).Cells {
		label := make([]string, rank)
		for k, i := range at {
			label[k] = s.coordinates[i].Name()
		}
		labels = append(labels, label)
	}
	return labels
}

// Components returns the physical components of a formula, in row-major order.
func (s *System) Components(c *canon.Calc, e *einstein.Expr) []*canon.Sum {
	sums := s.algebra(c).evaluate(e).Data
	for i, sum := range sums {
		sums[i] = c.Cancel(sum)
		if sums[i].Len() > 0 && e.Irrational() && c.Lowest(sums[i]).Len() == 0 {
			sums[i] = canon.Zero(0)
		}
	}
	return sums
}

// Residues returns the components of a formula in a form that is zero whenever algebra makes them
// so. The last component of a unit vector is given by the other two. Algebra forgets where a root is
// defined, so inDomain is a factor that is positive where all of them are, and undefined elsewhere.
func (s *System) Residues(c *canon.Calc, e *einstein.Expr) (residues []*canon.Sum, inDomain *einstein.Expr) {
	a := s.algebra(c)
	a.onSphere = true
	sums := a.evaluate(e).Data
	for i, sum := range sums {
		sums[i] = c.Lowest(c.Replace(sum, func(atom canon.Part) *canon.Sum {
			v := s.bySymbol[c.Info(atom).Symbol()]
			if v == nil || !a.dependent(v) {
				return nil
			}
			rest := canon.Number(exact.Int(1))
			for k := range 2 {
				other := a.variable(v.field, []int{k}, [7]int{})
				rest = c.Sub(rest, c.Mul(other, other))
			}
			return c.Pow(rest, exact.Frac(1, 2))
		}))
	}
	var roots []*einstein.Expr
	if len(a.domain) > 0 {
		a.domain = append(a.domain, a.positives...)
	}
	for _, radicand := range a.domain {
		if radicand.Len() > 0 {
			roots = append(roots, einstein.PowerOf(c.Expr(radicand), exact.Frac(1, 2), source.Pos{}))
		}
	}
	return sums, einstein.Outer(roots...)
}

// A Variable is a derivative of a component of a field, as one symbol of a component stands for.
type Variable struct {
	Field       *einstein.Symbol
	Directions  []*einstein.Symbol // the coordinates along which its slots point
	Derivatives []Derivative
}

// A Derivative is by a coordinate, by the time, or by the velocity along a coordinate.
type Derivative struct {
	By       *einstein.Symbol
	Velocity bool
}

// Variable says what a symbol stands for, or reports false if it stands for itself.
func (s *System) Variable(symbol *einstein.Symbol) (Variable, bool) {
	v := s.bySymbol[symbol]
	if v == nil || v.field == symbol {
		return Variable{}, false
	}
	found := Variable{Field: v.field}
	for _, i := range v.at {
		found.Directions = append(found.Directions, s.coordinates[i])
	}
	for axis, order := range v.orders {
		for range order {
			found.Derivatives = append(found.Derivatives, Derivative{s.coordinateOf(axis), axis/3 == 1})
		}
	}
	return found, true
}

// coordinateOf returns the coordinate of an axis; for a velocity, that of its direction.
func (s *System) coordinateOf(axis int) *einstein.Symbol {
	if axis == timeAxis {
		return s.coordinates[3]
	}
	return s.coordinates[axis%3]
}
