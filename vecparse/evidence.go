package vecparse

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
)

// This file reads, from where the undeclared names stand, what each is likely to be.

// evidence is what the trees of a script show about one name.
type evidence struct {
	indices      int  // how many it has at its first use with any
	statements   int  // those that have it
	exponents    int  // those that have it in an exponent
	parameter    bool // it is that of a series
	inLet        bool
	inPhase      bool // it stands beside the position or the time in a wave
	amplitude    bool // it stands in a statement with a wave
	derived      bool // a derivative acts right on it
	kinetic      bool // one in velocity does
	differential bool // it stands in an equation with a derivative
	matrix       bool // it stands where a matrix is usual
	mentions     int
	arguments    []arguments
}

// A witness gathers evidence.
type witness struct {
	scope    *Scope
	about    map[string]*evidence
	declared map[string]*einstein.Symbol // by the statements ahead
}

func (w *witness) of(name string) *evidence {
	if w.about[name] == nil {
		w.about[name] = new(evidence)
	}
	return w.about[name]
}

// names calls visit on the evidence for each name in a tree.
func (w *witness) names(tree *node, visit func(name string, e *evidence)) {
	tree.walk(func(n *node) {
		if n.kind == nameNode {
			visit(n.text, w.of(n.text))
		}
	})
}

func (w *witness) hear(parsed *statement) {
	mentioned, raised := map[string]bool{}, map[string]bool{}
	wave, derived := false, false
	for _, tree := range parsed.sides {
		tree.walk(func(n *node) {
			switch {
			case n.kind == nameNode:
				mentioned[n.text] = true
				w.of(n.text).mentions++
			case n.kind == indexNode && n.kids[0].kind == nameNode && w.of(n.kids[0].text).indices == 0:
				w.of(n.kids[0].text).indices = min(len(n.indices), fault.MaxSymbolRank)
			case n.kind == powerNode:
				w.names(n.kids[1], func(name string, _ *evidence) { raised[name] = true })
			case n.is("series") || n.is("coeff"):
				w.names(n.kids[1], func(_ string, e *evidence) { e.parameter = true })
			}
			derived = w.derivative(n) || derived
			w.matrices(n, parsed.matrices)
			wave = w.phase(n) || wave
		})
	}
	for name := range mentioned {
		e := w.of(name)
		e.statements++
		e.inLet = e.inLet || parsed.kind == Let || parsed.kind == Coordinates
		e.amplitude = e.amplitude || wave
		e.differential = e.differential || derived && len(parsed.sides) > 1
		if raised[name] {
			e.exponents++
		}
	}
	for _, a := range parsed.arguments {
		w.of(a.field.text).arguments = append(w.of(a.field.text).arguments, a)
	}
}

// core returns a tree without the brackets, indices and signs round it.
func core(n *node) *node {
	for n.kind == groupNode || n.kind == indexNode || n.kind == negativeNode || n.kind == primedNode {
		n = n.kids[0]
	}
	return n
}

// derivative notes what a derivative acts on, and reports whether n is one.
func (w *witness) derivative(n *node) bool {
	op := builtins[n.text]
	isOperator := n.kind == builtinNode && op != nil && len(op.takes) > 0 && (op.takes[0].derived || n.is("diff"))
	if !isOperator && n.kind != partialNode && n.kind != applyNode {
		return false
	}
	operand := core(n.kids[0])
	if n.kind == applyNode {
		operand = core(n.kids[1])
	}
	kinetic := n.text == "pdv" || isOperator && op.inVelocity
	if n.is("diff") {
		s := w.symbol(core(n.kids[1]).text)
		kinetic = s != nil && s.Kind() == einstein.Coordinate && s.Depends() == einstein.V
	}
	kinetic = kinetic && !w.scope.HasSecondPosition()
	if operand.kind == nameNode {
		w.of(operand.text).derived = true
		w.of(operand.text).kinetic = w.of(operand.text).kinetic || kinetic
	}
	if kinetic {
		w.names(operand, func(name string, e *evidence) {
			stem, _ := scan.Stem(name)
			e.kinetic = e.kinetic || stem == "f" || stem == "F" || stem == "g"
		})
	}
	return true
}

// matrices notes the names that an operator on matrices acts on.
func (w *witness) matrices(n *node, all bool) {
	var mark func(n *node)
	mark = func(n *node) {
		switch {
		case n.kind == nameNode:
			w.of(n.text).matrix = true
		case n.kind == powerNode || n.is("transpose") || n.is("inverse"):
			mark(n.kids[0])
		case n.kind == groupNode || n.kind == sumNode || n.kind == productNode || n.kind == negativeNode:
			for _, kid := range n.kids {
				if !kid.inverse || n.kind == sumNode {
					mark(kid)
				}
			}
		}
	}
	if op := builtins[n.text]; n.kind == builtinNode && op != nil && op.ofMatrices || n.is("transpose") && n.kids[0].kind == nameNode {
		mark(n.kids[0])
	} else if all && n.kind == nameNode {
		mark(n)
	}
	if n.kind == builtinNode && isGradientOfTranspose(n) {
		w.of(n.kids[0].kids[0].text).derived = true
	}
}

// symbol returns what a name is declared as, here or further on; for a length, what its vector is.
func (w *witness) symbol(name string) *einstein.Symbol {
	plain, _ := scan.Unmark(name)
	for _, spelled := range []string{name, plain, bold(name)} {
		if m := w.scope.lookup(spelled); m != nil && m.symbol != nil {
			return m.symbol
		}
		if s := w.declared[spelled]; s != nil {
			return s
		}
	}
	return nil
}

// phase notes the names beside the position or the time in a function's argument, and reports whether n is such a wave.
func (w *witness) phase(n *node) (wave bool) {
	op := builtins[n.text]
	if n.kind != callNode && (n.kind != builtinNode || op == nil || op.function == nil || !isPhaseFunction(op.function)) || len(n.kids) != 1 {
		return false
	}
	if name, _ := primed(n); n.kind == callNode && (w.symbol(name) == nil || w.symbol(name).Kind() != einstein.Function) {
		return false
	}
	w.names(n.kids[0], func(name string, _ *evidence) {
		s := w.symbol(name)
		wave = wave || s != nil && (s.Kind() == einstein.Coordinate && s.Depends() != einstein.V || w.scope.chart.Owns(s))
	})
	if wave {
		w.names(n.kids[0], func(_ string, e *evidence) { e.inPhase = true })
	}
	return wave
}

// constant reports whether a name stands only where constants do.
func (e *evidence) constant(name string) bool {
	plain, _ := scan.Unmark(name)
	stem, label := scan.Stem(plain)
	field := slices.Contains(strings.Fields("f g h ψ χ S"), scan.Letter(stem))
	switch {
	case e.parameter || isPi(name) && e.indices == 0 && !e.derived:
		return true
	case e.arguments != nil:
		return false
	case e.inLet:
		return true
	case e.derived || e.kinetic:
		return false
	}
	return !field && (e.inPhase || e.exponents == e.statements && e.exponents > 0 && scan.Letter(stem) != "φ") || e.amplitude && strings.Trim(label, "_{}") == "0"
}

// restrict makes an unknown depend on the arguments that it is written with, if it never stands without them.
func (e *evidence) restrict(u *unknown) {
	var depends einstein.Space
	fixed := [3]bool{true, true, true}
	for _, a := range e.arguments {
		depends |= a.depends
		for k := range fixed {
			fixed[k] = fixed[k] && a.fixed[k]
		}
	}
	u.placed = e.arguments != nil
	if u.placed && (len(e.arguments) >= e.mentions || fixed != [3]bool{} || depends == einstein.T) {
		u.depends = depends
		u.traits.Fixed = fixed
		u.kinetic = false
	}
	u.depends |= depends
}

// collect finds the unknowns, and the names that are lengths or directions of bold ones.
func (g *guesser) collect() {
	scope := g.script.scope
	w := &witness{scope: scope, about: map[string]*evidence{}, declared: map[string]*einstein.Symbol{}}
	present := map[string]bool{}
	for _, name := range scope.Names() {
		present[name] = true
	}
	for _, parsed := range g.statements {
		for _, d := range parsed.declared {
			present[d.symbol.Name()] = true
			w.declared[d.symbol.Name()] = d.symbol
		}
		if parsed.head != nil {
			present[parsed.head.text] = true
		}
		for _, n := range parsed.unknown {
			_, mark := scan.Unmark(n.text)
			present[n.text] = true
			scope.marks[mark] = true
		}
	}
	for _, parsed := range g.statements {
		w.hear(parsed)
	}
	seen := map[string]bool{}
	introduced := map[string]*einstein.Symbol{}
	for _, parsed := range g.statements {
		for _, n := range parsed.unknown {
			plain, mark := scan.Unmark(n.text)
			twin, declared := introduced[plain]
			if seen[n.text] || scope.lookup(n.text) != nil || declared && standsFor(mark, twin.Rank(), twin) {
				continue
			}
			seen[n.text] = true
			switch vector := w.symbol(plain); {
			case mark == scan.Unmarked && present[bold(plain)]:
				g.lengths[n.text] = bold(plain)
			case mark == scan.Hat && present[bold(plain)]:
				g.directions[n.text] = bold(plain)
			case mark == scan.Hat && (vector != nil && vector.Rank() == 1 || vector == nil && g.isDotted(plain)):
				g.directions[n.text] = plain
			default:
				g.unknowns = append(g.unknowns, g.unknown(n, w))
			}
		}
		for _, d := range parsed.declared {
			introduced[d.symbol.Name()] = d.symbol
		}
	}
}

// isDotted reports whether a plain name stands between bars, or on both sides of a product sign.
func (g *guesser) isDotted(name string) bool {
	s := g.script.survey
	return s != nil && s.any(name, func(m *mention) bool {
		after := s.token(m.at + 1)
		return s.dotted(m) && (after.Kind != scan.Name || after.Text == "x")
	})
}

// isItalic reports whether a name is typeset, where a vector would have been marked as one.
func (g *guesser) isItalic(name string) bool {
	s := g.script.survey
	return s != nil && s.all(name, func(m *mention) bool { return m.Font != scan.Typed && !s.dotted(m) })
}

func (g *guesser) mentionsMatrices() bool {
	return slices.ContainsFunc(g.unknowns, func(u unknown) bool { return u.usual == 2 || g.taken[u.name] == 0b100 })
}

func isCapital(name string) bool {
	plain, _ := scan.Unmark(name)
	first, _ := utf8.DecodeRuneInString(plain)
	return unicode.IsUpper(first)
}

// unknown says what an undeclared name may be, and what it usually is.
func (g *guesser) unknown(n *node, w *witness) unknown {
	plain, mark := scan.Unmark(n.text)
	e := w.of(n.text)
	if length := w.about[plain]; mark == scan.Bold && length != nil {
		e.inPhase = e.inPhase || length.inPhase
		e.derived = e.derived || length.derived
	}
	u := unknown{name: n.text, at: int(n.start), allowed: 0b111, usual: usualRank(plain), mark: mark, kinetic: e.kinetic}
	u.depends = einstein.X | einstein.T
	u.traits.Complex = g.script.survey != nil && g.script.survey.complex[n.text]
	constant := e.constant(n.text)
	wave := e.inPhase || e.amplitude && !e.parameter && e.exponents == 0 && !isPi(n.text)
	matrix := e.matrix && !e.derived && (isCapital(n.text) || mark == scan.Bold && usualRank(plain) == 0) && !constant
	marks := g.script.scope.marks
	switch {
	case mark == scan.Hat:
		u.allowed, u.usual = 0b10, 1
	case e.indices > 0:
		u.allowed, u.usual = 1<<e.indices, e.indices
	case matrix && mark == scan.Unmarked && marks[scan.Bold]:
		u.allowed, u.usual = 0b101, 0
	case matrix:
		u.allowed, u.usual = u.allowed&^ranks(mark), 2
	case mark == scan.Bold:
		u.allowed, u.usual = 0b110, 1
	case g.script.options.Manuscript && !constant:
		u.usual = 0
	case marks[scan.Bold] || constant && (!wave || e.inLet):
		u.allowed, u.usual = 1, 0
	case marks[scan.Hat] || constant || e.differential && g.isItalic(n.text) || e.kinetic && (n.text == "F" || e.derived && usualRank(plain) == 0):
		u.usual = 0
	}
	if constant && (u.allowed == 1 || wave || e.inLet) {
		u.depends = 0
	}
	e.restrict(&u)
	return u
}

// usualRank is 0 for Greek letters, typed or spelled out, and for f, g, h and p; and else 1.
func usualRank(name string) int {
	stem, _ := scan.Stem(name)
	if r, size := utf8.DecodeRuneInString(stem); scan.GreekLetter(stem) != 0 || stem == "eps" || size == len(stem) && (scan.GreekWord(r) != "" || strings.ContainsRune("fghpϖ", r)) {
		return 0
	}
	return 1
}
