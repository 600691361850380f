// Package chart holds a system of orthogonal coordinates as symbols and formulas.
//
// A coordinate is a scalar field, and a basis vector is a unit field. So a formula that names them is
// an ordinary formula, and whatever holds for all fields holds for it. What is special about them is
// used in two places: package components, and Flatten, which serves the zero test.
package chart

import (
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/internal/source"
)

// A Kind is a kind of system.
type Kind uint8

// The kinds.
const (
	Cartesian Kind = iota
	Cylindrical
	Spherical
	Custom
)

// A Chart is right-handed orthogonal coordinates. It does not change once it is in use.
type Chart struct {
	Kind        Kind
	Coordinates [3]*einstein.Symbol
	Basis       [3]*einstein.Symbol
	Scales      []*einstein.Expr
	Map         []*einstein.Expr // x, y and z in the coordinates, if they are known
}

var one = einstein.Number(exact.Int(1))

func sin(e *einstein.Expr) *einstein.Expr {
	return einstein.Elementary(einstein.OpSin, e, source.Pos{})
}
func cos(e *einstein.Expr) *einstein.Expr {
	return einstein.Elementary(einstein.OpCos, e, source.Pos{})
}

func inverse(e *einstein.Expr) *einstein.Expr {
	return einstein.PowerOf(e, exact.Int(-1), source.Pos{})
}

func root(e *einstein.Expr) *einstein.Expr {
	return einstein.PowerOf(e, exact.Frac(1, 2), source.Pos{})
}

// New returns a system with these names for its coordinates. A custom one has yet to be given its scales.
func New(kind Kind, names [3]string) *Chart {
	c := &Chart{Kind: kind}
	var q [3]*einstein.Expr
	for k, name := range names {
		sort := einstein.General
		if k == 0 && (kind == Cylindrical || kind == Spherical) {
			sort = einstein.Positive
		}
		turns := einstein.X
		if kind == Cartesian || kind == Cylindrical && k == 2 {
			turns = 0
		}
		c.Coordinates[k] = einstein.Plain(name, sort, 0, einstein.X)
		c.Basis[k] = einstein.Plain(scan.WithMark(scan.Letter(name), scan.Hat), einstein.Unit, 1, turns)
		q[k] = c.Coordinates[k].Expr()
	}
	c.Scales = []*einstein.Expr{one, one, one}
	switch kind {
	case Cartesian:
		c.Map = q[:]
	case Cylindrical:
		c.Scales = []*einstein.Expr{one, q[0], one}
		c.Map = []*einstein.Expr{einstein.Outer(q[0], cos(q[1])), einstein.Outer(q[0], sin(q[1])), q[2]}
	case Spherical:
		across := einstein.Outer(q[0], sin(q[1]))
		c.Scales = []*einstein.Expr{one, q[0], across}
		c.Map = []*einstein.Expr{einstein.Outer(across, cos(q[2])), einstein.Outer(across, sin(q[2])), einstein.Outer(q[0], cos(q[1]))}
	}
	return c
}

// Names returns the names of the coordinates.
func (c *Chart) Names() (names [3]string) {
	for k, q := range c.Coordinates {
		names[k] = q.Name()
	}
	return names
}

// Flat reports whether the basis is the same everywhere.
func (c *Chart) Flat() bool {
	return !slices.ContainsFunc(c.Scales, func(h *einstein.Expr) bool { return h.Depends() != 0 })
}

// Owns reports whether a symbol is a coordinate or a basis vector.
func (c *Chart) Owns(s *einstein.Symbol) bool {
	return slices.Contains(c.Coordinates[:], s) || slices.Contains(c.Basis[:], s)
}

// Touches reports whether a formula has a symbol whose meaning lies in the coordinates.
func (c *Chart) Touches(e *einstein.Expr) bool {
	return slices.ContainsFunc(e.Symbols(), func(s *einstein.Symbol) bool {
		return c.Owns(s) || s.Traits().Fixed != [3]bool{}
	})
}

// Step returns the change of position with the k-th coordinate. Its dot product with a gradient is
// the partial derivative.
func (c *Chart) Step(k int) *einstein.Expr { return einstein.Outer(c.Scales[k], c.Basis[k].Expr()) }

// Slope returns the derivative of x, y or z, numbered j, by the k-th coordinate. The map must be known.
func (c *Chart) Slope(j, k int) *einstein.Expr {
	return einstein.Env{}.Diff(c.Map[j], c.Coordinates[k])
}

// Position returns the components of the position, or nil if the map is not known.
func (c *Chart) Position() []*einstein.Expr {
	if c.Map == nil {
		return nil
	}
	var components []*einstein.Expr
	for k := range 3 {
		var terms []*einstein.Expr
		for j, x := range c.Map {
			terms = append(terms, einstein.Outer(x, c.Slope(j, k), inverse(c.Scales[k])))
		}
		components = append(components, einstein.Add(0, terms...))
	}
	return components
}

// Assemble returns the tensor that has these components, in row-major order.
func (c *Chart) Assemble(components []*einstein.Expr) *einstein.Expr {
	if len(components) == 1 {
		return components[0]
	}
	var terms []*einstein.Expr
	for third := range slices.Chunk(components, len(components)/3) {
		terms = append(terms, einstein.Outer(c.Basis[len(terms)].Expr(), c.Assemble(third)))
	}
	return einstein.Add(terms[0].Rank(), terms...)
}

// Split undoes Assemble.
func (c *Chart) Split(e *einstein.Expr) []*einstein.Expr {
	if e.Rank() == 0 {
		return []*einstein.Expr{e}
	}
	var components []*einstein.Expr
	for _, b := range c.Basis {
		components = append(components, c.Split(einstein.Dot(b.Expr(), e, 1))...)
	}
	return components
}

// Turns reports whether the basis changes along the k-th coordinate.
func (c *Chart) Turns(k int) bool {
	return slices.ContainsFunc(c.Scales[k].Symbols(), func(s *einstein.Symbol) bool { return c.Owns(s) && s != c.Coordinates[k] })
}
