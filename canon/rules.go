package canon

import (
	"cmp"
	"errors"
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
)

// A rule is an assumed equation, read as a way to remove one of its terms: the leader, which is a
// pattern times a cofactor.
//
// Wherever the pattern or a derivative of it occurs, the same derivative of the equation is
// multiplied by the rest of that graph. This gives a sum that is zero and holds the graph, and so
// a replacement for it.
type rule struct {
	equation *Sum
	pattern  einstein.Graph
	cofactor []Power
	// A shuffle has other terms that match its pattern, as T = Tᵀ has. It is applied only in the
	// direction of the structural order.
	shuffle bool
}

// Rules is an immutable list of assumptions, for rewriting. The zero value has none.
type Rules struct {
	rules     []*rule
	equations []*Sum
}

// Equations returns each assumption as a sum that is zero.
func (r Rules) Equations() []*Sum { return r.equations }

// Assume returns the rules with left = right added. It fails if that is plainly impossible.
func (c *Calc) Assume(r Rules, left, right *Sum) Rules {
	given := c.Sub(left, right)
	equation := c.Reduce(r, given)
	if given.Len() > 0 {
		r.equations = append(slices.Clip(r.equations), given)
	}
	if equation.Len() == 0 {
		return r
	}
	if !equation.Equal(given) {
		r.equations = append(r.equations, equation)
	}
	if c.NeverZero(equation) {
		fault.Raise(errors.New("this assumption can never hold, given the declarations and the assumptions before it"))
	}
	rule := c.orient(equation, c.Reduce(r, left))
	if rule == nil {
		return r
	}
	r.rules = append(slices.Clip(r.rules), rule)
	// A curl or a cross product hides as a difference of two terms once a pair of ε is expanded.
	if equation.rank == 1 && rule.pattern.Count(einstein.LeviCivita) > 0 {
		dual := c.join(c.Symbol(einstein.Epsilon()), []einstein.Index{einstein.Free(0), einstein.Free(1), 0}, equation, []einstein.Index{0})
		leader := single(1, c.Raw(rule.pattern))
		hidden := c.join(c.Symbol(einstein.Epsilon()), []einstein.Index{einstein.Free(0), einstein.Free(1), 0}, leader, []einstein.Index{0})
		if rule := c.orient(dual, c.Times(hidden, rule.cofactor)); rule != nil && rule.shuffle {
			r.rules = append(r.rules, rule)
		}
	}
	return r
}

// NeverZero reports whether a scalar is plainly positive, or plainly negative.
func (c *Calc) NeverZero(s *Sum) bool { return c.neverZero(s) || c.neverZero(s.Scale(minusOne)) }

// neverZero reports whether s is plainly a positive scalar, or one times the unit dyad or a unit vector.
func (c *Calc) neverZero(s *Sum) bool {
	groups := c.groupTerms(s, func(p Part) bool { return c.Info(p).rank > 0 })
	core := c.Info(groups[0].key.Core).Graph
	if len(groups) > 1 || slices.ContainsFunc(core.Labels, func(l einstein.Index) bool { return l >= 0 }) ||
		slices.ContainsFunc(core.Factors, func(f einstein.Factor) bool {
			return f.Order() > 0 || f.Symbol.Kind() != einstein.Unit && f.Symbol.Kind() < einstein.LeviCivita
		}) {
		return false
	}
	return c.nonNegative(groups[0].rest) && slices.ContainsFunc(c.Terms(groups[0].rest), func(t Term) bool {
		return !slices.ContainsFunc(t.Powers, func(p Power) bool { return !c.positiveAtom(p.Atom) })
	})
}

// importance orders the factors that a rule could remove: time derivatives, then high orders.
func importance(f einstein.Factor) int {
	switch kind := f.Symbol.Kind(); {
	case kind >= einstein.LeviCivita:
		return 0
	case f.Symbol.Depends() == 0 || kind == einstein.Coordinate:
		return 1
	case kind == einstein.Unit:
		return 1000*int(f.T) + 10*f.Order() + 2
	}
	return 1000*int(f.T) + 10*f.Order() + 3
}

// orient chooses the leader of an equation, from its left side if it can. It returns nil if every
// choice would rewrite without end.
func (c *Calc) orient(equation, left *Sum) *rule {
	var best *rule
	var bestScore []int
	terms := c.Terms(equation)
	for _, t := range terms {
		parts := []Part{t.Core}
		for _, p := range c.Ordered(t.Powers) {
			if equation.rank == 0 && p.exp.whole() && p.exp > 0 {
				parts = append(parts, p.Atom)
			}
		}
		for _, part := range parts {
			r := c.ruleFor(equation, t, part)
			if r == nil {
				continue
			}
			score := []int{0, 0, importance(r.pattern.Factors[0]), -len(r.cofactor)}
			if !left.coefOf(t).IsZero() {
				score[0] = 1
			}
			if !r.shuffle {
				score[1] = 1
			}
			if best == nil || slices.Compare(score, bestScore) > 0 {
				best, bestScore = r, score
			}
		}
	}
	return best
}

// ruleFor returns the rule whose pattern is one part of one term of the equation, or nil.
func (c *Calc) ruleFor(equation *Sum, t Term, part Part) *rule {
	g := c.Info(part).Graph
	if len(g.Factors) == 0 || part != t.Core && t.Core != 0 {
		return nil
	}
	lead := slices.MaxFunc(g.Factors, func(a, b einstein.Factor) int { return cmp.Compare(importance(a), importance(b)) })
	if importance(lead) == 0 {
		return nil
	}
	r, first := &rule{cofactor: slices.Clone(t.Powers)}, slices.Index(g.Factors, lead)
	for _, leading := range []bool{true, false} {
		for i, labels := range g.All {
			if (i == first) == leading {
				r.pattern.Add(g.Factors[i], labels...)
			}
		}
	}
	if part != t.Core {
		r.cofactor = timesPower(r.cofactor, Power{part, -unit})
	}
	// Only what cannot be zero may be divided out.
	divisor := slices.DeleteFunc(slices.Clone(r.cofactor), func(p Power) bool { return p.exp > 0 && !c.positiveAtom(p.Atom) })
	r.equation, r.cofactor = c.Times(equation, inversePowers(divisor)), mergePowers(nil, r.cofactor, inversePowers(divisor))
	leader := Term{Core: t.Core, Powers: mergePowers(nil, t.Powers, inversePowers(divisor))}
	if r.equation.coefOf(leader).IsZero() {
		return nil
	}
	needed := r.cofactor
	if divides([]Power{{part, unit}}, needed) { // as in f² = f + g, where the f on the right is no match
		needed = leader.Powers
	}
	for u := range r.equation.All {
		if u.Key() == leader.Key() || !divides(needed, u.Powers) {
			continue
		}
		for _, other := range single(0, u).parts() {
			if c.occurs(r.pattern, other) {
				if !sameFactors(c.Info(other).Graph, g) || len(u.Powers) != len(leader.Powers) || other == part {
					return nil
				}
				r.shuffle = true
			}
		}
	}
	return r
}

// occurs reports whether a pattern matches in a part or in anything inside it.
func (c *Calc) occurs(pattern einstein.Graph, part Part) bool {
	p := c.Info(part)
	if p.Kind == Contraction {
		return c.matches(pattern, p.Graph, func(match) bool { return false })
	}
	return slices.ContainsFunc(p.Operands(), func(s *Sum) bool {
		return slices.ContainsFunc(s.parts(), func(p Part) bool { return c.occurs(pattern, p) })
	})
}

func sameFactors(g, h einstein.Graph) bool {
	sorted := func(g einstein.Graph) []einstein.Factor {
		return slices.SortedFunc(slices.Values(g.Factors), einstein.Factor.Compare)
	}
	return len(g.Factors) == len(h.Factors) && slices.Equal(sorted(g), sorted(h))
}

// divides reports whether each of some positive powers has at least that exponent in a term's.
func divides(factor, powers []Power) bool {
	return !slices.ContainsFunc(factor, func(p Power) bool { return Term{Powers: powers}.Exponent(p.Atom).Cmp(p.Exponent()) < 0 })
}
