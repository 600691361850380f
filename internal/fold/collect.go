package fold

import (
	"cmp"
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/form"
)

// A collection is the terms that have a symbol in the same way: some scalars, times a head.
type collection struct {
	scalars *form.Form
	head    head
	rests   []form.Term
}

// Collect groups the terms of a sum by how they have a symbol, in rising powers of it. If compact is
// set, each coefficient is folded.
func (f *Folder) Collect(sum *canon.Sum, by *einstein.Symbol, compact bool) *form.Form {
	var list []*collection
	for _, t := range f.terms(sum) {
		scalars, found := isolate(t, by)
		i := slices.IndexFunc(list, func(c *collection) bool {
			return c.scalars.Hash() == scalars.Hash() && c.head.same(found.head)
		})
		if i < 0 {
			i = len(list)
			list = append(list, &collection{scalars: scalars, head: found.head})
		}
		list[i].rests = append(list[i].rests, found.rest)
	}
	slices.SortStableFunc(list, func(a, b *collection) int {
		return cmp.Or(a.degree(by).Cmp(b.degree(by)), a.size()-b.size())
	})
	var s *search
	if compact {
		s = f.newSearch([]*canon.Sum{sum})
	}
	order := newArranger(compact, f.transcribe(f.formula, nil))
	var terms []form.Term
	for _, c := range list {
		coefficient := form.Add(c.head.rank, c.rests...)
		if compact {
			s.refoldSum(coefficient)
			coefficient = s.finish(c.head.rank, []form.Term{s.best(form.Once(coefficient))})
		}
		if c.scalars.Kind == form.One && c.head.fixed.Kind == form.One {
			terms = append(terms, order.terms(coefficient, false)...)
			continue
		}
		terms = append(terms, multiply(form.Once(c.scalars), c.head.on(order.coefficient(coefficient))))
	}
	return form.Add(sum.Rank(), terms...)
}

// coefficient arranges a sum, and takes its sign out if it has no positive term.
func (a *arranger) coefficient(f *form.Form) form.Term {
	if terms := a.terms(f, false); len(terms) == 1 {
		return terms[0]
	}
	return a.part(f)
}

func (h head) same(other head) bool {
	return h.kind == other.kind && h.after == other.after && h.rank == other.rank && h.fixed.Hash() == other.fixed.Hash()
}

func (c *collection) size() int { return c.scalars.Size() + c.head.fixed.Size() }

func (c *collection) degree(by *einstein.Symbol) exact.Rat {
	return degree(c.scalars, by).Add(degree(c.head.fixed, by))
}

// degree returns the power of a symbol in a product. Inside a sum or a function it counts once.
func degree(f *form.Form, by *einstein.Symbol) (n exact.Rat) {
	switch {
	case !mentions(f, by):
		return n
	case f.Kind < form.Product || f.Kind == form.Raised:
		return one
	}
	for _, arg := range f.Args {
		n = n.Add(degree(arg, by))
	}
	switch f.Kind {
	case form.Power:
		return n.Mul(f.Exponent)
	case form.Square:
		return n.Mul(two)
	}
	return n
}

func mentions(f *form.Form, s *einstein.Symbol) bool {
	return f.Has(func(part *form.Form) bool { return part.Bare() == s })
}

// isolate takes a term apart, so that its rest is free of a symbol and as large as can be.
func isolate(t form.Term, by *einstein.Symbol) (*form.Form, split) {
	foreign := func(f *form.Form) bool { return f.Kind == form.Field && f.Symbol != by }
	var own, mixed, free []*form.Form
	scalars, others := t.Form.Factors()
	for _, scalar := range scalars {
		switch {
		case !mentions(scalar, by):
			free = append(free, scalar)
		case scalar.Has(foreign):
			mixed = append(mixed, scalar)
		default:
			own = append(own, scalar)
		}
	}
	left := form.Term{Coef: t.Coef, Form: form.Multiply(slices.Concat(free, mixed, others)...)}
	best := split{head{kind: form.Product, fixed: form.Unity, rank: t.Form.Rank()}, left}
	if !mentions(left.Form, by) {
		return form.Multiply(own...), best
	}
	fits := slices.DeleteFunc(splits(left, asItIs), func(s split) bool { return s.fixed == nil || mentions(s.rest.Form, by) })
	if len(fits) > 0 {
		return form.Multiply(own...), slices.MinFunc(fits, func(a, b split) int { return a.fixed.Size() - b.fixed.Size() })
	}
	tensor := form.Multiply(others...)
	best.rest.Form = form.Multiply(append(free, tensor)...)
	if mentions(tensor, by) {
		best = split{head{kind: form.Product, fixed: tensor, after: true}, form.Term{Coef: t.Coef, Form: form.Multiply(free...)}}
	}
	return form.Multiply(append(own, mixed...)...), best
}
