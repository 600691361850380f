package derive

import (
	"fmt"
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/identities"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// This file solves for constant scalars, by matching the coefficients of independent terms.

// columns returns what multiplies each unknown, and then the rest, with all the equations in one.
func (p *problem) columns() []*canon.Sum {
	c := p.Calc
	whole := p.sums[0]
	if len(p.sums) > 1 {
		// Each gets fields of its own for factors, so that none can cancel another.
		var parts []*einstein.Expr
		for i, zero := range p.zeros {
			name := fmt.Sprint("§", i)
			parts = append(parts, einstein.Outer(einstein.Plain(name, einstein.General, 0, einstein.X).Expr(), closed(zero, name, einstein.X)))
		}
		whole = c.Expand(einstein.Add(0, parts...))
	}
	terms := make([][]canon.Term, len(p.unknowns)+1)
	for _, t := range c.Terms(whole) {
		column := len(p.unknowns)
		t.Powers = slices.DeleteFunc(slices.Clone(t.Powers), func(power canon.Power) bool {
			j := slices.Index(p.unknowns, c.Info(power.Atom).Symbol())
			if j >= 0 {
				column = j
			}
			return j >= 0
		})
		terms[column] = append(terms[column], t)
	}
	var columns []*canon.Sum
	for _, own := range terms {
		columns = append(columns, c.Collect(whole.Rank(), own...))
	}
	return columns
}

func (p *problem) isConstant(power canon.Power) bool { return p.Calc.PowerExpr(power).Depends() == 0 }

func (p *problem) forConstants() Solution {
	if !slices.ContainsFunc(p.zeros, func(e *einstein.Expr) bool { return e.Depends() != 0 }) {
		return p.forFields()
	}
	columns := p.columns()
	if !slices.ContainsFunc(columns, func(s *canon.Sum) bool {
		return slices.ContainsFunc(p.Calc.Terms(s), func(t canon.Term) bool { return slices.ContainsFunc(t.Powers, p.isConstant) })
	}) {
		if solution, ok := p.inRationals(columns); ok {
			return solution
		}
	}
	l := p.matching(columns)
	x := l.column(l.n)
	solution := Solution{Values: p.scalars(x), Divisors: p.divisors(append(x, l.field.InverseOfPivots())...)}
	if !l.consistent {
		p.refuseHiddenRelations()
		solution.Left = p.at(solution.Values)
		return solution
	}
	for _, y := range l.free() {
		solution.Freedom = append(solution.Freedom, p.scalars(y))
	}
	return solution
}

func (p *problem) scalars(x []*canon.Sum) Values {
	values := Values{}
	for j, u := range p.unknowns {
		if x[j] != nil {
			values[u] = p.Calc.Expr(x[j])
		}
	}
	return p.with(values)
}

// inRationals seeks a solution in numbers, with few of them other than 0.
func (p *problem) inRationals(columns []*canon.Sum) (solution Solution, ok bool) {
	n := len(p.unknowns)
	coefs := identities.Combine(p.Calc, p.Search, columns[n].Scale(exact.Int(-1)), columns[:n])
	if coefs == nil {
		return solution, false
	}
	x := make([]*canon.Sum, n)
	for j, q := range coefs {
		x[j] = canon.Number(q)
	}
	solution.Values = p.scalars(x)
	basis, relations := identities.Express(p.Calc, p.Search.Model, columns[:n])
	for j, relation := range relations {
		if slices.Contains(basis, j) {
			continue
		}
		y := make([]*canon.Sum, n)
		y[j] = canon.Number(exact.Int(1))
		for i, q := range relation {
			y[basis[i]] = canon.Number(q.Neg())
		}
		solution.Freedom = append(solution.Freedom, p.scalars(y))
	}
	return solution, true
}

// matching returns the system whose rows are the coefficients of independent terms that vary.
func (p *problem) matching(columns []*canon.Sum) *linear {
	c := p.Calc
	type entry struct {
		column, term int
		coef         *canon.Sum
	}
	var entries []entry
	var terms []*canon.Sum
	places := map[canon.Key]int{}
	for j, column := range columns {
		for _, t := range c.Terms(column) {
			constants := slices.DeleteFunc(slices.Clone(t.Powers), func(power canon.Power) bool { return !p.isConstant(power) })
			varying := canon.Term{Coef: exact.Int(1), Core: t.Core, Powers: slices.DeleteFunc(slices.Clone(t.Powers), p.isConstant)}
			if _, known := places[varying.Key()]; !known {
				places[varying.Key()] = len(terms)
				terms = append(terms, c.Collect(column.Rank(), varying))
			}
			entries = append(entries, entry{j, places[varying.Key()], c.Times(canon.Number(t.Coef), constants)})
		}
	}
	basis, coefs := identities.Express(c, p.Search.Model, terms)
	l := p.newLinear(len(p.unknowns))
	for i := range basis {
		row := make([]*canon.Sum, len(columns))
		for _, e := range entries {
			if q := coefs[e.term][i]; !q.IsZero() {
				row[e.column] = l.field.Add(row[e.column], e.coef.Scale(q))
			}
		}
		l.add(row)
	}
	return l
}

// refuseHiddenRelations fails where terms may be related through constants, so that matching them proves nothing.
func (p *problem) refuseHiddenRelations() {
	all := slices.Clone(p.zeros)
	slots := 0
	for _, sides := range p.Equations {
		all = append(all, sides[:]...)
		if slices.ContainsFunc(einstein.Sub(sides[0], sides[1]).Symbols(), func(s *einstein.Symbol) bool { return s.Depends() == 0 && s.Kind() != einstein.Function }) {
			slots = 3
		}
	}
	for i, e := range all {
		all[i] = einstein.Square(e)
	}
	for _, s := range einstein.Add(0, all...).Symbols() {
		if s.Depends() == 0 {
			slots += s.Rank() * s.Rank()
		}
	}
	if slots >= 3 {
		fault.Raisef("no solution was found, but with these constants nabla cannot rule one out")
	}
}
