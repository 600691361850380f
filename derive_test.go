package nabla_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/nabla/nabla"
)

func TestDivergencesAreRecognised(t *testing.T) {
	for n := range 60 {
		random := rand.New(rand.NewPCG(2, uint64(n)))
		flux := nest(random, 1, 1+n%3)
		expanded := only(t, nestDeclarations+"div "+flux, nabla.Options{Command: nabla.Canon}).String()
		if expanded == "0" {
			continue
		}
		found := only(t, nestDeclarations+"byparts("+expanded+")", nabla.Options{}).String()
		mustHold(t, nestDeclarations, "div "+flux, found)
		if whole := strings.TrimLeft(found, "-0123456789 "); !strings.HasPrefix(whole, "∇·") {
			t.Errorf("the divergence of %s came back as %s", flux, found)
		}
		integral := fmt.Sprintf("%sintegral(%s + f g) = integral(f g)", nestDeclarations, expanded)
		if got := verdict(t, integral); got != nabla.True {
			t.Errorf("%s: %s", integral, got)
		}
		if got := verdict(t, strings.Replace(integral, "+ f g", "- f g", 1)); got != nabla.False {
			t.Errorf("%s with a slip: %s", integral, got)
		}
	}
}

func TestPlantedSolutionsAreFound(t *testing.T) {
	maps := []string{"f $", "a×$", "(a·$) b", "a×(b×$)", "$·∇u", "ρ $", "(c·$) c", "$×c/ρ"}
	for n := range 40 {
		random := rand.New(rand.NewPCG(3, uint64(n)))
		left := maps[random.IntN(len(maps))] + " + 2 " + maps[random.IntN(len(maps))]
		planted := nest(random, 1, n%3)
		equation := strings.ReplaceAll(left, "$", "w") + " = " + strings.ReplaceAll(left, "$", planted)
		script := fmt.Sprintf("%svector w\nsolve %s for w\n%[2]s", nestDeclarations, equation)
		if got := results(t, script, nabla.Options{}); got[1].Verdict != nabla.True {
			t.Errorf("%s\ngave %s", script, got[0])
		}
	}
}

func TestCountsOfInvariants(t *testing.T) {
	for objects, counts := range map[string][2]int{
		"∇n, ∇n, n, n": {4, 3},
		"∇Q, ∇Q":       {3, 2},
		"Q, ∇Q, ∇Q":    {6, 5},
		"Q, Q, ∇Q, ∇Q": {13, 11},
	} {
		for i, count := range counts {
			options := nabla.Options{Command: nabla.Identities, ByParts: i == 1}
			got := only(t, "unit n; tensor Q[i,j] symmetric traceless\n"+objects, options).String()
			if !strings.Contains(got, fmt.Sprintf(", %d independent", count)) {
				t.Errorf("%s, by parts %v: want %d independent in\n%s", objects, options.ByParts, count, got)
			}
		}
	}
}
