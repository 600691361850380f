package latex

import (
	"slices"
	"strings"
	"unicode"

	"github.com/nabla/nabla/vecparse"
)

// This file reads a script, in which all is either a formula or a statement in nabla's own words.

// script reads formulas and nabla's own statements, with nothing else between them.
func (t *translator) script() {
	for t.statement() {
	}
}

// statement reads one statement of a script, and reports whether there was one.
func (t *translator) statement() bool {
	first := t.raw()
	line, _, _ := strings.Cut(t.file.Text[first.start:], "\n")
	word := line[:len(line)-len(strings.TrimLeftFunc(line, unicode.IsLetter))]
	if first.depth == 0 && len(t.pending) == 0 && (first.text == "#" || vecparse.IsKeyword(word) && !t.declared[word] && strings.HasPrefix(line[len(word):], " ")) {
		text := line
		if first.text != "#" {
			text, _, _ = strings.Cut(line, ";")
			text, _, _ = strings.Cut(text, "%")
		}
		if first.text == "#" || !strings.ContainsAny(text, `\$`) {
			t.plain(first.start, first.start+len(text))
			t.at = first.start + len(text)
			return true
		}
		// The words stay, and the LaTeX after them is translated.
		words := len(word) + 1
		for word != "assume" && word != "solve" {
			next, _, spaced := strings.Cut(text[words:], " ")
			if !spaced || !vecparse.IsKeyword(next) && !slices.Contains([]string{"cartesian", "cylindrical", "spherical"}, next) {
				break
			}
			words += len(next) + 1
		}
		t.prefix, t.at = token{text: text[:words] + " ", start: first.start, end: first.start + words}, first.start+words
		first = t.raw()
	}
	if t.expand(first) || t.define(first) {
		return true
	}
	switch first.text {
	case "":
		return false
	case "\n", ";", ".", ",":
	case directive:
		t.steer(first)
	case `\usepackage`, `\documentclass`:
		if t.takeIf("[") {
			t.until(first, "]")
		}
		t.word(first)
	default:
		if !t.display(first, true) {
			t.unread(first)
			t.equations(t.bare())
		} else if rest := t.raw(); isLetter(rest.text) {
			t.fail(rest, "text outside a formula; to have prose passed over, give a whole document")
		} else {
			t.unread(rest)
		}
	}
	return true
}

// bare reads a formula that has no delimiters. It goes on over a line as a plain statement does.
func (t *translator) bare() []token {
	var tokens []token
	indent := func(at int) int { return at - strings.LastIndexByte(t.file.Text[:at], '\n') }
	for depth := 0; ; {
		next := t.next()
		switch next.text {
		case "{", "(", "[", `\{`, `\begin`:
			depth++
		case "}", ")", "]", `\}`, `\end`:
			depth--
		case "$", `\[`:
			t.fail(tokens[0], "text outside a formula; to have prose passed over, give a whole document")
		case "\n":
			after := t.solid()
			t.unread(after)
			if len(tokens) > 0 && (depth > 0 || isOperator(tokens[len(tokens)-1].text) || slices.Contains([]string{`\\`, "&"}, tokens[len(tokens)-1].text) ||
				after.text == "=" || after.text == "&" || after.text != "" && after.text != directive && indent(after.start) > indent(tokens[0].start)) {
				continue
			}
			if len(t.pending) == 1 && after.depth == 0 && after.text != directive {
				t.pending, t.at = nil, after.start
			}
			return tokens
		}
		if next.text == "" || next.text == ";" && depth <= 0 || next.text == directive {
			if next.text == directive {
				t.unread(next)
			}
			return tokens
		}
		tokens = append(tokens, next)
	}
}
