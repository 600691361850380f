package identities

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/levicivita"
)

// Options say what is assumed, and how hard to search.
type Options struct {
	Model    checkzero.Model
	Rules    canon.Rules
	Effort   int // scales the steps of a search; at least 1 is used
	MaxBlock int // terms among which identities are sought; 0 for the default

	// Progress, if set, is told how many blocks are done, and the terms so far. Calls do not overlap.
	Progress func(done, blocks, terms int)
	// Stopped, if set, receives the best sum so far when the context ends a search.
	Stopped func(*canon.Sum)
}

// A List is the identities among the contractions of some objects.
type List struct {
	Terms, Independent int
	// Identities are sums that are zero. They are independent, and span all there are.
	Identities []*canon.Sum
}

// A relation is a combination of columns that is zero.
type relation struct {
	columns []int
	coefs   []exact.Rat
}

// columns numbers distinct terms.
type columns struct {
	terms []canon.Term
	index map[canon.Key]int
}

// add numbers a term, and reports whether it is new.
func (c *columns) add(t canon.Term) bool {
	key := t.Key()
	_, ok := c.index[key]
	if !ok {
		if c.index == nil {
			c.index = map[canon.Key]int{}
		}
		t.Coef = exact.Int(1)
		c.index[key], c.terms = len(c.terms), append(c.terms, t)
	}
	return !ok
}

// derivationSteps bounds the graphs that are labelled in the search for short identities.
const derivationSteps = 400_000

// Find lists the identities among the contractions of the factors that have rank free slots. An ε is
// added if the count of slots needs one. If of is not nil, each identity holds that term.
func Find(c *canon.Calc, factors []einstein.Factor, rank int, of *canon.Term, options Options) List {
	all, graphs := contracted(c, factors, rank, options)
	if len(all.terms) == 0 {
		return List{}
	}
	m := newMatrix(c, options.Model, 1, all.terms, rank)
	e := m.echelon(math.MaxInt)
	list := List{Terms: len(all.terms), Independent: len(e.Rows)}

	chosen := &exact.Echelon[residue]{Field: m.f}
	var relations []relation
	offer := func(candidates []relation) {
		slices.SortStableFunc(candidates, func(a, b relation) int { return cmp.Or(len(a.columns)-len(b.columns), a.height()-b.height()) })
		for _, r := range candidates {
			if len(relations) == list.Terms-list.Independent {
				return
			}
			fault.Poll(c.Context())
			if chosen.Add(r.row(m.f, list.Terms)) {
				relations = append(relations, r)
			}
		}
	}
	var derived []relation
	if list.Independent < list.Terms {
		derived = derive(c, graphs, &all, rank)
		if m.sampler.Constrained() { // the null space then has shorter ones, such as single terms
			offer(append(nullSpace(c, options.Model, all.terms, e.Pivots, rank), derived...))
		} else {
			offer(derived)
		}
	}
	if len(relations) < list.Terms-list.Independent {
		offer(nullSpace(c, options.Model, all.terms, e.Pivots, rank))
	}
	for _, r := range relations {
		list.Identities = append(list.Identities, r.sum(c, all.terms, rank))
	}
	if of != nil {
		list.Identities = holding(c, list.Identities, derived, &all, *of, m.f)
	}
	for i, s := range list.Identities {
		list.Identities[i] = whole(c, s)
	}
	return list
}

func (r relation) height() int {
	bits := 0
	for _, q := range r.coefs {
		bits += q.Div(r.coefs[0]).Bits()
	}
	return bits
}

func (r relation) sum(c *canon.Calc, columns []canon.Term, rank int) *canon.Sum {
	terms := make([]canon.Term, len(r.columns))
	for i, j := range r.columns {
		terms[i] = columns[j]
		terms[i].Coef = r.coefs[i]
	}
	return c.Collect(rank, terms...)
}

// whole scales a sum to coprime whole coefficients, the first of them positive.
func whole(c *canon.Calc, s *canon.Sum) *canon.Sum {
	var content exact.Rat
	for t := range s.All {
		content = content.GCD(t.Coef)
	}
	return s.Scale(exact.Int(c.Terms(s)[0].Coef.Sign()).Div(content))
}

// identity returns the canonical sum, equal to zero, that a cut of a graph gives.
func identity(c *canon.Calc, g einstein.Graph, cut levicivita.Cut, rank int) *canon.Sum {
	var terms []*canon.Sum
	levicivita.Identity(g, cut, func(g einstein.Graph, weight int) { terms = append(terms, c.Graph(g).Scale(exact.Int(weight))) })
	return c.Add(canon.Zero(rank), terms...)
}

// derive returns the distinct identities of the graphs' cuts. Where there are too many cuts, it takes
// some of each graph's, spread evenly.
func derive(c *canon.Calc, graphs []einstein.Graph, all *columns, rank int) []relation {
	found := make([][]relation, len(graphs))
	c.Each(len(graphs), func(c *canon.Calc, i int) {
		cuts, share := levicivita.Cuts(graphs[i], 5000), max(4, derivationSteps/24/len(graphs))
		if graphs[i].Count(einstein.LeviCivita) > 0 {
			share *= 4
		}
		random := exact.Stream(i)
		for k := range min(share, len(cuts)) {
			pick := k + random.Below(len(cuts)-k)
			cuts[k], cuts[pick] = cuts[pick], cuts[k]
			if r, ok := relationOf(identity(c, graphs[i], cuts[k], rank), all); ok {
				found[i] = append(found[i], r)
			}
		}
	})
	seen := map[uint64]bool{}
	return slices.DeleteFunc(slices.Concat(found...), func(r relation) bool {
		hash, scale := uint64(0), r.coefs[0].Inv()
		for i, j := range r.columns {
			hash = exact.Mix(hash+uint64(j), r.coefs[i].Mul(scale).Hash())
		}
		old := seen[hash]
		seen[hash] = true
		return old
	})
}

// relationOf writes a sum in the columns, if it is not zero and has no other terms.
func relationOf(s *canon.Sum, all *columns) (r relation, ok bool) {
	for t := range s.All {
		j, known := all.index[t.Key()]
		if !known {
			return r, false
		}
		at, _ := slices.BinarySearch(r.columns, j)
		r.columns, r.coefs = slices.Insert(r.columns, at, j), slices.Insert(r.coefs, at, t.Coef)
	}
	return r, s.Len() > 0
}

// nullSpace writes each column that is not a pivot in terms of the pivots.
func nullSpace(c *canon.Calc, model checkzero.Model, terms []canon.Term, pivots []int, rank int) []relation {
	var others []int
	for j := range terms {
		if !slices.Contains(pivots, j) {
			others = append(others, j)
		}
	}
	pivots, solution, ok := express(func(seed uint64) *matrix { return newMatrix(c, model, seed, terms, rank) }, 2, others)
	if !ok {
		fault.Raisef("the identities could not be lifted to exact coefficients")
	}
	relations := make([]relation, len(others))
	for k, coefs := range solution {
		r := relation{[]int{others[k]}, []exact.Rat{exact.Int(-1)}}
		for i, q := range coefs {
			if !q.IsZero() {
				r.columns, r.coefs = append(r.columns, pivots[i]), append(r.coefs, q)
			}
		}
		relations[k] = r
	}
	return relations
}

// holding returns independent identities that each hold a term: the derived ones and those of the list.
func holding(c *canon.Calc, list []*canon.Sum, derived []relation, all *columns, of canon.Term, f *exact.Prime) []*canon.Sum {
	column, known := all.index[of.Key()]
	for _, s := range list {
		if r, ok := relationOf(s, all); ok {
			derived = append(derived, r)
		}
	}
	slices.SortStableFunc(derived, func(a, b relation) int { return len(a.columns) - len(b.columns) })
	chosen := exact.Echelon[residue]{Field: f}
	var kept []*canon.Sum
	for _, r := range derived {
		if known && slices.Contains(r.columns, column) && chosen.Add(r.row(f, len(all.terms))) {
			kept = append(kept, r.sum(c, all.terms, list[0].Rank()))
		}
	}
	return kept
}

func (r relation) row(f *exact.Prime, n int) []residue {
	row := make([]residue, n)
	for i, j := range r.columns {
		row[j], _ = f.FromRat(r.coefs[i])
	}
	return row
}

// contracted returns the canonical terms of the contractions of some factors, and the graphs that they came from.
func contracted(c *canon.Calc, factors []einstein.Factor, rank int, options Options) (all columns, graphs []einstein.Graph) {
	limit := cmp.Or(options.MaxBlock, fault.DefaultBlock)
	factors = withEpsilon(factors, rank, 0)
	if n := estimate(factors, rank); n > float64(limit) {
		fault.Limit(fmt.Sprintf("these objects have about %.0f contractions, too many", n), limit, "--max-block")
	}
	var raw columns
	complete := contractions(factors, rank, false, 1000*limit, func(g einstein.Graph) bool {
		if t := c.Raw(g); !t.Coef.IsZero() {
			if raw.add(t) {
				graphs = append(graphs, g.Clone())
			}
		}
		return len(graphs) <= limit
	})
	if !complete {
		fault.Limit(fmt.Sprintf("these objects have more than %d contractions, too many", len(graphs)-1), limit, "--max-block")
	}
	var found columns
	for _, g := range graphs {
		for t := range c.Graph(g).All {
			found.add(t)
		}
	}
	if len(found.terms) == 0 {
		return all, graphs
	}
	for _, t := range c.Terms(c.Collect(rank, found.terms...)) {
		all.add(t)
	}
	return all, graphs
}
