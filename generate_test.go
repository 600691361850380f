package nabla_test

import (
	"fmt"
	"strings"

	"pgregory.net/rapid"
)

// declarations has a name of every kind that a generator uses.
const declarations = `vector a, c, u_0; unit b; scalar f, ρ; positive B; const ε; const vector k; position x; velocity v
scalar F depends(x, v, t); tensor S[i,j] symmetric; tensor W[i,j] antisymmetric; tensor M[i,j]; function P, Φ; flow u_0
κ := b·∇b; lie(y, z) := y·∇z - z·∇y
`

// A generator writes random well-formed formulas over the whole language.
type generator struct {
	t           *rapid.T
	rational    bool // no roots or functions
	spatial     bool // no velocity
	derivatives int  // how many more may be nested
}

func newGenerator(t *rapid.T) *generator { return &generator{t: t, derivatives: 3} }

func (g *generator) below(n int) int {
	// Draws from a small range lean to its start; a hash of a wide one does not.
	return int((rapid.Uint32().Draw(g.t, "choice") * 2654435761 >> 8) % uint32(n))
}

func (g *generator) pick(words ...string) string { return words[g.below(len(words))] }

// templates lists the forms of each rank. A digit after $ is the rank of an operand, and a leading
// mark says what the form needs: ∂ a derivative, √ irrational functions, ν the velocity.
var templates = [3][]string{
	{"$1·$1", "$1·$1", "$1·$1×$1", "$0 $0", "tr($2)", "$2:$2", "$1^2", "$0^2", "$0/B", "$0/(2 + $1^2)", "$0/(f + a·c)", "$1[i] $1[i]",
		"$2[i,j] $2[j,i]", "eps[i,j,k] $1[i] $2[j,k]", "det(M)", "∂∇·$1", "∂∇·$1", "∂∂∇²$0", "∂dt($0)", "∂pd($1[i], i)", "∂($1·∇)$0", "∂νdivv($1)",
		"√|a + c|", "√|B b|", "√sqrt(1 + $0^2)", "√B^(3/2)", "√B^ε", "√exp(f - 2 ρ)", "√log(B a^2)", "√sin(k·x)^2", "√cos(k·x)", "√|f|", "√P($0)", "√1/|x|",
		"∂d/dt $0", "∂(∂$0/∂t)", "tr(M^2)", "diff($0, ε)", "√Φ($0, ρ)", "√tanh(f)", "√sinh(ρ)", "√atan($0)", "√e^(ε f)", "a^T M c"},
	{"$1×$1", "$1×$1", "$0 $1", "$0 $1", "$2·$1", "$1·$2", "$1/B", "$1/ρ^2", "($2[j,i] $1[j])·I", "∂∇$0", "∂∇×$1", "∂∇×$1", "∂∇·$2", "∂∂∇²$1", "∂dt($1)",
		"∂($1·∇)$1", "∂($1×∇)×$1", "∂lie($1, $1)", "∂νgradv($0)", "∂νcurlv($1)", "∂κ", "∂Dt($1)", "∂rot $1", "M^-1 c", "diff($0, k)"},
	{"$1 $1", "$0 $2", "$2·$2", "transpose($2)", "$1×$2", "$2×$1", "∂∇$1", "∂∇$1", "∂∇×$2", "∂νgradv($1)", "sym($2)", "skew($2)", "dev($2)", "cof(M)", "S^2", "$1⊗$1", "a c^T"},
}

// formula returns a formula in brackets, or a name, with about so many operations.
func (g *generator) formula(rank, size int) string {
	if size <= 0 {
		leaves := [3][]string{{"f", "ρ", "B", "ε", "(2)", "(1/3)", "F"}, {"a", "c", "b", "b", "u_0", "k", "x", "v"}, {"S", "W", "M", "I"}}[rank]
		if g.spatial && rank < 2 {
			leaves = leaves[:len(leaves)-1]
		}
		return g.pick(leaves...)
	}
	if g.below(5) == 0 {
		left := g.below(size)
		return "(" + g.formula(rank, left) + g.pick(" + ", " - ", " + 2 ", " - 3/2 ") + g.formula(rank, size-1-left) + ")"
	}
	template := g.pick(templates[rank]...)
	bare := strings.TrimLeft(template, "∂√ν")
	order := strings.Count(strings.TrimSuffix(template, bare), "∂")
	if order > g.derivatives || g.rational && strings.Contains(template, "√") || g.spatial && strings.Contains(template, "ν") {
		return g.formula(rank, size-1)
	}
	g.derivatives -= order
	defer func() { g.derivatives += order }()
	parts := strings.Split(bare, "$")
	text, left := parts[0], size-1
	for i, part := range parts[1:] {
		share := left
		if i < len(parts)-2 {
			share = g.below(left + 1)
		}
		text, left = text+g.formula(int(part[0]-'0'), share)+part[1:], left-share
	}
	return "(" + text + ")"
}

func (g *generator) any() string { return g.formula(g.below(3), 1+g.below(7)) }

// identity returns the terms of a sum that is zero, whatever the operands are.
func (g *generator) identity() []string {
	g.derivatives = 1
	u, w, y, z, s := g.formula(1, g.below(3)), g.formula(1, g.below(2)), g.formula(1, g.below(2)), g.formula(1, 0), g.formula(0, g.below(3))
	template := g.pick(
		"U×(W×Y); -(U·Y) W; (U·W) Y",
		"∇·(U×W); -W·∇×U; U·∇×W",
		"∇×(U×W); -U (∇·W); W (∇·U); -(W·∇)U; (U·∇)W",
		"∇(U·W); -U×(∇×W); -W×(∇×U); -(U·∇)W; -(W·∇)U",
		"∇×∇×U; -∇(∇·U); ∇²U",
		"∇×(Σ U); -Σ ∇×U; -(∇Σ)×U",
		"Z (U·W×Y); -U (W·Y×Z); W (Y·Z×U); -Y (Z·U×W)",
		"(∇·Y) (W×U); U×(W·∇Y); (U·∇Y)×W; (∇Y)·(U×W)",
		"∇·(U W); -(∇·U) W; -(U·∇)W",
	)
	return strings.Split(strings.NewReplacer("U", u, "W", w, "Y", y, "Z", z, "Σ", s).Replace(template), "; ")
}

// A monomial is factors in index notation: a format with a %s for each index, and the indices by number.
type monomial struct {
	formats []string
	indices [][]int
}

// contraction pairs the slots of some factors at random, leaving one free if their count is odd.
func (g *generator) contraction(formats []string) monomial {
	slots := strings.Count(strings.Join(formats, ""), "%s")
	ends := make([]int, slots)
	for i := range ends {
		j := g.below(i + 1)
		ends[i], ends[j] = ends[j], (i+slots%2)/2+1-slots%2
	}
	m := monomial{formats: formats}
	for _, format := range formats {
		n := strings.Count(format, "%s")
		m.indices, ends = append(m.indices, ends[:n]), ends[n:]
	}
	return m
}

// spell writes a monomial with its factors in a random order and its dummies under random names.
func (g *generator) spell(m monomial) string {
	names, offset, step := []string{}, g.below(50), 1+g.below(96)
	for i, format := range m.formats {
		for _, n := range m.indices[i] {
			name := "n"
			if n > 0 {
				name = fmt.Sprintf("i%d", (offset+n*step)%97)
			}
			format = strings.Replace(format, "%s", name, 1)
		}
		j := g.below(i + 1)
		names = append(names, "")
		names[i], names[j] = names[j], format
	}
	return strings.Join(names, " ")
}
