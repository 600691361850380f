package vecparse

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/source"
)

// This file lowers calls of declared functions and of definitions.

func (l *lowering) call(n *node) value {
	name, marks := primed(n)
	m := l.meaning(n, name)
	if m.macro == nil {
		return unnamed(l.function(n, m.symbol, marks))
	}
	if len(n.kids) != len(m.macro.params) || marks != "" {
		l.fail(n, "%s is defined as %[1]s(%s), without primes", name, strings.Join(m.macro.params, ", "))
	}
	inner := *l
	inner.file, inner.names, inner.params = m.macro.file, m.macro.names, map[string]value{}
	carried := false // whether an argument has free indices, which the result then keeps
	for i, kid := range n.kids {
		v := l.lower(kid, nil)
		for _, name := range v.names {
			if carried = carried || name.named(); name.named() && writes(m.macro.body, name) {
				l.fail(kid, "the free index %v is also used inside %s; rename it, or pass the argument without indices", name, n.text)
			}
		}
		inner.params[m.macro.params[i]] = value{e: v.e, names: v.names}
	}
	if l.work.depth++; l.work.depth > fault.MaxRecursion {
		fault.Limit("too many definitions inside one another", fault.MaxRecursion, "")
	}
	v := inner.lower(m.macro.body, nil)
	l.work.depth--
	if !carried {
		return v.slotted()
	}
	return value{e: v.e, names: v.names}
}

// writes reports whether an index is written anywhere in a tree.
func writes(tree *node, name index) (found bool) {
	tree.walk(func(n *node) { found = found || slices.Contains(n.indices, name) })
	return found
}

// function lowers a declared function, with the marks that count its derivatives.
func (l *lowering) function(n *node, f *einstein.Symbol, marks string) *einstein.Expr {
	var args []*einstein.Expr
	for _, kid := range n.kids {
		v := l.lower(kid, nil)
		if v.e != nil && v.e.Op() == einstein.OpField && v.slots() == 1 && v.e.Symbol().Kind() == einstein.Coordinate && kid.text == "r" {
			v = unnamed(l.length(v.e, kid))
		}
		args = append(args, l.scalar(v, kid, "the argument of "+f.Name()))
	}
	l.scope.derivatives.fixArity(f, len(args), l.pos(n))
	digits := strings.Trim(marks, "_{,}")
	if len(args) == 1 && (strings.Trim(digits, "'") == "" || strings.Trim(digits, "1") == "") {
		return einstein.Call(f, len(digits), args[0])
	}
	for _, digit := range digits {
		k := int(digit - '1')
		if k < 0 || k >= len(args) {
			l.fail(n, "a derivative of %s says by which of its %d arguments it is, as in %[1]s_{,1}(...)", f.Name(), len(args))
		}
		f = f.Partial(k, len(args))
	}
	return einstein.CallAt(f, args...)
}

// fixArity refuses a function that has had another count of arguments.
func (d *derivatives) fixArity(f *einstein.Symbol, count int, at source.Pos) {
	if count > 9 {
		at.Raise("a function has at most 9 arguments")
	}
	if known, _ := d.arities.LoadOrStore(f, count); known != count {
		at.Raise("the function %s has %d arguments here, and had %d before", f.Name(), count, known)
	}
}
