package vecparse

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
)

// This file lowers the derivatives by a name, and along a flow.

func (c call) derivative() value {
	v, by := c.args[0], c.node.kids[1]
	if c.node.bare {
		c.notConstantAlone(v)
	}
	var indices []index
	if by.kind == indexNode {
		by, indices = by.kids[0], by.indices
	}
	variable := c.variable(by, indices != nil)
	if indices != nil && variable.Rank() != len(indices) {
		c.fail(by, "`%s` is %s, but has %d indices", c.baseText(by), einstein.Describe(variable.Rank()), len(indices))
	}
	if v.e == nil {
		return v
	}
	e := c.differentiate(v.e, variable, by)
	names, axes := withoutAxes(indices)
	if indices == nil {
		names = counting[:variable.Rank()]
		v = v.renamed(func(k int) index { return index(k + variable.Rank()) })
	}
	return along(c.summing(value{e, slices.Concat(names, v.names), v.summed}, c.node), axes, c.basis)
}

// notConstantAlone is notConstant for an operator such as ∂/∂x that stands before its operand.
func (c call) notConstantAlone(v value) {
	if by := c.node.kids[1]; by.end <= c.node.kids[0].start && v.e != nil && !slices.Contains(v.e.Symbols(), c.variable(by, false).Symbol()) {
		c.notConstant(v, c.node, c.tail)
	}
}

// variable lowers what a derivative is by. With indices, a length stands for its vector.
func (c call) variable(by *node, indexed bool) *einstein.Expr {
	if m := c.scope.lookup(by.text); indexed && by.kind == nameNode && m != nil && m.vector != nil {
		return m.vector.value
	}
	v := c.lower(by, nil).slotted()
	if v.e == nil {
		c.fail(by, "a derivative is by a name")
	}
	return v.e
}

// differentiate returns the derivative of e by a name, with the new slots first.
func (c call) differentiate(e, variable *einstein.Expr, by *node) *einstein.Expr {
	chart := c.scope.chart
	if slices.Contains(chart.Map, variable) && !chart.Owns(variable.Symbol()) {
		return einstein.Dot(einstein.Derive(variable, einstein.X), einstein.Derive(e, einstein.X), 1)
	}
	if vector := lengthOf(variable); vector != nil {
		direction := einstein.Outer(vector, einstein.PowerOf(variable, exact.Int(-1), c.pos(by)))
		return einstein.Dot(direction, c.differentiate(e, vector, by), 1)
	}
	s := variable.Symbol()
	switch {
	case variable.Op() != einstein.OpField || s.Kind() > einstein.Coordinate || s == einstein.Imaginary() || s == einstein.Pi():
		c.fail(by, "a derivative is by a declared name, and `%s` is none; declare a name for it, and use subs afterwards", c.quote(by))
	case slices.Contains(chart.Coordinates[:], s):
		return einstein.Dot(chart.Step(slices.Index(chart.Coordinates[:], s)), einstein.Derive(e, einstein.X), 1)
	case s.Kind() == einstein.Coordinate:
		return einstein.Derive(e, s.Depends())
	case s.Kind() == einstein.Unit:
		c.fail(by, "a derivative by the unit vector %s depends on how the formula is continued off the sphere; use a vector and its length", s.Name())
	}
	e = c.scope.Explicit(c.env(), e, s)
	if !slices.ContainsFunc(e.Symbols(), func(other *einstein.Symbol) bool { return other.Source() == s.Source() }) {
		c.refuseUnrelated(s.Name())
	}
	var d *einstein.Expr
	c.pos(c.node).Do(func() { d = c.env().Diff(e, s) })
	return d
}

// lengthOf returns the vector name that a formula is the length of, or nil.
func lengthOf(e *einstein.Expr) *einstein.Expr {
	if e.Op() != einstein.OpPower {
		return nil
	}
	q, _ := e.Args()[1].Rat()
	factors := e.Args()[0].Args()
	if q != exact.Frac(1, 2) || e.Args()[0].Op() != einstein.OpProduct || len(factors) != 2 || factors[0] != factors[1] || factors[0].Rank() != 1 {
		return nil
	}
	return factors[0]
}

// refuseUnrelated fails at a derivative that is zero only because nothing says what an undeclared field depends on.
func (c call) refuseUnrelated(variable string) {
	for _, s := range c.args[0].e.Symbols() {
		if m := c.scope.names[s.Name()]; m != nil && m.inferred && !m.placed && s.Kind() == einstein.General && s.Depends() != 0 {
			c.fail(c.node, "ambiguous: nothing says whether %s depends on %s; write it with its arguments, or declare it if it does not", s.Name(), variable)
		}
	}
}

// derivative is the rank rule of diff.
func (g *guesser) derivative(n *node, t *tail) shape {
	if !n.bare {
		t = nil
	}
	return times(g.of(n.kids[1], nil), g.of(n.kids[0], t), 0)
}

// material lowers D/Dt and d/dt. Without a flow the second is ∂_t.
func (c call) material() value {
	v := c.args[0]
	rate := c.derive(v, einstein.T, 0)
	switch {
	case c.scope.flow == nil && c.node.is("Dt"):
		c.fail(c.node, "the material derivative needs a flow: declare `flow u`")
	case c.scope.flow == nil || v.e == nil:
		return rate
	}
	if name := c.scope.Retired(c.scope.flow.value); name != "" {
		c.fail(c.node, "the flow rests on an earlier meaning of %s; state it again, as in flow u", name)
	}
	carried := einstein.Dot(c.scope.flow.value, einstein.Derive(v.e, einstein.X), 1)
	return value{e: einstein.Add(v.e.Rank(), rate.e, carried), names: v.names}
}

// flow lowers the name in a flow statement.
func (l *lowering) flow(n *node) *meaning {
	m := l.meaning(n, n.text)
	if m.value == nil || m.value.Rank() != 1 {
		l.fail(n, "a flow is a vector, and %s is none", n.text)
	}
	l.scope.hold(m.value)
	return m
}

// chooseFlow takes the one vector named u, v or V for the flow, and returns the statement for that.
func (s *Script) chooseFlow(parsed *statement) []string {
	var names []string
	for _, letter := range []string{"u", "v", "V"} {
		for _, name := range []string{letter, bold(letter)} {
			if m := s.scope.names[name]; m != nil && m.value != nil && m.value.Rank() == 1 {
				names = append(names, name)
			}
		}
	}
	spatial := false
	for _, side := range parsed.sides {
		side.walk(func(n *node) {
			spatial = spatial || n.kind == partialNode || n.is("grad") || n.is("div") || n.is("curl") || n.is("lap") || n.is("dt")
		})
	}
	at := s.file.At(int(parsed.total.start))
	switch needed := spatial || parsed.total.is("Dt"); {
	case len(names) == 0 || len(names) > 1 && !needed:
		return nil
	case len(names) > 1:
		at.Raise("ambiguous: the flow may be %s; declare `flow %s`, or write ∂_t", strings.Join(names, " or "), names[0])
	case s.scope.names[names[0]].value.Depends() == einstein.V:
		at.Raise("a total derivative in phase space needs the force: define it, as in D(f) := ∂_t f + v·∇f + a·gradv(f), or declare `flow %s`", names[0])
	}
	s.scope.flow = s.scope.names[names[0]]
	return []string{"flow " + names[0]}
}
