package derive

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/source"
)

// This file solves for fields that stand undifferentiated.
//
// The components at one random point tell whether there is a solution, and how much freedom. To
// find it, each unknown is written in the directions that the equations themselves offer, with
// unknown scalars for coefficients.

const (
	maxDirections = 40
	closureRounds = 3
)

// A direction is a form that one unknown may have a multiple of.
type direction struct {
	unknown *einstein.Symbol
	value   *einstein.Expr
	image   []*canon.Sum // of each equation
}

// A gauge evaluates components at one point.
type gauge struct {
	sampler *checkzero.Sampler
}

func (p *problem) newGauge() gauge {
	formulas := slices.Clone(p.zeros)
	g := gauge{fault.Must(p.Search.Model.Sampler(p.Calc.Context(), 0, []einstein.Factor{{Symbol: einstein.Pi()}}, formulas))}
	return g
}

// components lists those of some formulas in turn.
func (g gauge) components(formulas ...*einstein.Expr) (list []exact.Residue) {
	for _, e := range formulas {
		if e.Rank() > 0 {
			for k := range 3 {
				list = append(list, g.components(einstein.Dot(einstein.Axis(k), e, 1))...)
			}
			continue
		}
		x, ok := g.sampler.At(0, e)
		if !ok {
			fault.Raisef("no point was found where this equation is defined")
		}
		list = append(list, x)
	}
	return list
}

func (g gauge) echelon() *exact.Echelon[exact.Residue] {
	return &exact.Echelon[exact.Residue]{Field: g.sampler.Prime}
}

// admitted returns the part of a formula that has the symmetries of an unknown.
func (p *problem) admitted(u *einstein.Symbol, e *einstein.Expr) *einstein.Expr {
	if u.Rank() < 2 {
		return e
	}
	return p.transforms().Diff(einstein.Dot(u.Expr(), e, u.Rank()), u)
}

// survey returns the dimension of the freedom, and whether there is a solution.
func (p *problem) survey(g gauge) (freedom int, solvable bool) {
	images := g.echelon()
	for _, u := range p.unknowns {
		own := g.echelon()
		for _, at := range einstein.Cube[bool](u.Rank()).Cells {
			var axes []*einstein.Expr
			for _, k := range at {
				axes = append(axes, einstein.Axis(k))
			}
			value := p.admitted(u, einstein.Outer(axes...))
			if own.Add(g.components(value)) && !images.Add(g.components(p.image(Values{u: value})...)) {
				freedom++
			}
		}
	}
	return freedom, !images.Add(g.components(p.at(nil)...))
}

func (p *problem) forFields() Solution {
	if slices.ContainsFunc(p.unknowns, func(u *einstein.Symbol) bool { return u.Rank() > 4 }) {
		fault.Limit("too high a rank to solve for", 4, "")
	}
	g := p.newGauge()
	freedom, solvable := p.survey(g)
	directions := p.closure(p.seeds())
	l := p.formal(directions)
	solution := p.solution(l, directions)
	if !solvable {
		solution.Left = p.at(solution.Values)
		return solution
	}
	if !l.consistent && freedom == 0 {
		solution, l.consistent = p.byInverses()
	}
	if !l.consistent {
		l, directions = p.projected(g, p.crossed(directions))
		solution = p.solution(l, directions)
	}
	if slices.ContainsFunc(g.components(p.at(solution.Values)...), func(x exact.Residue) bool { return x != 0 }) {
		fault.Raisef("this has a solution for %s, but nabla finds no form for it without components", p.names())
	}
	if freedom > 0 {
		p.findFreedom(g, &solution, freedom)
	}
	p.keepConstant(&solution, freedom)
	return solution
}

// keepConstant deals with a solution that varies, for an unknown that does not.
func (p *problem) keepConstant(s *Solution, freedom int) {
	for _, u := range p.unknowns {
		for _, space := range []einstein.Space{einstein.X, einstein.V, einstein.T} {
			if u.Depends()&space != 0 || p.vanishes(einstein.Derive(s.Values[u], space)) {
				continue
			}
			if freedom > 0 {
				fault.Raisef("the solution that was found for %s varies, which its declaration forbids; write it with ansatz", u.Name())
			}
			s.Values = p.with(nil)
			s.Left = p.at(nil)
			return
		}
	}
}

// cores returns the tensors that a sum is made of, each with the scalar that multiplies it. A triple
// product, which canonical form keeps with the tensor, goes with the scalar.
func (p *problem) cores(sum *canon.Sum) (cores []canon.Part, scalars map[canon.Part]*canon.Sum) {
	c := p.Calc
	scalars = map[canon.Part]*canon.Sum{}
	for _, t := range c.Terms(sum) {
		var open, shut einstein.Graph
		for _, piece := range c.Info(t.Core).Graph.Pieces() {
			into := &open
			if piece.Rank() == 0 {
				into = &shut
			}
			into.Factors = append(into.Factors, piece.Factors...)
			into.Labels = append(into.Labels, piece.Labels...)
		}
		core := c.Raw(open)
		if scalars[core.Core] == nil {
			cores = append(cores, core.Core)
			scalars[core.Core] = canon.Zero(0)
		}
		scalar := c.Times(c.Graph(shut), t.Powers).Scale(t.Coef.Mul(core.Coef))
		scalars[core.Core] = c.Add(scalars[core.Core], scalar)
	}
	return cores, scalars
}

func (p *problem) tensor(core canon.Part) *einstein.Expr {
	return p.Calc.Expr(p.Calc.Graph(p.Calc.Info(core).Graph))
}

// seeds returns the tensors that a solution is likeliest to be made of: the names, and those of the right sides.
func (p *problem) seeds() []*einstein.Expr {
	list := []*einstein.Expr{einstein.Number(exact.Int(1)), einstein.Delta().Expr()}
	for _, zero := range p.zeros {
		for _, s := range zero.Symbols() {
			if s.Rank() > 0 && !slices.Contains(p.unknowns, s) {
				list = append(list, s.Expr())
			}
		}
	}
	for _, e := range p.at(nil) {
		cores, _ := p.cores(p.Calc.Expand(e))
		for _, core := range cores {
			list = append(list, p.tensor(core))
		}
	}
	return list
}

// offer adds a tensor to the directions of each unknown that it fits.
func (p *problem) offer(list []direction, e *einstein.Expr) []direction {
	c := p.Calc
	for _, u := range p.unknowns {
		if u.Rank() != e.Rank() || len(list) >= maxDirections {
			continue
		}
		sum := p.reduced(p.admitted(u, e))
		if sum.Len() == 0 {
			continue
		}
		d := direction{unknown: u, value: c.Expr(sum.Scale(c.Terms(sum)[0].Coef.Inv()))}
		if slices.ContainsFunc(list, func(old direction) bool { return old.unknown == u && old.value.Hash() == d.value.Hash() }) {
			continue
		}
		for _, image := range p.image(Values{u: d.value}) {
			d.image = append(d.image, p.reduced(image))
		}
		list = append(list, d)
	}
	return list
}

// closure returns the directions of some tensors, and of what the equations make of those in a few rounds.
func (p *problem) closure(seeds []*einstein.Expr) (list []direction) {
	for _, e := range seeds {
		list = p.offer(list, e)
	}
	done := 0
	for range closureRounds {
		fresh := list[done:]
		done = len(list)
		for _, d := range fresh {
			for _, image := range d.image {
				cores, _ := p.cores(image)
				for _, core := range cores {
					list = p.offer(list, p.tensor(core))
				}
			}
		}
	}
	return list
}

// formal returns the system that matches the coefficients of each tensor, as if those were independent.
func (p *problem) formal(directions []direction) *linear {
	l := p.newLinear(len(directions))
	for k, constant := range p.at(nil) {
		var order []canon.Part
		rows := map[canon.Part][]*canon.Sum{}
		for j := range len(directions) + 1 {
			var sum *canon.Sum
			if j < len(directions) {
				sum = directions[j].image[k]
			} else {
				sum = p.reduced(constant)
			}
			cores, scalars := p.cores(sum)
			for _, core := range cores {
				if rows[core] == nil {
					rows[core] = make([]*canon.Sum, len(directions)+1)
					order = append(order, core)
				}
				rows[core][j] = scalars[core]
			}
		}
		for _, core := range order {
			l.add(rows[core])
		}
	}
	return l
}

// combination returns the values that are some multiples of the directions.
func (p *problem) combination(x []*canon.Sum, directions []direction) Values {
	values := p.with(nil)
	for j, d := range directions {
		if x[j] != nil {
			values[d.unknown] = einstein.Add(d.unknown.Rank(), values[d.unknown], einstein.Outer(p.Calc.Expr(x[j]), d.value))
		}
	}
	return values
}

func (p *problem) solution(l *linear, directions []direction) Solution {
	x := l.column(l.n)
	solution := Solution{Values: p.combination(x, directions)}
	if !slices.ContainsFunc(p.unknowns, func(u *einstein.Symbol) bool { return u.Rank() > 0 }) {
		x = append(x, l.field.InverseOfPivots())
	}
	solution.Divisors = p.divisors(x...)
	return solution
}

// byInverses tries the solutions of M·x = a and of A·X·B = C, for one unknown in one equation.
func (p *problem) byInverses() (Solution, bool) {
	u, right := p.unknowns[0], einstein.Scale(exact.Int(-1), p.at(nil)[0])
	if len(p.unknowns) > 1 || len(p.zeros) > 1 || u.Rank() != right.Rank() || u.Rank() == 0 || u.Rank() > 2 {
		return Solution{}, false
	}
	slope := p.transforms().Diff(p.zeros[0], u)
	turned := func(labels ...einstein.Index) *einstein.Expr {
		return p.Calc.Expr(p.reduced(einstein.Product([]*einstein.Expr{slope}, labels)))
	}
	first, second := einstein.Free(0), einstein.Free(1)
	var matrices [][2]*einstein.Expr // on the left, and on the right
	if u.Rank() == 1 {
		matrices = [][2]*einstein.Expr{{turned(second, first), nil}}
	} else {
		third := exact.Frac(1, 3)
		matrices = [][2]*einstein.Expr{
			{einstein.Scale(third, turned(second, 0, first, 0)), nil},
			{nil, einstein.Scale(third, turned(0, first, 0, second))},
		}
		for _, a := range p.zeros[0].Symbols() {
			for _, b := range p.zeros[0].Symbols() {
				if a.Rank() == 2 && b.Rank() == 2 && a != u && b != u {
					matrices = append(matrices, [2]*einstein.Expr{a.Expr(), b.Expr()})
				}
			}
		}
	}
	for _, pair := range matrices {
		value := right
		var divisors []*einstein.Expr
		for side, m := range pair {
			if m == nil {
				continue
			}
			factors := [2]*einstein.Expr{einstein.Inverse(m, source.Pos{}), value}
			value = einstein.Dot(factors[side], factors[1-side], 1)
			divisors = append(divisors, m)
		}
		holds := false
		_ = fault.Try(func() { holds = p.vanishes(p.at(Values{u: value})[0]) }) // a singular matrix is no solution
		if holds {
			return Solution{Values: Values{u: value}, Inverted: divisors}, true
		}
	}
	return Solution{}, false
}

// vectors returns those of the seeds, and of the equations' images of some directions, with their cross products.
func (p *problem) vectors(directions []direction) []*einstein.Expr {
	list := slices.DeleteFunc(p.seeds(), func(e *einstein.Expr) bool { return e.Rank() != 1 })
	for _, d := range directions {
		for _, image := range d.image {
			if image.Rank() == 1 && len(list) < 8 {
				list = append(list, p.Calc.Expr(image))
			}
		}
	}
	for i, a := range list {
		for _, b := range list[:i] {
			list = append(list, einstein.Product([]*einstein.Expr{einstein.Epsilon().Expr(), b, a}, []einstein.Index{einstein.Free(0), 0, 1, 0, 1}))
		}
	}
	return list
}

// crossed returns some directions, and the cross products of the vectors at hand.
func (p *problem) crossed(directions []direction) []direction {
	for _, e := range p.vectors(directions) {
		directions = p.offer(directions, e)
	}
	return directions
}

// projected returns a system in directions that are independent in three dimensions, with each
// equation projected on enough tensors. Those that meet the fewest others come first.
func (p *problem) projected(g gauge, offered []direction) (*linear, []direction) {
	c := p.Calc
	exprs := func(d direction) (list []*einstein.Expr) {
		for _, image := range d.image {
			list = append(list, c.Expr(image))
		}
		return list
	}
	filled := func(values []exact.Residue) int {
		return len(slices.DeleteFunc(values, func(x exact.Residue) bool { return x == 0 }))
	}
	slices.SortStableFunc(offered, func(a, b direction) int { return filled(g.components(exprs(a)...)) - filled(g.components(exprs(b)...)) })
	images := g.echelon()
	directions := slices.DeleteFunc(offered, func(d direction) bool { return !images.Add(g.components(exprs(d)...)) })
	var rows [][]*einstein.Expr
	for k, constant := range p.at(nil) {
		probes := slices.Concat(p.seeds(), p.vectors(directions))
		for _, d := range directions {
			probes = append(probes, exprs(d)[k])
		}
		for _, probe := range slices.DeleteFunc(probes, func(e *einstein.Expr) bool { return e.Rank() != constant.Rank() }) {
			var row []*einstein.Expr
			for _, d := range directions {
				row = append(row, einstein.Dot(probe, exprs(d)[k], probe.Rank()))
			}
			rows = append(rows, append(row, einstein.Dot(probe, constant, probe.Rank())))
		}
	}
	n := len(directions)
	slices.SortStableFunc(rows, func(a, b []*einstein.Expr) int {
		return filled(g.components(a[:n]...)) - filled(g.components(b[:n]...))
	})
	l, taken := p.newLinear(n), g.echelon()
	for _, row := range rows {
		if !taken.Add(g.components(row[:n]...)) {
			continue
		}
		var sums []*canon.Sum
		for _, e := range row {
			sums = append(sums, p.reduced(e))
		}
		l.add(sums)
	}
	return l, directions
}

// findFreedom lists solutions of the homogeneous equations until they span so many dimensions. Where
// the names at hand do not suffice, it brings in an arbitrary tensor.
func (p *problem) findFreedom(g gauge, s *Solution, dimension int) {
	spanned := g.echelon()
	flat := func(values Values) (list []*einstein.Expr) {
		for _, u := range p.unknowns {
			list = append(list, values[u])
		}
		return list
	}
	directions := p.crossed(p.closure(p.seeds()))
	p.homogeneous(g, directions, func(values Values) {
		if spanned.Add(g.components(flat(values)...)) {
			s.Freedom = append(s.Freedom, values)
		}
	})
	for _, u := range p.unknowns {
		if len(spanned.Rows) == dimension || u.Rank() == 0 {
			continue
		}
		arbitrary := einstein.Plain(p.Unused(u.Rank()), einstein.General, u.Rank(), u.Depends())
		p.homogeneous(g, p.closure(append(p.seeds(), arbitrary.Expr())), func(values Values) {
			before := len(spanned.Rows)
			for n := range dimension {
				other := einstein.Plain(arbitrary.Name()+string(rune('0'+n)), einstein.General, u.Rank(), u.Depends())
				var list []*einstein.Expr
				for _, e := range flat(values) {
					list = append(list, p.transforms().Substitute(e, Values{arbitrary: other.Expr()}))
				}
				spanned.Add(g.components(list...))
			}
			if len(spanned.Rows) > before {
				s.Freedom = append(s.Freedom, values)
				s.Arbitrary = slices.Compact(append(s.Arbitrary, arbitrary))
			}
		})
	}
	if len(spanned.Rows) < dimension {
		fault.Raisef("this has many solutions for %s, but nabla finds no form for them all", p.names())
	}
}

// homogeneous visits solutions of the homogeneous equations that some directions make.
func (p *problem) homogeneous(g gauge, directions []direction, visit func(Values)) {
	for _, x := range p.formal(directions).free() {
		visit(p.combination(x, directions))
	}
	if !slices.ContainsFunc(p.unknowns, func(u *einstein.Symbol) bool { return u.Rank() > 0 }) {
		p.dependent(g, directions, visit)
	}
}

// dependent visits the relations that only three dimensions bring among the images of some scalars.
func (p *problem) dependent(g gauge, directions []direction, visit func(Values)) {
	for _, d := range directions {
		others := slices.DeleteFunc(slices.Clone(p.unknowns), func(u *einstein.Symbol) bool { return u == d.unknown })
		part := &problem{Env: p.Env, unknowns: others}
		for _, e := range p.image(Values{d.unknown: d.value}) {
			k := len(part.zeros)
			rest := p.transforms().Substitute(p.zeros[k], Values{d.unknown: einstein.Zero(0)})
			part.zeros = append(part.zeros, einstein.Add(e.Rank(), e, einstein.Sub(rest, p.at(nil)[k])))
		}
		if _, solvable := part.survey(g); solvable && len(others) > 0 {
			values := part.solution(part.projected(g, part.closure(part.seeds()))).Values
			values[d.unknown] = d.value
			visit(values)
		}
	}
}
