package latex

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
)

type itemKind uint8

const (
	otherItem itemKind = iota
	nameItem
	numberItem
	functionItem
	derivativeItem // ∇ or ∂
	closerItem
)

// An item is a piece of a formula with the scripts that hang on it.
type item struct {
	kind       itemKind
	text       string
	start, end int
	mark       scan.Mark
	bold       bool
	font       string
	starred    bool
	accents    string
	label      string
	primes     string
	indices    string
	axes       string // the coordinates below a bracket
	power      []item
	dots       int
	setting    scan.Font
	glued      bool   // no space may come before it
	kerned     bool   // a thin space or the like comes before it
	command    string // for a Greek letter, how it was asked for
}

// A font is how letters are set.
type font struct {
	bold    bool
	setting scan.Font
	family  string // tells the letters of a font such as \mathcal from plain ones
}

func (f font) upright() bool { return f.setting >= scan.Upright }

// A formula translates one statement.
type formula struct {
	*translator
	indices []string // letters that stand as indices of ∂, ε or δ, whatever they are
	plain   []string // letters that stand on the line
	varied  bool     // whether δ is only ever the start of a name
	solving bool     // whether it follows the word solve
	raised  int      // how deep in exponents it is
	depth   int
}

func (t *translator) formula(prefix token, tokens []token) {
	f := &formula{translator: t, solving: strings.HasPrefix(prefix.text, "solve")}
	depth := 0
	for _, next := range tokens {
		if depth += nesting(next.text); depth > fault.MaxNesting {
			f.tooDeep(next)
		}
	}
	f.survey(tokens)
	items := f.flatten(f.sequence(tokens, font{}))
	for _, word := range strings.Fields(prefix.text) {
		t.out.Put(word, scan.Typed, scan.Span{Start: prefix.start, End: prefix.start})
	}
	for i, it := range items {
		it.write(t.out)
		if prefix.text != "" && !strings.HasPrefix(prefix.text, "assume") && !f.solving || i == 0 && len(items) > 1 && items[1].text == ":=" {
			t.declare(it.text)
		}
	}
	t.out.End(tokens[len(tokens)-1].end)
}

// write gives out a flattened item, which is one token.
func (it item) write(out *scan.Writer) {
	at := scan.Span{Start: it.start, End: it.end}
	if it.glued {
		out.Glue(it.text, at)
	} else {
		out.Put(it.text, it.setting, at)
	}
}

// survey finds which letters of a statement are indices, and which stand on the line.
func (f *formula) survey(tokens []token) {
	f.varied = !f.declared["δ"] && !f.declared["delta"]
	for i, c := 0, (cursor{f.translator, tokens}); len(c.rest) > 0; i = len(tokens) - len(c.rest) {
		t := c.take()
		if t.text == `\delta` && !c.is("_") && (len(c.rest) == 0 || !startsLetter(c.rest)) {
			f.varied = false
		}
		if t.text != "_" && t.text != "^" {
			if isLetter(t.text) && !slices.Contains(f.plain, t.text) {
				f.plain = append(f.plain, t.text)
			}
			continue
		}
		script, before := c.argument(t), spell(tokens[max(0, i-2):i])
		least := 0 // indices that the symbol before needs
		switch {
		case strings.HasSuffix(before, `\partial`) || before == `\partialx`:
			least = 1
		case strings.HasSuffix(before, `\delta`):
			least = 2
		case strings.HasSuffix(before, "epsilon"):
			least = 3
		}
		for _, s := range script {
			latin := isLetter(s.text) && s.text[0] >= 'a' && !strings.Contains("txyzv", s.text)
			coordinate := least == 1 && strings.ContainsRune("θφρϖ", greek(s.text))
			if t.text == "_" && least > 0 && len(script) >= least && (latin || greek(s.text) != 0 && !coordinate) && !hasBold(script) && !slices.Contains(f.indices, s.text) {
				f.indices = append(f.indices, s.text)
			}
		}
	}
}

// startsLetter reports whether some tokens start with a letter, in any font and under any accent.
func startsLetter(tokens []token) bool {
	i := slices.IndexFunc(tokens, func(t token) bool { return t.text != "{" && t.text != `\bf` && !takesArgument(t.text) })
	return i >= 0 && (isLetter(tokens[i].text) || greek(tokens[i].text) != 0 && tokens[i].text != `\delta`)
}

// hasBold reports whether some tokens ask for a vector.
func hasBold(tokens []token) bool {
	return slices.ContainsFunc(tokens, func(t token) bool {
		style, _ := fontOf(t.text, font{})
		return style.bold || t.text == `\bf` || accentOf(t.text) == "vector"
	})
}

func (f *formula) tooDeep(t token) {
	f.file.At(t.start).Do(func() { fault.Limit("groups are nested too deeply", fault.MaxNesting, "") })
}

func (f *formula) sequence(tokens []token, style font) []item {
	if f.depth++; f.depth > 2*fault.MaxNesting && len(tokens) > 0 {
		f.tooDeep(tokens[0])
	}
	defer func() { f.depth-- }()
	var items []item
	for c := (&cursor{f.translator, tokens}); len(c.rest) > 0; {
		switch t := c.take(); t.text {
		case `\over`:
			return f.fraction(t, tokens[:len(tokens)-len(c.rest)-1], c.rest, style)
		case `\bf`, `\boldmath`, `\bfseries`:
			style.bold = true
		case `\rm`:
			style.setting = scan.Upright
		case `\it`:
		case `\cal`:
			style.family = "cal"
		case "_", "^", "'":
			if len(items) == 0 {
				f.fail(t, "%s has nothing to attach to", t.text)
			}
			f.script(c, t, &items[len(items)-1])
		default:
			more := f.atom(c, t, style)
			if n := len(more); n > 0 && t.text != "{" && !isLetter(t.text) { // so that a quotation has the command and all its braces
				more[0].start, more[n-1].end = min(more[0].start, t.start), max(more[n-1].end, tokens[len(tokens)-len(c.rest)-1].end)
			}
			if len(more) > 0 {
				more[0].kerned = t.kerned
			}
			items = append(items, more...)
		}
	}
	return f.integrals(items)
}

// raw returns an item for each of some tokens, which are given with spaces between them.
func raw(t token, kind itemKind, words string) []item {
	var items []item
	for _, word := range strings.Fields(words) {
		items = append(items, item{kind: kind, text: word, start: t.start, end: t.end})
	}
	return items
}

// bracketed returns items between an opening text and a closing one.
func bracketed(t token, open string, inside []item, closer string) []item {
	end := t
	for _, it := range inside {
		end.end = max(end.end, it.end)
	}
	end.start = max(t.start, end.end-1)
	return slices.Concat(raw(t, otherItem, open), inside, raw(end, closerItem, closer))
}

func (f *formula) atom(c *cursor, t token, style font) []item {
	if inner, ok := fontOf(t.text, style); ok {
		c.takeIf("*")
		inside := c.argument(t)
		if name := f.word(inside); name != "" {
			return []item{letter(t, name, inner)}
		}
		return f.sequence(inside, inner)
	}
	if accent := accentOf(t.text); accent != "" {
		return f.accent(t, accent, f.sequence(c.argument(t), style))
	}
	if kind, text := symbolOf(t.text); text != "" && (t.text != "." || len(c.rest) == 0 || !isDigit(c.rest[0].text)) {
		if text == ":" && c.takeIf("=") {
			text = ":="
		}
		items := raw(t, kind, text)
		if t.text == "(" && !t.kerned {
			items[0].setting = scan.Italic // which tells it from a bracket that only groups
		}
		return items
	}
	r, _ := utf8.DecodeRuneInString(t.text)
	switch {
	case t.text == "{":
		return f.sequence(c.group(t), style)
	case isSizer(t.text):
		if len(c.rest) == 0 {
			f.fail(t, "%s needs a bracket after it", t.text)
		}
		bracket := c.take()
		if _, text := symbolOf(bracket.text); text == "|" && (t.text == `\left` || strings.HasSuffix(t.text, "l")) {
			return raw(bracket, otherItem, "( |")
		} else if text == "|" && (t.text == `\right` || strings.HasSuffix(t.text, "r")) {
			return raw(bracket, otherItem, "| )")
		} else if bracket.text == "." {
			return nil
		}
		bracket.start = t.start
		bracket.kerned = t.kerned
		return f.atom(c, bracket, style)
	case isDigit(t.text) || t.text == ".":
		for len(c.rest) > 0 && (isDigit(c.rest[0].text) || c.is(".") && len(c.rest) > 1 && isDigit(c.rest[1].text)) {
			digit := c.take()
			t.text, t.end = t.text+digit.text, digit.end
		}
		if t.text == "1" && style.bold {
			return raw(t, nameItem, "I")
		}
		return raw(t, numberItem, t.text)
	case greek(t.text) != 0:
		it := letter(t, string(greek(t.text)), style)
		it.command = t.text
		return []item{it}
	case t.text == scan.ConjugateTerm:
		return raw(t, otherItem, t.text)
	case t.text == `\imath` || t.text == `\jmath`:
		return []item{letter(t, t.text[1:2], style)}
	case isLetter(t.text):
		return f.letters(c, t, style)
	case unicode.IsLetter(r):
		plain, mark := scan.Unmark(scan.Normalize(t.text))
		it := letter(t, plain, style)
		it.mark = max(it.mark, mark)
		if scan.GreekWord([]rune(plain)[0]) != "" {
			it.command = unicodeCommand(r, plain)
		}
		return []item{it}
	}
	return f.command(c, t, style)
}

func letter(t token, name string, style font) item {
	it := item{kind: nameItem, text: name, font: style.family, start: t.start, end: t.end, bold: style.bold, setting: max(style.setting, scan.Italic)}
	if name == "I" && style.family != "cal" {
		it.font = ""
	} else if style.bold {
		it.mark = scan.Bold
	}
	return it
}

// word returns the declared name, or its stem, that several letters spell, Greek ones included, or "".
func (f *formula) word(tokens []token) string {
	name := ""
	for _, t := range tokens[:min(len(tokens), 64)] {
		if r := greek(t.text); r != 0 {
			t.text = string(r)
		}
		name += t.text
	}
	if len(tokens) < 2 || !f.declared[name] && !f.stems[name] {
		return ""
	}
	return name
}

// letters reads a run of Latin letters: a word if it is known or upright, and else a product.
func (f *formula) letters(c *cursor, first token, style font) []item {
	run, word := []token{first}, first
	for len(c.rest) > 0 && isLetter(c.rest[0].text) && !c.rest[0].spaced {
		run = append(run, c.take())
	}
	word.text, word.end = spell(run), run[len(run)-1].end
	digits := 0
	for digits < len(c.rest) && isDigit(c.rest[digits].text) && !c.rest[digits].spaced {
		digits++
	}
	if long := word.text + spell(c.rest[:digits]); digits > 0 && (f.declared[long] || style.upright() || style.bold) {
		word.text, word.end, c.rest = long, c.rest[digits-1].end, c.rest[digits:]
	}
	switch {
	case f.solving && (word.text == "and" || word.text == "for"):
		return raw(word, otherItem, word.text)
	case functionName(word.text) != "" && !f.declared[word.text]:
		return raw(word, functionItem, functionName(word.text))
	case f.declared[word.text] || len(word.text) > len(run):
	case style.upright() && len(run) == 2 && strings.Contains("dD", run[0].text) && strings.Contains("txyzr", run[1].text):
		return []item{letter(run[0], run[0].text, style), letter(run[1], run[1].text, font{})}
	case style.upright() && slices.Contains(strings.Fields("and or in on at if for so where with then const constant"), word.text), len(run) > f.longestProduct() && !style.upright():
		f.fail(word, "the word %q is not part of a formula; if it is a name, declare it, and if a product, put spaces between the letters", word.text)
	case !style.upright():
		var items []item
		for _, t := range run {
			items = append(items, letter(t, t.text, style))
		}
		return items
	}
	return []item{letter(word, word.text, style)}
}

func (f *formula) accent(t token, accent string, items []item) []item {
	single := len(items) == 1 && items[0].kind == nameItem
	switch {
	case len(items) == 1 && accent == "vector" && (items[0].kind == derivativeItem || items[0].text == "0" || items[0].kind == functionItem):
		return items
	case strings.HasSuffix(accent, "dot") && !single:
		return bracketed(t, "( "+strings.Repeat("∂_t ", len(accent)-2)+"(", items, ") )")
	case !single && accent == accentOf(`\bar`) && len(items) > 0:
		group := bracketed(t, "(", items, ")")
		group[len(group)-1].starred = true
		return group
	case !single:
		f.fail(t, "%s is understood on one letter only", t.text)
	case strings.HasSuffix(accent, "dot"):
		items[0].dots += len(accent) - 2
	case accent == "vector":
		if items[0].bold = true; items[0].text != "I" {
			items[0].mark = max(items[0].mark, scan.Bold)
		}
	case accent == "hat" && f.habits != nil && !items[0].bold && !strings.Contains("xyzrθφρnbeijkRZ", items[0].text):
		items[0].label += "hat" // an amplitude
	case accent == "hat":
		items[0].mark = scan.Hat
	default:
		items[0].accents += accent
	}
	items[0].start = t.start
	return items
}

func (f *formula) command(c *cursor, t token, style font) []item {
	switch t.text {
	case `\frac`, `\dfrac`, `\tfrac`, `\cfrac`, `\nicefrac`, `\sfrac`:
		top := c.argument(t)
		return f.fraction(t, top, c.argument(t), style)
	case `\Re`, `\Im`:
		return raw(t, functionItem, strings.ToLower(t.text[1:]))
	case `\pdv`, `\dv`:
		partial := token{text: `\partial`, start: t.start, end: t.end}
		if t.text == `\dv` {
			partial.text = "d"
		}
		top, bottom := c.argument(t), []token(nil)
		if c.is("{") {
			bottom = c.argument(t)
		} else {
			top, bottom = nil, top
		}
		open, closer := token{text: "{", start: t.start, end: t.end}, token{text: "}", start: t.start, end: t.end}
		return f.fraction(t, slices.Concat([]token{partial, open}, top, []token{closer}), slices.Concat([]token{partial, open}, bottom, []token{closer}), style)
	case `\sqrt`:
		degree := "2"
		if c.takeIf("[") {
			if len(c.rest) < 2 || !isDigit(c.rest[0].text) || c.rest[1].text != "]" {
				f.fail(t, "the degree of a root is one digit")
			}
			degree, c.rest = c.rest[0].text, c.rest[2:]
		}
		return bracketed(t, "( (", f.sequence(c.argument(t), style), ") ^ ( 1 / "+degree+" ) )")
	case `\abs`, `\norm`:
		return bracketed(t, "( |", f.sequence(c.argument(t), style), "| )")
	case `\qty`:
		return nil
	case `\int`, `\iiint`:
		return f.integralSign(c, t)
	case `\oint`, `\iint`, `\sum`, `\prod`, `\langle`, `\lim`:
		f.fail(t, "%s is not understood: nabla checks local formulas, with repeated indices summed", t.text)
	case `\approx`, `\simeq`, `\sim`, `\propto`, `\le`, `\leq`, `\ge`, `\geq`, `\neq`, `\ne`, `\ll`, `\gg`, `\to`, `\rightarrow`, `\Rightarrow`:
		f.fail(t, "%s is not understood: only equalities can be checked", t.text)
	}
	if t.text[0] != '\\' {
		f.fail(t, "unexpected %s", t.text)
	}
	f.fail(t, "%s is not understood; if it is your macro, define it with \\newcommand", t.text)
	return nil
}

func (f *formula) fraction(t token, above, below []token, style font) []item {
	top, bottom := f.sequence(above, style), f.sequence(below, style)
	if len(top) == 0 || len(bottom) == 0 {
		f.fail(t, "a fraction needs something above and below")
	}
	t.start = min(t.start, top[0].start)
	slash := raw(token{start: bottom[0].start, end: bottom[0].start}, otherItem, "/")
	d := top[0].text
	if (d == "d" || d == "D") && bottom[0].plain() && bottom[0].text == d && len(bottom) > 1 && top[0].label+top[0].indices == "" && top[0].mark == scan.Unmarked {
		if f.declared[d] {
			f.fail(t, "ambiguous: %s is declared as a name, so write a total derivative as Dt(...), or a quotient with a /", d)
		}
		top[0].kind = derivativeItem
		for i := range bottom {
			if bottom[i].text == d {
				bottom[i].kind = derivativeItem
			}
		}
	}
	switch derivative := top[0].kind == derivativeItem && d != "∇" && bottom[0].text == d && top[0].label+top[0].indices == ""; {
	case derivative && f.isOpaque(top, bottom):
		return []item{opaque(top[1], bottom[1])}
	case derivative && len(top) == 1:
		top[0].start = t.start
		return slices.Concat(top, slash, bottom)
	case derivative:
		return bracketed(t, "(", slices.Concat(top[:1], bracketed(t, "(", top[1:], ")"), slash, bottom), ")")
	case top[len(top)-1].kind == derivativeItem: // an operator over a scalar
		return slices.Concat(bracketed(t, "( 1 / (", bottom, ") )"), bracketed(t, "(", top, ")"))
	}
	return bracketed(t, "(", slices.Concat(bracketed(token{start: top[0].start, end: top[0].start}, "(", top, ")"), slash,
		bracketed(token{start: bottom[0].start, end: bottom[0].start}, "(", bottom, ")")), ")")
}
