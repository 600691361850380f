package tensor

import (
	"slices"
	"strings"

	table "github.com/nabla/nabla/internal/function"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// A field is a declared function of several symbols, or a derivative of one. It is one atom.
type field struct {
	name   string
	args   []*einstein.Symbol
	orders []int
}

func (in *interpreter) symbol(name string, kind einstein.Kind) *einstein.Symbol {
	if s := in.symbols[name]; s != nil && s.Kind() != kind {
		fault.Raisef("%s is already declared as something else", name)
	} else if s == nil {
		in.symbols[name] = einstein.Plain(name, kind, 0, 0)
	}
	return in.symbols[name]
}

func (in *interpreter) declare(keyword, name string) value {
	switch keyword {
	case "function":
		return in.declared(in.symbol(name, einstein.Function), 0)
	case "positive":
		return scalar(in.c.Symbol(in.symbol(name, einstein.Positive)))
	}
	return scalar(in.c.Symbol(in.symbol(name, einstein.General)))
}

// variable returns the declared symbol that a scalar is.
func (in *interpreter) variable(v value, role string) *einstein.Symbol {
	if s := v.tensor().Data[0]; s.Len() == 1 {
		if t := s.Term(0); t.Coef.IsOne() && len(t.Powers) == 1 && t.Powers[0].Simple() {
			if symbol := in.c.Info(t.Powers[0].Atom).Symbol(); symbol != nil && in.fields[symbol] == nil {
				return symbol
			}
		}
	}
	fault.Raisef("%s must be a symbol", role)
	return nil
}

// declared returns a declared function: of one scalar, or of several symbols.
func (in *interpreter) declared(s *einstein.Symbol, primes int) value {
	return value{function: &function{name: s.Name(), modes: []mode{scalarMode}, vary: primes == 0, call: func(in *interpreter, args []value) value {
		if len(args) == 1 {
			return scalar(in.c.Call(s, primes, args[0].tensor().Data[0]))
		}
		f := field{name: s.Name(), orders: make([]int, len(args))}
		for _, arg := range args {
			f.args = append(f.args, in.variable(arg, "each argument of a function of several variables"))
		}
		return scalar(in.field(f))
	}}}
}

func (in *interpreter) field(f field) *canon.Sum {
	var names []string
	for i, arg := range f.args {
		if names = append(names, arg.Name()); slices.Index(f.args, arg) != i {
			fault.Raisef("the arguments of %s must be different symbols", f.name)
		}
	}
	text := f.name + "(" + strings.Join(names, ", ") + ")"
	for i, order := range f.orders {
		text = strings.Repeat("pd(", order) + text + strings.Repeat(", "+names[i]+")", order)
	}
	s := in.symbol(text, einstein.General)
	in.fields[s] = &f
	return in.c.Symbol(s)
}

func (in *interpreter) derivative(s *canon.Sum, by *einstein.Symbol) *canon.Sum {
	if in.partials[by] == nil {
		in.partials[by] = in.c.Partial(func(s *einstein.Symbol) *canon.Sum {
			f := in.fields[s]
			switch {
			case s == by:
				return canon.Number(exact.Int(1))
			case f == nil || !slices.Contains(f.args, by):
				return canon.Zero(0)
			}
			orders := slices.Clone(f.orders)
			orders[slices.Index(f.args, by)]++
			return in.field(field{f.name, f.args, orders})
		})
	}
	return in.partials[by](s)
}

// invert returns the determinant of a matrix and, unless that is zero, the inverse if it is wanted.
func (in *interpreter) invert(m value, wanted bool) (det *canon.Sum, inverse value) {
	if len(m.tensor().Shape) != 2 || m.Shape[0] != m.Shape[1] {
		fault.Raisef("expected a square matrix, found %s", m.describe())
	}
	n, f := m.Shape[0], in.c.Fractions(nil)
	e := exact.Echelon[*canon.Sum]{Field: f}
	for i := range n {
		row := slices.Clone(m.Data[i*n:][:n])
		if wanted {
			row = append(row, make([]*canon.Sum, n)...)
			row[n+i] = f.One()
		}
		if !e.Add(row) || e.Pivots[i] >= n {
			return canon.Zero(0), value{}
		}
	}
	inverse.Dense = newTensor(m.Shape)
	for i, pivot := range e.Pivots {
		for _, later := range e.Pivots[i:] {
			if later < pivot {
				f.Pivots = f.Pivots.Scale(exact.Int(-1))
			}
		}
		for j, x := range e.Rows[i][n:] {
			inverse.Data[pivot*n+j] = f.Add(x, nil)
		}
	}
	return f.Pivots, inverse
}

// scalarFunctions defines the operators and the functions of scalars.
func scalarFunctions(define func(name string, call func(*interpreter, []value) value, modes ...mode)) {
	unary := func(name string, f func(c *canon.Calc, x *canon.Sum) *canon.Sum) {
		define(name, func(in *interpreter, args []value) value {
			return scalar(in.c.Lowest(f(in.c, args[0].tensor().Data[0])))
		}, scalarMode)
	}
	binary := func(name string, f func(c *canon.Calc, x, y *canon.Sum) *canon.Sum) {
		define(name, func(in *interpreter, args []value) value {
			return scalar(in.c.Lowest(f(in.c, args[0].tensor().Data[0], args[1].tensor().Data[0])))
		}, scalarMode, scalarMode)
	}
	binary("+", func(c *canon.Calc, x, y *canon.Sum) *canon.Sum { return c.Add(x, y) })
	binary("-", (*canon.Calc).Sub)
	binary("*", (*canon.Calc).Mul)
	binary("/", func(c *canon.Calc, x, y *canon.Sum) *canon.Sum { return c.Mul(x, c.Pow(y, exact.Int(-1))) })
	binary("^", func(c *canon.Calc, x, y *canon.Sum) *canon.Sum {
		if y.Len() == 0 { // 0^0 is 1, as polynomials need
			return canon.Number(exact.Int(1))
		}
		return c.Raise(x, y)
	})
	for op, signs := range map[string][]int{"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}, "==": {0}, "!=": {-1, 1}} {
		binary(op, func(c *canon.Calc, x, y *canon.Sum) *canon.Sum {
			gap, ok := c.Lowest(c.Sub(x, y)).Rat()
			if !ok {
				fault.Raisef("%s cannot compare scalars whose difference is not a number", op)
			}
			if slices.Contains(signs, gap.Sign()) {
				return canon.Number(exact.Int(1))
			}
			return canon.Zero(0)
		})
	}
	for _, f := range table.All() {
		for _, name := range f.Names {
			unary(name, func(c *canon.Calc, x *canon.Sum) *canon.Sum { return c.ApplyBuiltin(f, x) })
		}
	}
	unary("floor", func(_ *canon.Calc, x *canon.Sum) *canon.Sum { return canon.Number(scalar(x).number().Floor()) })
	define("pd", func(in *interpreter, args []value) value {
		return scalar(in.c.Lowest(in.derivative(args[0].tensor().Data[0], in.variable(args[1], "the second argument of pd"))))
	}, scalarMode, invertedMode)
}
