package vecparse

import (
	"context"
	"maps"
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/chart"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

// A space is what a scope knows of coordinates and explicit fields. Its maps are never changed, but replaced.
type space struct {
	chart       *chart.Chart
	former      []*chart.Chart     // those that stored formulas may still be in
	measures    []*einstein.Symbol // those in the scale factors and the maps of all these
	time        *einstein.Symbol
	coordinates map[string]*meaning // the names that the chart and the time bring
	everywhere  bool                // whether those hold outside a let
	shown       bool                // whether they ever have
	chosen      bool                // whether the chart is the user's choice
	stated      bool                // whether a statement of the user's made that choice
	lets        map[*einstein.Symbol]*einstein.Expr
}

var cartesianNames = [3]string{"x", "y", "z"}

// Chart returns the coordinates in force.
func (s *Scope) Chart() *chart.Chart { return s.chart }

// HasLets reports whether any field has been given an explicit form.
func (s *Scope) HasLets() bool { return len(s.lets) > 0 }

// setChart changes the coordinates, and the names that come with them.
func (s *Scope) setChart(c *chart.Chart) {
	if s.chart != nil && s.chart != c {
		s.former = append(slices.Clip(s.former), s.chart)
	}
	s.chart = c
	s.coordinates = map[string]*meaning{}
	give := func(name string, symbol *einstein.Symbol, value *einstein.Expr) {
		s.coordinates[name] = &meaning{symbol: symbol, value: value}
	}
	for k, x := range c.Map {
		give(cartesianNames[k], nil, x)
		give(scan.WithMark(cartesianNames[k], scan.Hat), nil, einstein.Derive(x, einstein.X))
	}
	give(s.time.Name(), s.time, s.time.Expr())
	for k, q := range c.Coordinates {
		give(q.Name(), q, q.Expr())
		give(scan.WithMark(q.Name(), scan.Hat), c.Basis[k], c.Basis[k].Expr())
		give(c.Basis[k].Name(), c.Basis[k], c.Basis[k].Expr())
	}
}

// timeCalled returns the time, under the name of a symbol. Formulas all share the one that was first used.
func (s *Scope) timeCalled(symbol *einstein.Symbol) *einstein.Symbol {
	if symbol.Name() != s.time.Name() {
		s.time = symbol
		s.setChart(s.chart)
	}
	return s.time
}

// SetCoordinates makes the names of some scalars stand for them in a let and, if everywhere is set,
// wherever those names are not declared.
func (s *Scope) SetCoordinates(symbols []*einstein.Symbol, everywhere bool) {
	s.coordinates = map[string]*meaning{}
	s.everywhere = everywhere
	for _, symbol := range symbols {
		s.coordinates[symbol.Name()] = &meaning{symbol: symbol, value: symbol.Expr()}
	}
}

// ShowCoordinates says whether the names of the coordinates hold outside a let too. They always do
// once a statement has named them.
func (s *Scope) ShowCoordinates(everywhere bool) {
	s.shown = s.shown || s.everywhere
	s.everywhere = everywhere || s.stated
	s.chosen = s.chosen && s.everywhere
}

// ReadCoordinates reads a file that is what follows the word in a coordinates statement, and carries that out.
func (s *Scope) ReadCoordinates(ctx context.Context, file *source.File) (*Statement, error) {
	p := s.parser(ctx, file, scan.New(file), Options{})
	parsed := p.begin(Coordinates)
	parsed.err = fault.Try(func() {
		p.next()
		p.system(parsed)
		if p.token.Kind != scan.EOF {
			p.fail(p.token.Start, "unexpected %s", p.found())
		}
	})
	return (&Script{scope: s, file: file, statements: []*statement{parsed}}).Next(ctx)
}

// Explicit returns a formula with each field that has a let written out, but for some, and all in the present coordinates.
func (s *Scope) Explicit(env einstein.Env, e *einstein.Expr, except ...*einstein.Symbol) *einstein.Expr {
	if len(s.lets) > 0 {
		lets := maps.Clone(s.lets)
		maps.DeleteFunc(lets, func(field *einstein.Symbol, _ *einstein.Expr) bool { return slices.Contains(except, field) })
		e = env.Substitute(e, lets)
		if name := s.Retired(e); name != "" {
			fault.Raisef("a let rests on an earlier meaning of %s; run it again", name)
		}
	}
	if len(s.former) == 0 {
		return e
	}
	for _, symbol := range e.Symbols() {
		if m := s.names[symbol.Name()]; m != nil && m.chart != s.chart && symbol.Traits().Fixed != [3]bool{} {
			fault.Raisef("%s was declared to depend on coordinates that are no longer in force", symbol.Name())
		}
	}
	for _, old := range s.former {
		e = old.Convert(env, e, s.chart)
	}
	return e
}

// Let gives a field an explicit form. Fields that the form mentions keep the forms that they have now.
func (s *Scope) Let(env einstein.Env, field *einstein.Symbol, form *einstein.Expr) {
	lets := map[*einstein.Symbol]*einstein.Expr{}
	maps.Copy(lets, s.lets)
	lets[field] = s.Explicit(env, form)
	s.lets = lets
}

// enter makes a system's names hold, before its scale factors or its map are read.
func (s *Script) enter(parsed *statement) {
	scope := s.scope
	system := parsed.system
	for _, name := range system.names {
		m := scope.names[name]
		switch {
		case m == nil || !system.stated || s.conventional:
		case m.inferred && !scope.held[m.symbol]:
			delete(scope.names, name)
		default:
			s.file.At(parsed.start).Raise("%s is already `%s`; give it or the coordinate another name", name, m.text)
		}
	}
	if system.kind == chart.Custom || system.kind != scope.chart.Kind || system.names != scope.chart.Names() {
		scope.setChart(chart.New(system.kind, system.names))
	}
	scope.everywhere = true
	scope.chosen = true
	scope.stated = system.stated && !s.conventional
}

// defineChart gives a custom system its scale factors or its map.
func (l *lowering) defineChart(parsed *statement) {
	c := l.scope.chart
	var formulas []*einstein.Expr
	l.params = l.coordinateParams()
	for _, n := range parsed.sides {
		e := l.scalar(l.lower(n, nil), n, "a scale factor or a Cartesian coordinate")
		varying := func(s *einstein.Symbol) bool { return s.Depends() != 0 && !c.Owns(s) }
		if slices.ContainsFunc(e.Symbols(), varying) || e.Complex() || e.Order() > 0 {
			l.fail(n, "this must be a real function of the coordinates, and of constants")
		}
		l.scope.hold(e)
		l.scope.measures = slices.Concat(l.scope.measures, e.Symbols())
		formulas = append(formulas, e)
	}
	switch {
	case c.Kind != chart.Custom:
	case parsed.system.mapped:
		c.Map = formulas
		l.scope.setChart(c)
	default:
		c.Scales = formulas
	}
}

// coordinateParams returns the coordinates and the time, which in a let hide any other names.
func (l *lowering) coordinateParams() map[string]value {
	params := map[string]value{}
	for name, m := range l.scope.coordinates {
		if m.symbol != nil && m.symbol.Rank() == 0 || l.scope.names[name] == nil {
			params[name] = unnamed(m.value)
		}
	}
	return params
}

// list lowers a list of components.
func (l *lowering) list(n *node) value {
	components := l.components(n)
	return unnamed(l.scope.chart.Assemble(components))
}

// components returns those of a list, or of any formula, in row-major order.
func (l *lowering) components(n *node) []*einstein.Expr {
	if n.kind != listNode {
		return l.scope.chart.Split(l.expr(l.lower(n, nil).slotted(), n))
	}
	var all []*einstein.Expr
	for i, kid := range n.kids {
		var own []*einstein.Expr
		if kid.kind == listNode {
			own = l.components(kid)
		} else {
			own = append(own, l.scalar(l.lower(kid, nil), kid, "a component"))
		}
		if len(n.kids) != 3 || len(all) != i*len(own) {
			l.fail(n, "a list of components has three items of one shape")
		}
		all = append(all, own...)
	}
	return all
}

func (s *Script) let(l *lowering, parsed *statement, out *Statement) {
	l.params = l.coordinateParams()
	out.Sides = l.components(parsed.sides[0])
	s.scope.holdNames(parsed.sides[0])
	if parsed.head == nil {
		return
	}
	rank := 0
	for n := len(out.Sides); n > 1; n /= 3 {
		rank++
	}
	name := parsed.head.text
	at := s.file.At(int(parsed.head.start))
	if s.scope.names[name] == nil && rank <= fault.MaxSymbolRank {
		u := unknown{name: name, depends: einstein.X | einstein.T}
		u.traits.Complex = slices.ContainsFunc(out.Sides, (*einstein.Expr).Complex)
		s.scope.declare(u.declaration(rank, s.scope.chart), false, at)
	}
	m := s.scope.names[name]
	if m == nil || m.symbol == nil || m.symbol.Rank() != rank || m.symbol.Kind() >= einstein.Coordinate {
		at.Raise("this gives %s the components of %s, but it is not declared as such a field", name, einstein.Describe(rank))
	}
	out.Symbol = m.symbol
}

// Time returns the time, as a symbol.
func (s *Scope) Time() *einstein.Symbol { return s.time }

// along closes the slots of v that stand for coordinates, each with a vector.
func along(v value, axes map[index]int, vector func(k int) *einstein.Expr) value {
	if len(axes) == 0 {
		return v
	}
	factors := []value{v}
	for _, name := range v.names {
		if k, ok := axes[name]; ok {
			factors = append(factors, value{e: vector(k), names: []index{name}})
		}
	}
	closed := contract(factors...)
	closed.summed = v.summed
	return closed
}

// withoutAxes gives each coordinate among some indices a name of its own, and says which coordinate that is.
func withoutAxes(indices []index) (names []index, axes map[index]int) {
	for i, name := range indices {
		if k, ok := name.axis(); ok {
			if axes == nil {
				axes = map[index]int{}
				indices = slices.Clone(indices)
			}
			indices[i] = indexOf("#" + itoa(i))
			axes[indices[i]] = k
		}
	}
	return indices, axes
}

// trueIndices leaves the coordinates out of a list.
func trueIndices(indices []index) []index {
	names, axes := withoutAxes(indices)
	if axes == nil {
		return names
	}
	return slices.DeleteFunc(names, func(name index) bool {
		_, isAxis := axes[name]
		return isAxis
	})
}

func (l *lowering) basis(k int) *einstein.Expr { return l.scope.chart.Basis[k].Expr() }

// elsewhere lowers a field at the second position.
func (l *lowering) elsewhere(n *node) value {
	v := l.lower(n.kids[0], nil)
	if m := l.scope.lookup(n.kids[0].text); m != nil && m.vector != nil {
		v = unnamed(m.vector.value)
		if m.vector.symbol != nil && m.vector.symbol.Kind() == einstein.General {
			twin := l.scope.twin(m.vector.symbol, n.text).Expr()
			return unnamed(l.env().Substitute(m.value, map[*einstein.Symbol]*einstein.Expr{m.vector.symbol: twin}))
		}
	}
	if v.e == nil || v.e.Op() != einstein.OpField || v.e.Symbol().Kind() >= einstein.Coordinate || v.e.Depends()&einstein.V != 0 || l.scope.lets[v.e.Symbol()] != nil {
		l.fail(n, "only a field of the position can be taken at the second position; write this one out in terms of that")
	}
	return unnamed(l.scope.twin(v.e.Symbol(), n.text).Expr())
}

// twin returns a field at the second position, which has the given name.
func (s *Scope) twin(field *einstein.Symbol, arguments string) *einstein.Symbol {
	if field.Depends()&einstein.X == 0 {
		return field
	}
	if s.primed[field] == nil {
		depends := field.Depends()&^einstein.X | einstein.V
		s.primed[field] = field.Like(field.Name()+"("+arguments+")", depends, field.Traits())
	}
	return s.primed[field]
}

// UsesChart reports whether any formula can have named a coordinate.
func (s *Scope) UsesChart() bool {
	return s.everywhere || len(s.lets) > 0 || len(s.former) > 0 || s.shown
}
