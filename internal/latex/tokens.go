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

	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

// A token is a command, a character, a line break or a comment that steers nabla.
type token struct {
	text       string
	start, end int
	depth      int  // of the macros that it came out of
	spaced     bool // whether space comes before it
	kerned     bool // whether that is a thin space or the like
	frozen     bool // a command that \let has saved from redefinition
}

const directive = "% nabla:"

// A stream reads tokens and expands macros.
type stream struct {
	file    *source.File
	at      int
	pending []token // in reverse order
	macros  map[string]*macro
	budget  int
	flags   map[string]bool // the value of each conditional that \newif has made
	taken   []bool          // for each open conditional, whether it is known to be true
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
		t := token{text: text[start:s.at], start: start, end: s.at, spaced: spaced}
		s.skipVerbatim(t.text)
		return t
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

// skipVerbatim passes over the argument of a command in which $ and % are plain text.
func (s *stream) skipVerbatim(command string) {
	if !slices.Contains([]string{`\verb`, `\Verb`, `\lstinline`, `\mintinline`, `\url`, `\href`, `\path`, `\nolinkurl`}, command) || s.macros[command] != nil {
		return
	}
	line, _, _ := strings.Cut(s.file.Text[s.at:], "\n")
	rest := strings.TrimPrefix(line, "*")
	if strings.HasPrefix(rest, "[") && command != `\verb` {
		_, rest, _ = strings.Cut(rest, "]")
	}
	if command == `\mintinline` {
		_, rest, _ = strings.Cut(rest, "}")
	}
	closer, size := utf8.DecodeRuneInString(rest)
	if closer == '{' && command != `\verb` {
		closer = '}'
	}
	if _, after, closed := strings.Cut(rest[size:], string(closer)); closed && closer != ' ' && closer != '\\' {
		s.at += len(line) - len(after)
	}
}
