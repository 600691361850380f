package fold

import (
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/form"
)

// This file grows, from the letters of a group, every nest of operators that could expand to its
// terms. Nests of one value are grown on only once, in their shortest spelling.

// A shape is a rank. Matrices that are products are only of use at the top, under a divergence or
// in a trace, so they have a shape of their own, which takes in the others.
type shape int

const anyMatrix shape = -2

// maxParts bounds the grades inside one that is grown.
const maxParts = 1500

// A leaf is a letter or a name, or a definition with parameters, with what it adds to a grade.
type leaf struct {
	*word
	grade grade
}

type grower struct {
	*search
	group    *group
	alphabet alphabet
	leaves   []leaf
	tight    bool // whether derivatives stand as deep as the terms allow
	limit    int  // of work
	grown    map[[2]int64][]*form.Form
	bounds   map[grade][2]orders
}

// nests returns the forms that may be among the terms of a group, without its constant factors.
func (s *search) nests(g *group, tight bool, work int) (list []*form.Form) {
	w := &grower{
		search:   s,
		group:    g,
		alphabet: alphabetOf(g),
		tight:    tight,
		limit:    s.work + work,
		grown:    map[[2]int64][]*form.Form{},
		bounds:   map[grade][2]orders{},
	}
	top := shape(g.terms[0].Form.Rank())
	if len(w.alphabet) > maxLetters || top > 2 {
		return nil
	}
	if top == 2 {
		top = anyMatrix
	}
	w.findLeaves()
	for _, whole := range w.tops() {
		found := w.squares(whole, top)
		if whole.partCount() <= maxParts {
			found = append(found, w.of(whole, top)...)
		}
		for _, f := range found {
			list = append(list, form.Multiply(s.surplus(f), f))
		}
	}
	return list
}

// squares returns those of the nests of half a grade, which are far fewer than all its nests.
func (w *grower) squares(g grade, s shape) (list []*form.Form) {
	const odd = 0x1111111111111111
	if s != 0 || g&odd != 0 || (g/2).partCount() > maxParts {
		return nil
	}
	for _, a := range w.of(g/2, 1) {
		list = append(list, form.Join(form.Dot, a, a))
	}
	for _, a := range w.of(g/2, 0) {
		list = append(list, form.Pow(a, two))
	}
	for _, f := range list {
		w.find(f)
	}
	return list
}

func (w *grower) findLeaves() {
	for i, letter := range w.alphabet {
		w.leaves = append(w.leaves, leaf{&word{form: letter}, letterGrade(i)})
		if letter.Rank() == 2 && letter.Kind == form.Field {
			w.leaves = append(w.leaves, leaf{&word{form: form.Det(letter)}, 3 * letterGrade(i)})
		}
	}
	for _, known := range w.words {
		if g, ok := w.alphabet.grade(known.content); ok && (g != 0 || known.ranks != nil) {
			w.leaves = append(w.leaves, leaf{known, g})
		}
	}
}

// tops returns the grades that a nest for the group may have, the least first.
func (w *grower) tops() (list []grade) {
	add := func(g grade) {
		if !slices.Contains(list, g) {
			list = append(list, g)
		}
	}
	for _, m := range w.group.contents {
		if g, ok := w.alphabet.grade(m); ok {
			add(g)
		}
	}
	for _, g := range list {
		for i, letter := range w.alphabet {
			s := letter.Bare()
			switch {
			case w.tight || s == nil:
			case s.Kind() == einstein.Unit:
				add(g + 2*letterGrade(i))
			case s.Rank() == 0 && w.alphabet.index(form.Pow(letter, minusOne)) >= 0:
				pair := letterGrade(i) + letterGrade(w.alphabet.index(form.Pow(letter, minusOne)))
				add(g + pair)
				add(g + 2*pair)
			}
		}
	}
	slices.SortStableFunc(list, func(a, b grade) int { return a.partCount() - b.partCount() })
	return list
}

// reach returns the fewest and the most derivatives that a nest of some letters may have inside it.
// Those act on its letters in every term that the whole expands to.
func (w *grower) reach(letters grade) (bounds [2]orders) {
	bounds, known := w.bounds[letters]
	if known {
		return bounds
	}
	for n, m := range w.group.contents {
		for k := range spaces {
			least, most := w.derivativesOn(letters, m, k)
			switch {
			case !w.tight:
				bounds[1][k] = max(bounds[1][k], most)
			case n == 0:
				bounds[0][k], bounds[1][k] = least, most
			default:
				bounds[0][k], bounds[1][k] = min(bounds[0][k], least), min(bounds[1][k], most)
			}
		}
	}
	w.bounds[letters] = bounds
	return bounds
}

// derivativesOn returns the fewest and the most derivatives in one space that a term has on some of its letters.
func (w *grower) derivativesOn(letters grade, m content, k int) (least, most int) {
	for _, u := range m.uses {
		taken := letters.count(w.alphabet.index(u.letter))
		var counts []int
		for _, own := range u.derived {
			counts = append(counts, own[k])
		}
		if inverse := slices.IndexFunc(w.alphabet, func(f *form.Form) bool { return isInverse(f, u.letter) }); inverse >= 0 && taken+letters.count(inverse) > 0 {
			taken = len(counts)
			counts = append(counts, make([]int, taken)...)
		}
		counts = append(counts, make([]int, max(0, u.count-len(counts), taken-len(counts)))...)
		slices.Sort(counts)
		for i := range taken {
			least += counts[i]
			most += counts[len(counts)-1-i]
		}
	}
	return least, most
}

func isInverse(f, letter *form.Form) bool {
	base, q := f.Base()
	return q == minusOne && base.Hash() == letter.Hash()
}

// fits reports whether a nest may have a grade, and whether an operand of a product may.
func (w *grower) fits(g grade) (nest, operand bool) {
	bounds := w.reach(g.letters())
	nest, operand = g.letters() != 0, true
	for k := range spaces {
		nest = nest && g.order(k) <= bounds[1][k]
		operand = operand && g.order(k) >= bounds[0][k]
	}
	return nest, nest && operand
}

// of returns a form for each value of a grade and a shape.
func (w *grower) of(g grade, s shape) []*form.Form {
	key := [2]int64{int64(g), int64(s)}
	list, known := w.grown[key]
	if nest, _ := w.fits(g); known || !nest {
		return list
	}
	fault.Poll(w.c.Context())
	w.grown[key] = nil
	var found []*class
	seen := map[*class]bool{nil: true}
	add := func(f *form.Form) {
		if c := w.find(f).class; !seen[c] && c.values != nil {
			seen[c] = true
			found = append(found, c)
			list = append(list, f)
		} else if i := slices.Index(found, c); i >= 0 && f.Size() < list[i].Size() {
			list[i] = f
		}
	}
	w.names(g, s, add)
	w.derivatives(g, s, add)
	for _, a := range g.parts() {
		_, first := w.fits(a)
		_, second := w.fits(g - a)
		if first && second && w.work < w.limit {
			w.products(a, g-a, s, add)
		}
	}
	w.grown[key] = list
	return list
}

func (w *grower) names(g grade, s shape, add func(*form.Form)) {
	shapeOf := func(rank int) shape {
		if rank == 2 {
			return anyMatrix
		}
		return shape(rank)
	}
	for _, l := range w.leaves {
		switch {
		case shape(l.form.Rank()) != s || !g.holds(l.grade):
		case l.ranks == nil && l.grade == g:
			add(l.form)
		case len(l.ranks) == 1 && l.grade != 0:
			for _, a := range w.of(g-l.grade, shapeOf(l.ranks[0])) {
				add(l.form.With(form.Once(a)).Form)
			}
		case len(l.ranks) == 2:
			for _, part := range (g - l.grade).parts() {
				w.pairs(part, g-l.grade-part, shapeOf(l.ranks[0]), shapeOf(l.ranks[1]), func(a, b *form.Form) {
					add(l.form.With(form.Once(a), form.Once(b)).Form)
				})
			}
		}
	}
	if s != anyMatrix {
		return
	}
	for _, a := range w.of(g, 2) {
		add(a)
		add(form.Apply(form.Transpose, 0, a))
	}
	for _, a := range w.of(g, 0) {
		add(form.Multiply(a, form.Of(einstein.Delta())))
	}
}

func (w *grower) derivatives(g grade, s shape, add func(*form.Form)) {
	apply := func(kind form.Kind, k, order int, operand shape) {
		if g.order(k) < order {
			return
		}
		for _, a := range w.of(g-grade(order)*spaceGrade(k), operand) {
			if w.work < w.limit {
				add(form.Apply(kind, spaces[k], a))
			}
		}
	}
	for k := range spaces[:2] {
		apply(form.Lap, k, 2, s)
		switch s {
		case 0:
			apply(form.Div, k, 1, 1)
		case 1:
			apply(form.Grad, k, 1, 0)
			apply(form.Curl, k, 1, 1)
			apply(form.Div, k, 1, anyMatrix)
		case 2:
			apply(form.Grad, k, 1, 1)
		default:
			apply(form.Curl, k, 1, s)
		}
	}
	apply(form.Rate, 2, 1, s)
	if s == 0 {
		for _, a := range w.of(g, 2) {
			add(form.Apply(form.Trace, 0, a))
		}
	}
}

// pairs visits the pairs of forms of two grades and shapes.
func (w *grower) pairs(a, b grade, left, right shape, visit func(a, b *form.Form)) {
	for _, x := range w.of(a, left) {
		for _, y := range w.of(b, right) {
			if w.work >= w.limit {
				return
			}
			visit(x, y)
		}
	}
}

// products adds those whose left operand has the grade a. Scalar factors are taken out of a product with slots.
func (w *grower) products(a, b grade, s shape, add func(*form.Form)) {
	join := func(kind form.Kind, left, right shape) {
		w.pairs(a, b, left, right, func(x, y *form.Form) {
			if x.Kind != form.Product && y.Kind != form.Product || x == y {
				add(form.Join(kind, x, y))
			}
		})
	}
	multiply := func(left, right shape) {
		w.pairs(a, b, left, right, func(x, y *form.Form) {
			if x.Kind != form.Product && (left == 0 || y.Kind != form.Product) {
				add(form.Multiply(x, y))
			}
		})
	}
	switch s {
	case 0:
		multiply(0, 0)
		if a <= b {
			join(form.Dot, 1, 1)
		}
		join(form.DoubleDot, 2, w.matrices())
	case 1:
		multiply(0, 1)
		if a <= b {
			join(form.Cross, 1, 1)
		}
		join(form.Dot, 1, 2)
		join(form.Dot, 2, 1)
	case anyMatrix:
		multiply(0, s)
		multiply(1, 1)
		if w.matrices() == anyMatrix {
			w.matrixProducts(a, b, join, add)
		}
	}
}

// matrices returns the shape of those that are worth trying in a trace.
func (w *grower) matrices() shape {
	if w.group.terms[0].Form.Rank() == 2 || slices.ContainsFunc(w.leaves, func(l leaf) bool { return l.form.Rank() == 2 && len(l.form.Args) == 0 }) {
		return anyMatrix
	}
	return 2
}

func (w *grower) matrixProducts(a, b grade, join func(form.Kind, shape, shape), add func(*form.Form)) {
	join(form.Dot, anyMatrix, 2)
	join(form.Cross, 1, 2)
	join(form.Cross, 2, 1)
	w.pairs(a, b, anyMatrix, 2, func(x, y *form.Form) {
		if x.Kind != form.Product {
			add(form.Join(form.Dot, x, form.Apply(form.Transpose, 0, y)))
		}
	})
	if b.order(0) > 0 {
		w.pairs(a, b-spaceGrade(0), 1, anyMatrix, func(x, y *form.Form) {
			add(form.Join(form.Dot, x, form.Apply(form.Grad, einstein.X, y)))
		})
	}
}
