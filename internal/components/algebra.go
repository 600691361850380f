package components

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// A variable is a coordinate, or a derivative of a component of a field.
type variable struct {
	symbol *einstein.Symbol
	field  *einstein.Symbol
	at     []int
	orders [7]int // in the three coordinates, the three velocities, and time
}

const timeAxis = 6

type tensor = einstein.Dense[*canon.Sum]

// An algebra evaluates in a system. A nil sum is zero.
type algebra struct {
	*System
	c         *canon.Calc
	onSphere  bool
	scale     [3]*canon.Sum
	inverse   [3]*canon.Sum
	turn      [3][3][3]*canon.Sum // ∂ₖ eₘ is the sum of turn[k][m][i] eᵢ
	domain    []*canon.Sum        // what has been taken a root or a logarithm of
	positives []*canon.Sum        // the scale factors that vary, without their factors that are positive anyway
	partials  [7]func(*canon.Sum) *canon.Sum
}

func (s *System) algebra(c *canon.Calc) *algebra {
	a := &algebra{System: s, c: c}
	for axis := range a.partials {
		a.partials[axis] = c.Partial(func(symbol *einstein.Symbol) *canon.Sum { return a.slope(symbol, axis) })
	}
	for k, h := range s.chart.Scales {
		if a.scale[k] = c.Lowest(a.evaluate(h).Data[0]); a.scale[k].Len() == 0 || h.Depends()&^einstein.X != 0 {
			fault.Raisef("the scale factor of %s must be a function of the coordinates, other than zero", s.coordinates[k].Name())
		}
		a.inverse[k] = c.Pow(a.scale[k], exact.Int(-1))
	}
	a.findPositives()
	for k := range 3 {
		for m := range 3 {
			if m != k {
				a.turn[k][m][k] = c.Cancel(c.Mul(a.partials[m](a.scale[k]), a.inverse[m]))
				a.turn[k][k][m] = a.turn[k][m][k].Scale(exact.Int(-1))
			}
		}
	}
	return a
}

func orZero(s *canon.Sum) *canon.Sum {
	if s == nil {
		return canon.Zero(0)
	}
	return s
}

func (a *algebra) evaluate(e *einstein.Expr) tensor {
	t := fault.Must(einstein.Evaluate[*canon.Sum](a.c.Context(), einstein.NewPlan(e, 0), a))
	for i, sum := range t.Data {
		t.Data[i] = orZero(sum)
	}
	return t
}

func (a *algebra) One() *canon.Sum               { return canon.Number(exact.Int(1)) }
func (a *algebra) Keep(int)                      {}
func (a *algebra) Number(q exact.Rat) *canon.Sum { return canon.Number(q) }

func (a *algebra) MulAdd(sum, x, y *canon.Sum) *canon.Sum {
	switch {
	case x == nil || y == nil || x.Len() == 0 || y.Len() == 0:
		return sum
	case sum == nil:
		return a.c.Mul(x, y)
	}
	return a.c.Add(sum, a.c.Mul(x, y))
}

// variable returns a derivative of an independent component.
func (a *algebra) variable(field *einstein.Symbol, at []int, orders [7]int) *canon.Sum {
	if field.Traits().Complex && field.Source() != field {
		own := a.named(field.Source(), at, orders).symbol.Conjugate()
		a.bySymbol[own] = &variable{own, field, slices.Clone(at), orders}
		return a.c.Symbol(own)
	}
	return a.c.Symbol(a.named(field, at, orders).symbol)
}

// named returns the variable that has the name for a derivative of a component.
func (a *algebra) named(field *einstein.Symbol, at []int, orders [7]int) *variable {
	name := field.Name()
	if whole := field.Source(); whole != field {
		name = whole.Name() + "_" + name[:len("re")]
	}
	for _, i := range at {
		name += "_" + a.coordinates[i].Name()
	}
	for axis, n := range orders {
		by := a.coordinateOf(axis).Name()
		if axis/3 == 1 {
			by = "v" + by
		}
		name += strings.Repeat("_d"+by, n)
	}
	v := a.variables[name]
	if v != nil && (v.field == nil || v.field.Name() != field.Name()) {
		fault.Raisef("%s would name two things among the coordinates and components; rename one", name)
	}
	if v == nil || v.field != field {
		v = &variable{field, field, slices.Clone(at), orders}
		if name != field.Name() {
			traits := einstein.Traits{Complex: field.Traits().Complex}
			v.symbol = einstein.Plain(name, einstein.General, 0, field.Depends()).Like(name, field.Depends(), traits)
		}
		a.variables[name] = v
		a.bySymbol[v.symbol] = v
	}
	return v
}

func (a *algebra) Field(s *einstein.Symbol) tensor {
	t := einstein.Cube[*canon.Sum](s.Rank())
	switch {
	case s.Kind() == einstein.Coordinate && s.Depends() == einstein.X && a.position != nil:
		for i, e := range a.position {
			t.Data[i] = a.c.Cancel(a.c.Expand(e))
		}
	case slices.Contains(a.coordinates, s) || s == einstein.Imaginary():
		t.Data[0] = a.c.Expand(s.Expr())
	case slices.Contains(a.chart.Basis[:], s):
		t.Data[slices.Index(a.chart.Basis[:], s)] = a.One()
	case s.Depends()&einstein.V != 0 && s.Kind() != einstein.Coordinate && !a.chart.Flat():
		fault.Raisef("%s depends on the velocity, which is understood in Cartesian coordinates only", s.Name())
	default:
		independent, which, sign := s.Components()
		for i := range t.Data {
			if sign[i] != 0 {
				t.Data[i] = a.variable(s, independent[which[i]], [7]int{}).Scale(exact.Int(sign[i]))
			}
		}
	}
	return t
}

// dependent reports whether a variable is the last component of a unit vector that is kept on its sphere.
func (a *algebra) dependent(v *variable) bool {
	return a.onSphere && v.field.Kind() == einstein.Unit && v.at[0] == 2
}

// slope returns the partial derivative of a variable.
func (a *algebra) slope(symbol *einstein.Symbol, axis int) *canon.Sum {
	v, space := a.bySymbol[symbol], einstein.X<<(axis/3)
	if k := slices.Index(a.coordinates, symbol); k >= 0 {
		if k == axis && k < 3 || k == 3 && axis == timeAxis {
			return a.One()
		}
		return canon.Zero(0)
	}
	var sum *canon.Sum
	switch coordinate := v.field.Kind() == einstein.Coordinate; {
	case axis < 3 && v.field.Traits().Fixed[axis]:
		return canon.Zero(0)
	case a.dependent(v):
		for k := range 2 {
			other := a.variable(v.field, []int{k}, [7]int{})
			sum = a.MulAdd(sum, other, a.partials[axis](other))
		}
		return a.c.Mul(orZero(sum), a.c.Pow(a.c.Symbol(symbol), exact.Int(-1))).Scale(exact.Int(-1))
	case v.field.Depends()&space != 0 && !coordinate:
		orders := v.orders
		orders[axis]++
		return a.variable(v.field, v.at, orders)
	case v.field.Depends() == space && coordinate && v.at[0] == axis%3 && space == einstein.V:
		return a.One()
	case v.field.Depends() == space && coordinate && v.at[0] == axis:
		sum = a.scale[axis]
	}
	// What does not vary in space still has components that do, as the basis turns under it.
	if space == einstein.X && len(v.at) > 0 && !a.chart.Flat() {
		t := a.Field(v.field)
		for i, component := range t.Data {
			for range v.orders[timeAxis] {
				component = a.partials[timeAxis](orZero(component))
			}
			t.Data[i] = component
		}
		sum = a.MulAdd(sum, a.Number(exact.Int(-1)), a.turning(t, v.at, axis))
	}
	return orZero(sum)
}

// turning returns what the turning of the basis adds to the partial derivative of one component.
func (a *algebra) turning(t tensor, at []int, axis int) (sum *canon.Sum) {
	other := slices.Clone(at)
	for slot, i := range at {
		for m := range 3 {
			other[slot] = m
			sum = a.MulAdd(sum, a.turn[axis][m][i], t.Data[t.Offset(other)])
		}
		other[slot] = i
	}
	return sum
}

func (a *algebra) Derive(t tensor, space einstein.Space) tensor {
	if space == einstein.T {
		out := einstein.Cube[*canon.Sum](len(t.Shape))
		for i, sum := range t.Data {
			out.Data[i] = a.partials[timeAxis](orZero(sum))
		}
		return out
	}
	out := einstein.Cube[*canon.Sum](len(t.Shape) + 1)
	for offset, at := range out.Cells {
		k, own := at[0], orZero(t.Data[offset%len(t.Data)])
		if space == einstein.V {
			out.Data[offset] = a.partials[3+k](own)
			continue
		}
		sum := a.MulAdd(a.partials[k](own), a.One(), a.turning(t, at[1:], k))
		out.Data[offset] = a.c.Mul(sum, a.inverse[k])
	}
	return out
}

func (a *algebra) Apply(e *einstein.Expr, value func(*einstein.Expr) *canon.Sum) (result *canon.Sum) {
	c := a.c
	arg := orZero(value(e.Args()[0]))
	if lowest := c.Lowest(arg); lowest.Len() <= arg.Len() {
		arg = lowest
	}
	if q, numeric := e.Args()[len(e.Args())-1].Rat(); e.Op() == einstein.OpLog || e.Op() == einstein.OpPower && (!numeric || !q.IsInt()) {
		a.domain = append(a.domain, arg)
	}
	e.Pos().Do(func() {
		switch e.Op() {
		case einstein.OpPower:
			result = a.raise(arg, orZero(value(e.Args()[1])))
		case einstein.OpCall:
			args := []*canon.Sum{arg}
			for _, other := range e.Args()[1:] {
				args = append(args, c.Cancel(orZero(value(other))))
			}
			result = c.CallAt(e.Symbol(), e.Primes(), args)
		default:
			result = c.ApplyBuiltin(e.Function(), arg)
		}
	})
	return result
}
