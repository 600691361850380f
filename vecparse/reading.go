package vecparse

import (
	"context"
	"slices"
	"strings"

	"github.com/nabla/nabla/internal/chart"
	"github.com/nabla/nabla/internal/fault"
)

// Reading returns a side with every bracket shown. It must be called before the script's next statement.
func (s *Statement) Reading(ctx context.Context, side int) (text string, err error) {
	defer fault.Catch(&err)
	l := s.again(ctx)
	l.watch()
	l.lower(s.trees[side], nil)
	return l.bracketer().show(s.trees[side]), nil
}

// longestRead is the size in bytes beyond which a statement does not say how it was read.
const longestRead = 4000

// watch makes a lowering note what a bracketer needs.
func (l *lowering) watch() {
	l.took = map[*node][]*node{}
	l.dotted = map[*node]joint{}
	l.work.consume = false
	l.work.jobs = 0
}

// read fills in how a statement was read, once it is lowered.
func (s *Statement) read(l *lowering) {
	b := l.bracketer()
	b.light = true
	s.brackets = &b
	var sides []string
	for _, tree := range s.trees {
		sides = append(sides, b.show(tree))
	}
	switch parsed := s.parsed; {
	case parsed.kind == Formula || parsed.kind == Assumption:
		s.Read = strings.Join(sides, " = ")
	case parsed.kind == Definition && parsed.params == nil:
		head := parsed.head.text
		if parsed.head.indices != nil {
			head += "[" + spellIndices(parsed.head.indices, ",", b.chart) + "]"
		}
		s.Read = head + " := " + strings.Join(sides, " = ")
	case parsed.kind == Solve:
		var equations []string
		for pair := range slices.Chunk(sides, 2) {
			equations = append(equations, pair[0]+" = "+pair[1])
		}
		s.Read = strings.Join(equations, ", ")
	case parsed.kind == Definition:
		// How its body is read turns on the ranks of the arguments, so no bracket is added.
		s.Read = s.Source()
	}
}

func (l *lowering) bracketer() bracketer {
	b := bracketer{took: l.took, moved: map[*node]bool{}, chart: l.scope.chart, dotted: l.dotted}
	for _, factors := range l.took {
		for _, f := range factors {
			b.moved[f] = true
		}
	}
	return b
}

// A bracketer writes a tree. It knows which operands took the factors that followed them.
type bracketer struct {
	took   map[*node][]*node
	moved  map[*node]bool
	chart  *chart.Chart
	dotted map[*node]joint
	light  bool  // whether terms and powers go without brackets
	from   int32 // the signs and factors before this offset are left out
}

// term writes a term of a sum, or what follows a minus sign.
func (b bracketer) term(n *node) string {
	inner := n
	for inner.kind == groupNode {
		inner = inner.kids[0]
	}
	if b.light && b.took[n] == nil && inner.kind != sumNode && leftmost(inner).kind != negativeNode {
		return b.show(n)
	}
	return b.operand(n)
}

// factor writes a factor of a product.
func (b bracketer) factor(n *node) string {
	if b.light && b.took[n] == nil && n.kind == powerNode {
		return b.show(n)
	}
	return b.operand(n)
}

// operand writes n, in brackets unless it is a single word or call.
func (b bracketer) operand(n *node) string {
	for n.kind == groupNode && b.took[n] == nil {
		n = n.kids[0]
	}
	text := b.show(n)
	if b.took[n] != nil && b.light && n.kind == nameNode {
		return "(" + text + b.factors(b.took[n]) + ")"
	}
	if b.took[n] != nil {
		return "((" + text + ")" + b.factors(b.took[n]) + ")"
	}
	if n.kind == holeNode || n.kind == numberNode && !strings.Contains(text, "/") || n.kind == nameNode || n.kind == callNode || n.kind == indexNode ||
		(n.kind == builtinNode || n.kind == partialNode) && !n.bare || n.end == n.start || strings.HasSuffix(text, "∇") || hasHole(n) {
		return text
	}
	return "(" + text + ")"
}

// hasHole reports whether n ends in the missing operand of an operator.
func hasHole(n *node) bool {
	return n.kind == holeNode || n.kind != groupNode && len(n.kids) > 0 && hasHole(n.kids[len(n.kids)-1])
}

func (b bracketer) factors(list []*node) string {
	var text strings.Builder
	for _, f := range list {
		switch operand := b.factor(f); {
		case f.inverse:
			text.WriteString("/" + operand)
		case text.Len() > 0 && strings.IndexAny(operand, ".0123456789") == 0:
			text.WriteString(" * " + operand)
		default:
			text.WriteString(" " + operand)
		}
	}
	return text.String()
}

func (b bracketer) show(n *node) string {
	var args []string
	each := func(write func(*node) string) string {
		for _, kid := range n.kids {
			args = append(args, write(kid))
		}
		return strings.Join(args, ", ")
	}
	switch n.kind {
	case groupNode:
		return b.show(n.kids[0])
	case negativeNode:
		if n.start < b.from {
			return b.show(n.kids[0])
		}
		return "-" + b.term(n.kids[0])
	case sumNode:
		for i, kid := range n.kids {
			if kid.inverse {
				args = append(args, "-")
			} else if i > 0 {
				args = append(args, "+")
			}
			if i == 0 && b.light && kid.kind != groupNode && !kid.inverse {
				args = append(args, b.show(kid))
			} else {
				args = append(args, b.term(kid))
			}
		}
		return strings.Join(args, " ")
	case productNode:
		if slices.ContainsFunc(n.kids, func(kid *node) bool { return b.dotted[kid] != 0 }) {
			return b.matrixProduct(n)
		}
		var kept []*node
		for _, kid := range n.kids {
			if !b.moved[kid] && kid.end > b.from {
				kept = append(kept, kid)
			}
		}
		if b.light && len(kept) == 1 && !kept[0].inverse {
			return b.term(kept[0])
		}
		if b.light && kept[0].kind == negativeNode && kept[0].start >= b.from && b.took[kept[0]] == nil {
			return "-" + strings.TrimSpace(b.factors(slices.Concat(kept[0].kids, kept[1:])))
		}
		return strings.TrimSpace(b.factors(kept))
	case powerNode:
		return b.operand(n.kids[0]) + "^" + b.operand(n.kids[1])
	case listNode:
		return "[" + each(b.show) + "]"
	case primedNode:
		return b.show(n.kids[0]) + "(" + n.text + ")"
	case applyNode:
		return "(" + b.show(n.kids[0]) + ")" + n.text + b.operand(n.kids[1])
	case indexNode:
		return b.operand(n.kids[0]) + "[" + spellIndices(n.indices, ",", b.chart) + "]"
	case partialNode:
		if n.bare && n.text == "pd" {
			return "∂_" + spellIndices(n.indices, " ∂_", b.chart) + " " + b.operand(n.kids[0])
		}
		return n.text + "(" + each(b.show) + ", " + spellIndices(n.indices, ", ", b.chart) + ")"
	}
	sign := ""
	if op := builtins[n.text]; op != nil && n.kind == builtinNode {
		sign = op.sign
	}
	switch {
	case n.is(":") && n.kids[0].bare && len(n.kids[0].kids) == 0:
		return "(" + map[string]string{"eps": "eps[i,j,k]", "delta": "delta[i,j]"}[n.kids[0].text] + "):" + b.operand(n.kids[1])
	case len(n.kids) == 0:
		return n.text
	case n.is("transpose") && n.matrix && n.kids[0].is("inverse"):
		return b.operand(n.kids[0].kids[0]) + "^-T"
	case n.bare && sign != "" && len(n.kids) == 2:
		return b.operand(n.kids[0]) + sign + b.operand(n.kids[1])
	case n.text == "grad" && isGradientOfTranspose(n):
		return sign + n.kids[0].kids[0].text + "ᵀ"
	case n.bare && sign != "":
		return sign + b.operand(n.kids[0])
	case n.text == "subs" && n.kind == builtinNode:
		each(b.show)
		for i, pairs := 1, len(args)/2; i <= pairs; i++ {
			args[0] += ", " + args[i] + " = " + args[pairs+i]
		}
		return "subs(" + args[0] + ")"
	case n.bare:
		return n.text + "(" + each(b.operand) + ")"
	}
	return n.text + "(" + each(b.show) + ")"
}

// matrixProduct writes a product with its dots, and its vectors without their ᵀ.
func (b bracketer) matrixProduct(n *node) string {
	text := ""
	for _, kid := range n.kids {
		factor := b.factors([]*node{kid})
		if row := rowOf(kid); b.dotted[kid]&asRow != 0 && row != nil {
			factor = " " + b.operand(row)
		}
		switch {
		case b.moved[kid] || kid.end <= b.from:
		case b.dotted[kid]&byDot != 0 && b.light && !strings.ContainsAny(strings.TrimSpace(text), " /"):
			text = "(" + strings.TrimSpace(text) + "·" + strings.TrimSpace(factor) + ")"
		case b.dotted[kid]&byDot != 0:
			text = "((" + strings.TrimSpace(text) + ")·" + strings.TrimSpace(factor) + ")"
		default:
			text += factor
		}
	}
	return strings.TrimSpace(text)
}
