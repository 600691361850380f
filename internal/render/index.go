package render

import (
	"slices"
	"strconv"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/scan"
)

const letters = "ijklmnpqrs"

func indexName(k int) string {
	if k < len(letters) {
		return letters[k : k+1]
	}
	return letters[k%len(letters):][:1] + strconv.Itoa(k/len(letters))
}

// freeNames returns names for slots, whose alphabetical order is the order of the slots.
func freeNames(rank int) []string {
	names := make([]string, rank)
	for k := range names {
		names[k] = indexName(k)
	}
	slices.Sort(names)
	return names
}

// dummy returns the k-th index name that is not a free one.
func (p *Printer) dummy(k int) string {
	if k < len(p.dummies) {
		return p.dummies[k]
	}
	for n := 0; ; n++ {
		if name := indexName(n); !slices.Contains(p.frees, name) {
			if k--; k < 0 {
				return name
			}
		}
	}
}

// nameSlots chooses the names of so many free slots, and of the first dummies.
func (p *Printer) nameSlots(rank int) {
	if p.frees, p.dummies = p.Indices, nil; len(p.frees) != rank {
		p.frees = freeNames(rank)
	}
	for n := 0; len(p.dummies) < 20; n++ {
		if name := indexName(n); !slices.Contains(p.frees, name) {
			p.dummies = append(p.dummies, name)
		}
	}
}

// indexed writes a graph with indices, naming its dummies from the first-th on. Factors go in the
// order of their names, with ε first.
func (p *Printer) indexed(g einstein.Graph, first int) phrase {
	type item struct {
		factor einstein.Factor
		labels []label
	}
	items := make([]item, 0, 16)
	for i, labels := range g.All {
		items = append(items, item{g.Factors[i], labels})
	}
	slices.SortStableFunc(items, func(a, b item) int {
		if ka, kb := a.factor.Symbol.Kind(), b.factor.Symbol.Kind(); (ka >= einstein.LeviCivita) != (kb >= einstein.LeviCivita) {
			return int(kb) - int(ka)
		}
		return a.factor.Compare(b.factor)
	})
	text, dummies, slots := make([]byte, 0, 256), make([]label, 0, 32), make([]slot, 0, 16)
	for i, it := range items {
		slots = slots[:0]
		for _, l := range it.labels {
			if l < 0 {
				slots = append(slots, slot{name: p.frees[l.Slot()]})
				continue
			}
			n := slices.Index(dummies, l)
			if n < 0 {
				n, dummies = len(dummies), append(dummies, l)
			}
			slots = append(slots, slot{p.dummy(first + n), first + n + 1})
		}
		if i > 0 {
			text = append(text, p.pick(" ", " ", `\, `)...)
		}
		text = p.factor(text, it.factor, slots)
	}
	if len(items) == 1 && len(g.Labels) == 0 {
		return phrase{text: string(text), level: atomLevel}
	}
	return phrase{text: string(text), level: productLevel, rank: g.Rank()}
}

// A slot is the name of an index and, for a dummy, the number of its colour from 1.
type slot struct {
	name   string
	colour int
}

// palette holds terminal colours that stay apart on dark and light backgrounds.
var palette = [...]string{"31", "32", "34", "35", "36", "33", "38;5;208", "38;5;93", "38;5;30", "38;5;198", "38;5;100", "38;5;69"}

// slots appends the names of some slots, with a separator between them.
func (p *Printer) slots(text []byte, slots []slot, between string) []byte {
	for i, s := range slots {
		if i > 0 {
			text = append(text, between...)
		}
		if p.Colour && s.colour > 0 && p.Style != LaTeX {
			s.name = "\x1b[" + palette[(s.colour-1)%len(palette)] + "m" + s.name + "\x1b[0m"
		}
		text = append(text, s.name...)
	}
	return text
}

// factor appends a factor with its indices.
func (p *Printer) factor(text []byte, f einstein.Factor, slots []slot) []byte {
	start, name, own := len(text), p.name(f.Symbol, true), f.Symbol.Rank()
	groups := [3][]slot{slots[:own], slots[own : own+int(f.X)], slots[own+int(f.X):]}
	braces, awkward, plain := len(slots) > own, strings.HasSuffix(name, "'") || strings.HasSuffix(name, ")") && p.Style != LaTeX, ""
	for _, s := range slots {
		braces = braces || len(s.name) > 1 || !scan.IsIndexLetter(rune(s.name[0]))
		if awkward = awkward || s.name[0] == 't' || s.name[0] >= 'x'; len(slots) == own {
			plain += s.name
		}
	}
	if plain != "" && p.Style != LaTeX {
		braces = braces || p.taken(name+"_"+plain)
		awkward = awkward || braces && p.taken(name+"_{"+plain+"}")
	}
	switch {
	case p.Style != LaTeX:
	case f.Symbol.Kind() >= einstein.LeviCivita:
		name = map[int]string{2: `\delta`, 3: `\varepsilon`}[own]
	case len(slots) > 0 && strings.ContainsAny(name, "_'") && !strings.HasSuffix(name, ")"):
		name = "{" + name + "}"
	}
	switch {
	case len(slots) == 0 && p.Component != nil:
		text = append(text, p.at(p.symbol(f.Symbol), atomLevel)...)
	case len(slots) == 0:
		text = append(text, name...)
	case awkward && p.Style != LaTeX:
		if own > 0 {
			name += "[" + string(p.slots(nil, groups[0], ",")) + "]"
		}
		for i, op := range []string{"pd(", "pdv("} {
			if len(groups[i+1]) > 0 {
				name = op + name + ", " + string(p.slots(nil, groups[i+1], ", ")) + ")"
			}
		}
		text = append(text, name...)
	case braces || p.Style == LaTeX:
		text = append(append(text, name...), "_{"...)
		for i, group := range groups {
			if i > 0 && len(group) > 0 {
				text = append(text, " ,;"[i])
			}
			text = p.slots(text, group, "")
		}
		text = append(text, '}')
	default:
		text = p.slots(append(append(text, name...), '_'), slots, "")
	}
	if f.T == 0 {
		return text
	}
	word := phrase{text: string(text[start:]), level: atomLevel}
	for range f.T {
		word = p.derive("dt", einstein.T, word)
	}
	return append(text[:start], p.at(word, atomLevel)...)
}
