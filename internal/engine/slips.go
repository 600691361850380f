package engine

import (
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/vecparse"
)

// This file lists the slips that a claim may have.

// reread returns the claim with a change, or nil.
func (t *trial) reread(change vecparse.Change) *einstein.Expr {
	return (&hinter{solver: t.solver, statement: t.claim, step: 1, sides: t.claim.Sides}).reread(change)
}

// vary lists the variants of the claim.
func (t *trial) vary() {
	t.conventions, t.changes = []*einstein.Expr{t.zero}, []vecparse.Change{{}}
	for _, change := range []vecparse.Change{{GradLast: true}, {DivLast: true}} {
		if e := t.reread(change); e != nil && e.Hash() != t.zero.Hash() {
			t.conventions, t.changes = append(t.conventions, e), append(t.changes, change)
		}
	}
	var outer []int
	for i := range min(len(t.terms), maxTerms) {
		if e := t.reread(vecparse.Change{Term: &t.terms[i], Factor: exact.Int(2)}); e != nil && e.Hash() != t.zero.Hash() {
			if t.doubled = append(t.doubled, variant{zero: e, term: i}); !t.terms[i].Nested {
				outer = append(outer, i)
			}
		}
	}
	if t.slips && len(outer) > 2 && len(t.premises) <= 2 && !t.Habits.Opaque {
		t.rename(outer)
	}
}

// rename lists the variants with one name for another. Both are in use, or it would be a new name and no slip.
func (t *trial) rename(outer []int) {
	var used []*einstein.Symbol
	for _, sides := range t.premises {
		used = append(used, t.names(einstein.Sub(sides[0], sides[1]))...)
	}
	for _, i := range outer {
		term, err := t.claim.Alone(t.ctx, t.terms[i])
		without := t.reread(vecparse.Change{Term: &t.terms[i], Factor: exact.Int(0)})
		if err != nil || without == nil || term.Rank() != without.Rank() {
			continue
		}
		if t.terms[i].Side == 1 {
			term = einstein.Scale(exact.Int(-1), term)
		}
		for _, old := range t.names(term) {
			for _, other := range t.names(without) {
				known := slices.Contains(used, old) || len(used) == 0 && slices.Contains(t.names(without), old)
				if known && other != old && other.Rank() == old.Rank() && len(t.renamed) < maxRenamed {
					changed := t.env().Substitute(term, map[*einstein.Symbol]*einstein.Expr{old: other.Expr()})
					t.renamed = append(t.renamed, variant{einstein.Add(term.Rank(), without, changed), i, []string{old.Name(), other.Name()}})
				}
			}
		}
	}
}

// likeliest orders the doubled variants. Where two mends would do, that of the very first term is the less natural.
func (t *trial) likeliest() []int {
	var early, late []int
	for i, v := range t.doubled {
		term := t.terms[v.term]
		if first := v.term == 0 || t.terms[v.term-1].Side != term.Side; first && term.Side == 0 {
			late = append(late, i)
		} else {
			early = append(early, i)
		}
	}
	return append(early, late...)
}

// isSlip reports whether a factor is a sign, or a small whole or half number or its inverse.
func isSlip(factor exact.Rat) bool {
	small := []exact.Rat{exact.Int(-1), exact.Int(2), exact.Int(3), exact.Int(4), exact.Frac(3, 2)}
	return !factor.IsZero() && (slices.Contains(small, factor) || slices.Contains(small, factor.Inv()))
}

func (t *trial) hint(term int, factor exact.Rat) Hint {
	written := t.terms[term]
	hint := Hint{Kind: Multiply, Term: written.Text, Factor: factor, Side: LeftSide + Side(written.Side)}
	if written.Plain && factor != exact.Int(-1) {
		hint.Kind, hint.Factor = Coefficient, written.Coef.Mul(factor)
	}
	return hint
}
