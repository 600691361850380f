package checkzero_test

import (
	"context"
	"testing"

	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
)

func times(p, q int64, e *einstein.Expr) *einstein.Expr {
	return einstein.Outer(einstein.Number(exact.Frac(p, q)), e)
}

func dot(a, b *einstein.Expr) *einstein.Expr { return einstein.Dot(a, b, 1) }

// Each check passes the right result, and refutes its double.
func TestTransformsAreChecked(t *testing.T) {
	ctx := context.Background()
	v := einstein.Plain("v", einstein.General, 1, einstein.X)
	b := einstein.Plain("b", einstein.Unit, 1, einstein.X)
	small := einstein.Plain("ε", einstein.General, 0, 0)
	square := einstein.Square(dot(u, v.Expr()))
	along := einstein.Outer(dot(b.Expr(), v.Expr()), b.Expr())
	grown := einstein.Square(einstein.Add(0, f, small.Expr()))
	for name, c := range map[string]struct {
		right   *einstein.Expr
		refutes func(*einstein.Expr) bool
	}{
		"gyroaverage": {along, func(e *einstein.Expr) bool {
			return checkzero.RefutesGyroaverage(ctx, v.Expr(), e, v, b, 1)
		}},
		"average": {times(1, 3, einstein.Outer(einstein.Square(u), einstein.Square(v.Expr()))), func(e *einstein.Expr) bool {
			return checkzero.RefutesAverage(ctx, square, e, v, 2)
		}},
		"gaussian": {einstein.Add(0, einstein.Square(u), times(3, 1, f)), func(e *einstein.Expr) bool {
			return checkzero.RefutesGaussian(ctx, einstein.Square(v.Expr()), e, v, u, f, 2)
		}},
		"series": {times(2, 1, f), func(e *einstein.Expr) bool {
			return checkzero.RefutesSeries(ctx, grown, small, []*einstein.Expr{einstein.Square(f), e})
		}},
		"variation": {times(-2, 1, div(grad(f))), func(e *einstein.Expr) bool {
			return checkzero.RefutesVariation(ctx, einstein.Square(grad(f)), e, f.Symbol())
		}},
	} {
		if c.refutes(c.right) || !c.refutes(times(2, 1, c.right)) {
			t.Errorf("the check of %s does not tell right from wrong", name)
		}
	}
}
