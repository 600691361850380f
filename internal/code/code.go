// Package code writes the components of a formula in Python, C or Fortran.
package code

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/function"
	"github.com/nabla/nabla/internal/render"
	"github.com/nabla/nabla/internal/scan"
)

// reserved lists the words that a variable must not be called, in any of the languages or in one.
func reserved(style render.Style) []string {
	words := strings.Join(builtinNames(), " ") + " abs fabs pow out "
	switch style {
	case render.Python:
		words += `False None True and as assert async await break class continue def del elif else except finally for from
			global if import in is lambda nonlocal not or pass raise return try while with yield`
	case render.C:
		words += `auto break case char const continue default do double else enum extern float for goto if inline int long
			register restrict return short signed sizeof static struct switch typedef union unsigned void volatile while
			asm typeof bool true false nullptr constexpr alignas alignof linux unix main NULL NAN INFINITY HUGE_VAL
			M_E M_PI M_PI_2 M_PI_4 M_1_PI M_2_PI M_LN2 M_LN10 M_LOG2E M_LOG10E M_SQRT2 M_SQRT1_2 isnan isinf signbit`
	}
	return strings.Fields(words)
}

// builtinNames lists the built-in functions as code calls them, sorted.
func builtinNames() []string {
	var names []string
	for _, f := range function.All() {
		if !f.Inline || f.Name() == "sqrt" {
			names = append(names, f.Name())
		}
	}
	slices.Sort(names)
	return names
}

// A Namer gives legal, distinct names in a programming language. One name always gets the same.
type Namer struct {
	Style render.Style
	given map[string]string
	used  map[string]bool
}

func (n *Namer) fold(name string) string {
	if n.Style == render.Fortran {
		return strings.ToLower(name)
	}
	return name
}

func (n *Namer) name(key, original string, avoid ...string) string {
	if n.given == nil {
		n.given, n.used = map[string]string{}, map[string]bool{}
		for _, word := range reserved(n.Style) {
			n.used[n.fold(word)] = true
		}
	}
	if name, ok := n.given[key]; ok {
		return name
	}
	var b strings.Builder
	stem, rest := scan.Stem(original)
	stem, mark := scan.Unmark(stem)
	for _, r := range stem + [...]string{"", "vec", "hat"}[mark] + rest {
		switch word := map[rune]string{'⊥': "perp", '∥': "par", '\'': "_prime", '{': "_", '}': "_"}[r] + scan.GreekWord(r); {
		case word != "":
			b.WriteString(word)
		case r < unicode.MaxASCII && (unicode.IsLetter(r) || b.Len() > 0 && (unicode.IsDigit(r) || r == '_')):
			b.WriteRune(r)
		default:
			fmt.Fprintf(&b, "u%04X", r)
		}
	}
	base := strings.TrimLeft(b.String(), "_")
	if n.Style == render.Fortran {
		base = base[:min(len(base), 56)]
	}
	name := base
	for k := 1; name == "" || n.used[n.fold(name)] || slices.Contains(avoid, name); k++ {
		if name = base + "_"; k > 1 || base == "" {
			name = fmt.Sprintf("%s_%d", strings.TrimLeft(base+"v"[:1-min(1, len(base))], "_"), k)
		}
	}
	n.given[key], n.used[n.fold(name)] = name, true
	return name
}

// A Code writes the components of one formula in a programming language.
type Code struct {
	c         *canon.Calc
	namer     *Namer
	printer   render.Printer
	sums      []*canon.Sum
	inputs    []string
	functions []string
	arities   map[string]int // of the functions
	complex   bool
	uses      map[canon.Power]int
	order     []canon.Power // inner atoms before outer ones
	// Renamed lists each name that had to change, as "old as new".
	Renamed []string
}

// New prepares to write some scalars.
func New(c *canon.Calc, namer *Namer, sums []*canon.Sum) *Code {
	g := &Code{c: c, namer: namer, sums: sums, uses: map[canon.Power]int{}}
	variables, functions := map[string]bool{}, map[string]bool{}
	g.arities = map[string]int{}
	var visit func(s *canon.Sum)
	use := func(p canon.Power) {
		if g.uses[p]++; g.uses[p] == 1 {
			g.order = append(g.order, p)
		}
	}
	visit = func(s *canon.Sum) {
		for _, t := range c.Terms(s) {
			for _, p := range c.Ordered(t.Powers) {
				info, self, size := c.Info(p.Atom), canon.NewPower(p.Atom, exact.Int(1)), canon.NewPower(p.Atom, p.Exponent().Abs())
				g.complex = g.complex || info.Imaginary() || info.Kind == canon.Contraction && info.Symbol().Traits().Complex
				if info.Imaginary() || info.Symbol() == einstein.Pi() {
					continue
				}
				if info.Kind == canon.Contraction {
					variables[variableOf(info.Symbol()).Name()] = true
				} else if g.uses[self] == 0 {
					for _, operand := range info.Operands() {
						visit(operand)
					}
				}
				if info.Kind == canon.Call {
					functions[derived(info.Function, info.Primes)] = true
					g.arities[derived(info.Function, info.Primes)] = len(info.Operands())
				}
				if info.Kind != canon.Contraction && (size == self || g.uses[size] == 0) {
					use(self)
				}
				if size != self {
					use(size)
				}
			}
		}
	}
	for _, s := range sums {
		visit(s)
	}
	if g.complex && namer.Style != render.Python {
		fault.Raisef("this is complex, and the code would be in real numbers; ask for re(...) and im(...) of it")
	}
	// Names that are legal as they stand go first, so that they stay.
	all := slices.Concat(slices.Sorted(maps.Keys(variables)), slices.Sorted(maps.Keys(functions)))
	for _, plain := range []bool{true, false} {
		for _, name := range all {
			if plain != strings.ContainsFunc(name, func(r rune) bool { return r > unicode.MaxASCII }) && namer.name(name, name) != name {
				g.Renamed = append(g.Renamed, name+" as "+namer.name(name, name))
			}
		}
	}
	for _, name := range all {
		if variables[name] {
			g.inputs = append(g.inputs, namer.name(name, name))
		} else {
			g.functions = append(g.functions, namer.name(name, name))
			g.arities[namer.name(name, name)] = g.arities[name]
		}
	}
	g.printer.Style = namer.Style
	g.printer.Rename = g.variable
	g.printer.Function = func(f *einstein.Symbol, primes int) string { return namer.given[derived(f, primes)] }
	return g
}

// derived names a derivative of a declared function: P_d, or W_d1_d2.
func derived(f *einstein.Symbol, primes int) string {
	name := f.Source().Name() + strings.Repeat("_d", primes)
	for k, order := range f.Orders() {
		name += strings.Repeat(fmt.Sprintf("_d%d", k+1), order)
	}
	return name
}

// variableOf returns the symbol that code is given for s, which for a conjugate is the field itself.
func variableOf(s *einstein.Symbol) *einstein.Symbol {
	if s.Traits().Complex {
		return s.Source()
	}
	return s
}

func (g *Code) variable(s *einstein.Symbol) string {
	switch {
	case s == einstein.Pi() && g.namer.Style == render.Fortran:
		return "3.141592653589793d0"
	case s == einstein.Pi():
		return "3.141592653589793"
	case variableOf(s) != s:
		return g.namer.given[s.Source().Name()] + ".conjugate()"
	}
	return g.namer.given[s.Name()]
}

// Expressions returns each component as one expression.
func (g *Code) Expressions() []string {
	lines := make([]string, len(g.sums))
	for i, s := range g.sums {
		lines[i] = g.printer.String(g.c, s)
		if g.namer.Style == render.Fortran {
			lines[i] = continued(lines[i])
		}
	}
	return lines
}

// termsPerStatement keeps a long sum within what compilers take in one statement.
const termsPerStatement = 40

// Function returns a whole function, the n-th of its name. Its arguments are the variables in
// alphabetical order, then the declared functions; any power or function that is used twice is
// computed once.
func (g *Code) Function(name string, n int, scalar bool) string {
	style := g.namer.Style
	wanted := name
	name = g.namer.name(fmt.Sprintf("function %d", n), name, libraryNames(style)...)
	if name != wanted {
		g.Renamed = append(g.Renamed, "the function "+wanted+" as "+name)
	}
	var temporaries, body []string
	g.printer.Aliases = map[canon.Power]string{}
	for _, p := range g.order {
		if g.uses[p] > 1 {
			temporary := g.namer.name(fmt.Sprintf("temporary %d", len(temporaries)), fmt.Sprintf("c%d", len(temporaries)))
			body = append(body, map[render.Style]string{render.C: "const double "}[style]+temporary+" = "+g.printer.Power(g.c, p))
			temporaries, g.printer.Aliases[p] = append(temporaries, temporary), temporary
		}
	}
	for i, s := range g.sums {
		target := fmt.Sprintf("out[%d]", i)
		if style == render.Fortran {
			target = fmt.Sprintf("out(%d)", i+1)
		}
		body = append(body, target+" = "+g.printer.String(g.c, g.c.Collect(0, g.c.Terms(s)[:min(s.Len(), termsPerStatement)]...)))
		for terms := range slices.Chunk(g.c.Terms(s)[min(s.Len(), termsPerStatement):], termsPerStatement) {
			body = append(body, target+" = "+target+" + ("+g.printer.String(g.c, g.c.Collect(0, terms...))+")")
		}
	}
	switch style {
	case render.Python:
		return fmt.Sprintf("from %s import %s\n\n\ndef %s(%s):\n    out = [0]*%d\n    %s\n    return out%s",
			map[bool]string{true: "cmath", false: "math"}[g.complex], strings.Join(g.imports(body), ", "), name, strings.Join(slices.Concat(g.inputs, g.functions), ", "), len(g.sums), strings.Join(body, "\n    "), map[bool]string{true: "[0]"}[scalar])
	case render.C:
		var params []string
		for _, input := range g.inputs {
			params = append(params, "double "+input)
		}
		for _, f := range g.functions {
			params = append(params, "double (*"+f+")(double"+strings.Repeat(", double", g.arities[f]-1)+")")
		}
		return fmt.Sprintf("#include <math.h>\n\nvoid %s(%s)\n{\n    %s;\n}", name, strings.Join(append(params, fmt.Sprintf("double out[%d]", len(g.sums))), ", "), strings.Join(body, ";\n    "))
	}
	lines := []string{"subroutine " + name + "(" + strings.Join(slices.Concat(g.inputs, g.functions, []string{"out"}), ", ") + ")", "  implicit none"}
	for _, group := range []struct {
		kind  string
		names []string
	}{{", intent(in)", g.inputs}, {", external", g.functions}, {", intent(out)", []string{fmt.Sprintf("out(%d)", len(g.sums))}}, {"", temporaries}} {
		if len(group.names) > 0 {
			lines = append(lines, "  double precision"+group.kind+" :: "+strings.Join(group.names, ", "))
		}
	}
	for _, line := range body {
		lines = append(lines, "  "+line)
	}
	for i, line := range lines {
		lines[i] = continued(line)
	}
	return strings.Join(lines, "\n") + "\nend subroutine " + name
}

// continued breaks a line of Fortran. With & on both sides of a break, it may fall anywhere.
func continued(line string) string {
	var b strings.Builder
	for len(line) > 100 {
		at := strings.LastIndexAny(line[:100], " *")
		if at < 20 {
			at = 100
		}
		b.WriteString(line[:at] + "&\n    &")
		line = line[at:]
	}
	return b.String() + line
}

// imports lists the built-in functions that Python is given: the commonest, and any other that the lines call.
func (g *Code) imports(lines []string) []string {
	text := strings.Join(lines, " ")
	return slices.DeleteFunc(builtinNames(), func(name string) bool {
		f := function.Named(name)
		return f.Law == function.Lawless && !f.Inline && !strings.Contains(text, name+"(")
	})
}

// libraryNames lists the functions that a language's own library has, and that one of ours must not be called.
func libraryNames(style render.Style) (names []string) {
	if style != render.C {
		return nil
	}
	// Those of math.h each come in three precisions.
	for _, name := range strings.Fields(`acos asin atan atan2 cos sin tan acosh asinh atanh cosh sinh tanh exp exp2 exp10 expm1 frexp
		ilogb ldexp log log10 log1p log2 logb modf scalb scalbn scalbln cbrt fabs hypot pow pow10 sqrt erf erfc gamma lgamma tgamma ceil
		floor nearbyint rint lrint llrint round lround llround roundeven trunc fmod remainder remquo drem copysign nan nextafter
		nexttoward nextup nextdown fdim fmax fmin fma j0 j1 jn y0 y1 yn finite isinf isnan significand sincos`) {
		names = append(names, name, name+"f", name+"l")
	}
	return append(names, strings.Fields(`isfinite isnormal fpclassify isgreater isgreaterequal isless islessequal islessgreater
		isunordered signgam float_t double_t div ldiv labs exit abort free malloc calloc realloc rand index printf puts conj creal cimag`)...)
}
