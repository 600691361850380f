package einstein_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

func TestTransformsStopWithTheirContext(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	env := einstein.Env{Context: ctx}
	f := einstein.Plain("f", einstein.General, 0, einstein.X)
	square := einstein.Square(f.Expr())
	for name, transform := range map[string]func(){
		"Substitute": func() { env.Substitute(square, nil) },
		"Diff":       func() { env.Diff(square, f) },
		"Vary":       func() { env.Vary(square, f) },
		"Series":     func() { env.Series(square, f, 2) },
	} {
		if err := fault.Try(transform); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestASeriesKeepsToItsLimit(t *testing.T) {
	small := einstein.Plain("s", einstein.General, 0, 0)
	sum := einstein.Add(0, small.Expr(), einstein.Number(exact.Int(1)))
	product := einstein.Outer(slices.Repeat([]*einstein.Expr{sum}, 12)...)
	if err := fault.Try(func() { einstein.Env{MaxNodes: 100}.Series(product, small, 6) }); !fault.IsLimit(err) {
		t.Errorf("got %v", err)
	}
}
