package vecparse

import (
	"maps"
	"slices"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
)

// This file reads solve and ansatz, and puts a solution in the place of its unknowns.

// isSolveWord reports whether a word parts the pieces of a solve statement.
func isSolveWord(word string) bool { return word == "and" || word == "for" }

// startsSolve reports whether an equation follows the word solve.
func (p *parser) startsSolve() bool {
	s := p.scanner
	t := s.Next()
	if t.Kind == scan.Op && strings.Contains(":=≡", t.Text) {
		return false
	}
	return t.Kind > scan.End
}

func (p *parser) solve(s *statement) {
	s.kind = Solve
	p.next()
	for more := true; more; more = p.token.Text == "and" && p.next().Kind == scan.Name {
		left := p.sum()
		p.need("=")
		s.sides = append(s.sides, left, p.sum())
	}
	if p.token.Text != "for" {
		p.fail(p.token.Start, "expected for and the unknowns, as in solve a×v = c and a·v = 0 for v; found %s", p.found())
	}
	p.next()
	for more := true; more; more = p.take(",") {
		t := p.newName()
		s.sought = append(s.sought, p.use(t.Text, t.Start))
	}
}

func (s *Script) lowerSolve(l *lowering, parsed *statement, out *Statement) {
	for pair := range slices.Chunk(parsed.sides, 2) {
		values := []value{l.lower(pair[0], nil), l.lower(pair[1], nil)}
		shape := l.agree(values, pair, "the sides of an equation")
		l.whole(value{names: shape}, pair[0])
		for _, v := range values {
			if v.e == nil {
				v.e = einstein.Zero(len(shape))
			}
			out.Sides = append(out.Sides, v.e)
		}
	}
	for _, n := range parsed.sought {
		m := l.meaning(n, n.text)
		var unknowns []*einstein.Symbol
		if m.value != nil {
			unknowns = slices.DeleteFunc(m.value.Symbols(), func(symbol *einstein.Symbol) bool {
				return symbol != m.symbol && !s.scope.isCoefficient(symbol)
			})
		}
		if len(unknowns) == 0 || unknowns[0].Kind() > einstein.Unit || unknowns[0] == einstein.Pi() {
			l.fail(n, "%s is no unknown: solve for a field, a constant, or a name that is defined with ansatz", n.text)
		}
		name := n.text
		if m.symbol != nil {
			name = m.symbol.Name()
		}
		out.Sought = append(out.Sought, name)
		for _, u := range unknowns {
			if !slices.Contains(out.Unknowns, u) {
				out.Unknowns = append(out.Unknowns, u)
			}
		}
	}
	slices.SortStableFunc(out.Unknowns, func(a, b *einstein.Symbol) int { return s.scope.serial(a) - s.scope.serial(b) })
}

// serial returns the number of an ansatz's coefficient, counted from 1, or 0 for any other symbol.
func (s *Scope) serial(symbol *einstein.Symbol) int {
	if m := s.names[symbol.Name()]; m != nil && m.symbol == symbol {
		return m.serial
	}
	return 0
}

func (s *Scope) isCoefficient(symbol *einstein.Symbol) bool { return s.serial(symbol) > 0 }

// coefficient declares a constant with a name that neither the scope nor a text has.
func (s *Scope) coefficient(text string) *einstein.Expr {
	for {
		s.coefficients++
		name := "C" + itoa(s.coefficients)
		if s.lookup(name) == nil && !strings.Contains(text, name) {
			symbol := einstein.Plain(name, einstein.General, 0, 0)
			s.names[name] = &meaning{symbol: symbol, text: "const " + name, value: symbol.Expr(), serial: s.coefficients}
			s.held[symbol] = true
			return symbol.Expr()
		}
	}
}

// objects parses the arguments of ansatz. The rank comes first, and is an empty number if it is not given.
func (p *parser) objects(t scan.Token) *node {
	rank := p.node(numberNode, "", t.Start)
	args := p.items(func() *node {
		if p.token.Text != "rank" || p.peek().Text != "=" {
			return p.object()
		}
		p.next()
		p.next()
		if n, whole := wholeNumber(p.node(numberNode, p.token.Text, p.token.Start)); !whole || n > fault.MaxSymbolRank {
			p.fail(p.token.Start, "the rank is a whole number up to %d", fault.MaxSymbolRank)
		}
		rank.text = p.next().Text
		return nil
	})
	args = slices.DeleteFunc(args, func(n *node) bool { return n == nil })
	return p.node(builtinNode, t.Text, t.Start, append([]*node{rank}, args...)...)
}

// object parses a field with its derivatives, or ε.
func (p *parser) object() *node {
	if t := p.token; invariant(t.Text, 3) != "" && (t.Text == "eps" || p.class(t.Text) == undeclared) {
		p.next()
		return p.node(builtinNode, "eps", t.Start)
	}
	return p.sum()
}

// ansatz is the rank rule of that operator.
func (g *guesser) ansatz(n *node, _ *tail) shape {
	if rank, given := wholeNumber(n.kids[0]); given {
		return shape{slots: 1 << rank}
	}
	return shape{slots: 0b11}
}

func (c call) ansatz() value {
	request := Request{Operator: "ansatz", Rank: -1}
	if rank, given := wholeNumber(c.node.kids[0]); given {
		request.Rank = rank
	}
	for _, n := range c.node.kids[1:] {
		request.Args = append(request.Args, c.expr(c.lower(n, nil).slotted(), n))
	}
	terms := c.compute(request)
	for i, term := range terms {
		terms[i] = einstein.Outer(c.scope.coefficient(c.file.Text), term)
	}
	return unnamed(einstein.Add(terms[0].Rank(), terms...))
}

// Solved puts values in the place of some unknowns, in every definition. The names that were sought
// get the given formulas, which are equal to that.
func (s *Scope) Solved(env einstein.Env, values map[*einstein.Symbol]*einstein.Expr, sought map[string]*einstein.Expr) {
	solved := map[*einstein.Symbol]bool{}
	for symbol := range values {
		solved[symbol] = true
	}
	nameOf := map[*meaning]string{}
	for name := range sought {
		nameOf[s.lookup(name)] = name
	}
	changed := map[*meaning]*meaning{}
	var change func(m *meaning) *meaning
	change = func(m *meaning) *meaning {
		if changed[m] != nil {
			return changed[m]
		}
		if s.mention(m, solved) == nil && sought[nameOf[m]] == nil {
			return m
		}
		next := *m
		changed[m] = &next
		if values[m.symbol] != nil {
			next = meaning{text: m.symbol.Name() + " := its solution"}
		}
		if m.value != nil {
			next.value = env.Substitute(m.value, values)
		}
		if m.vector != nil {
			next.vector = change(m.vector)
		}
		if m.macro != nil {
			next.macro = &macro{m.macro.file, m.macro.params, m.macro.body, maps.Clone(m.macro.names)}
			for name, used := range m.macro.names {
				next.macro.names[name] = change(used)
			}
		}
		return &next
	}
	for name, m := range s.names {
		s.names[name] = change(m)
		if values[m.symbol] != nil && m.serial > 0 {
			delete(s.names, name)
		}
	}
	if s.flow != nil {
		s.flow = change(s.flow)
	}
	for name, e := range sought {
		if m := s.lookup(name); m != nil {
			m.value = e
			s.hold(e)
		}
	}
}
