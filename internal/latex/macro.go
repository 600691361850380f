package latex

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/internal/fault"
)

// This file defines and expands macros, and follows conditionals.

type macro struct {
	params   int
	fallback []token // for an optional first argument
	optional bool
	body     []token
}

// define reads a definition if t starts one, and reports whether it did.
func (s *stream) define(t token) bool {
	m, name := new(macro), ""
	switch t.text {
	case `\newcommand`, `\renewcommand`, `\providecommand`, `\DeclareRobustCommand`, `\DeclareMathOperator`:
		s.takeIf("*")
		name = s.word(t)
		s.parameters(t, m)
		if m.body, _ = s.argument(t); t.text == `\DeclareMathOperator` {
			m.body = slices.Concat([]token{{text: `\operatorname`}, {text: "{"}}, m.body, []token{{text: "}"}})
		}
		if t.text == `\providecommand` && (s.macros[name] != nil || isStandard(name)) {
			return true
		}
	case `\newenvironment`, `\renewenvironment`:
		s.takeIf("*")
		name = "{" + s.word(t) + "}"
		s.parameters(t, m)
		m.body, _ = s.argument(t)
		closing, _ := s.argument(t)
		s.macros[`\end`+name] = &macro{body: closing}
		name = `\begin` + name
	case `\def`, `\gdef`:
		name = s.solid().text
		var pattern []token
		brace := s.solid()
		for ; brace.text != "{" && brace.text != ""; brace = s.solid() {
			pattern = append(pattern, brace)
		}
		m.body, _ = s.until(brace, "}")
		if m.params = len(pattern) / 2; !strings.HasPrefix("#1#2#3#4#5#6#7#8#9", spell(pattern)) || len(pattern)%2 != 0 {
			m.params = -1
		}
	case `\let`:
		name = s.solid().text
		s.takeIf("=")
		old := s.solid()
		if old.frozen = true; s.macros[old.text] != nil {
			m = s.macros[old.text]
		} else {
			m.body = []token{old}
		}
	default:
		return s.conditional(t)
	}
	s.macros[name] = m
	return true
}

// expand replaces t by its meaning if it is a macro, and reports whether it did.
func (s *stream) expand(t token) bool {
	m := s.meaning(t)
	if m == nil {
		return false
	}
	if t.text == `\begin` || t.text == `\end` {
		s.word(t)
	}
	if m.params < 0 {
		s.fail(t, "%s has delimited arguments, which nabla does not expand", t.text)
	}
	args, end := make([][]token, m.params), t.end
	for i := range args {
		switch {
		case i > 0 || !m.optional:
			args[i], end = s.argument(t)
		case s.takeIf("["):
			args[i], _ = s.until(t, "]")
		default:
			args[i] = placed(m.fallback, t, end)
		}
	}
	var out []token
	for body := placed(m.body, t, max(end, t.end)); len(body) > 0; body = body[1:] {
		if body[0].text == "#" && len(body) > 1 && isDigit(body[1].text) && body[1].text != "0" && int(body[1].text[0]-'0') <= len(args) {
			out, body = append(out, args[body[1].text[0]-'1']...), body[1:]
		} else {
			out = append(out, body[0])
		}
		if len(out) > s.budget {
			break
		}
	}
	s.file.At(t.start).Do(func() {
		if t.depth >= fault.MaxMacroDepth {
			fault.Limit("the macro "+t.text+" expands without end, or too deeply", fault.MaxMacroDepth, "")
		}
		if s.budget -= len(out) + 1; s.budget < 0 {
			fault.Limit("macros expand into too many tokens", fault.MaxMacroTokens, "")
		}
	})
	s.unread(out...)
	return true
}

// placed returns a macro's tokens as if they stood where it is used.
func placed(body []token, use token, end int) []token {
	out := slices.Clone(body)
	for i := range out {
		out[i].start, out[i].end, out[i].depth, out[i].spaced = use.start, end, use.depth+1, out[i].spaced || i == 0
	}
	return out
}

// next returns the next token after expansion and definitions.
func (s *stream) next() token {
	for {
		if t := s.raw(); !s.expand(t) && !s.define(t) {
			return t
		}
	}
}

// parameters reads the count of a definition's arguments, and the value of an optional one.
func (s *stream) parameters(t token, m *macro) {
	if !s.takeIf("[") {
		return
	}
	count, _ := s.until(t, "]")
	if !isDigit(spell(count)) {
		s.fail(t, "the count of a macro's arguments is one digit")
	}
	m.params = int(spell(count)[0] - '0')
	if m.optional = s.takeIf("["); m.optional {
		m.fallback, _ = s.until(t, "]")
	}
}

// meaning returns the macro that a token calls, or nil. An environment's name is left to be read.
func (s *stream) meaning(t token) *macro {
	if t.frozen {
		return nil
	}
	if t.text != `\begin` && t.text != `\end` {
		return s.macros[t.text]
	}
	var name []token
	for len(name) < 40 && (len(name) == 0 || name[len(name)-1].text != "}" && name[0].text == "{") {
		name = append(name, s.raw())
	}
	s.unread(name...)
	return s.macros[t.text+spell(name)]
}

// primitives returns the commands that some environments are made of, as macros.
func primitives() map[string]*macro {
	macros := map[string]*macro{}
	for _, name := range strings.Fields("equation align eqnarray gather multline displaymath") {
		for command, word := range map[string]string{`\`: `\begin`, `\end`: `\end`} {
			body := []token{{text: word, frozen: true}}
			for _, r := range "{" + name + "}" {
				body = append(body, token{text: string(r)})
			}
			macros[command+name] = &macro{body: body}
		}
	}
	return macros
}

func isConditional(command string) bool {
	return strings.HasPrefix(command, `\if`) && command != `\iff` && command != `\ifthenelse`
}

// conditional carries out a part of a conditional whose value is known, and reports whether t is one.
// Of any other, both branches are read.
func (s *stream) conditional(t token) bool {
	value, known := s.flags[t.text]
	stem := strings.TrimSuffix(strings.TrimSuffix(t.text, "true"), "false")
	_, sets := s.flags[`\if`+strings.TrimPrefix(stem, `\`)]
	open := len(s.taken) - 1
	switch {
	case t.text == `\newif`:
		s.flags[s.solid().text] = false
	case known:
		if value || s.skipBranch(t) {
			s.taken = append(s.taken, true)
		}
	case sets && stem != t.text && stem != `\if`:
		s.flags[`\if`+stem[1:]] = strings.HasSuffix(t.text, "true")
	case isConditional(t.text):
		s.taken = append(s.taken, false)
		return false
	case open < 0 || t.text != `\else` && t.text != `\fi`:
		return false
	case t.text == `\fi`:
		s.taken, known = s.taken[:open], s.taken[open]
		return known
	case s.taken[open]:
		s.skipBranch(t)
		s.taken = s.taken[:open]
	default:
		return false
	}
	return true
}

// skipBranch passes over what a conditional leaves out, and reports whether an \else ended that.
func (s *stream) skipBranch(opener token) bool {
	for depth := 0; ; {
		switch t := s.raw(); {
		case t.text == "":
			s.fail(opener, `missing \fi to close this`)
		case isConditional(t.text):
			depth++
		case depth == 0 && (t.text == `\fi` || t.text == `\else`):
			return t.text == `\else`
		case t.text == `\fi`:
			depth--
		}
	}
}

// shows reports whether a macro may bring a display, or hide one.
func (s *stream) shows(m *macro, seen map[*macro]bool) bool {
	if m == nil || seen[m] {
		return false
	}
	seen[m] = true
	text := spell(m.body)
	return strings.Contains(text, "$$") || slices.ContainsFunc(m.body, func(t token) bool {
		return slices.Contains([]string{`\begin`, `\[`, `\iffalse`, `\fi`}, t.text) || isInclusion(t.text) || s.shows(s.macros[t.text], seen)
	})
}
