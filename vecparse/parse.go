package vecparse

import (
	"context"
	"slices"
	"strings"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/function"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

type class uint8

const (
	undeclared class = iota
	valueName
	functionName
)

type parser struct {
	ctx          context.Context
	tokens       int
	file         *source.File
	scanner      scan.Scanner
	options      Options
	token        scan.Token
	last         int // where the token before ended
	previous     scan.Token
	vectors      map[string]bool // declared with slots
	bold         bool            // whether the script has bold letters
	coordinates  []string        // the names that hold in a let
	chart        *system
	everywhere   bool // whether they hold elsewhere too
	time         string
	survey       *survey
	conventional bool // whether the statements are not the user's
	complex      bool // whether anything is complex
	complexes    map[string]bool
	constants    map[string]bool
	roles        map[string]role
	implied      map[string][]string // see declaration
	written      map[string]string   // the arguments that each field has been written with
	classes      map[string]class
	skeletons    map[string]string     // the declared name for each scan.Skeleton
	variants     map[string]scan.Token // the first use of each name, if the script has a Greek letter in its other form
	seen         map[string]bool       // undeclared names, in the statements so far

	statement *statement
	locals    []string         // parameters, or the coordinates in a let
	words     map[string]*node // in a long statement, the first node of each word with a subscript
	noted     map[string]bool
	bars      int // open | inside the innermost bracket
	holes     int
	depth     int
	crossAt   int // where an undeclared x was last read as ×, and as a name
	xAt       int
	nodes     []node
	kids      []*node // a stack of the lists being built
	spare     []*node
	indexPool []index
}

func (p *parser) next() scan.Token {
	if p.tokens++; p.tokens%4096 == 0 {
		fault.Poll(p.ctx)
	}
	t := p.token
	if p.variants != nil && t.Kind == scan.Name {
		p.oneVariant(t)
	}
	p.last = t.End
	p.previous = t
	p.token = p.scanner.Next()
	return t
}

func (p *parser) peek() scan.Token {
	s := p.scanner
	return s.Next()
}

func (p *parser) is(op string) bool { return p.token.Kind == scan.Op && p.token.Text == op }

func (p *parser) take(op string) bool {
	if !p.is(op) {
		return false
	}
	p.next()
	return true
}

func (p *parser) fail(at int, format string, args ...any) { p.file.At(at).Raise(format, args...) }

func (p *parser) quote(n *node) string { return p.file.Quote(int(n.start), int(n.end)) }

// found describes the present token for a message.
func (p *parser) found() string {
	if p.token.Kind <= scan.End {
		return "the end of the statement"
	}
	return "`" + p.file.Quote(p.token.Start, max(p.token.End, p.token.Start+1)) + "`"
}

func (p *parser) need(op string) {
	if !p.take(op) {
		p.fail(p.token.Start, "expected %s, found %s", op, p.found())
	}
}

// carve returns room for n items from a pool that is allocated in bulk.
func carve[T any](pool *[]T, n int) []T {
	if len(*pool) < n {
		*pool = make([]T, max(n, 256))
	}
	room := (*pool)[:n:n]
	*pool = (*pool)[n:]
	return room
}

// node makes a node that runs from start to the last token read.
func (p *parser) node(kind nodeKind, text string, start int, kids ...*node) *node {
	n := &carve(&p.nodes, 1)[0]
	n.kind, n.text, n.start, n.end = kind, text, int32(start), int32(p.last)
	if len(kids) > 0 {
		n.kids = carve(&p.spare, len(kids))
		copy(n.kids, kids)
	}
	return n
}

func (p *parser) operator(name string, start int, kids ...*node) *node {
	n := p.node(builtinNode, name, start, kids...)
	n.bare = true
	if op := builtins[name]; op != nil && op.ofMatrices {
		markMatrices(kids[0])
	}
	return n
}

// list makes a node of the kids pushed since mark, or returns the only one.
func (p *parser) list(kind nodeKind, start, mark int) *node {
	kids := p.kids[mark:]
	p.kids = p.kids[:mark]
	if len(kids) == 1 {
		return kids[0]
	}
	return p.node(kind, "", start, kids...)
}

// deeper counts one more level of nesting; the caller restores p.depth.
func (p *parser) deeper() {
	if p.depth++; p.depth > fault.MaxNesting {
		p.file.At(p.token.Start).Do(func() { fault.Limit("brackets and operators are nested too deeply", fault.MaxNesting, "") })
	}
}

func (p *parser) sum() *node {
	start, mark, holes := p.token.Start, len(p.kids), p.holes
	var plain []int // terms without a hole
	for p.take("+"); len(p.kids) == mark || p.is("+") || p.is("-"); {
		minus := len(p.kids) > mark && p.next().Text == "-"
		before := p.holes
		term := p.term(len(p.kids) > mark)
		if term.inverse = minus; p.holes == before && p.depth > 0 {
			plain = append(plain, len(p.kids))
		}
		p.kids = append(p.kids, term)
	}
	if p.holes > holes {
		for _, i := range plain {
			term := p.kids[i]
			p.kids[i] = &node{kind: productNode, inverse: term.inverse, start: term.start, end: term.end, kids: []*node{term, {kind: holeNode, start: term.end, end: term.end}}}
			term.inverse = false
		}
	}
	return p.list(sumNode, start, mark)
}

// term parses a term of a sum, which may be the conjugate of those before it.
func (p *parser) term(later bool) *node {
	start := p.token.Start
	if p.token.Text != scan.ConjugateTerm {
		return p.product()
	}
	if p.next(); !later || !p.complex {
		p.fail(start, "c.c. is the conjugate of the terms before it, and needs something complex: declare `complex ψ` or `imaginary i`")
	}
	return p.node(conjugateTermNode, scan.ConjugateTerm, start)
}

func (p *parser) startsOperand(t scan.Token) bool {
	switch t.Kind {
	case scan.Name, scan.Number:
		return p.statement.kind != Solve || !isSolveWord(t.Text)
	case scan.Op:
		return t.Text == "(" || t.Text == "[" || t.Text == "{" || t.Text == "∇" || t.Text == "∂" || t.Text == "√" || t.Text == "%" || t.Text == "|" && p.bars == 0
	}
	return false
}

func (p *parser) product() *node {
	start, mark := p.token.Start, len(p.kids)
	first := p.dot()
	for p.kids = append(p.kids, first); ; {
		divide, apart, beside, glued := p.is("/"), p.is("⊗"), false, false
		switch {
		case divide || p.is("*") || p.is("⊗"):
			p.next()
		case !p.startsOperand(p.token):
			return p.list(productNode, start, mark)
		case p.token.Kind == scan.Number && p.kids[len(p.kids)-1].kind == numberNode:
			p.fail(p.token.Start, "two numbers side by side: write * between them, or no space inside one number")
		default:
			p.refuseLateArguments()
			beside, glued = true, !p.token.Spaced
		}
		factor := p.dot()
		factor.apart = apart
		if factor.inverse, factor.glued = divide, glued; beside {
			p.refuseEquationNumber(factor)
		}
		p.kids = append(p.kids, factor)
	}
}

func (p *parser) dot() *node {
	start, depth := p.token.Start, p.depth
	left := p.cross()
	for p.is("·") || p.is(":") {
		p.deeper()
		name := "dot"
		if p.next().Text == ":" {
			name = ":"
		}
		left = p.operator(name, start, left, p.cross())
	}
	p.depth = depth
	return left
}

// takeCross takes a ×, or an undeclared x that stands before an operand.
func (p *parser) takeCross() bool {
	if p.token.Kind == scan.Name && p.token.Text == "x" && p.class("x") == undeclared && p.startsOperand(p.peek()) && p.mayCross() {
		p.crossAt = p.next().End
		return true
	}
	return p.take("×")
}

// mayCross reports whether an x can be ×. Where it is a coordinate, that takes a vector on each side.
func (p *parser) mayCross() bool {
	if !p.everywhere || !slices.Contains(p.coordinates, "x") {
		return true
	}
	isVector := func(word string) bool {
		_, mark := scan.Unmark(word)
		return p.vectors[word] || mark != scan.Unmarked || p.survey.crossed[word]
	}
	after := p.peek().Text
	before := p.previous.Text
	return !p.chart.stated && (before == "∇" || before == ")" || isVector(before)) && (isVector(after) || after == "curl" || after == "∇" || after == "(" && before != ")")
}

func (p *parser) cross() *node {
	start := p.token.Start
	left := p.prefix()
	at := p.token.Start
	if !p.takeCross() {
		return left
	}
	right := p.prefix()
	inner := left
	for inner.kind == negativeNode {
		inner = inner.kids[0]
	}
	if inner.kind == builtinNode && inner.text == "curl" && inner.glued {
		p.fail(at, "ambiguous: write (∇×%s)×%s or ∇×(%[1]s×%[2]s)", p.quote(inner.kids[0]), p.quote(right))
	}
	if at = p.token.Start; p.takeCross() {
		if p.options.Manuscript && p.quote(left) == p.quote(right) { // from the left, Ω×Ω×r would be 0
			return p.operator("cross", start, left, p.operator("cross", int(right.start), right, p.prefix()))
		}
		p.fail(at, "ambiguous: write (%s×%s)×%s or %[1]s×(%[2]s×%[3]s)", p.quote(left), p.quote(right), p.quote(p.prefix()))
	}
	return p.operator("cross", start, left, right)
}

// operand parses what a derivative acts on, which inside a bracket may be left out.
func (p *parser) operand(level func() *node) *node {
	if p.is(")") || p.is("]") || p.is("}") || p.is("+") || p.is("-") || p.token.Kind <= scan.End {
		p.holes++
		return p.node(holeNode, "", p.last)
	}
	return level()
}

func (p *parser) prefix() *node {
	p.deeper()
	n := p.prefixed()
	p.depth--
	return n
}

func (p *parser) prefixed() *node {
	start, text := p.token.Start, p.token.Text
	switch {
	case p.token.Kind == scan.Op && p.take("-"):
		return p.node(negativeNode, "", start, p.prefix())
	case p.token.Kind == scan.Op && p.take("√"):
		return p.operator("sqrt", start, p.prefix())
	case p.token.Kind == scan.Op && p.take("∇"):
		return p.nabla(start, p.operator)
	case p.token.Kind == scan.Op && p.is("∂"):
		return p.quotient("∂")
	case p.token.Kind != scan.Name:
		return p.power(start, p.atom())
	case strings.HasPrefix(text, "∂") || strings.HasPrefix(text, "∇"):
		return p.subscripted(start)
	case text == "Δ" && p.class(text) == undeclared:
		return p.laplacian(start)
	case text[0]|0x20 == 'd' && p.class(text) == undeclared:
		if n := p.total(); n != nil {
			return n
		}
	}
	text = p.alias()
	p.token.Text = text
	if op := builtins[text]; op != nil && op.prefix && p.class(text) == undeclared {
		if after := p.peek(); after.Text == "^" && op.function != nil && op.function.Parity != function.Neither {
			p.next()
			if inverse := p.inverseFunction(op); inverse != "" {
				return p.operator(inverse, start, p.prefix())
			}
			times := p.node(numberNode, itoa(p.times()), start)
			return p.node(powerNode, "", start, p.operator(text, start, p.prefix()), times)
		} else if after.Text != "(" {
			p.next()
			return p.operator(text, start, p.operand(p.prefix))
		}
	}
	return p.power(start, p.atom())
}

// inverseFunction takes the ^-1 of sin^-1 x, and returns the name of the inverse.
func (p *parser) inverseFunction(op *operator) string {
	s := p.scanner
	t := s.Next()
	bracket := t.Text == "("
	if bracket {
		t = s.Next()
	}
	if t.Text != "-" || s.Next().Text != "1" || bracket && s.Next().Text != ")" {
		return ""
	}
	for _, f := range function.All() {
		if f.Inverts == op.function.Name() {
			p.scanner = s
			p.next()
			return f.Name()
		}
	}
	return ""
}

// exponent parses what follows a ^.
func (p *parser) exponent() *node {
	at := p.token.Start
	if p.take("-") {
		return p.node(negativeNode, "", at, p.atom())
	}
	return p.atom()
}

// takeTranspose takes the T, or the -T, after a ^.
func (p *parser) takeTranspose() (transposed, inverted bool) {
	s := p.scanner
	t := p.token
	bracket := t.Text == "(" || t.Text == "{"
	if bracket {
		t = s.Next()
	}
	if inverted = t.Text == "-"; inverted {
		t = s.Next()
	}
	if t.Kind != scan.Name || t.Text != "T" || bracket && !inverted || inverted && p.class("T") != undeclared && !p.vectors["T"] {
		return false, false
	}
	if bracket {
		if t = s.Next(); t.Text != ")" && t.Text != "}" {
			return false, false
		}
	}
	p.scanner, p.token = s, t
	p.next()
	return true, inverted
}

func (p *parser) power(start int, base *node) *node {
	depth := p.depth
	for ; p.token.Kind == scan.Op; p.deeper() {
		if indices := p.bracketed(); indices != nil {
			base = p.node(indexNode, "", start, base)
			base.indices = indices
			continue
		}
		if p.is("_") && p.previous.Text == ")" {
			p.next()
			below := p.next()
			base = p.node(indexNode, "", start, base)
			base.indices = p.indices(below.Text, "this subscript", below.Start)
			continue
		}
		if !p.take("^") {
			break
		}
		if p.take("*") {
			base = p.conjugate(start, base)
			continue
		}
		if base.kind == powerNode {
			p.fail(p.last-1, "ambiguous: write (a^b)^c or a^(b^c)")
		}
		transposed, inverted := p.takeTranspose()
		markMatrices(base)
		if inverted {
			base = p.node(builtinNode, "inverse", start, base)
		}
		if transposed {
			base = p.node(builtinNode, "transpose", start, base)
			base.matrix = true
		} else {
			base = p.node(powerNode, "", start, base, p.exponent())
		}
	}
	p.depth = depth
	return base
}

func (p *parser) atom() *node {
	start := p.token.Start
	switch {
	case p.token.Kind == scan.Number:
		return p.node(numberNode, p.next().Text, start)
	case p.token.Kind == scan.Name:
		return p.withArguments(p.name())
	case p.is("%"):
		return p.node(nameNode, p.next().Text, start)
	case p.take("|"):
		p.bars++
		inner := p.sum()
		p.bars--
		p.close("|", start)
		return p.node(builtinNode, "norm", start, inner)
	case p.is("(") || p.is("[") || p.is("{"):
		return p.bracket()
	}
	p.fail(start, "expected a name, a number or a bracket, found %s", p.found())
	return nil
}

func (p *parser) close(closer string, opened int) {
	switch {
	case p.take(closer):
	case p.token.Kind <= scan.End || p.is(":="):
		p.fail(opened, "this bracket is never closed: missing %s", closer)
	default:
		p.fail(p.token.Start, "expected %s to close the bracket on line %d, found %s", closer, p.file.At(opened).Line(), p.found())
	}
}

// items parses a bracketed list, from its opening bracket.
func (p *parser) items(item func() *node) []*node {
	open, bars := p.next(), p.bars
	p.bars = 0
	list := []*node{item()}
	for p.take(",") {
		list = append(list, item())
	}
	p.close(string(")]}"[strings.Index("([{", open.Text)]), open.Start)
	p.bars = bars
	return list
}

// bracket parses a group, or an operator in brackets with its operand.
func (p *parser) bracket() *node {
	start, holes := p.token.Start, p.holes
	items := p.items(p.sum)
	switch {
	case len(items) > 1 && (p.statement.kind == Let || p.everywhere):
		return p.node(listNode, "", start, items...)
	case len(items) > 1:
		p.fail(start, "a list of components needs coordinates: declare `coordinates x, y, z`, or use let; indices go right after a name: T[i,j]")
	case p.holes == holes:
		return p.node(groupNode, "", start, items[0])
	}
	p.holes = holes
	times, between := p.times(), ""
	if p.is("·") || p.is("×") {
		between = p.next().Text
	}
	if !p.startsOperand(p.token) && !p.is(")") && !p.is("]") && !p.is("+") && !p.is("-") {
		p.fail(start, "this operator has nothing to act on; to name one, give it a parameter: D(f) := (u·∇)f")
	}
	operand := p.operand(p.prefix)
	for range times {
		operand = p.node(applyNode, between, start, items[0], operand)
	}
	return operand
}
