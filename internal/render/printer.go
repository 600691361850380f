package render

import (
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// A Printer writes sums. Failures are raised, as those of its Calc are.
type Printer struct {
	Notation
	Indices  []string // names for the free slots, in alphabetical order; nil for the usual ones
	Width    int      // if set, lines are broken between terms to fit
	Unbroken bool     // LaTeX stays on one line
	Colour   bool     // each pair of dummy indices gets a terminal colour
	NoBars   bool     // an absolute value is written abs(x)
	// For code: names that stand for positive powers of atoms, and the names of declared functions.
	Aliases  map[canon.Power]string
	Function func(f *einstein.Symbol, primes int) string

	frees, dummies []string
	nested         bool
}

// A written is a part of the sum in hand, written once for all its terms.
type written struct {
	pieces  []piece
	sign    int
	dummies int
	flat    bool // it is in indices, and its dummies are numbered along with the rest of the term
	shifted [12]atomic.Pointer[string]
}

// A page writes the terms of one sum.
type page struct {
	*Printer
	list        *canon.Listing
	parts       []written
	exponential bool
}

// String returns a sum as text.
func (p *Printer) String(c *canon.Calc, s *canon.Sum) string {
	var b strings.Builder
	p.Write(c, &b, s)
	return b.String()
}

// Power returns a positive power of an atom as text, without the alias of that same power.
func (p *Printer) Power(c *canon.Calc, power canon.Power) string {
	if name, ok := p.Aliases[power]; ok {
		delete(p.Aliases, power)
		defer func() { p.Aliases[power] = name }()
	}
	return p.power(p.atom(c, power.Atom), power.Exponent()).text
}

const (
	termsPerChunk = 512
	latexWidth    = 60 // roughly, in printed characters
)

// Write writes a sum, a chunk of terms at a time.
func (p *Printer) Write(c *canon.Calc, w io.Writer, s *canon.Sum) {
	put := func(text []byte) { fault.Must(w.Write(text)) }
	if s.Len() == 0 {
		put([]byte(p.number(exact.Rat{})))
		return
	}
	own := *p
	own.nameSlots(s.Rank())
	g := &page{Printer: &own, list: c.List(s)}
	g.prepare(c)
	// A short sum starts with a positive term if it has one.
	lead := 0
	for i := 0; i < s.Len() && s.Len() <= 64; i++ {
		if g.term(c, nil, i, new(scratch))[1] == '+' {
			lead = i
			break
		}
	}
	order := func(i int) int {
		if i == 0 {
			return lead
		} else if i <= lead {
			return i - 1
		}
		return i
	}
	if p.Width > 0 || p.Style == LaTeX && !p.nested {
		room := new(scratch)
		put(g.broken(func(yield func([]byte) bool) {
			for i := 0; i < s.Len() && yield(g.term(c, nil, order(i), room)); i++ {
				fault.Poll(c.Context())
			}
		}))
		return
	}
	// One wave of chunks is written out while the next is made.
	var buffers [2][16][]byte
	var writing sync.WaitGroup
	var failure error
	defer writing.Wait()
	for wave, first := 0, 0; first < s.Len(); wave, first = wave+1, first+16*termsPerChunk {
		chunks := buffers[wave%2][:min(16, (s.Len()-first+termsPerChunk-1)/termsPerChunk)]
		c.Each(len(chunks), func(c *canon.Calc, k int) {
			fault.Poll(c.Context())
			out, room := chunks[k][:0], new(scratch)
			for i := first + k*termsPerChunk; i < min(s.Len(), first+(k+1)*termsPerChunk); i++ {
				if out = g.term(c, out, order(i), room); i == 0 {
					out = leading(out)
				}
				if cap(out)-len(out) < 256 && s.Len() > termsPerChunk {
					out = slices.Grow(out, max(2*len(out), 64*termsPerChunk))
				}
			}
			chunks[k] = out
		})
		writing.Wait()
		fault.Raise(failure)
		writing.Add(1)
		flush := func() {
			defer writing.Done()
			for k := 0; k < len(chunks) && failure == nil; k++ {
				_, failure = w.Write(chunks[k])
			}
		}
		if len(chunks) < 16 {
			flush()
		} else {
			go flush()
		}
	}
	writing.Wait()
	fault.Raise(failure)
}

// prepare writes each part once.
func (g *page) prepare(c *canon.Calc) {
	parts := g.list.Parts()
	g.parts = make([]written, len(parts))
	vectors := g.Style != Index && !g.hides()
	const chunk = 64
	c.Each((len(parts)+chunk-1)/chunk, func(c *canon.Calc, k int) {
		fault.Poll(c.Context())
		for i := k * chunk; i < min(len(parts), (k+1)*chunk); i++ {
			w, info, ok := &g.parts[i], c.Info(parts[i]), false
			if w.sign = 1; info.Kind != canon.Contraction || g.Style >= Python && parts[i] != 0 {
				w.pieces = []piece{g.atom(c, parts[i])}
				continue
			}
			if vectors {
				w.pieces, w.sign, ok = g.vector(info.Graph)
			}
			if !ok && parts[i] != 0 {
				w.sign, w.dummies, w.flat = 1, int(info.Graph.Fresh()), true
			}
			w.pieces = g.gathered(w.pieces)
		}
	})
	for _, part := range parts {
		kind := c.Info(part).Kind
		g.exponential = g.exponential || g.Aliases == nil && (kind == canon.Exp || kind == canon.Raised)
	}
}

// gathered writes equal scalar pieces as a power.
func (g *page) gathered(pieces []piece) []piece {
	var out []piece
	for i := 0; i < len(pieces); {
		n := 1
		for pieces[i].rank == 0 && i+n < len(pieces) && pieces[i+n].text == pieces[i].text {
			n++
		}
		if out = append(out, pieces[i]); n > 1 {
			out[len(out)-1] = piece{phrase: g.power(pieces[i], exact.Int(n))}
		}
		i += n
	}
	return out
}

// shifted returns a part in indices, with its dummies named from the first-th on.
func (g *page) shifted(c *canon.Calc, place canon.Part, first int) string {
	cache := &g.parts[place].shifted
	if first < len(cache) {
		if text := cache[first].Load(); text != nil {
			return *text
		}
	}
	text := g.indexed(c.Info(g.list.Parts()[place]).Graph, first).text
	if first < len(cache) {
		cache[first].Store(&text)
	}
	return text
}

// scratch is memory that the terms of a chunk reuse.
type scratch struct {
	powers      []canon.Power
	top, bottom []phrase
}

// term appends the i-th term, starting with " + " or " - ".
func (g *page) term(c *canon.Calc, out []byte, i int, room *scratch) []byte {
	t := g.list.Placed(i, room.powers)
	room.powers = t.Powers
	top, bottom, sign, dummies := room.top[:0], room.bottom[:0], t.Coef.Sign(), 0
	var last []phrase
	if g.exponential {
		last, t.Powers = g.exponentials(c, g.list.Parts(), t.Powers)
	}
	for _, power := range t.Powers {
		w := &g.parts[power.Atom]
		var base piece
		if !w.flat {
			base = w.pieces[0]
		} else if base.text = g.shifted(c, power.Atom, dummies); w.dummies > 0 && (!power.Simple() || g.Style != Index) {
			base.level = sumLevel
		} else {
			base.level = atomLevel
		}
		if dummies += w.dummies; power.Simple() {
			top, sign = append(top, base.phrase), sign*w.sign
			continue
		}
		q := power.Exponent()
		if w.sign < 0 && !q.IsInt() {
			base = piece{phrase: phrase{text: "-" + base.text, level: sumLevel}}
		} else if n, _ := q.Whole(); n%2 != 0 {
			sign *= w.sign
		}
		p := g.power(base, q.Abs())
		if name, ok := g.Aliases[canon.NewPower(g.list.Parts()[power.Atom], q.Abs())]; ok {
			p = phrase{text: name, level: atomLevel}
		}
		if p.level == prefixLevel && !q.Abs().IsOne() {
			p.level = atomLevel
		}
		if q.Sign() > 0 {
			top = append(top, p)
		} else {
			bottom = append(bottom, p)
		}
	}
	for _, p := range last {
		top = append(top, phrase{text: p.text, level: atomLevel})
	}
	core := &g.parts[t.Core]
	if sign *= core.sign; core.flat {
		top = append(top, phrase{text: g.shifted(c, t.Core, dummies), level: atomLevel, rank: len(g.frees)})
	}
	for _, p := range core.pieces {
		top = append(top, p.phrase)
	}
	room.top, room.bottom = top, bottom
	if sign < 0 {
		return g.fraction(append(out, " - "...), t.Coef.Abs(), top, bottom)
	}
	return g.fraction(append(out, " + "...), t.Coef.Abs(), top, bottom)
}
