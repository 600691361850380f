package checkzero_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/function"
	"github.com/nabla/nabla/internal/source"
)

var (
	f = einstein.Plain("f", einstein.General, 0, einstein.X|einstein.T).Expr()
	u = einstein.Plain("u", einstein.General, 1, einstein.X|einstein.T).Expr()
)

func grad(e *einstein.Expr) *einstein.Expr { return einstein.Derive(e, einstein.X) }

func div(e *einstein.Expr) *einstein.Expr {
	return einstein.Product([]*einstein.Expr{grad(e)}, []einstein.Index{0, 0})
}

func check(t *testing.T, model checkzero.Model, e *einstein.Expr) checkzero.Result {
	t.Helper()
	result, err := model.Check(context.Background(), e)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// The test differentiates Taylor series, and never reads the slope in the table.
func TestEachFunctionHasItsSlope(t *testing.T) {
	for _, entry := range function.All() {
		if entry.Inline {
			continue
		}
		e := einstein.Apply(entry, f, source.Pos{})
		chain := einstein.Outer(e.Slope(0), grad(f))
		if got := check(t, checkzero.Model{}, einstein.Sub(grad(e), chain)); got.Verdict != checkzero.True {
			t.Errorf("the slope of %s: %v", entry.Name(), got)
		}
		if got := check(t, checkzero.Model{}, einstein.Add(1, grad(e), chain)); got.Verdict != checkzero.False {
			t.Errorf("minus the slope of %s: %v", entry.Name(), got)
		}
	}
}

func TestFalseHasAPointThatRepeats(t *testing.T) {
	first := check(t, checkzero.Model{}, div(u))
	second := check(t, checkzero.Model{}, div(u))
	if first.Verdict != checkzero.False || len(first.Point) == 0 || !slices.Equal(first.Point, second.Point) {
		t.Errorf("got %v, then %v", first, second)
	}
}

func TestAssumingLeavesTheOldModelAlone(t *testing.T) {
	var empty checkzero.Model
	model, err := empty.Assume(context.Background(), div(u), einstein.Zero(0))
	if err != nil {
		t.Fatal(err)
	}
	consequence := grad(einstein.Derive(div(u), einstein.T))
	if check(t, model, consequence).Verdict != checkzero.True || check(t, empty, consequence).Verdict != checkzero.False {
		t.Error("a derivative of an assumption should hold with it, and only with it")
	}
	if check(t, model, grad(u)).Verdict != checkzero.False {
		t.Error("the assumption proves too much")
	}
	if _, err := model.Assume(context.Background(), div(u), einstein.Number(exact.Int(1))); err == nil {
		t.Error("a contradiction was accepted")
	}
}

func TestACancelledContextStopsTheTest(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if _, err := (checkzero.Model{}).Check(ctx, div(u)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
