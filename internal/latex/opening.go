package latex

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/internal/fault"
)

// This file finds where mathematics begins and ends.

// An opening is the start of some mathematics, or of an environment.
type opening struct {
	token
	closer   string // empty if no mathematics begins
	name     string // of the environment
	shown    bool   // whether it is a display
	verbatim bool   // whether it is text as it stands, which has been passed over
	most     int    // if set, the tokens that it may have; inline mathematics then ends with its paragraph
}

// opening reads what belongs to a token that may open mathematics.
func (s *stream) opening(open token) opening {
	o := opening{token: open, shown: true}
	switch open.text {
	case "$":
		o.closer, o.shown = "$", s.takeIf("$")
	case `\[`:
		o.closer = `\]`
	case `\(`:
		o.closer, o.shown = `\)`, false
	case `\begin`:
		o.closer, o.name = `\end`, s.word(open)
	}
	switch strings.TrimSuffix(o.name, "*") {
	case "alignat", "xalignat", "xxalignat", "alignedat", "IEEEeqnarray", "empheq":
		if s.takeIf("[") {
			s.until(open, "]")
		}
		s.word(open)
	case "aligned", "gathered":
		if s.takeIf("[") {
			inside, closer := s.until(open, "]")
			if !isPlacement(inside) {
				s.unread(slices.Concat([]token{{text: "[", start: open.end, end: open.end}}, inside, []token{closer})...)
			}
		}
	case "", "equation", "align", "eqnarray", "subeqnarray", "gather", "multline", "displaymath", "flalign", "split", "dmath":
	case "verbatim", "Verbatim", "comment", "lstlisting", "minted", "filecontents":
		s.at += max(0, strings.Index(s.file.Text[s.at:], `\end{`+o.name))
		o.closer, o.verbatim = "", true
	default:
		o.closer = ""
	}
	return o
}

// mathematics reads up to the closer of an opening. If a macro fails, the rest is read as it stands.
func (s *stream) mathematics(o opening, expand bool) (tokens []token, failure error) {
	read := s.raw
	if expand {
		read = s.next
	}
	depth, last := 0, token{}
	for {
		var next token
		if err := fault.Try(func() { next = read() }); err != nil {
			failure, s.pending, read = err, nil, s.raw
			continue
		}
		paragraph := next.text == "\n" && last.text == "\n" && !o.shown
		last = next
		switch {
		case next.text == "" || o.most > 0 && (len(tokens) > o.most || paragraph):
			s.fail(o.token, "this mathematics is never closed: missing %s", o.closer)
		case next.text == o.closer && o.closer == `\end`:
			inner, _ := s.argument(next)
			if spell(inner) == o.name {
				return tokens, failure
			}
			tokens = append(append(tokens, next), braced(next, inner)...)
		case next.text == o.closer && (depth <= 0 || o.most == 0 || o.closer != "$"):
			if o.closer == "$" && o.shown {
				s.takeIf("$")
			}
			return tokens, failure
		case next.text != "\n":
			if next.text == "{" || next.text == "}" {
				depth += nesting(next.text)
			}
			tokens = append(tokens, next)
		}
	}
}

// like returns tokens with some texts, at the place of another.
func like(t token, texts ...string) (tokens []token) {
	for _, text := range texts {
		tokens = append(tokens, token{text: text, start: t.start, end: t.end})
	}
	return tokens
}

// braced makes a group of some tokens.
func braced(at token, inside []token) []token {
	return slices.Concat(like(at, "{"), inside, like(at, "}"))
}
