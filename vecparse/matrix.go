package vecparse

import (
	"fmt"
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/source"
)

// This file says when factors side by side are a matrix product. Lowering and inference share the rule.

// markMatrices makes the products of a tree those of matrices, down to its first operator.
func markMatrices(n *node) {
	switch n.kind {
	case productNode:
		n.matrix = true
		fallthrough
	case groupNode, sumNode, negativeNode:
		for _, kid := range n.kids {
			markMatrices(kid)
		}
	}
}

// takeMatrices makes all the products of a statement those of matrices, or undoes that.
func (s *statement) takeMatrices(on bool) {
	s.matrices = on
	for _, side := range s.sides {
		side.walk(func(n *node) {
			if n.kind == productNode {
				n.loose = on
			}
		})
	}
}

// A posture is how a factor is written, as far as that bears on its neighbours.
type posture uint8

const (
	ordinary posture = iota
	turned           // with ᵀ
	raised           // to a whole power, which for a matrix may be an inverse
	joinedOn         // as a·A
)

func postureOf(n *node, loose bool) posture {
	for n.kind == negativeNode {
		n = n.kids[0]
	}
	switch {
	case n.inverse:
	case n.is("transpose") && n.matrix && n.kids[0].is("inverse"):
		return raised
	case n.is("transpose") && n.matrix || n.kind == builtinNode && isGradientOfTranspose(n):
		return turned
	case n.kind == powerNode:
		if _, whole := wholeNumber(n.kids[1]); whole {
			return raised
		}
	case loose && n.is("dot") && !n.kids[1].bare:
		return joinedOn
	}
	return ordinary
}

// hasMatrices reports whether a product may be more than an outer one.
func hasMatrices(n *node) bool {
	return n.matrix || n.loose || slices.ContainsFunc(n.kids, func(kid *node) bool {
		return (kid.kind == powerNode || kid.kind == builtinNode || kid.kind == negativeNode) && postureOf(kid, false) != ordinary && !hasIndices(kid)
	})
}

// hasIndices reports whether a factor is a power of something with indices, and so no matrix.
func hasIndices(n *node) bool { return n.kind == powerNode && n.kids[0].kind == indexNode }

// A chain is the factors of a product so far.
type chain struct {
	slots   int
	joining bool // whether the next factor with slots is joined on by a dot
	factors int  // those with slots
	row     bool // whether one was a transposed vector
}

// then adds a factor with so many slots, and reports whether it is joined on by a dot.
func (c chain) then(product, factor *node, slots int) (next chain, dotted bool) {
	if slots == 0 {
		return c, false
	}
	p := postureOf(factor, product.loose)
	next = chain{factors: min(c.factors+1, 2), row: c.row || p == turned && slots == 1}
	afterMatrix := c.slots == 2 && slots <= 2 && (product.matrix || product.loose || p == raised)
	if c.slots == 0 || factor.apart || !c.joining && !afterMatrix {
		next.slots = c.slots + slots
		next.joining = p == turned || p == raised && slots == 2 || p == joinedOn && slots == 1
		return next, false
	}
	next.slots = c.slots + slots - 2
	next.joining = slots == 2
	return next, true
}

// sound reports whether a transposed vector has another factor to make sense of it.
func (c chain) sound() bool { return !c.row || c.factors > 1 }

// rowOf returns what a factor is the transpose of, if it is written with ᵀ and nothing else.
func rowOf(n *node) *node {
	if n.is("transpose") && n.matrix && !n.inverse {
		return n.kids[0]
	}
	return nil
}

// A joint says how a factor of a matrix product was taken.
type joint uint8

const (
	byDot joint = 1 << iota
	asRow
)

func (l *lowering) record(factor *node, how joint) {
	if l.dotted != nil {
		l.dotted[factor] |= how
	}
}

func (l *lowering) matrixProduct(n *node) value {
	var c chain
	var values []value
	var written []index
	for t := (tail{n.kids}); len(t.rest) > 0; {
		factor := t.rest[0]
		v := l.matrixFactor(&t)
		written = slices.Concat(written, v.names, v.summed, v.summed)
		dotted := false
		if c, dotted = c.then(n, factor, v.slots()); dotted {
			values = []value{dot(outer(values...), v, 1)}
			l.record(factor, byDot)
		} else {
			values = append(values, v)
		}
	}
	l.atMostTwice(written, n)
	product := outer(values...)
	if product.e != nil && !c.sound() {
		l.fail(n, "a transposed vector needs a neighbour, as in aᵀ b or a bᵀ")
	}
	return product
}

// matrixFactor is factor, where a vector may be transposed.
func (l *lowering) matrixFactor(t *tail) value {
	n, sign := t.rest[0], 1
	for ; n.kind == negativeNode && !n.inverse; sign = -sign {
		n = n.kids[0]
	}
	if row := rowOf(n); row != nil && !t.rest[0].inverse {
		if v := l.peek(&tail{[]*node{row}}); len(v.names) == 1 && v.slots() == 1 {
			l.record(t.rest[0], asRow)
			t.rest = t.rest[1:]
			return unnamed(einstein.Scale(exact.Int(sign), v.e))
		}
	}
	return l.factor(t)
}

// matrixProduct follows lowering.matrixProduct for each rank that the factors may have.
func (g *guesser) matrixProduct(n *node) shape {
	chains := []chain{{}}
	indices := scalarShape
	for t := (tail{n.kids}); len(t.rest) > 0; {
		factor := t.rest[0]
		bare := factor
		for bare.kind == negativeNode && !bare.inverse {
			bare = bare.kids[0]
		}
		var s shape
		if row := rowOf(bare); row != nil && !factor.inverse {
			t.rest = t.rest[1:]
			s = g.need(g.of(row, nil).slotted(), 0b110)
		} else {
			s = g.factor(&t)
		}
		if s.vague() || indices.vague() {
			indices = vague
			continue
		}
		indices = times(indices, shape{1, s.free}, 0)
		var longer []chain
		for _, c := range chains {
			for slots := range s.slots.each {
				if next, _ := c.then(n, factor, slots); !slices.Contains(longer, next) {
					longer = append(longer, next)
				}
			}
		}
		chains = longer
	}
	if indices.vague() {
		return vague
	}
	result := shape{free: indices.free}
	for _, c := range chains {
		if c.sound() {
			result.slots |= 1 << min(c.slots, 63)
		}
	}
	return g.need(result, anyRank)
}

// matrixPower returns a whole power of a tensor of rank 2.
func matrixPower(e *einstein.Expr, n int, at source.Pos) *einstein.Expr {
	switch {
	case max(n, -n) > fault.MaxExponent:
		at.Do(func() { fault.Limit("too large an exponent", fault.MaxExponent, "") })
	case n < 0:
		return matrixPower(einstein.Inverse(e, at), -n, at)
	case n == 0:
		return einstein.Delta().Expr()
	case n == 1:
		return e
	case n%2 == 1:
		return einstein.Dot(matrixPower(e, n-1, at), e, 1)
	}
	half := matrixPower(e, n/2, at)
	return einstein.Dot(half, half, 1)
}

// matrixAdvice offers a dot, where ranks clash and a matrix stands beside another factor with slots.
func (l *lowering) matrixAdvice(trees ...*node) (advice string) {
	slots := func(n *node) (count int) {
		_ = fault.Try(func() { count = l.peek(&tail{[]*node{n}}).slots() }) // a factor that fails alone is no matrix
		return count
	}
	for _, tree := range trees {
		tree.walk(func(n *node) {
			for i := 1; n.kind == productNode && !n.matrix && i < len(n.kids) && advice == ""; i++ {
				left, right := n.kids[i-1], n.kids[i]
				if !right.apart && !right.inverse && postureOf(left, false) == ordinary && slots(left) == 2 && slots(right) > 0 {
					advice = fmt.Sprintf("; side by side is the outer product, so write %s·%s for that of matrices", l.quote(left), l.quote(right))
				}
			}
		})
	}
	return advice
}

// scalarDot lowers a · that has a scalar on its left, as a plain product. It reports false for any other.
func (l *lowering) scalarDot(n *node, left value, t *tail) (value, bool) {
	if !n.bare || !left.isScalar() || n.kids[0].is("dot") && n.kids[0].bare && !l.startsWithScalar(n.kids[0]) {
		return value{}, false
	}
	return outer(left, l.lower(n.kids[1], t)), true
}

// startsWithScalar reports whether a run of dots has a scalar on its far left.
func (l *lowering) startsWithScalar(n *node) bool {
	for n.is("dot") && n.bare {
		n = n.kids[0]
	}
	plain := *n
	plain.inverse = false
	return l.peek(&tail{[]*node{&plain}}).isScalar()
}

// refuseScalarDot fails at a denominator such as that of 1/2·m, where the dot may or may not end it.
func (l *lowering) refuseScalarDot(n *node) {
	if n.is("dot") && n.bare && l.startsWithScalar(n) {
		l.fail(n, "ambiguous: write /(%s) to divide by it all, or * in place of the ·", l.quote(n))
	}
}
