package identities

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/render"
)

// unspeakable counts the parts of a term that need indices.
func (r *search) unspeakable(t canon.Term) int {
	n := 0
	for _, part := range append([]canon.Power{{Atom: t.Core}}, t.Powers...) {
		ok, known := r.speakable[part.Atom]
		if !known {
			ok = render.Speakable(r.c.Info(part.Atom).Graph)
			r.speakable[part.Atom] = ok
		}
		if !ok {
			n++
		}
	}
	return n
}

// score orders the forms of a block, the better first: by terms, then indices, factors, the size of
// the coefficients, and the count of terms that the user did not write.
func (r *search) score(f *exact.Prime, all []canon.Term, s exact.Support, scale residue) [5]int {
	score := [5]int{len(s.Columns)}
	for i, j := range s.Columns {
		score[1] += r.unspeakable(all[j])
		score[2] += factorCount(r.c, all[j])
		if q, ok := f.Lift(f.Mul(s.Coefs[i], scale)); ok {
			score[3] += q.Num().Bits() + q.Den().Bits()
		} else {
			score[3] += 64
		}
		if j >= len(r.terms) {
			score[4]++
		}
	}
	return score
}

func (r *search) matrix(seed uint64, all []canon.Term) *matrix {
	if r.modulo == nil {
		return newMatrix(r.c, r.Model, seed, all, r.rank)
	}
	var sums []*canon.Sum
	for _, t := range all {
		sums = append(sums, r.c.Collect(r.rank, t))
	}
	return sumMatrix(r.c, r.Model, seed, sums, r.modulo)
}

// improve replaces the block's terms by the best combination that it finds among the columns, which
// start with those terms. It reports whether none is shorter.
func (r *search) improve(all []canon.Term) (minimal bool) {
	r.pending = nil
	if len(r.terms) == 0 {
		return true
	}
	m := r.matrix(r.seed<<8, all)
	f, n := m.f, len(all)
	best, coefs, content := exact.Support{}, make([]exact.Rat, len(r.terms)), exact.Rat{}
	for j, t := range r.terms {
		x, _ := f.FromRat(t.Coef)
		best.Columns, best.Coefs, coefs[j], content = append(best.Columns, j), append(best.Coefs, x), t.Coef, content.GCD(t.Coef)
	}
	given := best
	withTarget := func(row []residue) []residue {
		var x residue
		for j, c := range given.Coefs {
			x = f.Add(x, f.Mul(c, row[j]))
		}
		return append(row, x)
	}
	scale, _ := f.FromRat(content.Inv())
	bestScore, offers := r.score(f, all, best, scale), 0
	offer := func(s exact.Support) {
		if score := r.score(f, all, s, scale); slices.Compare(score[:], bestScore[:]) < 0 {
			best, bestScore = s, score
			r.pending = func() { r.adopt(all, s.Columns) }
		}
	}
	probes := m.rows(exact.ProbeRows)
	if probes == nil {
		return false
	}
	for i := range probes {
		probes[i] = withTarget(probes[i])
	}
	if !slices.ContainsFunc(probes, func(row []residue) bool { return row[n] != 0 }) {
		r.terms = nil
		return true
	}
	floor := 1
	for ; floor <= min(3, len(best.Columns)); floor++ {
		if floor == 3 && (n > 4000*r.Effort || len(best.Columns) == 3 && n > 400) {
			break
		}
		exact.Spanning(r.c.Context(), f, probes, floor, func(s exact.Support) bool { offer(s); offers++; return offers < 2000 })
		if len(best.Columns) == floor {
			break
		}
	}
	if minimal = len(best.Columns) <= floor; !minimal || len(best.Columns) == 4 && n <= 400 {
		if r.walk(m, withTarget, floor, coefs, offer) {
			return true
		}
		minimal = len(best.Columns) <= floor
	}
	adopted := slices.Equal(best.Columns, given.Columns) || r.adopt(all, best.Columns)
	r.pending = nil
	return minimal && adopted
}

// walk searches the bases of a matrix, as far as the block's budget goes. It reports whether the
// columns are independent, so that there is nothing to search.
func (r *search) walk(m *matrix, withTarget func([]residue) []residue, floor int, coefs []exact.Rat, offer func(exact.Support)) bool {
	t := m.echelon(r.budget)
	if t == nil {
		r.partial = true
		return false
	}
	for i, row := range t.Rows {
		t.Rows[i] = withTarget(row)
	}
	part := trim(t, len(coefs))
	w := &walk{
		ctx:      r.c.Context(),
		f:        m.f,
		t:        part.tableau,
		n:        len(part.columns),
		random:   exact.Stream(r.seed),
		budget:   r.budget,
		patience: fullPatience,
		offer:    func(s exact.Support) { offer(part.whole(s)) },
	}
	rounds := walkRounds
	if r.bridged {
		// Blocks that assumptions join are large, and nearly all that can be had comes at once.
		rounds = bridgedRounds
		w.patience = bridgedPatience
		w.budget = min(w.budget, bridgedWork*r.Effort)
	}
	var own []exact.Rat
	for _, j := range part.columns {
		if j < len(coefs) {
			own = append(own, coefs[j])
		}
	}
	if len(part.tableau.Rows) == 0 {
		offer(part.fixed)
	} else {
		w.run(rounds*r.Effort, floor-len(part.fixed.Columns), own)
	}
	return len(t.Rows) == m.width()
}

// adopt rewrites the block's terms on some columns that span their sum, with exact coefficients.
// The input's coefficients, however long, never pass through a prime: each of its terms is expressed
// in a basis that starts with those columns, and they are added up exactly.
func (r *search) adopt(all []canon.Term, chosen []int) bool {
	var candidates columns
	for _, j := range slices.Sorted(slices.Values(chosen)) {
		candidates.add(all[j])
	}
	for _, t := range r.terms {
		candidates.add(t)
	}
	terms, ok := r.inBasis(candidates.terms)
	if ok = ok && len(terms) <= len(chosen); ok {
		r.terms = terms
	}
	return ok
}

// inBasis writes the block's sum in the first independent ones of some columns, which include its terms.
func (r *search) inBasis(all []canon.Term) ([]canon.Term, bool) {
	var numbered columns
	var targets []int
	for _, t := range all {
		numbered.add(t)
	}
	for _, t := range r.terms {
		targets = append(targets, numbered.index[t.Key()])
	}
	pivots, solution, ok := express(func(seed uint64) *matrix { return r.matrix(seed, all) }, r.seed+1, targets)
	basis := make([]canon.Term, len(pivots))
	for i, j := range pivots {
		basis[i] = canon.Term{Core: all[j].Core, Powers: all[j].Powers}
		for k, t := range r.terms {
			basis[i].Coef = basis[i].Coef.Add(solution[k][i].Mul(t.Coef))
		}
	}
	return slices.DeleteFunc(basis, func(t canon.Term) bool { return t.Coef.IsZero() }), ok
}
