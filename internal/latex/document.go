package latex

import (
	"slices"
	"strings"
	"unicode"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
	"github.com/nabla/nabla/vecparse"
)

// A Translation is LaTeX as tokens. A statement that could not be read is there as its error.
type Translation struct {
	Tokens   *scan.Translation
	Document bool
	Skipped  int
}

// Detect reports whether a script has a backslash outside its comments.
func Detect(text string) bool {
	for at := 0; ; {
		i := strings.IndexByte(text[at:], '\\')
		if i < 0 {
			return false
		}
		at += i
		if !strings.Contains(text[strings.LastIndexByte(text[:at], '\n')+1:at], "#") {
			return true
		}
		line, _, _ := strings.Cut(text[at:], "\n")
		at += len(line)
	}
}

// Macros holds the definitions that one script leaves for the next. The zero value has none.
type Macros struct{ known map[string]*macro }

type translator struct {
	stream
	Translation
	out      *scan.Writer
	declared map[string]bool
	stems    map[string]bool // of the declared names
	prefix   token           // assume, for the next equation
	skip     bool
	variants map[string]string // how each name that has several spellings has been spelled
}

func (t *translator) declare(name string) {
	stem, _ := scan.Stem(name)
	t.declared[name], t.stems[stem] = true, true
}

// Translate rewrites a script or a whole document. The names are those already declared.
func Translate(file *source.File, macros *Macros, names []string) *Translation {
	if macros.known == nil {
		macros.known = map[string]*macro{}
	}
	t := &translator{stream: stream{file: file, macros: macros.known, budget: fault.MaxMacroTokens}, declared: map[string]bool{}, stems: map[string]bool{}, variants: map[string]string{}}
	t.out = scan.NewWriter(file)
	for _, name := range names {
		t.declare(name)
	}
	if t.Document = strings.Contains(file.Text, `\begin{document}`); t.Document {
		t.guard(t.document)
	} else {
		t.guard(t.script)
	}
	t.Tokens = t.out.Translation()
	return &t.Translation
}

// guard runs f, and leaves a mark in the output if it fails.
func (t *translator) guard(f func()) {
	if err := fault.Try(f); err != nil {
		t.out.Fail(err, t.at)
		t.pending = nil
	}
}

// plain copies a statement in nabla's own words, and notes the names that it may declare.
func (t *translator) plain(start, end int) {
	for _, word := range strings.FieldsFunc(t.file.Text[start:end], func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' }) {
		if !vecparse.IsKeyword(word) && declares(t.file.Text[start:end], word) {
			t.declare(word)
		}
	}
	t.out.Plain(scan.Span{Start: start, End: end})
	t.out.End(end)
}

// declares reports whether a word of a statement may be a name that it introduces.
func declares(statement, word string) bool {
	if head, _, defines := strings.Cut(statement, ":="); defines {
		return strings.HasPrefix(strings.TrimSpace(head), word)
	}
	return !strings.HasPrefix(statement, "assume") && !strings.Contains(statement, "["+word) && !strings.Contains(statement, ","+word+"]") && !strings.Contains(statement, ","+word+",")
}

// steer carries out a % nabla: comment.
func (t *translator) steer(d token) {
	switch text := strings.TrimSpace(t.file.Text[d.start:d.end]); {
	case text == "assume":
		t.prefix = token{text: "assume ", start: d.start, end: d.end}
	case text == "skip":
		t.skip = true
	case !strings.Contains(text, `\`):
		t.plain(d.start, d.end)
	default:
		at, pending := t.at, t.pending
		t.at, t.pending = d.start, nil
		for t.at < d.end && t.statement() {
		}
		t.at, t.pending = at, pending
	}
}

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
	if first.depth == 0 && len(t.pending) == 0 && (first.text == "#" || vecparse.IsKeyword(word) && strings.HasPrefix(line[len(word):], " ")) {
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
		if next, _, _ := strings.Cut(text[words:], " "); word == "const" && vecparse.IsKeyword(next) {
			words += len(next)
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

// document reads the macros and the displayed equations of a whole document.
func (t *translator) document() {
	for inBody := false; ; {
		next := t.raw()
		if m := t.macros[next.text]; m != nil && inBody && slices.ContainsFunc(m.body, func(b token) bool { return b.text == `\begin` || b.text == `\[` }) {
			t.guard(func() { t.expand(next) })
			continue
		}
		switch {
		case next.text == "":
			return
		case next.text == directive:
			t.guard(func() { t.steer(next) })
		case next.text == `\input` || next.text == `\include`:
			if inBody {
				t.guard(func() { t.fail(next, "%s is not followed: check that file too, or paste it in", next.text) })
			}
		case next.text == `\newenvironment` || next.text == `\renewenvironment`:
			t.guard(func() {
				for t.word(next); t.takeIf("["); {
					t.until(next, "]")
				}
				t.word(next)
				t.word(next)
			})
		case next.text == `\begin` && strings.HasPrefix(t.file.Text[next.end:], "{document}"):
			inBody = true
		case next.text == `\end` && strings.HasPrefix(t.file.Text[next.end:], "{document}"):
			return
		default:
			t.guard(func() { _ = t.define(next) || inBody && t.display(next, false) })
		}
	}
}

// display reads the mathematics that a token opens, and reports whether it opens any. Inline
// mathematics is translated only if inline is set.
func (t *translator) display(open token, inline bool) bool {
	closer, shown, name := open.text, true, ""
	switch open.text {
	case "$":
		shown = t.takeIf("$")
	case `\[`:
		closer = `\]`
	case `\(`:
		closer, shown = `\)`, false
	case `\begin`:
		closer, name = `\end`, t.word(open)
		switch strings.TrimSuffix(name, "*") {
		case "alignat", "alignedat", "IEEEeqnarray":
			t.word(open)
		case "equation", "align", "eqnarray", "gather", "multline", "displaymath", "flalign", "aligned", "split", "gathered", "dmath":
		case "verbatim", "comment", "lstlisting":
			t.at += max(0, strings.Index(t.file.Text[t.at:], `\end{`+name))
			return true
		default:
			if inline {
				t.fail(open, "the environment %s is not understood", name)
			}
			return false
		}
	default:
		return false
	}
	read, skip := t.next, t.skip && (shown || inline)
	if !shown && !inline {
		read = t.raw
	}
	var tokens []token
	var failure error
	for {
		var next token
		if err := fault.Try(func() { next = read() }); err != nil {
			failure, t.pending, read = err, nil, t.raw
			continue
		}
		if next.text == "" {
			t.fail(open, "this mathematics is never closed: missing %s", closer)
		}
		if next.text == closer && closer == `\end` {
			inner, _ := t.argument(next)
			if spell(inner) == name {
				break
			}
			tokens = append(append(append(tokens, next, token{text: "{", start: next.start}), inner...), token{text: "}", start: next.start})
		} else if next.text == closer {
			if closer == "$" && shown {
				t.takeIf("$")
			}
			break
		} else if next.text == directive {
			t.fail(next, "a nabla comment goes before an equation, not inside it")
		} else if next.text != "\n" {
			tokens = append(tokens, next)
		}
	}
	switch {
	case skip:
		t.skip, t.Skipped = false, t.Skipped+1
	case shown || inline:
		fault.Raise(failure)
		t.equations(tokens)
	}
	return true
}
