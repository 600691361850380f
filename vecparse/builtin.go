package vecparse

import (
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
)

// This file lowers the operators of algebra and calculus that take more than a line.

func transposed(v value) value {
	return v.renamed(func(k int) index { return index(1 - k) })
}

// square returns the first argument, a matrix that may have no free indices.
func (c call) square() *einstein.Expr {
	v := c.args[0]
	if len(v.names) > 2 {
		c.wrongRank(0, v)
	}
	return v.e
}

func (c call) inverse() value {
	if c.args[0].e == nil {
		c.fail(c.node, "division by zero")
	}
	return unnamed(einstein.Inverse(c.square(), c.pos(c.node)))
}

func (c call) norm() value {
	square := einstein.Square(c.expr(c.args[0], c.node.kids[0]))
	return unnamed(einstein.PowerOf(square, exact.Frac(1, 2), c.pos(c.node)))
}

func (c call) function() value {
	argument := c.expr(c.args[0], c.node.kids[0])
	return unnamed(einstein.Apply(c.op.function, argument, c.pos(c.node)))
}

func (c call) gradient(space einstein.Space) value {
	v := c.derive(c.args[0], space, 0)
	if !c.change.GradLast || c.node.kids[0].kind == holeNode {
		return v
	}
	last := v.slots() - 1
	return v.renamed(func(k int) index { return index((k + last) % (last + 1)) })
}

func (c call) divergence(space einstein.Space) value {
	v := c.derive(c.args[0], space, 0)
	if c.change.DivLast {
		return trace(v, v.slots()-1)
	}
	return trace(v, 1)
}
