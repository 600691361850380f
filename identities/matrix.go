package identities

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

type residue = exact.Residue

// A matrix draws rows of values of some terms, one row for each random point.
type matrix struct {
	c        *canon.Calc
	terms    []canon.Term
	rank     int
	sampler  *checkzero.Sampler
	f        *exact.Prime
	formulas map[canon.Power]int // powers that the sampler evaluates as formulas
	parts    []canon.Part        // the contractions in the terms
	cost     float64             // of one row: the components of all their factors
	places   map[canon.Part]int
	shared   []canon.Power // those that all the terms have, which are left out

	sums     [][]entry              // if set, the columns are these sums of the terms
	modulo   int                    // so many of the first sums count as zero, and have no columns
	quotient exact.Echelon[residue] // rows that are not zero on those
}

// An entry is a term of a sum, by its place among the matrix's terms.
type entry struct {
	term int
	coef residue
}

// sumMatrix prepares a matrix with a column for each of some sums, in the quotient by some others.
func sumMatrix(c *canon.Calc, model checkzero.Model, seed uint64, sums, modulo []*canon.Sum) *matrix {
	var all columns
	sums = slices.Concat(modulo, sums)
	for _, s := range sums {
		for _, t := range c.Terms(s) {
			all.add(t)
		}
	}
	m := newMatrix(c, model, seed, all.terms, sums[0].Rank())
	m.modulo = len(modulo)
	m.quotient.Field = m.f
	for _, s := range sums {
		var entries []entry
		for t := range s.All {
			coef, _ := m.f.FromRat(t.Coef)
			entries = append(entries, entry{all.index[t.Key()], coef})
		}
		m.sums = append(m.sums, entries)
	}
	return m
}

// width returns the count of columns.
func (m *matrix) width() int {
	if m.sums == nil {
		return len(m.terms)
	}
	return len(m.sums) - m.modulo
}

// Terms are evaluated only within these bounds.
const (
	maxSlots = 11 // of one factor
	maxCost  = 300_000_000
)

// newMatrix prepares a matrix. Other formulas, if any, come first among those of each batch.
func newMatrix(c *canon.Calc, model checkzero.Model, seed uint64, terms []canon.Term, rank int, others ...*einstein.Expr) *matrix {
	m := &matrix{c: c, terms: terms, rank: rank, formulas: map[canon.Power]int{}, places: map[canon.Part]int{}}
	// A common factor changes no relation, unless assumptions make it zero or are about it.
	if model.Empty() && len(others) == 0 {
		m.shared = slices.DeleteFunc(slices.Clone(terms[0].Powers), func(p canon.Power) bool {
			return len(c.Info(p.Atom).Graph.Labels) > 0 || slices.ContainsFunc(terms, func(t canon.Term) bool { return !slices.Contains(t.Powers, p) })
		})
	}
	used := map[einstein.Factor]bool{}
	formulas := others
	need := func(part canon.Part) {
		if _, seen := m.places[part]; !seen {
			m.places[part], m.parts = len(m.parts), append(m.parts, part)
			for _, f := range c.Info(part).Graph.Factors {
				if m.cost += math.Pow(3, float64(f.Slots())); f.Slots() > maxSlots || m.cost > maxCost {
					fault.Limit("too many components to evaluate these terms", maxCost, "")
				}
				if f.Symbol.Kind() < einstein.LeviCivita {
					used[f] = true
				}
			}
		}
	}
	for _, t := range terms {
		need(t.Core)
		for _, p := range t.Powers {
			switch {
			case slices.Contains(m.shared, p):
			case c.Info(p.Atom).Kind == canon.Contraction && p.Exponent().IsInt():
				need(p.Atom)
			default:
				m.formulas[p] = 0
			}
		}
	}
	for _, p := range slices.SortedFunc(maps.Keys(m.formulas), func(p, q canon.Power) int {
		return cmp.Or(c.Compare(p.Atom, q.Atom), p.Exponent().Cmp(q.Exponent()))
	}) {
		m.formulas[p], formulas = len(formulas), append(formulas, c.PowerExpr(p))
	}
	factors := slices.SortedFunc(maps.Keys(used), einstein.Factor.Compare)
	m.sampler = fault.Must(model.Sampler(c.Context(), seed, factors, formulas))
	m.f = m.sampler.Prime
	return m
}

// rows draws n more rows. It returns nil if the terms are defined nowhere.
func (m *matrix) rows(n int) (rows [][]residue) {
	for len(rows) < n {
		count := n - len(rows)
		if len(m.quotient.Rows) > 0 && len(rows) == 0 {
			count = max(count, rowsAtOnce)
		}
		batch := fault.Must(m.sampler.Draw(count, m.rank))
		if batch == nil {
			return nil
		}
		for _, row := range m.evaluate(batch, count) {
			if row = m.summed(row); row != nil {
				rows = append(rows, row)
			}
		}
	}
	return rows[:n]
}

// summed turns a row of terms into one of columns. Where there is a quotient, it takes away earlier
// rows so that what counts as zero is zero. It returns nil if there are not yet enough of those.
func (m *matrix) summed(terms []residue) []residue {
	if m.sums == nil {
		return terms
	}
	row := make([]residue, len(m.sums), len(m.sums)+1)
	for j, entries := range m.sums {
		for _, e := range entries {
			row[j] = m.f.Add(row[j], m.f.Mul(e.coef, terms[e.term]))
		}
	}
	row = m.quotient.Reduced(row)
	if slices.ContainsFunc(row[:m.modulo], func(x residue) bool { return x != 0 }) {
		m.quotient.Add(row)
		return nil
	}
	return row[m.modulo:]
}

// Matches reports whether a sum and a formula have the same value at one point, and whether there
// was a point to try. Each part of the sum is evaluated once, so this is quick for long sums. The
// roots and functions of the two may differ at such a point even where they are equal.
func Matches(c *canon.Calc, model checkzero.Model, s *canon.Sum, e *einstein.Expr) (same, tried bool) {
	terms := slices.AppendSeq(make([]canon.Term, 0, s.Len()), s.All)
	m := newMatrix(c, model, exact.Mix(e.Hash(), uint64(s.Len())), terms, s.Rank(), e)
	batch := fault.Must(m.sampler.Draw(1, m.rank))
	if batch == nil {
		return false, false
	}
	rest := batch.Formulas[0][0]
	for j, x := range m.evaluate(batch, 1)[0] {
		coef, _ := m.f.FromRat(terms[j].Coef)
		rest = m.f.Sub(rest, m.f.Mul(coef, x))
	}
	return rest == 0, true
}

func (m *matrix) evaluate(batch *checkzero.Batch, n int) [][]residue {
	rows, all := make([][]residue, n), make([]residue, n*(len(m.terms)+1))
	for i := range rows {
		rows[i], all = all[:len(m.terms):len(m.terms)+1], all[len(m.terms)+1:]
	}
	known, chunk := make([][]residue, len(m.parts)), max(16, 256/n)
	m.c.Each((len(known)+chunk-1)/chunk, func(c *canon.Calc, k int) {
		for i := k * chunk; i < min(len(known), (k+1)*chunk); i++ {
			fault.Poll(c.Context())
			known[i] = batch.Graph(c.Info(m.parts[i]).Graph)
		}
	})
	values := func(part canon.Part) []residue { return known[m.places[part]] }
	product, next, scratch := make([]residue, n), make([]residue, n), make([]residue, n)
	times := func(factor []residue) {
		clear(next)
		m.f.AddProducts(next, product, factor)
		product, next = next, product
	}
	for j, t := range m.terms {
		copy(product, values(t.Core))
		for _, p := range t.Powers {
			if k, ok := m.formulas[p]; ok {
				times(batch.Formulas[k])
			} else if p.Simple() && !slices.Contains(m.shared, p) {
				times(values(p.Atom))
			} else if !slices.Contains(m.shared, p) {
				power, _ := p.Exponent().Whole()
				factor := slices.Clone(values(p.Atom))
				if power < 0 {
					m.f.InvAll(factor, scratch)
				}
				for i, x := range factor {
					factor[i] = m.f.Pow(x, uint64(max(power, -power)))
				}
				times(factor)
			}
		}
		for i, x := range product {
			rows[i][j] = x
		}
	}
	return rows
}

// echelon draws rows until the rank stops growing: a random row lies in the span of the earlier ones
// only if they span all, but for a chance near 2⁻⁵⁵. It returns nil if the terms are defined nowhere,
// or if it takes more work than the budget.
func (m *matrix) echelon(budget int) *exact.Echelon[residue] {
	e := &exact.Echelon[residue]{Field: m.f}
	for n, idle := 12, 0; len(e.Rows) < m.width(); n = min(2*n, 96) {
		n = min(n, m.width()-len(e.Rows)+1)
		if e.Work += n * int(m.cost); e.Work > budget {
			return nil
		}
		rows := m.rows(n)
		if rows == nil {
			return nil
		}
		for part := range slices.Chunk(rows, rowsAtOnce) {
			idle += len(part) - e.AddAll(part, m.each)
			if idle >= 2 {
				return e
			}
		}
	}
	return e
}

// rowsAtOnce is how many rows are eliminated together.
const rowsAtOnce = 32

// each shares out the work on so many rows.
func (m *matrix) each(n int, work func(i int)) {
	size := 8
	if len(m.terms) < 200 {
		size = max(n, 1) // a thread would cost more than it saves
	}
	m.c.Each((n+size-1)/size, func(c *canon.Calc, k int) {
		fault.Poll(c.Context())
		for i := k * size; i < min(n, (k+1)*size); i++ {
			work(i)
		}
	})
}

// maxPrimes bounds the primes that a lift may take. The coefficients that relate terms are small.
const maxPrimes = 64

// express finds the first independent columns of a matrix, and writes each target in them with exact
// coefficients. Basis and targets are positions among the columns. It fails if they are defined nowhere.
func express(prepare func(seed uint64) *matrix, seed uint64, targets []int) (basis []int, coefs [][]exact.Rat, ok bool) {
	var remainders exact.Remainders
	for k := range uint64(maxPrimes) {
		m := prepare(seed<<8 | k)
		e := m.echelon(math.MaxInt)
		if e == nil {
			break
		}
		if pivots := slices.Sorted(slices.Values(e.Pivots)); k == 0 {
			basis = pivots
		} else if !slices.Equal(pivots, basis) {
			continue // the prime divides a denominator
		}
		list := make([]residue, len(basis)*len(targets))
		for i, row := range e.Rows {
			at, _ := slices.BinarySearch(basis, e.Pivots[i])
			for j, target := range targets {
				list[j*len(basis)+at] = row[target]
			}
		}
		// Short fractions need one prime. The caller confirms the result at a fresh one.
		lifted, ok := make([]exact.Rat, len(list)), k == 0
		for i := 0; i < len(list) && ok; i++ {
			lifted[i], ok = m.f.Lift(list[i])
			ok = ok && lifted[i].Bits() <= 16
		}
		if !ok {
			remainders.Add(m.f, list)
			lifted, ok = remainders.Lift()
		}
		if ok {
			for j := range targets {
				coefs = append(coefs, lifted[j*len(basis):][:len(basis)])
			}
			return basis, coefs, true
		}
	}
	return nil, nil, false
}
