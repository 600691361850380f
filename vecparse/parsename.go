package vecparse

import (
	"slices"
	"strconv"
	"strings"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
)

func itoa(n int) string { return strconv.Itoa(n) }

// wholeNumber returns the value of a small whole number, with or without brackets and a sign.
func wholeNumber(n *node) (int, bool) {
	switch n.kind {
	case groupNode:
		return wholeNumber(n.kids[0])
	case negativeNode:
		v, ok := wholeNumber(n.kids[0])
		return -v, ok
	case numberNode:
		v, err := strconv.ParseInt(n.text, 10, 32)
		return int(v), err == nil
	}
	return 0, false
}

func (p *parser) class(name string) class {
	if len(p.locals) > 0 && slices.Contains(p.locals, name) {
		return valueName
	}
	return p.classes[name]
}

// spelling returns the declared name that differs from name only as ρ differs from rho, or name.
func (p *parser) spelling(name string) string {
	if p.class(name) != undeclared {
		return name
	}
	plain, mark := scan.Unmark(name)
	if declared, ok := p.skeletons[scan.Skeleton(plain)]; ok {
		return scan.WithMark(declared, mark)
	}
	return name
}

// name parses a name, with its subscript or its arguments.
func (p *parser) name() *node {
	t := p.next()
	name := t.Text
	if first := p.words[name]; first != nil && !p.is("(") {
		n := p.node(first.kind, first.text, t.Start)
		n.kids, n.indices, n.word = first.kids, first.indices, first.word
		return n
	}
	if p.is("[") && (invariant(name, 2) != "" || invariant(name, 3) != "") {
		if indices := p.bracketed(); indices != nil {
			n := p.node(indexNode, "", t.Start, p.indexed(name, len(indices), t.Start))
			n.indices = indices
			return n
		}
	}
	if p.takeStar(name) {
		name = starred(name)
	}
	if p.isLength(name, t) {
		return p.node(builtinNode, "norm", t.Start, p.node(nameNode, p.spelling(name), t.Start))
	}
	if p.class(name) == valueName {
		return p.node(nameNode, name, t.Start)
	}
	if n := p.call(name, t.Start); n != nil {
		return n
	}
	if op := builtins[name]; op != nil {
		return p.builtin(t, op)
	}
	if n := p.component(name, t); n != nil {
		return n
	}
	if head, sub, ok := splitSubscript(name); ok && p.class(p.spellingOfLabel(name, sub)) == undeclared {
		n := p.subscript(head, sub, t)
		if p.words != nil || p.last-p.statement.start > 1000 {
			if p.words == nil {
				p.words = map[string]*node{}
			}
			p.statement.words++
			p.words[name], n.word = n, int32(p.statement.words)
		}
		return n
	}
	if name == "e" && p.is("^") && p.raisesE() {
		p.next()
		return p.node(builtinNode, "exp", t.Start, p.exponent())
	}
	p.refuseUnknownWord(t)
	return p.use(name, t.Start)
}

// raisesE reports whether the ^ after an undeclared e has more than a number after it.
func (p *parser) raisesE() bool {
	s := p.scanner
	for depth := 0; ; {
		switch t := s.Next(); {
		case t.Kind == scan.Name:
			return t.Text != "T" || depth > 0
		case t.Text == "(" || t.Text == "{":
			depth++
		case t.Text == ")" || t.Text == "}":
			if depth--; depth <= 0 {
				return false
			}
		case t.Kind <= scan.End || depth == 0 && t.Text != "-":
			return false
		}
	}
}

// call parses a call of a declared function or a definition, or returns nil if the name is neither.
// Primes, or numbers after a comma below, count derivatives.
func (p *parser) call(name string, start int) *node {
	function, marks := splitDerivatives(name)
	declared := p.spelling(function)
	if p.class(declared) != functionName {
		return nil
	}
	p.statement.calls = true
	if p.is("(") && (p.implied[declared] == nil || opensArguments(p.token)) {
		return p.node(callNode, declared+marks, start, p.items(p.sum)...)
	}
	if p.implied[declared] == nil {
		p.fail(start, "%s is a function: write %[1]s(...) with its argument", name)
	}
	var args []*node
	for _, argument := range p.implied[declared] {
		args = append(args, p.use(argument, start))
	}
	return p.node(callNode, declared+marks, start, args...)
}

// splitDerivatives splits f” or W_{,12} after the name of the function.
func splitDerivatives(word string) (function, marks string) {
	function = strings.TrimRight(word, "'")
	if i := strings.LastIndex(word, "_{,"); i > 0 && strings.Trim(word[i+len("_{,"):], "123456789") == "}" {
		function = word[:i]
	}
	return function, word[len(function):]
}

// isLength reports whether a word is a declared vector in plain type, in a statement that also has it in bold.
func (p *parser) isLength(name string, t scan.Token) bool {
	if !p.bold || p.is("[") || slices.Contains(p.locals, name) || !p.vectors[p.spelling(name)] {
		return false
	}
	bold := scan.WithMark(name, scan.Bold)
	start, end := max(p.statement.start, t.Start-2000), min(len(p.file.Text), t.End+2000)
	after, _, _ := strings.Cut(p.file.Text[t.End:end], "\n")
	after, _, _ = strings.Cut(after, ";")
	for words := strings.Split(p.file.Text[start:t.Start]+" "+after+" ", bold); len(words) > 1; words = words[1:] {
		if !strings.HasPrefix(words[1], "_") && p.class(bold) == undeclared {
			return true
		}
	}
	return false
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > 127 })
}

// spellingOfLabel is spelling for a name whose subscript looks like indices: in LaTeX, where every
// subscript may have braces, n_{i} is the declared n_i unless n is declared too.
func (p *parser) spellingOfLabel(name, sub string) string {
	if head := name[:len(name)-len(sub)-1]; p.class(head) != undeclared || sub[0] != '{' && isASCII(name) {
		return name
	}
	return p.spelling(name)
}

// use makes a node for a name, and notes it if it is undeclared.
func (p *parser) use(name string, start int) *node {
	n := p.node(nameNode, p.spelling(name), start)
	if p.class(n.text) == functionName {
		p.fail(start, "%s is a function: write %[1]s(...) with its argument", n.text)
	}
	if base, marked := unstarred(name); marked && p.complex && p.class(n.text) == undeclared {
		return p.node(builtinNode, "conj", start, p.use(base, start))
	}
	if p.class(n.text) != undeclared || p.noted[n.text] {
		return n
	}
	if strings.HasPrefix(name, "Δ") && len(name) > len("Δ") && name[len("Δ")] != '_' {
		p.fail(start, "ambiguous: write Δ %s for the Laplacian, or declare %s as a name", name[len("Δ"):], name)
	}
	if isKeyword(name) {
		p.fail(start, "%s starts a statement: put it on a new line, or after a ;", name)
	}
	if name == "x" && !p.everywhere {
		p.xAt = p.last
	}
	p.noted[n.text], p.statement.unknown = true, append(p.statement.unknown, n)
	return n
}

// splitSubscript splits a word at its last _, if what follows looks like indices or coordinates.
func splitSubscript(word string) (head, sub string, ok bool) {
	i := strings.LastIndexByte(word, '_')
	if i <= 0 || i == len(word)-1 {
		return "", "", false
	}
	head, sub = word[:i], word[i+1:]
	if sub[0] == '{' {
		return head, sub, strings.Trim(sub, "{}0123456789") != "" && isASCII(sub) && !strings.ContainsFunc(sub, func(r rune) bool { return 'A' <= r && r <= 'Z' })
	}
	return head, sub, strings.Trim(sub, "txyz") == "" || !strings.ContainsFunc(sub, func(r rune) bool { return !scan.IsIndexLetter(r) })
}

// subscript builds the nodes for head_{own,x;v}.
func (p *parser) subscript(head, sub string, t scan.Token) *node {
	rest, byV, _ := strings.Cut(strings.Trim(sub, "{}"), ";")
	own, byX, _ := strings.Cut(rest, ",")
	var n *node
	if own == "" {
		n = p.use(head, t.Start)
	} else {
		indices := p.indices(own, t.Text, t.Start)
		n = p.node(indexNode, "", t.Start, p.indexed(head, len(indices), t.Start))
		n.indices = indices
	}
	for i, letters := range [...]string{byX, byV} {
		if letters != "" {
			n = p.node(partialNode, [...]string{"pd", "pdv"}[i], t.Start, n)
			n.indices = p.indices(letters, t.Text, t.Start)
		}
	}
	return n
}

// invariant returns "eps" or "delta" if a name with so many indices is that symbol, and else "".
func invariant(name string, indices int) string {
	switch {
	case indices == 3 && (name == "eps" || name == "epsilon" || name == "ε"):
		return "eps"
	case indices == 2 && (name == "delta" || name == "δ"):
		return "delta"
	}
	return ""
}

func (p *parser) indexed(name string, indices, start int) *node {
	if symbol := invariant(name, indices); symbol != "" {
		return p.node(builtinNode, symbol, start)
	}
	if p.class(name) == valueName {
		return p.node(nameNode, name, start)
	}
	return p.use(name, start)
}

// indices reads the letters of a subscript of word.
func (p *parser) indices(letters, word string, at int) []index {
	list := make([]index, 0, 8)
	for i := 0; i < len(letters); {
		if special, size := p.specialIndex(letters[i:]); size > 0 {
			list = append(list, special)
			i += size
			continue
		}
		end := i + 1
		for end < len(letters) && '0' <= letters[end] && letters[end] <= '9' {
			end++
		}
		switch c := letters[i]; {
		case c == ',' && end == i+1:
		case c == 't':
			p.fail(at, "%s: t is never an index; write dt(...) or ∂_t for a time derivative, or declare %[1]s as a name", word)
		case c == 'x' || c == 'y' || c == 'z':
			p.fail(at, "%s: %c is never an index; declare `coordinates x, y, z` for a component, write ∂/∂%[2]c for a derivative, or declare %[1]s as a name", word, c)
		case '0' <= c && c <= '9':
			p.fail(at, "%s: a number cannot be an index; for single components declare `coordinates x, y, z`", word)
		case c < 'a' || c > 'z' || end-i > 8:
			p.fail(at, "%s: an index is one small Latin letter, with up to seven digits", word)
		default:
			list = append(list, indexOf(letters[i:end]))
		}
		i = end
	}
	if len(list) == 0 {
		p.fail(at, "%s: the subscript has no index", word)
	}
	if len(list) > fault.MaxRank {
		p.file.At(at).Do(func() { fault.Limit("too high a rank", fault.MaxRank, "") })
	}
	return append(carve(&p.indexPool, len(list))[:0], list...)
}

// isIndex reports whether a word is one small Latin letter, with digits if any.
func isIndex(word string) bool {
	return word != "" && len(word) <= 8 && 'a' <= word[0] && word[0] <= 'z' && strings.Trim(word[1:], "0123456789") == ""
}

// bracketed takes [i,j], if that comes right after a name or a round bracket.
func (p *parser) bracketed() []index {
	if !p.is("[") || p.token.Spaced || p.previous.Kind != scan.Name && p.previous.Text != ")" {
		return nil
	}
	s := p.scanner
	var list []index
	number := -1
	for {
		t := s.Next()
		special, size := p.specialIndex(t.Text)
		switch {
		case size > 0 && size == len(t.Text) && p.statement.kind != Declaration:
			list = append(list, special)
		case t.Kind == scan.Number:
			number = t.Start
		case t.Kind == scan.Name && isIndex(t.Text):
			list = append(list, indexOf(t.Text))
		default:
			return nil
		}
		if t = s.Next(); t.Text == "]" {
			if number >= 0 {
				p.fail(number, "a number cannot be an index; for single components declare `coordinates x, y, z`")
			}
			p.scanner, p.token = s, t
			p.next()
			return list
		} else if t.Text != "," {
			return nil
		}
	}
}

// builtin parses a call of a built-in function.
func (p *parser) builtin(t scan.Token, op *operator) *node {
	if !p.is("(") {
		p.fail(t.Start, "%s is a built-in function: write %[1]s(...), or declare it to use it as a name", t.Text)
	}
	p.statement.calls = p.statement.calls || op.transform || op.form
	if op.rest == objectList {
		return p.objects(t)
	}
	var indices []index
	var values []*node
	count := 0
	args := p.items(func() *node {
		count++
		if count <= len(op.takes) || op.rest == nothingMore {
			return p.sum()
		}
		if op.rest == indexList {
			indices = append(indices, p.indexArgument())
			return nil
		}
		name := p.sum()
		p.need("=")
		values = append(values, p.sum())
		return name
	})
	wanted := len(op.takes)
	if op.rest != nothingMore {
		wanted++
	}
	if count < wanted || count > wanted && op.rest == nothingMore {
		p.fail(t.Start, "%s takes %d arguments, not %d", t.Text, wanted, count)
	}
	if op.rest == indexList {
		n := p.node(partialNode, t.Text, t.Start, args[0])
		n.indices = indices
		return n
	}
	if op.ofMatrices {
		markMatrices(args[0])
	}
	n := p.node(builtinNode, t.Text, t.Start, append(args, values...)...)
	if n.is("Dt") {
		p.noteTotal(n)
	}
	return n
}

func (p *parser) indexArgument() index {
	if special, size := p.specialIndex(p.token.Text); size > 0 && size == len(p.token.Text) {
		p.next()
		return special
	}
	if p.token.Kind != scan.Name || !isIndex(p.token.Text) || p.token.Text == "t" {
		p.fail(p.token.Start, "expected an index, found %s; the time derivative is dt(...)", p.found())
	}
	return indexOf(p.next().Text)
}
