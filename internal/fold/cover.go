package fold

import (
	"slices"

	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/form"
)

// This file writes a sum in other forms, by linear algebra on their values.

const (
	maxRank    = 90   // of the columns of an exchange
	maxColumns = 400  // of an exchange
	maxTriples = 1000 // columns among which sums of three are sought
)

// A table has a column for each of some classes, and the sum that is sought for its last.
type table struct {
	*search
	columns []*class
	coefs   []exact.Residue // of the sum, on the first columns
	scale   exact.Rat       // that those were divided by
}

// tabulate returns the table of a sum's own terms and some others, or nil if a term has no value.
func (s *search) tabulate(terms []form.Term, others []*form.Form) *table {
	t := &table{search: s}
	terms = s.merge(terms)
	for _, term := range terms {
		t.scale = t.scale.GCD(s.first(term).Coef)
	}
	seen := map[*class]bool{nil: true}
	for _, term := range terms {
		c := s.find(term.Form).class
		coef, ok := s.sampler.Prime.FromRat(s.first(term).Coef.Div(t.scale))
		if c.values == nil || !ok {
			return nil
		}
		seen[c] = true
		t.columns = append(t.columns, c)
		t.coefs = append(t.coefs, coef)
	}
	for _, f := range others {
		if c := s.find(f).class; !seen[c] && c.values != nil {
			seen[c] = true
			t.columns = append(t.columns, c)
		}
	}
	slices.SortStableFunc(t.columns[len(terms):], func(a, b *class) int { return a.least - b.least })
	return t
}

// row returns the values at a point, or nil.
func (t *table) row(point int) []exact.Residue {
	prime := t.sampler.Prime
	row := make([]exact.Residue, len(t.columns)+1)
	for j, c := range t.columns {
		x, ok := t.value(c, point)
		if !ok {
			return nil
		}
		row[j] = x
	}
	for j, coef := range t.coefs {
		row[len(t.columns)] = prime.Add(row[len(t.columns)], prime.Mul(coef, row[j]))
	}
	return row
}

// lift returns a solution with exact coefficients, or nil.
func (t *table) lift(s exact.Support) (terms []form.Term) {
	for i, j := range s.Columns {
		q, ok := t.sampler.Prime.Lift(s.Coefs[i])
		if !ok {
			return nil
		}
		terms = append(terms, t.best(form.Term{Coef: q.Mul(t.scale), Form: t.columns[j].spellings[0].form}))
	}
	return terms
}

// sparse returns the shortest few of the sums of so many columns that are equal to the table's.
func (t *table) sparse(size int) (list [][]form.Term) {
	var rows [][]exact.Residue
	for point := range exact.ProbeRows {
		row := t.row(point)
		if row == nil {
			return nil
		}
		rows = append(rows, row)
	}
	exact.Spanning(t.c.Context(), t.sampler.Prime, rows, size, func(s exact.Support) bool {
		if terms := t.lift(s); terms != nil {
			list = append(list, terms)
		}
		return len(list) < 200
	})
	slices.SortStableFunc(list, func(a, b []form.Term) int { return cost(a) - cost(b) })
	return list[:min(len(list), 2*movesTried)]
}

// exchanges returns sums that are equal to the table's: the shortest that exchanges of columns
// lead to, and for each derivative one that has as much as it can under that.
func (t *table) exchanges() (list [][]form.Term) {
	t.columns = t.columns[:min(len(t.columns), max(maxColumns, len(t.coefs)))]
	e := &exact.Echelon[exact.Residue]{Field: t.sampler.Prime}
	for point := 0; ; point++ {
		row := t.row(point)
		if row == nil || point > maxRank || t.spent() {
			return nil
		}
		if !e.Add(row) {
			break
		}
	}
	for _, kind := range []form.Kind{form.One, form.Div, form.Curl, form.Grad, form.Rate, form.Lap} {
		under := func(j int) bool {
			return slices.ContainsFunc(t.columns[j].spellings, func(m member) bool {
				return m.form.Has(func(f *form.Form) bool { return f.Kind == kind && f.Size() >= m.form.Size()-1 })
			})
		}
		weights := make([]int, len(t.columns))
		favoured := 0
		for j, c := range t.columns {
			weights[j] = 4 * (c.least + 1)
			if kind != form.One && under(j) {
				weights[j] = c.least
				favoured++
			}
		}
		if kind != form.One && favoured < 2 {
			continue
		}
		for j := range t.columns {
			if weights[j] == t.columns[j].least {
				enter(e, j, func(out int) bool { return weights[out] != t.columns[out].least })
			}
		}
		if terms := t.lift(t.descend(e, weights)); terms != nil {
			list = append(list, terms)
		}
	}
	return list
}

// enter brings a column into the basis, in the place of one that may leave, if it can.
func enter(e *exact.Echelon[exact.Residue], j int, leaves func(int) bool) {
	for i, row := range e.Rows {
		if row[j] != 0 && leaves(e.Pivots[i]) {
			e.Pivot(i, j)
			return
		}
	}
}

// descend makes the exchange that lightens the solution most, for as long as one does.
func (t *table) descend(e *exact.Echelon[exact.Residue], weights []int) (s exact.Support) {
	n := len(t.columns)
	for range 4 * maxRank {
		fault.Poll(t.c.Context())
		row, column := t.bestExchange(e, weights)
		if row < 0 {
			break
		}
		e.Pivot(row, column)
	}
	for i, row := range e.Rows {
		if row[n] != 0 {
			s.Columns = append(s.Columns, e.Pivots[i])
			s.Coefs = append(s.Coefs, row[n])
		}
	}
	return s
}

// bestExchange returns the pivot that lightens the solution most. The row is -1 if none does.
func (t *table) bestExchange(e *exact.Echelon[exact.Residue], weights []int) (bestRow, bestColumn int) {
	prime, n := t.sampler.Prime, len(t.columns)
	unit, _ := prime.FromRat(t.scale.Inv())
	weigh := func(j int, coef exact.Residue) int {
		switch coef {
		case 0:
			return 0
		case unit, prime.Sub(0, unit):
			return weights[j]
		}
		return weights[j] + 3
	}
	inverses := make([]exact.Residue, len(e.Rows))
	most := 0
	bestRow = -1
	for j := range t.columns {
		for i, row := range e.Rows {
			inverses[i] = row[j]
		}
		var touched []int
		for i, x := range inverses {
			if x != 0 && e.Pivots[i] != j {
				touched = append(touched, i)
			}
		}
		if !slices.ContainsFunc(touched, func(i int) bool { return e.Rows[i][n] != 0 }) {
			continue
		}
		prime.InvAll(inverses, make([]exact.Residue, len(inverses)))
		for _, out := range touched {
			amount := prime.Mul(e.Rows[out][n], inverses[out])
			gain := -weigh(j, amount)
			for _, i := range touched {
				row := e.Rows[i]
				gain += weigh(e.Pivots[i], row[n]) - weigh(e.Pivots[i], prime.Sub(row[n], prime.Mul(amount, row[j])))
			}
			if gain > most {
				most, bestRow, bestColumn = gain, out, j
			}
		}
	}
	return bestRow, bestColumn
}
