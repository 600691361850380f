// Package fold finds the form in which a textbook would print a sum.
//
// Plain keeps the terms, and orders them as the user did. Compact searches for the least to read, in
// three steps. It grows nests of operators from the fields of each group of terms, and sorts them by
// their values at random points. Linear algebra on those values writes the sum in few of them. Then
// common operators, factors and sums are taken out.
//
// The search counts its work, and not its time, so its results repeat. They rest on a few points,
// and the caller confirms them.
package fold

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/identities"
	"github.com/nabla/nabla/internal/form"
)

// Options say what is assumed and defined, and how hard to search.
type Options struct {
	Search      identities.Options
	Equations   [][2]*einstein.Expr // the sides of the assumptions
	Definitions []Definition
}

// A Folder writes the sums that are equal to one formula. Failures are raised, as those of its Calc are.
type Folder struct {
	Options
	c        *canon.Calc
	formula  *einstein.Expr
	standIns map[*einstein.Symbol]*form.Form
	parts    map[canon.Part]form.Term
	letters  map[*einstein.Symbol]*form.Form
	matrices map[uint64]bool // those whose determinant or inverse the formula has
}

// New returns a folder for a formula.
func New(c *canon.Calc, formula *einstein.Expr, options Options) *Folder {
	return &Folder{
		Options:  options,
		c:        c,
		formula:  formula,
		standIns: map[*einstein.Symbol]*form.Form{},
		parts:    map[canon.Part]form.Term{},
		letters:  map[*einstein.Symbol]*form.Form{},
		matrices: map[uint64]bool{},
	}
}

// Size returns that of a sum as it stands.
func (f *Folder) Size(sum *canon.Sum) int { return f.spell(sum).Size() }

// Plain writes a sum term by term.
func (f *Folder) Plain(sum *canon.Sum) *form.Form {
	return newArranger(false, f.transcribe(f.formula, nil)).arrange(f.spell(sum), false)
}

// Compact returns forms of the formula, the shortest first. It starts from the formula as it was
// written, and from some sums that are equal to it.
func (f *Folder) Compact(sums ...*canon.Sum) []*form.Form {
	s := f.newSearch(sums)
	rank := f.formula.Rank()
	written := f.transcribe(f.formula, s.names)
	var forms []*form.Form
	var tidied form.Term
	if written != nil {
		forms = append(forms, written)
		tidied = s.polish(written.Term())
	}
	for _, sum := range sums {
		forms = append(forms, f.spell(sum), s.finish(rank, s.fold(sum)))
	}
	if written != nil {
		forms = append(forms, s.finish(rank, scaled(tidied.Form, tidied.Coef).Terms()))
	}
	order := newArranger(true, written, f.transcribe(f.formula, nil))
	for i, candidate := range forms {
		if forms[i] = order.arrange(candidate, false); forms[i].Size() > candidate.Size() {
			forms[i] = candidate
		}
	}
	slices.SortStableFunc(forms, func(a, b *form.Form) int { return a.Size() - b.Size() })
	return slices.CompactFunc(forms, func(a, b *form.Form) bool { return a.Hash() == b.Hash() })
}
