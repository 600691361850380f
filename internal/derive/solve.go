package derive

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// Values gives each unknown a formula.
type Values map[*einstein.Symbol]*einstein.Expr

// A Solution is all that meets some linear equations.
type Solution struct {
	Values  Values
	Freedom []Values // any multiple of each may be added
	// Arbitrary holds the symbols in the Freedom that stand for any tensor.
	Arbitrary []*einstein.Symbol
	Divisors  []*canon.Sum     // scalars that were taken to be other than zero
	Inverted  []*einstein.Expr // matrices that were taken to have inverses
	// Left is set if there is no solution: it is what the Values leave of each equation.
	Left []*einstein.Expr
}

// A problem is some formulas that are to vanish, and are linear in the unknowns.
type problem struct {
	Env
	unknowns []*einstein.Symbol
	zeros    []*einstein.Expr
	sums     []*canon.Sum
}

// Solve finds the values of some unknowns that make some formulas vanish.
func (env Env) Solve(zeros []*einstein.Expr, unknowns []*einstein.Symbol) Solution {
	p := &problem{Env: env, unknowns: unknowns}
	for _, sides := range env.Equations {
		for _, u := range unknowns {
			if zero := einstein.Sub(sides[0], sides[1]); has(zero, u) && !slices.ContainsFunc(u.Traces(), func(e *einstein.Expr) bool { return e.Hash() == zero.Hash() }) {
				fault.Raisef("%s is in an assumption, so it is no unknown; give that equation to solve, after and", u.Name())
			}
		}
	}
	for _, zero := range zeros {
		sum := env.reduced(zero)
		p.refuseNonlinear(sum)
		p.sums = append(p.sums, sum)
		p.zeros = append(p.zeros, env.Calc.Expr(sum))
	}
	var solution Solution
	if !slices.ContainsFunc(unknowns, func(u *einstein.Symbol) bool { return u.Depends() != 0 || u.Rank() > 0 }) {
		solution = p.forConstants()
	} else {
		solution = p.forFields()
	}
	for _, zero := range zeros {
		left := env.transforms().Substitute(zero, solution.Values)
		if solution.Left == nil && env.Decide(left).Verdict != checkzero.True {
			fault.Raisef("a solution was found, but the zero test could not confirm it")
		}
	}
	return solution
}

func (p *problem) names() string {
	var names []string
	for _, u := range p.unknowns {
		names = append(names, u.Name())
	}
	return strings.Join(names, ", ")
}

func (p *problem) refuseNonlinear(sum *canon.Sum) {
	for _, t := range p.Calc.Terms(sum) {
		degree := exact.Rat{}
		for _, power := range append([]canon.Power{canon.NewPower(t.Core, exact.Int(1))}, t.Powers...) {
			info := p.Calc.Info(power.Atom)
			if info.Kind != canon.Contraction && has(p.Calc.PowerExpr(power), p.unknowns...) {
				fault.Raisef("this is not linear in %s: it has an unknown in a root, a denominator or a function", p.names())
			}
			for _, f := range info.Graph.Factors {
				switch {
				case !slices.Contains(p.unknowns, f.Symbol.Source()):
				case f.Order() > 0:
					fault.Raisef("%s is differentiated here; to solve a differential equation, define it with ansatz first", f.Symbol.Name())
				case f.Symbol != f.Symbol.Source() || f.Symbol.Kind() == einstein.Unit || !power.Simple():
					fault.Raisef("this is not linear in %s", f.Symbol.Source().Name())
				default:
					degree = degree.Add(power.Exponent())
				}
			}
		}
		if !degree.IsZero() && !degree.IsOne() {
			fault.Raisef("this is not linear in %s: it has a product of unknowns", p.names())
		}
	}
}

// with returns values for all the unknowns, which are zero but for those given.
func (p *problem) with(given Values) Values {
	values := Values{}
	for _, u := range p.unknowns {
		values[u] = einstein.Zero(u.Rank())
		if given[u] != nil {
			values[u] = given[u]
		}
	}
	return values
}

// at returns the equations at some values.
func (p *problem) at(values Values) []*einstein.Expr {
	var list []*einstein.Expr
	for _, zero := range p.zeros {
		list = append(list, p.transforms().Substitute(zero, p.with(values)))
	}
	return list
}

// image returns how the equations change when some unknowns go from zero to their values.
func (p *problem) image(values Values) []*einstein.Expr {
	list := p.at(values)
	for i, constant := range p.at(nil) {
		list[i] = einstein.Sub(list[i], constant)
	}
	return list
}

// A linear is a system over the field of scalars, with the right sides in its last column.
type linear struct {
	exact.Echelon[*canon.Sum]
	field      *canon.Fractions
	n          int
	consistent bool
}

func (p *problem) newLinear(n int) *linear {
	field := p.Calc.Fractions(func(s *canon.Sum) bool { return p.vanishes(p.Calc.Expr(s)) })
	return &linear{Echelon: exact.Echelon[*canon.Sum]{Field: field}, field: field, n: n, consistent: true}
}

// add takes in an equation, unless it contradicts those before.
func (l *linear) add(row []*canon.Sum) {
	row = l.Reduced(row)
	if slices.ContainsFunc(row[:l.n], func(x *canon.Sum) bool { return !l.field.IsZero(x) }) {
		l.Add(row)
	} else if !l.field.IsZero(row[l.n]) {
		l.consistent = false
	}
}

// column returns the unknowns where those without a pivot are 0 and the given column moves to the right.
func (l *linear) column(j int) []*canon.Sum {
	x := make([]*canon.Sum, l.n)
	for i, pivot := range l.Pivots {
		x[pivot] = l.field.Sub(nil, l.Rows[i][j])
	}
	if j < l.n {
		x[j] = l.field.One()
	}
	return x
}

// free returns a basis of the solutions of the homogeneous system.
func (l *linear) free() (basis [][]*canon.Sum) {
	for j := range l.n {
		if !slices.Contains(l.Pivots, j) {
			basis = append(basis, l.column(j))
		}
	}
	return basis
}

// divisors returns the factors of some scalars' denominators that may be zero.
func (p *problem) divisors(scalars ...*canon.Sum) (list []*canon.Sum) {
	c := p.Calc
	for _, s := range scalars {
		if s == nil {
			continue
		}
		for _, t := range c.Terms(s) {
			for _, power := range c.Ordered(t.Powers) {
				factor := c.Times(canon.Number(exact.Int(1)), []canon.Power{canon.NewPower(power.Atom, exact.Int(1))})
				if power.Exponent().Sign() < 0 && !c.NeverZero(factor) && !slices.ContainsFunc(list, factor.Equal) {
					list = append(list, factor)
				}
			}
		}
	}
	return list
}
