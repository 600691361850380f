package canon

import (
	"cmp"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/nabla/nabla/internal/fault"
)

// A partSet numbers the parts of a sum from 0, in an open hash table.
type partSet struct {
	parts []Part
	slots []uint64 // a part, and its number plus 1
}

func (s *partSet) slot(p Part) *uint64 {
	mask := uint32(len(s.slots) - 1)
	at := uint32(p) * 0x9e3779b1 & mask
	for s.slots[at] != 0 && Part(s.slots[at]>>32) != p {
		at = (at + 1) & mask
	}
	return &s.slots[at]
}

// number gives each part its position in s.parts.
func (s *partSet) number() {
	for i, p := range s.parts {
		*s.slot(p) = uint64(p)<<32 | uint64(i+1)
	}
}

func (s *partSet) add(p Part) {
	if slot := s.slot(p); *slot == 0 {
		s.parts = append(s.parts, p)
		if *slot = uint64(p)<<32 | uint64(len(s.parts)); 4*len(s.parts) > len(s.slots) {
			s.slots = make([]uint64, 4*len(s.slots))
			s.number()
		}
	}
}

func collectParts(s *Sum) *partSet {
	set := &partSet{slots: make([]uint64, 16)}
	for i := range s.entries {
		set.add(s.entries[i].core)
	}
	for _, p := range s.powers {
		set.add(p.Atom)
	}
	return set
}

// A Listing is a sum with its terms, and the atoms of each, in an order that depends on structure
// alone: terms with few factors first.
type Listing struct {
	sum   *Sum
	set   *partSet
	order []listed
}

type listed struct {
	key  uint64
	term uint32
}

// List orders a sum.
func (c *Calc) List(s *Sum) *Listing {
	fault.Reserve(c.Context(), s.Len()*int(unsafe.Sizeof(listed{})))
	l := &Listing{s, collectParts(s), make([]listed, s.Len())}
	slices.SortFunc(l.set.parts, c.Compare)
	l.set.number()
	weights := make([]int, len(l.set.parts))
	for i, p := range l.set.parts {
		weights[i] = int(c.Info(p).weight)
	}
	// The key holds the weight and the places of as many parts as fit, and settles most comparisons.
	width := bits.Len(uint(len(weights)))
	const piece = 1 << 15
	c.Each((s.Len()+piece-1)/piece, func(c *Calc, k int) {
		var powers []Power
		for i := k * piece; i < min(s.Len(), (k+1)*piece); i++ {
			c.tick()
			t := s.Term(i)
			powers = l.places(t, powers)
			weight, key, free := weights[l.place(t.Core)], uint64(0), 57
			for _, p := range powers {
				weight += weights[p.Atom] * int(max(p.exp/unit, 1))
				if free >= width {
					free -= width
					key |= uint64(p.Atom+1) << free
				}
			}
			if free >= width {
				key |= uint64(l.place(t.Core))
			}
			l.order[i] = listed{uint64(min(weight, 127))<<57 | key, uint32(i)}
		}
	})
	c.sortListed(l)
	return l
}

// places returns the powers of t in order, with each atom replaced by its place.
func (l *Listing) places(t Term, out []Power) []Power {
	out = sized(out, len(t.Powers))
	for i, p := range t.Powers {
		p.Atom = Part(l.place(p.Atom))
		for ; i > 0 && out[i-1].Atom > p.Atom; i-- {
			out[i] = out[i-1]
		}
		out[i] = p
	}
	return out
}

// sortListed partitions on the bits of the keys, in place, and leaves short runs to a comparison sort.
func (c *Calc) sortListed(l *Listing) {
	var sort func(c *Calc, list []listed)
	sort = func(c *Calc, list []listed) {
		c.tick()
		var differ uint64
		for _, e := range list {
			differ |= e.key ^ list[0].key
		}
		if len(list) < 48 || differ == 0 {
			slices.SortFunc(list, l.compare)
			return
		}
		shift := max(bits.Len64(differ)-8, 0)
		var next, end [257]int
		for _, e := range list {
			end[int(byte(e.key>>shift))+1]++
		}
		for i := range 256 {
			end[i+1] += end[i]
		}
		next = end
		for digit := range 256 {
			for next[digit] < end[digit+1] {
				home := byte(list[next[digit]].key >> shift)
				list[next[digit]], list[next[home]] = list[next[home]], list[next[digit]]
				next[home]++
			}
		}
		if len(list) > 1<<16 {
			c.Each(256, func(c *Calc, digit int) { sort(c, list[end[digit]:end[digit+1]]) })
			return
		}
		for digit := range 256 {
			if end[digit+1]-end[digit] > 1 {
				sort(c, list[end[digit]:end[digit+1]])
			}
		}
	}
	sort(c, l.order)
}

func (l *Listing) compare(a, b listed) int {
	if a.key != b.key {
		return cmp.Compare(a.key, b.key)
	}
	s, t := l.sum.Term(int(a.term)), l.sum.Term(int(b.term))
	return cmp.Or(slices.CompareFunc(l.places(s, make([]Power, 0, 16)), l.places(t, make([]Power, 0, 16)), func(p, q Power) int {
		return cmp.Or(cmp.Compare(p.Atom, q.Atom), cmp.Compare(q.exp, p.exp))
	}), cmp.Compare(l.place(s.Core), l.place(t.Core)))
}

// Len returns the number of terms.
func (l *Listing) Len() int { return len(l.order) }

// Parts returns the cores and atoms of the sum, in order. The caller must not change the list.
func (l *Listing) Parts() []Part { return l.set.parts }

// place returns the position of a part in Parts.
func (l *Listing) place(p Part) int { return int(uint32(*l.set.slot(p))) - 1 }

// Placed returns the i-th term with each part replaced by its place, and the powers in order.
// They are stored in buffer.
func (l *Listing) Placed(i int, buffer []Power) Term {
	t := l.sum.Term(int(l.order[i].term))
	return Term{t.Coef, Part(l.place(t.Core)), l.places(t, buffer)}
}

// Terms returns the terms of s in the order of its Listing.
func (c *Calc) Terms(s *Sum) []Term {
	if s.Len() == 1 {
		return []Term{s.Term(0)}
	}
	terms := make([]Term, s.Len())
	for i, e := range c.List(s).order {
		terms[i] = s.Term(int(e.term))
	}
	return terms
}

func (c *Calc) first(s *Sum) Term { return c.Terms(s)[0] }

// Ordered returns powers in the order of structure.
func (t *Table) Ordered(powers []Power) []Power {
	if len(powers) < 2 {
		return powers
	}
	return slices.SortedFunc(slices.Values(powers), func(p, q Power) int { return t.Compare(p.Atom, q.Atom) })
}

// A termGroup is the part of a sum that shares some factors: key times rest.
type termGroup struct {
	key  Term
	rest *Sum
}

// groupTerms collects the terms of s by their parts for which inKey is true, in a repeatable order.
func (c *Calc) groupTerms(s *Sum, inKey func(Part) bool) []termGroup {
	var groups []termGroup
	var rests [][]Term
	index := map[Key]int{}
	for _, t := range c.Terms(s) {
		c.tick()
		key, rest := Term{Coef: plusOne}, Term{Coef: t.Coef, Core: t.Core}
		if inKey(t.Core) {
			key.Core, rest.Core = t.Core, 0
		}
		for _, p := range t.Powers {
			if inKey(p.Atom) {
				key.Powers = append(key.Powers, p)
			} else {
				rest.Powers = append(rest.Powers, p)
			}
		}
		i, ok := index[key.Key()]
		if !ok {
			i, index[key.Key()] = len(groups), len(groups)
			groups, rests = append(groups, termGroup{key: key}), append(rests, nil)
		}
		rests[i] = append(rests[i], rest)
	}
	for i, terms := range rests {
		groups[i].rest = c.Collect(int(c.Info(terms[0].Core).rank), terms...)
	}
	return groups
}
