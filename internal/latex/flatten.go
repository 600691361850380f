package latex

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/function"
	"github.com/nabla/nabla/internal/scan"
	"golang.org/x/text/unicode/norm"
)

// flatten writes out the scripts of the items, and refuses what only spacing would make clear.
func (f *formula) flatten(items []item) []item {
	var out []item
	items = f.bracketAngles(f.joinNames(items))
	if f.habits != nil {
		items = f.bracketLooseFactors(items)
	}
	if f.habits != nil && f.habits.Opaque {
		items = f.withoutArguments(items)
	}
	for i := 0; i < len(items); i++ {
		it := items[i]
		if f.habits == nil && f.isLooseFactor(items, i) {
			f.file.At(it.start).Raise("ambiguous: use \\frac or brackets to show whether %s takes this factor too", items[i-2].text)
		}
		emit := func(text string) {
			out = append(out, item{text: text, setting: it.setting, start: it.start, end: it.end})
		}
		switch {
		case f.isExponential(it) && len(it.power) > 1 && (len(it.power) > 3 || it.power[1].kind != numberItem):
			it.setting = scan.Typed
			emit("exp")
			out = append(out, f.flatten(it.power)...)
			continue
		case it.kind == nameItem:
			out = append(out, f.settled(it).name()...)
			if n := argumentsAt(items[i+1:]); it.power != nil {
				out = append(out, f.flatten(items[i+1:][:n])...)
				i += n
			}
		case it.text == "∇" && len(it.indices) == 1 && strings.Contains("kpqr", it.indices):
			emit("∇_" + it.indices)
		case it.kind == derivativeItem && it.indices != "":
			emit("∂_{" + it.indices + "}")
		case it.kind == derivativeItem && it.label != "":
			emit(it.text + "_" + it.label)
		case it.kind == closerItem:
			own, by, _ := strings.Cut(it.indices, ",")
			emit(it.text)
			open := opener(out)
			out = append(out, it.indexList(own+it.axes, it.axes != "")...)
			if strings.Contains(it.indices, ";") || by != "" && (open < 0 || open > 0 && f.isApplied(out[open-1].text)) {
				f.file.At(it.start).Raise("write the derivative of a bracket with \\partial before it")
			}
			if by != "" {
				out = slices.Concat(out[:open], out[open].beside("( ∂_{"+by+"}"), out[open:], it.beside(")"))
			}
			if it.starred {
				out = append(out, it.beside("^ *")...)
			}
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

// argumentsAt returns the length of the list that some items start with, if it names only where and when.
func argumentsAt(items []item) int {
	if len(items) == 0 || items[0].text != "(" || items[0].setting == scan.Typed {
		return 0
	}
	for i := 1; i+1 < len(items) && items[i].kind == nameItem && items[i].power == nil && strings.Contains("rxyzt", items[i].text); i += 2 {
		if after := items[i+1]; after.text == ")" && after.power == nil {
			return i + 2
		} else if after.text != "," {
			break
		}
	}
	return 0
}

// joinNames makes one name of δ and a letter, and of two letters that are declared as one word.
func (f *formula) joinNames(items []item) []item {
	var out []item
	for i := 0; i < len(items); i++ {
		it := items[i]
		if i+1 < len(items) && it.plain() && !f.declared[it.text] && items[i+1].kind == nameItem {
			switch next := items[i+1]; {
			case f.declared[it.text+next.text]:
				next.text, next.start, next.command = it.text+next.text, it.start, ""
				it, i = next, i+1
			case f.prefixLabel(items, i) != "":
				next.label = strings.TrimPrefix(strings.TrimSuffix(next.label, "_")+f.prefixLabel(items, i), "_")
				next.start = it.start
				it, i = next, i+1
			}
		}
		out = append(out, it)
	}
	return out
}

// bracketAngles puts brackets round the arguments that books write without any: sin 2θ, cos ωt, sin mφ.
func (f *formula) bracketAngles(items []item) []item {
	for i := 0; i+2 < len(items); i++ {
		first, second := items[i+1], items[i+2]
		known := function.Named(items[i].text)
		if items[i].kind != functionItem || known == nil || known.Parity == function.Neither || second.kind != nameItem || second.power != nil || second.kerned {
			continue
		}
		angle := second.mark == scan.Unmarked && strings.Contains("θφ", second.text)
		multiple := first.kind == numberItem && second.mark == scan.Unmarked || angle && first.plain() && strings.Contains("mn", first.text)
		rotation := first.kind == nameItem && strings.Contains("ωΩ", first.text) && second.text == "t"
		ends := i+3 == len(items) || items[i+3].kind != nameItem || items[i+3].kerned || items[i+3].mark != scan.Unmarked
		if (multiple || rotation) && first.power == nil && ends {
			at := token{start: first.start, end: first.start}
			items = slices.Concat(items[:i+1], bracketed(at, "(", []item{first, second}, ")"), items[i+3:])
		}
	}
	return items
}

// isLooseFactor reports whether the / or the function before a factor's neighbour may or may not take it too.
func (f *formula) isLooseFactor(items []item, i int) bool {
	if i < 2 || items[i].kind != nameItem || items[i].mark != scan.Unmarked || items[i-1].kind != nameItem && items[i-1].kind != numberItem {
		return false
	}
	before, neighbour := items[i-2], items[i-1]
	differential := neighbour.plain() && strings.Contains("dD", neighbour.text) && !f.declared[neighbour.text] && slices.ContainsFunc(items[:i-2], func(it item) bool { return it.text == neighbour.text })
	whole := neighbour.power != nil || items[i].kerned && neighbour.kind == nameItem || strings.Contains("θφ", neighbour.text) && items[i].text != "t"
	return before.text == "/" && !differential || before.kind == functionItem && function.Named(before.text) != nil && !whole
}

// oneVariant refuses a script that has two forms of one letter, which nabla would take for one name.
func (f *formula) oneVariant(it item) {
	if it.command == "" || it.text == "ε" && len(it.indices) >= 3 {
		return
	}
	name := it.text + it.accents + "_" + it.label + it.primes
	if old := f.variants[name]; old != "" && old != it.command {
		f.file.At(it.start).Raise("%s and %s would be the same name here; rename one of them", old, it.command)
	}
	f.variants[name] = it.command
	if f.letterForms[it.text] == "" && !strings.HasPrefix(it.command, `\up`) || it.command == `\upsilon` {
		f.letterForms[it.text] = it.command
	}
}

// indexList returns the tokens of [i,j], to follow the item at once. Among axes, a digit is one of its own.
func (it item) indexList(indices string, axes bool) []item {
	if indices == "" {
		return nil
	}
	words := "["
	for i, r := range indices {
		if i > 0 && (unicode.IsLetter(r) || axes) {
			words += " ,"
		}
		if unicode.IsLetter(r) || axes {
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
	if f.habits != nil {
		it = f.toldApart(it)
	}
	f.oneVariant(it)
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
		tokens = append(tokens, it.indexList(own, false)...)
		if derivatives != "" {
			operators += " ∂_{" + derivatives + "}"
		}
	}
	if operators == "" {
		return tokens
	}
	return slices.Concat(it.beside("("+operators), tokens, it.beside(")"))
}

// opener returns the place of the bracket that the last of some items closes, or -1.
func opener(items []item) int {
	depth := 0
	for i, it := range slices.Backward(items) {
		if depth += nesting(it.text); depth == 0 {
			return i
		}
	}
	return -1
}

// isApplied reports whether a bracket after a word may hold its argument.
func (f *formula) isApplied(word string) bool {
	return functionName(word) != "" || f.declared[word] || word == "^" || strings.HasPrefix(word, "∇") || strings.HasPrefix(word, "∂")
}
