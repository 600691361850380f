package vecparse

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/chart"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/perm"
)

// A heading is the words before the names of a declaration, and what they say.
type heading struct {
	text    string
	word    string // the one that says the kind
	depends einstein.Space
	traits  einstein.Traits
}

func (p *parser) heading() heading {
	h := heading{word: p.next().Text, depends: einstein.X | einstein.T}
	h.text = h.word
	more := func(words ...string) {
		h.word = "scalar"
		if slices.Contains(words, p.token.Text) && (p.token.Text != "complex" || p.peek().Kind == scan.Name) {
			h.word = p.next().Text
			h.text += " " + h.word
		}
	}
	if h.word == "const" {
		h.depends = 0
		more("scalar", "vector", "unit", "positive", "tensor", "complex")
	}
	if h.word == "complex" {
		h.traits.Complex = true
		more("scalar", "vector", "tensor")
	}
	return h
}

// An item is one name of a declaration, with what follows it.
type item struct {
	name       scan.Token
	end, rank  int
	symmetries []perm.Signed
	traceless  bool
	implied    []string
}

func (p *parser) item(word string) item {
	it := item{name: p.newName()}
	if word == "tensor" {
		it.rank, it.symmetries, it.traceless = p.tensorSlots(it.name)
	}
	if word == "function" && p.is("(") {
		p.items(func() *node {
			it.implied = append(it.implied, p.newName().Text)
			return nil
		})
	}
	it.end = p.last
	return it
}

// declaration parses a list of names. A depends clause holds for the whole list.
func (p *parser) declaration(s *statement) {
	h := p.heading()
	suffix := ""
	var items []item
	for more := true; more; more = p.take(",") {
		items = append(items, p.item(h.word))
		if p.token.Text != "depends" {
			continue
		}
		at := p.token.Start
		if h.depends == 0 || suffix != "" || slices.Contains([]string{"position", "velocity", "function", "time", "imaginary"}, h.word) {
			p.fail(at, "depends may be given once in a declaration of fields, and holds for all its names")
		}
		h.depends, h.traits.Fixed = p.depends()
		suffix = " " + p.file.Text[at:p.last]
	}
	if p.token.Kind == scan.Name {
		p.fail(p.token.Start, "expected a comma between names, or a ; before the next statement")
	}
	for _, it := range items {
		text := h.text + " " + it.name.Text + p.file.Text[it.name.End:it.end] + suffix
		d := declaration{it.name.Start, p.symbol(h, it), strings.Join(strings.Fields(text), " "), it.implied}
		s.declared = append(s.declared, d)
		p.learn(it.name.Text, d)
	}
}

func (p *parser) symbol(h heading, it item) *einstein.Symbol {
	name := it.name.Text
	kind := einstein.General
	switch h.word {
	case "imaginary":
		return einstein.Imaginary()
	case "vector":
		it.rank = 1
	case "unit":
		kind, it.rank = einstein.Unit, 1
	case "positive":
		kind = einstein.Positive
	case "position":
		kind, it.rank, h.depends = einstein.Coordinate, 1, einstein.X
		if strings.HasSuffix(name, "'") && p.hasRole(positionRole) && p.roles[name] != positionRole {
			h.depends = einstein.V
		}
	case "velocity":
		kind, it.rank, h.depends = einstein.Coordinate, 1, einstein.V
	case "time":
		kind, h.depends = einstein.Coordinate, einstein.T
	case "function":
		kind, h.depends = einstein.Function, 0
	}
	symbol, err := einstein.NewSymbol(name, kind, it.rank, h.depends, it.symmetries...)
	fault.Raise(p.file.At(it.name.Start).Wrap(err))
	h.traits.Traceless = it.traceless
	return symbol.Like(name, h.depends, h.traits)
}

// learn notes what the parser must know of a declared name.
func (p *parser) learn(name string, d declaration) {
	s := d.symbol
	if s.Kind() == einstein.Function {
		p.introduce(name, functionName)
	} else {
		p.introduce(name, valueName)
	}
	p.vectors[name] = s.Rank() > 0
	p.roles[name] = roleOf(s, d.text)
	p.implied[name] = d.implied
	p.constants[name] = s.Depends() == 0
	p.complexes[name] = s.Traits().Complex
	p.complex = p.complex || s.Traits().Complex
	if p.roles[name] == timeRole {
		p.time = name
	}
}

// depends parses the list of what some fields vary with. An x is the position, unless the script has
// said that it is a coordinate, or another coordinate stands beside it.
func (p *parser) depends() (spaces einstein.Space, fixed [3]bool) {
	if p.next(); !p.is("(") {
		p.need("(")
	}
	var words []scan.Token
	p.items(func() *node {
		words = append(words, p.token)
		if p.token.Kind == scan.Name {
			p.next()
		}
		return nil
	})
	axis := func(t scan.Token) int { return slices.Index(p.chart.names[:], p.spelling(t.Text)) }
	inChart := p.everywhere && slices.ContainsFunc(words, func(t scan.Token) bool {
		return axis(t) >= 0 && (t.Text != "x" && t.Text != "v" || p.chart.stated || p.conventional)
	})
	fixed = [3]bool{inChart, inChart, inChart}
	for _, t := range words {
		switch k := slices.Index([]string{"x", "v", "t"}, t.Text); {
		case inChart && axis(t) >= 0:
			spaces |= einstein.X
			fixed[axis(t)] = false
		case k >= 0:
			spaces |= einstein.X << k
		case t.Text == p.time:
			spaces |= einstein.T
		default:
			p.fail(t.Start, "expected x, v or t, or a declared coordinate, found `%s`", t.Text)
		}
	}
	if inChart && p.chart.kind == chart.Cartesian && slices.ContainsFunc(words, func(t scan.Token) bool { return t.Text == "v" }) && fixed == [3]bool{false, true, true} {
		fixed = [3]bool{} // depends(x, v, t) is the usual way to say all of phase space
	}
	return spaces, fixed
}

// tensorSlots parses the slots of a tensor and its symmetries.
func (p *parser) tensorSlots(name scan.Token) (rank int, symmetries []perm.Signed, traceless bool) {
	slots := p.bracketed()
	switch rank = len(slots); {
	case rank == 0:
		p.fail(p.token.Start, "a tensor is declared with its slots: tensor %s[i,j]", name.Text)
	case rank > fault.MaxSymbolRank:
		p.file.At(name.Start).Do(func() { fault.Limit("too high a rank for a declared tensor", fault.MaxSymbolRank, "") })
	case len(slices.Compact(slices.Sorted(slices.Values(slots)))) < rank:
		p.fail(name.End, "the slots of a tensor need different names")
	case invariant(name.Text, rank) != "":
		p.fail(name.Start, "%s with %d indices is built in; choose another name", name.Text, rank)
	}
	for p.token.Text == "symmetric" || p.token.Text == "antisymmetric" || p.token.Text == "traceless" {
		word, sign := p.next(), 1
		if word.Text == "traceless" {
			if traceless = true; rank < 2 {
				p.fail(word.Start, "a trace needs two slots")
			}
			continue
		}
		if word.Text == "antisymmetric" {
			sign = -1
		}
		var blocks [][]int
		var used []int
		slot := func() {
			k := slices.Index(slots, indexOf(p.token.Text))
			if k < 0 || slices.Contains(used, k) {
				p.fail(p.token.Start, "expected a slot of %s that is not yet in this list, found %s", name.Text, p.found())
			}
			p.next()
			used = append(used, k)
		}
		if !p.is("(") {
			for k := range rank {
				blocks = append(blocks, []int{k})
			}
		} else {
			p.items(func() *node {
				before := len(used)
				if p.is("(") {
					p.items(func() *node { slot(); return nil })
				} else {
					slot()
				}
				blocks = append(blocks, used[before:])
				return nil
			})
		}
		for k := 1; k < len(blocks); k++ {
			if len(blocks[k]) != len(blocks[0]) {
				p.fail(word.Start, "groups of slots that are exchanged must have the same length")
			}
			symmetries = append(symmetries, perm.Swap(rank, blocks[k-1], blocks[k], sign))
		}
	}
	return rank, symmetries, traceless
}
