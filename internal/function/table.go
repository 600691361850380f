package function

import "github.com/nabla/nabla/internal/exact"

var table = []*Function{
	{
		Names:  []string{"sqrt"},
		Help:   "the square root",
		Equals: power(x, 1, 2),
		Inline: true,
	},
	{
		Names: []string{"exp"},
		Help:  "the exponential",
		Slope: call("exp", x),
		Law:   Exponential,
		Known: [2]int{0, 1},
		Real:  exact.Real.Exp,
	},
	{
		Names: []string{"log", "ln"},
		Help:  "the natural logarithm",
		Slope: power(x, -1, 1),
		Law:   Logarithmic,
		Known: [2]int{1, 0},
		Real:  exact.Real.Log,
	},
	{
		Names:   []string{"sin"},
		Help:    "the sine",
		Slope:   call("cos", x),
		Parity:  Odd,
		Law:     Sine,
		Real:    exact.Real.Sin,
		Square:  minus(one, square(call("cos", x))),
		Partner: "cos",
	},
	{
		Names:   []string{"cos"},
		Help:    "the cosine",
		Slope:   negative(call("sin", x)),
		Parity:  Even,
		Law:     Cosine,
		Known:   [2]int{0, 1},
		Real:    exact.Real.Cos,
		Square:  minus(one, square(call("sin", x))),
		Partner: "sin",
	},
}
