package latex

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/nabla/nabla/internal/function"
	"github.com/nabla/nabla/internal/scan"
)

// index returns nabla's spelling of a token that may be an index. An author who uses one Greek
// letter as an index uses them all so, and likewise a to d.
func (f *formula) index(text string) (string, bool) {
	if r := greek(text); r != 0 {
		return "g" + strconv.Itoa(int(r-'Α')), slices.ContainsFunc(f.indices, func(i string) bool { return greek(i) != 0 })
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
	switch bare := strings.NewReplacer(`\mathsf`, "", `\textsf`, "", `\textrm`, "", `\mathbf`, "", `\mathrm`, "", `\rm`, "", `\text`, "", `\sf`, "", "{", "", "}", "").Replace(text); {
	case strings.ReplaceAll(text, `\prime`, "") == "" && it.kind == nameItem:
		it.primes += strings.Repeat("'", len(tokens))
	case t.text == "_":
		f.subscript(t, tokens, it)
	case bare == "T" || bare == `\top` || bare == `\intercal`:
		it.power = raw(t, otherItem, "T")
	case it.kind == nameItem && len(tokens) == 3 && text[0] == '(' && isDigit(tokens[1].text):
		it.label += "o" + tokens[1].text
	case count > 0 && it.kind != numberItem && it.kind != functionItem && !slices.ContainsFunc(tokens, func(t token) bool { return f.declared[t.text] || slices.Contains(f.plain, t.text) }):
		it.indices += indices
	case it.kind == nameItem && (text == "*" || text == `\ast` || text == `\star`):
		it.starred = true
	case it.power != nil || t.text == "'" || text == "*" || text == `\dagger` || text == `\ast`:
		f.fail(t, "this superscript is not understood")
	default:
		it.power = bracketed(t, "(", f.sequence(tokens, font{}), ")")
	}
}

func (f *formula) subscript(t token, tokens []token, it *item) {
	if it.text == "∂" && len(tokens) > 2 && tokens[0].text == "x" && tokens[1].text == "_" {
		tokens = tokens[2:]
	}
	indices, count := f.asIndices(tokens)
	// A bold letter with one small subscript, such as the flow of the ions, is still a vector.
	if count > 0 && (it.kind != nameItem || !it.bold || count > 1 || len(tokens) > 1) && (it.kind != nameItem || !f.declared[it.text+"_"+indices] || f.declared[it.text]) {
		if it.kind != nameItem && it.kind != closerItem && it.kind != derivativeItem {
			f.fail(t, "this cannot have an index")
		}
		it.indices += indices
		return
	}
	label, upright := f.asLabel(tokens)
	switch {
	case it.kind != nameItem && it.kind != derivativeItem || label == "":
		f.fail(t, "a subscript here must be made of the indices i to n and p to s")
	case it.kind == nameItem && (upright || it.mark != scan.Unmarked || count > 0) && !strings.ContainsFunc(label, func(r rune) bool { return r < 'i' || r > 'z' }):
		label += "_" // which keeps it from being read as indices
	}
	it.label += label
}

// flatten writes out the scripts of the items, and refuses what only spacing would make clear.
func (f *formula) flatten(items []item) []item {
	var out []item
	for i := 0; i < len(items); i++ {
		it := items[i]
		if next := i + 1; next < len(items) && it.plain() && !f.declared[it.text] && items[next].kind == nameItem && f.declared[it.text+items[next].text] {
			it, i = items[next], next // as in \delta\mathbf{B}, once δB is declared
			it.text, it.start = items[i-1].text+it.text, items[i-1].start
		} else if i >= 2 && it.kind == nameItem && it.mark == scan.Unmarked && (items[i-1].kind == nameItem || items[i-1].kind == numberItem) {
			if before := items[i-2]; before.text == "/" || before.kind == functionItem && function.Named(before.text) != nil && items[i-1].power == nil {
				f.file.At(it.start).Raise("ambiguous: use \\frac or brackets to show whether %s takes this factor too", before.text)
			}
		}
		emit := func(text string) {
			out = append(out, item{text: text, setting: it.setting, start: it.start, end: it.end})
		}
		switch {
		case it.kind == nameItem && it.text == "e" && it.mark == scan.Unmarked && it.label+it.font == "" && len(it.power) > 1 && !f.declared["e"] && (len(it.power) > 3 || it.power[1].kind != numberItem):
			emit("exp")
			out = append(out, f.flatten(it.power)...)
			continue
		case it.kind == nameItem && it.text == "i" && it.label+it.font == "" && it.mark == scan.Unmarked && !f.declared["i"]:
			f.file.At(it.start).Raise("fields are real, so there is no imaginary unit; declare i if it is a name")
		case it.kind == nameItem:
			out = append(out, f.settled(it).name()...)
		case it.text == "∇" && (it.label == "v" || it.label == "x" || it.label == "r") && !f.declared["∇_"+it.label]:
			op := "grad"
			if next := items[min(i+1, len(items)-1)].text; len(it.power) == 3 && it.power[1].text == "2" {
				op, it.power = "lap", nil
			} else if next == "·" || next == "×" {
				op, i = map[string]string{"·": "div", "×": "curl"}[next], i+1
			}
			emit(op + strings.TrimRight(it.label, "xr"))
		case it.kind == derivativeItem && it.indices != "":
			emit("∂_{" + it.indices + "}")
		case it.kind == derivativeItem && it.label != "":
			emit(it.text + "_" + it.label)
		case it.kind == closerItem && it.indices != "":
			if strings.ContainsAny(it.indices, ",;") {
				f.file.At(it.start).Raise("write the derivative of a bracket with \\partial before it")
			}
			emit(it.text)
			out = append(out, it.indexList(it.indices)...)
		default:
			emit(it.text)
		}
		if it.power != nil {
			emit("^")
			out = append(out, f.flatten(it.power)...)
		}
	}
	return out
}

// indexList returns the tokens of [i,j], to follow the item at once.
func (it item) indexList(indices string) []item {
	if indices == "" {
		return nil
	}
	words := "["
	for i, r := range indices {
		if i > 0 && unicode.IsLetter(r) {
			words += " ,"
		}
		if unicode.IsLetter(r) {
			words += " "
		}
		words += string(r)
	}
	list := it.beside(words + " ]")
	for i := range list {
		list[i].glued = true
	}
	return list
}

// beside returns tokens that stand for the same text as the item.
func (it item) beside(words string) []item {
	return raw(token{start: it.start, end: it.end}, otherItem, words)
}

// plain reports whether an item is a name with nothing on it.
func (it item) plain() bool {
	return it.kind == nameItem && it.mark == scan.Unmarked && it.font+it.accents+it.label+it.primes+it.indices == "" && it.power == nil && it.dots == 0 && !it.starred
}

// settled turns a name's font and star into labels, and takes the mark off a word, which only a letter can bear.
// Where that leaves two spellings of one name, the second is refused.
func (f *formula) settled(it item) item {
	if it.starred {
		it.label = strings.TrimPrefix(strings.TrimSuffix(it.label, "_")+"_star", "_")
	}
	stem, _ := scan.Stem(it.text)
	name, style := strings.TrimSuffix(it.text+it.accents+"_"+it.label, "_"), "plain"
	switch {
	case utf8.RuneCountInString(stem) > 1:
		if it.mark != scan.Unmarked && !f.stems[stem] {
			f.file.At(it.start).Raise("a vector whose name has several letters must be declared: vector %s", name)
		}
		if it.mark != scan.Unmarked {
			it.mark, style = scan.Unmarked, "marked"
		}
	case it.mark == scan.Bold && it.font == "":
		style = "bold"
	case it.mark == scan.Bold && f.declared[name] && (it.font == "sf" || it.font == "bb"):
		it.font, style = "", `\math`+it.font
	}
	if key := scan.WithMark(name, it.mark) + it.primes + " "; it.font != "" {
		if it.label != "" {
			it.font += "_"
		}
		it.label = it.font + it.label
	} else if old := f.variants[key]; old != "" && old != style && it.indices == "" {
		f.file.At(it.start).Raise("%s is both %s and %s, which would be the same name here; rename one of them", name, old, style)
	} else if it.indices == "" {
		f.variants[key] = style
	}
	return it
}

// name returns the tokens of a name with all that hangs on it but its power.
func (it item) name() []item {
	name := scan.WithMark(norm.NFC.String(it.text+it.accents), it.mark)
	if it.label != "" {
		name += "_" + it.label
	}
	name += it.primes
	if it.indices != "" && it.primes == "" {
		name += "_{" + it.indices + "}"
	}
	tokens := it.beside(name)
	tokens[0].setting = it.setting
	operators := strings.Repeat(" ∂_t", it.dots)
	if it.primes != "" {
		own, derivatives, _ := strings.Cut(it.indices, ",")
		tokens = append(tokens, it.indexList(own)...)
		if derivatives != "" {
			operators += " ∂_{" + derivatives + "}"
		}
	}
	if operators == "" {
		return tokens
	}
	return slices.Concat(it.beside("("+operators), tokens, it.beside(")"))
}
