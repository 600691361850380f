package fold

import (
	"slices"

	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/form"
)

// This file finds the products of sums whose terms have merged, as in (a + b)·(a + c) and (f + g)^2.
// Gathering cannot, as it uses each term once.

// divisions returns sums in which a square has been completed, or a sum of two has been divided out.
func (s *search) divisions(terms []form.Term, all []gathering) (list [][]form.Term) {
	if len(terms) < 3 {
		return nil
	}
	tried := map[uint64]bool{}
	for _, g := range all {
		if g.fixed == nil || len(g.places) < 2 || !g.bilinear() {
			continue
		}
		list = append(list, s.squares(terms, g)...)
		for _, partner := range s.partners(terms, g, all) {
			key := exact.Mix(uint64(g.kind), form.Add(g.fixed.Rank(), form.Once(g.fixed), partner).Hash())
			if tried[key] || s.spent() {
				continue
			}
			tried[key] = true
			if next, ok := s.divide(terms, g.head, partner); ok {
				list = append(list, next)
			}
		}
	}
	return list
}

// bilinear reports whether the fixed form of a head may turn up in its other operand too.
func (h head) bilinear() bool {
	if h.kind == form.Product {
		_, q := h.fixed.Base()
		return h.fixed.Rank() == 0 && h.fixed.Kind != form.Product && q.IsInt() && q.Sign() > 0
	}
	return h.fixed.Rank() == h.rank
}

// with applies a head with another term in the place of its fixed form.
func (h head) with(fixed, rest form.Term) form.Term {
	scalars, others := fixed.Form.Factors()
	if h.kind == form.Product {
		return multiply(fixed, rest)
	}
	h.fixed = form.Multiply(others...)
	return multiply(form.Term{Coef: fixed.Coef, Form: form.Multiply(scalars...)}, h.on(rest))
}

// ratio returns a over b, if that is a product of positive powers of scalars.
func (s *search) ratio(a, b form.Term) (form.Term, bool) {
	above, own := a.Form.Factors()
	below, other := b.Form.Factors()
	first, second := s.first(form.Once(form.Multiply(own...))), s.first(form.Once(form.Multiply(other...)))
	if first.Form != second.Form || second.Coef.IsZero() {
		return a, false
	}
	q := a.Coef.Mul(first.Coef).Div(b.Coef.Mul(second.Coef))
	t := over(form.Term{Coef: q, Form: form.Multiply(above...)}, form.Multiply(below...))
	scalars, _ := t.Form.Factors()
	return t, !slices.ContainsFunc(scalars, func(scalar *form.Form) bool { return scalar.Exponent.Sign() < 0 })
}

// partners returns the terms p for which the fixed form plus p may divide the sum: those that some
// term has in the place of the fixed form of another.
func (s *search) partners(terms []form.Term, g gathering, all []gathering) (list []form.Term) {
	add := func(p form.Term, place int) {
		if s.first(p).Form == s.first(form.Once(g.fixed)).Form {
			return
		}
		list = append(list, p)
		if slices.Contains(g.places, place) { // it is a cross term, which comes twice or thrice
			list = append(list, p.Times(two.Inv()), p.Times(exact.Frac(1, 3)))
		}
	}
	for i, rest := range g.rests {
		if g.kind == form.Product {
			for place, t := range terms {
				if p, ok := s.ratio(t, rest); ok && place != g.places[i] {
					add(p, place)
				}
			}
			continue
		}
		for _, other := range all {
			overlap := slices.ContainsFunc(other.places, func(place int) bool { return slices.Contains(g.places, place) })
			if other.kind != g.kind || other.after != g.after || other.rank != g.rank || other.fixed.Rank() != g.rank || !overlap {
				continue
			}
			for k, theirs := range other.rests {
				if p, ok := s.ratio(theirs, rest); ok && other.places[k] != g.places[i] {
					add(multiply(p, form.Once(other.fixed)), other.places[k])
				}
			}
		}
	}
	return list
}

// restUnder returns what a head acts on in a term, if the term has it.
func (s *search) restUnder(h head, t form.Term) (form.Term, bool) {
	if h.kind == form.Product {
		scalars, _ := t.Form.Factors()
		base, q := h.fixed.Base()
		has := slices.ContainsFunc(scalars, func(scalar *form.Form) bool {
			own, power := scalar.Base()
			return own.Hash() == base.Hash() && power.Cmp(q) >= 0
		})
		return over(t, h.fixed), has
	}
	for _, found := range s.splitsOf(t) {
		if found.head == h {
			return found.rest, true
		}
	}
	return t, false
}

// divide does long division by the fixed form of a head plus a partner.
func (s *search) divide(terms []form.Term, h head, partner form.Term) ([]form.Term, bool) {
	var quotient []form.Term
	left := terms
	for i := 0; i < len(left); i++ {
		rest, ok := s.restUnder(h, left[i])
		if !ok {
			continue
		}
		quotient = append(quotient, rest)
		left = s.merge(append(remainder(left, []int{i}), h.with(partner, rest).Times(minusOne)))
		if len(left) >= len(terms) && len(quotient) > 1 || len(quotient) > 2*fewTerms {
			return nil, false
		}
		i = -1
	}
	if len(left)+2 > len(terms) {
		return nil, false
	}
	s.depth++
	defer func() { s.depth-- }()
	quotient = s.factor(quotient)
	if len(quotient) == 0 {
		return nil, false
	}
	divisor := s.best(bracket(h.fixed.Rank(), s.factor([]form.Term{form.Once(h.fixed), partner})))
	return append(left, s.polish(h.with(divisor, s.best(bracket(h.rank, quotient))))), true
}

// squares completes the square of the fixed form, if a term is one.
func (s *search) squares(terms []form.Term, g gathering) (list [][]form.Term) {
	if g.kind == form.Cross || g.rank != g.fixed.Rank() {
		return nil
	}
	for i, rest := range g.rests {
		weight, ok := s.ratio(rest, form.Once(g.fixed))
		if !ok || weight.Form.Kind != form.One {
			continue
		}
		var others []form.Term
		for _, other := range remainder(g.rests, []int{i}) {
			others = append(others, other.Times(weight.Coef.Mul(two).Inv()))
		}
		left := remainder(terms, g.places)
		for _, a := range others {
			for _, b := range others {
				left = append(left, g.with(a, b).Times(weight.Coef.Neg()))
			}
		}
		if left = s.merge(left); len(left)+2 > len(terms) {
			continue
		}
		root := bracket(g.rank, s.factor(append([]form.Term{form.Once(g.fixed)}, others...)))
		list = append(list, append(left, g.with(root, root).Times(weight.Coef)))
	}
	return list
}
