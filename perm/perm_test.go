package perm_test

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nabla/nabla/perm"
)

// closure lists a group the slow way: it multiplies generators until nothing new turns up.
// It reports false if some permutation comes with both signs.
func closure(n int, generators []perm.Signed) ([]perm.Signed, bool) {
	elements := []perm.Signed{perm.Swap(n, nil, nil, 1)}
	for i := 0; i < len(elements); i++ {
		for _, g := range generators {
			next := perm.Signed{From: perm.Apply(g, elements[i].From), Sign: g.Sign * elements[i].Sign}
			known := slices.IndexFunc(elements, func(p perm.Signed) bool { return slices.Equal(p.From, next.From) })
			if known < 0 {
				elements = append(elements, next)
			} else if elements[known].Sign != next.Sign {
				return nil, false
			}
		}
	}
	return elements, true
}

func randomSwaps(random *rand.Rand, n int) []perm.Signed {
	var swaps []perm.Signed
	for range random.IntN(4) {
		slots := random.Perm(n)
		size := 1 + random.IntN(n/2)
		swaps = append(swaps, perm.Swap(n, slots[:size], slots[size:2*size], 1-2*random.IntN(2)))
	}
	return swaps
}

func TestBundlesAndMovesStandForTheWholeGroup(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 400 {
		n := 2 + random.IntN(4)
		generators := randomSwaps(random, n)
		elements, consistent := closure(n, generators)
		group, ok := perm.Generate(n, generators)
		if ok != consistent {
			t.Fatalf("%v: consistent is %v, want %v", generators, ok, consistent)
		}
		if !ok {
			continue
		}
		list := make([]int, n)
		for i := range list {
			list[i] = random.IntN(3)
		}
		least, sign := group.Least(list)
		want := 0
		for _, p := range elements {
			switch order := slices.Compare(perm.Apply(p, list), least); {
			case order < 0 && sign != 0:
				t.Fatalf("%v: %v is not the least arrangement of %v", generators, least, list)
			case order == 0:
				want += p.Sign
			}
		}
		if sign != cmp.Compare(want, 0) {
			t.Fatalf("%v: the sign of %v is %d, want that of %d", generators, list, sign, want)
		}
	}
}

func TestAllGivesEachPermutationWithItsParity(t *testing.T) {
	seen := map[string]bool{}
	for _, p := range perm.All(5) {
		sign := 1
		for i, a := range p.From {
			for _, b := range p.From[i+1:] {
				sign *= cmp.Compare(b, a)
			}
		}
		if sign != p.Sign {
			t.Errorf("%v has the wrong sign", p)
		}
		seen[fmt.Sprint(p.From)] = true
	}
	if len(seen) != 120 {
		t.Errorf("%d different permutations of 5", len(seen))
	}
}
