package latex

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

// This file reads formulas as manuscripts mean them, where a script would be asked to be clearer.

// Habits are the choices of notation that differ from one author, or one display, to the next.
type Habits struct {
	Increments bool // ΔV is a name, and not ∇²V
	Labels     bool // the subscripts of names are no indices
	Opaque     bool // a name with its arguments is one name, and so is its derivative by another
}

// Translate rewrites a script of formulas from a manuscript.
func (h Habits) Translate(file *source.File) *Translation {
	return translate(file, new(Macros), nil, &h)
}

// longestProduct returns how many italic letters in a row are still a product, and not a word.
func (f *formula) longestProduct() int {
	if f.habits != nil {
		return 4
	}
	return 3 + min(f.raised, 1)
}

// prefixLabel returns the label that the i-th item gives to the name after it, if the two are one name.
func (f *formula) prefixLabel(items []item, i int) string {
	isSlash := func(it item) bool { return it.text == "/" }
	switch text := items[i].text; {
	case text == "δ" && f.varied:
		return "_delta"
	case f.habits == nil:
	case text == "Δ" && f.habits.Increments:
		return "_Delta"
	case text == "d" && !slices.ContainsFunc(items[max(0, i-1):min(len(items), i+3)], isSlash) && !f.hasLone("d", items):
		return "_diff"
	}
	return ""
}

// hasLone reports whether a letter stands anywhere without a name after it.
func (f *formula) hasLone(letter string, items []item) bool {
	for i, it := range items {
		if it.kind == nameItem && it.text == letter && (i+1 == len(items) || items[i+1].kind != nameItem) {
			return true
		}
	}
	return false
}

// bracketLooseFactors reads B²/2μ and sin kx as print does. In 1/2 m v², the fraction stands alone.
func (f *formula) bracketLooseFactors(items []item) []item {
	for i := 2; i < len(items); i++ {
		if !f.isLooseFactor(items, i) {
			continue
		}
		if i > 2 && items[i-3].kind == numberItem && items[i-1].kind == numberItem && items[i-2].text == "/" && items[i].text != "π" {
			continue
		}
		end := i + 1
		for end < len(items) && items[end].kind == nameItem && items[end].mark == scan.Unmarked && !items[end].kerned {
			end++
		}
		at := token{start: items[i-1].start, end: items[i-1].start}
		items = slices.Concat(items[:i-1], bracketed(at, "(", items[i-1:end], ")"), items[end:])
		i = end
	}
	return items
}

// toldApart gives the second form of a Greek letter a name of its own.
func (f *formula) toldApart(it item) item {
	old := f.variants[it.text+it.accents+"_"+it.label+it.primes]
	if it.command != "" && old != "" && old != it.command && len(it.indices) < 3 {
		it.accents += accentOf(`\check`)
	}
	return it
}

// isRaisedLabel reports whether a superscript is no power: a sign, or anything but a number on a vector.
func (f *formula) isRaisedLabel(it item, tokens []token) bool {
	if f.habits == nil || it.kind != nameItem {
		return false
	}
	text := spell(tokens)
	step := len(text) > 2 && text[0] == '(' && text[len(text)-1] == ')' && isLetter(tokens[1].text) && len(tokens) == 3
	return text == "+" || text == "-" || step || f.habits.Opaque && it.bold && strings.Trim(text, "-0123456789*") != ""
}

// signLabel returns the word for a sign in a subscript, or "".
func signLabel(text string) string {
	return map[string]string{
		"+": "plus", "-": "minus", "*": "ast", `\ast`: "ast", `\star`: "ast", `\pm`: "pm", `\infty`: "inf", "/": "by", ".": "dot", "=": "at",
		`\to`: "to", `\rightarrow`: "to", `\mp`: "mp", `\times`: "x", `\wedge`: "x", `\bullet`: "dot", `\hat`: "hat", `\bar`: "bar", "<": "less", ">": "more",
		`\odot`: "sun", `\oplus`: "earth", `\max`: "max", `\min`: "min", `\ell`: "ℓ", "'": "prime", `\prime`: "prime",
	}[text]
}

// withoutArguments drops the lists of arguments after names, such as that of f(n, ∇n).
func (f *formula) withoutArguments(items []item) []item {
	for i := 1; i < len(items); i++ {
		if items[i].text != "(" || items[i].setting == scan.Typed || items[i-1].kind != nameItem {
			continue
		}
		depth, list := 0, false
		end := i + slices.IndexFunc(items[i:], func(it item) bool {
			depth += nesting(it.text)
			list = list || depth == 1 && it.text == ","
			return depth == 0
		})
		lone := end == i+2 && items[i+1].kind == nameItem && items[i+1].power == nil
		if end < i || !list && !lone || items[end].power != nil {
			continue
		}
		// Other arguments make another name.
		for _, argument := range items[i:end] {
			if argument.kind == nameItem || argument.kind == numberItem {
				items[i-1].label += strings.ReplaceAll(argument.text+argument.label, ".", "") + strings.Repeat("1", len(argument.primes))
			} else if argument.text == "-" {
				items[i-1].label += signLabel("-")
			}
		}
		items[i-1].label = "Of" + items[i-1].label
		items = slices.Delete(items, i, end+1)
	}
	return items
}

// isOpaque reports whether a derivative is one name's by another, and is to be taken for a name.
func (f *formula) isOpaque(top, bottom []item) bool {
	if f.habits == nil || !f.habits.Opaque || len(top) != 2 || len(bottom) != 2 || top[0].power != nil {
		return false
	}
	of, by := top[1], bottom[1]
	lone := of.kind == nameItem && of.power == nil && of.dots == 0 && by.kind == nameItem && by.power == nil && by.indices == ""
	return lone && by.mark == scan.Unmarked && (!by.plain() || !strings.Contains("txyz", by.text))
}

func opaque(of, by item) item {
	of.label = strings.TrimSuffix(of.label, "_") + "By" + by.text + strings.ReplaceAll(by.label, "_", "") + strings.Repeat("1", len(by.primes))
	of.end = by.end
	return of
}
