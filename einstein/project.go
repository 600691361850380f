package einstein

import (
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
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
	e = mean(e, s.group.Moves())
	if s.traits.Traceless {
		return withoutTraces(e, s)
	}
	return e
}

// withoutTraces removes the traces from the first slots of e, which have the symmetries of s.
//
// Let L put a unit dyad in the place of each trace in turn. On symmetric tensors of rank n it multiplies
// what has k dyads by k(2n - 2k + 1), so the product of 1 - L/λ over those values leaves what has none.
func withoutTraces(e *Expr, s *Symbol) *Expr {
	n := s.rank
	for k := range n {
		if first, odd := s.group.Bundle(k); n > 2 && (first != 0 || odd) {
			fault.Raisef("a derivative by the traceless %s is known only if it has rank 2 or is symmetric", s.name)
		}
	}
	for k := 1; 2*k <= n; k++ {
		var traces []*Expr
		for j := range n {
			for i := range j {
				labels := Frees(0, e.Rank())
				labels[i], labels[j] = 0, 0
				traces = append(traces, Product([]*Expr{e, delta.expr}, append(labels, Free(i), Free(j))))
			}
		}
		e = Sub(e, Scale(exact.Frac(1, int64(k*(2*n-2*k+1))), Add(e.Rank(), traces...)))
	}
	return e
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
