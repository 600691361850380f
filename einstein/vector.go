package einstein

import (
	"slices"

	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/source"
)

// Dot joins the last n slots of a to the first n of b, in order.
func Dot(a, b *Expr, n int) *Expr {
	joined := make([]Index, n)
	for i := range joined {
		joined[i] = Index(i)
	}
	left := a.Rank() - n
	return Product([]*Expr{a, b}, slices.Concat(Frees(0, left), joined, joined, Frees(left, b.Rank()-n)))
}

// trace joins the first two slots of e.
func trace(e *Expr) *Expr {
	return Product([]*Expr{e}, append([]Index{0, 0}, Frees(0, e.Rank()-2)...))
}

// Det returns the determinant of a tensor of rank 2.
func Det(e *Expr) *Expr {
	return Scale(exact.Frac(1, 6), Product([]*Expr{epsilon.expr, epsilon.expr, e, e, e}, []Index{0, 1, 2, 3, 4, 5, 0, 3, 1, 4, 2, 5}))
}

// Inverse returns the inverse of a tensor of rank 2. A failure is reported at pos.
func Inverse(e *Expr, pos source.Pos) *Expr {
	return Outer(Adjugate(e), PowerOf(Det(e), exact.Int(-1), pos))
}

// Adjugate returns the inverse of a tensor of rank 2 times its determinant.
func Adjugate(e *Expr) *Expr {
	twice := Product([]*Expr{epsilon.expr, epsilon.expr, e, e}, []Index{Free(1), 0, 1, Free(0), 2, 3, 0, 2, 1, 3})
	return Scale(exact.Frac(1, 2), twice)
}

// Square returns the sum of the squares of e's components.
func Square(e *Expr) *Expr { return Dot(e, e, e.Rank()) }
