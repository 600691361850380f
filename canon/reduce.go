package canon

import (
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
)

// Rewriting that goes on for longer, or grows more, is taken to be circular.
const (
	maxRounds = 100
	maxGrowth = 100_000
)

// Reduce rewrites s by the rules until none applies. Rules that make this circular are left out,
// the latest first.
func (c *Calc) Reduce(r Rules, s *Sum) *Sum {
	if len(r.rules) == 0 {
		return s
	}
	plain := slices.DeleteFunc(slices.Clone(r.rules), func(r *rule) bool { return r.shuffle })
	for n := len(plain); n > 0; n-- {
		if reduced := c.rewrite(plain[:n], s); reduced != nil {
			s = reduced
			break
		}
	}
	if len(plain) < len(r.rules) {
		if shuffled := c.rewrite(r.rules, s); shuffled != nil && shuffled.Len() < s.Len() {
			return shuffled
		}
	}
	return s
}

type rewriter struct {
	*Calc
	known    map[ruleAt]*Sum
	extended map[ruleOrder]*Sum
	bound    int
}

type ruleAt struct {
	rule *rule
	part Part
}

type ruleOrder struct {
	rule  *rule
	extra einstein.Factor
}

// rewrite applies rules until none applies. It returns nil if that does not end.
func (c *Calc) rewrite(rules []*rule, s *Sum) (result *Sum) {
	w := &rewriter{c, map[ruleAt]*Sum{}, map[ruleOrder]*Sum{}, maxGrowth + 50*s.Len()}
	err := fault.Try(func() {
		for range maxRounds {
			next := w.round(rules, s)
			if next.Equal(s) {
				result = s
				return
			}
			if s = next; s.Len() > w.bound {
				return
			}
		}
	})
	if !fault.IsLimit(err) {
		fault.Raise(err)
	}
	return result
}

// round rewrites each term once, if a rule applies to it.
func (w *rewriter) round(rules []*rule, s *Sum) *Sum {
	s = w.Replace(s, func(atom Part) *Sum {
		for _, r := range rules {
			if len(r.cofactor) == 0 {
				if value := w.replacement(r, atom); value != nil {
					return value
				}
			}
		}
		return nil
	})
	b := w.open()
	b.limit = min(b.limit, 4*w.bound)
	for t := range s.All {
		w.tick()
		b.addSum(w.term(rules, t, s.rank), plusOne)
	}
	b.limit = w.options.MaxTerms
	return w.close(b, s.rank)
}

// term rewrites the core of a term, or an atom together with a rule's cofactor.
func (w *rewriter) term(rules []*rule, t Term, rank int) *Sum {
	for _, r := range rules {
		if !divides(r.cofactor, t.Powers) || len(r.cofactor) == 0 && w.replacement(r, t.Core) == nil {
			continue
		}
		rest := mergePowers(nil, t.Powers, inversePowers(r.cofactor))
		if value := w.replacement(r, t.Core); value != nil {
			return w.Times(value, rest).Scale(t.Coef)
		}
		for _, p := range w.Ordered(rest) {
			if own := []Power{{p.Atom, unit}}; len(r.cofactor) > 0 && divides(own, rest) {
				if value := w.replacement(r, p.Atom); value != nil {
					return w.Mul(w.Collect(rank, Term{t.Coef, t.Core, mergePowers(nil, rest, inversePowers(own))}), value)
				}
			}
		}
	}
	return single(rank, t)
}

// replacement returns what a rule makes of a part times the rule's cofactor, or nil.
func (w *rewriter) replacement(r *rule, part Part) *Sum {
	if !slices.ContainsFunc(w.Info(part).Graph.Factors, func(f einstein.Factor) bool { return extends(f, r.pattern.Factors[0]) }) {
		return nil
	}
	value, ok := w.known[ruleAt{r, part}]
	if ok {
		return value
	}
	p := w.Info(part)
	self := Term{plusOne, part, r.cofactor}
	if p.rank == 0 && !p.hasEpsilon() {
		self = Term{plusOne, 0, timesPower(slices.Clone(r.cofactor), Power{part, unit})}
	}
	tries := 0
	w.matches(r.pattern, p.Graph, func(m match) bool {
		zero := w.relation(r, m, int(p.rank))
		coef := zero.coefOf(self)
		if !coef.IsZero() && (!r.shuffle || !slices.ContainsFunc(zero.parts(), func(other Part) bool {
			return sameFactors(w.Info(other).Graph, p.Graph) && w.Compare(other, part) > 0
		})) {
			value = w.Sub(single(int(p.rank), self), zero.Scale(coef.Inv()))
		}
		tries++
		return value == nil && tries < 200
	})
	w.known[ruleAt{r, part}] = value
	return value
}

// relation returns the sum, equal to zero, that a rule gives at a match.
func (w *rewriter) relation(r *rule, m match, rank int) *Sum {
	equation := w.extended[ruleOrder{r, m.extra}]
	if equation == nil {
		equation = w.Differentiate(r.equation, m.extra)
		w.extended[ruleOrder{r, m.extra}] = equation
	}
	labels := slices.Concat(m.slots, m.free)
	next := max(m.rest.Fresh(), einstein.Graph{Labels: labels}.Fresh())
	b := w.open()
	for t := range equation.All {
		g := m.rest.Clone()
		g.Join(w.Info(t.Core).Graph, labels, next)
		w.emit(b, g, t.Coef, t.Powers)
	}
	return w.close(b, rank)
}

// Differentiate takes the derivatives that a factor has; its symbol is ignored. The new slots come
// first, those in position before those in velocity.
func (c *Calc) Differentiate(s *Sum, by einstein.Factor) *Sum {
	for range by.T {
		s = c.Derive(s, einstein.T)
	}
	for range by.V {
		s = c.Derive(s, einstein.V)
	}
	for range by.X {
		s = c.Derive(s, einstein.X)
	}
	return s
}
