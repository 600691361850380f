package canon_test

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/perm"
)

func calculate(t *testing.T, work func(c *canon.Calc)) {
	t.Helper()
	if err := canon.NewTable().Run(context.Background(), canon.Options{}, work); err != nil {
		t.Fatal(err)
	}
}

func field(name string, rank int) *einstein.Symbol {
	return einstein.Plain(name, einstein.General, rank, einstein.X|einstein.T)
}

// randomGraph joins the slots of some factors at random, and leaves one or none free.
func randomGraph(random *rand.Rand, choices []einstein.Factor) einstein.Graph {
	var g einstein.Graph
	slots := 0
	for range 2 + random.IntN(5) {
		f := choices[random.IntN(len(choices))]
		g.Factors = append(g.Factors, f)
		slots += f.Slots()
	}
	for _, k := range random.Perm(slots) {
		label := einstein.Index(k / 2)
		if k == slots-1 && slots%2 == 1 {
			label = einstein.Free(0)
		}
		g.Labels = append(g.Labels, label)
	}
	return g
}

// shuffled returns the same term with its factors in another order and its dummies renamed.
func shuffled(random *rand.Rand, g einstein.Graph) einstein.Graph {
	var own [][]einstein.Index
	for _, labels := range g.All {
		own = append(own, labels)
	}
	var h einstein.Graph
	for _, i := range random.Perm(len(g.Factors)) {
		h.Add(g.Factors[i], own[i]...)
	}
	names := random.Perm(int(g.Fresh()))
	for k, label := range h.Labels {
		if label >= 0 {
			h.Labels[k] = einstein.Index(names[label])
		}
	}
	return h
}

func someFactors() []einstein.Factor {
	odd, _ := einstein.NewSymbol("W", einstein.General, 2, einstein.X, perm.Swap(2, []int{0}, []int{1}, -1))
	a := field("a", 1)
	return []einstein.Factor{{Symbol: a}, {Symbol: a, X: 2}, {Symbol: odd}, {Symbol: field("M", 2)}, {Symbol: field("f", 0), X: 1}}
}

func TestATermHasOneForm(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	factors := someFactors()
	calculate(t, func(c *canon.Calc) {
		for range 500 {
			g := randomGraph(random, factors)
			if !c.Graph(g).Equal(c.Graph(shuffled(random, g))) {
				t.Fatalf("two forms of %v", g)
			}
		}
	})
}

func TestDerivativesObeyTheProductRuleAndCommute(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	factors := someFactors()
	calculate(t, func(c *canon.Calc) {
		dt := func(s *canon.Sum) *canon.Sum { return c.Derive(s, einstein.T) }
		scalar := c.Apply(canon.Sin, c.Symbol(field("g", 0)))
		for range 100 {
			s := c.Graph(randomGraph(random, factors))
			product := c.Mul(scalar, s)
			if !dt(product).Equal(c.Add(c.Mul(dt(scalar), s), c.Mul(scalar, dt(s)))) {
				t.Fatal("the product rule fails")
			}
			if !dt(c.Derive(product, einstein.X)).Equal(c.Derive(dt(product), einstein.X)) {
				t.Fatal("∇ and dt do not commute")
			}
			if !c.Expand(c.Expr(product)).Equal(product) {
				t.Fatal("a sum does not come back from its formula")
			}
		}
	})
}

func TestLowestCancels(t *testing.T) {
	calculate(t, func(c *canon.Calc) {
		f, g := c.Symbol(field("f", 0)), c.Symbol(field("g", 0))
		squares := c.Sub(c.Mul(f, f), c.Mul(g, g))
		quotient := c.Mul(squares, c.Pow(c.Add(f, g), exact.Int(-1)))
		if !c.Lowest(quotient).Equal(c.Sub(f, g)) {
			t.Error("(f² - g²)/(f + g) is not f - g")
		}
	})
}
