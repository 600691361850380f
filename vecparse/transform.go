package vecparse

import (
	"cmp"
	"maps"
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// This file lowers the operators that act on a formula as a whole.

// env returns what the transforms work in.
func (l *lowering) env() einstein.Env {
	env := einstein.Env{Context: l.ctx}
	if l.options.Vanishes != nil {
		env.Vanishes = func(e *einstein.Expr) bool { return fault.Must(l.options.Vanishes(e)) }
	}
	return env
}

// explicit returns the first argument, with the fields that have a let written out, but for some.
func (c call) explicit(except ...*einstein.Symbol) *einstein.Expr {
	return c.scope.Explicit(c.env(), c.args[0].e, except...)
}

// symbol returns the declared field that an argument names.
func (l *lowering) symbol(n *node, role string, fits func(*einstein.Symbol) bool) *einstein.Symbol {
	v := l.lower(n, nil)
	isName := v.e != nil && v.e.Op() == einstein.OpField && v.slots() == len(v.names)
	if !isName || v.e.Symbol().Kind() >= einstein.LeviCivita || !fits(v.e.Symbol()) {
		l.fail(n, "`%s` must be the name of %s", l.quote(n), role)
	}
	return v.e.Symbol()
}

// changed returns the first argument with another formula of its shape.
func (c call) changed(e *einstein.Expr) value { return value{e: e, names: c.args[0].names} }

func (c call) substitute() value {
	values := map[*einstein.Symbol]*einstein.Expr{}
	for name, tree := range c.node.pairs {
		s := c.symbol(name, "a declared field, each named once", func(s *einstein.Symbol) bool { return values[s] == nil })
		with := c.lower(tree, nil).slotted()
		if with.e == nil {
			values[s] = einstein.Zero(s.Rank())
			continue
		}
		values[s] = c.expr(with, tree)
		if with.e.Rank() != s.Rank() {
			c.fail(tree, "%s is %s, but `%s` is %s", s.Name(), einstein.Describe(s.Rank()), c.quote(tree), with.describe())
		}
	}
	e := c.explicit(slices.Collect(maps.Keys(values))...)
	for name := range c.node.pairs {
		if s := c.lower(name, nil).e.Symbol(); c.isPlace(s, e, values[s]) {
			e = c.fixed(e, s, name)
			c.placeCoordinates(e, s, values)
		}
	}
	return c.changed(c.env().Substitute(e, values))
}

// isPlace reports whether a substitution asks for the value at a place or a time. Among other fields,
// one that puts a field for the position is only of the name.
func (c call) isPlace(s *einstein.Symbol, e, with *einstein.Expr) bool {
	if roleOf(s, "") == positionRole {
		return with.Depends() == 0 || !slices.Contains(e.Symbols(), s) || c.varyingField(e, s) == nil
	}
	return s == c.scope.time || slices.Contains(c.scope.chart.Coordinates[:], s)
}

// varyingField returns a field of e, other than the coordinates, that varies with the position, the time or one coordinate.
func (c call) varyingField(e *einstein.Expr, with *einstein.Symbol) *einstein.Symbol {
	chart := c.scope.chart
	k := slices.Index(chart.Coordinates[:], with)
	for _, s := range e.Symbols() {
		fixed := k >= 0 && (s.Traits().Fixed[k] && e.Order() == 0 || slices.Contains(chart.Basis[:], s) && !chart.Turns(k))
		if s.Depends()&with.Depends() != 0 && s.Kind() != einstein.Coordinate && !slices.Contains(chart.Coordinates[:], s) && !fixed {
			return s
		}
	}
	return nil
}

// fixed takes the derivatives of e, so that a coordinate can be given a value.
func (c call) fixed(e *einstein.Expr, variable *einstein.Symbol, name *node) *einstein.Expr {
	if c.options.Expand == nil {
		c.fail(c.node, "a value at a point cannot be taken here")
	}
	e = fault.Must(c.options.Expand(e, c.scope.chart.Owns(variable)))
	switch s := c.varyingField(e, variable); {
	case s != nil && c.scope.chart.Owns(s):
		c.fail(name, "the basis turns with %s, so a vector has no components there; take one component first", variable.Name())
	case s != nil:
		c.fail(name, "the value of %s at one %s is not known; give it a form with let, or write it as a declared function", s.Name(), variable.Name())
	}
	return e
}

// placeCoordinates makes the Cartesian coordinates follow a value for the position.
func (c call) placeCoordinates(e *einstein.Expr, position *einstein.Symbol, values map[*einstein.Symbol]*einstein.Expr) {
	chart := c.scope.chart
	if position.Rank() == 0 || !chart.Touches(e) {
		return
	}
	if !chart.Flat() || chart.Map == nil {
		c.fail(c.node, "in these coordinates, give a value to each coordinate and not to %s", position.Name())
	}
	for k, q := range chart.Coordinates {
		values[q] = einstein.Dot(c.basis(k), values[position], 1)
	}
}

// compute hands an operator to the algebra.
func (c call) compute(request Request) []*einstein.Expr {
	if c.options.Compute == nil {
		c.fail(c.node, "%s cannot be used here", c.node.text)
	}
	return fault.Must(c.options.Compute(request))
}

// confirm has a result checked by other means, where there are any.
func (c call) confirm(operator string, args ...*einstein.Expr) {
	if c.options.Compute != nil {
		c.compute(Request{Operator: operator, Args: args})
	}
}

// form leaves a formula that is about to be printed as it is. Any other is worked out here, once.
func (c call) form() value {
	if c.node == c.printed || c.node.is("byparts") || c.options.Compute == nil || c.args[0].e == nil {
		return c.args[0]
	}
	var e *einstein.Expr
	c.pos(c.node).Do(func() { e = c.compute(Request{Operator: c.node.text, Args: []*einstein.Expr{c.args[0].e}})[0] })
	return c.changed(e)
}

func (c call) integral() value {
	e := c.args[0].e
	if _, number := e.Rat(); number || slices.Contains(e.Symbols(), einstein.Integral()) {
		c.fail(c.node, "this has no integral over all space: it does not vanish far away")
	}
	return c.changed(einstein.Outer(einstein.Integral().Expr(), e))
}

func (c call) vary() value {
	field := c.symbol(c.node.kids[1], "a field: not a constant or a coordinate", func(s *einstein.Symbol) bool {
		return s.Kind() <= einstein.Unit && s.Depends() != 0
	})
	// What is varied is an integral, whether or not it is written as one.
	e := c.env().Substitute(c.explicit(field), map[*einstein.Symbol]*einstein.Expr{einstein.Integral(): einstein.Number(exact.Int(1))})
	derivative := c.env().Vary(e, field)
	c.confirm("vary", e, field.Expr(), derivative)
	return unnamed(derivative)
}

// gyration returns the vector that turns, and its axis.
func (c call) gyration() (turning, axis *einstein.Symbol) {
	axis = c.symbol(c.node.kids[2], "a unit vector that does not depend on the velocity", func(s *einstein.Symbol) bool {
		return s.Kind() == einstein.Unit && s.Depends()&einstein.V == 0
	})
	turning = c.symbol(c.node.kids[1], "another vector", func(s *einstein.Symbol) bool {
		return s.Rank() == 1 && s != axis
	})
	return turning, axis
}

func (c call) gyroaverage() value {
	turning, axis := c.gyration()
	return c.changed(fault.Must(c.options.Gyroaverage(c.explicit(turning, axis), turning, axis)))
}

// mean returns the first argument under the operator, which runs over a vector.
func (c call) mean(v *einstein.Symbol, more ...*einstein.Expr) value {
	if v.Traits().Complex {
		c.fail(c.node.kids[1], "a mean is over a real vector")
	}
	args := append([]*einstein.Expr{c.explicit(v), v.Expr()}, more...)
	return c.changed(c.compute(Request{Operator: c.node.text, Args: args})[0])
}

func (c call) gyrointegral() value {
	turning, axis := c.gyration()
	return c.mean(turning, axis.Expr())
}

func (c call) average() value {
	return c.mean(c.symbol(c.node.kids[1], "a vector", func(s *einstein.Symbol) bool { return s.Rank() == 1 }))
}

func (c call) gaussian() value {
	v := c.symbol(c.node.kids[1], "a vector of any length", func(s *einstein.Symbol) bool { return s.Rank() == 1 && s.Kind() != einstein.Unit })
	centre := cmp.Or(c.args[2].e, einstein.Zero(1))
	variance := cmp.Or(c.args[3].e, einstein.Zero(0))
	if slices.Contains(variance.Symbols(), v) || slices.Contains(centre.Symbols(), v) {
		c.fail(c.node, "the centre and the variance cannot depend on %s", v.Name())
	}
	return c.mean(v, centre, variance)
}

// expansion returns the small parameter of a series, its lowest power, and the coefficients from there on.
func (c call) expansion() (small *einstein.Symbol, low int, coefs []*einstein.Expr) {
	small = c.symbol(c.node.kids[1], "a constant scalar, declared with const", func(s *einstein.Symbol) bool {
		return s.Rank() == 0 && s.Depends() == 0
	})
	tree := c.node.kids[2]
	q, numeric := c.scalar(c.lower(tree, nil), tree, "the order").Rat()
	order, whole := q.Whole()
	if !numeric || !whole {
		c.fail(tree, "the order must be a whole number")
	}
	e := c.explicit()
	low, coefs = c.env().Series(e, small, order)
	if low >= 0 && len(coefs) > 0 {
		c.confirm("series", slices.Concat([]*einstein.Expr{e, small.Expr()}, slices.Repeat([]*einstein.Expr{einstein.Zero(e.Rank())}, low), coefs)...)
	}
	return small, low, coefs
}

func (c call) series() value {
	small, low, terms := c.expansion()
	for i, coef := range terms {
		power := einstein.PowerOf(small.Expr(), exact.Int(low+i), c.pos(c.node))
		terms[i] = einstein.Outer(power, coef)
	}
	return c.changed(einstein.Add(c.args[0].e.Rank(), terms...))
}

func (c call) coefficient() value {
	_, _, coefs := c.expansion()
	if len(coefs) == 0 {
		return c.changed(einstein.Zero(c.args[0].e.Rank()))
	}
	return c.changed(coefs[len(coefs)-1])
}
