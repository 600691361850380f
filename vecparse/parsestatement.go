package vecparse

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/perm"
)

// The words that start statements, and those that stand inside declarations.
var (
	declarers      = []string{"scalar", "vector", "unit", "positive", "tensor", "const", "position", "velocity", "function"}
	statementWords = []string{"assume", "identities", "let"}
	modifiers      = []string{"symmetric", "antisymmetric", "depends"}
)

func isDeclarer(word string) bool { return slices.Contains(declarers, word) }

func isKeyword(word string) bool {
	return isDeclarer(word) || slices.Contains(statementWords, word)
}

// IsKeyword reports whether a word starts a declaration or another special statement.
func IsKeyword(word string) bool { return isKeyword(word) }

// script parses every statement. It stops after one with an error, unless the script is a document.
func (p *parser) script() []*statement {
	var all []*statement
	for p.token.Kind = scan.End; p.token.Kind != scan.EOF; {
		s := &statement{kind: Formula, start: p.token.End}
		p.statement, p.locals, p.noted, p.bars, p.holes, p.depth, p.kids = s, nil, map[string]bool{}, 0, 0, 0, nil
		p.words = nil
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
	switch {
	case isDeclarer(word):
		s.kind = Declaration
		p.declaration(s)
	case word == "assume":
		p.next()
		if s.kind = Assumption; len(p.chain(s)) < 2 {
			p.fail(p.token.Start, "an assumption is an equation: expected =, found %s", p.found())
		}
	case word == "let":
		p.let(s)
	case p.isDefinition():
		p.definition(s)
	case word == "identities" || p.options.Objects:
		if s.kind = Identities; word == "identities" {
			p.next()
		}
		for more := true; more; more = p.take(",") {
			if t := p.token; invariant(t.Text, 3) != "" && (t.Text == "eps" || p.class(t.Text) == undeclared) {
				p.next()
				s.sides = append(s.sides, p.node(builtinNode, "eps", t.Start))
			} else {
				s.sides = append(s.sides, p.sum())
			}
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
		known := func(name string) bool { return p.class(p.spelling(name)) != undeclared || p.seen[name] }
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
}

// declaration parses a list of names. A depends clause holds for the whole list.
func (p *parser) declaration(s *statement) {
	word, depends := p.next().Text, einstein.X|einstein.T
	prefix, suffix := word, ""
	if word == "const" {
		if depends, word = 0, "scalar"; slices.Contains([]string{"scalar", "vector", "unit", "positive", "tensor"}, p.token.Text) {
			word = p.next().Text
			prefix += " " + word
		}
	}
	type item struct {
		name       scan.Token
		end, rank  int
		symmetries []perm.Signed
	}
	var items []item
	for more := true; more; more = p.take(",") {
		it := item{name: p.newName()}
		if word == "tensor" {
			it.rank, it.symmetries = p.tensorSlots(it.name)
		}
		it.end = p.last
		if items = append(items, it); p.token.Text == "depends" {
			at := p.token.Start
			if depends == 0 || suffix != "" || word == "position" || word == "velocity" || word == "function" {
				p.fail(at, "depends may be given once in a declaration of fields, and holds for all its names")
			}
			depends = p.depends()
			suffix = " " + p.file.Text[at:p.last]
		}
	}
	if p.token.Kind == scan.Name {
		p.fail(p.token.Start, "expected a comma between names, or a ; before the next statement")
	}
	for _, it := range items {
		kind, c := einstein.General, valueName
		switch word {
		case "vector":
			it.rank = 1
		case "unit":
			kind, it.rank = einstein.Unit, 1
		case "positive":
			kind = einstein.Positive
		case "position":
			kind, it.rank, depends = einstein.Coordinate, 1, einstein.X
		case "velocity":
			kind, it.rank, depends = einstein.Coordinate, 1, einstein.V
		case "function":
			kind, c, depends = einstein.Function, functionName, 0
		}
		symbol, err := einstein.NewSymbol(it.name.Text, kind, it.rank, depends, it.symmetries...)
		fault.Raise(p.file.At(it.name.Start).Wrap(err))
		text := strings.Join(strings.Fields(prefix+" "+it.name.Text+p.file.Text[it.name.End:it.end]+suffix), " ")
		s.declared = append(s.declared, declaration{it.name.Start, symbol, text})
		p.introduce(it.name.Text, c)
		p.vectors[it.name.Text] = it.rank > 0
	}
}

func (p *parser) depends() (spaces einstein.Space) {
	if p.next(); !p.is("(") {
		p.need("(")
	}
	p.items(func() *node {
		i := slices.Index([]string{"x", "v", "t"}, p.token.Text)
		if i < 0 {
			p.fail(p.token.Start, "expected x, v or t, found %s", p.found())
		}
		p.next()
		spaces |= einstein.X << i
		return nil
	})
	return spaces
}

// tensorSlots parses the slots of a tensor and its symmetries.
func (p *parser) tensorSlots(name scan.Token) (rank int, symmetries []perm.Signed) {
	slots := p.bracketed()
	switch rank = len(slots); {
	case rank == 0:
		p.fail(p.token.Start, "a tensor is declared with its slots: tensor %s[i,j]", name.Text)
	case rank > fault.MaxSymbolRank:
		p.file.At(name.Start).Do(func() { fault.Limit("too high a rank for a declared tensor", fault.MaxSymbolRank, "") })
	case len(slices.Compact(slices.Sorted(slices.Values(slots)))) < rank:
		p.fail(name.End, "the slots of a tensor need different names")
	case invariant(name.Text, rank) != "":
		p.fail(name.Start, "%s with %d indices is built in; choose another name", name.Text, rank)
	}
	for p.token.Text == "symmetric" || p.token.Text == "antisymmetric" {
		word, sign := p.next(), 1
		if word.Text == "antisymmetric" {
			sign = -1
		}
		var blocks [][]int
		var used []int
		slot := func() {
			k := slices.Index(slots, indexOf(p.token.Text))
			if k < 0 || slices.Contains(used, k) {
				p.fail(p.token.Start, "expected a slot of %s that is not yet in this list, found %s", name.Text, p.found())
			}
			p.next()
			used = append(used, k)
		}
		if !p.is("(") {
			for k := range rank {
				blocks = append(blocks, []int{k})
			}
		} else {
			p.items(func() *node {
				before := len(used)
				if p.is("(") {
					p.items(func() *node { slot(); return nil })
				} else {
					slot()
				}
				blocks = append(blocks, used[before:])
				return nil
			})
		}
		for k := 1; k < len(blocks); k++ {
			if len(blocks[k]) != len(blocks[0]) {
				p.fail(word.Start, "groups of slots that are exchanged must have the same length")
			}
			symmetries = append(symmetries, perm.Swap(rank, blocks[k-1], blocks[k], sign))
		}
	}
	return rank, symmetries
}
