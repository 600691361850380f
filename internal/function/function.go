// Package function is the one table of scalar functions, for the script language, components and
// explicit tensors alike.
//
// An entry says all that nabla knows of a function. Canonical form takes the derivative from Slope.
// The zero test does not, where it can help it: it works from the Law, or from what the function
// Equals. So a slip in either field makes the two disagree, and the tests find it.
package function

import (
	"cmp"
	"slices"

	"github.com/nabla/nabla/internal/exact"
)

// A Parity says what becomes of f(x) when x changes sign.
type Parity uint8

// The parities.
const (
	Neither Parity = iota
	Odd
	Even
)

// A Law is a functional equation that canonical form and the zero test each know by heart.
type Law uint8

// The laws. Each belongs to one function.
const (
	Lawless     Law = iota
	Exponential     // it turns sums into products
	Logarithmic     // it turns products of positive numbers into sums
	Sine            // it and the cosine turn sums into rotations
	Cosine
)

// A Function is a function of one scalar.
type Function struct {
	Names []string // the first is printed
	Help  string

	Slope  *Recipe // the derivative
	Parity Parity
	Law    Law
	Known  [2]int // an argument, and the value there

	// Equals gives the function in simpler ones. Without it, Real must be set.
	Equals *Recipe
	Real   func(x exact.Real) (y exact.Real, ok bool)
	// Inline says that a call is only another way to write Equals.
	Inline bool
	// Square gives the square of the function in its Partner, as sin² = 1 - cos². A function with
	// Equals and no Partner is written out where that lets something cancel.
	Square  *Recipe
	Partner string

	// Inverts names the function that undoes this one.
	Inverts string

	LaTeX string // the command, if it is not the name with a backslash
}

// Name returns the name that is printed, in text and in Python, C and Fortran.
func (f *Function) Name() string { return f.Names[0] }

// Command returns the LaTeX for the function.
func (f *Function) Command() string { return cmp.Or(f.LaTeX, `\`+f.Name()) }

// All returns the table, which the caller must not change.
func All() []*Function { return table }

// Named returns the function that has a name, or nil.
func Named(name string) *Function {
	for _, f := range table {
		if slices.Contains(f.Names, name) {
			return f
		}
	}
	return nil
}

// With returns the function that obeys a law.
func With(law Law) *Function {
	return table[slices.IndexFunc(table, func(f *Function) bool { return f.Law == law })]
}
