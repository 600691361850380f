package vecparse

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/function"
)

// An operator is all that the language knows of one built-in. The parser, rank inference, lowering,
// completion and help read it, and nothing else.
type operator struct {
	names []string
	help  string
	sign  string // how it is written without brackets, if not by its name
	noun  string // what messages call it, if not by its name

	prefix     bool // it may stand before its operand without brackets
	linear     bool // it makes 0 of the number 0, whatever rank that stands for
	transform  bool // it acts on a formula as a whole, and needs the assumptions
	form       bool // it says how a lone formula is printed
	derived    bool // its result is printed in its compact form
	inVelocity bool // it is a derivative in velocity
	ofMatrices bool // matrices side by side in its argument are multiplied as such
	ofScalars  bool // with a scalar on its left, it is the plain product

	// The rank rule. Inference seeks ranks that meet it, and lowering refuses those that do not.
	takes []parameter
	rest  restKind
	gives yield
	ranks func(*guesser, *node, *tail) shape // in place of gives, for a rule that it cannot say

	function *function.Function
	lower    func(call) value
}

// A parameter says what an argument may be.
type parameter struct {
	ranks  ranks
	likely ranks // if set, the ranks that inference keeps to

	slotted   bool // free indices stand for slots, if there are no others
	greedy    bool // a scalar here takes the next factor too, as in ∇·ρ u
	derived   bool // a lone constant here is a slip, if more factors follow
	unlowered bool // the operator reads the tree for itself
}

// A restKind says what follows an operator's parameters, at least once.
type restKind uint8

const (
	nothingMore restKind = iota
	indexList
	pairList   // name = value
	objectList // fields and their derivatives, and perhaps rank = n
)

// A yield is the rank of a result: the slots of some arguments, and so many more. The zero value is a scalar.
type yield struct {
	arguments []int
	more      int
}

func rankOf(arguments ...int) yield { return yield{arguments: arguments} }

func (y yield) plus(more int) yield {
	y.more = more
	return y
}

// A call is an operator in a tree, with its arguments lowered and checked.
type call struct {
	*lowering
	node *node
	op   *operator
	args []value
	tail *tail
}

// builtins holds the operators by name. It is filled by init, as lowering refers back to it.
var builtins = map[string]*operator{}

func init() {
	for _, op := range operators() {
		for _, name := range op.names {
			builtins[name] = op
		}
	}
}

// Words returns the keywords and the names of the built-in functions.
func Words() []string {
	words := slices.Concat(declarers, statementWords, softWords, modifiers, []string{"solve"})
	for _, op := range operators() {
		if op.help != "" {
			words = append(words, slices.DeleteFunc(slices.Clone(op.names), func(name string) bool { return strings.Contains(name, "/") })...)
		}
	}
	return words
}

// Help returns a line about a built-in function, or "".
func Help(name string) string {
	if op := builtins[name]; op != nil {
		return op.help
	}
	return ""
}

func (l *lowering) builtin(n *node, t *tail) value {
	switch {
	case n.text == "eps":
		return unnamed(einstein.Epsilon().Expr())
	case n.text == "delta":
		return unnamed(einstein.Delta().Expr())
	case isGradientOfTranspose(n):
		// A vector has no transpose, so ∇uᵀ can only be that of the gradient.
		name := n.kids[0].kids
		if len(l.lower(name[0], nil).slotted().names) == 1 {
			return transposed(l.builtin(&node{text: n.text, kids: name}, nil))
		}
	}
	if !n.bare {
		t = nil
	}
	op := builtins[n.text]
	c := call{lowering: l, node: n, op: op, args: make([]value, len(op.takes)), tail: t}
	if op.transform && (l.options.Vanishes == nil || l.options.Gyroaverage == nil) {
		l.fail(n, "%s cannot be used here", n.text)
	}
	for i, p := range op.takes {
		if !p.unlowered {
			c.args[i] = c.argument(i, p)
		}
		if op.ofScalars && i == 0 {
			if v, ok := l.scalarDot(n, c.args[0], t); ok {
				return value{e: v.e, names: v.names}
			}
			l.withSlots(c.args[0], n.kids[0], n, 1)
		}
	}
	if op.linear && c.args[0].e == nil {
		return value{}
	}
	if op.inVelocity && l.scope.HasSecondPosition() && c.args[0].e.Depends()&einstein.V == 0 {
		c.refuseUnrelated("the second position")
	}
	var v value
	if op.transform {
		l.pos(n).Do(func() { v = op.lower(c) })
	} else {
		v = op.lower(c)
	}
	// Indices that were summed inside an argument are its own.
	return value{e: v.e, names: v.names}
}

// argument lowers an argument, and refuses a rank that its parameter does not take.
// Only the last argument can reach the factors that follow.
func (c call) argument(i int, p parameter) value {
	tree, t := c.node.kids[i], c.tail
	if i < len(c.op.takes)-1 {
		t = nil
	}
	var v value
	if p.greedy {
		v = c.operand(tree, c.node, t)
	} else {
		v = c.lower(tree, t)
	}
	if p.derived && c.node.bare && c.node.end == tree.end {
		v = c.pastNumber(v, t)
	}
	if p.derived {
		c.notConstant(v, c.node, t)
	}
	if p.slotted {
		v = v.slotted()
	}
	switch {
	case v.e == nil || p.ranks == anyRank || c.op.ofScalars && i == 0:
	case p.ranks == 1:
		c.refuseLooseArgument()
		c.scalar(v, tree, cmp.Or(c.op.noun, "the argument of "+c.node.text))
	case p.ranks == atLeast(p.ranks.least()):
		c.withSlots(v, tree, c.node, p.ranks.least())
	case !p.ranks.has(v.slots()):
		c.wrongRank(i, v)
	}
	return v
}

func (c call) wrongRank(i int, v value) {
	wanted := einstein.Describe(c.op.takes[i].ranks.least())
	c.fail(c.node, "%s needs %s, but `%s` is %s", c.node.text, wanted, c.quote(c.node.kids[i]), v.describe())
}

// refuseLooseArgument fails where a function without brackets may or may not take the next factor, as in sin 2f.
func (c call) refuseLooseArgument() {
	if c.tail == nil || len(c.tail.rest) == 0 {
		return
	}
	arg, next := c.node.kids[0], c.tail.rest[0]
	if !next.inverse && arg.kind != groupNode && (next.glued || arg.kind == numberNode) {
		c.fail(c.node, "ambiguous: write %s(%s %s) or %[1]s(%[2]s) %[3]s", c.node.text, c.quote(arg), c.quote(next))
	}
}

// isGradientOfTranspose reports whether a tree is ∇ before a name with ᵀ after it.
func isGradientOfTranspose(n *node) bool {
	if !n.bare || n.text != "grad" && n.text != "gradv" {
		return false
	}
	kid := n.kids[0]
	return kid.is("transpose") && kid.kids[0].kind == nameNode && kid.start == kid.kids[0].start
}

// builtin is the rank rule of an operator, on sets of ranks.
func (g *guesser) builtin(n *node, t *tail) shape {
	switch {
	case n.text == "eps":
		return shape{slots: 1 << 3}
	case n.text == "delta":
		return shape{slots: 1 << 2}
	case isGradientOfTranspose(n):
		return times(g.need(g.of(n.kids[0].kids[0], nil), 0b110), vectorShape, 0)
	}
	op := builtins[n.text]
	if op.ranks != nil {
		return op.ranks(g, n, t)
	}
	if op.ofScalars && n.bare && g.scalarDots {
		left := g.of(n.kids[0], nil)
		if left.slots == 1 && len(left.free) == 0 {
			return g.of(n.kids[1], t)
		}
		if left.slots&1 != 0 {
			return vague
		}
		return times(left.slotted(), g.operand(n.kids[1], t, 1), 2)
	}
	args := make([]shape, len(op.takes))
	for i, p := range op.takes {
		var reach *tail
		if n.bare && i == len(op.takes)-1 {
			reach = t
		}
		allowed := cmp.Or(p.likely, p.ranks)
		switch {
		case p.greedy:
			args[i] = g.operand(n.kids[i], reach, allowed.least())
		case allowed == anyRank:
			args[i] = g.of(n.kids[i], reach)
		default:
			args[i] = g.need(g.of(n.kids[i], reach).slotted(), allowed)
		}
	}
	if op.rest == pairList {
		for name, value := range n.pairs {
			g.agree([]*node{name, value})
		}
	}
	result := shape{slots: 1 << max(op.gives.more, 0)}
	for _, i := range op.gives.arguments {
		result = times(result, args[i], 0)
	}
	return times(result, scalarShape, max(-op.gives.more, 0))
}
