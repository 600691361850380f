package einstein

import (
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/perm"
)

// project makes the first slots of e have the symmetries of s, by taking the mean over its group.
func project(e *Expr, s *Symbol) *Expr {
	// The mean over a bundle is built up one slot at a time, from exchanges with the earlier ones.
	for last := range s.rank {
		exchanges := []perm.Signed{perm.Swap(s.rank, nil, nil, 1)}
		bundle, odd := s.group.Bundle(last)
		sign := 1
		if odd {
			sign = -1
		}
		for k := range last {
			if other, _ := s.group.Bundle(k); other == bundle {
				exchanges = append(exchanges, perm.Swap(s.rank, []int{k}, []int{last}, sign))
			}
		}
		e = mean(e, exchanges)
	}
	return mean(e, s.group.Moves())
}

// mean returns the signed mean of e over some permutations of its first slots.
func mean(e *Expr, permutations []perm.Signed) *Expr {
	coefs := make([]exact.Rat, len(permutations))
	terms := make([]*Expr, len(permutations))
	for i, p := range permutations {
		labels := Frees(0, e.Rank())
		for k, from := range p.From {
			labels[k] = Free(from)
		}
		coefs[i] = exact.Frac(int64(p.Sign), int64(len(permutations)))
		terms[i] = Product([]*Expr{e}, labels)
	}
	return Combine(e.Rank(), coefs, terms)
}
