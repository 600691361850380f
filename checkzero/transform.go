package checkzero

import (
	"context"
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// This file checks the results of transforms by other means than those that compute them: a mean by
// quadrature, and a series or a variation from Taylor series in one more variable. Each is tried at
// one point. Where a formula is not defined at those that are drawn, there is nothing against it.

// parameter is the space of that further variable, which no field depends on.
const parameter einstein.Space = 8

const (
	parameterAxis = 7
	maxChecked    = 3000 // Taylor coefficients of one component
)

// A trial is a point at which fields are changed by hand.
type trial struct {
	*point[residue]
	prime  modular
	random exact.Stream
}

// refutes reports whether a comparison of some formulas fails, at the first point where it can be made.
func refutes(ctx context.Context, more einstein.Space, agree func(t *trial) bool, formulas ...*einstein.Expr) (refuted bool) {
	seed, spaces := uint64(0), more
	for _, e := range formulas {
		if e.Complex() {
			return false
		}
		seed = exact.Mix(seed, e.Hash())
		spaces |= einstein.NewPlan(e, 0).Spaces()
	}
	frame := newFrame(ctx, spaces)
	for n := range uint64(32) {
		f := modular{exact.NewSignedPrime(seed), seed + n}
		t := &trial{newPoint[residue](frame, f), f, exact.Stream(seed + n)}
		t.solved = map[*einstein.Symbol]bool{}
		err := fault.Try(func() { refuted = !agree(t) })
		fault.Poll(ctx)
		if !undefined(err) {
			break
		}
	}
	return refuted
}

func (t *trial) value(e *einstein.Expr, order int) [][]residue {
	return fault.Must(t.evaluate(einstein.NewPlan(e, order))).Data
}

// centre returns the components of a formula at the point itself.
func (t *trial) centre(e *einstein.Expr) []residue {
	var list []residue
	for _, series := range t.value(e, 0) {
		list = append(list, at(series, 0))
	}
	return list
}

// hold returns the series of a field to some order, which the caller may change.
func (t *trial) hold(s *einstein.Symbol, order int) [][]residue {
	t.Keep(order)
	components := t.field(s)
	for i, series := range components {
		components[i] = append(slices.Clone(series), make([]residue, max(0, t.n-len(series)))...)
	}
	t.solved[s] = true
	return components
}

func (t *trial) draw() residue { return t.prime.Word(t.random.Next()) }

// A node is a value for a vector, with its weight in a mean.
type node struct {
	vector [3]residue
	weight residue
}

// weights returns those of the rule with some abscissas that is exact for so many moments.
func (t *trial) weights(abscissas []residue, moment func(k int) residue) []residue {
	e := exact.Echelon[residue]{Field: t.prime}
	for k := range abscissas {
		var row []residue
		for _, x := range abscissas {
			row = append(row, t.prime.Pow(x, uint64(k)))
		}
		e.Add(append(row, moment(k)))
	}
	weights := make([]residue, len(abscissas))
	for i, j := range e.Pivots {
		weights[j] = e.Rows[i][len(abscissas)]
	}
	return weights
}

// arcs returns the cosines and sines of some angles, and weights that give cosᵏ the k-th moment.
func (t *trial) arcs(degree int, moment func(k int) residue) (cos, sin, weights []residue) {
	f := t.prime
	for range degree + 1 {
		x := t.draw()
		scale := f.Inv(f.Add(f.One(), f.Mul(x, x)))
		cos = append(cos, f.Mul(f.Sub(f.One(), f.Mul(x, x)), scale))
		sin = append(sin, f.Mul(f.Add(x, x), scale))
	}
	return cos, sin, t.weights(cos, moment)
}

// evenMoments returns the moments that start from 1, where each even one is ratio(k) times the one before.
func (t *trial) evenMoments(ratio func(k int) residue) func(int) residue {
	return func(k int) residue {
		m := t.whole(1 - k%2)
		for j := 2; j <= k; j += 2 {
			m = t.prime.Mul(m, ratio(j))
		}
		return m
	}
}

// circle returns a rule for the mean over centre + cos·u + sin·w.
func (t *trial) circle(degree int, centre, u, w [3]residue, weight residue) (nodes []node) {
	f := t.prime
	cos, sin, weights := t.arcs(degree, t.evenMoments(func(k int) residue { return t.rat(exact.Frac(int64(k-1), int64(k))) }))
	for j := range cos {
		for _, s := range []residue{sin[j], f.Sub(0, sin[j])} {
			n := node{weight: f.Mul(weight, f.Mul(weights[j], t.rat(exact.Frac(1, 2))))}
			for i := range n.vector {
				n.vector[i] = f.Add(centre[i], f.Add(f.Mul(cos[j], u[i]), f.Mul(s, w[i])))
			}
			nodes = append(nodes, n)
		}
	}
	return nodes
}

// meanAgrees compares a mean with the sum over a rule, which is made once the vector is held.
func (t *trial) meanAgrees(e, mean *einstein.Expr, v *einstein.Symbol, rule func(vector [][]residue) []node) bool {
	vector := t.hold(v, max(e.Order(), mean.Order()))
	nodes := rule(vector)
	rest := t.centre(mean)
	for _, n := range nodes {
		for i, x := range n.vector {
			vector[i][0] = x
		}
		t.prime.AddScaled(rest, t.prime.Sub(0, n.weight), t.centre(e))
	}
	return !slices.ContainsFunc(rest, func(x residue) bool { return x != 0 })
}

// RefutesGyroaverage reports whether quadrature shows a formula not to be the mean of e, as v turns
// about b. The degree is at least that of e in v.
func RefutesGyroaverage(ctx context.Context, e, mean *einstein.Expr, v, b *einstein.Symbol, degree int) bool {
	along := einstein.Outer(einstein.Dot(v.Expr(), b.Expr(), 1), b.Expr())
	turned := einstein.Product([]*einstein.Expr{einstein.Epsilon().Expr(), b.Expr(), v.Expr()}, []einstein.Index{einstein.Free(0), 0, 1, 0, 1})
	return refutes(ctx, 0, func(t *trial) bool {
		return t.meanAgrees(e, mean, v, func([][]residue) []node {
			across := t.centre(einstein.Sub(v.Expr(), along))
			return t.circle(degree, [3]residue(t.centre(along)), [3]residue(across), [3]residue(t.centre(turned)), t.prime.One())
		})
	}, e, mean)
}

// RefutesAverage is the same for the mean over all directions of v.
func RefutesAverage(ctx context.Context, e, mean *einstein.Expr, v *einstein.Symbol, degree int) bool {
	return refutes(ctx, 0, func(t *trial) bool {
		return t.meanAgrees(e, mean, v, func(vector [][]residue) (nodes []node) {
			f := t.prime
			radius := f.One()
			if v.Kind() != einstein.Unit {
				radius = f.DrawPositive(t.random.Next())
			}
			vector[0][0], vector[1][0], vector[2][0] = radius, 0, 0
			cos, sin, weights := t.arcs(degree, t.evenMoments(func(k int) residue { return t.rat(exact.Frac(int64(k-1), int64(k+1))) }))
			for j := range cos {
				height, across := f.Mul(radius, cos[j]), f.Mul(radius, sin[j])
				nodes = append(nodes, t.circle(degree, [3]residue{2: height}, [3]residue{0: across}, [3]residue{1: across}, weights[j])...)
			}
			return nodes
		})
	}, e, mean)
}

// RefutesGaussian is the same for the mean over v normal about a centre.
func RefutesGaussian(ctx context.Context, e, mean *einstein.Expr, v *einstein.Symbol, centre, variance *einstein.Expr, degree int) bool {
	return refutes(ctx, 0, func(t *trial) bool {
		return t.meanAgrees(e, mean, v, func([][]residue) []node {
			f := t.prime
			s := t.centre(variance)[0]
			var steps []residue
			for range degree + 1 {
				steps = append(steps, t.draw())
			}
			weights := t.weights(steps, t.evenMoments(func(k int) residue { return f.Mul(t.whole(k-1), s) }))
			nodes := []node{{[3]residue(t.centre(centre)), f.One()}}
			for i := range 3 {
				var more []node
				for _, n := range nodes {
					for j, step := range steps {
						next := node{n.vector, f.Mul(n.weight, weights[j])}
						next.vector[i] = f.Add(next.vector[i], step)
						more = append(more, next)
					}
				}
				nodes = more
			}
			return nodes
		})
	}, e, mean, centre, variance)
}

// RefutesSeries reports whether some formulas are shown not to be the first Taylor coefficients of e in a constant.
func RefutesSeries(ctx context.Context, e *einstein.Expr, small *einstein.Symbol, coefs []*einstein.Expr) bool {
	order := len(coefs) - 1
	if order < 0 || order+e.Order() > fault.MaxOrder {
		return false
	}
	return refutes(ctx, parameter, func(t *trial) bool {
		if t.basis.size(order+e.Order()) > maxChecked {
			return true
		}
		series := make([]residue, t.basis.size(max(order, 1)+e.Order()))
		series[t.basis.index[axis(parameterAxis)]] = t.prime.One()
		t.fields[small] = [][]residue{series}
		t.solved[small] = true
		whole := t.value(e, order)
		for k, coef := range coefs {
			place := int(t.basis.index[axis(parameterAxis)*monomial(k)])
			for i, x := range t.centre(coef) {
				if x != at(whole[i], place) {
					return false
				}
			}
		}
		return true
	}, e)
}

// RefutesVariation reports whether a formula is shown not to be the variational derivative of e.
//
// The change in e is Σ Jα ∂ᵅw for a change w in the field. The responses to monomials give each Jα in
// turn, and Euler's operator is Σ (-∂)ᵅ Jα.
func RefutesVariation(ctx context.Context, e, derivative *einstein.Expr, field *einstein.Symbol) bool {
	order, has := einstein.NewPlan(e, 0).Order(field)
	if !has || field.Traits().Traceless && field.Rank() != 2 {
		return false
	}
	return refutes(ctx, parameter, func(t *trial) bool {
		f, b := t.prime, t.basis
		if b.size(order+e.Order()+1) > maxChecked {
			return true
		}
		components := t.hold(field, max(order+e.Order()+1, derivative.Order()))
		direction, rest := t.direction(field, components), residue(0)
		l := t.layout(field)
		for i, x := range t.centre(derivative) {
			rest = f.Add(rest, f.Mul(x, f.Mul(t.whole(l.sign[i]), direction[l.which[i]])))
		}
		coefficients := map[monomial][]residue{}
		for _, m := range b.monomials[:b.size(order)] {
			if !m.varies(field) {
				continue
			}
			place := b.index[m+axis(parameterAxis)]
			for i, x := range direction {
				components[i][place] = x
			}
			response := slices.Clone(t.value(e, order+1)[0]) // it may be the field itself
			for i := range direction {
				components[i][place] = 0
			}
			coefficients[m] = t.coefficient(m, response, order, coefficients)
			term := f.Mul(coefficients[m][b.index[m]], t.falling(m, m))
			rest = f.Add(rest, f.Mul(term, t.whole(2*(m.degree()%2)-1)))
		}
		return rest == 0
	}, e, derivative)
}

// direction draws a change of a field's independent components that keeps to its declaration.
func (t *trial) direction(field *einstein.Symbol, components [][]residue) []residue {
	f, l := t.prime, t.layout(field)
	w := make([]residue, len(components))
	for i := range w {
		w[i] = t.draw()
	}
	if field.Kind() == einstein.Unit {
		n := []residue{components[0][0], components[1][0], components[2][0]}
		f.AddScaled(w, f.Sub(0, f.Dot(w, n, [][2]int32{{0, 0}, {1, 1}, {2, 2}})), n)
	}
	if field.Traits().Traceless && l.sign[0] != 0 {
		w[l.which[0]] = f.Sub(0, f.Add(w[l.which[4]], w[l.which[8]]))
	}
	return w
}

// coefficient returns the series Jα from the response to a monomial, and the coefficients of those that divide it.
func (t *trial) coefficient(m monomial, response []residue, order int, known map[monomial][]residue) []residue {
	f, b := t.prime, t.basis
	series := make([]residue, b.size(order))
	for i, power := range b.monomials[:len(series)] {
		x := at(response, int(b.index[power+axis(parameterAxis)]))
		for lower, coefficient := range known {
			if lower.divides(m) && (m - lower).divides(power) {
				x = f.Sub(x, f.Mul(coefficient[b.index[power-m+lower]], t.falling(m, lower)))
			}
		}
		series[i] = f.Mul(x, f.Inv(t.falling(m, m)))
	}
	return series
}
