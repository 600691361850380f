package vecparse

import (
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// This file lowers the operators that act on a formula as a whole.

// env returns what the transforms work in.
func (l *lowering) env() einstein.Env {
	vanishes := func(e *einstein.Expr) bool { return fault.Must(l.options.Vanishes(e)) }
	return einstein.Env{Context: l.ctx, Vanishes: vanishes}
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
	return c.changed(c.env().Substitute(c.args[0].e, values))
}

func (c call) vary() value {
	field := c.symbol(c.node.kids[1], "a free field: not a constant, a coordinate or a unit vector", func(s *einstein.Symbol) bool {
		return s.Kind() <= einstein.Positive && s.Depends()&einstein.X != 0
	})
	return unnamed(c.env().Vary(c.args[0].e, field))
}

func (c call) gyroaverage() value {
	axis := c.symbol(c.node.kids[2], "a unit vector that does not depend on the velocity", func(s *einstein.Symbol) bool {
		return s.Kind() == einstein.Unit && s.Depends()&einstein.V == 0
	})
	turning := c.symbol(c.node.kids[1], "another vector", func(s *einstein.Symbol) bool {
		return s.Rank() == 1 && s != axis
	})
	return c.changed(fault.Must(c.options.Gyroaverage(c.args[0].e, turning, axis)))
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
	low, coefs = c.env().Series(c.args[0].e, small, order)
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
