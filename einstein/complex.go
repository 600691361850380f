package einstein

import (
	"slices"

	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/source"
)

var imaginary = imaginaryUnit()

func imaginaryUnit() *Symbol {
	i := Plain("i", General, 0, 0)
	i.hash = exact.Mix(i.hash, 1) // so that it differs from a constant of that name
	i.expr.hash = i.hash
	i.traits.Complex = true
	i.expr.complex = true
	return i
}

// Imaginary returns the imaginary unit.
func Imaginary() *Symbol { return imaginary }

// Complex reports whether e has the imaginary unit or a complex field in it.
func (e *Expr) Complex() bool { return e.complex }

// Conjugate returns the complex conjugate of e. Declared functions are real.
func (env Env) Conjugate(e *Expr) *Expr {
	if !e.complex {
		return e
	}
	return env.rebuild(e, func(e *Expr, args []*Expr) *Expr {
		switch {
		case e == imaginary.expr:
			return Scale(exact.Int(-1), e)
		case e.op == OpField:
			return e.symbol.Conjugate().expr
		}
		return e.With(args...)
	})
}

// A pair is the real and the imaginary part of a formula.
type pair [2]*Expr

// Parts returns the real and imaginary parts of e, in real fields alone. A root, a logarithm or a
// declared function of what is not real is refused.
func (env Env) Parts(e *Expr) (re, im *Expr) {
	p := (&splitter{env, map[*Expr]pair{}}).of(e)
	return p[0], p[1]
}

type splitter struct {
	Env
	known map[*Expr]pair
}

func (s *splitter) of(e *Expr) pair {
	if !e.complex {
		return pair{e, Zero(e.Rank())}
	}
	p, ok := s.known[e]
	if !ok {
		s.poll()
		p = s.split(e)
		s.known[e] = p
	}
	return p
}

func (s *splitter) split(e *Expr) pair {
	switch {
	case e == imaginary.expr:
		return pair{Zero(0), one}
	case e.op == OpField && e.symbol.source == nil:
		return pair{e.symbol.parts[0].expr, e.symbol.parts[1].expr}
	case e.op == OpField:
		p := s.of(e.symbol.source.expr)
		return pair{p[0], Scale(exact.Int(-1), p[1])}
	case e.op == OpSum || e.op == OpDerive:
		var re, im []*Expr
		for _, a := range e.args {
			p := s.of(a)
			re = append(re, p[0])
			im = append(im, p[1])
		}
		return pair{e.With(re...), e.With(im...)}
	case e.op == OpProduct:
		return s.product(e)
	case e.Unfolded() != nil:
		return s.of(e.Unfolded())
	}
	return s.function(e)
}

// product multiplies the scalars of a product one by one, and shares out the parts of the other factors.
func (s *splitter) product(e *Expr) pair {
	scale := pair{one, Zero(0)}
	var tensors []pair
	for _, a := range e.args {
		if a.rank == 0 {
			scale = scale.times(s.of(a))
		} else {
			tensors = append(tensors, s.of(a))
		}
	}
	var terms [4][]*Expr // by the power of i
	count := 0
	var share func(chosen []*Expr, power int)
	share = func(chosen []*Expr, power int) {
		if len(chosen) == len(tensors) {
			count++
			if count > s.maxNodes()/64 {
				fault.Limit("too many complex factors in one product", s.maxNodes()/64, "")
			}
			terms[power%4] = append(terms[power%4], Product(slices.Clone(chosen), e.labels))
			return
		}
		for k, part := range tensors[len(chosen)] {
			if !part.IsZero() {
				share(append(chosen, part), power+k)
			}
		}
	}
	share(nil, 0)
	sum := func(power int) *Expr { return Sub(Add(e.Rank(), terms[power]...), Add(e.Rank(), terms[power+2]...)) }
	return scale.times(pair{sum(0), sum(1)})
}

func (p pair) times(q pair) pair {
	re := Sub(Outer(p[0], q[0]), Outer(p[1], q[1]))
	return pair{re, Add(re.Rank(), Outer(p[0], q[1]), Outer(p[1], q[0]))}
}

func (p pair) power(n int, pos source.Pos) pair {
	if n < 0 {
		scale := PowerOf(Add(0, Square(p[0]), Square(p[1])), exact.Int(-1), pos)
		return pair{Outer(p[0], scale), Scale(exact.Int(-1), Outer(p[1], scale))}.power(-n, pos)
	}
	if n == 0 {
		return pair{one, Zero(0)}
	}
	result := p.times(p).power(n/2, pos)
	if n%2 == 1 {
		return result.times(p)
	}
	return result
}

func (s *splitter) function(e *Expr) pair {
	at := func(op Op, arg *Expr) *Expr { return Elementary(op, arg, e.Pos()) }
	z := s.of(e.args[0])
	switch e.op {
	case OpExp:
		return pair{at(OpExp, z[0]), Zero(0)}.times(pair{at(OpCos, z[1]), at(OpSin, z[1])})
	case OpSin, OpCos:
		grow := Scale(exact.Frac(1, 2), at(OpExp, z[1]))
		decay := Scale(exact.Frac(1, 2), at(OpExp, Scale(exact.Int(-1), z[1])))
		even := Add(0, grow, decay)
		if e.op == OpSin {
			return pair{Outer(at(OpSin, z[0]), even), Outer(at(OpCos, z[0]), Sub(grow, decay))}
		}
		return pair{Outer(at(OpCos, z[0]), even), Outer(at(OpSin, z[0]), Sub(decay, grow))}
	case OpPower:
		q, numeric := e.args[1].Rat()
		if n, whole := q.Whole(); numeric && whole {
			return z.power(n, e.Pos())
		}
	}
	args := make([]*Expr, len(e.args))
	for k, a := range e.args {
		p := s.of(a)
		if !s.vanishes(p[1]) {
			e.Pos().Raise("this root, logarithm or function is of something that is not real; take re(...) or |...| of it")
		}
		args[k] = p[0]
	}
	return pair{e.With(args...), Zero(0)}
}
