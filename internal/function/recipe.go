package function

import "github.com/nabla/nabla/internal/exact"

// A Recipe builds a scalar from the argument of a function, in whatever algebra the caller has.
type Recipe struct {
	step   step
	number exact.Rat
	name   string
	parts  []*Recipe
}

type step uint8

const (
	argumentStep step = iota
	numberStep
	sumStep
	productStep
	powerStep
	callStep
)

// x is the argument.
var x = &Recipe{step: argumentStep}

func number(n, d int64) *Recipe {
	return &Recipe{step: numberStep, number: exact.Frac(n, d)}
}

func plus(a, b *Recipe) *Recipe {
	return &Recipe{step: sumStep, parts: []*Recipe{a, b}}
}

func times(a, b *Recipe) *Recipe {
	return &Recipe{step: productStep, parts: []*Recipe{a, b}}
}

func power(a *Recipe, n, d int64) *Recipe {
	return &Recipe{step: powerStep, number: exact.Frac(n, d), parts: []*Recipe{a}}
}

func call(name string, a *Recipe) *Recipe {
	return &Recipe{step: callStep, name: name, parts: []*Recipe{a}}
}

var one = number(1, 1)

func negative(a *Recipe) *Recipe { return times(number(-1, 1), a) }
func minus(a, b *Recipe) *Recipe { return plus(a, negative(b)) }
func over(a, b *Recipe) *Recipe  { return times(a, power(b, -1, 1)) }
func square(a *Recipe) *Recipe   { return power(a, 2, 1) }

// An Algebra has the operations that recipes are made of.
type Algebra[T any] interface {
	Number(q exact.Rat) T
	Add(a, b T) T
	Mul(a, b T) T
	Pow(a T, q exact.Rat) T
	Call(f *Function, a T) T
}

// Follow returns the value of a recipe at an argument.
func Follow[T any](r *Recipe, algebra Algebra[T], argument T) T {
	part := func(i int) T { return Follow(r.parts[i], algebra, argument) }
	switch r.step {
	case numberStep:
		return algebra.Number(r.number)
	case sumStep:
		return algebra.Add(part(0), part(1))
	case productStep:
		return algebra.Mul(part(0), part(1))
	case powerStep:
		return algebra.Pow(part(0), r.number)
	case callStep:
		return algebra.Call(Named(r.name), part(0))
	}
	return argument
}
