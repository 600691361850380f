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

func (c call) norm() value { return unnamed(c.length(c.expr(c.args[0], c.node.kids[0]), c.node)) }

// length returns the root of the sum of the squared sizes of a formula's components.
func (l *lowering) length(e *einstein.Expr, n *node) *einstein.Expr {
	square := einstein.Dot(l.env().Conjugate(e), e, e.Rank())
	return einstein.PowerOf(square, exact.Frac(1, 2), l.pos(n))
}

func realPart(e, conjugate *einstein.Expr) *einstein.Expr {
	if e == conjugate {
		return e
	}
	return einstein.Scale(exact.Frac(1, 2), einstein.Add(e.Rank(), e, conjugate))
}

func imaginaryPart(e, conjugate *einstein.Expr) *einstein.Expr {
	return einstein.Scale(exact.Frac(1, 2), einstein.Outer(einstein.Imaginary().Expr(), einstein.Sub(conjugate, e)))
}

func transposeOf(e *einstein.Expr) *einstein.Expr { return transposed(unnamed(e)).arranged().e }

func cofactors(e *einstein.Expr) *einstein.Expr { return transposeOf(einstein.Adjugate(e)) }

// withTranspose returns the mean of a matrix and its transpose with a sign.
func withTranspose(e *einstein.Expr, sign int64) *einstein.Expr {
	return einstein.Combine(2, []exact.Rat{exact.Frac(1, 2), exact.Frac(sign, 2)}, []*einstein.Expr{e, transposeOf(e)})
}

func deviator(e *einstein.Expr) *einstein.Expr {
	mean := einstein.Scale(exact.Frac(1, 3), trace(unnamed(e), 1).e)
	return einstein.Sub(e, einstein.Outer(mean, einstein.Delta().Expr()))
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
