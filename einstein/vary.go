package einstein

import (
	"slices"

	"github.com/nabla/nabla/internal/exact"
)

// Vary returns the variational derivative, with respect to a field, of the integral of the scalar e
// over all that it is differentiated by: the first variation, with its derivatives moved off the test
// field. It has the field's symmetries, and for a unit vector it is the part across that.
func (env Env) Vary(e *Expr, field *Symbol) *Expr {
	test := Plain(field.name, General, field.rank, field.depends)
	variation := env.derive(e, derivation{field, test.expr})
	derivative := project(env.transpose(variation, test), field)
	if field.kind == Unit {
		return Sub(derivative, Outer(Dot(field.expr, derivative, 1), field.expr))
	}
	return derivative
}

// transpose takes a scalar that is linear in a test field, and returns what multiplies that field
// after integration by parts. It hands a weight down from each operation to its operands.
func (env Env) transpose(e *Expr, test *Symbol) *Expr {
	var order []*Expr
	holds := map[*Expr]bool{}
	e.Walk(func(e *Expr) {
		if !holds[e] && (e == test.expr || slices.ContainsFunc(e.args, func(a *Expr) bool { return holds[a] })) {
			holds[e] = true
			order = append(order, e)
		}
	})
	weights := map[*Expr][]*Expr{e: {one}}
	for _, node := range slices.Backward(order) {
		env.poll()
		weight := Add(node.Rank(), weights[node]...)
		for i, a := range node.args {
			if holds[a] {
				weights[a] = append(weights[a], node.adjoint(i, weight))
			}
		}
	}
	return Add(test.rank, weights[test.expr]...)
}

// adjoint returns the weight on e's i-th operand that stands for the given weight on e.
func (e *Expr) adjoint(i int, weight *Expr) *Expr {
	switch e.op {
	case OpSum:
		return Scale(e.coefs[i], weight)
	case OpDerive:
		if e.space == T {
			return Scale(exact.Int(-1), Derive(weight, T))
		}
		return Scale(exact.Int(-1), trace(Derive(weight, e.space)))
	}
	// The weight closes the product's slots; a delta on each slot of the operand opens that instead.
	next := Graph{Labels: e.labels}.Fresh()
	closed := func(l Index) Index {
		if l < 0 {
			return next + Index(l.Slot())
		}
		return l
	}
	factors, labels, rest := []*Expr{weight}, []Index(nil), e.labels
	for _, l := range Frees(0, e.Rank()) {
		labels = append(labels, closed(l))
	}
	for j, a := range e.args {
		if j != i {
			factors = append(factors, a)
		}
		for k, l := range rest[:a.rank] {
			labels = append(labels, closed(l))
			if j == i {
				factors = append(factors, delta.expr)
				labels = append(labels, Free(k))
			}
		}
		rest = rest[a.rank:]
	}
	return Product(factors, labels)
}
