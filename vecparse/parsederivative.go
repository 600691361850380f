package vecparse

import (
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
)

// times reads the power of an operator, which is 1 if there is none.
func (p *parser) times() int {
	if !p.take("^") {
		return 1
	}
	at := p.token.Start
	n, ok := wholeNumber(p.atom())
	if !ok || n < 1 {
		p.fail(at, "the power of an operator must be a positive whole number")
	}
	if n > fault.MaxOrder {
		p.file.At(at).Do(func() { fault.Limit("too high an order of derivative", fault.MaxOrder, "") })
	}
	return n
}

func (p *parser) repeat(times, start int, operand *node, name string) *node {
	for range times {
		operand = p.operator(name, start, operand)
	}
	return operand
}

// A maker makes the node for grad, div, curl or lap of an operand.
type maker func(name string, start int, kids ...*node) *node

// nabla parses what follows a ∇ of any kind.
func (p *parser) nabla(start int, make maker) *node {
	switch {
	case p.take("·"):
		return make("div", start, p.operand(p.cross))
	case p.takeCross():
		n := make("curl", start, p.operand(p.prefix))
		n.glued = true // until it is a factor, this tells ∇× from the word curl
		return n
	case p.is("^"):
		times := p.times()
		if times%2 != 0 {
			p.fail(start, "an odd power of ∇ has no fixed meaning: write ∇∇²f or ∇∇∇f")
		}
		n := p.operand(p.prefix)
		for range times / 2 {
			n = make("lap", start, n)
		}
		return n
	}
	return make("grad", start, p.operand(p.prefix))
}

// inVelocity is the maker for the velocity, or the second position.
func (p *parser) inVelocity(name string, start int, kids ...*node) *node {
	return p.operator(name+"v", start, kids...)
}

// by returns the maker for derivatives by a name.
func (p *parser) by(word string, at int) maker {
	plain, _ := scan.Unmark(word)
	declared := p.class(p.spelling(word)) != undeclared || p.class(plain) != undeclared
	switch role := p.role(word); {
	case role == positionRole || !declared && (plain == "x" || plain == "r"):
		return p.operator
	case role == velocityRole || role == secondRole || plain == "v" && !p.hasRole(secondRole) && (!declared || p.hasRole(velocityRole)):
		return p.inVelocity
	}
	return func(name string, start int, kids ...*node) *node {
		n := p.operator("diff", start, kids[0], p.use(word, at))
		if name == "lap" {
			n = p.operator("diff", start, n, p.use(word, at))
		}
		if closer := map[string]string{"div": "delta", "lap": "delta", "curl": "eps"}[name]; closer != "" {
			return p.operator(":", start, p.operator(closer, start), n)
		}
		return n
	}
}

func (p *parser) hasRole(wanted role) bool {
	return slices.Contains(slices.Collect(maps.Values(p.roles)), wanted)
}

// laplacian parses Δ and its operand.
func (p *parser) laplacian(start int) *node {
	p.next()
	if word := p.token.Text; p.class(word) == undeclared && (word == "t" || slices.Contains(cartesianNames[:], word)) {
		p.fail(start, "ambiguous: write ∇² for the Laplacian, or declare Δ%s as a name", word)
	}
	return p.repeat(p.times(), start, p.operand(p.prefix), "lap")
}

// subscripted parses ∂_t, ∂_i, ∂_x, ∇_i, ∇_k, ∇', and operators such as ∇_⊥ that the user defines.
func (p *parser) subscripted(start int) *node {
	name := p.token.Text
	if p.class(name) == functionName {
		if p.peek().Text == "(" {
			return p.power(start, p.atom())
		}
		if p.next(); !p.startsOperand(p.token) {
			p.fail(start, "%s is defined as a function: write %[1]s(f), and define its divergence or its square by name", name)
		}
		return p.node(callNode, name, start, p.prefix())
	}
	if name == "∇'" {
		if p.next(); !p.hasRole(secondRole) {
			p.fail(start, "∇' is the gradient in a second position: declare `position r, r'`")
		}
		return p.nabla(start, p.inVelocity)
	}
	sub := strings.Trim(name[len("∇_"):], "{}")
	isNabla := strings.HasPrefix(name, "∇")
	variable := p.variableBelow(sub, isNabla)
	switch {
	case sub == "⊥" || sub == "perp":
		p.fail(start, "%s has no fixed meaning; define it first, for example: %[1]s(f) := ∇f - b b·∇f", name)
	case sub == "∥" || sub == "par":
		p.fail(start, "%s has no fixed meaning; define it first, for example: %[1]s(f) := b·∇f", name)
	case variable != "":
		p.next()
		return p.nabla(start, p.by(variable, start))
	case isNabla && (len(sub) != 1 || !scan.IsIndexLetter(rune(sub[0]))) && p.mixedIndices(sub) == nil:
		p.fail(start, "%s is not defined; ∇ is the gradient in position, gradv that in velocity, and diff(E, q) that in any vector", name)
	}
	p.next()
	times := p.times()
	rest := strings.ReplaceAll(sub, "t", "")
	if p.mixedIndices(rest) == nil && rest != "" || len(sub) > 8 || p.mixedIndices(sub) != nil {
		rest = sub
	}
	var indices []index
	if sub == p.time {
		sub, rest = "t", ""
	} else if rest != "" || sub == "" {
		indices = slices.Repeat(p.indices(rest, name, start), times)
	}
	n := p.repeat(times*(len(sub)-len(rest)), start, p.operand(p.prefix), "dt")
	if indices != nil {
		n = p.node(partialNode, "pd", start, n)
		n.indices = indices
		n.bare = true
	}
	return n
}

// variableBelow returns the vector that the subscript of a ∇ or a ∂ names, or "".
func (p *parser) variableBelow(sub string, isNabla bool) string {
	_, mark := scan.Unmark(sub)
	bold := scan.WithMark(sub, scan.Bold)
	_, special := p.specialIndex(sub)
	switch {
	case mark == scan.Bold:
		return sub
	case !isNabla || special > 0 && sub != "x" && sub != "r":
		return ""
	case sub == "v" || sub == "x":
		return sub
	case len(sub) == 1 && p.survey.indices[sub[0]]:
		return ""
	case p.survey.has(bold):
		return bold
	case p.role(sub) == positionRole && p.survey.tokens != nil:
		return sub
	case len(sub) == 1 && scan.IsIndexLetter(rune(sub[0])) && (p.class(sub) != undeclared || !p.survey.has(sub)):
		return ""
	case p.vectors[sub] || p.survey.has(sub):
		return sub
	}
	return ""
}

// total parses D_t, or a quotient with d or D. It returns nil if the word is an ordinary one.
func (p *parser) total() *node {
	start := p.token.Start
	if word := p.token.Text; word == "D_t" || word == "D_{t}" || word == "d_t" || word == "D_t_" {
		if p.next(); !p.startsOperand(p.token) && !p.is("^") {
			p.fail(start, "%s is the material derivative, and has nothing to act on; declare it if it is a name", word)
		}
		times := p.times()
		n := p.operand(p.prefix)
		for range times {
			n = p.noteTotal(p.operator(word[:1]+"/"+word[:1]+"t", start, n))
		}
		return n
	}
	letter := p.token.Text[:1]
	if p.class(letter) != undeclared && p.token.Text == letter || !quotientAhead(p.token, p.scanner, p.isDifferential) {
		return nil
	}
	return p.quotient(letter)
}

// isDifferential reports whether a word is a letter and an undeclared rest, as dt is.
func (p *parser) isDifferential(word, letter string) bool {
	return strings.HasPrefix(word, letter) && p.class(word) == undeclared && isDifferential(word, letter)
}

// isDifferential reports whether a word could be a letter before one name: dρ, but not div or depth.
func isDifferential(word, letter string) bool {
	rest, found := strings.CutPrefix(word, letter)
	stem, _ := scan.Stem(rest)
	stem, _ = scan.Unmark(scan.Letter(stem))
	return found && utf8.RuneCountInString(stem) <= 1 && !strings.HasPrefix(rest, "_") && (rest == "" || rest[0] > '9')
}

// quotientAhead reports whether a word that starts with d or D opens a derivative, such as dρ/dt.
func quotientAhead(first scan.Token, s scan.Scanner, differential func(word, letter string) bool) bool {
	letter := first.Text[:1]
	if !differential(first.Text, letter) {
		return false
	}
	operands := min(1, len(first.Text)-1)
	t := s.Next()
	for ; t.Text != "/"; t = s.Next() {
		raised := t.Text == "^"
		if raised {
			t = s.Next()
		} else if operands++; operands > 1 || t.Kind != scan.Name && t.Text != "(" {
			return false
		}
		for depth := nesting(t); depth > 0; depth += nesting(t) {
			if t = s.Next(); t.Kind <= scan.End {
				return false
			}
		}
	}
	t = s.Next()
	return t.Kind == scan.Name && differential(t.Text, letter) && (t.Text != letter || s.Next().Kind == scan.Name)
}

// shave takes the ∂, d or D that the present token is, or starts with.
func (p *parser) shave(letter string) {
	rest, found := strings.CutPrefix(p.token.Text, letter)
	switch {
	case !found || letter == "∂" && rest != "":
		p.fail(p.token.Start, "expected %s, found %s", letter, p.found())
	case rest == "":
		p.next()
	default:
		p.token.Text = rest
		p.token.Start += len(letter)
	}
}

func (p *parser) noteTotal(n *node) *node {
	if p.statement.total == nil || n.is("Dt") && !p.statement.total.is("Dt") {
		p.statement.total = n
	}
	return n
}

// quotient parses ∂f/∂t, ∂²f/∂x_i∂x_j, dρ/dt and operators such as ∂/∂t.
func (p *parser) quotient(letter string) *node {
	start := p.token.Start
	p.shave(letter)
	order := p.times()
	var operand *node
	if !p.is("/") {
		operand = p.prefix()
	}
	if !p.take("/") {
		p.fail(start, "a derivative needs its variable: write ∂_t f, ∂_i f or ∂f/∂t")
	}
	bracket := p.is("(") && p.peek().Text == letter && p.take("(")
	var steps []func(*node) *node
	for len(steps) < order {
		p.shave(letter)
		if p.token.Kind != scan.Name {
			p.fail(p.token.Start, "a derivative is by a name; for one by a gradient or a rate, give that a name of its own")
		}
		if _, mark := scan.Unmark(p.token.Text); mark == scan.Bold && order == 1 && operand == nil && !strings.Contains(p.token.Text, "_{") {
			variable := p.next()
			return p.nabla(start, p.by(variable.Text, variable.Start))
		}
		step := p.variable(letter, start)
		steps = append(steps, slices.Repeat([]func(*node) *node{step}, p.times())...)
	}
	if len(steps) != order {
		p.fail(start, "this derivative has the order %d above and %d below", order, len(steps))
	}
	if bracket {
		p.need(")")
	}
	if operand == nil {
		operand = p.operand(p.prefix)
	}
	for _, step := range steps {
		operand = step(operand)
	}
	return operand
}

// variable parses the name below in a quotient, and returns what differentiates by it.
func (p *parser) variable(letter string, start int) func(*node) *node {
	t := p.token
	stem, sub := scan.Stem(t.Text)
	stem, mark := scan.Unmark(stem)
	_, _, indexed := splitSubscript(t.Text)
	below := strings.Trim(sub, "_{}")
	spatial := stem == "x" || stem == "r"
	switch {
	case t.Text == "t" || p.role(t.Text) == timeRole:
		p.next()
		if letter == "∂" {
			return func(n *node) *node { return p.operator("dt", start, n) }
		}
		return func(n *node) *node { return p.noteTotal(p.operator(letter+"/"+letter+"t", start, n)) }
	case letter == "D":
		p.fail(t.Start, "D/Dt is the material derivative; by anything but the time, write ∂ or d")
	case (spatial || stem == "v") && strings.HasPrefix(sub, "_") && p.class(t.Text) == undeclared && (indexed || p.mixedIndices(below) != nil):
		p.next()
		indices := p.indices(below, t.Text, t.Start)
		return func(n *node) *node {
			n = p.node(partialNode, map[bool]string{true: "pd", false: "pdv"}[spatial], start, n)
			n.indices = indices
			n.bare = true
			return n
		}
	case mark == scan.Bold && !indexed:
		p.next()
		make := p.by(t.Text, t.Start)
		return func(n *node) *node { return make("grad", start, n) }
	}
	p.next()
	by := p.component(t.Text, t)
	if head, sub, _ := splitSubscript(t.Text); by == nil && indexed && p.class(t.Text) == undeclared {
		by = p.subscript(head, sub, t)
	} else if by == nil && p.isLength(t.Text, t) {
		by = p.node(builtinNode, "norm", t.Start, p.use(t.Text, t.Start))
	} else if by == nil {
		by = p.use(t.Text, t.Start)
	}
	return func(n *node) *node { return p.operator("diff", start, n, by) }
}
