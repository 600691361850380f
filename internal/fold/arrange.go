package fold

import (
	"cmp"
	"math"
	"slices"

	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/form"
)

// This file orders terms and factors as the user did, and rids a form of needless minus signs.

// A likeness identifies a form whatever the order of what commutes. Two forms with one hash differ by their signs.
type likeness struct {
	hash uint64
	sign int
}

// An arranger knows how the user wrote things.
type arranger struct {
	likenesses map[*form.Form]likeness
	written    map[uint64]*form.Form // the user's own, by likeness
	places     map[uint64]int        // of the user's terms, by likeness, among the runs
	runs       [][]uint64            // the names in each term that the input would expand to, in order
	loose      bool                  // whether the user's own differences may be turned round
}

// maxRuns bounds the terms of the input whose order is kept.
const maxRuns = 2000

func newArranger(loose bool, inputs ...*form.Form) *arranger {
	a := &arranger{
		likenesses: map[*form.Form]likeness{},
		written:    map[uint64]*form.Form{},
		places:     map[uint64]int{},
		loose:      loose,
	}
	for _, input := range inputs {
		if input == nil {
			continue
		}
		for _, t := range input.Terms() {
			if _, placed := a.places[a.like(t.Form).hash]; !placed {
				a.places[a.like(t.Form).hash] = len(a.runs)
			}
			a.runs = append(a.runs, spread(t.Form)...)
			t.Form.Has(func(part *form.Form) bool {
				hash := a.like(part).hash
				a.written[hash] = cmp.Or(a.written[hash], part)
				return false
			})
		}
	}
	return a
}

// spread returns the names in each term that a form would expand to, as far as there are few.
func spread(f *form.Form) [][]uint64 {
	base, q := f.Base()
	n, _ := q.Whole()
	switch {
	case f.Kind == form.One:
		return [][]uint64{nil}
	case len(f.Args) == 0:
		return [][]uint64{{f.Hash()}}
	case f.Kind == form.Sum:
		var runs [][]uint64
		for _, arg := range f.Args {
			runs = append(runs, spread(arg)...)
		}
		return runs[:min(len(runs), maxRuns)]
	}
	factors := f.Args
	if f.Kind == form.Square {
		factors = []*form.Form{f.Args[0], f.Args[0]}
	} else if f.Kind == form.Power && q.IsInt() && n > 0 && n < 10 {
		factors = slices.Repeat([]*form.Form{base}, n)
	}
	runs := [][]uint64{nil}
	for _, factor := range factors {
		var longer [][]uint64
		ends := spread(factor)
		for _, run := range runs {
			for _, end := range ends[:min(len(ends), maxRuns-len(longer))] {
				longer = append(longer, slices.Concat(run, end))
			}
		}
		runs = longer
	}
	return runs
}

func (a *arranger) like(f *form.Form) likeness {
	l, known := a.likenesses[f]
	if !known {
		l = a.compute(f)
		a.likenesses[f] = l
	}
	return l
}

func (a *arranger) compute(f *form.Form) likeness {
	if len(f.Args) == 0 {
		return likeness{f.Hash(), 1}
	}
	if f.Kind == form.Sum {
		return a.likeSum(f)
	}
	operands, alternating := f.Args, f.Kind == form.Cross
	if three := triple(f); three != nil {
		operands, alternating = three, true
	}
	l := likeness{exact.Mix(uint64(f.Kind)<<8|uint64(f.Space), f.Exponent.Hash()), 1}
	if f.Kind == form.Named || f.Kind == form.Call || f.Kind == form.Raised || f.Kind == form.Indexed || !f.Exponent.IsInt() {
		return likeness{f.Hash(), 1}
	}
	var unordered []uint64
	for _, operand := range operands {
		own := a.like(operand)
		l.sign *= own.sign
		if !commutes(f) && (f.Kind != form.Product || operand.Rank() > 0) {
			l.hash = exact.Mix(l.hash, own.hash)
			continue
		}
		for _, earlier := range unordered {
			if alternating && earlier > own.hash {
				l.sign = -l.sign
			}
		}
		unordered = append(unordered, own.hash)
	}
	for _, hash := range unordered {
		l.hash += exact.Mix(hash, uint64(len(unordered)))
	}
	if n, _ := f.Exponent.Whole(); f.Kind == form.Square || f.Kind == form.Power && n%2 == 0 {
		l.sign = 1
	}
	return l
}

func (a *arranger) likeSum(f *form.Form) likeness {
	terms := f.Terms()
	first := slices.MinFunc(terms, func(s, t form.Term) int { return cmp.Compare(a.like(s.Form).hash, a.like(t.Form).hash) })
	l := likeness{sign: first.Coef.Sign() * a.like(first.Form).sign}
	for _, t := range terms {
		own := a.like(t.Form)
		l.hash += exact.Mix(own.hash, t.Coef.Mul(exact.Int(own.sign*l.sign)).Hash())
	}
	return l
}

// triple returns the vectors of a triple product in an even order, or nil for any other form.
func triple(f *form.Form) []*form.Form {
	if f.Kind != form.Dot || !commutes(f) {
		return nil
	}
	for k, operand := range f.Args {
		if other := f.Args[1-k]; operand.Kind == form.Cross && commutes(operand) && other.Kind != form.Cross {
			return []*form.Form{other, operand.Args[0], operand.Args[1]}
		}
	}
	return nil
}

// arrange orders a whole result. If ordered is set, its own terms stay where they are.
func (a *arranger) arrange(f *form.Form, ordered bool) *form.Form {
	terms := a.terms(f, ordered)
	if len(terms) > 0 && terms[0].Coef.Sign() < 0 {
		for i, t := range terms {
			turned, ok := a.negated(t.Form, true)
			if ok && (i == 0 || !ordered) {
				terms[i] = form.Term{Coef: t.Coef.Neg(), Form: turned}
				toFront(terms, i)
				break
			}
		}
	}
	return form.Add(f.Rank(), terms...)
}

func toFront[T any](list []T, i int) {
	first := list[i]
	copy(list[1:], list[:i])
	list[0] = first
}

// terms arranges the terms of a sum. A positive one comes first, if there is one.
func (a *arranger) terms(f *form.Form, ordered bool) []form.Term {
	terms := f.Terms()
	places := map[*form.Form]int{}
	for i, t := range terms {
		t = a.part(t.Form).Times(t.Coef)
		if t.Coef.Sign() < 0 {
			if turned, ok := a.negated(t.Form, false); ok {
				t = form.Term{Coef: t.Coef.Neg(), Form: turned}
			}
		}
		terms[i] = t
		places[t.Form] = a.place(t.Form)
	}
	if ordered {
		return terms
	}
	slices.SortStableFunc(terms, func(s, t form.Term) int { return cmp.Compare(places[s.Form], places[t.Form]) })
	if i := slices.IndexFunc(terms, func(t form.Term) bool { return t.Coef.Sign() > 0 }); i > 0 {
		toFront(terms, i)
	}
	return terms
}

// place returns the run of the input that a term comes from, as far as its names tell.
func (a *arranger) place(f *form.Form) int {
	if place, ok := a.places[a.like(f).hash]; ok {
		return place
	}
	runs := spread(f)
	if len(runs) == 0 || len(a.runs) > maxRuns {
		return math.MaxInt
	}
	names := slices.Sorted(slices.Values(runs[0]))
	for range 2 {
		for i, run := range a.runs {
			if sameNames(names, run) {
				return i
			}
		}
		names = slices.Compact(names)
	}
	return math.MaxInt
}

// sameNames reports whether a run has just some sorted names. If those have no repeats, its own do not count.
func sameNames(names, run []uint64) bool {
	if len(run) < len(names) || len(run) > 0 && !slices.Contains(names, run[0]) {
		return false
	}
	sorted := slices.Sorted(slices.Values(run))
	return slices.Equal(names, sorted) || slices.Equal(names, slices.Compact(sorted))
}

// part arranges a form inside a term.
func (a *arranger) part(f *form.Form) form.Term {
	l := a.like(f)
	if own := a.written[l.hash]; own != nil {
		return form.Term{Coef: exact.Int(l.sign * a.like(own).sign), Form: own}
	}
	if f.Kind == form.Sum {
		terms := a.terms(f, false)
		t := form.Once(form.Add(f.Rank(), terms...))
		if len(terms) > 1 && terms[0].Coef.Sign() < 0 {
			return form.Term{Coef: minusOne, Form: scaled(t.Form, minusOne)}
		}
		return t
	}
	t := f.Map(func(arg *form.Form) form.Term {
		inner := a.part(arg)
		if f.Kind == form.Call || f.Kind == form.Named || f.Kind == form.Raised || !f.Exponent.IsInt() {
			return form.Once(scaled(inner.Form, inner.Coef))
		}
		return inner
	})
	if t.Form.Kind == form.Product {
		t.Form = a.product(t.Form)
	}
	return t
}

// scaled multiplies each term of a form by a number.
func scaled(f *form.Form, q exact.Rat) *form.Form {
	if q.IsOne() {
		return f
	}
	terms := f.Terms()
	for i, t := range terms {
		terms[i] = t.Times(q)
	}
	return form.Add(f.Rank(), terms...)
}

// product puts plain names before the other scalars, and in the user's order.
func (a *arranger) product(f *form.Form) *form.Form {
	var run []uint64
	if place := a.place(f); place < len(a.runs) {
		run = a.runs[place]
	}
	place := func(scalar *form.Form) int {
		base, _ := scalar.Base()
		switch {
		case base.Kind == form.Sum && base.Args[0].Kind == form.One && len(base.Args) == 1:
			return -2
		case len(base.Args) > 0:
			return len(run)
		}
		return slices.Index(run, base.Hash())
	}
	scalars, others := f.Factors()
	scalars = slices.Clone(scalars)
	slices.SortStableFunc(scalars, func(s, t *form.Form) int { return place(s) - place(t) })
	return form.Multiply(append(scalars, others...)...)
}

// negated returns minus a form with no more to read, by turning a cross product or a difference
// round. What the user wrote is turned only if force is set.
func (a *arranger) negated(f *form.Form, force bool) (*form.Form, bool) {
	own := a.written[a.like(f).hash] != nil
	switch {
	case own && !force:
		return nil, false
	case f.Kind == form.Sum:
		terms := scaled(f, minusOne).Terms()
		i := slices.IndexFunc(terms, func(t form.Term) bool { return t.Coef.Sign() > 0 })
		if i < 0 || own && !a.loose {
			return a.negatedTerms(f, force)
		}
		toFront(terms, i)
		return form.Add(f.Rank(), terms...), true
	case f.Kind == form.Cross && commutes(f):
		return swapped(f).Form, true
	case f.Kind != form.Product && (f.Kind < form.Dot || f.Kind == form.Indexed):
		return nil, false
	}
	for i, arg := range slices.Backward(f.Args) {
		if turned, ok := a.negated(arg, force); ok {
			args := make([]form.Term, len(f.Args))
			for k, other := range f.Args {
				args[k] = form.Once(other)
			}
			args[i].Form = turned
			return f.With(args...).Form, true
		}
	}
	return nil, false
}

// negatedTerms negates a sum whose terms are all positive, by negating one of them in itself.
func (a *arranger) negatedTerms(f *form.Form, force bool) (*form.Form, bool) {
	terms := scaled(f, minusOne).Terms()
	for i, t := range terms {
		if turned, ok := a.negated(t.Form, force); ok && force && a.loose {
			terms[i] = form.Term{Coef: t.Coef.Neg(), Form: turned}
			toFront(terms, i)
			return form.Add(f.Rank(), terms...), true
		}
	}
	return nil, false
}
