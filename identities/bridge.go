package identities

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
)

// A bridge is an equation between blocks, seen only as the signatures of its terms.
type bridge []signature

// bridges returns those of the assumptions and of their derivatives, as far as the factors of a sum
// could need them, and those that a sum in a denominator makes with its own terms.
func bridges(c *canon.Calc, s *canon.Sum, rules canon.Rules) []bridge {
	var most einstein.Factor
	var list []bridge
	add := func(equation *canon.Sum, extra ...signature) {
		if equation.Len() > 200 {
			return
		}
		b := bridge(extra)
		for _, block := range blocks(c, equation) {
			b = append(b, block.signatures[0])
		}
		list = append(list, b)
	}
	for _, part := range c.List(s).Parts() {
		info := c.Info(part)
		for _, f := range info.Graph.Factors {
			most = einstein.Factor{X: max(most.X, f.X), V: max(most.V, f.V), T: max(most.T, f.T)}
		}
		if info.Kind == canon.Group && info.Base.Len() > 1 {
			self := newSignature()
			self.scalars[part] = exact.Int(1)
			add(info.Base, self)
		}
	}
	for _, equation := range near(c, s, rules.Equations()) {
		for x := range min(most.X, 3) + 1 {
			for v := range min(most.V, 2) + 1 {
				for t := range min(most.T, 1) + 1 {
					if x+v+t <= 3 {
						add(c.Differentiate(equation, einstein.Factor{X: x, V: v, T: t}))
					}
				}
			}
		}
	}
	return list
}

// holds reports whether a term of signature s can have one of signature t as a factor. Unit vectors
// and positive scalars can always be had.
func (s signature) holds(c *canon.Calc, t signature) bool {
	telling := false
	for f, n := range t.factors {
		if !isBareUnit(f) {
			if telling = true; s.factors[f].Cmp(n) < 0 {
				return false
			}
		}
	}
	for p, n := range t.scalars {
		symbol := c.Info(p).Symbol()
		if have, ok := s.scalars[p]; symbol != nil && symbol.Kind() == einstein.Positive || c.Info(p).Kind == canon.Group || n.Sign() < 0 {
			telling = telling || ok
		} else if telling = true; have.Cmp(n) < 0 {
			return false
		}
	}
	return telling
}

// maxSignatures bounds the blocks that bridges may join into one.
const maxSignatures = 48

// join merges the blocks that are within a few bridges of each other, and gives each block the
// signatures on the way.
func join(c *canon.Calc, list []*block, bridges []bridge) []*block {
	if len(bridges) == 0 || len(list) > 2000 {
		return list
	}
	owner := map[uint64]*block{}
	known := map[uint64]signature{}
	for _, b := range list {
		hash := b.signatures[0].hash(c)
		owner[hash], known[hash] = b, b.signatures[0]
	}
	var frontier []signature
	for _, b := range list {
		frontier = append(frontier, b.signatures[0])
	}
	for range 2 {
		var next []signature
		for _, from := range frontier {
			start := from.hash(c)
			for _, br := range bridges {
				for i, end := range br {
					if !from.holds(c, end) {
						continue
					}
					rest := from.plus(end, -1)
					for j, other := range br {
						b, to := owner[start], rest.plus(other, 1)
						b.bridged = true
						hash := to.hash(c)
						switch there := owner[hash]; {
						case i == j || !to.settled(c):
						case there == b:
							known[hash].include(to)
						case there == nil && len(b.signatures) < maxSignatures:
							owner[hash], known[hash] = b, to
							b.signatures = append(b.signatures, to)
							next = append(next, to)
						case there != nil && len(b.terms)+len(there.terms) <= 2000:
							b.terms, b.signatures, there.terms = append(b.terms, there.terms...), append(b.signatures, there.signatures...), nil
							for _, s := range there.signatures {
								owner[s.hash(c)] = b
							}
						}
					}
				}
			}
		}
		frontier = next
	}
	return slices.DeleteFunc(list, func(b *block) bool { return b.terms == nil })
}

// settled reports whether terms can have this signature: a sum is no atom to a whole positive power.
func (s signature) settled(c *canon.Calc) bool {
	for p, n := range s.scalars {
		if c.Info(p).Kind == canon.Group && n.IsInt() && n.Sign() > 0 {
			return false
		}
	}
	return true
}

// near returns the equations that could lead from a sum in two steps: those with a term whose fields all are at hand.
func near(c *canon.Calc, s *canon.Sum, equations []*canon.Sum) []*canon.Sum {
	present := map[*einstein.Symbol]bool{}
	note := func(s *canon.Sum) {
		for _, symbol := range c.Expr(s).Symbols() {
			present[symbol] = true
		}
	}
	missing := func(part canon.Part) bool {
		return slices.ContainsFunc(c.Info(part).Graph.Factors, func(f einstein.Factor) bool {
			kind := f.Symbol.Kind()
			return !present[f.Symbol] && (kind == einstein.General || kind == einstein.Positive && f.Order() > 0)
		})
	}
	far := func(equation *canon.Sum) bool {
		for t := range equation.All {
			if !missing(t.Core) && !slices.ContainsFunc(t.Powers, func(p canon.Power) bool { return p.Exponent().Sign() > 0 && missing(p.Atom) }) {
				return false
			}
		}
		return true
	}
	if len(equations) == 0 {
		return nil
	}
	note(s)
	for _, equation := range slices.DeleteFunc(slices.Clone(equations), far) {
		note(equation)
	}
	return slices.DeleteFunc(slices.Clone(equations), far)
}
