package canon

import (
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// A derivation is an operator that obeys the product and chain rules.
type derivation struct {
	slots  int                        // 1 if it adds a slot, which comes first
	ofPart func(c *Calc, p Part) *Sum // remembers its results
	// If set, the new slot is joined to the first old one, and this gives that of a core.
	divergence func(c *Calc, core Part) *Sum
}

// derive applies a derivation to a sum.
func (c *Calc) derive(s *Sum, d derivation) *Sum {
	outer := c.pattern(einstein.Frees(0, d.slots), einstein.Frees(d.slots, s.rank))
	ofCore := d.ofPart
	if d.divergence != nil {
		outer, ofCore = c.pattern([]einstein.Index{0}, append([]einstein.Index{0}, einstein.Frees(0, s.rank-1)...)), d.divergence
	}
	return c.gather(outer.rank, s.Len(), 8, func(c *Calc, b *builder, i int) {
		t := s.Term(i)
		if t.Core != 0 {
			for u := range ofCore(c, t.Core).All {
				c.addProduct(b, t.Coef.Mul(u.Coef), u.Core, t.Powers, u.Powers)
			}
		}
		for _, p := range t.Powers {
			if slope := d.ofPart(c, p.Atom); slope.Len() > 0 {
				rest := Term{t.Coef.Mul(p.Exponent()), t.Core, timesPower(slices.Clone(t.Powers), Power{p.Atom, -unit})}
				for u := range slope.All {
					c.addJoined(b, u, rest, outer)
				}
			}
		}
	})
}

// deriveCompound applies the chain rule to an atom that is built on sums.
func (c *Calc) deriveCompound(part Part, d derivation) *Sum {
	p := c.Info(part)
	if p.Kind == Group {
		return c.derive(p.Base, d)
	}
	total := Zero(d.slots)
	for i, operand := range p.Operands() {
		if inner := c.derive(operand, d); inner.Len() > 0 {
			total = c.Add(total, c.Mul(inner, c.Expand(c.partExpr(part).Slope(i))))
		}
	}
	return total
}

// Derive returns the derivative of s in one space. In X or V the new slot comes first.
func (c *Calc) Derive(s *Sum, space einstein.Space) *Sum { return c.derive(s, gradient(space)) }

// Divergence returns the divergence of s in position, on its first slot.
func (c *Calc) Divergence(s *Sum) *Sum { return c.divergence(s, einstein.X) }

// divergence joins a derivative to the first slot of s, without ever labelling the gradient.
func (c *Calc) divergence(s *Sum, space einstein.Space) *Sum {
	d := gradient(space)
	d.divergence = func(c *Calc, core Part) *Sum {
		return c.memo(operation{a: core, b: 1, how: uint32(space)}, func() *Sum {
			p := c.Info(core)
			dummy := p.Graph.Fresh()
			return c.deriveGraph(p, -1, func(g *einstein.Graph, i, at int) bool {
				g.Labels[slices.Index(p.Graph.Labels, einstein.Free(0))] = dummy
				return deriveFactor(g, i, at, space, dummy)
			})
		})
	}
	return c.derive(s, d)
}

func gradient(space einstein.Space) derivation {
	var d derivation
	if space != einstein.T {
		d.slots = 1
	}
	none := Zero(0)
	d.ofPart = func(c *Calc, part Part) *Sum {
		p := c.Info(part)
		if p.depends&space == 0 {
			return none
		}
		return c.memo(operation{a: part, how: uint32(space)}, func() *Sum {
			if p.Kind != Contraction {
				return c.deriveCompound(part, d)
			}
			return c.deriveGraph(p, d.slots, func(g *einstein.Graph, i, at int) bool { return deriveFactor(g, i, at, space, einstein.Free(0)) })
		})
	}
	return d
}

// deriveGraph applies the product rule. The function step differentiates factor i, whose slots
// start at the given one, and reports whether the result is other than zero.
func (c *Calc) deriveGraph(p *Info, slots int, step func(g *einstein.Graph, i, at int) bool) *Sum {
	b, at := c.open(), 0
	for i := 0; i < len(p.Graph.Factors); {
		g, n := c.borrow(p.Graph), twins(p.Graph, i, at)
		for k, l := range g.Labels {
			if l < 0 {
				g.Labels[k] = einstein.Free(l.Slot() + slots)
			}
		}
		if step(&g, i, at) {
			c.emit(b, g, exact.Int(n), nil)
		}
		c.giveBack(g)
		i, at = i+n, at+n*p.Graph.Factors[i].Slots()
	}
	return c.close(b, int(p.rank)+slots)
}

// twins counts the factors from the i-th on that can trade places with it, being the same vector on
// the same symmetric bundle. Its slot is the one numbered at.
func twins(g einstein.Graph, i, at int) int {
	f, n := g.Factors[i], 1
	if f.Slots() != 1 || i+1 == len(g.Factors) || g.Factors[i+1] != f || g.Labels[at] < 0 {
		return 1
	}
	for j, labels := range g.All {
		if k := slices.Index(labels, g.Labels[at]); k >= 0 && j != i && len(labels) > 1 {
			bundle, odd := g.Factors[j].Bundle(k)
			for ; !odd && i+n < len(g.Factors) && g.Factors[i+n] == f; n++ {
				if k = slices.Index(labels, g.Labels[at+n]); k < 0 {
					break
				} else if other, _ := g.Factors[j].Bundle(k); other != bundle {
					break
				}
			}
		}
	}
	return n
}

func deriveFactor(g *einstein.Graph, i, at int, space einstein.Space, label einstein.Index) bool {
	f := &g.Factors[i]
	switch {
	case f.Symbol.Depends()&space == 0:
		return false
	case f.Order() >= fault.MaxOrder:
		fault.Limit("too high an order of derivative", fault.MaxOrder, "")
	case f.Symbol.Kind() == einstein.Coordinate && space == einstein.T:
		g.Factors = slices.Delete(g.Factors, i, i+1)
	case f.Symbol.Kind() == einstein.Coordinate:
		toDelta(g, i, at, label)
	case space == einstein.T:
		f.T++
	case space == einstein.X:
		g.Labels = slices.Insert(g.Labels, at+f.Symbol.Rank(), label)
		f.X++
	default:
		g.Labels = slices.Insert(g.Labels, at+f.Slots(), label)
		f.V++
	}
	return true
}

// toDelta differentiates a bare vector with respect to itself.
func toDelta(g *einstein.Graph, i, at int, label einstein.Index) {
	g.Factors[i], g.Labels = einstein.Factor{Symbol: einstein.Delta()}, slices.Insert(g.Labels, at, label)
}

// derivation returns the derivation that treats contractions as ofGraph says. It is for one thread.
func (c *Calc) derivation(slots int, ofGraph func(*Info) *Sum) func(*Sum) *Sum {
	d, known := derivation{slots: slots}, map[Part]*Sum{}
	d.ofPart = func(c *Calc, part Part) *Sum {
		if p := c.Info(part); known[part] == nil && p.Kind == Contraction {
			known[part] = ofGraph(p)
		} else if known[part] == nil {
			known[part] = c.deriveCompound(part, d)
		}
		return known[part]
	}
	return func(s *Sum) *Sum {
		defer func(jobs int) { c.options.Jobs = jobs }(c.options.Jobs)
		c.options.Jobs = 1
		return c.derive(s, d)
	}
}

// Partial returns an operator that differentiates functions of plain scalar symbols, given the
// derivative of each symbol.
func (c *Calc) Partial(ofSymbol func(*einstein.Symbol) *Sum) func(*Sum) *Sum {
	return c.derivation(0, func(p *Info) *Sum { return ofSymbol(p.Graph.Factors[0].Symbol) })
}
