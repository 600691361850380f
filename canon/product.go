package canon

import (
	"slices"
	"unsafe"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// A pattern says how the slots of two cores are joined: it has a label for each.
type pattern struct {
	id          uint32
	left, right []einstein.Index
	dummies     einstein.Index
	rank        int
	plain       bool // the slots are kept, in order
}

// Numbers of patterns start above those of the derivatives in a memo table.
const firstPattern = 8

func (t *Table) pattern(left, right []einstein.Index) *pattern {
	p := &pattern{plain: true}
	labels, dummies := slices.Concat(left, right), []einstein.Index(nil)
	key := []byte{byte(len(left))}
	for i, l := range labels {
		if l < 0 {
			p.rank++
		} else {
			if !slices.Contains(dummies, l) {
				dummies = append(dummies, l)
			}
			labels[i] = einstein.Index(slices.Index(dummies, l))
		}
		p.plain, key = p.plain && l == einstein.Free(i), append(key, byte(labels[i]), byte(labels[i]>>8))
	}
	p.left, p.right, p.dummies = labels[:len(left)], labels[len(left):], einstein.Index(len(dummies))
	t.mu.Lock()
	defer t.mu.Unlock()
	if p.id = t.patterns[string(key)]; p.id == 0 {
		p.id = firstPattern + uint32(len(t.patterns))
		t.patterns[string(key)] = p.id
	}
	return p
}

// addJoined adds the product of two terms whose cores are joined by a pattern.
func (c *Calc) addJoined(b *builder, s, t Term, p *pattern) {
	c.tick()
	coef := s.Coef.Mul(t.Coef)
	if p.plain && (s.Core == 0 || t.Core == 0) {
		c.addProduct(b, coef, s.Core|t.Core, s.Powers, t.Powers)
		return
	}
	cores := c.memo(operation{s.Core, t.Core, p.id}, func() *Sum {
		b, g := c.open(), c.borrow(einstein.Graph{})
		g.Join(c.Info(t.Core).Graph, p.right, g.Join(c.Info(s.Core).Graph, p.left, p.dummies))
		c.emit(b, g, plusOne, nil)
		c.giveBack(g)
		return c.close(b, p.rank)
	})
	both := mergePowers(make([]Power, 0, 16), s.Powers, t.Powers)
	for i := range cores.entries {
		u := cores.Term(i)
		c.addProduct(b, coef.Mul(u.Coef), u.Core, both, u.Powers)
	}
}

// join multiplies two sums whose slots carry the given labels.
func (c *Calc) join(s *Sum, left []einstein.Index, t *Sum, right []einstein.Index) *Sum {
	p := c.pattern(left, right)
	if n := s.Len() * t.Len(); p.plain && n > 1000 && independent(s, t) {
		return c.joinIndependent(s, t, p)
	}
	if s.Len()*t.Len()/20 > c.options.MaxTerms {
		tooManyTerms(c.options.MaxTerms) // merging all but a twentieth of the products is too much to hope for
	}
	cost := 0.5
	if !p.plain || s.rank > 0 && t.rank > 0 {
		cost = 4 // cores are joined, and may have to be labelled
	}
	return c.gather(p.rank, s.Len()*t.Len(), cost, func(c *Calc, b *builder, i int) {
		c.addJoined(b, s.Term(i/t.Len()), t.Term(i%t.Len()), p)
	})
}

// independent reports whether no two products of terms, one from each sum, can be alike.
func independent(sums ...*Sum) bool {
	var all []Part
	cored := 0
	for _, s := range sums {
		if slices.ContainsFunc(s.entries, func(e entry) bool { return e.core != 0 }) {
			cored++
		}
		all = append(all, slices.DeleteFunc(s.parts(), func(p Part) bool { return p == 0 })...)
	}
	slices.Sort(all)
	n := len(all)
	return cored < 2 && len(slices.Compact(all)) == n
}

// joinIndependent multiplies sums whose products cannot merge. The size of the result is known, so
// it needs no hash table, and threads can fill it in place.
func (c *Calc) joinIndependent(s, t *Sum, p *pattern) *Sum {
	n, size := s.Len()*t.Len(), len(s.powers)*t.Len()+len(t.powers)*s.Len()
	if n > c.options.MaxTerms || size/12 > c.options.MaxTerms {
		tooManyTerms(c.options.MaxTerms)
	}
	if s.Len() < t.Len() {
		s, t = t, s
	}
	fault.Reserve(c.Context(), n*int(unsafe.Sizeof(entry{}))+size*int(unsafe.Sizeof(Power{})))
	out := &Sum{p.rank, make([]entry, n), make([]Power, size)}
	rows := max(1, 1<<15/t.Len())
	c.Each((s.Len()+rows-1)/rows, func(c *Calc, piece int) {
		for i := piece * rows; i < min(s.Len(), (piece+1)*rows); i++ {
			c.tick()
			a := s.Term(i)
			end := (int(s.entries[i].end)-len(a.Powers))*t.Len() + i*len(t.powers)
			for j := range t.entries {
				b := t.Term(j)
				end += len(mergePowers(out.powers[end:end], a.Powers, b.Powers))
				out.entries[i*t.Len()+j] = entry{a.Coef.Mul(b.Coef), a.Core | b.Core, uint32(end)}
			}
		}
	})
	return out
}

// Mul returns the outer product of two sums.
func (c *Calc) Mul(s, t *Sum) *Sum {
	if q, ok := t.Rat(); ok {
		return s.Scale(q)
	}
	if q, ok := s.Rat(); ok {
		return t.Scale(q)
	}
	return c.join(s, einstein.Frees(0, s.rank), t, einstein.Frees(s.rank, t.rank))
}

// An operand is a factor of a product, with the labels of its slots.
type operand struct {
	sum    *Sum
	labels []einstein.Index
}

// addSingles adds coef times the product of operands that have one term each. Their cores are
// joined all at once, so no partial product is ever labelled.
func (c *Calc) addSingles(b *builder, coef exact.Rat, singles []operand) {
	g, next := c.borrow(einstein.Graph{}), einstein.Index(0)
	for _, o := range singles {
		next = max(next, einstein.Graph{Labels: o.labels}.Fresh())
	}
	powers := make([]Power, 0, 8)
	for _, o := range singles {
		t := o.sum.Term(0)
		if !t.Coef.IsOne() {
			coef = coef.Mul(t.Coef)
		}
		next = g.Join(c.Info(t.Core).Graph, o.labels, next)
		for _, p := range t.Powers {
			powers = timesPower(powers, p)
		}
	}
	c.emit(b, g, coef, powers)
	c.giveBack(g)
}

// contract multiplies operands into a sum of the given rank. It reorders the list.
func (c *Calc) contract(rank int, operands []operand) *Sum {
	var singles, sums []operand
	for _, o := range operands {
		switch o.sum.Len() {
		case 0:
			return Zero(rank)
		case 1:
			singles = append(singles, o)
		default:
			sums = append(sums, o)
		}
	}
	c.foresee(sums)
	product := operand{sum: Number(plusOne)}
	if len(singles) > 0 {
		b := c.open()
		product.labels = renumber(singles, len(sums) == 0)
		c.addSingles(b, plusOne, singles)
		product.sum = c.close(b, len(product.labels))
	}
	for len(sums) > 0 {
		// Take the operand that leaves the fewest slots open, and scalars last: they only add terms.
		best, least := 0, 1<<30
		for i, o := range sums {
			open := len(o.labels)
			for _, l := range o.labels {
				if slices.Contains(product.labels, l) {
					open -= 100
				}
			}
			if len(o.labels) == 0 {
				open = 1 << 20
			}
			if open < least {
				best, least = i, open
			}
		}
		pair := []operand{product, sums[best]}
		sums = slices.Delete(sums, best, best+1)
		product.labels = renumber(pair, len(sums) == 0)
		if q, ok := pair[0].sum.Rat(); ok && c.pattern(nil, pair[1].labels).plain {
			product.sum = pair[1].sum.Scale(q)
		} else {
			product.sum = c.join(pair[0].sum, pair[0].labels, pair[1].sum, pair[1].labels)
		}
	}
	return product.sum
}

// foresee refuses a product that is sure to have too many terms.
func (c *Calc) foresee(operands []operand) {
	terms, sums := 1.0, []*Sum(nil)
	for _, o := range operands {
		terms, sums = terms*float64(o.sum.Len()), append(sums, o.sum)
	}
	if terms > float64(c.options.MaxTerms) && independent(sums...) {
		tooManyTerms(c.options.MaxTerms)
	}
}

// renumber turns the labels that occur once among the operands into the free slots of their
// product, and returns those labels in the order of the slots. In the last product of all they are
// free slots already.
func renumber(operands []operand, last bool) []einstein.Index {
	count := map[einstein.Index]int{}
	for _, o := range operands {
		for _, l := range o.labels {
			count[l]++
		}
	}
	var open []einstein.Index
	for i, o := range operands {
		operands[i].labels = slices.Clone(o.labels)
		for k, l := range o.labels {
			if count[l] == 1 {
				if !last {
					operands[i].labels[k] = einstein.Free(len(open))
				}
				open = append(open, l)
			}
		}
	}
	return open
}
