package identities

import (
	"maps"
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/function"
)

// This file lists the terms that a sum may be a derivative of. Linear algebra then finds which.

// Primitives returns terms of a rank whose derivatives in a space have factors like those of the
// terms of s. The likeliest come first: a term with one derivative taken off. Whole families follow,
// as far as they keep the count within the limit.
func Primitives(c *canon.Calc, s *canon.Sum, space einstein.Space, rank, limit int) []canon.Term {
	var all columns
	for _, t := range c.Terms(s) {
		for _, u := range stripped(c, t, space, rank) {
			all.add(u)
		}
	}
	for _, b := range blocks(c, s) {
		for _, lower := range b.signatures[0].lowered(c, space) {
			if f, ok := lower.family(c, b.cofactor(c)); ok && len(all.terms) < limit {
				f.enumerate(c, &all, rank, 0, limit, nil)
			}
		}
	}
	return all.terms[:min(len(all.terms), limit)]
}

// lower returns a factor with one derivative less in a space, if it has one.
func lower(f einstein.Factor, space einstein.Space) (einstein.Factor, bool) {
	count := map[einstein.Space]*uint8{einstein.X: &f.X, einstein.V: &f.V, einstein.T: &f.T}[space]
	if *count == 0 {
		return f, false
	}
	*count--
	return f, true
}

// stripped takes each derivative off a term in turn, where that leaves the rank. The slot that it
// was joined to becomes the first, as under a divergence; or it was the first, as in a gradient.
func stripped(c *canon.Calc, t canon.Term, space einstein.Space, rank int) (list []canon.Term) {
	g, rest := c.Flatten(t, func(*canon.Info) bool { return true })
	keep := func(h einstein.Graph) {
		list = append(list, c.Terms(c.Times(c.Graph(h), rest))...)
	}
	at := 0
	for i, f := range g.Factors {
		at += f.Slots()
		lowered, ok := lower(f, space)
		if !ok {
			continue
		}
		h := g.Clone()
		h.Factors[i] = lowered
		from, to := at-int(f.V), at
		switch space {
		case einstein.T:
			keep(h)
			continue
		case einstein.X:
			from, to = from-int(f.X), from
		}
		for k := from; k < to; k++ {
			if opened, ok := withoutSlot(h, k); ok && opened.Rank() == rank {
				keep(opened)
			} else if ok && opened.Rank() == 2 && rank == 1 {
				keep(dual(opened))
			}
		}
	}
	return list
}

// withoutSlot removes a slot, and renumbers the free ones as stripped says.
func withoutSlot(g einstein.Graph, k int) (einstein.Graph, bool) {
	gone := g.Labels[k]
	g.Labels = slices.Delete(slices.Clone(g.Labels), k, k+1)
	for i, l := range g.Labels {
		switch {
		case l == gone:
			g.Labels[i] = einstein.Free(0)
		case l < 0 && gone >= 0:
			g.Labels[i] = einstein.Free(l.Slot() + 1)
		case l < 0:
			g.Labels[i] = einstein.Free(l.Slot() - 1)
		}
	}
	return g, gone >= einstein.Free(0)
}

// dual returns the vector whose curl is the divergence of the antisymmetric part of a matrix, but for a factor.
func dual(g einstein.Graph) (h einstein.Graph) {
	h.Add(einstein.Factor{Symbol: einstein.Epsilon()}, einstein.Free(0), 0, 1)
	h.Join(g, []einstein.Index{0, 1}, 2)
	return h
}

// lowered returns the signatures whose derivatives in a space may have this one.
func (s signature) lowered(c *canon.Calc, space einstein.Space) (list []signature) {
	// take notes that a term with the factor inner has a derivative with the factors of outer in its place.
	take := func(inner, outer *canon.Sum) {
		for _, u := range c.Terms(outer) {
			if slope := signatureOf(c, u); s.holdsFactors(slope) {
				list = append(list, s.plus(slope, -1).plus(signatureOf(c, inner.Term(0)), 1))
			}
		}
	}
	for _, f := range slices.SortedFunc(maps.Keys(s.factors), einstein.Factor.Compare) {
		if inner, ok := lower(f, space); ok && s.factors[f].Sign() > 0 {
			list = append(list, s.plus(factorSignature(c, f), -1).plus(factorSignature(c, inner), 1))
		}
		if f.Symbol.Kind() == einstein.Coordinate && f.Symbol.Depends() == space {
			list = append(list, s.plus(factorSignature(c, f), 1))
		}
	}
	for _, part := range slices.SortedFunc(maps.Keys(s.scalars), c.Compare) {
		info := c.Info(part)
		if info.Kind == canon.Contraction {
			if inner, ok := lower(info.Graph.Factors[0], space); ok {
				list = append(list, s.plus(factorSignature(c, info.Graph.Factors[0]), -1).plus(factorSignature(c, inner), 1))
			}
		}
		for _, inner := range antiderivatives(c, canon.NewPower(part, s.scalars[part])) {
			if inner.Len() == 1 {
				take(inner, c.Derive(inner, space))
			}
		}
	}
	return list
}

// holdsFactors reports whether s has each derivative that t has.
func (s signature) holdsFactors(t signature) bool {
	for f, n := range t.factors {
		if f.Order() > 0 && s.factors[f].Cmp(n) < 0 {
			return false
		}
	}
	return true
}

func factorSignature(c *canon.Calc, f einstein.Factor) signature {
	return signatureOf(c, c.Raw(einstein.Graph{Factors: []einstein.Factor{f}, Labels: einstein.Frees(0, f.Slots())}))
}

// antiderivatives returns functions whose derivatives have a power of an atom for a factor.
func antiderivatives(c *canon.Calc, p canon.Power) (list []*canon.Sum) {
	info, q := c.Info(p.Atom), p.Exponent()
	atom := func(q exact.Rat) *canon.Sum {
		return c.Times(canon.Number(exact.Int(1)), []canon.Power{canon.NewPower(p.Atom, q)})
	}
	isPower := info.Kind == canon.Group || info.Symbol() != nil
	switch {
	case isPower && q == exact.Int(-1) && !c.PowerExpr(p).Complex():
		_ = fault.Try(func() { list = append(list, c.Apply(canon.Log, atom(exact.Int(1)))) }) // what is never positive has none
	case info.Kind == canon.Group:
		list = append(list, atom(q.Add(exact.Int(1))))
	case info.Kind == canon.Exp || info.Kind == canon.Raised:
		list = append(list, atom(q))
	case info.Kind == canon.Call && info.Primes > 0:
		list = append(list, c.Call(info.Function, info.Primes-1, info.Base))
	case info.Builtin != nil && info.Builtin.Partner != "":
		list = append(list, c.ApplyBuiltin(function.Named(info.Builtin.Partner), info.Base))
	}
	return list
}
