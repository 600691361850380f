package render

import (
	"cmp"
	"slices"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/form"
)

type label = einstein.Index

// A vertex is a factor with the derivatives that meet itself folded in.
type vertex struct {
	phrase
	epsilon bool
	own     []label
	bundles []int // of the own slots; negative if antisymmetric
	derivs  []label
	spaces  []einstein.Space
}

func (v *vertex) has(l label) bool { return slices.Contains(v.own, l) || slices.Contains(v.derivs, l) }

// A reader finds the vector notation of one connected graph. Its methods set failed where there is none.
type reader struct {
	*Notation
	vertices []*vertex
	sign     int
	failed   bool
	complex  bool // whether a factor is, so that a square is no length
}

const maxVertices = 64

// Speakable reports whether vector notation can say a graph.
func Speakable(g einstein.Graph) bool {
	_, _, ok := (&Notation{}).vector(g)
	return ok
}

// vector writes the pieces of a graph: the closed ones, then the open ones in the order of their
// slots. The graph is their product times the sign.
func (n *Notation) vector(g einstein.Graph) (pieces []piece, sign int, ok bool) {
	if len(g.Factors) > maxVertices {
		return nil, 0, false
	}
	sign = 1
	parts := g.Pieces()
	frees := func(g einstein.Graph) []label {
		list := slices.DeleteFunc(slices.Clone(g.Labels), func(l label) bool { return l >= 0 })
		slices.SortFunc(list, func(a, b label) int { return cmp.Compare(b, a) })
		return list
	}
	slices.SortStableFunc(parts, func(a, b einstein.Graph) int { return cmp.Compare(append(frees(b), 0)[0], append(frees(a), 0)[0]) })
	slot := 0
	for _, part := range parts {
		r, open := n.read(part), frees(part)
		if !slices.Equal(open, einstein.Frees(slot, len(open))) {
			return nil, 0, false
		}
		var p piece
		if slot += len(open); len(open) == 0 {
			p = r.closed()
		} else {
			p.phrase = r.open(nil, open)
		}
		if r.failed {
			return nil, 0, false
		}
		pieces, sign = append(pieces, p), sign*r.sign
	}
	return pieces, sign, true
}

// A piece is a factor of a term. If it is the square of a length, root is that length.
type piece struct {
	phrase
	root string
}

func (n *Notation) read(g einstein.Graph) *reader {
	r := &reader{Notation: n, sign: 1}
	for i, labels := range g.All {
		f := g.Factors[i]
		rank := f.Symbol.Rank()
		r.complex = r.complex || f.Symbol.Traits().Complex
		v := &vertex{epsilon: f.Symbol == einstein.Epsilon(), own: slices.Clone(labels[:rank]), derivs: slices.Clone(labels[rank:])}
		if v.phrase = n.symbol(f.Symbol); f.Symbol == einstein.Delta() {
			v.phrase = r.identity()
		}
		if n.shaping {
			v.shape = form.Of(f.Symbol)
		}
		for k := range labels {
			switch bundle, odd := f.Bundle(k); {
			case k >= rank+int(f.X):
				v.spaces = append(v.spaces, einstein.V)
			case k >= rank:
				v.spaces = append(v.spaces, einstein.X)
			case odd:
				v.bundles = append(v.bundles, -1-bundle)
			default:
				v.bundles = append(v.bundles, bundle)
			}
		}
		for range f.T {
			v.phrase = n.derive("dt", einstein.T, v.phrase)
		}
		r.vertices = append(r.vertices, v)
	}
	for _, v := range slices.Clone(r.vertices) {
		for !v.epsilon && r.fold(v) {
		}
	}
	return r
}

func (r *reader) identity() phrase {
	r.failed = r.failed || r.taken("I")
	return r.unitDyad()
}

// toFront moves an own slot of v to the front, by a symmetry or a transpose, if that is possible.
func (r *reader) toFront(v *vertex, k int) bool {
	switch {
	case k == 0:
		return true
	case v.bundles[k] == v.bundles[0]:
		if v.bundles[0] < 0 {
			r.sign = -r.sign
		}
	case len(v.own) == 2:
		v.phrase = r.transpose(v.phrase)
	default:
		return false
	}
	v.own[0], v.own[k] = v.own[k], v.own[0]
	return true
}

// fold takes one divergence, curl, Laplacian or trace into the phrase of v, and reports whether it did.
func (r *reader) fold(v *vertex) bool {
	take := func(op string, i int) {
		v.phrase = r.derive(op, v.spaces[i], v.phrase)
		v.derivs, v.spaces = slices.Delete(v.derivs, i, i+1), slices.Delete(v.spaces, i, i+1)
	}
	if len(v.own) == 2 && v.own[0] == v.own[1] {
		v.phrase, v.own = r.trace(v.phrase), nil
		return true
	}
	for i, d := range v.derivs {
		if k := slices.Index(v.own, d); k >= 0 && r.toFront(v, k) {
			take("div", i)
			v.own, v.bundles = v.own[1:], v.bundles[1:]
			return true
		}
	}
	for i, d := range v.derivs {
		if j := slices.Index(v.derivs[:i], d); j >= 0 && v.spaces[j] == v.spaces[i] {
			take("lap", i)
			v.derivs, v.spaces = slices.Delete(v.derivs, j, j+1), slices.Delete(v.spaces, j, j+1)
			return true
		} else if j >= 0 {
			take("grad", i)
			v.own, v.bundles = slices.Insert(v.own, 0, d), slices.Insert(v.bundles, 0, 100+len(v.derivs))
			return true
		}
	}
	for i, d := range v.derivs {
		e := r.across(v, d)
		if e == nil || !e.epsilon {
			continue
		}
		if k := slices.IndexFunc(v.own, e.has); k >= 0 && r.toFront(v, k) {
			third := e.own[3-slices.Index(e.own, d)-slices.Index(e.own, v.own[0])]
			r.sign *= parity(e, third, d)
			take("curl", i)
			v.own[0], v.bundles[0] = third, 200+len(v.derivs)
			r.vertices = slices.DeleteFunc(r.vertices, func(w *vertex) bool { return w == e })
			return true
		}
	}
	return false
}

// parity returns the sign of writing an ε with these two labels first.
func parity(e *vertex, first, second label) int {
	if e.own[(slices.Index(e.own, first)+1)%3] == second {
		return 1
	}
	return -1
}

// across returns the vertex other than v that has a label, or nil.
func (r *reader) across(v *vertex, l label) *vertex {
	for _, w := range r.vertices {
		if w != v && w.has(l) {
			return w
		}
	}
	return nil
}

// exits lists the other ends of what hangs on a slot of v: free slots, and slots of v or of stop.
func (r *reader) exits(v *vertex, from label, stop []label) []label {
	var found []label
	first := r.across(v, from)
	if first == nil {
		r.failed = true
		return nil
	}
	for seen, i := []*vertex{first}, 0; i < len(seen); i++ {
		for _, labels := range [][]label{seen[i].own, seen[i].derivs} {
			for _, l := range labels {
				if l == from {
					continue
				}
				if l < 0 || v.has(l) || slices.Contains(stop, l) {
					found = append(found, l)
				} else if w := r.across(seen[i], l); w != nil && !slices.Contains(seen, w) {
					seen = append(seen, w)
				}
			}
		}
	}
	return found
}

// open writes what lies beyond from, as a tensor whose slots are the given labels.
func (r *reader) open(from *vertex, slots []label) phrase {
	chain := r.chain(from, slots)
	if r.failed {
		return phrase{}
	}
	p := chain[0]
	for _, next := range chain[1:] {
		p = r.dot(p, next)
	}
	return p
}

// chain is open, as a list of phrases to be joined by dots.
func (r *reader) chain(from *vertex, slots []label) []phrase {
	var chain []phrase
	var waiting []phrase // vectors whose × waits for a matrix
	for in, done := slots[0], false; !done && !r.failed; {
		v := r.across(from, in)
		if v == nil || len(chain)+len(waiting) > maxVertices {
			r.failed = true
			break
		}
		here := append([]label{in}, slots[1:]...)
		if done = !slices.ContainsFunc(here, func(l label) bool { return !v.has(l) }); !done {
			others := slices.Concat(v.derivs, v.own)
			k := slices.IndexFunc(others, func(l label) bool { return l != in && l >= 0 && slices.Equal(r.exits(v, l, slots[1:]), slots[1:]) })
			if len(slots) != 2 || k < 0 {
				r.failed = true
				break
			}
			here[1] = others[k]
		}
		if v.epsilon && len(here) == 2 {
			third := v.own[3-slices.Index(v.own, here[0])-slices.Index(v.own, here[1])]
			r.sign *= parity(v, here[0], third)
			waiting = append(waiting, r.branch(v, third, slots))
		} else {
			p := r.vertex(v, here, slots)
			for _, w := range slices.Backward(waiting) {
				p = r.cross(w, p)
			}
			chain, waiting = append(chain, p), nil
		}
		from, in = v, here[len(here)-1]
	}
	for _, w := range waiting {
		if len(chain) == 0 {
			chain = append(chain, r.cross(w, r.identity()))
		} else {
			chain[len(chain)-1] = r.cross(chain[len(chain)-1], w)
		}
	}
	return chain
}

// branch writes the vector that hangs on a slot of v.
func (r *reader) branch(v *vertex, l label, stop []label) phrase {
	if r.failed = r.failed || l < 0 || len(r.exits(v, l, stop)) > 0; r.failed {
		return phrase{}
	}
	return r.open(v, []label{l})
}

func shorter(a, b phrase) int {
	return cmp.Or(cmp.Compare(len(a.text), len(b.text)), strings.Compare(a.text, b.text))
}

// vertex writes v with some slots left open, in that order, and all else contracted.
func (r *reader) vertex(v *vertex, open, stop []label) phrase {
	if v.epsilon {
		return r.crossAt(v, open, stop)
	}
	w := *v
	w.own = slices.Clone(v.own)
	partner := map[label]label{}
	for _, l := range slices.Concat(v.derivs, v.own) {
		if slices.Contains(open, l) {
			continue
		}
		if exits := r.exits(v, l, stop); len(exits) == 1 && v.has(exits[0]) && !slices.Contains(open, exits[0]) {
			partner[l] = exits[0]
		}
	}
	// Derivatives commute, so their slots can go in any order: those contracted from the left, then
	// the open ones, then one that is paired with an own slot.
	turn := func(d label) int {
		other, paired := partner[d]
		switch {
		case slices.Contains(open, d):
			return 1<<20 + slices.Index(open, d)
		case paired && slices.Contains(v.own, other):
			return 1 << 21
		case paired:
			return int(min(d, other)) + 1
		}
		return 0
	}
	derivs := slices.Clone(v.derivs)
	slices.SortStableFunc(derivs, func(a, b label) int { return turn(a) - turn(b) })
	// An own slot that is open, or paired, along with a derivative must stand next to it.
	k := slices.IndexFunc(w.own, func(l label) bool {
		other, paired := partner[l]
		return paired && slices.Contains(derivs, other) || slices.Contains(open, l) && slices.ContainsFunc(derivs, func(d label) bool { return slices.Contains(open, d) })
	})
	if len(open) > 1 && k < 0 && slices.Contains(w.own, open[0]) && w.bundles[slices.Index(w.own, open[0])] == w.bundles[0] {
		k = slices.Index(w.own, open[0])
	}
	if k > 0 {
		r.toFront(&w, k)
	}
	p := w.phrase
	for _, d := range slices.Backward(derivs) {
		p = r.derive("grad", v.spaces[slices.Index(v.derivs, d)], p)
	}
	return r.contract(v, p, slices.Concat(derivs, w.own), partner, open, stop)
}

// contract closes the slots of p from both ends, until only the open ones are left.
func (r *reader) contract(v *vertex, p phrase, slots []label, partner map[label]label, open, stop []label) phrase {
	paired := func(a, b label) bool { other, ok := partner[a]; return ok && other == b }
	for len(slots) > 0 && !slices.Contains(open, slots[0]) && !r.failed {
		switch n := len(slots); {
		case n > 1 && paired(slots[0], slots[1]):
			p, slots = r.doubleDot(r.open(v, slots[:2]), p), slots[2:]
		case n == 1 && p.level == dotLevel:
			p, slots = r.dot(p, r.branch(v, slots[0], stop)), nil
		default:
			p, slots = r.dot(r.branch(v, slots[0], stop), p), slots[1:]
		}
	}
	for n := len(slots); n > 0 && !slices.Contains(open, slots[n-1]) && !r.failed; n = len(slots) {
		if n > 1 && paired(slots[n-1], slots[n-2]) {
			p, slots = r.doubleDot(p, r.open(v, slots[n-2:])), slots[:n-2]
		} else {
			p, slots = r.dot(p, r.branch(v, slots[n-1], stop)), slots[:n-1]
		}
	}
	switch {
	case slices.Equal(slots, open):
	case len(slots) == 2 && len(open) == 2:
		p = r.transpose(p)
	default:
		r.failed = true
	}
	return p
}

// crossAt writes an ε with one open slot as a cross product, and with none as a triple product.
func (r *reader) crossAt(e *vertex, open, stop []label) phrase {
	if len(open) > 1 {
		r.failed = true
		return phrase{}
	}
	closed := slices.DeleteFunc(slices.Clone(e.own), func(l label) bool { return slices.Contains(open, l) })
	phrases := map[label]phrase{}
	for _, l := range closed {
		phrases[l] = r.branch(e, l, stop)
	}
	slices.SortStableFunc(closed, func(a, b label) int { return shorter(phrases[a], phrases[b]) })
	r.sign *= parity(e, closed[0], closed[1])
	p := r.cross(phrases[closed[len(closed)-2]], phrases[closed[len(closed)-1]])
	if len(open) == 0 {
		return r.dot(phrases[closed[0]], p)
	}
	return p
}

// closed writes a graph without free slots, from the vertex that gives the shortest text.
func (r *reader) closed() piece {
	if r.failed {
		return piece{}
	}
	var best piece
	start, bestSign := r.sign, 0
	try := func(write func() piece) {
		r.sign, r.failed = start, false
		if p := write(); !r.failed && (bestSign == 0 || cmp.Or(cmp.Compare(len(p.root), 0)-cmp.Compare(len(best.root), 0), shorter(best.phrase, p.phrase)) > 0) {
			best, bestSign = p, r.sign
		}
	}
	for _, v := range r.vertices[:min(len(r.vertices), 12)] {
		try(func() piece { return piece{phrase: r.vertex(v, nil, nil)} })
		for _, l := range slices.Concat(v.derivs, v.own) {
			w := r.across(v, l)
			if w == nil {
				continue
			}
			if exits := r.exits(v, l, nil); len(exits) == 1 && !v.epsilon {
				try(func() piece { return r.loop(v, exits[0], l) })
			} else if len(exits) == 0 && len(r.vertices)%2 == 0 && v.text == w.text {
				try(func() piece { return r.square(r.open(w, []label{l}), r.open(v, []label{l})) })
			}
		}
	}
	r.sign, r.failed = bestSign, bestSign == 0
	return best
}

// loop writes a cycle through two slots of v as a trace.
func (r *reader) loop(v *vertex, in, out label) piece {
	p := r.vertex(v, []label{in, out}, nil)
	for _, next := range r.chain(v, []label{out, in}) {
		p = r.dot(p, next)
	}
	return piece{phrase: r.trace(p)}
}

func (r *reader) square(a, b phrase) piece {
	r.failed = r.failed || a.text != b.text || r.complex
	root := r.length(a.text)
	return piece{phrase{text: root + r.pick("^2", "^2", "^{2}"), level: prefixLevel, shape: applied(form.Square, 0, a)}, root}
}

func (n *Notation) length(text string) string {
	switch {
	case n.Style == LaTeX && strings.ContainsAny(text, "|"):
		return `\left|` + text + `\right|`
	case strings.Contains(text, "|"):
		return "|(" + text + ")|"
	}
	return "|" + text + "|"
}
