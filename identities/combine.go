package identities

import (
	"math"
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// This file does linear algebra on whole sums, with rational coefficients.

// Express finds the first independent ones of some sums of one rank, and writes each of the sums in them.
func Express(c *canon.Calc, model checkzero.Model, sums []*canon.Sum) (basis []int, coefs [][]exact.Rat) {
	targets := make([]int, len(sums))
	for j := range targets {
		targets[j] = j
	}
	if !slices.ContainsFunc(sums, func(s *canon.Sum) bool { return s.Len() > 0 }) {
		return nil, make([][]exact.Rat, len(sums))
	}
	basis, coefs, ok := express(func(seed uint64) *matrix { return sumMatrix(c, model, seed, sums, nil) }, 3, targets)
	if !ok {
		fault.Raisef("no point was found where all of this is defined")
	}
	return basis, coefs
}

// Combine returns coefficients, few of them other than 0, that make a target of some sums. It returns
// nil if there are none.
func Combine(c *canon.Calc, options Options, target *canon.Sum, sums []*canon.Sum) []exact.Rat {
	coefs := make([]exact.Rat, len(sums))
	if target.Len() == 0 {
		return coefs
	}
	m := sumMatrix(c, options.Model, 0, append(slices.Clip(sums), target), nil)
	t := m.echelon(math.MaxInt)
	if t == nil || slices.Contains(t.Pivots, len(sums)) {
		return nil
	}
	w := &walk{ctx: c.Context(), f: m.f, t: t, n: len(sums), budget: t.Work + bridgedWork, patience: bridgedPatience, offer: func(exact.Support) {}}
	if len(t.Rows) > 0 {
		w.descend(w.patience)
	}
	for size := 1; size < min(4, len(w.best.Columns)) && len(sums) <= searchColumns; size++ {
		exact.Spanning(c.Context(), m.f, m.rows(exact.ProbeRows), size, func(s exact.Support) bool {
			w.best = s
			return false
		})
	}
	var chosen []*canon.Sum
	for _, j := range w.best.Columns {
		chosen = append(chosen, sums[j])
	}
	basis, exactly := Express(c, options.Model, append(chosen, target))
	for i, j := range basis {
		if j == len(chosen) {
			return nil
		}
		coefs[w.best.Columns[j]] = exactly[len(chosen)][i]
	}
	return coefs
}
