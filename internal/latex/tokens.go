// Package latex turns LaTeX into nabla's tokens, each with its font and its place in the source.
//
// It does no parsing of formulas beyond what TeX itself does: groups, macros, scripts and fonts.
// Precedence, ranks and indices are left to the one parser. Anything that it does not know is an
// error at its place; only spacing, labels and closing punctuation are dropped.
package latex

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

// A token is a command, a character, a line break or a comment that steers nabla.
type token struct {
	text       string
	start, end int
	depth      int  // of the macros that it came out of
	spaced     bool // whether space comes before it
	frozen     bool // a command that \let has saved from redefinition
}

const directive = "% nabla:"

type macro struct {
	params   int
	fallback []token // for an optional first argument
	optional bool
	body     []token
}

// A stream reads tokens and expands macros.
type stream struct {
	file    *source.File
	at      int
	pending []token // in reverse order
	macros  map[string]*macro
	budget  int
}

func (s *stream) fail(t token, format string, args ...any) { s.file.At(t.start).Raise(format, args...) }

func isLetter(text string) bool { return len(text) == 1 && 'a' <= text[0]|0x20 && text[0]|0x20 <= 'z' }
func isDigit(text string) bool  { return len(text) == 1 && '0' <= text[0] && text[0] <= '9' }

// raw returns the next token as it stands. Its text is empty at the end.
func (s *stream) raw() token {
	if n := len(s.pending); n > 0 {
		t := s.pending[n-1]
		s.pending = s.pending[:n-1]
		return t
	}
	text, spaced := s.file.Text, false
	for s.at < len(text) {
		start := s.at
		r, size := utf8.DecodeRuneInString(text[start:])
		s.at += size
		switch {
		case r == '%':
			line, _, _ := strings.Cut(text[s.at:], "\n")
			s.at += len(line)
			if rest, ok := strings.CutPrefix(strings.TrimLeft(line, "% \t"), "nabla:"); ok {
				return token{text: directive, start: s.at - len(strings.TrimLeft(rest, " \t")), end: s.at}
			}
			continue
		case r != '\n' && unicode.IsSpace(r) || scan.Invisible(r):
			spaced = true
			continue
		case r == '\\' && s.at < len(text):
			_, size := utf8.DecodeRuneInString(text[s.at:])
			for s.at += size; isLetter(text[start+1:start+2]) && s.at < len(text) && isLetter(text[s.at:s.at+1]); {
				s.at++
			}
		default:
			s.at = len(text) - len(strings.TrimLeftFunc(text[s.at:], unicode.IsMark))
		}
		return token{text: text[start:s.at], start: start, end: s.at, spaced: spaced}
	}
	return token{start: s.at, end: s.at}
}

func (s *stream) unread(tokens ...token) {
	for _, t := range slices.Backward(tokens) {
		s.pending = append(s.pending, t)
	}
}

// solid returns the next token that is not a line break.
func (s *stream) solid() token {
	t := s.raw()
	for t.text == "\n" {
		t = s.raw()
	}
	return t
}

func (s *stream) takeIf(text string) bool {
	t := s.raw()
	if t.text != text {
		s.unread(t)
	}
	return t.text == text
}

// until returns the tokens before a closer that is outside all braces, and that closer.
func (s *stream) until(opener token, closer string) ([]token, token) {
	var tokens []token
	for depth := 0; ; {
		t := s.solid()
		switch {
		case t.text == closer && depth == 0:
			return tokens, t
		case t.text == "":
			s.fail(opener, "missing %s to close this", closer)
		case t.text == "{":
			depth++
		case t.text == "}":
			depth--
		}
		tokens = append(tokens, t)
	}
}

// argument returns a group without its braces, or one token, and where it ends.
func (s *stream) argument(of token) ([]token, int) {
	switch t := s.solid(); t.text {
	case "{":
		tokens, closer := s.until(t, "}")
		return tokens, closer.end
	case "", "}":
		s.fail(of, "%s is missing an argument", of.text)
		return nil, 0
	default:
		return []token{t}, t.end
	}
}

func spell(tokens []token) string {
	var b strings.Builder
	for _, t := range tokens {
		b.WriteString(t.text)
	}
	return b.String()
}

// word reads an argument as text.
func (s *stream) word(of token) string {
	tokens, _ := s.argument(of)
	return spell(tokens)
}

// define reads a definition if t starts one, and reports whether it did.
func (s *stream) define(t token) bool {
	m, name := new(macro), ""
	switch t.text {
	case `\newcommand`, `\renewcommand`, `\providecommand`, `\DeclareRobustCommand`, `\DeclareMathOperator`:
		s.takeIf("*")
		if name = s.word(t); s.takeIf("[") {
			count, _ := s.until(t, "]")
			if !isDigit(spell(count)) {
				s.fail(t, "the count of a macro's arguments is one digit")
			}
			if m.params = int(spell(count)[0] - '0'); s.takeIf("[") {
				m.fallback, _ = s.until(t, "]")
				m.optional = true
			}
		}
		if m.body, _ = s.argument(t); t.text == `\DeclareMathOperator` {
			m.body = slices.Concat([]token{{text: `\operatorname`}, {text: "{"}}, m.body, []token{{text: "}"}})
		}
		if t.text == `\providecommand` && s.macros[name] != nil {
			return true
		}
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
		return false
	}
	s.macros[name] = m
	return true
}

// expand replaces t by its meaning if it is a macro, and reports whether it did.
func (s *stream) expand(t token) bool {
	m := s.macros[t.text]
	if m == nil || t.frozen {
		return false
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
