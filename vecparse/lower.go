package vecparse

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

// A lowering turns the trees of one statement, or of one call of a macro, into values.
type lowering struct {
	ctx     context.Context
	scope   *Scope
	options *Options
	file    *source.File
	params  map[string]value
	names   map[string]*meaning // inside a macro, in place of the scope
	hole    value
	printed *node // the tree of a lone formula
	change  Change
	took    map[*node][]*node // if set, records the factors that scalar operands take
	dotted  map[*node]joint   // if set, records how the factors of matrix products were taken
	work    *work
}

// work is what the lowerings of one statement share.
type work struct {
	nodes, unfolded   int  // those lowered, and those of them inside macros
	depth             int  // of macros
	consume, consumed bool // whether the trees of long sums may be, and have been, let go of
	jobs              int  // threads for a long sum; 0 if its terms must be taken in turn
	words             []word
}

// A word is lowered once, however often a statement has it.
type word struct {
	sync.Mutex
	value atomic.Pointer[value]
}

func (l *lowering) word(n *node, t *tail) value {
	w := &l.work.words[n.word-1]
	if w.value.Load() == nil {
		w.Lock()
		defer w.Unlock()
		if w.value.Load() == nil {
			v := l.lowerNode(n, t)
			w.value.Store(&v)
		}
	}
	return *w.value.Load()
}

// A tail is the factors that follow in a product. An operator whose right operand is a scalar takes
// from it, as in ∇·ρ u.
type tail struct{ rest []*node }

func (l *lowering) pos(n *node) source.Pos { return l.file.At(int(n.start)) }
func (l *lowering) quote(n *node) string   { return l.file.Quote(int(n.start), int(n.end)) }

func (l *lowering) fail(n *node, format string, args ...any) { l.pos(n).Raise(format, args...) }

// primed splits the marks of derivatives off the name of a call.
func primed(n *node) (name, marks string) {
	if n.kind != callNode {
		return n.text, ""
	}
	return splitDerivatives(n.text)
}

func (l *lowering) meaning(n *node, name string) *meaning {
	m := l.names[name]
	if m == nil {
		m = l.scope.lookup(name)
	}
	if m == nil && name == "%" {
		l.fail(n, "%% is the last result, and there is none yet; a comment starts with #")
	}
	if m == nil || (n.kind == callNode) != (m.macro != nil || m.symbol != nil && m.symbol.Kind() == einstein.Function) {
		l.fail(n, "%s is not defined: the statement that should define it failed", name)
	}
	l.refuseRetired(n, name, m)
	return m
}

func (l *lowering) lower(n *node, t *tail) value {
	if l.work.nodes++; l.work.nodes%1024 == 0 {
		fault.Poll(l.ctx)
	}
	if l.work.unfolded += min(l.work.depth, 1); l.work.unfolded > fault.MaxNodes {
		fault.Limit("definitions unfold into too many operations", fault.MaxNodes, "")
	}
	if n.word > 0 && l.params == nil && l.work.words != nil {
		return l.word(n, t)
	}
	v := l.lowerNode(n, t)
	if l.change.Term != nil && l.change.Term.node == n && v.e != nil {
		v.e = einstein.Scale(l.change.Factor, v.e)
	}
	return v
}

func (l *lowering) lowerNode(n *node, t *tail) value {
	switch n.kind {
	case numberNode:
		var q exact.Rat
		if l.pos(n).Do(func() { q = exact.Parse(n.text) }); q.IsZero() {
			return value{}
		}
		return unnamed(einstein.Number(q))
	case nameNode:
		if v, ok := l.params[n.text]; ok {
			return v
		}
		return unnamed(l.meaning(n, n.text).value)
	case holeNode:
		return l.hole
	case groupNode:
		v := l.lower(n.kids[0], nil)
		return value{e: v.e, names: v.names}
	case negativeNode:
		v := l.lower(n.kids[0], t)
		if v.e != nil {
			v.e = einstein.Scale(exact.Int(-1), v.e)
		}
		return v
	case sumNode:
		return l.sum(n)
	case productNode:
		return l.product(n)
	case indexNode:
		return l.index(n)
	case partialNode:
		return l.partial(n, t)
	case powerNode:
		return l.power(n)
	case applyNode:
		return l.apply(n, t)
	case callNode:
		return l.call(n)
	case listNode:
		return l.list(n)
	case primedNode:
		return l.elsewhere(n)
	case conjugateTermNode:
		return value{} // the sum that it stands in gives it its value
	}
	return l.builtin(n, t)
}

// agree arranges values that must have one shape, and returns the names of that shape.
func (l *lowering) agree(values []value, nodes []*node, what string) []index {
	first, same, plain := -1, true, false
	for i, v := range values {
		if v.e == nil {
			continue
		}
		if values[i] = v.arranged(); first < 0 {
			first = i
		}
		same, plain = same && slices.Equal(values[i].names, values[first].names), plain || v.slots() == len(v.names)
	}
	if first < 0 {
		return nil
	}
	model := values[first]
	for i, v := range values {
		if !same && plain {
			values[i] = v.slotted()
		}
		if v.e != nil && !slices.Equal(values[i].names, values[first].names) {
			err := fmt.Errorf("%s must agree in rank and free indices, but `%s` is %s and `%s` is %s%s",
				what, l.quote(nodes[first]), model.describe(), l.quote(nodes[i]), v.describe(), l.matrixAdvice(nodes[first], nodes[i]))
			if len(model.names)+len(v.names) == 1 && model.slots()+v.slots() == 1 && !l.scope.hasLengths() {
				err = ranksError{err}
			}
			fault.Raise(l.pos(nodes[i]).Wrap(err))
		}
	}
	return values[first].names
}

// ErrRanks is in the error for a vector that is added or equated to a scalar, where no plain letter may be a bold one mistyped.
var ErrRanks = errors.New("a vector stands beside a scalar")

type ranksError struct{ error }

func (ranksError) Is(target error) bool { return target == ErrRanks }

const (
	sumPiece = 512     // terms that one thread lowers at a time
	longSum  = 100_000 // terms beyond which their trees are let go of as they are lowered, which halves the memory
)

// terms lowers the terms of a sum. The pieces do not depend on the count of threads.
func (l *lowering) terms(n *node) []value {
	values := make([]value, len(n.kids))
	consume := l.work.consume && len(n.kids) > longSum && l.work.depth == 0 && l.hole.e == nil
	some := func(l *lowering, from, to int) {
		var stubs []node
		for i := from; i < to; i++ {
			kid := n.kids[i]
			if values[i] = l.lower(kid, nil); consume {
				n.kids[i] = &carve(&stubs, 1)[0]
				*n.kids[i] = node{kind: holeNode, inverse: kid.inverse, start: kid.start, end: kid.end}
			}
		}
	}
	if l.work.consumed = l.work.consumed || consume; l.work.jobs == 0 || l.work.depth > 0 || len(values) < 2*sumPiece {
		some(l, 0, len(values))
		return values
	}
	fault.Each(l.work.jobs, (len(values)+sumPiece-1)/sumPiece, func(k int) {
		fault.Poll(l.ctx)
		own := *l
		own.work = &work{words: l.work.words}
		some(&own, k*sumPiece, min(len(values), (k+1)*sumPiece))
	})
	return values
}

func (l *lowering) sum(n *node) value {
	values := l.terms(n)
	names := l.agree(values, n.kids, "the terms of a sum")
	coefs, terms := make([]exact.Rat, 0, len(values)), make([]*einstein.Expr, 0, len(values))
	for i, v := range values {
		if n.kids[i].kind == conjugateTermNode && len(terms) > 0 {
			v.e = l.env().Conjugate(einstein.Combine(len(names), coefs, terms))
		}
		if sign := 1; v.e != nil {
			if n.kids[i].inverse {
				sign = -1
			}
			coefs, terms = append(coefs, exact.Int(sign)), append(terms, v.e)
		}
	}
	if len(terms) == 0 {
		return value{}
	}
	return value{e: einstein.Combine(len(names), coefs, terms), names: names}
}

// factor lowers the next factor of a product.
func (l *lowering) factor(t *tail) value {
	n := t.rest[0]
	t.rest = t.rest[1:]
	v := l.lower(n, t)
	if !n.inverse {
		return v
	}
	l.refuseScalarDot(n)
	if len(t.rest) > 0 && t.rest[0].glued {
		next := t.rest[0]
		_, mark := scan.Unmark(leftmost(next).text)
		if first := leftmost(next); first.kind == nameNode && mark == scan.Unmarked || l.peek(t).isScalar() {
			l.fail(next, "ambiguous: write /(%s %s) to divide by both, or /%[1]s * %[2]s to multiply by the second", l.quote(n), l.quote(next))
		}
	}
	return unnamed(einstein.PowerOf(l.scalar(v, n, "a denominator"), exact.Int(-1), l.pos(n)))
}

// peek lowers the next factor of a product without taking it.
func (l *lowering) peek(t *tail) value {
	defer func(consume bool) { l.work.consume = consume }(l.work.consume)
	l.work.consume = false
	l.work.depth++ // so that peeks inside peeks count against the limit on unfolding
	v := l.lower(t.rest[0], &tail{t.rest[1:]})
	l.work.depth--
	return v
}

func (v value) isScalar() bool { return v.e != nil && len(v.names) == 0 }

func (l *lowering) product(n *node) value {
	if hasMatrices(n) {
		return l.matrixProduct(n)
	}
	values, written, t := make([]value, 0, 12), make([]index, 0, 32), tail{n.kids}
	for len(t.rest) > 0 {
		v := l.factor(&t)
		values, written = append(values, v), append(append(append(written, v.names...), v.summed...), v.summed...)
	}
	l.atMostTwice(written, n)
	return outer(values...)
}

func (l *lowering) atMostTwice(written []index, n *node) {
	// Counting by a hash clears most products without a sort.
	var counts [256]uint8
	if !slices.ContainsFunc(written, func(name index) bool {
		count := &counts[name*0x9e3779b97f4a7c15>>56]
		*count++
		return *count > 2
	}) {
		return
	}
	slices.Sort(written)
	for i := 2; i < len(written); i++ {
		if written[i].named() && written[i] == written[i-2] {
			l.fail(n, "the index %v occurs more than twice in this product; rename a pair, or put it in brackets", written[i])
		}
	}
}

// operand lowers the right operand of · × ∇· or ∇×, which must have slots.
func (l *lowering) operand(n, op *node, t *tail) value {
	v, before := l.lower(n, t), 0
	if op.bare && t != nil {
		rest := t.rest
		for before = len(rest); v.isScalar() && len(t.rest) > 0; {
			v = outer(v, l.factor(t))
		}
		if before -= len(t.rest); before > 0 && l.took != nil {
			l.took[n] = rest[:before]
		}
	}
	if before > 0 && len(op.kids) == 1 && len(t.rest) > 0 && !t.rest[0].inverse {
		if l.peek(t).slots() > 0 {
			l.fail(t.rest[0], "ambiguous: the derivative may or may not act on `%s`; write brackets, as in ∇·(ρ u v) or (∇·(ρ u)) v", l.quote(t.rest[0]))
		}
	}
	return l.withSlots(v, n, op, 1)
}

// withSlots returns an operand of op, which needs at least so many slots.
func (l *lowering) withSlots(v value, n, op *node, least int) value {
	if v = v.slotted(); v.e != nil && v.slots() < least {
		hint := ""
		if m := l.scope.lookup(n.text); n.kind == nameNode && m != nil && m.inferred {
			hint = "; it is not declared, so declare it if it is not one"
		} else if op.text == "dot" || op.text == "cross" {
			hint = "; to multiply by a scalar, write a space or *"
		}
		what := op.text
		if known := builtins[what]; known != nil && known.noun != "" {
			what = known.noun
		}
		l.fail(n, "%s needs %s or a higher rank, but `%s` is %s%s", what, einstein.Describe(least), l.quote(n), v.describe(), hint)
	}
	return v
}

// scalar returns the formula of a value that must be a scalar.
func (l *lowering) scalar(v value, n *node, what string) *einstein.Expr {
	if len(v.names) > 0 {
		hint := ""
		if len(v.names) == 1 && v.slots() == 1 {
			hint = "; for its length, put it between bars"
		}
		l.fail(n, "%s must be a scalar, but `%s` is %s%s", what, l.quote(n), v.describe(), hint)
	}
	return l.expr(v, n)
}

// whole refuses a value that has both free indices and slots.
func (l *lowering) whole(v value, n *node) {
	if slots := v.slots(); slots > 0 && slots < len(v.names) {
		l.fail(n, "this is %s; give every slot an index, or none", v.describe())
	}
}

// expr returns the formula of a value that is arranged, taking the number 0 for a scalar.
func (l *lowering) expr(v value, n *node) *einstein.Expr {
	if l.whole(v, n); v.e == nil {
		return einstein.Zero(0)
	}
	return v.e
}

// inOrder returns the right side of a definition with its slots in the order of the left side.
func (l *lowering) inOrder(v value, head *node) value {
	if v.slots() == len(head.indices) {
		return v
	}
	names := make([]index, len(v.names))
	for i, name := range v.names {
		names[i] = index(slices.Index(head.indices, name))
	}
	if len(names) != len(head.indices) || slices.Contains(names, ^index(0)) {
		l.fail(head, "the left side has the indices %s, but the right side is %s", joinIndices(head.indices, ", "), v.describe())
	}
	return value{e: v.e, names: names}
}

func (l *lowering) index(n *node) value {
	var v value
	base := n.kids[0]
	if _, param := l.params[base.text]; base.kind == nameNode && !param && l.meaning(base, base.text).vector != nil {
		v = unnamed(l.meaning(base, base.text).vector.value)
	} else if v = l.lower(base, nil); v.e == nil {
		return v
	}
	if v = v.slotted(); v.slots() != len(n.indices) {
		l.fail(n, "`%s` is %s, but has the indices %s", l.baseText(base), v.describe(), spellIndices(n.indices, ", ", l.scope.chart))
	}
	names, axes := withoutAxes(n.indices)
	if len(v.names) == len(names) {
		v = value{e: v.e, names: names}
	} else {
		v = v.renamed(func(k int) index { return names[k] })
	}
	return along(l.summing(v, n), axes, l.basis)
}

func (l *lowering) baseText(n *node) string {
	if n.kind == nameNode {
		return n.text
	}
	return l.quote(n)
}

// summing sums over the indices that one factor has twice.
func (l *lowering) summing(v value, n *node) value {
	summed := v.summed
	for i, name := range v.names {
		if slices.Contains(v.names[:i], name) || slices.Contains(v.summed, name) {
			summed = append(slices.Clip(summed), name)
		}
	}
	if len(summed) > len(v.summed) {
		l.atMostTwice(slices.Concat(v.names, v.summed, v.summed), n)
		v = contract(v)
	}
	v.summed = summed
	return v
}

// derive differentiates a value.
func (l *lowering) derive(v value, space einstein.Space, slot index) value {
	if v.e == nil {
		return v
	}
	e := l.scope.derivatives.of(v.e, space)
	if space == einstein.T {
		return value{e, v.names, v.summed}
	}
	if !slot.named() {
		v = v.renamed(func(k int) index { return index(k + 1) })
	}
	return value{e, append(append(make([]index, 0, len(v.names)+1), slot), v.names...), v.summed}
}

// differentiated lowers the operand of a derivative.
func (l *lowering) differentiated(n *node, t *tail) value {
	v := l.lower(n.kids[0], t)
	if n.bare && n.end == n.kids[0].end {
		v = l.pastNumber(v, t)
	}
	l.notConstant(v, n, t)
	return v
}

// pastNumber gives the operand of a derivative the last factor too, where a manuscript has ∂_t ½ (...).
func (l *lowering) pastNumber(v value, t *tail) value {
	if !l.options.Manuscript || v.e == nil || t == nil || len(t.rest) != 1 || t.rest[0].inverse {
		return v
	}
	if q, number := v.e.Rat(); number {
		last := t.rest[0]
		v, t.rest = l.lower(last, nil), nil
		v.e = einstein.Scale(q, l.expr(v, last))
	}
	return v
}

// notConstant refuses a bare derivative of a constant that more factors follow.
func (l *lowering) notConstant(v value, n *node, t *tail) {
	kid := n.kids[0]
	if !n.bare || t == nil || len(t.rest) == 0 || v.e == nil || v.e.Depends() != 0 || kid.kind == holeNode || l.names != nil || n.end != kid.end {
		return
	}
	if _, number := v.e.Rat(); number || kid.kind != groupNode {
		l.fail(n, "ambiguous: the derivative acts on the constant `%s` alone, which gives 0; put all that it acts on in brackets", l.quote(kid))
	}
}

func (l *lowering) partial(n *node, t *tail) value {
	space := einstein.X
	if n.text == "pdv" {
		space = einstein.V
	}
	if !n.bare {
		t = nil
	}
	v := l.differentiated(n, t)
	names, axes := withoutAxes(n.indices)
	for _, name := range names {
		v = l.derive(v, space, name)
		if _, isAxis := axes[name]; isAxis && v.e != nil {
			v = along(l.summing(v, n), axes, l.scope.chart.Step)
		}
	}
	return l.summing(v, n)
}

func (l *lowering) power(n *node) value {
	written := l.lower(n.kids[0], nil)
	base := written.slotted()
	exponent := l.scalar(l.lower(n.kids[1], nil), n.kids[1], "an exponent")

	q, numeric := exponent.Rat()
	half := q.Div(exact.Int(2))
	switch whole, isWhole := q.Whole(); {
	case l.options.Manuscript && len(base.names) > 1 && written.slots() == 0 && numeric && isWhole && whole == 2:
		return unnamed(einstein.Square(base.e)) // each index then stands twice
	case len(base.names) == 2 && base.slots() == 2 && numeric && isWhole:
		return unnamed(matrixPower(base.e, whole, l.pos(n)))
	case isLength(n.kids[0]) && base.e != nil && base.e.Op() == einstein.OpPower && numeric && half.IsInt():
		return unnamed(einstein.PowerOf(base.e.Args()[0], half, l.pos(n)))
	case len(base.names) == 1 && numeric && half.IsInt():
		return unnamed(einstein.PowerOf(einstein.Square(base.e), half, l.pos(n)))
	case len(base.names) == 1:
		l.fail(n, "only an even power of a vector is defined; for its length write |%s|^%s", l.quote(n.kids[0]), l.quote(n.kids[1]))
	case len(base.names) > 1:
		l.fail(n, "this power of %s is not defined; a matrix has whole powers, and T:T is the sum of squares", base.describe())
	}
	return unnamed(einstein.Power(l.expr(base, n), exponent, l.pos(n)))
}

// isLength reports whether a tree is |E|, whose even powers need no root.
func isLength(n *node) bool {
	return n.kind == builtinNode && n.text == "norm" || n.kind == groupNode && isLength(n.kids[0])
}

func (l *lowering) apply(n *node, t *tail) value {
	inner := *l
	if n.text == "" {
		inner.hole = l.pastNumber(l.lower(n.kids[1], t), t)
		l.notConstant(inner.hole, &node{bare: true, start: n.start, end: n.kids[1].end, kids: n.kids[1:]}, t)
	} else {
		inner.hole = l.operand(n.kids[1], &node{text: "an operator with " + n.text, bare: true}, t)
	}
	v := inner.lower(n.kids[0], nil)
	switch {
	case n.text == "" || v.e == nil:
		return value{e: v.e, names: v.names}
	case v.slots() != inner.hole.slots()+1:
		l.fail(n, "only an operator with one slot, such as (a×∇), can be followed by %s", n.text)
	case n.text == "·":
		return trace(v, 1)
	}
	return twist(0, v)
}
