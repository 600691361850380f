package levicivita_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/levicivita"
)

type wholes struct{}

func (wholes) One() int                 { return 1 }
func (wholes) MulAdd(sum, x, y int) int { return sum + x*y }

// A world gives each symbol whole components, so that a closed graph is a number.
type world struct {
	random *rand.Rand
	values map[*einstein.Symbol]einstein.Dense[int]
}

func newWorld() *world {
	w := &world{rand.New(rand.NewPCG(1, 2)), map[*einstein.Symbol]einstein.Dense[int]{}}
	for _, s := range []*einstein.Symbol{einstein.Epsilon(), einstein.Delta()} {
		w.values[s] = einstein.Invariant(s, 1, -1)
	}
	return w
}

// graph joins the slots of so many ε, of two matrices and of some vectors at random.
func (w *world) graph(epsilons int) einstein.Graph {
	g := einstein.Graph{Factors: slices.Repeat([]einstein.Factor{{Symbol: einstein.Epsilon()}}, epsilons)}
	ranks := []int{2, 2, 1, 1, 1, 1, 1}[:6+epsilons%2]
	slots := 3 * epsilons
	for i, rank := range ranks {
		s := einstein.Plain(fmt.Sprint("a", i), einstein.General, rank, einstein.X)
		w.values[s] = einstein.Cube[int](rank)
		for k := range w.values[s].Data {
			w.values[s].Data[k] = w.random.IntN(19) - 9
		}
		g.Factors = append(g.Factors, einstein.Factor{Symbol: s})
		slots += rank
	}
	for _, k := range w.random.Perm(slots) {
		g.Labels = append(g.Labels, einstein.Index(k/2))
	}
	return g
}

func (w *world) value(g einstein.Graph) int {
	tensors := []einstein.Dense[int]{einstein.Scalar(1)}
	for _, f := range g.Factors {
		tensors = append(tensors, w.values[f.Symbol])
	}
	return einstein.Contract[int](wholes{}, tensors, g.Labels).Data[0]
}

// selfJoined reports whether an ε meets itself. Canonical form drops such a term before it gets here.
func selfJoined(g einstein.Graph) bool {
	for i, labels := range g.All {
		if g.Factors[i].Symbol == einstein.Epsilon() && len(slices.Compact(slices.Sorted(slices.Values(labels)))) < 3 {
			return true
		}
	}
	return false
}

func TestExpandKeepsTheValue(t *testing.T) {
	w := newWorld()
	for range 200 {
		g := w.graph(2 + w.random.IntN(2))
		if selfJoined(g) {
			continue
		}
		sum := 0
		levicivita.Expand(g.Clone(), func(term einstein.Graph, weight int) { sum += weight * w.value(term) })
		if sum != w.value(g) {
			t.Fatalf("%v: the expansion is %d, want %d", g.Labels, sum, w.value(g))
		}
	}
}

func TestEveryCutGivesZero(t *testing.T) {
	w := newWorld()
	cuts := 0
	for range 100 {
		g := w.graph(w.random.IntN(2))
		if selfJoined(g) {
			continue
		}
		for _, cut := range levicivita.Cuts(g, 10) {
			sum := 0
			levicivita.Identity(g.Clone(), cut, func(term einstein.Graph, weight int) { sum += weight * w.value(term) })
			if sum != 0 {
				t.Fatalf("%v: the identity adds up to %d", g.Labels, sum)
			}
			cuts++
		}
	}
	if cuts == 0 {
		t.Fatal("no cut was tried")
	}
}
