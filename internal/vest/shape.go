package vest

import (
	"slices"
	"strings"
)

// This file follows the free indices of a formula, as VEST's vector operators depend on them.

// carriedIndex is the free index of what cross, curl and grad give, unless they are told another.
const carriedIndex = "n"

// A shape is the free indices of a formula, or the slots that it has without any.
type shape struct {
	free    []string
	slots   int
	carried bool // its one slot bears carriedIndex
}

func (s shape) rank() int { return len(s.free) + s.slots }

// with adds indices. One that is there already is summed.
func (s shape) with(indices ...string) shape {
	s.free = slices.Clone(s.free)
	for _, name := range indices {
		if i := slices.Index(s.free, name); i >= 0 {
			s.free = slices.Delete(s.free, i, i+1)
		} else {
			s.free = append(s.free, name)
		}
	}
	return s
}

// indexed gives a carried slot its index.
func (s shape) indexed() shape {
	if !s.carried {
		return s
	}
	return shape{free: s.free, slots: s.slots - 1}.with(carriedIndex)
}

// terms splits a formula before each sign that joins two.
func terms(nodes []node) (list [][]node) {
	start := 0
	for i, n := range nodes {
		if i > start && (n.text == "+" || n.text == "-" || n.text == "==") && !strings.Contains("*/^", nodes[i-1].text) {
			list = append(list, nodes[start:i])
			start = i
		}
	}
	return append(list, nodes[start:])
}

// factorsOf splits a term into calls and single nodes.
func factorsOf(term []node) (list [][]node) {
	for len(term) > 0 {
		size := 1
		if len(term) > 1 && term[1].text == "[" && term[0].items == nil {
			size = 2
		}
		list = append(list, term[:size])
		term = term[size:]
	}
	return list
}

func (t *translator) isObject(name string) bool {
	_, found := t.objects[name]
	return found && !slices.Contains(t.indices, name)
}

// shape returns that of a formula, which is that of its first term.
func (t *translator) shape(nodes []node) shape {
	var all []shape
	factors := factorsOf(terms(nodes)[0])
	for i, factor := range factors {
		raised := i+1 < len(factors) && factors[i+1][0].text == "^"
		if s := t.factorShape(factor); s.rank() > 0 && !raised {
			all = append(all, s)
		}
	}
	if len(all) == 1 {
		return all[0]
	}
	var product shape
	for _, s := range all {
		product = product.with(s.indexed().free...)
		product.slots += s.indexed().slots
	}
	return product
}

func (t *translator) factorShape(factor []node) shape {
	head := factor[0]
	known, found := t.shapes[head.start]
	switch {
	case found:
	case len(factor) == 2:
		known = t.callShape(head.text, t.withoutOptions(factor[1]).items)
	case head.text == "(" && len(head.items) == 1:
		known = t.shape(head.items[0])
	default:
		return shape{slots: t.ranks[head.text]}
	}
	t.shapes[head.start] = known
	return known
}

// written returns the names in some arguments, whatever brackets they are in.
func written(items [][]node) (names []string) {
	for _, n := range slices.Concat(items...) {
		if n.items != nil {
			names = append(names, written(n.items)...)
		} else if n.text != "Xd" && n.text != "Vd" && n.text != "[" {
			names = append(names, n.text)
		}
	}
	return names
}

func (t *translator) callShape(head string, items [][]node) shape {
	rank := func(i int) int { return t.shape(items[i]).rank() }
	result := func(slots, usual int) shape {
		if len(items) > usual {
			return shape{}.with(written(items[usual:])...)
		}
		return shape{slots: max(slots, 0), carried: slots == 1}
	}
	switch name := builtin(head); {
	case len(items) == 0:
		return shape{}
	case head == "PD":
		return t.shape(items[0]).indexed().with(written(items[1:])...)
	case head == "vectorForm" || name == "canon" || name == "simplify":
		return t.shape(items[0])
	case name == "dot" && len(items) > 1:
		return result(rank(0)+rank(1)-2, 2)
	case name == "cross":
		return result(1, 2)
	case name == "curl":
		return result(1, 1)
	case name == "grad" || name == "gradv":
		return result(rank(0)+1, 1)
	case name == "div":
		return shape{slots: max(rank(0)-1, 0)}
	case name != "":
		return shape{}
	}
	return shape{}.with(written(items)...)
}
