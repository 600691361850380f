package vecparse

import (
	"fmt"
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/function"
)

// The parameters that several operators share.
var (
	anything       = parameter{ranks: anyRank}
	differentiated = parameter{ranks: anyRank, derived: true}
	leftOperand    = parameter{ranks: atLeast(1), slotted: true}
	rightOperand   = parameter{ranks: atLeast(1), slotted: true, greedy: true}
	underNabla     = parameter{ranks: atLeast(1), slotted: true, greedy: true, derived: true}
	matrix         = parameter{ranks: 1 << 2, slotted: true}
	scalarArgument = parameter{ranks: 1}
	vectorName     = parameter{ranks: 1 << 1, unlowered: true}
	asWritten      = parameter{ranks: anyRank, unlowered: true}
)

// operators is the table of built-in operators. The scalar functions come from their own table.
func operators() []*operator {
	list := []*operator{
		{
			names:     []string{"dot"},
			help:      "dot(A, B), A·B: joins the last slot of A to the first of B",
			sign:      "·",
			noun:      "a dot product",
			ofScalars: true,
			takes:     []parameter{leftOperand, rightOperand},
			gives:     rankOf(0, 1).plus(-2),
			lower:     func(c call) value { return dot(c.args[0], c.args[1], 1) },
		},
		{
			names: []string{":"},
			sign:  ":",
			noun:  "a double dot product",
			takes: []parameter{{ranks: atLeast(2), slotted: true}, {ranks: atLeast(2), slotted: true, greedy: true}},
			gives: rankOf(0, 1).plus(-4),
			lower: func(c call) value { return dot(c.args[0], c.args[1], 2) },
		},
		{
			names: []string{"cross"},
			help:  "cross(a, b), a×b: the cross product",
			sign:  "×",
			noun:  "a cross product",
			takes: []parameter{leftOperand, rightOperand},
			gives: rankOf(0, 1).plus(-1),
			lower: func(c call) value { return twist(c.args[0].slots()-1, c.args[0], c.args[1]) },
		},
		{
			names: []string{"outer"},
			help:  "outer(a, b), a b: the dyad",
			takes: slices.Repeat([]parameter{{ranks: anyRank, likely: atLeast(1), slotted: true}}, 2),
			gives: rankOf(0, 1),
			lower: func(c call) value { return outer(c.args...) },
		},
		{
			names:  []string{"transpose"},
			help:   "transpose(A), Aᵀ: exchanges the two slots",
			prefix: true,
			linear: true,
			takes:  []parameter{matrix},
			gives:  rankOf(0),
			lower:  func(c call) value { return transposed(c.args[0]) },
		},
		{
			names:      []string{"tr", "trace"},
			ofMatrices: true,
			help:       "tr(A): the trace",
			prefix:     true,
			linear:     true,
			takes:      []parameter{matrix},
			gives:      rankOf(0).plus(-2),
			lower:      func(c call) value { return trace(c.args[0], 1) },
		},
		{
			names:      []string{"det"},
			ofMatrices: true,
			help:       "det(A): the determinant",
			prefix:     true,
			linear:     true,
			takes:      []parameter{matrix},
			gives:      rankOf(0).plus(-2),
			lower:      func(c call) value { return unnamed(einstein.Det(c.square())) },
		},
		{
			names:      []string{"inverse"},
			ofMatrices: true,
			help:       "inverse(A): the inverse matrix",
			prefix:     true,
			takes:      []parameter{matrix},
			gives:      rankOf(0),
			lower:      call.inverse,
		},
		{
			names:  []string{"norm", "abs"},
			help:   "norm(E), |E|: the length, or the absolute value",
			prefix: true,
			takes:  []parameter{{ranks: anyRank, slotted: true}},
			lower:  call.norm,
		},
		{
			names:  []string{"dt"},
			help:   "dt(E), ∂_t E: the derivative in time",
			sign:   "∂_t ",
			prefix: true,
			takes:  []parameter{differentiated},
			gives:  rankOf(0),
			lower:  func(c call) value { return c.derive(c.args[0], einstein.T, 0) },
		},
		{
			names: []string{"Dt", "D/Dt"},
			help:  "Dt(E), DE/Dt: the material derivative, ∂_t + u·∇ for the flow u",
			sign:  "D/Dt ",
			takes: []parameter{differentiated},
			gives: rankOf(0),
			lower: call.material,
		},
		{
			names: []string{"d/dt"},
			sign:  "d/dt ",
			takes: []parameter{differentiated},
			gives: rankOf(0),
			lower: call.material,
		},
		{
			names: []string{"diff"},
			help:  "diff(E, a), ∂E/∂a: the derivative by a name of any rank; the new slots come first",
			takes: []parameter{anything, asWritten},
			ranks: (*guesser).derivative,
			lower: call.derivative,
		},
		{
			names: []string{"pd"},
			help:  "pd(E, i, ...), ∂_i E: the derivative along indices",
			takes: []parameter{differentiated},
			rest:  indexList,
		},
		{
			names: []string{"pdv"},
			help:  "pdv(E, i, ...): the same in velocity",
			takes: []parameter{differentiated},
			rest:  indexList,
		},
		{
			names:     []string{"subs"},
			help:      "subs(E, a = F, ...): replaces fields all at once, under derivatives too",
			transform: true,
			linear:    true,
			takes:     []parameter{anything},
			rest:      pairList,
			gives:     rankOf(0),
			lower:     call.substitute,
		},
		{
			names:     []string{"series"},
			help:      "series(E, ε, n): the expansion up to and including ε^n",
			transform: true,
			linear:    true,
			takes:     []parameter{anything, asWritten, asWritten},
			gives:     rankOf(0),
			lower:     call.series,
		},
		{
			names:     []string{"coeff"},
			help:      "coeff(E, ε, n): the coefficient of ε^n",
			transform: true,
			linear:    true,
			takes:     []parameter{anything, asWritten, asWritten},
			gives:     rankOf(0),
			lower:     call.coefficient,
		},
		{
			names:     []string{"vary"},
			help:      "vary(E, u): the variational derivative of the integral of E",
			noun:      "what is varied",
			transform: true,
			linear:    true,
			takes:     []parameter{scalarArgument, asWritten},
			gives:     rankOf(1),
			lower:     call.vary,
		},
		{
			names:     []string{"gyroaverage"},
			help:      "gyroaverage(E, v, b): the mean as v turns about the unit vector b",
			transform: true,
			linear:    true,
			takes:     []parameter{anything, vectorName, asWritten},
			gives:     rankOf(0),
			lower:     call.gyroaverage,
		},
		{
			names:     []string{"gyrointegral"},
			help:      "gyrointegral(E, v, b): the F without a gyroaverage for which (v×b)·gradv(F) is E less its own",
			transform: true,
			linear:    true,
			derived:   true,
			takes:     []parameter{anything, vectorName, vectorName},
			gives:     rankOf(0),
			lower:     call.gyrointegral,
		},
		{
			names:     []string{"average"},
			help:      "average(E, n): the mean over all directions of n",
			transform: true,
			linear:    true,
			derived:   true,
			takes:     []parameter{anything, vectorName},
			gives:     rankOf(0),
			lower:     call.average,
		},
		{
			names:     []string{"gaussian"},
			help:      "gaussian(E, v, u, s): the mean over v normal about u, with the variance s in each direction",
			transform: true,
			linear:    true,
			derived:   true,
			takes:     []parameter{anything, vectorName, {ranks: 1 << 1, slotted: true}, scalarArgument},
			gives:     rankOf(0),
			lower:     call.gaussian,
		},
		{
			names:     []string{"integral"},
			help:      "integral(E): over all space, for fields that vanish far away",
			transform: true,
			linear:    true,
			takes:     []parameter{anything},
			gives:     rankOf(0),
			lower:     call.integral,
		},
		{
			names:     []string{"ansatz"},
			help:      "ansatz(a, ∇b, ..., rank = n): the general combination of the contractions of some objects, to solve for",
			transform: true,
			rest:      objectList,
			ranks:     (*guesser).ansatz,
			lower:     call.ansatz,
		},
		part("conj", "the complex conjugate", func(_, conjugate *einstein.Expr) *einstein.Expr { return conjugate }),
		part("re", "the real part", realPart),
		part("im", "the imaginary part", imaginaryPart),
		ofMatrix("cof", "the matrix of cofactors", cofactors),
		ofMatrix("sym", "the symmetric part", func(e *einstein.Expr) *einstein.Expr { return withTranspose(e, 1) }),
		ofMatrix("skew", "the antisymmetric part", func(e *einstein.Expr) *einstein.Expr { return withTranspose(e, -1) }),
		ofMatrix("dev", "the part without a trace", deviator),
		form("canon", "canon(E): prints E in canonical form"),
		form("simplify", "simplify(E): prints E in its shortest form"),
		form("compact", "compact(E): prints E as simplify --compact does"),
		form("byparts", "byparts(E): prints E as a short rest plus a divergence"),
	}
	list = append(list, derivativesIn(einstein.X)...)
	list = append(list, derivativesIn(einstein.V)...)
	for _, f := range function.All() {
		list = append(list, &operator{
			names:    f.Names,
			help:     f.Name() + "(f): " + f.Help,
			prefix:   true,
			function: f,
			takes:    []parameter{scalarArgument},
			lower:    call.function,
		})
	}
	return list
}

// form returns an operator that leaves a value as it is, and says how it is printed or kept.
func form(name, help string) *operator {
	return &operator{
		names: []string{name},
		help:  help,
		form:  true,
		takes: []parameter{anything},
		gives: rankOf(0),
		lower: call.form,
	}
}

// part returns an operator that is made of a formula and its conjugate.
func part(name, help string, of func(e, conjugate *einstein.Expr) *einstein.Expr) *operator {
	return &operator{
		names:  []string{name},
		help:   name + "(E): " + help,
		prefix: true,
		linear: true,
		takes:  []parameter{anything},
		gives:  rankOf(0),
		lower:  func(c call) value { return c.changed(of(c.args[0].e, c.env().Conjugate(c.args[0].e))) },
	}
}

// ofMatrix returns an operator that makes one matrix of another.
func ofMatrix(name, help string, of func(*einstein.Expr) *einstein.Expr) *operator {
	return &operator{
		names:      []string{name},
		help:       name + "(A): " + help,
		prefix:     true,
		linear:     true,
		ofMatrices: true,
		takes:      []parameter{matrix},
		gives:      rankOf(0),
		lower:      func(c call) value { return unnamed(of(c.square())) },
	}
}

// derivativesIn returns the gradient, the divergence, the curl and the Laplacian in position or velocity.
func derivativesIn(space einstein.Space) []*operator {
	list := []*operator{
		{
			names: []string{"grad"},
			help:  "the gradient; the new slot comes first",
			sign:  "∇",
			takes: []parameter{differentiated},
			gives: rankOf(0).plus(1),
			lower: func(c call) value { return c.gradient(space) },
		},
		{
			names: []string{"div"},
			help:  "the divergence, on the first slot",
			sign:  "∇·",
			noun:  "a divergence",
			takes: []parameter{underNabla},
			gives: rankOf(0).plus(-1),
			lower: func(c call) value { return c.divergence(space) },
		},
		{
			names: []string{"curl", "rot"},
			help:  "the curl, on the first slot",
			sign:  "∇×",
			noun:  "a curl",
			takes: []parameter{underNabla},
			gives: rankOf(0),
			lower: func(c call) value { return twist(0, c.derive(c.args[0], space, 0)) },
		},
		{
			names: []string{"lap", "laplacian"},
			help:  "the Laplacian",
			sign:  "∇²",
			takes: []parameter{differentiated},
			gives: rankOf(0),
			lower: func(c call) value { return trace(c.derive(c.derive(c.args[0], space, 0), space, 0), 1) },
		},
	}
	for _, op := range list {
		op.prefix = true
		op.linear = true
		name := op.names[0]
		if space == einstein.X {
			op.help = fmt.Sprintf("%s(E), %sE: %s", name, op.sign, op.help)
			continue
		}
		op.names = []string{name + "v"}
		op.help = fmt.Sprintf("%sv(E): %[1]s in velocity", name)
		op.sign = ""
		op.noun = ""
		op.inVelocity = true
	}
	return list
}
