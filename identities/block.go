package identities

import (
	"cmp"
	"maps"
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
)

// A signature is what the terms of a block have in common: how often each factor with slots occurs,
// and the powers of the scalar atoms. A contraction under a root or in a denominator counts as its
// factors, so many times.
type signature struct {
	factors map[einstein.Factor]exact.Rat
	scalars map[canon.Part]exact.Rat
}

func isBareUnit(f einstein.Factor) bool { return f.Symbol.Kind() == einstein.Unit && f.Order() == 0 }

func newSignature() signature {
	return signature{map[einstein.Factor]exact.Rat{}, map[canon.Part]exact.Rat{}}
}

func count[K comparable](counts map[K]exact.Rat, key K, by exact.Rat) {
	if counts[key] = counts[key].Add(by); counts[key].IsZero() {
		delete(counts, key)
	}
}

// signatureOf returns that of a term. The atoms that stand apart count as scalars.
func signatureOf(c *canon.Calc, t canon.Term, apart ...canon.Part) signature {
	s := newSignature()
	s.addGraph(c.Info(t.Core).Graph, exact.Int(1))
	for _, p := range t.Powers {
		if g := c.Info(p.Atom).Graph; len(g.Labels) > 0 && !slices.Contains(apart, p.Atom) {
			s.addGraph(g, p.Exponent())
		} else {
			count(s.scalars, p.Atom, p.Exponent())
		}
	}
	return s
}

func (s signature) addGraph(g einstein.Graph, times exact.Rat) {
	for _, f := range g.Factors {
		if f.Symbol.Kind() < einstein.LeviCivita {
			count(s.factors, f, times)
		}
	}
}

// plus returns s with another signature added so many times.
func (s signature) plus(t signature, times int) signature {
	out := signature{maps.Clone(s.factors), maps.Clone(s.scalars)}
	for f, n := range t.factors {
		count(out.factors, f, n.Mul(exact.Int(times)))
	}
	for p, n := range t.scalars {
		count(out.scalars, p, n.Mul(exact.Int(times)))
	}
	return out
}

// include gives s a pair of each unit vector that t has and s lacks, which leaves its block the same.
func (s signature) include(t signature) {
	for f := range t.factors {
		if _, has := s.factors[f]; isBareUnit(f) && !has {
			s.factors[f] = exact.Int(2)
		}
	}
}

func mod2(n exact.Rat) exact.Rat { return n.Sub(n.Div(exact.Int(2)).Floor().Mul(exact.Int(2))) }

// hash identifies a signature by structure, with bare unit vectors counted by parity.
func (s signature) hash(c *canon.Calc) (h uint64) {
	for f, n := range s.factors {
		if isBareUnit(f) {
			n = mod2(n)
		}
		if !n.IsZero() {
			h += exact.Mix(f.Hash(), n.Hash())
		}
	}
	for p, n := range s.scalars {
		h += exact.Mix(c.Info(p).Hash(), n.Hash())
	}
	return h
}

// A block is the terms of a sum that identities can relate, with the signatures that they have or
// that assumptions lead to.
type block struct {
	rank       int
	terms      []canon.Term
	signatures []signature
	bridged    bool
}

// blocks splits a sum by signature, in a repeatable order.
func blocks(c *canon.Calc, s *canon.Sum, apart ...canon.Part) []*block {
	var list []*block
	index := map[uint64]*block{}
	for _, t := range c.Terms(s) {
		sig := signatureOf(c, t, apart...)
		b := index[sig.hash(c)]
		if b == nil {
			b = &block{rank: s.Rank(), signatures: []signature{sig}}
			index[sig.hash(c)], list = b, append(list, b)
		}
		b.terms = append(b.terms, t)
		b.signatures[0].include(sig)
	}
	return list
}

// standingApart returns the atoms of a long sum that hold all there is of some vector: its square,
// and its product with one other, as after a gyroaverage. Those vary independently of all else, so
// their powers grade the sum, and other contractions of that vector are of little use.
func standingApart(c *canon.Calc, s *canon.Sum, rules canon.Rules) (apart []canon.Part) {
	holders := map[*einstein.Symbol][]canon.Part{}
	var symbols []*einstein.Symbol
	for _, part := range c.List(s).Parts() {
		for _, f := range c.Info(part).Graph.Factors {
			if holders[f.Symbol] == nil {
				symbols = append(symbols, f.Symbol)
			}
			if !slices.Contains(holders[f.Symbol], part) {
				holders[f.Symbol] = append(holders[f.Symbol], part)
			}
		}
	}
	for _, equation := range rules.Equations() {
		for _, symbol := range c.Expr(equation).Symbols() {
			delete(holders, symbol)
		}
	}
	for _, symbol := range symbols {
		others := slices.DeleteFunc(slices.Clone(holders[symbol]), func(p canon.Part) bool { return c.Info(p).IsSquare() })
		plain := !slices.ContainsFunc(holders[symbol], func(p canon.Part) bool {
			g := c.Info(p).Graph
			return len(g.Factors) != 2 || len(g.Labels) != 2 || g.Rank() > 0 || g.Factors[0].Order()+g.Factors[1].Order() > 0
		})
		if plain && len(others) <= 1 && symbol.Rank() == 1 && symbol.Kind() != einstein.Unit {
			apart = append(apart, holders[symbol]...)
		}
	}
	return apart
}

// cofactor returns the least power, in the block's terms, of each contraction that stands in a
// denominator or under a root.
func (b *block) cofactor(c *canon.Calc) []canon.Power {
	least := map[canon.Part]exact.Rat{}
	for _, t := range b.terms {
		for _, p := range t.Powers {
			q := p.Exponent()
			if len(c.Info(p.Atom).Graph.Labels) == 0 || q.IsInt() && q.Sign() > 0 {
				continue
			}
			if q.Sign() > 0 {
				q = q.Sub(q.Floor())
			}
			if old, ok := least[p.Atom]; !ok || q.Cmp(old) < 0 {
				least[p.Atom] = q
			}
		}
	}
	var powers []canon.Power
	for atom, q := range least {
		powers = append(powers, canon.NewPower(atom, q))
	}
	return c.Ordered(powers)
}

// A family is the contractions of some factors, times some powers.
type family struct {
	factors []einstein.Factor // without ε, and without the spare pairs of unit vectors
	powers  []canon.Power
	units   []einstein.Factor // bare unit vectors, of which pairs may be added
}

// maxFactors bounds the factors of a family that is worth enumerating.
const maxFactors = 40

// family returns the contractions that have a signature under a cofactor, if there are any.
func (s signature) family(c *canon.Calc, cofactor []canon.Power) (f family, ok bool) {
	f.powers = slices.Clone(cofactor)
	for atom, n := range s.scalars {
		f.powers = append(f.powers, canon.NewPower(atom, n))
	}
	s = s.plus(signatureOf(c, canon.Term{Powers: cofactor}), -1)
	for _, factor := range slices.SortedFunc(maps.Keys(s.factors), einstein.Factor.Compare) {
		n := s.factors[factor]
		if bare := (einstein.Factor{Symbol: factor.Symbol}); isBareUnit(bare) && !slices.Contains(f.units, bare) {
			f.units = append(f.units, bare)
		}
		if isBareUnit(factor) {
			n = mod2(n)
		}
		copies, whole := n.Whole()
		if !whole || copies < 0 || len(f.factors)+copies > maxFactors {
			return f, false
		}
		f.factors = append(f.factors, slices.Repeat([]einstein.Factor{factor}, copies)...)
	}
	return f, true
}

// enumerate adds the family's terms to the columns, those with few unit vectors first, as long as
// there are at most limit. It reports whether it added the terms with the fewest, and all the terms.
// With pairs of ε, only terms that pass the filter are added.
func (f family) enumerate(c *canon.Calc, into *columns, rank, pairs, limit int, keep func(canon.Term) bool) (some, all bool) {
	slots := rank
	for _, factor := range withEpsilon(f.factors, rank, pairs) {
		slots += factor.Slots()
	}
	level := [][]einstein.Factor{f.factors}
	for spare := 0; 2*spare <= slots && len(level) > 0; spare++ {
		var next [][]einstein.Factor
		for _, factors := range level {
			sorted := withEpsilon(factors, rank, pairs)
			if spare == 0 && estimate(sorted, rank) > float64(limit) {
				return false, false
			}
			var found columns
			if !contractions(sorted, rank, true, 40*limit, func(g einstein.Graph) bool {
				if t := c.Raw(g); !t.Coef.IsZero() {
					found.add(t)
				}
				return len(into.terms)+len(found.terms) <= limit
			}) {
				return spare > 0, false
			}
			for _, t := range c.Terms(c.Times(c.Collect(rank, found.terms...), f.powers)) {
				if keep == nil || keep(t) {
					into.add(t)
				}
			}
			// Pairs are added in the order of the unit vectors, so that each choice comes once.
			for i, u := range f.units {
				if spare == 0 || i >= slices.Index(f.units, factors[len(factors)-1]) {
					next = append(next, append(slices.Clone(factors), u, u))
				}
			}
		}
		level = next
	}
	return true, true
}

// factorCount returns the number of factors in a term.
func factorCount(c *canon.Calc, t canon.Term) int {
	n := len(c.Info(t.Core).Graph.Factors)
	for _, p := range t.Powers {
		n += max(1, len(c.Info(p.Atom).Graph.Factors)) * cmp.Or(int(p.Exponent().Abs().Float()), 1)
	}
	return n
}
