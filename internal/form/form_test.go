package form

import (
	"testing"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
)

func TestSizeIsThatOfTheText(t *testing.T) {
	field := func(name string, rank int) *Form { return Of(einstein.Plain(name, einstein.General, rank, einstein.X)) }
	f, a, b := field("f", 0), field("a", 1), field("b", 1)
	difference := Add(1, Once(a), Term{exact.Int(-1), b})
	for text, written := range map[string]*Form{
		"∇×(a×b)":         Apply(Curl, einstein.X, Join(Cross, a, b)),
		"(a - b)^2":       Join(Dot, difference, difference),
		"a/|a - b|^3":     Multiply(a, Pow(Apply(Square, 0, difference), exact.Frac(-3, 2))),
		"-3 a/(2 f^2)":    Add(1, Term{exact.Frac(-3, 2), Multiply(Pow(f, exact.Int(-1)), a, Pow(f, exact.Int(-1)))}),
		"2/f + sqrt(f)/3": Add(0, Term{exact.Int(2), Pow(f, exact.Int(-1))}, Term{exact.Frac(1, 3), Pow(f, exact.Frac(1, 2))}),
		"det(∇a) ∇²f":     Multiply(Det(Apply(Grad, einstein.X, a)), Apply(Div, einstein.X, Apply(Grad, einstein.X, f))),
	} {
		if written.Size() != Measure(text) || len(written.Terms()) != CountTerms(text) {
			t.Errorf("%s has the size %d, but its form has %d", text, Measure(text), written.Size())
		}
	}
}
