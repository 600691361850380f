package nabla_test

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/nabla/nabla"
	"github.com/nabla/nabla/internal/form"
)

var nests = flag.Int("nests", 200, "random formulas for TestExpandedFormulasFoldBack")

const nestDeclarations = "vector a, b, c, u; scalar f, g; positive ρ\n"

// nestTemplates has the operators of each rank. A digit after $ is the rank of an operand.
var nestTemplates = [2][]string{
	{"$1·$1", "$1·$1", "∇·$1", "∇·$1", "∇²$0", "∂_t $0", "$0 $0", "$1·∇$0", "$0 + $0", "$0 - $0", "$0/ρ", "$1^2"},
	{"$1×$1", "$1×$1", "∇×$1", "∇×$1", "∇$0", "∇$0", "$0 $1", "$1·∇$1", "∇²$1", "∂_t $1", "$1 + $1", "$1 - $1", "$1/ρ", "∇·($1 $1)"},
}

// nest returns a random formula with so many operators.
func nest(random *rand.Rand, rank, operators int) string {
	if operators == 0 {
		names := [2][]string{{"f", "g"}, {"a", "b", "c", "u"}}[rank]
		return names[random.IntN(len(names))]
	}
	parts := strings.Split(nestTemplates[rank][random.IntN(len(nestTemplates[rank]))], "$")
	text, left := parts[0], operators-1
	for i, part := range parts[1:] {
		share := left
		if i < len(parts)-2 {
			share = random.IntN(left + 1)
		}
		text += nest(random, int(part[0]-'0'), share) + part[1:]
		left -= share
	}
	return "(" + text + ")"
}

// expandedNest returns the n-th random formula of two to five operators that is not zero, and its canonical form.
func expandedNest(t failer, n int) (original, expanded string) {
	random := rand.New(rand.NewPCG(1, uint64(n)))
	for expanded == "" || expanded == "0" {
		original = nest(random, random.IntN(2), 2+n%4)
		expanded = only(t, nestDeclarations+original, nabla.Options{Command: nabla.Canon}).String()
	}
	return original, expanded
}

func TestExpandedFormulasFoldBack(t *testing.T) {
	back := 0
	for n := range *nests {
		original, expanded := expandedNest(t, n)
		folded := only(t, nestDeclarations+expanded, nabla.Options{Compact: true}).String()
		mustHold(t, nestDeclarations, original, folded)
		if form.Measure(folded) <= form.Measure(original) {
			back++
		} else {
			t.Logf("%s came back as %.200s", original, folded)
		}
	}
	t.Logf("%d of %d came back", back, *nests)
	if 10*back < 9**nests {
		t.Fail()
	}
}

// BenchmarkFold reports the median time to fold such a formula, beside the mean.
func BenchmarkFold(b *testing.B) {
	var times []time.Duration
	for n := range b.N {
		b.StopTimer()
		_, expanded := expandedNest(b, n)
		b.StartTimer()
		start := time.Now()
		only(b, nestDeclarations+expanded, nabla.Options{Compact: true})
		times = append(times, time.Since(start))
	}
	slices.Sort(times)
	b.ReportMetric(times[len(times)/2].Seconds()*1000, "median-ms")
	b.ReportMetric(times[len(times)-1].Seconds()*1000, "longest-ms")
}

func TestCompactIsNeverMoreToRead(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := newGenerator(t)
		formula := g.formula(g.below(3), 1+g.below(5))
		folded := only(t, declarations+formula, nabla.Options{Compact: true}).String()
		mustHold(t, declarations, formula, folded)
		// A diff is there to be carried out, however much longer that makes the formula.
		if form.Measure(folded) > form.Measure(formula) && !strings.Contains(formula, "diff(") {
			t.Fatalf("%s became %s", formula, folded)
		}
	})
}

func TestFormsReadBackInEachFormat(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := newGenerator(t)
		formula := g.formula(g.below(3), 1+g.below(4))
		options := nabla.Options{
			Format:  nabla.Format(g.pick("text", "ascii", "latex", "latex")),
			Compact: g.below(2) == 0,
			Collect: g.pick("", "", "f", "a", "ε"),
			Width:   40 * g.below(2),
		}
		printed := only(t, declarations+formula, options).String()
		if len(printed) > 1<<16 {
			t.Skip("too slow to read back")
		}
		w := nabla.New()
		if _, err := w.Simplify(context.Background(), fmt.Sprintf("%soriginal := %s", declarations, formula)); err != nil {
			t.Fatal(err)
		}
		if options.Format == nabla.LaTeX {
			printed = `\begin{equation} \mathrm{original} = ` + printed + `\end{equation}`
		} else {
			printed = "original = " + printed
		}
		if got, err := w.Check(context.Background(), printed); got != nabla.True {
			t.Fatalf("%s with %+v\n%s\nis %s: %v", formula, options, printed, got, err)
		}
	})
}
