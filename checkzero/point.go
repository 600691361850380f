package checkzero

import (
	"context"
	"errors"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// The ways in which a formula can fail to have a value at one point.
var (
	errDivision = errors.New("division by zero: this is zero everywhere")
	errDomain   = errors.New("outside the domain of a root or a function")
)

func undefined(err error) bool { return errors.Is(err, errDivision) || errors.Is(err, errDomain) }

// A frame holds what the points of one test share.
type frame struct {
	ctx     context.Context
	spaces  einstein.Space
	basis   *basis
	layouts map[*einstein.Symbol]*layout
	sure    map[*einstein.Expr]bool // whether a radicand is positive by its form
}

type layout struct {
	independent [][]int
	which, sign []int
}

func newFrame(ctx context.Context, spaces einstein.Space) *frame {
	return &frame{ctx, spaces, newBasis(spaces), map[*einstein.Symbol]*layout{}, map[*einstein.Expr]bool{}}
}

func (f *frame) layout(s *einstein.Symbol) *layout {
	l := f.layouts[s]
	if l == nil {
		l = new(layout)
		l.independent, l.which, l.sign = s.Components()
		f.layouts[s] = l
	}
	return l
}

// A point gives every field a Taylor series, and is the algebra of such series. A series is a slice
// of coefficients: nil is 0, a single one is a constant, and any other is at least as long as the
// present order needs.
type point[T any] struct {
	*frame
	f         numbers[T]
	order, n  int                        // the present order, and its count of monomials
	fields    map[*einstein.Symbol][][]T // the series of each independent component
	solved    map[*einstein.Symbol]bool  // fields that a solver has set, and that must not be drawn again
	radicands []T                        // those whose sign the point depends on
	signs     int                        // other choices of sign that were made
	one       []T
	arena     []T
	spent     int    // coefficients that the present evaluation has made
	steps     uint16 // of MulAdd, which looks at the context each time that they wrap round
}

func newPoint[T any](frame *frame, f numbers[T]) *point[T] {
	return &point[T]{frame: frame, f: f, fields: map[*einstein.Symbol][][]T{}, one: []T{f.One()}}
}

// adopt takes over the solved fields of a point with fewer variables.
func (p *point[T]) adopt(from *point[T]) {
	p.solved, p.signs, p.radicands = from.solved, from.signs, from.radicands
	for f := range from.solved {
		for _, series := range from.fields[f] {
			wide := make([]T, p.basis.size(from.basis.monomials[len(series)-1].degree()))
			for i, x := range series {
				wide[p.basis.index[from.basis.monomials[i]]] = x
			}
			p.fields[f] = append(p.fields[f], wide)
		}
	}
}

func (p *point[T]) evaluate(plan *einstein.Plan) (einstein.Dense[[]T], error) {
	p.spent = 0
	return einstein.Evaluate[[]T](p.ctx, plan, p)
}

func (p *point[T]) zeros(n int) []T {
	if len(p.arena) < n {
		if p.arena, p.spent = make([]T, max(n, 256)), p.spent+max(n, 256); p.spent > 4*fault.MaxTaylor {
			tooManyCoefficients()
		}
	}
	series := p.arena[:n:n]
	p.arena = p.arena[n:]
	return series
}

func (p *point[T]) constant(x T) []T {
	series := p.zeros(1)
	series[0] = x
	return series
}

func at[T any](series []T, i int) (x T) {
	if i < len(series) {
		return series[i]
	}
	return x
}

func (p *point[T]) rat(q exact.Rat) T {
	x, ok := p.f.FromRat(q)
	if !ok {
		fault.Raise(errDomain)
	}
	return x
}

func (p *point[T]) whole(n int) T { return p.rat(exact.Int(n)) }

func (p *point[T]) Keep(order int)         { p.order, p.n = order, p.basis.size(order) }
func (p *point[T]) One() []T               { return p.one }
func (p *point[T]) Number(q exact.Rat) []T { return p.constant(p.rat(q)) }

func (p *point[T]) MulAdd(sum, x, y []T) []T {
	// One product of tensors can have millions of components. Err, unlike a poll, takes nothing from a budget.
	if p.steps++; p.steps == 0 && p.ctx.Err() != nil {
		fault.Poll(p.ctx)
	}
	if len(x) > len(y) {
		x, y = y, x
	}
	if len(x) == 0 {
		return sum
	}
	n := min(p.n, len(y))
	if len(sum) < n {
		sum = append(p.zeros(n)[:0], sum...)[:n]
	}
	switch {
	case n == 1:
		sum[0] = p.f.Add(sum[0], p.f.Mul(x[0], y[0]))
	case len(x) == 1:
		p.f.AddScaled(sum, x[0], y[:n])
	default:
		if n > 500 {
			fault.Poll(p.ctx)
		}
		for i, pairs := range p.basis.products(n) {
			sum[i] = p.f.Add(sum[i], p.f.Dot(x, y, pairs))
		}
	}
	return sum
}

func (p *point[T]) Derive(t einstein.Dense[[]T], space einstein.Space) einstein.Dense[[]T] {
	first, count := axes(space)
	out := einstein.Cube[[]T](len(t.Shape) + count/3)
	if len(out.Data)*p.n > fault.MaxTaylor {
		tooManyCoefficients()
	}
	wholes := make([]T, p.order+1)
	for n := range wholes {
		wholes[n] = p.whole(n + 1)
	}
	for k := range count {
		raised := p.basis.raised[first+k]
		for i, series := range t.Data {
			if len(series) < 2 {
				continue
			}
			d := p.zeros(p.n)
			for j, m := range p.basis.monomials[:p.n] {
				if d[j] = series[raised[j]]; m.exponent(first+k) > 0 {
					d[j] = p.f.Mul(d[j], wholes[m.exponent(first+k)])
				}
			}
			out.Data[k*len(t.Data)+i] = d
		}
	}
	return out
}

func (p *point[T]) Field(s *einstein.Symbol) einstein.Dense[[]T] {
	components, l := p.field(s), p.layout(s)
	t := einstein.Cube[[]T](s.Rank())
	for i, sign := range l.sign {
		if sign > 0 {
			t.Data[i] = components[l.which[i]]
		} else if sign < 0 {
			t.Data[i] = p.MulAdd(nil, p.Number(exact.Int(-1)), components[l.which[i]])
		}
	}
	return t
}

// field returns the independent components of a symbol, to the present order at least.
func (p *point[T]) field(s *einstein.Symbol) [][]T {
	components := p.fields[s]
	if p.solved[s] || len(components) > 0 && (len(components[0]) >= p.n || s.Depends() == 0) {
		return components
	}
	if s.Kind() == einstein.Unit {
		components = p.onSphere(p.random(s, 0), p.random(s, 1))
	} else {
		components = make([][]T, len(p.layout(s).independent))
		if len(components)*p.n > fault.MaxTaylor {
			tooManyCoefficients()
		}
		for i := range components {
			components[i] = p.random(s, i)
		}
	}
	p.fields[s] = components
	return components
}

// random draws the series of one component. A coefficient does not depend on the order.
func (p *point[T]) random(s *einstein.Symbol, component int) []T {
	key, n := exact.Mix(s.Hash(), uint64(component)), p.n
	if s.Depends() == 0 {
		n = 1
	}
	series := p.zeros(n)
	for i, m := range p.basis.monomials[:n] {
		switch first, _ := axes(s.Depends()); {
		case s == einstein.Pi():
			series[i] = p.f.Pi()
		case i == 0 && s.Kind() == einstein.Positive:
			series[i] = p.f.DrawPositive(key)
		case i > 0 && s.Kind() == einstein.Coordinate:
			if m == axis(first+component) {
				series[i] = p.f.One()
			}
		case m.varies(s):
			series[i] = p.f.Draw(key+uint64(m), min(i, 1))
		}
	}
	return series
}

// onSphere returns the unit vector whose stereographic coordinates are u and w.
func (p *point[T]) onSphere(u, w []T) [][]T {
	square := p.MulAdd(p.MulAdd(p.constant(p.f.One()), u, u), w, w)
	if p.f.IsZero(square[0]) {
		fault.Raise(errDomain)
	}
	twice := p.MulAdd(nil, p.Number(exact.Int(2)), p.raise(square, p.whole(-1), p.f.Inv(square[0])))
	return [][]T{p.MulAdd(nil, u, twice), p.MulAdd(nil, w, twice), p.MulAdd(p.Number(exact.Int(-1)), p.one, twice)}
}

// falling returns the factor that a monomial gains under a derivative, or 0 if it vanishes.
func (p *point[T]) falling(m, derivative monomial) T {
	product := p.f.One()
	for _, k := range p.basis.variables {
		for n := range derivative.exponent(k) {
			product = p.f.Mul(product, p.whole(m.exponent(k)-n))
		}
	}
	return product
}
