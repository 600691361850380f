package vecparse

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/scan"
)

// foreign returns what to write for a word that other notations have, or "".
func foreign(word string) string {
	switch strings.ToLower(word) {
	case "nabla", "del":
		return "write ∇, or grad, div and curl"
	case "laplace":
		return "write lap or ∇²"
	case "grad", "div", "curl":
		return "write " + strings.ToLower(word)
	}
	return ""
}

// misread returns what else an undeclared word is likely to mean, given the other names, or "".
func misread(word string, known func(string) bool) string {
	if advice := foreign(word); advice != "" {
		return advice
	}
	first, size := utf8.DecodeRuneInString(word)
	if rest := word[size:]; invariant(string(first), len(rest)) != "" && !strings.ContainsFunc(rest, func(r rune) bool { return !scan.IsIndexLetter(r) }) {
		return "write " + string(first) + "_" + rest + " for indices"
	}
	for i := range word[:min(len(word), 32)] {
		head, rest := word[:i], word[i:]
		after, crossed := strings.CutPrefix(rest, "x")
		switch {
		case i == 0:
		case known(head) && known(rest):
			return "write " + head + " " + rest + " for a product"
		case crossed && (known(head) && known(after) || i == size && len(after) == 1 && unicode.IsUpper(rune(after[0]))):
			return "write " + head + "×" + after + " for a cross product"
		}
	}
	return ""
}

// refuseLookalikes fails a statement with an undeclared name that may well be something else, such as
// fA beside f and A. The whole script must have been parsed.
func (p *parser) refuseLookalikes(s *statement) {
	for _, n := range s.unknown {
		if advice := misread(n.text, func(name string) bool { return p.seen[name] || p.classes[name] == valueName }); advice != "" {
			s.err, s.unknown = p.file.At(int(n.start)).Errorf("%s is not declared: %s, or declare it", n.text, advice), nil
			return
		}
	}
}

// refuseEquationNumber fails at a number in brackets that stands apart at the end of a line.
func (p *parser) refuseEquationNumber(factor *node) {
	before := p.file.Text[:factor.start]
	if factor.kind == groupNode && factor.kids[0].kind == numberNode && p.token.Kind <= scan.End && (strings.HasSuffix(before, "  ") || strings.HasSuffix(before, "\t")) {
		p.fail(int(factor.start), "ambiguous: remove %s if it numbers the equation, or write * before it", p.quote(factor))
	}
}

// oneVariant refuses a name that the script also has with the other form of a Greek letter, as φ and ϕ.
func (p *parser) oneVariant(t scan.Token) {
	name := t.Text
	if head, sub, indexed := splitSubscript(name); indexed && invariant(head, len(strings.Trim(sub, "{}"))) != "" || p.peek().Text == "[" && name == "ε" {
		return
	} else if indexed {
		name = head
	}
	// A letter may be declared in one form and pasted in the other.
	if name, _ = scan.Unmark(name); p.statement.kind == Declaration {
		name += " declared"
	}
	typed := func(t scan.Token) string { return p.file.Text[t.Start:t.End] }
	first, seen := p.variants[name]
	if !seen {
		p.variants[name] = t
	} else if strings.ContainsFunc(typed(first), scan.IsVariant) != strings.ContainsFunc(typed(t), scan.IsVariant) {
		p.fail(t.Start, "%s and %s would be the same name here; rename one of them", typed(first), typed(t))
	}
}
