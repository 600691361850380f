// Package einstein is the shared core: declared symbols, formulas in index form, single terms as
// graphs, and dense tensors over any type of number.
//
// Space is Euclidean and has three dimensions, so there is one kind of index. An Expr has ordered
// slots and no index names: a name means something only inside one product, where it is a small
// integer. Dummies of different products therefore never clash, however often a formula is reused.
// An Expr is immutable and may have many parents, so a formula is a graph of about the size of
// its text, however large its expansion.
package einstein

import (
	"errors"
	"fmt"
	"sync"

	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/perm"
)

// A Space is a set of the coordinates that a field can depend on.
type Space uint8

// The coordinates: position, velocity and time.
const (
	X Space = 1 << iota
	V
	T
)

// A Kind is what a declaration says about a symbol's values.
type Kind uint8

// The kinds of symbol.
const (
	General    Kind = iota // any smooth field
	Positive               // a scalar above zero
	Unit                   // a vector of length one
	Coordinate             // the position, the velocity or the time itself
	Function               // an unknown function of scalars
	LeviCivita
	Kronecker
	axisKind // see Axis
)

// A Symbol is a declared name. Symbols are immutable, and are compared by address.
type Symbol struct {
	name    string
	kind    Kind
	rank    int
	depends Space
	group   *perm.Group
	hash    uint64
	expr    *Expr
	traits  Traits

	conjugate *Symbol    // of a complex field
	parts     [2]*Symbol // its real and imaginary parts
	source    *Symbol    // the declared symbol that this one is made from
	calculus  *calculus  // of a function
}

// calculus is what the partial derivatives of a function need.
type calculus struct {
	orders   []int    // by each argument
	partials sync.Map // those of a declared function, by their orders
}

// NewSymbol declares a symbol whose slots have the given symmetries.
func NewSymbol(name string, kind Kind, rank int, depends Space, symmetries ...perm.Signed) (*Symbol, error) {
	group, ok := perm.Generate(rank, symmetries)
	if !ok {
		return nil, errors.New("these symmetries contradict each other: only zero has them all")
	}
	return newSymbol(name, kind, rank, depends, group), nil
}

// Plain declares a symbol without symmetries.
func Plain(name string, kind Kind, rank int, depends Space) *Symbol {
	group, _ := perm.Generate(rank, nil)
	return newSymbol(name, kind, rank, depends, group)
}

func newSymbol(name string, kind Kind, rank int, depends Space, group *perm.Group) *Symbol {
	s := &Symbol{name: name, kind: kind, rank: rank, depends: depends, group: group}
	s.hash = exact.Mix(exact.HashString(name), uint64(kind)<<16|uint64(rank)<<8|uint64(depends))
	if kind == Function {
		s.calculus = new(calculus)
	}
	s.expr = &Expr{op: OpField, symbol: s, rank: uint8(rank), depends: depends, hash: s.hash, degree: 1, terms: 1, size: 1}
	return s
}

var epsilon, delta = func() (*Symbol, *Symbol) {
	e, _ := NewSymbol("eps", LeviCivita, 3, 0, perm.Swap(3, []int{0}, []int{1}, -1), perm.Swap(3, []int{1}, []int{2}, -1))
	d, _ := NewSymbol("delta", Kronecker, 2, 0, perm.Swap(2, []int{0}, []int{1}, 1))
	return e, d
}()

// Epsilon returns the Levi-Civita symbol.
func Epsilon() *Symbol { return epsilon }

// Delta returns Kronecker's delta, the unit dyad.
func Delta() *Symbol { return delta }

// Name returns the name as it was declared.
func (s *Symbol) Name() string { return s.name }

// Kind returns what is known of the values.
func (s *Symbol) Kind() Kind { return s.kind }

// Rank returns the number of slots.
func (s *Symbol) Rank() int { return s.rank }

// Depends returns the coordinates that the symbol varies with.
func (s *Symbol) Depends() Space { return s.depends }

// Group returns the symmetries of the slots.
func (s *Symbol) Group() *perm.Group { return s.group }

// Hash returns a hash that depends on the declaration alone.
func (s *Symbol) Hash() uint64 { return s.hash }

// Expr returns the symbol as a formula.
func (s *Symbol) Expr() *Expr { return s.expr }

// Describe names a rank for a message: "a scalar", "a vector" or "a tensor of rank n".
func Describe(rank int) string {
	switch rank {
	case 0:
		return "a scalar"
	case 1:
		return "a vector"
	}
	return fmt.Sprintf("a tensor of rank %d", rank)
}
