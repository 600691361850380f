package engine

import (
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/identities"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/vecparse"
)

func (s solver) readings(statement *vecparse.Statement) []Reading {
	var list []Reading
	for side := range statement.Sides {
		list = append(list, Reading{statement.Text(side), fault.Must(statement.Reading(s.ctx, side))})
	}
	return list
}

// derivation returns the stages from a formula to its form.
func (s solver) derivation(e *einstein.Expr, f stages) Derivation {
	d := Derivation{Formula: e, Assuming: !s.given.empty()}
	if f.Sum.Len() < LongFormula {
		d.Result = f.Sum
	}
	expand := func(s solver) {
		f.expanded = s.c.Expand(e)
		f.reduced = s.reduce(f.expanded)
	}
	if f.expanded == nil && !s.within(LongFormula, expand) {
		return d
	}
	if max(f.expanded.Len(), f.reduced.Len()) >= LongFormula {
		return d
	}
	d.Expanded = f.expanded
	d.Reduced = f.reduced
	if f.Sum.Len() == 0 {
		f.Used = identities.Shorten(s.c, f.reduced, identities.Short, s.search()).Used
	}
	for _, used := range f.Used {
		d.Identities = append(d.Identities, identities.Explain(s.c, used)...)
	}
	return d
}
