package canon

import (
	"slices"

	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/function"
)

// A fraction is a numerator times outer powers, which hold its denominators.
type fraction struct {
	c     *Calc
	top   *Sum
	outer []Power
}

// Lowest returns a scalar without cores as one fraction in lowest terms: all its terms have the same
// sums in their denominators. It uses sin² + cos² = 1, and the laws for sums of angles where
// they shorten it. It is zero if those and algebra make it so.
func (c *Calc) Lowest(s *Sum) *Sum {
	if !slices.ContainsFunc(s.powers, func(p Power) bool { return c.reducible(p.Atom) }) {
		return s
	}
	s = c.unfold(s)
	lowest := c.lowest(s)
	if split := c.splitAngles(s); split != nil && split.Len() <= maxCancel {
		if other := c.lowest(split); other.Len() < lowest.Len() && len(other.powers) <= len(s.powers) {
			return other
		}
	}
	return lowest
}

func (c *Calc) lowest(s *Sum) *Sum {
	f := &fraction{c: c, top: s}
	f.clear()
	angles := c.pairs(f.top)
	normal := f.top
	for _, angle := range angles {
		normal = c.eliminate(normal, angle[0])
	}
	if normal.Len() == 0 {
		return normal
	}
	if normal.Len() < f.top.Len() {
		f.top = normal
	}
	for f.cancel() {
	}
	// A factor may show only once the squares of sines, or of cosines, have gone.
	for again := len(angles) > 0; again; {
		again = false
		for _, angle := range angles {
			for k := range 2 {
				g := &fraction{c, c.eliminate(f.top, angle[k]), slices.Clone(f.outer)}
				if g.top == f.top {
					continue
				}
				if g.cancel() || g.top.Len() < f.top.Len() || f.gains(g.top, angle[1-k]) {
					*f, again = *g, true
					f.clear()
				}
			}
		}
	}
	return c.Times(f.top, f.outer)
}

// gains reports whether another form of the numerator cancels an atom of the denominator.
func (f *fraction) gains(top *Sum, atom Part) bool {
	low, _ := span(top, atom)
	return low.Sign() > 0 && Term{Powers: f.outer}.Exponent(atom).Sign() < 0
}

// reducible reports whether an atom obeys a relation that Lowest uses.
func (c *Calc) reducible(atom Part) bool {
	p := c.Info(atom)
	return p.paired() || p.unfolds() || p.Kind == Group && !p.Base.IsNumber()
}

// clear moves the denominators and common factors of the numerator outside, and leaves each root
// in it with an exponent between 0 and 1.
func (f *fraction) clear() {
	for range 16 {
		var out []Power
		for _, p := range common(f.top) {
			out = timesPower(out, NewPower(p.Atom, p.Exponent().Floor()))
		}
		out = slices.DeleteFunc(out, func(p Power) bool { return p.Atom&groupBit != 0 && p.exp > 0 })
		inverse, b, changed := inversePowers(out), f.c.open(), len(out) > 0
		for t := range f.top.All {
			t.Powers = mergePowers(nil, t.Powers, inverse)
			factor := Number(plusOne)
			for _, p := range slices.Clone(t.Powers) {
				if whole := p.Exponent().Floor(); p.Atom&groupBit != 0 && whole.Sign() > 0 {
					t.Powers, changed = timesPower(t.Powers, NewPower(p.Atom, whole.Neg())), true
					factor = f.c.Mul(factor, f.c.Pow(f.c.Info(p.Atom).Base, whole))
				}
			}
			b.addSum(f.c.Mul(single(f.top.rank, t), factor), plusOne)
		}
		if f.top, f.outer = f.c.close(b, f.top.rank), mergePowers(nil, f.outer, out); !changed || f.top.Len() == 0 {
			return
		}
	}
}

// cancel removes one factor that the numerator shares with a denominator, if it finds one.
func (f *fraction) cancel() bool {
	c := f.c
	for _, p := range c.Ordered(f.outer) {
		base := c.Info(p.Atom).Base
		if p.Atom&groupBit == 0 || p.exp > 0 || base.IsNumber() {
			continue
		}
		if q := c.divide(f.top, base); q != nil && (base.Len() > 1 || len(common(q)) == 0) {
			f.top, f.outer = q, timesPower(f.outer, Power{p.Atom, unit})
			return true
		}
		if g := c.gcd(f.top, base); !g.IsNumber() && g.Len() > 1 && !g.Equal(c.primitive(base)) {
			f.split(p, g)
			return true
		}
		if g := c.repeatedFactor(base); g != nil {
			f.split(p, g)
			return true
		}
	}
	return false
}

// split replaces a denominator by two of its factors.
func (f *fraction) split(p Power, factor *Sum) {
	f.outer = timesPower(f.outer, Power{p.Atom, -p.exp})
	for _, s := range []*Sum{factor, f.c.divide(f.c.Info(p.Atom).Base, factor)} {
		t := f.c.Pow(s, p.Exponent()).Term(0)
		f.top, f.outer = f.top.Scale(t.Coef), mergePowers(nil, f.outer, t.Powers)
	}
}

// repeatedFactor returns a factor that a polynomial shares with its derivative in some atom, or nil.
func (c *Calc) repeatedFactor(s *Sum) *Sum {
	if s.Len() < 3 || !isPolynomial(s) {
		return nil
	}
	found := c.memo(operation{a: c.group(s)}, func() *Sum {
		for _, x := range slices.SortedFunc(slices.Values(s.parts()), c.Compare) {
			var slope []Term
			for t := range s.All {
				if e := t.Exponent(x); !e.IsZero() {
					slope = append(slope, Term{t.Coef.Mul(e), 0, t.Powers})
				}
			}
			if len(slope) > 0 {
				if g := c.gcd(s, c.Collect(0, slope...)); !g.IsNumber() && !g.Equal(c.primitive(s)) {
					return g
				}
			}
		}
		return Zero(0)
	})
	if found.Len() == 0 {
		return nil
	}
	return found
}

// pairs returns each function in s that has a partner, with that partner. The odd one comes first.
func (c *Calc) pairs(s *Sum) [][2]Part {
	var list [][2]Part
	for _, part := range slices.SortedFunc(slices.Values(s.parts()), c.Compare) {
		p := c.Info(part)
		if !p.paired() {
			continue
		}
		pair := [2]Part{part, c.applied(function.Named(p.Builtin.Partner), p.Base)}
		if p.Builtin.Parity != function.Odd {
			slices.Reverse(pair[:])
		}
		if !slices.Contains(list, pair) {
			list = append(list, pair)
		}
	}
	return list
}

// eliminate writes each square of a function in its partner.
func (c *Calc) eliminate(s *Sum, atom Part) *Sum {
	if _, high := span(s, atom); high.Cmp(exact.Int(2)) < 0 {
		return s
	}
	square := c.follow(c.Info(atom).Builtin.Square, c.Info(atom).Base)
	b := c.open()
	for _, g := range c.groupTerms(s, func(p Part) bool { return p == atom }) {
		if pairs := g.key.Exponent(atom).Div(exact.Int(2)).Floor(); pairs.Sign() > 0 {
			g.rest = c.Mul(g.rest, c.Pow(square, pairs))
			g.key.Powers = timesPower(g.key.Powers, NewPower(atom, pairs.Mul(exact.Int(-2))))
		}
		b.addSum(c.Times(g.rest, g.key.Powers), plusOne)
	}
	return c.close(b, s.rank)
}

// maxCancel bounds the terms that Cancel brings over one denominator.
const maxCancel = 2000

// Cancel shortens s by cancelling numerators against sums in denominators, and by sin² + cos² = 1.
// It changes only groups of terms that come out shorter.
func (c *Calc) Cancel(s *Sum) *Sum {
	if !slices.ContainsFunc(s.powers, func(p Power) bool { return c.reducible(p.Atom) }) {
		return s
	}
	s = c.cancelCores(s)
	inside := map[Part]bool{}
	for _, part := range s.parts() {
		if c.reducible(part) {
			inside[part] = true
			if p := c.Info(part); p.Kind == Group {
				for _, atom := range p.Base.parts() {
					inside[atom] = atom != 0 && !c.Info(atom).hasEpsilon()
				}
			}
		}
	}
	// Terms with the same denominators go first, so that others cannot spoil a plain cancellation.
	for _, apart := range []bool{true, false} {
		b := c.open()
		for _, g := range c.groupTerms(s, func(p Part) bool { return !inside[p] }) {
			for _, h := range c.groupTerms(g.rest, func(p Part) bool { return apart && p&groupBit != 0 }) {
				rest := c.Times(h.rest, h.key.Powers)
				if rest.Len() > 1 && c.togetherSize(rest) <= maxCancel {
					if lowest := c.Lowest(rest); lowest.Len() < rest.Len() {
						rest = lowest
					}
				}
				b.addSum(c.Mul(single(s.rank, g.key), rest), plusOne)
			}
		}
		s = c.close(b, s.rank)
	}
	return s
}

// togetherSize estimates the terms of s over a common denominator.
func (c *Calc) togetherSize(s *Sum) float64 {
	size := float64(s.Len())
	for _, part := range s.parts() {
		if low, high := span(s, part); c.reducible(part) {
			terms, reach := 2.0, (max(high.Float(), 0)-min(low.Float(), 0))/2
			if part&groupBit != 0 {
				terms, reach = float64(c.Info(part).Base.Len()), high.Sub(low).Float()
			}
			for k := 1.0; k <= reach && size <= maxCancel; k++ {
				size *= (terms + k - 1) / k
			}
		}
	}
	return size
}

// cancelCores cancels a triple product against the same one in a denominator.
func (c *Calc) cancelCores(s *Sum) *Sum {
	b := c.open()
	for t := range s.All {
		for _, p := range t.Powers {
			if base := c.Info(p.Atom).Base; p.Atom&groupBit != 0 && p.exp < 0 && p.exp.whole() && base.Len() == 1 && len(base.powers) == 0 && base.entries[0].core != 0 {
				if rest, ok := c.withoutPiece(t.Core, base.entries[0].core); ok {
					t = Term{t.Coef.Mul(rest.Coef).Div(base.entries[0].coef), rest.Core, timesPower(slices.Clone(t.Powers), Power{p.Atom, unit})}
					break
				}
			}
		}
		b.add(t.Coef, t.Core, t.Powers)
	}
	return c.close(b, s.rank)
}

// withoutPiece divides a core by a closed core, if that is one of its connected pieces.
func (c *Calc) withoutPiece(core, piece Part) (Term, bool) {
	pieces := c.Info(core).Graph.Pieces()
	for i, g := range pieces {
		if t := c.Raw(g); t.Core == piece {
			rest := c.Raw(joinPieces(slices.Delete(pieces, i, i+1)))
			rest.Coef = rest.Coef.Mul(t.Coef)
			return rest, true
		}
	}
	return Term{}, false
}
