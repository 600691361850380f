package vecparse

import (
	"context"
	"slices"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
)

// This file tells a writer of results what the user's own words are.

// Defined returns the count of a definition's parameters, or false if the name is no definition of the user's.
func (s *Scope) Defined(name string) (parameters int, ok bool) {
	switch m := s.names[name]; {
	case m == nil || m.symbol != nil || m.inferred || name == "%" || s.mention(m, s.retired) != nil:
		return 0, false
	case m.macro != nil:
		return len(m.macro.params), true
	default:
		return 0, m.value != nil
	}
}

// Value returns what a name stands for, with formulas for any parameters, or nil if there is no such thing.
func (s *Scope) Value(ctx context.Context, name string, args ...*einstein.Expr) (e *einstein.Expr) {
	m := s.lookup(name)
	switch {
	case m == nil || m.macro != nil && len(m.macro.params) != len(args):
		return nil
	case m.macro == nil:
		return m.value
	}
	l := &lowering{ctx: ctx, scope: s, options: new(Options), file: m.macro.file, names: m.macro.names, work: new(work)}
	l.params = map[string]value{}
	for i, arg := range args {
		l.params[m.macro.params[i]] = unnamed(arg)
	}
	_ = fault.Try(func() { e = l.lower(m.macro.body, nil).slotted().e }) // the ranks may not fit
	return e
}

// shown returns the tree of a lone formula, without a call that only says how it is printed.
func (s *Statement) shown() *node {
	if s.Form != "" {
		return s.trees[0].kids[0]
	}
	return s.trees[0]
}

// AsWritten returns the text of a lone formula, if that could be its own result: it has no %, and
// no operator such as vary that is there to be carried out.
func (s *Statement) AsWritten() (text string, ok bool) {
	tree := s.shown()
	ok = !s.consumed
	tree.walk(func(n *node) {
		op := builtins[n.text]
		carried := n.kind == builtinNode && op != nil && (op.transform || op.form || n.is("diff"))
		ok = ok && !carried && n.text != "%"
	})
	return oneLine(s.script.file.Text[tree.start:tree.end]), ok
}

// HasIndices reports whether a statement is written with any index.
func (s *Statement) HasIndices() bool {
	return s.consumed || slices.ContainsFunc(s.trees, func(tree *node) (found bool) {
		tree.walk(func(n *node) { found = found || n.indices != nil })
		return found
	})
}

// Spelled returns the name in the scope that a word is another spelling of, as rho is of ρ and B of 𝐁.
func (s *Scope) Spelled(word string) string {
	word = strings.TrimPrefix(word, `\`)
	if m := s.names[word]; m != nil && m.symbol != nil {
		return word
	}
	for _, name := range s.Names() {
		plain, _ := scan.Unmark(name)
		if s.names[name].symbol != nil && scan.Skeleton(plain) == scan.Skeleton(word) {
			return name
		}
	}
	return word
}
