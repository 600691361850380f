package vecparse

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/chart"
)

// A value is a lowered formula with a name for each slot: a free index, or the slot's number among
// the unnamed ones. The number 0, which has every rank, has no formula.
type value struct {
	e      *einstein.Expr
	names  []index
	summed []index // written twice in one factor, as in T[i,i]; a third use is an error
}

// Labels from joined on are for slots that an operator joins.
const joined index = 1000

var counting = func() (list [64]index) {
	for i := range list {
		list[i] = index(i)
	}
	return list
}()

func unnamed(e *einstein.Expr) value {
	if e == nil {
		return value{}
	}
	return value{e: e, names: counting[:e.Rank():e.Rank()]}
}

// slots returns the number of unnamed slots.
func (v value) slots() int {
	n := 0
	for _, name := range v.names {
		if !name.named() {
			n++
		}
	}
	return n
}

// arranged returns v with its unnamed slots first, in order, and then its indices alphabetically.
func (v value) arranged() value {
	if slices.IsSorted(v.names) {
		return v
	}
	return contract(v)
}

// slotted returns v arranged. If it has only free indices, they become its slots.
func (v value) slotted() value {
	if v = v.arranged(); v.slots() == 0 {
		return unnamed(v.e)
	}
	return value{e: v.e, names: v.names}
}

// renamed gives each unnamed slot the name that rename returns for its number.
func (v value) renamed(rename func(slot int) index) value {
	names := slices.Clone(v.names)
	for i, name := range names {
		if !name.named() {
			names[i] = rename(int(name))
		}
	}
	return value{v.e, names, v.summed}
}

type use struct {
	name index
	at   int
}

// contract multiplies values, summing over each name that occurs twice. The unnamed slots that are
// left keep their order.
func contract(values ...value) value {
	factors, uses := make([]*einstein.Expr, len(values)), make([]use, 0, 32)
	for i, v := range values {
		if factors[i] = v.e; v.e == nil {
			return value{}
		}
		for _, name := range v.names {
			uses = append(uses, use{name, len(uses)})
		}
	}
	if len(uses) > 64 {
		slices.SortFunc(uses, func(a, b use) int { return cmp.Compare(a.name, b.name) })
	}
	for i := 1; i < len(uses); i++ { // short lists, which are nearly all, sort twice as fast by insertion
		u, j := uses[i], i
		for ; j > 0 && uses[j-1].name > u.name; j-- {
			uses[j] = uses[j-1]
		}
		uses[j] = u
	}
	var out value
	labels, dummy := make([]einstein.Index, len(uses)), einstein.Index(0)
	for i := 0; i < len(uses); i++ {
		if u := uses[i]; i+1 < len(uses) && uses[i+1].name == u.name {
			labels[u.at], labels[uses[i+1].at] = dummy, dummy
			dummy, i = dummy+1, i+1
		} else {
			if labels[u.at] = einstein.Free(len(out.names)); !u.name.named() {
				u.name = index(len(out.names))
			}
			out.names = append(out.names, u.name)
		}
	}
	out.e = einstein.Product(factors, labels)
	return out
}

// outer multiplies values side by side. It overwrites the list.
func outer(values ...value) value {
	before := 0
	for i, v := range values {
		if slots := v.slots(); slots > 0 {
			values[i] = v.renamed(func(k int) index { return index(before + k) })
			before += slots
		}
	}
	return contract(values...)
}

// joining renames slots so that n of them, from the first on, are summed with the n that follow.
func joining(first, n int) func(int) index {
	return func(k int) index {
		if k >= first && k < first+2*n {
			return joined + index((k-first)%n)
		}
		return index(k)
	}
}

// dot joins the last n slots of a to the first n of b.
func dot(a, b value, n int) value {
	rename := joining(a.slots()-n, n)
	return contract(a.renamed(rename), b.renamed(func(k int) index { return rename(k + a.slots()) }))
}

// twist crosses two slots of the product of the values: the one numbered at, and the next.
func twist(at int, values ...value) value {
	factors, before := []value{{e: einstein.Epsilon().Expr(), names: []index{index(at), joined, joined + 1}}}, 0
	for _, v := range values {
		factors = append(factors, v.renamed(func(k int) index {
			if k += before; k == at || k == at+1 {
				return joined + index(k-at)
			}
			return index(k)
		}))
		before += v.slots()
	}
	return contract(factors...)
}

// trace joins the first unnamed slot of v to the one numbered other.
func trace(v value, other int) value {
	return contract(v.renamed(func(k int) index {
		if k == 0 || k == other {
			return joined
		}
		return index(k)
	}))
}

func joinIndices(list []index, between string) string {
	var words []string
	for _, i := range list {
		if i.named() {
			words = append(words, i.String())
		}
	}
	return strings.Join(words, between)
}

// spellIndices is joinIndices for a list that may have coordinates.
func spellIndices(list []index, between string, c *chart.Chart) string {
	var words []string
	for _, i := range list {
		if k, ok := i.axis(); ok {
			words = append(words, c.Names()[k])
		} else {
			words = append(words, i.String())
		}
	}
	return strings.Join(words, between)
}

// describe names the shape of v for a message.
func (v value) describe() string {
	switch free := joinIndices(slices.Sorted(slices.Values(v.names)), ", "); {
	case free == "":
		return einstein.Describe(v.slots())
	case v.slots() == 0:
		return "a term with the free indices " + free
	default:
		return einstein.Describe(v.slots()) + " with the free indices " + free
	}
}
