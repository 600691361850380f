package latex

// This file attaches subscripts, superscripts and primes.

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/scan"
)

// index returns nabla's spelling of a token that may be an index. An author who uses one Greek
// letter as an index uses them all so, and likewise a to d.
func (f *formula) index(text string) (string, bool) {
	if r := greek(text); r != 0 {
		return scan.GreekIndex(r), r != 'θ' && r != 'φ' && r != 'ϖ' && slices.ContainsFunc(f.indices, func(i string) bool { return greek(i) != 0 })
	}
	early := func(letter string) bool { return isLetter(letter) && 'a' <= letter[0] && letter[0] <= 'd' }
	return text, isLetter(text) && (scan.IsIndexLetter(rune(text[0])) || slices.Contains(f.indices, text) || early(text) && slices.ContainsFunc(f.indices, early))
}

// asIndices reads a script as indices, if it is made of them.
func (f *formula) asIndices(tokens []token) (text string, count int) {
	loose := slices.ContainsFunc(tokens, func(t token) bool { return t.text == "," || t.text == ";" })
	for i, t := range tokens {
		if name, ok := f.index(t.text); ok || loose && isLetter(t.text) {
			text, count = text+name, count+1
		} else if t.text == "," || t.text == ";" || isDigit(t.text) && i > 0 && count > 0 {
			text += t.text
		} else if t.text != "_" && t.text != "{" && t.text != "}" {
			return "", 0
		}
	}
	return text, count
}

// asLabel reads a script as part of a name.
func (f *formula) asLabel(tokens []token) (label string, upright bool) {
	for _, t := range tokens {
		style, isFont := fontOf(t.text, font{})
		switch r, _ := utf8.DecodeRuneInString(t.text); {
		case isFont || t.text == `\rm` || t.text == `\bf` || t.text == `\vec`:
			upright = upright || style.upright() || t.text == `\rm`
		case t.text == "{" || t.text == "}" || t.text == "(" || t.text == ")" || t.text == ",":
		case t.text == `\perp` || t.text == `\bot` || t.text == "⊥":
			label += "⊥"
		case t.text == `\parallel` || t.text == `\|` || t.text == "|" || t.text == "∥":
			label = strings.TrimSuffix(label, "∥") + "∥"
		case t.text == `\_`:
			label += "_"
		case greek(t.text) != 0:
			label += string(greek(t.text))
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			label += t.text
		case f.habits != nil && signLabel(t.text) != "":
			label += signLabel(t.text)
		default:
			f.fail(t, "%s is not understood in a subscript or a label", t.text)
		}
	}
	return label, upright
}

// script attaches a subscript, a superscript or a prime to an item.
func (f *formula) script(c *cursor, t token, it *item) {
	tokens := []token{{text: `\prime`, start: t.start, end: t.end}}
	if t.text != "'" {
		tokens = c.argument(t)
	}
	if len(tokens) == 0 {
		return
	}
	it.end = max(it.end, tokens[len(tokens)-1].end)
	if it.end < len(f.file.Text) && f.file.Text[it.end] == '}' {
		it.end++
	}
	text := spell(tokens)
	indices, count := f.asIndices(tokens)
	switch bare := strings.NewReplacer(`\operatorname`, "", `\mathsf`, "", `\textsf`, "", `\textrm`, "", `\mathbf`, "", `\mathrm`, "", `\rm`, "", `\text`, "", `\sf`, "", "{", "", "}", "").Replace(text); {
	case it.text == "∇" && it.label == "" && t.text != "_" && (tokens[0].text == `\prime` || tokens[0].text == "'"):
		it.text = "∇'"
		if len(tokens) > 1 {
			it.power = bracketed(t, "(", f.sequence(tokens[1:], font{}), ")")
		}
	case strings.ReplaceAll(text, `\prime`, "") == "" && it.kind == nameItem:
		it.primes += strings.Repeat("'", len(tokens))
	case t.text == "_":
		f.subscript(t, tokens, it)
	case bare == "T" || bare == `\top` || bare == `\intercal`:
		it.power = raw(t, otherItem, "T")
	case f.isExponential(*it) && it.power == nil:
		f.raised++
		it.power = bracketed(t, "(", f.sequence(tokens, font{}), ")")
		f.raised--
	case (bare == "-T" || bare == `-\top` || bare == `-\intercal`) && it.power == nil:
		it.power = raw(t, otherItem, "- T")
	case it.kind == nameItem && isUprightWord(tokens, bare) && !f.declared[bare]:
		it.label += bare + "_"
	case f.isRaisedLabel(*it, tokens):
		label, _ := f.asLabel(tokens)
		it.label += "Up" + label + "_"
	case it.kind == nameItem && len(tokens) == 3 && text[0] == '(' && isDigit(tokens[1].text):
		it.label += "o" + tokens[1].text
	case count > 0 && it.kind != numberItem && it.kind != functionItem && !slices.ContainsFunc(tokens, func(t token) bool { return f.declared[t.text] || slices.Contains(f.plain, t.text) }):
		it.indices += indices
	case (it.kind == nameItem || it.kind == closerItem) && (text == "*" || text == `\ast` || text == `\star`):
		it.starred = true
	case it.power != nil || t.text == "'" || text == "*" || text == `\dagger` || text == `\ast`:
		f.fail(t, "this superscript is not understood")
	default:
		it.power = bracketed(t, "(", f.sequence(tokens, font{}), ")")
	}
}

// isExponential reports whether an item is the e of an exponential, if it has a power.
func (f *formula) isExponential(it item) bool {
	return it.kind == nameItem && it.text == "e" && it.mark == scan.Unmarked && it.label+it.font+it.indices == "" && !f.declared["e"]
}

// isUprightWord reports whether a superscript is a label such as \mathrm{ext}. bare is it without its fonts.
func isUprightWord(tokens []token, bare string) bool {
	for len(tokens) > 1 && tokens[0].text == "{" {
		tokens = tokens[1:]
	}
	style, _ := fontOf(tokens[0].text, font{})
	return (style.upright() || tokens[0].text == `\rm`) && bare != "" && !strings.ContainsFunc(bare, func(r rune) bool { return !isLetter(string(r)) })
}

// variable reads the subscript of a ∇ or a ∂ that is a vector, and reports whether it is one.
func (f *formula) variable(tokens []token, it *item) bool {
	if it.kind != derivativeItem || !hasBold(tokens) {
		return false
	}
	items := f.sequence(tokens, font{})
	if len(items) != 1 || items[0].kind != nameItem || f.declared[it.text+"_"+items[0].text] {
		return false
	}
	it.label = f.settled(items[0]).name()[0].text
	return true
}

func (f *formula) subscript(t token, tokens []token, it *item) {
	text := spell(tokens)
	switch {
	case f.variable(tokens, it):
		return
	case it.kind == nameItem && len(text) > 1 && text[0] == ',' && strings.Trim(text[1:], "123456789") == "" && !f.declared[it.text+"_"+text[1:]]:
		it.label += "{" + text + "}"
		return
	}
	if it.text == "∂" && len(tokens) > 2 && tokens[0].text == "x" && tokens[1].text == "_" {
		tokens = tokens[2:]
	}
	indices, count := f.asIndices(tokens)
	if f.habits != nil && f.habits.Labels && it.kind == nameItem && (count > 0 && text != "r" || f.habits.Opaque) {
		label, _ := f.asLabel(tokens)
		if strings.ContainsAny(label, "θφ") {
			label = "of" + label
		}
		it.label += label + "_"
		return
	}
	// A bold letter with one small subscript, such as the flow of the ions, is still a vector.
	if count > 0 && (it.kind != nameItem || !it.bold || count > 1 || len(tokens) > 1) && (it.kind != nameItem || !f.declared[it.text+"_"+indices] || f.declared[it.text]) {
		if it.kind != nameItem && it.kind != closerItem && it.kind != derivativeItem {
			f.fail(t, "this cannot have an index")
		}
		it.indices += indices
		return
	}
	label, upright := f.asLabel(tokens)
	if strings.Contains(text, ",") && strings.ContainsAny(label, "θφ") && it.kind == nameItem && !f.declared[it.text+"_"+label] {
		comma := slices.IndexFunc(tokens, func(t token) bool { return t.text == "," })
		own, _ := f.asLabel(tokens[:comma])
		by, _ := f.asLabel(tokens[comma:])
		label = "{" + own + "," + by + "}"
	}
	switch {
	case it.kind == closerItem && !upright && label != "" && strings.Trim(label, "xyzrθφρRZ123") == "":
		it.axes += label
		return
	case it.kind != nameItem && it.kind != derivativeItem || label == "":
		f.fail(t, "a subscript here must be made of the indices i to n and p to s")
	case it.kind == nameItem && (upright || it.mark != scan.Unmarked || count > 0) && !strings.ContainsFunc(label, func(r rune) bool { return r < 'i' || r > 'z' }):
		label += "_" // which keeps it from being read as indices
	}
	it.label += label
}
