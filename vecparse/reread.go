package vecparse

import (
	"context"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// A Term is a term of a sum, as the user wrote it.
type Term struct {
	Side    int
	Written string    // with "+ " or "- " before it
	Text    string    // without its sign and its leading numbers
	Read    string    // Text as it was read, if the statement says that
	Coef    exact.Rat // the sign and those numbers
	Plain   bool      // whether Text has no other number among its factors
	Nested  bool      // whether it is inside a bracket or a call
	Whole   bool      // whether it is all of its side
	node    *node
}

// Terms lists the terms of a side: its own first, then those of the sums inside it. It lists none
// for a sum of more than 100,000.
func (s *Statement) Terms(side int) []Term {
	var terms []Term
	if s.consumed {
		return nil
	}
	root := s.trees[side]
	add := func(n *node, nested bool) {
		t, factors := Term{Side: side, Coef: exact.Int(1), Plain: true, Nested: nested, Whole: n == root, node: n}, []*node{n}
		if n.kind == productNode {
			factors = n.kids
		}
		if n.inverse && n != root {
			t.Coef = t.Coef.Neg()
		}
		start := n.start
		for i, f := range factors {
			q, numeric := literal(f)
			switch {
			case numeric && f.start == start && i+1 < len(factors) && !q.IsZero():
				if f.inverse {
					q = q.Inv()
				}
				t.Coef, start = t.Coef.Mul(q), factors[i+1].start
			case numeric || f.start == start && f.inverse && f != n:
				t.Plain = false
			}
		}
		if !t.Plain {
			start = n.start
		} else if first := leftmost(n); start == n.start && first.kind == negativeNode {
			t.Coef, start = t.Coef.Neg(), first.kids[0].start
		}
		t.Text = s.script.file.Quote(int(start), int(n.end))
		if s.brackets != nil {
			b := *s.brackets
			b.from = start
			t.Read = b.show(n)
		}
		text, minus := strings.CutPrefix(s.script.file.Quote(int(n.start), int(n.end)), "-")
		if t.Written = "+ " + strings.TrimSpace(text); minus != n.inverse {
			t.Written = "-" + t.Written[1:]
		}
		terms = append(terms, t)
	}
	if root.kind != sumNode {
		add(root, false)
	}
	root.walk(func(n *node) {
		for _, kid := range n.kids {
			if n.kind == sumNode {
				add(kid, n != root)
			}
		}
	})
	return terms
}

// leftmost returns the first operand of a run of infix operators.
func leftmost(n *node) *node {
	for n.kind == productNode || n.kind == builtinNode && n.bare && len(n.kids) == 2 {
		n = n.kids[0]
	}
	return n
}

// literal returns the value of a number, with or without a sign, or of a bracketed fraction.
func literal(n *node) (exact.Rat, bool) {
	switch n.kind {
	case numberNode:
		return exact.Parse(n.text), true
	case negativeNode:
		q, ok := literal(n.kids[0])
		return q.Neg(), ok
	case groupNode:
		return literal(n.kids[0])
	case productNode:
		if len(n.kids) == 2 && n.kids[1].inverse {
			top, ok := literal(n.kids[0])
			if bottom, also := literal(n.kids[1]); ok && also && !bottom.IsZero() {
				return top.Div(bottom), true
			}
		}
	}
	return exact.Rat{}, false
}

// A Change is another way to read a statement.
type Change struct {
	Term     *Term // is multiplied by Factor
	Factor   exact.Rat
	GradLast bool // the derivative's slot of ∇b is the last
	DivLast  bool // ∇· acts on the last slot
}

// Reread lowers a side again, with a change. It must be called before the script's next statement.
func (s *Statement) Reread(ctx context.Context, side int, change Change) (e *einstein.Expr, err error) {
	defer fault.Catch(&err)
	return s.reread(ctx, s.trees[side], change), nil
}

// Alone lowers a term that is not nested, with its sign.
func (s *Statement) Alone(ctx context.Context, t Term) (e *einstein.Expr, err error) {
	defer fault.Catch(&err)
	if e = s.reread(ctx, t.node, Change{}); t.node.inverse {
		e = einstein.Scale(exact.Int(-1), e)
	}
	return e, nil
}

func (s *Statement) again(ctx context.Context) *lowering {
	if s.consumed {
		fault.Limit("too many terms to go through one by one", longSum, "")
	}
	return s.script.lowering(ctx)
}

func (s *Statement) reread(ctx context.Context, tree *node, change Change) *einstein.Expr {
	l := s.again(ctx)
	l.change = change
	if e := l.lower(tree, nil).slotted().e; e != nil {
		return e
	}
	return einstein.Zero(s.Sides[0].Rank())
}
