// Package components writes formulas out in orthogonal coordinates.
//
// It is one more algebra for einstein.Evaluate: a component is a canonical sum of plain scalar
// symbols, such as u_r and u_r_dtheta, and a gradient is the covariant derivative on the unit basis.
// The connection comes from the scale factors alone.
package components

import (
	"strings"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
	"github.com/nabla/nabla/vecparse"
)

// A System is right-handed orthogonal coordinates, with the fields that have explicit forms in them.
type System struct {
	coordinates []*einstein.Symbol // three of space, then time
	scales      []*einstein.Expr
	position    []*einstein.Expr // if it is known
	lets        map[*einstein.Symbol][]*einstein.Expr
	variables   map[string]*variable
	bySymbol    map[*einstein.Symbol]*variable
	pos         source.Pos
}

// New reads a system: cartesian, cylindrical, spherical, or "names: scale factors". It makes the
// coordinates known to the scope, and returns the declarations taken for any other names.
func New(c *canon.Calc, scope *vecparse.Scope, spec string, everywhere bool) (s *System, taken []string) {
	s = &System{lets: map[*einstein.Symbol][]*einstein.Expr{}, variables: map[string]*variable{}, bySymbol: map[*einstein.Symbol]*variable{}}
	known, radial := map[string][2]string{
		"cartesian":   {"x, y, z: 1, 1, 1", "x, y, z"},
		"cylindrical": {"r, theta, z: 1, r, 1", "r, 0, z"},
		"spherical":   {"r, theta, phi: 1, r, r sin(theta)", "r, 0, 0"},
	}[spec], spec != "cartesian"
	if radial = radial && known[0] != ""; known[0] != "" {
		spec = known[0]
	}
	file := &source.File{Name: "--coords", Text: spec}
	head, _, ok := strings.Cut(spec, ":")
	names := strings.Split(head, ",")
	if s.pos = file.At(len(head) + 1); !ok || len(names) != 3 {
		file.At(0).Raise(`expected cartesian, cylindrical, spherical, or three names and their scale factors, as in "r, theta, z: 1, r, 1"`)
	}
	for i, name := range append(names, "t") {
		scanner := scan.New(&source.File{Name: "--coords", Text: name})
		word := scanner.Next()
		if word.Kind != scan.Name || scanner.Next().Kind != scan.EOF || s.variables[word.Text] != nil {
			file.At(0).Raise("the coordinates must be three different names, other than t")
		}
		kind, space := einstein.General, einstein.X
		if i == 0 && radial {
			kind = einstein.Positive
		} else if i == 3 {
			space = einstein.T
		}
		v := &variable{symbol: einstein.Plain(word.Text, kind, 0, space)}
		s.coordinates, s.variables[word.Text] = append(s.coordinates, v.symbol), v
	}
	scope.SetCoordinates(s.coordinates, everywhere)
	read := func(file *source.File, start int) []*einstein.Expr {
		b := source.Builder{Origin: file}
		b.Write("[", start, start)
		b.Copy(start, len(file.Text))
		b.Write("]", len(file.Text), len(file.Text))
		statement := fault.Must(scope.Components(c.Context(), b.File()))
		taken = append(taken, statement.Taken...)
		if len(statement.Sides) != 3 {
			s.pos.Raise("expected three scale factors")
		}
		return statement.Sides
	}
	if s.scales = read(file, len(head)+1); known[1] != "" {
		s.position = read(&source.File{Text: known[1]}, 0)
	}
	s.pos.Do(func() { s.algebra(c) })
	return s, taken
}

// Let gives a field its components.
func (s *System) Let(c *canon.Calc, field *einstein.Symbol, values []*einstein.Expr) {
	a := s.algebra(c)
	// Fields that the components mention keep the forms that they have now.
	sums := make([]*canon.Sum, len(values))
	for i, e := range values {
		if sums[i] = a.evaluate(e).Data[0]; e.Depends()&^field.Depends() != 0 && (field.Rank() == 0 || s.flat()) {
			fault.Raisef("this form varies in a way that the declaration of %s does not allow", field.Name())
		}
	}
	independent, which, sign := field.Components()
	square := canon.Number(exact.Int(-1))
	for i, sum := range sums {
		twin := canon.Zero(0)
		if sign[i] != 0 {
			twin = sums[einstein.Cube[bool](field.Rank()).Offset(independent[which[i]])].Scale(exact.Int(sign[i]))
		}
		if c.Lowest(c.Sub(sum, twin)).Len() > 0 {
			fault.Raisef("these components do not have the symmetries of %s", field.Name())
		}
		square = c.Add(square, c.Mul(sum, sum))
	}
	if field.Kind() == einstein.Unit && c.Lowest(square).Len() > 0 {
		fault.Raisef("%s is a unit vector, but these components are not plainly of length 1", field.Name())
	}
	s.lets[field] = nil
	for _, sum := range sums {
		s.lets[field] = append(s.lets[field], c.Expr(sum))
	}
}

// Explicit reports whether any field has been given its components.
func (s *System) Explicit() bool { return len(s.lets) > 0 }

func (s *System) flat() bool {
	for _, h := range s.scales {
		if h.Depends() != 0 {
			return false
		}
	}
	return true
}

// Labels names the components of a tensor, in row-major order.
func (s *System) Labels(rank int) [][]string {
	var labels [][]string
	for _, at := range einstein.Cube[bool](rank).Cells {
		label := make([]string, rank)
		for k, i := range at {
			label[k] = s.coordinates[i].Name()
		}
		labels = append(labels, label)
	}
	return labels
}

// Components returns the physical components of a formula, in row-major order.
func (s *System) Components(c *canon.Calc, e *einstein.Expr) []*canon.Sum {
	sums := s.algebra(c).evaluate(e).Data
	for i, sum := range sums {
		sums[i] = c.Cancel(sum)
	}
	return sums
}

// Residues returns the components of a formula in a form that is zero whenever algebra makes them
// so. The last component of a unit vector is given by the other two. Algebra forgets where a root is
// defined, so inDomain is a factor that is positive where all of them are, and undefined elsewhere.
func (s *System) Residues(c *canon.Calc, e *einstein.Expr) (residues []*canon.Sum, inDomain *einstein.Expr) {
	a := s.algebra(c)
	a.onSphere = true
	sums := a.evaluate(e).Data
	for i, sum := range sums {
		sums[i] = c.Lowest(c.Replace(sum, func(atom canon.Part) *canon.Sum {
			v := s.bySymbol[c.Info(atom).Symbol()]
			if v == nil || !a.dependent(v) {
				return nil
			}
			rest := canon.Number(exact.Int(1))
			for k := range 2 {
				other := a.variable(v.field, []int{k}, [7]int{})
				rest = c.Sub(rest, c.Mul(other, other))
			}
			return c.Pow(rest, exact.Frac(1, 2))
		}))
	}
	var roots []*einstein.Expr
	for _, radicand := range a.domain {
		if radicand.Len() > 0 {
			roots = append(roots, einstein.PowerOf(c.Expr(radicand), exact.Frac(1, 2), source.Pos{}))
		}
	}
	return sums, einstein.Outer(roots...)
}

// A Variable is a derivative of a component of a field, as one symbol of a component stands for.
type Variable struct {
	Field       *einstein.Symbol
	Directions  []*einstein.Symbol // the coordinates along which its slots point
	Derivatives []Derivative
}

// A Derivative is by a coordinate, by the time, or by the velocity along a coordinate.
type Derivative struct {
	By       *einstein.Symbol
	Velocity bool
}

// Variable says what a symbol stands for, or reports false if it stands for itself.
func (s *System) Variable(symbol *einstein.Symbol) (Variable, bool) {
	v := s.bySymbol[symbol]
	if v == nil || v.field == symbol {
		return Variable{}, false
	}
	found := Variable{Field: v.field}
	for _, i := range v.at {
		found.Directions = append(found.Directions, s.coordinates[i])
	}
	for axis, order := range v.orders {
		for range order {
			found.Derivatives = append(found.Derivatives, Derivative{s.coordinateOf(axis), axis/3 == 1})
		}
	}
	return found, true
}

// coordinateOf returns the coordinate of an axis; for a velocity, that of its direction.
func (s *System) coordinateOf(axis int) *einstein.Symbol {
	if axis == timeAxis {
		return s.coordinates[3]
	}
	return s.coordinates[axis%3]
}
