package nabla_test

import (
	"context"
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/nabla/nabla"
	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/report"
	"github.com/nabla/nabla/vecparse"
)

// TestMain fixes the seed of the properties. Pass -rapid.seed and -rapid.checks for a longer run.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "60", "rapid.nofailfile": "true", "rapid.shrinktime": "5s"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// results runs a script in a new workspace, and fails on an error.
func results(t failer, script string, options nabla.Options) []*nabla.Result {
	t.Helper()
	var list []*nabla.Result
	for result, err := range nabla.New().Run(context.Background(), script, options) {
		if err != nil {
			t.Fatalf("%v\nin %s", err, script)
		}
		list = append(list, result)
	}
	return list
}

func only(t failer, script string, options nabla.Options) *nabla.Result {
	t.Helper()
	list := results(t, script, options)
	if len(list) != 1 {
		t.Fatalf("%d results from %s", len(list), script)
	}
	return list[0]
}

func verdict(t failer, script string) nabla.Verdict {
	t.Helper()
	return only(t, script, nabla.Options{Command: nabla.Check}).Verdict
}

func mustHold(t failer, prelude, left, right string) {
	t.Helper()
	if got := only(t, prelude+left+" = "+right, nabla.Options{Command: nabla.Check}); got.Verdict != nabla.True {
		t.Fatalf("%s%s = %s\nis %v", prelude, left, right, got)
	}
}

var indexed = regexp.MustCompile(`_\{?,?[i-n]`)

// The canonicalizer and the zero test share no logic, so each checks the other here.
func TestFormsKeepTheValue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		formula := newGenerator(t).any()
		canon := only(t, declarations+formula, nabla.Options{Command: nabla.Canon})
		text := canon.String()
		if len(text) > 1<<20 {
			t.Skip("a high power of a long sum: too slow to read back, or past the limit on input")
		}
		mustHold(t, declarations, formula, text)
		if canon.Terms > 60 {
			return
		}
		for _, options := range []nabla.Options{{}, {Compact: true}, {Command: nabla.Canon, Unique: true, MaxBlock: 400}, {Format: nabla.ASCII}, {Format: nabla.Index}} {
			got := only(t, declarations+formula, options)
			mustHold(t, declarations, formula, got.String())
			traded := options.Format != nabla.Index && indexed.MatchString(text) // indices for more terms
			if got.Terms > canon.Terms && !options.Unique && !options.Compact && !traded {
				t.Fatalf("%s: %s has %d terms, more than its canonical form %s", formula, got, got.Terms, canon)
			}
		}
	})
}

// Vector notation may be worth more terms, but not to a format that has only indices.
func TestIndexFormatTakesTheFewestTerms(t *testing.T) {
	const script = declarations + "∇(tr(∇(b·S)×x))·S"
	canon := only(t, script, nabla.Options{Command: nabla.Canon})
	if got := only(t, script, nabla.Options{Format: nabla.Index}); got.Terms > canon.Terms {
		t.Errorf("%s has more terms than %s", got, canon)
	}
}

// What the page shows as the reading of a formula must be that formula.
func TestReadingsKeepTheValue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		formula := newGenerator(t).any()
		ctx, stop := context.WithCancel(context.Background())
		defer stop()
		read := ""
		options := engine.Options{Note: func(engine.Note) {}}
		options.Read = func(s engine.Statement) {
			if s.Kind == vecparse.Formula {
				read = s.Read
				if report.TypesetReading(s) == "" {
					t.Errorf("%s cannot be typeset", read)
				}
				stop()
			}
		}
		for _, err := range engine.New().Run(ctx, declarations+formula, options) {
			if read == "" {
				t.Fatal(err)
			}
		}
		mustHold(t, declarations, formula, read)
	})
}

func TestCanonIsIdempotent(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := newGenerator(t)
		g.rational = true
		options := nabla.Options{Command: nabla.Canon, Format: nabla.Index}
		once := only(t, declarations+g.any(), options).String()
		if twice := only(t, declarations+once, options).String(); twice != once {
			t.Fatalf("%s\nbecame\n%s", once, twice)
		}
	})
}

func TestLaTeXReadsBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		formula := newGenerator(t).any()
		latex := only(t, declarations+formula, nabla.Options{Command: nabla.Canon, Format: nabla.LaTeX}).String()
		if len(latex) > 1<<20 {
			t.Skip("a high power of a long sum: too slow to read back")
		}
		w := nabla.New()
		if _, err := w.Simplify(context.Background(), declarations); err != nil {
			t.Fatal(err)
		}
		for back, err := range w.Run(context.Background(), latex, nabla.Options{Command: nabla.Canon, From: nabla.FromLaTeX, Strictness: nabla.Strict}) {
			if err != nil {
				t.Fatalf("%v\nin %s", err, latex)
			}
			mustHold(t, declarations, formula, back.String())
		}
	})
}

func TestLaTeXNamesReadBack(t *testing.T) {
	for _, name := range strings.Fields("vel δB ρu ũ ρ̄ v_th u' J_⊥ E_1a bar_x2 B_star T_e_star E_cal L_cal_0 ν_ei n_αβ ℓ ħ Δt omega Pi w2") {
		for kind, formula := range map[string]string{"scalar": "N^2 ∇N", "vector": "∇×N + eps_ijk pd(N[l], j) pd(N[k], l)", "unit": "N·∇N"} {
			prelude, formula := kind+" "+name+"\n", strings.ReplaceAll(formula, "N", name)
			latex := only(t, prelude+formula, nabla.Options{Command: nabla.Canon, Format: nabla.LaTeX}).String()
			if strings.ContainsFunc(latex, func(r rune) bool { return r > '~' }) {
				t.Errorf("%s is not ASCII", latex)
			}
			mustHold(t, prelude, formula, only(t, prelude+latex, nabla.Options{Command: nabla.Canon, Strictness: nabla.Strict}).String())
		}
	}
}

func TestEveryStepIsTrue(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := newGenerator(t)
		lines := strings.Split(only(t, declarations+g.formula(g.below(3), 1+g.below(4)), nabla.Options{Steps: true}).String(), "\n")
		for _, step := range lines[1:] {
			if got := verdict(t, declarations+strings.TrimSpace(step)); got != nabla.True {
				t.Fatalf("%s\nis %s", step, got)
			}
		}
	})
}

func TestLabellingIgnoresNamesAndOrder(t *testing.T) {
	const tensors = `vector a; unit b; tensor T[i,j,k] symmetric; tensor W[i,j] antisymmetric; tensor H[i,j,k] symmetric(i,k)
tensor R[i,j,k,l] antisymmetric(i,j) antisymmetric(k,l) symmetric((i,j),(k,l)); tensor Q[i,j,k,l] antisymmetric((i,j),(k,l))
`
	kinds := []string{"a[%s]", "a_{%s,%s}", "a_{%s,%s%s}", "T[%s,%s,%s]", "W[%s,%s]", "H[%s,%s,%s]", "R[%s,%s,%s,%s]", "Q[%s,%s,%s,%s]", "R_{%s%s%s%s,%s}"}
	rapid.Check(t, func(t *rapid.T) {
		g := newGenerator(t)
		palette, formats := []string{g.pick(kinds...), g.pick(kinds...)}, []string{g.pick("eps[%s,%s,%s]", "b[%s]")}
		for range 1 + g.below(7) {
			formats = append(formats, g.pick(palette...))
		}
		m, options := g.contraction(formats), nabla.Options{Command: nabla.Canon, Format: nabla.Index}
		first, second := g.spell(m), g.spell(m)
		one, other := only(t, tensors+first, options).String(), only(t, tensors+second, options).String()
		if one != other {
			t.Fatalf("%s is %s\nbut %s is %s", first, one, second, other)
		}
		mustHold(t, tensors, first, one)
		mustHold(t, tensors, first, only(t, tensors+first, nabla.Options{Command: nabla.Canon}).String())
	})
}

func TestOneSlipTurnsFalse(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := newGenerator(t)
		terms := g.identity()
		mustHold(t, declarations, strings.Join(terms, " + "), "0")
		if got := only(t, declarations+strings.Join(terms, " + "), nabla.Options{}).String(); got != "0" {
			t.Fatalf("%v simplifies to %s", terms, got)
		}
		i := g.below(len(terms))
		want := nabla.False
		if only(t, declarations+terms[i], nabla.Options{Command: nabla.Canon}).Terms == 0 {
			want = nabla.True
		}
		terms[i] = g.pick("-", "2 ", "(1 + 10^-30) ") + "(" + terms[i] + ")"
		if got := verdict(t, declarations+strings.Join(terms, " + ")); got != want {
			t.Fatalf("%s is %s", strings.Join(terms, " + "), got)
		}
	})
}

func TestUniqueFormsAgree(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := newGenerator(t)
		vector := func() string { return g.pick("a", "c", "b", "u_0", "(∇×b)", "(b·∇a)", "(∇f)", "(a/B)") }
		u, w, y, z := vector(), vector(), g.pick("a", "b", "c"), g.pick("k", "b")
		spell := strings.NewReplacer("U", u, "W", w, "Y", y, "Z", z).Replace
		options := nabla.Options{Command: nabla.Canon, Unique: true}
		one, other := only(t, declarations+spell("Z (U·W×Y)"), options), only(t, declarations+spell("(Y·Z) U×W - (W·Z) U×Y + (U·Z) W×Y"), options)
		if one.String() != other.String() {
			t.Fatalf("%s and %s, from %s", one, other, spell("Z (U·W×Y)"))
		}
	})
}

// An assumption and explicit fields that meet it must give the same verdicts.
func TestAssumptionsMatchExplicitFields(t *testing.T) {
	const free = "vector A, c, u_0; scalar φ; "
	rest := strings.Replace(declarations, "vector a, c, u_0; ", "", 1)
	cases := []struct{ assume, explicit, zero string }{
		{"div(a) = 0", "curl(A)", "div(a)"},
		{"curl(a) = 0", "∇φ", "(c·curl(a))"},
		{"b·a = 0", "b×A", "(b·a)"},
		{"a×c = 0", "φ c", "(k·a×c)"},
		{"div(B a) = 0", "curl(A)/B", "(B div(a) + a·∇B)"},
	}
	rapid.Check(t, func(t *rapid.T) {
		g := newGenerator(t)
		g.rational, g.spatial, g.derivatives = true, true, 1
		c := cases[g.below(len(cases))]
		formula := g.formula(1, 1+g.below(4))
		if g.below(2) == 0 {
			formula = fmt.Sprintf("∇(%s %s) + ∇×(%[1]s %[3]s)", c.zero, g.formula(0, 1), g.formula(1, 1)) + g.pick("", "", " + "+formula)
		}
		assumed, explicit := free+"vector a; "+rest+"assume "+c.assume+"\n", free+rest+"a := "+c.explicit+"\n"
		if got, want := verdict(t, assumed+formula), verdict(t, explicit+formula); got != want {
			t.Fatalf("%s is %s under %s, but %s for a = %s", formula, got, c.assume, want, c.explicit)
		}
		for _, command := range []nabla.Command{nabla.Canon, nabla.Simplify} {
			mustHold(t, explicit, formula, only(t, assumed+formula, nabla.Options{Command: command}).String())
		}
	})
}

func TestIdentitiesVanishInCurvilinearComponents(t *testing.T) {
	prelude := strings.Replace(declarations, "scalar F depends(x, v, t); ", "", 1)
	rapid.Check(t, func(t *rapid.T) {
		g := newGenerator(t)
		g.rational, g.spatial = true, true
		terms := g.identity()
		formula, coords := strings.Join(terms, " + "), g.pick("cylindrical", "spherical", "r, θ, ζ: 1, r, R0 + r cos(θ)")
		if strings.Contains(formula, "/(") {
			return // sums in denominators only make it slow
		}
		for _, line := range strings.Split(only(t, prelude+formula, nabla.Options{Command: nabla.Components, Coords: coords, Format: nabla.Python}).String(), "\n") {
			if line != "0" {
				t.Fatalf("%s has the component %s in %s", formula, line, coords)
			}
		}
	})
}

// A block is some objects for identities, and a product of them with a %s for each index.
type block struct{ objects, product string }

// blocks has families of blocks by their count of terms.
var blocks = map[int][]block{
	105: {
		{"a, b, c, d, e, w", "a[%s] b[%s] c[%s] d[%s] e[%s] w[%s] eps[%s,%s,%s]"},
		{"a, c, d, ∇b, ∇e", "a[%s] c[%s] d[%s] b_{%s,%s} e_{%s,%s} eps[%s,%s,%s]"},
		{"a, c, ∇b, ∇e", "a[%s] c[%s] b_{%s,%s} e_{%s,%s} eps[%s,%s,%s]"},
		{"a, c, d, ∇b, ∇e", "a[%s] c[%s] d[%s] b_{%s,%s} e_{%s,%s}"},
	},
	1260: {{"a, c, d, w, ∇b, ∇e", "a[%s] c[%s] d[%s] w[%s] b_{%s,%s} e_{%s,%s} eps[%s,%s,%s]"}},
}

// disguise returns a random sum of so many contractions, with random identities added to it.
func disguise(g *generator, family []block, length int) (prelude, formula string) {
	block := family[g.below(len(family))]
	prelude = "vector a, b, c, d, e, w\n"
	formats, rank := strings.Fields(block.product), strings.Count(block.product, "%s")%2
	var terms []string
	for len(terms) < length {
		if term := g.spell(g.contraction(formats)); verdict(g.t, prelude+term) == nabla.False {
			terms = append(terms, g.pick("", "2 ", "-", "-3 ")+term)
		}
	}
	lines := strings.Split(only(g.t, prelude+block.objects, nabla.Options{Command: nabla.Identities, Rank: &rank}).String(), "\n")[2:]
	for range 10 * length {
		terms = append(terms, g.pick("", "2 ", "-", "-2 ")+"("+strings.TrimSuffix(g.pick(lines...), " = 0")+")")
	}
	return prelude, strings.Join(terms, " + ")
}

func TestDisguisedFormulasComeBack(t *testing.T) {
	for seed := range 12 {
		sample := rapid.Custom(func(t *rapid.T) [2]int {
			g := newGenerator(t)
			length := 1 + g.below(6)
			prelude, formula := disguise(g, blocks[105], length)
			return [2]int{length, only(t, prelude+formula, nabla.Options{}).Terms}
		}).Example(seed)
		if sample[1] > sample[0] {
			t.Errorf("seed %d: %d terms were planted, and %d came back", seed, sample[0], sample[1])
		}
	}
}

// BenchmarkRecovery reports the share of disguised formulas that come back no longer than planted.
func BenchmarkRecovery(b *testing.B) {
	for _, size := range []int{105, 1260} {
		for _, length := range []int{3, 8, 16, 24, 48, 72} {
			if 4*length > size {
				continue // so long a formula is no longer short in this block
			}
			b.Run(fmt.Sprint(size, "/", length), func(b *testing.B) {
				recovered := 0
				for seed := range b.N {
					if rapid.Custom(func(t *rapid.T) int {
						prelude, formula := disguise(newGenerator(t), blocks[size], length)
						return only(t, prelude+formula, nabla.Options{}).Terms
					}).Example(seed) <= length {
						recovered++
					}
				}
				b.ReportMetric(100*float64(recovered)/float64(b.N), "%recovered")
			})
		}
	}
}

func TestRiordanNumbers(t *testing.T) {
	// (n+1) R(n) = (n-1) (2 R(n-1) + 3 R(n-2))
	before, want, objects, rank := 1, 0, []string{"a1"}, 0
	for n := 2; n <= 10; n++ {
		before, want, objects = want, (n-1)*(2*want+3*before)/(n+1), append(objects, fmt.Sprint("a", n))
		got := only(t, strings.Join(objects, ", "), nabla.Options{Command: nabla.Identities, Rank: &rank}).String()
		if !strings.Contains(got, fmt.Sprintf(" %d independent", want)) {
			t.Errorf("%d vectors: want %d independent, got %.100s", n, want, got)
		}
	}
}
