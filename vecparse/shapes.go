package vecparse

import (
	"context"
	"slices"
	"strings"

	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
)

// A guesser tests whether statements are well formed for some of the ranks that the unknowns may
// still have. It follows the rules of lowering, on sets of ranks; where it cannot tell, it says yes.
type guesser struct {
	ctx        context.Context
	script     *Script
	unknowns   []unknown
	taken      map[string]ranks
	lengths    map[string]string
	blocked    map[string]*node // unknowns that stood where a scalar would take the next factor
	free       string           // the unknown that may do so; "*" for all
	steps      int
	statements []*statement      // those whose names are sought
	directions map[string]string // hatted names, with the vectors that they point along
	scalarDots bool              // whether · may stand after a scalar
	plainSolve bool              // whether what is solved must be an equation of scalars or vectors

	later  map[string]shape // what the statements so far declare and define
	macros map[string]*macro
	params map[string]shape
	hole   shape
	failed bool
	depth  int
}

// A shape is the possible counts of a value's unnamed slots, and its free indices.
type shape struct {
	slots ranks
	free  []index
}

var vague = shape{slots: anyRank}

func (s shape) vague() bool { return s.slots>>63 != 0 }

func (s shape) slotted() shape {
	switch {
	case len(s.free) == 0 || s.slots&1 == 0:
		return s
	case s.slots == 1:
		return shape{slots: 1 << min(len(s.free), 63)}
	}
	return vague
}

// fits reports whether the statements may be well formed.
func (g *guesser) fits(statements []*statement) bool {
	fault.Poll(g.ctx)
	g.later, g.macros, g.failed = map[string]shape{}, map[string]*macro{}, g.steps > inferSteps
	for _, s := range statements {
		if g.failed {
			break
		}
		g.params = map[string]shape{}
		for _, param := range s.params {
			g.params[param] = vague
		}
		for _, d := range s.declared {
			g.later[d.symbol.Name()] = shape{slots: 1 << d.symbol.Rank()}
		}
		switch {
		case s.flow != nil:
			g.need(g.of(s.flow, nil), 0b10)
		case s.err != nil || s.kind == Declaration || s.kind == Coordinates:
		case s.kind == Identities:
		case s.kind == Solve:
			for pair := range slices.Chunk(s.sides, 2) {
				if sides := g.agree(pair); g.plainSolve {
					g.need(sides, 0b11)
				}
			}
		case s.kind == Let:
			if s.head != nil && g.named(s.head.text).vague() {
				rank := 0
				for n := s.sides[0]; n.kind == listNode; n = n.kids[0] {
					rank++
				}
				if rank > 0 || !g.script.scope.everywhere {
					g.later[s.head.text] = shape{slots: 1 << min(rank, 63)}
				} else {
					g.later[s.head.text] = g.of(s.sides[0], nil)
				}
			}
		case s.params != nil:
			g.of(s.sides[0], nil)
			g.macros[s.head.text] = &macro{params: s.params, body: s.sides[0]}
		case s.kind == Definition:
			result := g.agree(s.sides).slotted()
			if _, mark := scan.Unmark(s.head.text); mark != scan.Unmarked {
				result = g.need(result, atLeast(1))
			}
			g.later[s.head.text] = result
		default:
			result := g.agree(s.sides)
			if len(result.free) > 0 {
				g.need(result, 1)
			}
			if len(s.sides) == 1 && s.kind == Formula {
				g.later["%"] = result.slotted()
			}
		}
	}
	return !g.failed
}

// need narrows a shape to the allowed ranks.
func (g *guesser) need(s shape, allowed ranks) shape {
	if s.slots &= allowed; s.slots == 0 {
		g.failed = true
		return vague
	}
	return s
}

func (g *guesser) agree(nodes []*node) shape {
	result := vague
	for _, n := range nodes {
		switch s := g.of(n, nil); {
		case s.vague():
		case result.vague():
			result = s
		case slices.Equal(s.free, result.free):
			result = g.need(result, s.slots)
		default:
			result = g.need(result.slotted(), s.slotted().slots)
		}
	}
	return result
}

func (g *guesser) named(name string) shape {
	if s, ok := g.params[name]; ok {
		return s
	}
	if s, ok := g.later[name]; ok {
		return s
	}
	if r, ok := g.taken[name]; ok {
		return shape{slots: r}
	}
	if g.lengths[name] != "" {
		return shape{slots: 1}
	}
	if g.directions[name] != "" {
		return vectorShape
	}
	if m := g.script.scope.lookup(name); m != nil && m.value != nil {
		return shape{slots: 1 << m.value.Rank()}
	}
	if plain, mark := scan.Unmark(name); mark != scan.Unmarked {
		return g.named(plain)
	}
	return vague
}

// times multiplies shapes, and then removes so many slots.
func times(a, b shape, joined int) shape {
	if a.vague() || b.vague() {
		return vague
	}
	out := shape{a.slots.plus(b.slots) >> joined, slices.Clone(a.free)}
	for _, name := range b.free {
		if i, found := slices.BinarySearch(out.free, name); found {
			out.free = slices.Delete(out.free, i, i+1)
		} else {
			out.free = slices.Insert(out.free, i, name)
		}
	}
	return out
}

var scalarShape, vectorShape = shape{slots: 1}, shape{slots: 2}

func (g *guesser) scalar(s shape) shape {
	g.need(s.slotted(), 1)
	return scalarShape
}

func (g *guesser) factor(t *tail) shape {
	n := t.rest[0]
	t.rest = t.rest[1:]
	s := g.of(n, t)
	if n.inverse {
		return g.scalar(s)
	}
	return s
}

// operand follows lowering.operand.
func (g *guesser) operand(n *node, t *tail, least int) shape {
	s := g.of(n, t)
	if t != nil && len(t.rest) > 0 && len(s.free) == 0 && s.slots&1 != 0 {
		if _, open := g.taken[n.text]; open && n.kind == nameNode && g.free != "*" && g.free != n.text && !slices.ContainsFunc(g.unknowns, func(u unknown) bool { return u.name == n.text && u.allowed == 1 }) {
			g.blocked[n.text] = n
			return g.need(s, atLeast(least))
		}
		for s.slots == 1 && len(s.free) == 0 && len(t.rest) > 0 {
			s = times(s, g.factor(t), 0)
		}
		if s.slots&1 != 0 && len(s.free) == 0 && len(t.rest) > 0 {
			return vague
		}
	}
	return g.need(s.slotted(), atLeast(least))
}

func (g *guesser) of(n *node, t *tail) shape {
	if g.steps++; g.failed || g.steps > inferSteps {
		g.failed = true
		return vague
	}
	switch n.kind {
	case numberNode:
		if strings.Trim(n.text, "0.") == "" {
			return vague
		}
		return scalarShape
	case nameNode:
		return g.named(n.text)
	case holeNode:
		return g.hole
	case groupNode, primedNode:
		return g.of(n.kids[0], nil)
	case listNode:
		item := scalarShape
		for _, kid := range n.kids {
			if item = g.of(kid, nil); kid.kind != listNode {
				item = g.scalar(item)
			}
		}
		return times(item, vectorShape, 0)
	case negativeNode:
		return g.of(n.kids[0], t)
	case sumNode:
		return g.agree(n.kids)
	case productNode:
		if hasMatrices(n) {
			return g.matrixProduct(n)
		}
		s := scalarShape
		for t := (tail{n.kids}); len(t.rest) > 0; {
			s = times(s, g.factor(&t), 0)
		}
		return s
	case indexNode:
		s := g.of(n.kids[0], nil).slotted()
		if n.kids[0].kind != nameNode || g.lengths[n.kids[0].text] == "" && g.script.scope.names[n.kids[0].text] == nil {
			g.need(s, 1<<min(len(n.indices), 63))
		}
		return times(shape{1, s.free}, shape{1, trueIndices(n.indices)}, 0)
	case partialNode:
		return times(g.of(n.kids[0], nil), shape{1, trueIndices(n.indices)}, 0)
	case powerNode:
		return g.power(n)
	case applyNode:
		outer := g.hole
		defer func() { g.hole = outer }()
		if n.text == "" {
			g.hole = g.of(n.kids[1], t)
			return g.of(n.kids[0], nil)
		}
		g.hole = g.operand(n.kids[1], t, 1)
		return times(g.need(g.of(n.kids[0], nil), atLeast(2)), scalarShape, 1+strings.Count(n.text, "·"))
	case callNode:
		return g.call(n)
	case builtinNode:
		return g.builtin(n, t)
	}
	return vague
}

func (g *guesser) power(n *node) shape {
	allowed := ranks(1)
	if power, whole := wholeNumber(n.kids[1]); whole && power%2 == 0 {
		allowed = 0b111
	} else if whole {
		allowed = 0b101
	}
	written := g.of(n.kids[0], nil)
	if g.script.options.Manuscript && len(written.free) > 1 && allowed == 0b111 {
		return scalarShape
	}
	base := g.need(written.slotted(), allowed)
	g.scalar(g.of(n.kids[1], nil))
	return shape{slots: base.slots&0b100 | min(base.slots&0b11, 1)}
}

func (g *guesser) call(n *node) shape {
	name, _ := primed(n)
	m := g.macros[name]
	if known := g.script.scope.names[name]; m == nil && known != nil {
		m = known.macro
	}
	if m == nil {
		for _, kid := range n.kids {
			if s := g.of(kid, nil); kid.text != "r" || s.slots != 0b10 || g.taken["r"] != 0 {
				g.scalar(s)
			}
		}
		return scalarShape
	}
	if len(m.params) != len(n.kids) || g.depth > 50 {
		return vague
	}
	g.steps += 50
	params := map[string]shape{}
	for i, kid := range n.kids {
		params[m.params[i]] = g.of(kid, nil)
	}
	defer func(outer map[string]shape) { g.params, g.depth = outer, g.depth-1 }(g.params)
	g.params, g.depth = params, g.depth+1
	if s := g.of(m.body, nil); len(s.free) == 0 {
		return s
	}
	return vague
}
