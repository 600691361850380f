package identities

import (
	"cmp"
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// This file integrates by parts: it shortens a sum in the quotient by all divergences.

// fluxes returns the terms whose divergences may bear on some terms, with those divergences. Each
// round moves the derivatives one step further.
func fluxes(c *canon.Calc, terms []canon.Term, rank int, options Options) (found []canon.Term, divergences []*canon.Sum) {
	limit := cmp.Or(options.MaxBlock, fault.DefaultBlock) / 4
	var all, seen columns
	for _, t := range terms {
		seen.add(t)
	}
	for done := 0; done < len(seen.terms) && len(all.terms) < limit; {
		fresh := c.Collect(rank, seen.terms[done:]...)
		done = len(seen.terms)
		for _, t := range Primitives(c, fresh, einstein.X, rank+1, limit-len(all.terms)) {
			if !all.add(t) {
				continue
			}
			divergence := c.Divergence(c.Collect(rank+1, t))
			found = append(found, t)
			divergences = append(divergences, divergence)
			for _, u := range c.Terms(divergence) {
				if !climbs(c, u, terms) {
					seen.add(u)
				}
			}
		}
	}
	return found, divergences
}

// climbs reports whether a term has a root, a function or the position to a power that none of some
// others has. Following those would never end.
func climbs(c *canon.Calc, t canon.Term, others []canon.Term) bool {
	own := signatureOf(c, t)
	return !slices.ContainsFunc(others, func(other canon.Term) bool {
		theirs := signatureOf(c, other)
		for part, n := range own.scalars {
			if c.Info(part).Kind != canon.Contraction && theirs.scalars[part] != n {
				return false
			}
		}
		for f, n := range own.factors {
			if f.Symbol.Kind() == einstein.Coordinate && n.Cmp(theirs.factors[f]) > 0 {
				return false
			}
		}
		return true
	})
}

// ByParts writes a sum as a rest plus the divergence of a flux, with the shortest rest that it finds.
func ByParts(c *canon.Calc, s *canon.Sum, options Options) (rest, flux *canon.Sum) {
	options.Effort = max(options.Effort, 1)
	rank := s.Rank()
	rest, flux = canon.Zero(rank), canon.Zero(rank+1)
	for _, part := range byFields(c, s, options) {
		found, divergences := fluxes(c, part, rank, options)
		r := &search{
			block:     &block{rank: rank, terms: part, bridged: true},
			Options:   options,
			c:         c,
			speakable: map[canon.Part]bool{},
			budget:    options.Effort * searchWork,
			modulo:    divergences,
		}
		all := r.own()
		for _, divergence := range divergences {
			for _, t := range c.Terms(divergence) {
				all.add(t)
			}
		}
		for _, b := range blocks(c, c.Collect(rank, part...)) {
			if f, ok := b.signatures[0].family(c, b.cofactor(c)); ok {
				f.enumerate(c, all, rank, 0, len(all.terms)+leastColumns, nil)
			}
		}
		r.improve(all.terms)
		left := c.Collect(rank, r.terms...)
		coefs := Combine(c, options, c.Sub(c.Collect(rank, part...), left), divergences)
		if coefs == nil {
			left = c.Collect(rank, part...)
		}
		for j, q := range coefs {
			flux = c.Add(flux, c.Collect(rank+1, found[j]).Scale(q))
		}
		rest = c.Add(rest, left)
	}
	return rest, flux
}

// byFields splits a sum into parts that no divergence joins: those with different vectors or tensors.
// Under assumptions, or with functions, it stays whole.
func byFields(c *canon.Calc, s *canon.Sum, options Options) (parts [][]canon.Term) {
	polynomial := options.Model.Empty() && !slices.ContainsFunc(c.List(s).Parts(), func(p canon.Part) bool { return c.Info(p).Kind != canon.Contraction })
	places := map[uint64]int{}
	for _, t := range c.Terms(s) {
		key := uint64(0)
		for _, symbol := range c.Expr(c.Collect(s.Rank(), t)).Symbols() {
			if polynomial && symbol.Kind() == einstein.General && symbol.Rank() > 0 {
				key = exact.Mix(key, symbol.Hash())
			}
		}
		at, known := places[key]
		if !known {
			at = len(parts)
			places[key] = at
			parts = append(parts, nil)
		}
		parts[at] = append(parts[at], t)
	}
	return parts
}

// FindByParts is Find for the identities that hold up to a divergence.
func FindByParts(c *canon.Calc, factors []einstein.Factor, rank int, options Options) List {
	all, _ := contracted(c, factors, rank, options)
	if len(all.terms) == 0 {
		return List{}
	}
	_, divergences := fluxes(c, all.terms, rank, options)
	sums := slices.Clone(divergences)
	for _, t := range all.terms {
		sums = append(sums, c.Collect(rank, t))
	}
	basis, coefs := Express(c, options.Model, sums)
	list := List{Terms: len(all.terms)}
	for j := len(divergences); j < len(sums); j++ {
		if slices.Contains(basis, j) {
			list.Independent++
			continue
		}
		identity := sums[j]
		for i, k := range basis {
			if k >= len(divergences) {
				identity = c.Sub(identity, sums[k].Scale(coefs[j][i]))
			}
		}
		list.Identities = append(list.Identities, whole(c, identity))
	}
	return list
}

// Basis returns independent contractions of some factors that span them all, the simplest first.
func Basis(c *canon.Calc, factors []einstein.Factor, rank int, options Options) (terms []canon.Term) {
	all, _ := contracted(c, factors, rank, options)
	r := &search{c: c, speakable: map[canon.Part]bool{}}
	slices.SortStableFunc(all.terms, func(s, t canon.Term) int { return r.unspeakable(s) - r.unspeakable(t) })
	var sums []*canon.Sum
	for _, t := range all.terms {
		sums = append(sums, c.Collect(rank, t))
	}
	basis, _ := Express(c, options.Model, sums)
	for _, j := range basis {
		terms = append(terms, all.terms[j])
	}
	return terms
}
