package form

import (
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/scan"
)

// Size says how much there is to read. Names, numbers, operators and indices count one each, and so
// does a pair of bars. Brackets, commas and the sign of a power count nothing. An even power of a
// vector is taken to be written without bars.
func (f *Form) Size() int { return f.size }

// Size is that of the term without its sign.
func (t Term) Size() int {
	size := t.Form.size
	above, below := t.Form.lines()
	if !t.Coef.Abs().Num().IsOne() && above {
		size++
	}
	switch {
	case t.Coef.IsInt():
	case below:
		size++
	default:
		size += 2
	}
	return size
}

// lines reports whether f has a factor above the line of a fraction, and whether it has one below.
func (f *Form) lines() (above, below bool) {
	scalars, others := f.Factors()
	for _, scalar := range scalars {
		under := scalar.Kind == Power && scalar.Exponent.Sign() < 0
		below = below || under
		above = above || !under
	}
	return above || len(others) > 0, below
}

func (f *Form) measure() int {
	size := 0
	for _, arg := range f.Args {
		size += arg.size
	}
	switch f.Kind {
	case Sum:
		return f.sumSize()
	case Product:
		return f.productSize()
	case Power:
		if f.Exponent.Sign() < 0 {
			return powerSize(f.Args[0], f.Exponent.Neg()) + len("1/")
		}
		return powerSize(f.Args[0], f.Exponent)
	case Square:
		if f.Args[0].Rank() != 1 {
			size++
		}
	case Raised:
		return size
	case Indexed:
		for _, factor := range f.Graph.Factors {
			size += int(factor.T)
		}
		return size + len(f.Graph.Labels)
	}
	return size + 1
}

func (f *Form) sumSize() int {
	size := len(f.Args)
	if size == 0 {
		return 1
	}
	for _, t := range f.Terms() {
		size += t.Size()
	}
	if f.Coefs[0].Sign() > 0 {
		size--
	}
	return size
}

func (f *Form) productSize() int {
	size := 0
	for _, arg := range f.Args {
		size += arg.size
		if above, _ := arg.lines(); !above {
			size -= len("1/")
		}
	}
	above, below := f.lines()
	if below {
		size++
	}
	if !above {
		size++
	}
	return size
}

// powerSize returns the size of a positive power.
func powerSize(base *Form, q exact.Rat) int {
	size := base.size
	if base.Kind == Square {
		q = q.Add(q)
		operand := base.Args[0]
		size = operand.size + 1
		if n, whole := q.Whole(); whole && n%2 == 0 && operand.Rank() == 1 {
			size--
		}
	}
	switch {
	case q.IsOne():
		return size
	case q.IsInt() || q == exact.Frac(1, 2):
		return size + 1
	}
	return size + 3
}

var (
	token      = scan.Pattern(`∇[·×²]?|∂_\pL|[0-9.]*[0-9]|\[[a-z][0-9]*(, *[a-z][0-9]*)*\]|[^\PLᵀ](_\{[^}]*\}|[^\PLᵀ]|[\pM\pN_'⊥∥])*|\S`)
	subscript  = scan.Pattern(`^\[.+|_([i-np-s]+|\{[^txyz]*\})$`)
	indexToken = scan.Pattern(`\pL[0-9]*`)
)

// Measure is Size for the text of a formula in plain nabla.
func Measure(text string) int {
	halves := 0
	for _, word := range token().FindAllString(text, -1) {
		indices := len(indexToken().FindAllString(subscript().FindString(word), -1))
		switch {
		case word == "|":
			halves++
		case word[0] == '[':
			halves += 2 * indices
		case strings.HasPrefix(word, "∂"):
			halves += 2
		case !strings.Contains("()]{},*^", word):
			halves += 2 * (1 + indices)
		}
	}
	return halves / 2
}

// Bare returns the symbol that f is, or nil.
func (f *Form) Bare() *einstein.Symbol {
	if f.Kind != Field {
		return nil
	}
	return f.Symbol
}

// CountTerms returns the terms of the text of a formula, outside all brackets.
func CountTerms(text string) int {
	count, depth, bars := 1, 0, 0
	previous := "+"
	for _, word := range token().FindAllString(text, -1) {
		switch word {
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			depth--
		case "|":
			bars++
		case "+", "-":
			if depth == 0 && bars%2 == 0 && !strings.Contains("+-^*/·×", previous) {
				count++
			}
		}
		previous = word
	}
	return count
}
