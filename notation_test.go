package nabla_test

import (
	"context"
	"flag"
	"os"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/nabla/nabla"
)

var textbook = flag.String("textbook", "testdata/textbook.list", "the formulas for TestTextbookFormulas")

// refused stands for the verdict on a script that gets none.
const refused nabla.Verdict = "refused"

// outcome checks a script, which may be refused.
func outcome(script string) nabla.Verdict {
	got, err := nabla.New().Check(context.Background(), script)
	if err != nil {
		return refused
	}
	return got
}

var slip = regexp.MustCompile(`⟦(.*?)¦(.*?)⟧`)

// TestTextbookFormulas runs each formula of the list as it is, and with its slip. With -v it gives the counts.
func TestTextbookFormulas(t *testing.T) {
	data, err := os.ReadFile(*textbook)
	if err != nil {
		t.Fatal(err)
	}
	rights := map[nabla.Verdict]int{}
	wrongs := map[nabla.Verdict]int{}
	for _, line := range strings.Split(string(data), "\n") {
		if line == "" || line[0] == '#' {
			continue
		}
		line, open := strings.CutPrefix(line, "?")
		right := slip.ReplaceAllString(line, "$1")
		got := outcome(right)
		rights[got]++
		if got != nabla.True && (got != refused || !open) {
			t.Errorf("%s\n%s", right, transcript(right, nabla.Options{Command: nabla.Check}))
		}
		wrong := slip.ReplaceAllString(line, "$2")
		got = outcome(wrong)
		wrongs[got]++
		if got != nabla.False && got != refused {
			t.Errorf("with a slip: %s\nis %s", wrong, got)
		}
	}
	t.Logf("right: %v; with a slip: %v", rights, wrongs)
}

// laws are true for any fields. A capital stands for a vector, and a small letter for a scalar.
// The other signs are operators: see typist.write. Each side is a list of signed terms.
var laws = []string{
	"+%(U*W) = +W.(&U) -U.(&W)",
	"+&(s U) = +s (&U) +(#s)*U",
	"+%(s U) = +s (%U) +U.#s",
	"+#(s q) = +s #q +q #s",
	"+&(&U) = +#(%U) -$U",
	"+U*(W*Y) = +(U.Y) W -(U.W) Y",
	"+@(s U) = +s @U +U @s",
	"+@(U.W) = +U.@W +W.@U",
	"+$(s q) = +s $q +q $s +2 (#s).(#q)",
	"+%(s #q) = +s $q +(#s).(#q)",
}

// A typist writes an equation in one of the many ways that authors have.
type typist struct {
	*generator
	latex     bool
	names     map[rune]string
	arguments string
}

func newTypist(g *generator) *typist {
	y := &typist{generator: g, latex: g.below(3) > 0}
	vectors := strings.Split(g.pick("A B C", "E H J", "u w B", "a b c"), " ")
	scalars := strings.Split(g.pick("f g", "φ ψ", "ρ p"), " ")
	y.arguments = g.pick("", "", "(r, t)", "(x, t)")
	if y.latex {
		font := g.pick(`\mathbf{N}`, `\vec{N}`, `\boldsymbol{N}`, `{\bf N}`, `\bm{N}`)
		for i, name := range vectors {
			vectors[i] = strings.Replace(font, "N", name, 1)
		}
		scalars = strings.Split(g.pick("f g", `\phi \psi`, `\varphi \phi`, `\rho p`, `n T`), " ")
		y.arguments = g.pick("", "", "("+strings.Replace(font, "N", g.pick("r", "x"), 1)+",t)")
	}
	y.names = map[rune]string{
		'U': vectors[0],
		'W': vectors[1],
		'Y': vectors[2],
		's': scalars[0],
		'q': scalars[1],
	}
	return y
}

// spelling picks one of some plain spellings, or of some in LaTeX. Each list is parted by |.
func (y *typist) spelling(plain, latex string) string {
	if y.latex {
		plain = latex
	}
	return y.pick(strings.Split(plain, "|")...)
}

func (y *typist) write(term string) string {
	var out strings.Builder
	var closers []string
	for _, r := range term {
		text := string(r)
		switch r {
		case '#':
			text = y.spelling("∇|grad ", `\nabla |\operatorname{grad} |\boldsymbol{\nabla} `)
		case '%':
			text = y.spelling("∇·|div ", `\nabla\cdot |\mathrm{div}\,|\operatorname{div} |\nabla\!\cdot\! `)
		case '&':
			text = y.spelling("∇×|curl |rot ", `\nabla\times |\operatorname{curl} |\mathop{\mathrm{rot}} `)
		case '$':
			text = y.spelling("∇²|laplacian |∇^2 ", `\nabla^2 |\nabla^{2} `)
		case '@':
			text = y.spelling("∂_t |dt ", `\partial_t |\frac{\partial}{\partial t} |{\partial \over \partial t} `)
		case '.':
			text = y.spelling("·| · ", `\cdot | \!\cdot\! `)
		case '*':
			text = y.spelling("×| × ", `\times `)
		case ' ':
			text = y.spelling(" ", ` |\, |\; `)
		case '(':
			pair := strings.Split(y.spelling("(…)", `(…)|\left(…\right)|\bigl(…\bigr)|\left[…\right]`), "…")
			text = pair[0]
			closers = append(closers, pair[1])
		case ')':
			text = closers[len(closers)-1]
			closers = closers[:len(closers)-1]
		}
		if name, ok := y.names[r]; ok {
			text = name + y.pick(y.arguments, y.arguments, "") + " "
		}
		out.WriteString(text)
	}
	return out.String()
}

var signedTerm = regexp.MustCompile(`[+-][^+-]+`)

// equation returns a law, and the same with one slip.
func (y *typist) equation() (right, wrong string) {
	left, rest, _ := strings.Cut(y.pick(laws...), " = ")
	terms := signedTerm.FindAllString(rest, -1)
	slipped := y.below(len(terms))
	right = y.write(left[1:]) + y.spelling(" = | == ", ` &= | &{}={} `)
	wrong = right
	for i, term := range terms {
		sign := term[:1]
		text := y.write(term[1:])
		if i > 0 {
			gap := y.spelling(" ", ` | \\ &\quad | \nonumber\\[2pt] & | \displaybreak[1]\\* & `)
			right += gap
			wrong += gap
		}
		right += sign + " " + text
		if i == slipped {
			sign = map[string]string{"+": "-", "-": "+"}[sign]
		}
		wrong += sign + " " + text
	}
	end := y.spelling("|  # the product rule", `|,|\,.|\quad\text{(by parts)}| && \text{by symmetry}|\label{eq:a}|\tag{3}`)
	frame := y.spelling("…", `\begin{align} … \end{align}|\begin{eqnarray*} … \end{eqnarray*}|\[ \begin{aligned}[t] … \end{aligned} \]`)
	return strings.Replace(frame, "…", right+end, 1), strings.Replace(frame, "…", wrong+end, 1)
}

func TestNoSpellingChangesAVerdict(t *testing.T) {
	tried, read := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		for range 5 {
			right, wrong := newTypist(newGenerator(t)).equation()
			tried++
			switch outcome(right) {
			case nabla.True:
				read++
			case refused:
			default:
				t.Fatalf("%s\n%s", right, transcript(right, nabla.Options{Command: nabla.Check}))
			}
			if outcome(wrong) == nabla.True {
				t.Fatalf("with a slip: %s\nis true", wrong)
			}
		}
	})
	if 10*read < 9*tried {
		t.Errorf("only %d of %d true equations were read", read, tried)
	}
}

// TestNewNotationReadsBack prints formulas in each format, and checks the text against the formula.
func TestNewNotationReadsBack(t *testing.T) {
	for _, script := range []string{
		"imaginary i; complex vector E; complex ψ\ni curl(ψ conj(E)) + re(ψ) im(E) div conj(E)",
		"imaginary i; time t; position x; const vector k; const ω\n∇dt(t exp(i (k·x - ω t)))",
		"function W; scalar ρ, s\n∇²W(ρ, s)",
		"coordinates cylindrical; vector u; tensor T[i,j]\n∇(r u_θ) + T_rz θ̂",
		"coordinates spherical; scalar f\n∇(f cos(θ)/r)",
		"coordinates x, y, z; vector u\nẑ×curl(y u)",
		"position r, r'; vector J\n∇'(J·(r - r')/|r - r'|)",
		"tensor F[i,j]; tensor Q[i,j] symmetric traceless\ndiff(det(F) tr(Q^3), F)·Q",
		"scalar f\n∇(atan(π f) + asin(f) tanh(f) + |f|)",
		"scalar φ, ϖ\n∇(π φ ϖ)",
	} {
		prelude, formula, _ := strings.Cut(script, "\n")
		for _, command := range []nabla.Command{nabla.Canon, nabla.Simplify} {
			for _, format := range []nabla.Format{nabla.Text, nabla.ASCII, nabla.Index, nabla.LaTeX} {
				printed := only(t, script, nabla.Options{Command: command, Format: format}).String()
				w := nabla.New()
				if _, err := w.Simplify(context.Background(), prelude+"; original := "+formula); err != nil {
					t.Fatal(err)
				}
				if got, err := w.Check(context.Background(), "original = "+printed); got != nabla.True {
					t.Errorf("%s\n%s in %s is %s: %s, %v", script, command, format, printed, got, err)
				}
			}
		}
	}
}
