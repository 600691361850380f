package engine

import (
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/derive"
	"github.com/nabla/nabla/internal/fault"
)

// This file decides which assumptions give way to a later statement of a notebook.

// dropRetired drops the assumptions about fields that have lost their names.
func (s solver) dropRetired() {
	if s.notebook.cells == nil {
		return
	}
	retired := func(a *stated) bool {
		return slices.ContainsFunc(a.sides(), func(e *einstein.Expr) bool { return s.scope.Retired(e) != "" })
	}
	if !slices.ContainsFunc(s.given.stated, retired) {
		return
	}
	before := s.given.texts()
	s.given = s.without(retired)
	if gone := except(before, s.given.texts()); len(gone) > 0 {
		s.note(Note{Kind: Dropped, Statements: gone})
	}
}

// rival returns an assumption that a new one may be an edit of: it is from another cell, and has the same
// left side, or the same words with another meaning. Where cells have ids there is no such doubt.
func (s solver) rival(next *stated) *stated {
	if next.cell == nil || next.cell.id != "" {
		return nil
	}
	same := func(a, b *einstein.Expr) bool { return a.Rank() == b.Rank() && s.c.Expand(a).Equal(s.c.Expand(b)) }
	for _, old := range slices.Backward(s.given.stated) {
		if old.cell == nil || old.cell == next.cell || derive.HasIntegral(next.equations[0].left) {
			continue
		}
		a, b := old.equations[0], next.equations[0]
		if left := same(a.left, b.left); (left || old.source == next.source) && (!left || !same(a.right, b.right)) {
			return old
		}
	}
	return nil
}

// assumeBeside adds an assumption to a rival. It replaces that instead if it repeats its words, if the two
// cannot both hold, or if their cells have a declaration in common, and so seem to be one cell.
func (s solver) assumeBeside(rival *stated, repeats bool, add func(assumptions)) {
	shared := func(text string) bool { return slices.Contains(rival.cell.declarations, text) }
	if !repeats && !slices.ContainsFunc(s.notebook.running.declarations, shared) && fault.Try(func() { add(s.given) }) == nil {
		s.note(Note{Kind: Beside, Statements: []string{rival.text}})
		return
	}
	fault.Poll(s.ctx)
	add(s.without(func(a *stated) bool { return a.source == rival.source }))
	s.note(Note{Kind: Replaced, Statements: []string{rival.text}})
}
