package fold

import (
	"slices"

	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/form"
)

// This file takes common operators, factors and sums out of a sum.

const (
	fewTerms   = 10 // up to which several moves are followed to their ends, and sums are divided out
	movesTried = 3
	maxDepth   = 7 // of gatherings inside one another, which the spellings of one value could make endless
)

// A gathering is the terms of a sum that share a head, by their places, with what it acts on in each.
type gathering struct {
	head
	places []int
	rests  []form.Term
}

// factor returns the shortest sum that it finds by gathering terms.
func (s *search) factor(terms []form.Term) []form.Term {
	fault.Poll(s.c.Context())
	terms = s.merge(terms)
	s.work += len(terms)
	if len(terms) < 2 || s.depth >= maxDepth || s.work > 2*s.budget {
		return terms
	}
	rank := terms[0].Form.Rank()
	key := form.Add(rank, terms...).Hash()
	if known, ok := s.factored[key]; ok {
		return known
	}
	s.factored[key] = terms
	best := terms
	for _, next := range s.moves(terms) {
		if next = s.factor(next); cost(next) < cost(best) {
			best = next
		}
	}
	if len(terms) <= fewTerms {
		whole := s.best(bracket(rank, terms))
		if whole.Coef.IsZero() {
			best = nil
		} else if whole.Form.Kind != form.Sum && whole.Size()+1 < cost(best) {
			best = []form.Term{whole}
		}
	}
	s.factored[key] = best
	return best
}

// moves returns the most promising sums that are one step from a given one.
func (s *search) moves(terms []form.Term) (list [][]form.Term) {
	all := s.gatherings(terms)
	shared := slices.DeleteFunc(slices.Clone(all), func(g gathering) bool { return len(g.places) < 2 })
	promise := func(g gathering) int {
		saved := 0
		for i, place := range g.places {
			saved += terms[place].Size() - g.rests[i].Size()
		}
		return saved - saved/len(g.places)
	}
	slices.SortStableFunc(shared, func(a, b gathering) int { return promise(b) - promise(a) })
	if len(terms) > fewTerms || s.spent() {
		return s.sweep(terms, shared)
	}
	for _, g := range shared[:min(len(shared), 2*fewTerms)] {
		list = append(list, append(remainder(terms, g.places), s.gather(g)...))
	}
	list = append(list, s.divisions(terms, all)...)
	list = slices.DeleteFunc(list, func(next []form.Term) bool {
		return cost(next) > cost(terms) || len(next) >= len(terms) && cost(next) == cost(terms)
	})
	slices.SortStableFunc(list, func(a, b []form.Term) int { return cost(a) - cost(b) })
	return list[:min(len(list), movesTried)]
}

// sweep makes one move of as many gatherings as do not overlap, the most promising first.
func (s *search) sweep(terms []form.Term, shared []gathering) [][]form.Term {
	var taken []int
	var gathered []form.Term
	failures := 0
	for _, g := range shared {
		if failures > movesTried || s.work > 2*s.budget {
			break
		}
		if slices.ContainsFunc(g.places, func(place int) bool { return slices.Contains(taken, place) }) {
			continue
		}
		next := s.gather(g)
		if cost(next) >= cost(terms)-cost(remainder(terms, g.places)) {
			failures++
			continue
		}
		taken = append(taken, g.places...)
		gathered = append(gathered, next...)
	}
	if taken == nil {
		return nil
	}
	return [][]form.Term{append(remainder(terms, taken), gathered...)}
}

func remainder(terms []form.Term, without []int) (rest []form.Term) {
	for i, t := range terms {
		if !slices.Contains(without, i) {
			rest = append(rest, t)
		}
	}
	return rest
}

// gather returns the head of a gathering on the sum of its rests: one term, or none if that is zero.
func (s *search) gather(g gathering) []form.Term {
	s.depth++
	inner := s.factor(g.rests)
	s.depth--
	if len(inner) == 0 {
		return nil
	}
	if g.fixed != nil {
		fixed := s.operand(form.Once(g.fixed))
		g.fixed = fixed.Form
		return []form.Term{g.on(bracket(g.rank, inner)).Times(fixed.Coef)}
	}
	return []form.Term{g.on(bracket(g.rank, inner))}
}

// gatherings lists each head of some terms.
func (s *search) gatherings(terms []form.Term) (list []gathering) {
	index := map[head]int{}
	for place, t := range terms {
		for _, found := range s.splitsOf(t) {
			at, known := index[found.head]
			if !known {
				at = len(list)
				index[found.head] = at
				list = append(list, gathering{head: found.head})
			}
			g := &list[at]
			last := len(g.places) - 1
			if last < 0 || g.places[last] != place {
				g.places = append(g.places, place)
				g.rests = append(g.rests, found.rest)
			} else if found.rest.Size() < g.rests[last].Size() {
				g.rests[last] = found.rest
			}
		}
	}
	return append(list, s.scalarGatherings(terms)...)
}

// splitsOf returns the splits of each spelling of a term, with fixed forms that are the first of their classes.
func (s *search) splitsOf(t form.Term) (list []split) {
	spell := s.spellings
	if s.spent() {
		spell = asItIs
	}
	for _, spelled := range spell(t) {
		inner := spell
		if spelled.Form.Kind != form.Product {
			inner = asItIs
		}
		for _, found := range splits(spelled, inner) {
			if found.fixed != nil {
				first := s.first(form.Once(found.fixed))
				if first.Coef.IsZero() || first.Form.HasFreeIndices() && found.rank > 0 {
					continue
				}
				found.fixed = first.Form
				found.rest = found.rest.Times(first.Coef)
			}
			list = append(list, found)
		}
	}
	return list
}

func asItIs(t form.Term) []form.Term { return []form.Term{t} }

// scalarGatherings lists, for each scalar, the terms that have it above the line, those that have it
// below, and all the terms over it as a common denominator.
func (s *search) scalarGatherings(terms []form.Term) (list []gathering) {
	var bases []*form.Form
	exponents := map[uint64][]exact.Rat{}
	for place, t := range terms {
		scalars, _ := t.Form.Factors()
		for _, scalar := range scalars {
			base, q := scalar.Base()
			if exponents[base.Hash()] == nil {
				exponents[base.Hash()] = make([]exact.Rat, len(terms))
				bases = append(bases, base)
			}
			exponents[base.Hash()][place] = q
		}
	}
	add := func(factor *form.Form, places []int) {
		g := gathering{head{kind: form.Product, fixed: factor, rank: terms[0].Form.Rank()}, places, nil}
		for _, place := range places {
			g.rests = append(g.rests, over(terms[place], factor))
		}
		list = append(list, g)
	}
	var denominators []*form.Form
	var all []int
	for place := range terms {
		all = append(all, place)
	}
	for _, base := range bases {
		powers := exponents[base.Hash()]
		for _, sign := range []int{1, -1} {
			places := slices.DeleteFunc(slices.Clone(all), func(place int) bool { return powers[place].Sign() != sign })
			var own []exact.Rat
			for _, place := range places {
				own = append(own, powers[place])
			}
			if own == nil {
				continue
			}
			least, most := slices.MinFunc(own, exact.Rat.Cmp), slices.MaxFunc(own, exact.Rat.Cmp)
			add(form.Pow(base, least), places)
			if sign < 0 {
				denominators = append(denominators, form.Pow(base, least))
			}
			if sign < 0 && most != least {
				add(form.Pow(base, most), places)
			}
		}
	}
	if denominators != nil && len(terms) <= fewTerms {
		add(form.Multiply(denominators...), all)
	}
	return list
}
