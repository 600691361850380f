package vecparse

import (
	"slices"
	"strings"
	"unicode"

	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

// This file finds the words that have a meaning which nabla does not know.

// findSuspects notes the statements in which a letter is used as an operator.
func (s *survey) findSuspects() {
	s.suspects = map[int]*scan.Token{}
	for _, word := range []string{"δ", "delta", "d", "O", "O_cal"} {
		if !s.open(word) {
			continue
		}
		statements := map[int][]*mention{}
		for _, m := range s.uses[word] {
			inQuotient := word == "d" && (s.token(m.at-1).Text == "/" || quotientAhead(m.Token, scan.Replay(new(source.File), s.tokens[m.at+1:]), isDifferential))
			if !inQuotient {
				statements[m.statement] = append(statements[m.statement], m)
			}
		}
		for start, list := range statements {
			bracket := slices.ContainsFunc(list, func(m *mention) bool {
				after := s.operandOf(m)
				return after.Text == "(" && (!after.Spaced || m.Font != scan.Typed || word == "δ")
			})
			trailing := slices.ContainsFunc(list, func(m *mention) bool { return !s.leads(m) })
			if !trailing && (bracket || len(list) > 1 && word[0] != 'O' && list[0].Font != scan.Typed) {
				s.suspects[start] = &list[0].Token
			}
		}
	}
}

// operandOf returns the token after a word and any number that is its power.
func (s *survey) operandOf(m *mention) scan.Token {
	switch after := s.token(m.at + 1); {
	case after.Text != "^":
		return after
	case s.token(m.at+2).Text == "(":
		return s.token(m.at + 5)
	}
	return s.token(m.at + 3)
}

// leads reports whether a word stands before an operand, and is not itself that of · or ×.
func (s *survey) leads(m *mention) bool {
	after := s.operandOf(m)
	vector := after.Text == "(" && s.token(m.at-1).Text == "×"
	return !vector && (after.Kind == scan.Name || after.Text == "(" || after.Text == "∇" || after.Text == "∂")
}

// suspicion says why a letter is refused.
func suspicion(word string) string {
	switch {
	case word != "delta" && (word[0] == 'd' || word == "D"):
		return "a differential is not understood: write ∇ or d/dt for a derivative, or declare " + word + " as a name"
	case word == "δ" || word == "delta":
		return "a variation or Dirac's δ is not understood: use vary(L, u) or coeff(subs(E, u = u + ε w), ε, 1), or declare " + word + " as a name"
	}
	return "an order of magnitude is not understood: use series(E, ε, n), or declare " + word + " as a name"
}

// refuseUnknownWord fails at an undeclared word that is set, or placed, as an operator or a remark is.
func (p *parser) refuseUnknownWord(t scan.Token) {
	name := t.Text
	if p.class(p.spelling(name)) != undeclared {
		return
	}
	stem, _ := scan.Stem(name)
	stem, _ = scan.Unmark(stem)
	word := len(stem) > 1 && isASCII(stem) && scan.GreekLetter(stem) == 0
	_, mark := scan.Unmark(name)
	_, _, indexed := splitSubscript(name)
	called := word && len(stem) > 2 && stem == strings.TrimRight(name, "'") && opensArguments(p.token) && stem != "hbar"
	switch {
	case called && foreign(name) != "":
		p.fail(t.Start, "%s is not a built-in function: %s", name, foreign(name))
	case called && p.peekArguments() == nil:
		p.fail(t.Start, "%s is not a function%s; declare it with `function %[1]s`, or write a space before ( for a product", stem, nearest(stem, Words()))
	case t.Font == scan.Named:
		p.fail(t.Start, "%s is not a function%s; declare it if it is a factor", name, nearest(name, Words()))
	case word && t.Font == scan.Prose && (len(stem) > 2 || stem[0] >= 'a'):
		p.fail(t.Start, "the word %q is not part of a formula; put a remark after \\quad, or declare it as a name", name)
	case word && t.Font == scan.Upright && stem[0] >= 'a' && p.startsOperand(p.token) && p.token.Font != scan.Upright:
		p.fail(t.Start, "%s is not a function%s; declare it if it is a factor", name, nearest(name, Words()))
	case t.Font == scan.Upright && (name == "d" || name == "D"):
		p.fail(t.Start, "%s", suspicion(name))
	case opensArguments(p.token) && !isPi(name) && name != "i" && p.role(name) == noRole && p.peekArguments() == nil && p.loneNameAhead():
		if mark != scan.Unmarked || indexed || p.isVectorWord(p.peek().Text) {
			p.fail(t.Start, "ambiguous: a function here takes and gives scalars, and a field's arguments are the position, the velocity and the time; leave out the brackets after %s for a product", name)
		}
	}
}

func (p *parser) isVectorWord(word string) bool {
	_, mark := scan.Unmark(word)
	return mark != scan.Unmarked
}

// loneNameAhead reports whether the bracket at hand holds just a name.
func (p *parser) loneNameAhead() bool {
	s := p.scanner
	return s.Next().Kind == scan.Name && s.Next().Text == ")"
}

var specialFunction = scan.Pattern(`^([JYKIPHLjy]_?\{?[0-9nlmν]+_?\}?|Γ|Gamma|Θ|Theta)'*$`)

// objection returns a word of a statement whose usual meaning is unknown here, and what to do about
// it. An equation that holds whatever the word means is still true, so this only bars other verdicts.
func (s *survey) objection(parsed *statement) (at int, text string) {
	for _, word := range s.words {
		i := slices.IndexFunc(s.uses[word], func(m *mention) bool { return m.statement == parsed.start })
		if i < 0 {
			continue
		}
		if text := s.objectionTo(s.uses[word][i], parsed); text != "" && s.free(word) {
			return s.uses[word][i].Start, text
		}
	}
	return 0, ""
}

func (s *survey) objectionTo(m *mention, parsed *statement) string {
	word := m.Text
	plain, mark := scan.Unmark(word)
	stem, _ := scan.Stem(word)
	unknown := slices.ContainsFunc(parsed.unknown, func(n *node) bool { return n.text == word })
	divides := func(m *mention) bool {
		return s.token(m.at-1).Text == "/" || s.token(m.at-1).Text == "(" && s.token(m.at-2).Text == "/"
	}
	applied := func(m *mention) bool {
		return len(m.arguments) == 1 && !slices.ContainsFunc(m.arguments[0], func(t scan.Token) bool { return strings.ContainsAny(t.Text, "∇∂") })
	}
	switch {
	case specialFunction().MatchString(word) && s.all(word, applied):
		return word + " is no function that nabla knows; declare `function " + strings.TrimRight(word, "'") + "` if it is any function"
	case !unknown:
	case mark == scan.Hat && slices.Contains(strings.Fields("x y z θ φ"), scan.Letter(plain)) && !s.has(bold(plain)) && s.systemLacks(plain):
		return word + " is not declared: a basis vector needs `coordinates`, and its coordinates do not move; declare `unit " + word + "` if it is any unit vector"
	case (strings.HasPrefix(plain, "δ") && plain != "δ" || strings.HasSuffix(plain, "_delta")) && s.any(word, divides):
		return "a variational derivative is written vary(L, u); if these are names, declare them"
	case strings.HasPrefix(word, "d") && isDifferential(word, "d") && word != "d" && (s.has(word[1:]) || strings.Contains("xyzrt", word[1:])):
		return suspicion(word)
	case len(s.uses[word]) == 1 && isEnglish(stem) && builtins[word] == nil:
		return word + " is not declared: if it is a remark, put # before it, and else declare it"
	}
	return ""
}

// systemLacks reports whether no system in force has a coordinate.
func (s *survey) systemLacks(name string) bool {
	system := s.takenSystem
	return !s.scope.everywhere && !s.charted && !slices.Contains(strings.FieldsFunc(system, func(r rune) bool { return r == ' ' || r == ',' }), name)
}

// isEnglish reports whether a word is likelier prose than a name.
func isEnglish(word string) bool {
	small := strings.Fields("by as is of or if in on at to so and for the all any const constant eq")
	letters := !strings.ContainsFunc(word, func(r rune) bool { return r > unicode.MaxASCII || !unicode.IsLetter(r) })
	return slices.Contains(small, strings.ToLower(word)) || letters && len(word) > 3 && scan.GreekLetter(word) == 0 && word != "hbar"
}
