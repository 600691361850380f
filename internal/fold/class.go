package fold

import (
	"slices"

	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/form"
)

// A class is the forms that are multiples of one another. They are told by their values at two
// points that meet the assumptions, so the classes are those of an e-graph that knows every identity.
type class struct {
	values    []exact.Residue // of the first form, at each point so far
	spellings []member        // the first, and those that are not much longer than the shortest
	least     int
}

// A member is a form that is so many times the first of its class. Zero has no class.
type member struct {
	form  *form.Form
	class *class
	scale exact.Rat
}

// classes sorts forms by value.
type classes struct {
	sampler *checkzero.Sampler
	members map[uint64]member
	byRatio map[uint64]*class
	work    int // evaluations so far
}

// A longer spelling may share an operator with other terms. It is kept within these bounds.
const (
	slack        = 3
	maxSpellings = 12
)

// find returns the class of a form, making it known.
func (s *classes) find(f *form.Form) member {
	m, known := s.members[f.Hash()]
	if known {
		return m
	}
	m = s.classify(f)
	s.members[f.Hash()] = m
	if c := m.class; c != nil {
		c.add(m)
	}
	return m
}

func (s *classes) classify(f *form.Form) member {
	s.work += 2
	prime := s.sampler.Prime
	x, first := s.sampler.At(0, f.Expr())
	y, second := s.sampler.At(1, f.Expr())
	if !first || !second {
		return member{f, new(class), one}
	}
	if x == 0 || y == 0 {
		if x == y {
			return member{form: f}
		}
		return member{f, new(class), one}
	}
	inverse := prime.Inv(y)
	key := exact.Mix(uint64(prime.Mul(x, inverse)), uint64(f.Rank()))
	c := s.byRatio[key]
	if c == nil {
		c = &class{values: []exact.Residue{x, y}}
		s.byRatio[key] = c
		return member{f, c, one}
	}
	if scale, ok := prime.Lift(prime.Mul(c.values[1], inverse)); ok && scale.Bits() <= 32 {
		return member{f, c, scale.Inv()}
	}
	return member{f, &class{values: []exact.Residue{x, y}}, one}
}

func (c *class) add(m member) {
	size := m.form.Size()
	if len(c.spellings) == 0 || size < c.least {
		c.least = size
	}
	if size > c.least+slack {
		return
	}
	c.spellings = append(c.spellings, m)
	if len(c.spellings) > maxSpellings {
		longest := 1
		for i, other := range c.spellings {
			if i > 0 && other.form.Size() >= c.spellings[longest].form.Size() {
				longest = i
			}
		}
		c.spellings = slices.Delete(c.spellings, longest, longest+1)
	}
}

// value returns that of a class's first form at a point, or false if it has none.
func (s *classes) value(c *class, point int) (exact.Residue, bool) {
	for len(c.values) <= point {
		s.work++
		x, ok := s.sampler.At(len(c.values), c.spellings[0].form.Expr())
		if !ok {
			return 0, false
		}
		c.values = append(c.values, x)
	}
	return c.values[point], true
}

// spellings returns the known ways to write a term.
func (s *classes) spellings(t form.Term) []form.Term {
	m := s.find(t.Form)
	if m.class == nil {
		return nil
	}
	var list []form.Term
	for _, other := range m.class.spellings {
		if other.form.Size() <= m.class.least+slack {
			list = append(list, form.Term{Coef: t.Coef.Mul(m.scale).Div(other.scale), Form: other.form})
		}
	}
	return list
}

// best returns the shortest known way to write a term, and the earliest of several. Zero has the coefficient 0.
func (s *classes) best(t form.Term) form.Term {
	list := s.spellings(t)
	if list == nil {
		return form.Term{Form: t.Form}
	}
	return slices.MinFunc(list, func(a, b form.Term) int { return a.Size() - b.Size() })
}

// first writes a term in the first form of its class.
func (s *classes) first(t form.Term) form.Term {
	m := s.find(t.Form)
	if m.class == nil {
		return form.Term{Form: t.Form}
	}
	return form.Term{Coef: t.Coef.Mul(m.scale), Form: m.class.spellings[0].form}
}

// merge adds up the terms of each class, and writes each at its best.
func (s *classes) merge(terms []form.Term) []form.Term {
	var merged []form.Term
	places := map[*form.Form]int{}
	for _, t := range terms {
		t = s.first(t)
		if at, known := places[t.Form]; known {
			merged[at].Coef = merged[at].Coef.Add(t.Coef)
			continue
		}
		places[t.Form] = len(merged)
		merged = append(merged, t)
	}
	merged = slices.DeleteFunc(merged, func(t form.Term) bool { return t.Coef.IsZero() })
	for i, t := range merged {
		merged[i] = s.best(t)
	}
	return merged
}

// polish writes each part of a term at its best, from the leaves up.
func (s *classes) polish(t form.Term) form.Term {
	f := t.Form
	switch {
	case len(f.Args) == 0 || f.Kind == form.Indexed || t.Coef.IsZero():
	case f.Kind == form.Sum:
		terms := f.Terms()
		for i, inner := range terms {
			terms[i] = s.polish(inner)
		}
		t = form.Add(f.Rank(), s.merge(terms)...).Term().Times(t.Coef)
	default:
		// Where a number can pass into an operand, it may cancel one there.
		coef := one
		if f.Kind == form.Product || f.Kind >= form.Dot {
			coef = t.Coef
		}
		t = f.Map(func(arg *form.Form) form.Term {
			inner := s.operand(form.Term{Coef: coef, Form: arg})
			if coef.IsOne() || inner.Coef.IsZero() {
				return inner
			}
			inner, coef = inner.Times(coef.Inv()), inner.Coef
			return inner
		}).Times(t.Coef)
	}
	if best := s.best(t); !best.Coef.IsZero() && best.Size() <= t.Size() {
		return best
	}
	return t
}

// operand polishes a term that stays an operand.
func (s *classes) operand(t form.Term) form.Term {
	polished := s.polish(t)
	if polished.Form.HasFreeIndices() && !t.Form.HasFreeIndices() {
		return t
	}
	return polished
}

// cost is the size of a sum, with a sign for each term.
func cost(terms []form.Term) (size int) {
	for _, t := range terms {
		size += t.Size() + 1
	}
	return size
}

// bracket returns a sum as one term, with the number taken out that leaves least to read.
func bracket(rank int, terms []form.Term) form.Term {
	if len(terms) == 1 {
		return terms[0]
	}
	terms = slices.Clone(terms)
	positive := slices.IndexFunc(terms, func(t form.Term) bool { return t.Coef.Sign() > 0 })
	if positive < 0 && len(terms) > 0 {
		return bracket(rank, scaled(form.Add(rank, terms...), minusOne).Terms()).Times(minusOne)
	}
	if positive > 0 {
		toFront(terms, positive)
	}
	whole := form.Add(rank, terms...)
	content := exact.Rat{}
	for _, t := range terms {
		content = content.GCD(t.Coef)
	}
	scales := []exact.Rat{content}
	for _, t := range terms[:min(len(terms), 4)] {
		scales = append(scales, t.Coef.Abs())
	}
	best := form.Once(whole)
	for _, q := range scales {
		if q.IsZero() || q.IsOne() {
			continue
		}
		if t := (form.Term{Coef: q, Form: scaled(whole, q.Inv())}); t.Size() < best.Size() {
			best = t
		}
	}
	return best
}
