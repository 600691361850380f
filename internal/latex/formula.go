package latex

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
)

// A cursor reads a list of tokens.
type cursor struct {
	t    *translator
	rest []token
}

func (c *cursor) take() token {
	t := c.rest[0]
	c.rest = c.rest[1:]
	return t
}

func (c *cursor) is(text string) bool { return len(c.rest) > 0 && c.rest[0].text == text }

func (c *cursor) takeIf(text string) bool {
	if !c.is(text) {
		return false
	}
	c.take()
	return true
}

// group returns the tokens up to the brace that closes the one just taken.
func (c *cursor) group(open token) []token {
	depth := 0
	for i, t := range c.rest {
		switch t.text {
		case "{":
			depth++
		case "}":
			if depth--; depth < 0 {
				inside := c.rest[:i:i]
				c.rest = c.rest[i+1:]
				return inside
			}
		}
	}
	c.t.fail(open, "missing } to close this")
	return nil
}

// argument returns a group, or one token. A font or an accent comes with its own argument.
func (c *cursor) argument(of token) []token {
	if len(c.rest) == 0 {
		c.t.fail(of, "%s is missing an argument", of.text)
	}
	all := c.rest
	for len(c.rest) > 1 && takesArgument(c.rest[0].text) {
		c.take()
	}
	if first := c.take(); first.text == "{" {
		if inside := c.group(first); len(inside)+2 == len(all)-len(c.rest) {
			return inside
		}
	}
	return all[:len(all)-len(c.rest)]
}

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
	power      []item
	dots       int
	setting    scan.Font
	glued      bool // no space may come before it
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
	depth   int
}

func (t *translator) formula(prefix token, tokens []token) {
	f := &formula{translator: t}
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
		if prefix.text != "" && !strings.HasPrefix(prefix.text, "assume") || i == 0 && len(items) > 1 && items[1].text == ":=" {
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
	for i, c := 0, (cursor{f.translator, tokens}); len(c.rest) > 0; i = len(tokens) - len(c.rest) {
		t := c.take()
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
			if t.text == "_" && least > 0 && len(script) >= least && (isLetter(s.text) && !strings.Contains("txyzv", s.text) || greek(s.text) != 0) && !slices.Contains(f.indices, s.text) {
				f.indices = append(f.indices, s.text)
			}
		}
	}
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
			items = append(items, more...)
		}
	}
	return items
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
		return raw(t, kind, text)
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
		f.oneVariant(t, c)
		return []item{letter(t, string(greek(t.text)), style)}
	case isLetter(t.text):
		return f.letters(c, t, style)
	case unicode.IsLetter(r):
		plain, mark := scan.Unmark(scan.Normalize(t.text))
		it := letter(t, plain, style)
		it.mark = max(it.mark, mark)
		return []item{it}
	}
	return f.command(c, t, style)
}

// oneVariant refuses a script that has two forms of one letter, which nabla would take for one name.
func (f *formula) oneVariant(t token, c *cursor) {
	name := string(greek(t.text))
	if c.is("_") && len(c.rest) > 4 && c.rest[1].text == "{" && c.rest[3].text != "}" || c.is("^") {
		return
	}
	if c.is("_") {
		name += "_"
	}
	if old := f.variants[name]; old != "" && old != t.text {
		f.fail(t, "%s and %s would be the same name here; rename one of them", old, t.text)
	}
	f.variants[name] = t.text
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
	case functionName(word.text) != "" && !f.declared[word.text]:
		return raw(word, functionItem, functionName(word.text))
	case f.declared[word.text] || len(word.text) > len(run):
	case style.upright() && (word.text == "d" || word.text == "D"):
		f.fail(word, "a differential or a total derivative is not understood; write \\partial_t, with \\mathbf{u}\\cdot\\nabla if it is carried by a flow")
	case style.upright() && slices.Contains(strings.Fields("and or in on at if for so where with then const constant"), word.text), len(run) > 3 && !style.upright():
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
	case !single:
		f.fail(t, "%s is understood on one letter only", t.text)
	case strings.HasSuffix(accent, "dot"):
		items[0].dots += len(accent) - 2
	case accent == "vector":
		if items[0].bold = true; items[0].text != "I" {
			items[0].mark = max(items[0].mark, scan.Bold)
		}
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
	case `\pdv`:
		partial := token{text: `\partial`, start: t.start, end: t.end}
		top, bottom := c.argument(t), []token(nil)
		if c.is("{") {
			bottom = c.argument(t)
		} else {
			top, bottom = nil, top
		}
		return f.fraction(t, append([]token{partial}, top...), append([]token{partial}, bottom...), style)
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
	case `\int`, `\oint`, `\iint`, `\iiint`, `\sum`, `\prod`, `\langle`, `\lim`:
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
	switch d := top[0].text; {
	case d == "∂" && bottom[0].text == "∂" && len(top) == 1:
		top[0].start = t.start
		return slices.Concat(top, slash, bottom)
	case d == "∂" && bottom[0].text == "∂":
		return bracketed(t, "(", slices.Concat(top[:1], bracketed(t, "(", top[1:], ")"), slash, bottom), ")")
	case (d == "d" || d == "D") && bottom[0].text == d && len(bottom) > 1:
		f.fail(t, "a total derivative is not understood; write \\partial_t, with \\mathbf{u}\\cdot\\nabla if it is carried by a flow")
	case top[len(top)-1].kind == derivativeItem: // an operator over a scalar
		return slices.Concat(bracketed(t, "( 1 / (", bottom, ") )"), bracketed(t, "(", top, ")"))
	}
	return bracketed(t, "(", slices.Concat(bracketed(token{start: top[0].start, end: top[0].start}, "(", top, ")"), slash,
		bracketed(token{start: bottom[0].start, end: bottom[0].start}, "(", bottom, ")")), ")")
}
