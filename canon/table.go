// Package canon expands formulas into canonical sums of terms.
//
// A term is a graph of factors joined by dummy indices. Each closed connected part of it (a·b,
// ∇·u) is labelled canonically and interned once in a Table, after which it is just a variable:
// an atom. Roots, sums in denominators and functions are atoms too. What is left of the term, the
// parts that carry its free slots and the one that holds its ε, is interned as its core. So a term
// is a coefficient, a core and a short list of atoms with exponents. Multiplying atoms merges
// lists of integers; contracting and differentiating cores is memoised.
//
// A canonical term has at most one ε, no δ on a dummy index, and no unit vector contracted with
// itself or with one of its own derivatives. Two sums of canonical terms can still be equal by an
// identity of three dimensions; those belong to package identities.
//
// The numbers of parts depend on timing between threads. Anything that reaches the user is ordered
// by structure, through a Listing.
package canon

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/function"
)

// A Part names a core or an atom in a Table. The zero Part is the empty core.
type Part uint32

// groupBit marks the atoms of kind Group, whose exponents need watching in a product.
const groupBit Part = 1 << 31

// A Kind is a kind of part.
type Kind uint8

// The kinds of part.
const (
	Contraction Kind = iota // the Graph
	Group                   // the Base itself, which needs an atom to take a negative or fractional power
	Raised                  // the Base to the power Exponent, a single term
	Exp                     // of the Base, a single term
	Log
	Sin
	Cos
	Call    // the Primes-th derivative of Function at the Base
	Applied // any other Builtin function, at the Base
)

// An Info says what a part is. It must not be changed.
type Info struct {
	Kind           Kind
	Primes         int
	Graph          einstein.Graph
	Base, Exponent *Sum
	Others         []*Sum // the further arguments of a Call
	Function       *einstein.Symbol
	Builtin        *function.Function // for Exp, Log, Sin, Cos and Applied

	hash    uint64
	rank    uint8
	weight  uint8 // the count of factors
	depends einstein.Space
	complex bool // whether its values may be other than real
}

// Hash returns a hash of the part's structure.
func (p *Info) Hash() uint64 { return p.hash }

// Imaginary reports whether the part is the number -1, whose square root stands for the imaginary unit.
func (p *Info) Imaginary() bool {
	return p.Kind == Group && p.Base.IsNumber() && p.Base.entries[0].coef.Sign() < 0
}

// Operands returns the sums that an atom is built on, the Base first.
func (p *Info) Operands() []*Sum {
	switch {
	case p.Base == nil:
		return nil
	case p.Exponent == nil:
		return append([]*Sum{p.Base}, p.Others...)
	}
	return []*Sum{p.Base, p.Exponent}
}

const chunkSize = 256

// A Table interns parts and remembers operations on them. It is safe for concurrent use.
type Table struct {
	slots  atomic.Pointer[[]atomic.Uint64] // an open hash table: half of a hash, and a part plus 1
	chunks atomic.Pointer[[]*[chunkSize]Info]
	_      [64]byte // what is read all the time stays apart from what is written

	mu       sync.Mutex
	count    int
	patterns map[string]uint32
	memos    [16]struct {
		_ [64]byte
		sync.Mutex
		known map[operation]*Sum
	}
	kept sync.Map // *einstein.Expr to *Sum, for expansions that later statements will ask for again
}

// An operation is a contraction of two cores, or a derivative of one part.
type operation struct {
	a, b Part
	how  uint32
}

// NewTable returns a table that holds only the empty core.
func NewTable() *Table {
	t := &Table{patterns: map[string]uint32{}}
	slots := make([]atomic.Uint64, 256)
	t.slots.Store(&slots)
	t.chunks.Store(new([]*[chunkSize]Info))
	t.intern(&Info{hash: einstein.Graph{}.Hash()}, new(graphArena), 1)
	return t
}

// Info returns what a part is.
func (t *Table) Info(p Part) *Info {
	p &^= groupBit
	return &(*t.chunks.Load())[p/chunkSize][p%chunkSize]
}

// find returns the part equal to p, or else the empty slot where it belongs. It takes no lock: a slot
// is filled only once its part is complete.
func (t *Table) find(p *Info) (Part, *atomic.Uint64) {
	slots := *t.slots.Load()
	for at := p.hash >> 32; ; at++ {
		slot := &slots[at&uint64(len(slots)-1)]
		word := slot.Load()
		if word == 0 {
			return 0, slot
		}
		if id := Part(word) - 1; word>>32 == p.hash>>32 {
			if q := t.Info(id); q.hash == p.hash && q.Kind == p.Kind && q.Graph.Equal(p.Graph) && q.Function == p.Function &&
				q.Builtin == p.Builtin && q.Primes == p.Primes && q.Base.Equal(p.Base) && q.Exponent.Equal(p.Exponent) &&
				slices.EqualFunc(q.Others, p.Others, (*Sum).Equal) {
				return id, nil
			}
		}
	}
}

// intern returns the part equal to p, copying p into the table if it is new.
func (t *Table) intern(p *Info, arena *graphArena, limit int) Part {
	if id, empty := t.find(p); empty == nil {
		return id
	}
	graph := arena.clone(p.Graph)
	t.mu.Lock()
	defer t.mu.Unlock()
	id, empty := t.find(p)
	if empty == nil {
		return id
	}
	if t.count >= limit {
		fault.Limit("too many different contractions", limit, "--max-terms")
	}
	if t.count%chunkSize == 0 {
		chunks := append(*t.chunks.Load(), new([chunkSize]Info))
		t.chunks.Store(&chunks)
	}
	id = Part(t.count)
	t.count++
	stored := t.Info(id)
	*stored = *p
	stored.Graph = graph
	if p.Kind == Group {
		id |= groupBit
	}
	empty.Store(p.hash>>32<<32 | uint64(id+1))
	if old := *t.slots.Load(); 2*t.count > len(old) {
		slots := make([]atomic.Uint64, 4*len(old))
		for i := range old {
			word := old[i].Load()
			at := word >> 32
			for word != 0 && !slots[at&uint64(len(slots)-1)].CompareAndSwap(0, word) {
				at++
			}
		}
		t.slots.Store(&slots)
	}
	return id
}

// A graphArena copies graphs into a few large allocations.
type graphArena struct{ einstein.Graph }

func (a *graphArena) clone(g einstein.Graph) einstein.Graph {
	return einstein.Graph{Factors: carve(&a.Factors, g.Factors), Labels: carve(&a.Labels, g.Labels)}
}

// carve copies items to the end of an arena, which is replaced when it is full.
func carve[T any](arena *[]T, items []T) []T {
	if cap(*arena)-len(*arena) < len(items) {
		*arena = make([]T, 0, max(len(items), min(2*cap(*arena)+64, 1<<14)))
	}
	start := len(*arena)
	*arena = append(*arena, items...)
	return (*arena)[start:len(*arena):len(*arena)]
}

// memo returns the remembered result of op, computing it if there is none.
func (c *Calc) memo(op operation, compute func() *Sum) *Sum {
	hash := (uint32(op.a)*31 + uint32(op.b)*7 + op.how) * 0x9e3779b1 >> 24
	near := &c.near[hash]
	if near.result != nil && near.op == op {
		return near.result
	}
	shard := &c.memos[hash%uint32(len(c.memos))]
	shard.Lock()
	s := shard.known[op]
	shard.Unlock()
	if s == nil {
		s = compute()
		shard.Lock()
		if shard.known == nil {
			shard.known = map[operation]*Sum{}
		}
		shard.known[op] = s
		shard.Unlock()
	}
	near.op, near.result = op, s
	return s
}

// Compare orders parts by structure: scalar fields, then functions and groups, then contractions,
// the small before the large and otherwise by name.
func (t *Table) Compare(a, b Part) int {
	if a == b {
		return 0
	}
	p, q := t.Info(a), t.Info(b)
	if order := cmp.Or(p.class()-q.class(), int(p.weight)-int(q.weight)); order != 0 {
		return order
	}
	for i, f := range p.Graph.Factors[:min(len(p.Graph.Factors), len(q.Graph.Factors))] {
		if g := q.Graph.Factors[i]; f != g {
			if order := f.Compare(g); order != 0 {
				return order
			}
		}
	}
	return cmp.Or(len(p.Graph.Factors)-len(q.Graph.Factors), cmp.Compare(p.hash, q.hash))
}

func (p *Info) class() int {
	switch {
	case p.Kind == Group && p.Base.IsNumber():
		return 0
	case p.Kind == Applied:
		return 4
	case p.Kind != Contraction:
		return 3 + int(Call-p.Kind)
	case len(p.Graph.Labels) > 0:
		return 20
	case p.depends == 0:
		return 1
	}
	return 2
}

// Options bound the work of a Calc.
type Options struct {
	Jobs     int // threads; at least 1 is used
	MaxTerms int // terms in any one sum; 0 for the default
}

// A Calc does algebra in a Table, on one goroutine. It exists only inside Run, which turns the
// failure of any of its methods into an error.
type Calc struct {
	*Table
	ctx     context.Context
	options Options
	ticks   int
	pool    *sync.Pool // of idle Calcs, for other threads

	graphs      graphArena
	labeller    labeller
	splitter    splitter
	builders    []*builder
	spare       []einstein.Graph
	merged      []Power
	operandRoom []operand
	small       sumArena
	prime       *exact.Prime
	exprs       map[Part]*einstein.Expr
	factors     map[einstein.Factor]factorExpr
	recent      map[*einstein.Expr]*Sum // a lock-free copy of some of Table.kept
	near        [256]struct {           // and of some of Table.memos
		op     operation
		result *Sum
	}
}

// Run calls work with a Calc.
func (t *Table) Run(ctx context.Context, options Options, work func(*Calc)) error {
	options.MaxTerms = cmp.Or(options.MaxTerms, fault.DefaultTerms)
	return fault.Try(func() { work(&Calc{Table: t, ctx: ctx, options: options, pool: new(sync.Pool)}) })
}

// Context returns the context of the work.
func (c *Calc) Context() context.Context { return c.ctx }

// Each calls work for 0 to n-1, on as many threads as the options allow.
func (c *Calc) Each(n int, work func(c *Calc, i int)) {
	if c.options.Jobs <= 1 || n <= 1 {
		for i := range n {
			work(c, i)
		}
		return
	}
	fault.Each(c.options.Jobs, n, func(i int) {
		other, ok := c.pool.Get().(*Calc)
		if !ok {
			other = &Calc{Table: c.Table, ctx: c.ctx, options: Options{1, c.options.MaxTerms}, pool: c.pool}
		}
		work(other, i)
		c.pool.Put(other)
	})
}

// tick looks now and then whether the work has been cancelled.
func (c *Calc) tick() {
	if c.ticks++; c.ticks%128 == 0 {
		fault.Poll(c.ctx)
	}
}

// partLimit bounds the parts of a table, each of which takes the memory of several terms.
func (c *Calc) partLimit() int { return max(c.options.MaxTerms, fault.DefaultTerms) / 3 }

// internGraph interns a graph that is already labelled canonically.
func (c *Calc) internGraph(g einstein.Graph) Part {
	p := Info{Graph: g, hash: g.Hash(), rank: uint8(g.Rank()), weight: uint8(min(len(g.Factors), 255))}
	for _, f := range g.Factors {
		p.depends |= f.Symbol.Depends()
		p.complex = p.complex || f.Symbol.Traits().Complex
	}
	return c.intern(&p, &c.graphs, c.partLimit())
}

// compound interns an atom that is built on sums.
func (c *Calc) compound(p Info) Part {
	p.weight, p.hash = 1, exact.Mix(uint64(p.Kind), uint64(p.Primes))
	if p.Function != nil {
		p.hash = exact.Mix(p.hash, p.Function.Hash())
	}
	if p.Kind == Applied {
		p.hash = exact.Mix(p.hash, exact.HashString(p.Builtin.Name()))
	}
	p.complex = p.Imaginary()
	for _, s := range p.Operands() {
		p.hash = exact.Mix(p.hash, c.Hash(s))
		for _, part := range s.parts() {
			p.depends |= c.Info(part).depends
			p.complex = p.complex || c.Info(part).complex
		}
	}
	return c.intern(&p, &c.graphs, c.partLimit())
}
