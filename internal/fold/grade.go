package fold

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/form"
)

// The product rule and the identities move derivatives and indices about, but change neither the
// fields of a term nor its count of derivatives. This file sorts terms by those.

var spaces = [3]einstein.Space{einstein.X, einstein.V, einstein.T}

// orders counts derivatives in each of the spaces.
type orders [3]int

// A use is how a term has a letter: a field, or a power or a function that is taken as it is.
type use struct {
	letter  *form.Form
	count   int      // negative in a denominator
	derived []orders // of those of its copies that are differentiated
	below   bool     // whether any copy is in a denominator
}

// A content is what a term is made of.
type content struct {
	uses      []use
	orders    orders
	constants *form.Form // its constant scalar factors
}

func (m *content) of(letter *form.Form) *use {
	i := slices.IndexFunc(m.uses, func(u use) bool { return u.letter.Hash() == letter.Hash() })
	if i < 0 {
		i = len(m.uses)
		m.uses = append(m.uses, use{letter: letter})
	}
	return &m.uses[i]
}

func (f *Folder) letter(s *einstein.Symbol) *form.Form {
	if f.letters[s] == nil {
		f.letters[s] = f.restore(form.Of(s)).Form
	}
	return f.letters[s]
}

func (f *Folder) contentOf(t canon.Term) content {
	m := content{constants: form.Unity}
	addGraph := func(g einstein.Graph, times int) {
		for _, factor := range g.Factors {
			if factor.Symbol.Kind() >= einstein.LeviCivita {
				continue
			}
			u := m.of(f.letter(factor.Symbol))
			u.count += times
			u.below = u.below || times < 0
			own := orders{int(factor.X), int(factor.V), int(factor.T)}
			for k, n := range own {
				m.orders[k] += n * times
			}
			if factor.Order() > 0 {
				u.derived = append(u.derived, slices.Repeat([]orders{own}, times)...)
			}
		}
	}
	addGraph(f.c.Info(t.Core).Graph, 1)
	var opaque []canon.Power
	for _, p := range f.c.Ordered(t.Powers) {
		info := f.c.Info(p.Atom)
		n, whole := p.Exponent().Whole()
		constant := len(info.Graph.Labels) == 0 && f.c.PowerExpr(p).Depends() == 0
		if !constant && whole && n < maxCount && info.Kind == canon.Contraction && (n > 0 || info.Symbol() != nil) {
			addGraph(info.Graph, n)
		} else {
			opaque = append(opaque, p)
		}
	}
	slices.SortFunc(opaque, func(p, q canon.Power) int { return int(p.Atom) - int(q.Atom) })
	scalars, _ := f.term(canon.Term{Coef: one, Powers: opaque}).Form.Factors()
	for _, scalar := range scalars {
		if scalar.Expr().Depends() == 0 {
			m.constants = form.Multiply(m.constants, scalar)
		} else {
			m.of(scalar).count++
		}
	}
	return m
}

// hash is the same for all the terms that one product of operators expands to. A pair of unit
// vectors may vanish on the way, and so may a coordinate with a derivative.
func (m content) hash() uint64 {
	h := m.constants.Hash()
	for _, u := range m.uses {
		s := u.letter.Bare()
		switch {
		case s != nil && s.Kind() == einstein.Unit:
			u.count %= 2
		case s != nil && s.Kind() == einstein.Coordinate:
			m.orders[slices.Index(spaces[:], s.Depends())] -= u.count
			continue
		}
		if u.count != 0 {
			h += exact.Mix(u.letter.Hash(), uint64(u.count))
		}
	}
	for _, n := range m.orders {
		h = exact.Mix(h, uint64(n))
	}
	return h
}

// A group is the terms of a sum whose contents have one hash.
type group struct {
	terms    []form.Term
	contents []content
}

func (f *Folder) groups(sum *canon.Sum) (list []*group) {
	index := map[uint64]*group{}
	for _, t := range f.c.Terms(sum) {
		m := f.contentOf(t)
		g := index[m.hash()]
		if g == nil {
			g = new(group)
			index[m.hash()] = g
			list = append(list, g)
		}
		g.terms = append(g.terms, f.term(t))
		g.contents = append(g.contents, m)
	}
	return list
}

// A grade holds the count of each letter of an alphabet, and of the derivatives in each space, in four bits each.
type grade uint64

const (
	maxLetters = 12
	maxCount   = 8
)

func letterGrade(i int) grade { return 1 << (4 * i) }

func spaceGrade(k int) grade { return letterGrade(maxLetters + k) }

func (g grade) count(i int) int { return int(g >> (4 * i) & 15) }

func (g grade) order(k int) int { return g.count(maxLetters + k) }

func (g grade) letters() grade { return g & (spaceGrade(0) - 1) }

// holds reports whether g has at least as much of everything as h.
func (g grade) holds(h grade) bool {
	for i := range maxLetters + len(spaces) {
		if g.count(i) < h.count(i) {
			return false
		}
	}
	return true
}

// parts returns the grades that g holds.
func (g grade) parts() []grade {
	list := []grade{0}
	for i := range maxLetters + len(spaces) {
		fewer := list
		for n := 1; n <= g.count(i); n++ {
			for _, h := range fewer {
				list = append(list, h+grade(n)*letterGrade(i))
			}
		}
	}
	return list
}

// partCount returns how many grades g holds.
func (g grade) partCount() int {
	n := 1
	for i := range maxLetters + len(spaces) {
		n *= g.count(i) + 1
	}
	return n
}

// An alphabet numbers the letters of a group. The inverse of a scalar is a letter of its own.
type alphabet []*form.Form

func (a alphabet) index(letter *form.Form) int {
	return slices.IndexFunc(a, func(f *form.Form) bool { return f.Hash() == letter.Hash() })
}

func alphabetOf(g *group) (a alphabet) {
	for _, m := range g.contents {
		for _, u := range m.uses {
			letters := []*form.Form{u.letter}
			if u.below {
				letters = append(letters, form.Pow(u.letter, minusOne))
			}
			for _, letter := range letters {
				if a.index(letter) < 0 {
					a = append(a, letter)
				}
			}
		}
	}
	return a
}

// grade returns that of a content, or false if the alphabet cannot spell it.
func (a alphabet) grade(m content) (g grade, ok bool) {
	for _, u := range m.uses {
		letter, count := u.letter, u.count
		if count < 0 {
			letter, count = form.Pow(letter, minusOne), -count
		}
		i := a.index(letter)
		if count > 0 && (i < 0 || count >= maxCount) {
			return 0, false
		}
		g += grade(count) * letterGrade(max(i, 0))
	}
	for k, n := range m.orders {
		if n > 2*maxCount-2 {
			return 0, false
		}
		g += grade(n) * spaceGrade(k)
	}
	return g, true
}
