package vecparse

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
)

// The words that start statements, and those that stand inside declarations.
var (
	declarers      = []string{"scalar", "vector", "unit", "positive", "tensor", "const", "position", "velocity", "function"}
	statementWords = []string{"assume", "identities", "let"}
	modifiers      = []string{"symmetric", "antisymmetric", "traceless", "depends", "cartesian", "cylindrical", "spherical"}
	// These are words only before a name, and can be names themselves.
	softWords = []string{"time", "imaginary", "complex", "flow", "coordinates"}
)

func isDeclarer(word string) bool { return slices.Contains(declarers, word) }

func isKeyword(word string) bool {
	return isDeclarer(word) || slices.Contains(statementWords, word)
}

// IsKeyword reports whether a word starts a declaration or another special statement.
func IsKeyword(word string) bool {
	return isKeyword(word) || slices.Contains(softWords, word) || word == "solve"
}

// begin starts a statement.
func (p *parser) begin(kind Kind) *statement {
	p.statement = &statement{kind: kind, start: p.token.End}
	p.noted = map[string]bool{}
	p.locals, p.kids, p.words = nil, nil, nil
	p.bars, p.holes, p.depth = 0, 0, 0
	return p.statement
}

// script parses every statement. It stops after one with an error, unless the script is a document.
func (p *parser) script() []*statement {
	var all []*statement
	for p.token.Kind = scan.End; p.token.Kind != scan.EOF; {
		s := p.begin(Formula)
		s.err = fault.Try(func() {
			for p.token.Kind == scan.End {
				p.next()
				s.start = p.token.Start
			}
			if p.token.Kind != scan.EOF {
				p.parseStatement(s)
			}
		})
		if s.end = p.last; s.err != nil || s.kind != Formula || s.sides != nil {
			all = append(all, s)
		}
		if s.err != nil {
			if s.unknown = nil; !p.options.Document || p.ctx.Err() != nil {
				break
			}
			p.scanner.SkipLine(s.start)
			p.token = scan.Token{Kind: scan.End, End: min(len(p.file.Text), s.start+strings.IndexByte(p.file.Text[s.start:]+"\n", '\n')+1)}
		}
		for _, n := range s.unknown {
			p.seen[n.text] = true
		}
	}
	for _, s := range all {
		p.refuseLookalikes(s)
	}
	return all
}

func (p *parser) parseStatement(s *statement) {
	word := ""
	if p.token.Kind == scan.Name && p.class(p.token.Text) == undeclared {
		word = p.token.Text
	}
	soft := slices.Contains(softWords, word) && p.peek().Kind == scan.Name
	switch {
	case soft && word == "coordinates":
		s.kind = Coordinates
		p.next()
		p.system(s)
	case soft && word == "flow":
		s.kind = Declaration
		p.next()
		t := p.next()
		s.flow = p.use(t.Text, t.Start)
		s.sides = []*node{s.flow}
	case isDeclarer(word) || soft:
		s.kind = Declaration
		p.declaration(s)
	case word == "assume":
		p.next()
		if s.kind = Assumption; len(p.chain(s)) < 2 {
			p.fail(p.token.Start, "an assumption is an equation: expected =, found %s", p.found())
		}
	case word == "solve" && p.startsSolve():
		p.solve(s)
	case word == "let":
		p.let(s)
	case p.isDefinition():
		p.definition(s)
	case word == "identities" || p.options.Objects:
		if s.kind = Identities; word == "identities" {
			p.next()
		}
		for more := true; more; more = p.take(",") {
			s.sides = append(s.sides, p.object())
		}
	default:
		p.chain(s)
	}
	switch {
	case p.is(")") || p.is("]") || p.is("}"):
		p.fail(p.token.Start, "this %s closes no bracket", p.token.Text)
	case p.is(":="):
		p.fail(s.start, "the left side of := must be a name, a name with indices, or a name with parameters")
	case p.is(","):
		p.fail(p.token.Start, "unexpected comma: statements are separated by ; and a decimal point is a dot")
	case p.token.Kind > scan.End:
		p.fail(p.token.Start, "unexpected %s", p.found())
	case p.holes > 0:
		p.fail(s.start, "a derivative has nothing to act on; an operator goes in brackets, before its operand, and is named with a parameter: D(f) := (∂_t + u·∇)f")
	case p.survey.suspects[s.start] != nil:
		t := p.survey.suspects[s.start]
		p.fail(t.Start, "%s", suspicion(t.Text))
	case p.crossAt > 0 && p.xAt > 0:
		at := max(p.crossAt, p.xAt) - 1
		p.crossAt, p.xAt = 0, 0
		p.fail(at, "ambiguous: x is used both as a name and as ×; declare it (position x), and write × or cross(a, b)")
	}
}

func (p *parser) chain(s *statement) []*node {
	for more := true; more; more = p.take("=") || p.take("≡") {
		s.sides = append(s.sides, p.sum())
	}
	return s.sides
}

// isDefinition looks ahead for a head and its := or ≡. In a document, = after a new name will do.
func (p *parser) isDefinition() bool {
	if p.token.Kind != scan.Name {
		return false
	}
	s, name := p.scanner, p.token.Text
	t := s.Next()
	if t.Text == "=" && p.options.Document {
		if head, _, ok := splitSubscript(name); ok && p.class(name) == undeclared {
			name = head
		}
		plain, _ := scan.Unmark(name)
		for ; t.Kind > scan.End; t = s.Next() {
			if head, _, _ := splitSubscript(t.Text); t.Text == name || head == name {
				return false
			}
		}
		known := func(name string) bool {
			return p.class(p.spelling(name)) != undeclared || p.seen[name] || p.role(name) != noRole
		}
		return !known(name) && !known(scan.WithMark(name, scan.Bold)) && !p.vectors[plain] && invariant(name, 2) == ""
	}
	if t.Text == "(" || t.Text == "[" {
		for t = s.Next(); t.Kind == scan.Name || t.Text == ","; {
			t = s.Next()
		}
		return s.Next().Text == ":="
	}
	return t.Text == ":=" || t.Text == "≡"
}

// newName takes the name that a statement introduces.
func (p *parser) newName() scan.Token {
	if p.token.Kind != scan.Name || isKeyword(p.token.Text) {
		p.fail(p.token.Start, "expected a name, found %s", p.found())
	}
	return p.next()
}

func (p *parser) introduce(name string, c class) {
	p.classes[name] = c
	if plain, mark := scan.Unmark(name); mark == scan.Unmarked {
		p.skeletons[scan.Skeleton(plain)] = name
	}
}

func (p *parser) definition(s *statement) {
	t, c := p.newName(), valueName
	s.kind, s.head = Definition, p.node(nameNode, t.Text, t.Start)
	if s.head.indices = p.bracketed(); p.is("(") {
		c = functionName
		p.items(func() *node {
			param := p.newName()
			if slices.Contains(s.params, param.Text) {
				p.fail(param.Start, "the parameter %s is named twice", param.Text)
			}
			s.params = append(s.params, param.Text)
			return nil
		})
	}
	if !p.take(":=") && !p.take("≡") && !p.take("=") {
		p.fail(p.token.Start, "expected :=, found %s", p.found())
	}
	p.locals = s.params
	p.chain(s)
	// A subscript on the left is a list of slots if the right side uses it, and else part of the name.
	if head, sub, ok := splitSubscript(t.Text); ok && c == valueName && s.head.indices == nil && !strings.ContainsAny(sub, "txyz,;") {
		indices, used := p.indices(strings.Trim(sub, "{}"), t.Text, t.Start), false
		s.sides[0].walk(func(n *node) { used = used || slices.Contains(n.indices, indices[0]) })
		if used || len(indices) > 1 && sub[0] == '{' {
			s.head.text, s.head.indices = head, indices
		}
	}
	if p.noted[s.head.text] {
		p.fail(t.Start, "%s is defined in terms of itself", s.head.text)
	}
	if c == functionName && len(s.sides) > 1 {
		p.fail(int(s.sides[1].start), "a definition with parameters has one right side")
	}
	p.introduce(s.head.text, c)
}

func (p *parser) let(s *statement) {
	p.next()
	t := p.newName()
	s.kind, s.head, p.locals = Let, p.node(nameNode, t.Text, t.Start), p.coordinates
	p.need("=")
	s.sides = []*node{p.sum()}
	p.introduce(t.Text, valueName)
	p.vectors[t.Text] = p.vectors[t.Text] || s.sides[0].kind == listNode
}
