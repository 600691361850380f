package checkzero

import (
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
)

// This file solves a system once, and keeps the arithmetic as a straight-line program in the free
// Taylor coefficients. Any further point then costs one run of that.
//
// The solver runs at a pilot point, with numbers that note how each value came about. A value stands
// for its own formula: two that agree at a random point agree everywhere, but for a chance near 2⁻⁵⁵.
// So what is computed twice, or cancels, leaves no trace, and only what the solution needs is kept.

type opcode uint8

const (
	constantOp opcode = iota
	drawOp
	addOp
	subOp
	mulOp
	invOp
	dotOp
)

// An origin is how a value came about. That of a draw has its key, and that of a dot product its pairs.
type origin struct {
	op       opcode
	a, b     residue
	key      uint64
	from, to int32
}

// A tracer is a prime field that notes the origin of each value.
type tracer struct {
	modular
	origins map[residue]origin
	factors []residue
}

func newTracer(f modular) *tracer {
	return &tracer{modular: f, origins: map[residue]origin{0: {}, f.One(): {}}}
}

func (t *tracer) note(x residue, o origin) residue {
	if _, known := t.origins[x]; !known {
		t.origins[x] = o
	}
	return x
}

func (t *tracer) Add(a, b residue) residue {
	if a == 0 || b == 0 {
		return a + b
	}
	return t.note(t.modular.Add(a, b), origin{op: addOp, a: a, b: b})
}

func (t *tracer) Sub(a, b residue) residue {
	return t.note(t.modular.Sub(a, b), origin{op: subOp, a: a, b: b})
}

func (t *tracer) Mul(a, b residue) residue {
	if a == 0 || b == 0 {
		return 0
	}
	return t.note(t.modular.Mul(a, b), origin{op: mulOp, a: a, b: b})
}

func (t *tracer) Inv(a residue) residue { return t.note(t.modular.Inv(a), origin{op: invOp, a: a}) }

func (t *tracer) FromRat(q exact.Rat) (residue, bool) {
	x, ok := t.modular.FromRat(q)
	t.origins[x] = origin{}
	return x, ok
}

func (t *tracer) Draw(key uint64, degree int) residue {
	return t.note(t.modular.Draw(key, degree), origin{op: drawOp, key: key})
}

func (t *tracer) DrawPositive(key uint64) residue {
	x := t.Draw(key, 0)
	return t.Mul(x, x)
}

func (t *tracer) Pi() residue { return t.DrawPositive(einstein.Pi().Hash()) }

func (t *tracer) AddScaled(dst []residue, c residue, src []residue) {
	for i, x := range src {
		if x != 0 {
			dst[i] = t.Add(dst[i], t.Mul(c, x))
		}
	}
}

// AddScaled4 hides that of the plain field from an elimination.
func (t *tracer) AddScaled4(dst []residue, c [4]residue, src [4][]residue) {
	for k, row := range src {
		t.AddScaled(dst, c[k], row[:len(dst)])
	}
}

func (t *tracer) Dot(a, b []residue, pairs [][2]int32) residue {
	x := t.modular.Dot(a, b, pairs)
	if _, known := t.origins[x]; known {
		return x
	}
	from := len(t.factors)
	for _, at := range pairs {
		if a[at[0]] != 0 && b[at[1]] != 0 {
			t.factors = append(t.factors, a[at[0]], b[at[1]])
		}
	}
	t.origins[x] = origin{op: dotOp, from: int32(from), to: int32(len(t.factors))}
	return x
}

// A step computes one register from earlier ones. For a dot product, a and b bound its pairs.
type step struct {
	op   opcode
	a, b int32
	word uint64 // a constant, or the key of a draw
}

// A tape computes the Taylor series of the fields of a system. It is safe for concurrent use.
type tape struct {
	steps  []step
	pairs  [][2]int32
	fields map[*einstein.Symbol][][]int32
}

// compile returns the program for some series, or nil if a value has come from a root or a function.
func (t *tracer) compile(fields []*einstein.Symbol, series map[*einstein.Symbol][][]residue) *tape {
	program := &tape{fields: map[*einstein.Symbol][][]int32{}}
	registers := map[residue]int32{}
	sound := true
	var place func(x residue) int32
	place = func(x residue) int32 {
		if r, ok := registers[x]; ok {
			return r
		}
		o, known := t.origins[x]
		delete(t.origins, x) // so that a value that seems to come from itself, as a root does, has none
		sound = sound && known
		s := step{op: o.op, word: o.key}
		switch o.op {
		case drawOp:
		case constantOp:
			s.word = uint64(x)
		case dotOp:
			var pairs [][2]int32
			for k := o.from; k < o.to; k += 2 {
				pairs = append(pairs, [2]int32{place(t.factors[k]), place(t.factors[k+1])})
			}
			s.a = int32(len(program.pairs))
			program.pairs = append(program.pairs, pairs...)
			s.b = int32(len(program.pairs))
		default:
			s.a, s.b = place(o.a), place(o.b)
			if program.steps[s.a].op == constantOp && program.steps[s.b].op == constantOp {
				s = step{word: uint64(x)}
			}
		}
		registers[x] = int32(len(program.steps))
		program.steps = append(program.steps, s)
		return registers[x]
	}
	for _, f := range fields {
		for _, component := range series[f] {
			places := make([]int32, len(component))
			for i, x := range component {
				places[i] = place(x)
			}
			program.fields[f] = append(program.fields[f], places)
		}
	}
	if !sound {
		return nil
	}
	return program
}

// run gives a point its solved fields. It reports false if that takes a division by zero.
func (t *tape) run(p *point[residue], f modular, registers []residue) bool {
	for i, s := range t.steps {
		switch s.op {
		case constantOp:
			registers[i] = residue(s.word)
		case drawOp:
			registers[i] = f.Draw(s.word, 0)
		case addOp:
			registers[i] = f.Add(registers[s.a], registers[s.b])
		case subOp:
			registers[i] = f.Sub(registers[s.a], registers[s.b])
		case mulOp:
			registers[i] = f.Mul(registers[s.a], registers[s.b])
		case dotOp:
			registers[i] = f.Dot(registers, registers, t.pairs[s.a:s.b])
		default:
			if registers[s.a] == 0 {
				return false
			}
			registers[i] = f.Inv(registers[s.a])
		}
	}
	p.solved = map[*einstein.Symbol]bool{}
	for field, components := range t.fields {
		p.solved[field] = true
		for _, places := range components {
			series := make([]residue, len(places))
			for i, r := range places {
				series[i] = registers[r]
			}
			p.fields[field] = append(p.fields[field], series)
		}
	}
	return true
}
