package identities

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/render"
	"github.com/nabla/nabla/levicivita"
)

// compact searches again among terms with more ε: all of them in a small block, and in any block
// those that two of the present terms fold into.
func (r *search) compact() {
	var more columns
	for round := 0; round < 4 && len(r.terms) > 1 && len(r.terms) <= largestBlock; round++ {
		before := len(r.terms)
		if round <= 2 {
			r.enumerate(&more, round)
		}
		all := r.own()
		r.folds(all)
		for _, t := range more.terms {
			all.add(t)
		}
		if r.improve(all.terms); len(r.terms) == before && round >= 2 {
			break
		}
	}
}

// folds adds each difference of two present terms that is one term with a pair of ε.
func (r *search) folds(all *columns) {
	c := r.c
	for _, t := range r.terms {
		whole := graphsOf(c, t)[0]
		term := func(g einstein.Graph) []canon.Term { return c.Terms(c.Times(c.Collect(r.rank, c.Raw(g)), whole.rest)) }
		for swapped, folded := range levicivita.Folds(whole.graph) {
			for _, other := range term(swapped) {
				if j, known := all.index[other.Key()]; !known || j >= len(r.terms) {
					continue
				}
				for _, u := range term(folded) {
					if r.unspeakable(u) == 0 {
						all.add(u)
					}
				}
			}
		}
	}
}

// spoken writes the block in terms that need no indices, if those span it.
func (r *search) spoken() {
	needsIndices := func(t canon.Term) bool { return r.unspeakable(t) > 0 }
	var family columns
	for pairs := 0; pairs <= 1 && slices.ContainsFunc(r.terms, needsIndices); pairs++ {
		r.enumerate(&family, pairs)
		var basis columns
		for _, t := range append(slices.DeleteFunc(slices.Clone(family.terms), needsIndices), r.terms...) {
			basis.add(t)
		}
		terms, ok := r.inBasis(basis.terms)
		if !ok || slices.ContainsFunc(terms, needsIndices) {
			continue
		}
		r.terms = terms
		all := r.own()
		for _, t := range slices.DeleteFunc(basis.terms, needsIndices) {
			all.add(t)
		}
		r.improve(all.terms)
	}
}

// NeedsIndices reports whether vector notation cannot say some term of a sum.
func NeedsIndices(c *canon.Calc, s *canon.Sum) bool {
	return slices.ContainsFunc(c.List(s).Parts(), func(p canon.Part) bool { return !render.Speakable(c.Info(p).Graph) })
}
