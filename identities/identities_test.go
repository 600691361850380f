package identities_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/identities"
	"github.com/nabla/nabla/internal/exact"
)

func vectors(n int) []einstein.Factor {
	var list []einstein.Factor
	for i := range n {
		list = append(list, einstein.Factor{Symbol: einstein.Plain(fmt.Sprint("a", i), einstein.General, 1, einstein.X)})
	}
	return list
}

func calculate(t *testing.T, work func(c *canon.Calc)) {
	t.Helper()
	if err := canon.NewTable().Run(context.Background(), canon.Options{}, work); err != nil {
		t.Fatal(err)
	}
}

// invariants counts the rotational invariants of n vectors, by adding angular momenta.
func invariants(n, spin int) int {
	switch {
	case n == 0 && spin == 0:
		return 1
	case n == 0:
		return 0
	case spin == 0:
		return invariants(n-1, 1)
	}
	return invariants(n-1, spin-1) + invariants(n-1, spin) + invariants(n-1, spin+1)
}

func TestListsAreTrueAndComplete(t *testing.T) {
	calculate(t, func(c *canon.Calc) {
		for n := 2; n <= 8; n++ {
			list := identities.Find(c, vectors(n), 0, nil, identities.Options{})
			if list.Independent != invariants(n, 0) || len(list.Identities) != list.Terms-list.Independent {
				t.Errorf("%d vectors: %d terms, %d independent, %d identities", n, list.Terms, list.Independent, len(list.Identities))
			}
			for _, identity := range list.Identities {
				if zero, err := (checkzero.Model{}).Vanishes(c.Context(), c.Expr(identity)); !zero || identity.Len() == 0 {
					t.Errorf("%d vectors: an identity is empty or false (%v)", n, err)
				}
			}
		}
	})
}

func TestShortenSeesThroughAnIdentity(t *testing.T) {
	calculate(t, func(c *canon.Calc) {
		list := identities.Find(c, vectors(5), 0, nil, identities.Options{})
		term := c.Collect(0, list.Identities[0].Term(0))
		for _, identity := range list.Identities {
			disguised := c.Add(term, identity.Scale(exact.Int(3)))
			short := identities.Shorten(c, disguised, identities.Short, identities.Options{})
			if !short.Sum.Equal(term) || !short.Minimal {
				t.Errorf("got %d terms, minimal %v", short.Sum.Len(), short.Minimal)
			}
			unique := func(s *canon.Sum) *canon.Sum {
				return identities.Shorten(c, s, identities.Unique, identities.Options{}).Sum
			}
			if !unique(disguised).Equal(unique(term)) {
				t.Error("equal sums have different unique forms")
			}
		}
	})
}
