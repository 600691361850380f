package vecparse

import (
	"strings"

	"github.com/nabla/nabla/internal/scan"
	"golang.org/x/text/unicode/norm"
)

// This file reads the signs of conjugation. Where nothing is complex, a star or a bar is part of a name.

const macron = "\u0304"

// starred returns the name that stands for a name with a star.
func starred(name string) string {
	if head, sub, ok := splitSubscript(name); ok {
		return head + "_star_" + sub
	}
	return name + "_star"
}

// unstarred returns a name without its star or its bar, and reports whether it had one.
func unstarred(name string) (string, bool) {
	if isASCII(name) || strings.Contains(name, "_star") {
		primes := name[len(strings.TrimRight(name, "'")):]
		base, found := strings.CutSuffix(strings.TrimSuffix(name, primes), "_star")
		return base + primes, found
	}
	before, after, found := strings.Cut(norm.NFD.String(name), macron)
	return norm.NFC.String(before + after), found
}

// takeStar takes a ^* after a name. A * alone will do, if no operand follows it or the name is complex
// and a space does.
func (p *parser) takeStar(name string) bool {
	if p.token.Kind != scan.Op {
		return false
	}
	if p.is("^") && p.peek().Text == "*" {
		p.next()
		return p.take("*")
	}
	if !p.is("*") || p.token.Spaced {
		return false
	}
	after := p.peek()
	complex := p.complexes[p.spelling(name)] || p.survey.complex[name]
	if complex && after.Spaced || !p.startsOperand(after) && (after.Text != "-" || after.Spaced && complex) {
		return p.take("*")
	}
	return false
}

// conjugate applies a star to more than a name.
func (p *parser) conjugate(start int, base *node) *node {
	if !p.complex {
		p.fail(p.last-1, "a star here is a conjugate, and needs something complex: declare `complex ψ` or `imaginary i`")
	}
	return p.node(builtinNode, "conj", start, base)
}

// alias returns the operator that the present word is another name for, or else the word.
// Re is also the Reynolds number, so it is an operator only before a bracket or among complex things.
func (p *parser) alias() string {
	word := p.token.Text
	if word != "Re" && word != "Im" || p.class(word) != undeclared || p.previous.Text == "/" {
		return word
	}
	after := p.peek()
	if !p.startsOperand(after) || !p.complex && after.Text != "(" {
		return word
	}
	if !p.complex {
		p.fail(p.token.Start, "ambiguous: write %s(...) for a part of something complex, or declare %s as a name", strings.ToLower(word), word)
	}
	return strings.ToLower(word)
}
