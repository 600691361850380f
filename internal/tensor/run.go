package tensor

import (
	_ "embed" // for the prelude
	"slices"
	"strings"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/source"
)

//go:embed prelude.ten
var prelude string

// A binding is one definition of a name, for the variances that its left side had.
type binding struct {
	variances []variance
	value     value
}

type scope struct {
	names  map[string][]binding
	parent *scope
}

func (s *scope) child() *scope { return &scope{map[string][]binding{}, s} }

func (s *scope) set(name string, v value) { s.names[name] = []binding{{value: v}} }

func (s *scope) find(name string) []binding {
	for ; s != nil; s = s.parent {
		if found := s.names[name]; found != nil {
			return found
		}
	}
	return nil
}

type interpreter struct {
	c        *canon.Calc
	globals  *scope
	builtins *scope
	labels   int
	depth    int
	fields   map[*einstein.Symbol]*field
	symbols  map[string]*einstein.Symbol
	partials map[*einstein.Symbol]func(*canon.Sum) *canon.Sum
}

// A Session holds the definitions of tensor scripts. The zero value has none.
type Session struct{ in *interpreter }

// A Script gives the results of a file one at a time.
type Script struct {
	session *Session
	parser  *parser
}

// Read starts on a file.
func (s *Session) Read(file *source.File) *Script { return &Script{s, newParser(file)} }

// A Result is a bare expression, or the differences between the sides of an equation.
type Result struct {
	Pos   source.Pos
	Value Value
	Steps []Value // for an equation, each side less the next
}

// A Value is a tensor with its indices.
type Value struct {
	einstein.Dense[*canon.Sum]
	Indices string
}

// Literal writes the value, given a way to write a component.
func (v Value) Literal(component func(*canon.Sum) string) string {
	words := make([]string, len(v.Data))
	for i, s := range v.Data {
		words[i] = component(s)
	}
	return einstein.Literal(einstein.Dense[string]{Shape: v.Shape, Data: words}, "[|", "|]") + v.Indices
}

// Next runs statements up to the next that has a result. It returns nil at the end.
func (s *Script) Next(c *canon.Calc) (result *Result) {
	if s.session.in == nil {
		in := &interpreter{c: c, builtins: builtins(), fields: map[*einstein.Symbol]*field{}, symbols: map[string]*einstein.Symbol{}}
		in.globals = in.builtins.child()
		for p := newParser(&source.File{Name: "prelude", Text: prelude}); ; {
			next := p.statement()
			if next == nil {
				break
			}
			in.run(next)
		}
		in.globals, s.session.in = in.globals.child(), in
	}
	in := s.session.in
	in.c, in.depth, in.partials = c, 0, map[*einstein.Symbol]func(*canon.Sum) *canon.Sum{}
	for result == nil {
		next := s.parser.statement()
		if next == nil {
			return nil
		}
		next.pos.Do(func() { result = in.run(next) })
	}
	return result
}

func (in *interpreter) run(s *statement) *Result {
	switch {
	case s.keyword != "":
		for _, n := range s.sides {
			in.globals.set(n.text, in.declare(s.keyword, n.text))
		}
		return nil
	case s.head != nil:
		in.define(s.head, s.sides[0])
		return nil
	}
	result := &Result{Pos: s.pos}
	var before value
	for i, side := range s.sides {
		v := in.named(side, in.globals).tensor()
		if i > 0 {
			d := in.difference(before, v)
			result.Steps = append(result.Steps, Value{d.Dense, d.suffix()})
		}
		before, result.Value = v, Value{v.Dense, v.suffix()}
	}
	return result
}

// difference subtracts the sides of an equation, which must have the same indices unless one is a
// scalar or has no named indices.
func (in *interpreter) difference(a, b value) value {
	anonymous := func(v value) bool {
		return !slices.ContainsFunc(v.indices, func(i index) bool { return i.name != "#" })
	}
	switch {
	case len(a.Shape) == 0 || len(b.Shape) == 0:
	case (anonymous(a) || anonymous(b)) && len(a.Shape) == len(b.Shape):
		b.indices = a.indices
	case len(a.Shape) != len(b.Shape) || len(a.indices) != len(b.indices) || slices.ContainsFunc(a.indices, func(i index) bool { return !slices.Contains(b.indices, i) }):
		fault.Raisef("the sides of an equation must have the same indices, but they are %s and %s", a.describe(), b.describe())
	}
	return in.operate("-", a, b)
}

func (in *interpreter) operate(op string, args ...value) value {
	return in.apply(in.builtins.names[op][0].value.function, args, false)
}

func (in *interpreter) define(head, body *node) {
	env := in.globals
	var order []label
	if head.kind == indexNode {
		env = env.child()
		for _, n := range head.kids[1:] {
			l := in.fresh(n.text)
			if n.kind != nameNode || env.names[n.text] != nil {
				n.pos.Raise("the indices on the left of := must be different names")
			}
			env.set(n.text, value{label: &l})
			order = append(order, l)
		}
	}
	v := in.named(body, env)
	if order != nil {
		labels := v.tensor().labels()
		if all := !slices.ContainsFunc(order, func(l label) bool { return !slices.Contains(labels, l) }); all && len(v.indices) == len(order) {
			v = v.release(order)
		} else if len(v.Shape) < len(order) || slices.ContainsFunc(v.indices, func(i index) bool { return i.name != "#" }) {
			fault.Raisef("the left side has the indices %s, but the right side is %s", strings.TrimPrefix(head.quote(), head.text), v.describe())
		}
		v.indices = nil
	}
	old := slices.DeleteFunc(slices.Clone(in.globals.names[head.text]), func(b binding) bool { return order == nil || slices.Equal(b.variances, head.variances) })
	in.globals.names[head.text] = append(old, binding{head.variances, v})
}

// lookup finds the definition of a name whose variances match, exactly or else by prefix.
func (in *interpreter) lookup(n *node, variances []variance, env *scope) value {
	all := env.find(n.text)
	if all == nil && (n.text == "π" || n.text == "pi") {
		return scalar(in.c.Symbol(einstein.Pi()))
	}
	if all == nil {
		fault.Raisef("%s is not defined; a symbol is declared with `symbol %[1]s`", n.text)
	}
	var found []binding
	longest := -1
	for _, b := range all {
		shared := min(len(b.variances), len(variances))
		if !slices.Equal(b.variances[:shared], variances[:shared]) {
			continue
		}
		if len(b.variances) == len(variances) {
			return b.value
		}
		if shared > longest {
			found, longest = nil, shared
		}
		if shared == longest {
			found = append(found, b)
		}
	}
	if len(found) != 1 {
		var forms []string
		for _, b := range all {
			form := n.text
			for _, v := range b.variances {
				form += v.String() + "#"
			}
			forms = append(forms, form)
		}
		fault.Raisef("these indices match %d definitions of %s; it is defined as %s", len(found), n.text, strings.Join(forms, " and "))
	}
	return found[0].value
}

// named evaluates an expression, and gives the value its text.
func (in *interpreter) named(n *node, env *scope) value {
	v := in.eval(n, env)
	if v.text = ""; len(v.Shape) > 0 || v.Data == nil {
		v.text = n.quote()
	}
	return v
}

// eval evaluates an expression. An error inside the prelude is reported where the prelude was called.
func (in *interpreter) eval(n *node, env *scope) (v value) {
	if in.depth++; in.depth > 50*fault.MaxRecursion {
		endless()
	}
	if n.pos.File.Text == prelude {
		v = in.evalNode(n, env)
	} else {
		n.pos.Do(func() { v = in.evalNode(n, env) })
	}
	in.depth--
	return v
}

func endless() { fault.Limit("the recursion is endless, or too deep", fault.MaxRecursion, "") }

func (in *interpreter) evalNode(n *node, env *scope) value {
	switch n.kind {
	case numberNode:
		return scalar(canon.Number(exact.Parse(n.text)))
	case nameNode:
		return in.lookup(n, nil, env)
	case literalNode:
		items := make([]value, len(n.kids))
		for i, kid := range n.kids {
			if items[i] = in.named(kid, env); len(items[i].indices) > 0 {
				fault.Raisef("an item of a literal has no indices, but here is %s", items[i].describe())
			}
		}
		return stack([]int{len(items)}, items)
	case chainNode:
		v := in.named(n.kids[0], env)
		for i := 1; i < len(n.kids); i += 2 {
			if op, next := n.kids[i].text, n.kids[i+1]; op == "^" && in.isProduct(n.kids[0], env) || op == "/" && in.isProduct(next, env) {
				fault.Raisef("ambiguous: write a space or * before the bracket of a product")
			}
			v = in.apply(in.builtins.names[n.kids[i].text][0].value.function, []value{v, in.named(n.kids[i+1], env)}, n.apart)
		}
		return v
	case indexNode:
		return in.index(n, env)
	case ifNode:
		if in.named(n.kids[0], env).number().IsZero() {
			return in.eval(n.kids[2], env)
		}
		return in.eval(n.kids[1], env)
	case lambdaNode:
		return in.closure(n, env)
	}
	return in.call(n, env)
}

// isProduct reports whether n looks like a call, but its head is no function.
func (in *interpreter) isProduct(n *node, env *scope) bool {
	if n.kind != callNode || n.kids[0].kind != nameNode {
		return false
	}
	found := env.find(n.kids[0].text)
	return found != nil && found[0].value.function == nil
}

func (in *interpreter) closure(n *node, env *scope) value {
	f, calls := &function{name: n.text}, 0
	for _, p := range n.params {
		f.modes = append(f.modes, p.mode)
	}
	f.call = func(in *interpreter, args []value) value {
		defer func() { calls-- }()
		if calls++; calls > fault.MaxRecursion {
			endless()
		}
		inner := env.child()
		for i, p := range n.params {
			inner.set(p.name, args[i])
		}
		return in.eval(n.kids[0], inner)
	}
	return value{function: f}
}

func (in *interpreter) call(n *node, env *scope) value {
	head, operands := n.kids[0], n.kids[1:]
	if (head.text == "with" || head.text == "arrange") && env.find(head.text) == nil {
		return in.with(head.text, operands, env)
	}
	var f value
	if name := strings.TrimRight(head.text, "'"); head.kind == nameNode && name != head.text && env.find(head.text) == nil && in.symbols[name] != nil {
		f = in.declared(in.symbols[name], len(head.text)-len(name))
	} else {
		f = in.named(head, env)
	}
	args := make([]value, len(operands))
	for i, operand := range operands {
		args[i] = in.named(operand, env)
	}
	if f.function == nil && len(args) == 1 {
		return in.operate("*", f, args[0])
	}
	return in.apply(f.callable(), args, n.apart)
}

func (v value) callable() *function {
	if v.function == nil {
		fault.Raisef("expected a function, found %s", v.describe())
	}
	return v.function
}

// with evaluates the last operand with local names for indices. Those left in the result become
// dummies; for arrange, they become omitted axes in the order of the names.
func (in *interpreter) with(word string, operands []*node, env *scope) value {
	env = env.child()
	var local []label
	for _, n := range operands[:len(operands)-1] {
		if n.kind != nameNode {
			n.pos.Raise("%s takes names of indices, and then an expression", word)
		}
		l := in.fresh(n.text)
		env.set(n.text, value{label: &l})
		local = append(local, l)
	}
	v := in.eval(operands[len(operands)-1], env)
	if word == "arrange" {
		return v.release(local)
	}
	v.indices = slices.Clone(v.indices)
	for k, i := range v.indices {
		if slices.Contains(local, i.label) {
			v.indices[k].name = "#"
		}
	}
	return v
}

func (in *interpreter) index(n *node, env *scope) value {
	var v value
	if base := n.kids[0]; base.kind == nameNode {
		v = in.lookup(base, n.variances, env)
	} else {
		v = in.eval(base, env)
	}
	if v.text = n.kids[0].quote(); v.omitted() < len(n.variances) && !slices.ContainsFunc(v.indices, func(i index) bool { return i.name != "#" }) {
		v.indices = nil
	}
	if v.tensor().omitted() < len(n.variances) {
		fault.Raisef("too many indices: %s has room for %d, and `%s` gives %d", v.describe(), v.omitted(), n.quote(), len(n.variances))
	}
	v.indices = slices.Clone(v.indices)
	var freed []label
	for k, kid := range n.kids[1:] {
		l, picked := in.subscript(kid, env)
		if picked.Data == nil {
			v.indices = append(v.indices, index{l, n.variances[k]})
			continue
		}
		var rows []int
		kid.pos.Do(func() { rows = picked.wholes(v.Shape[len(v.indices)]) })
		v.Dense = pick(v.Dense, len(v.indices), rows, picked.Shape)
		for axis := range picked.Shape {
			if l := in.fresh("'"); axis < len(picked.indices) {
				v.indices = append(v.indices, picked.indices[axis])
			} else {
				v.indices, freed = append(v.indices, index{label: l}), append(freed, l)
			}
		}
	}
	return v.reduced().release(freed)
}

// subscript returns the name of an index, or else the numbers that it is bound to.
func (in *interpreter) subscript(n *node, env *scope) (label, value) {
	if n.kind == nameNode {
		found := env.find(n.text)
		switch {
		case n.text == "#":
			return in.fresh("#"), value{}
		case found != nil && found[0].value.label != nil:
			return *found[0].value.label, value{}
		case found == nil || found[0].value.function != nil || found[0].variances != nil ||
			slices.ContainsFunc(found[0].value.Data, func(s *canon.Sum) bool { return !s.IsNumber() }):
			return label{name: n.text}, value{}
		}
	}
	return label{}, in.named(n, env).tensor()
}

// pick replaces an axis of t by the given rows of it, counted from 1 and laid out in a shape.
func pick(t einstein.Dense[*canon.Sum], axis int, rows, shape []int) einstein.Dense[*canon.Sum] {
	out, run := newTensor(slices.Concat(t.Shape[:axis], shape, t.Shape[axis+1:])), 1
	for _, n := range t.Shape[axis+1:] {
		run *= n
	}
	for i := range len(out.Data) / run {
		copy(out.Data[i*run:][:run], t.Data[(i/len(rows)*t.Shape[axis]+rows[i%len(rows)]-1)*run:])
	}
	return out
}
