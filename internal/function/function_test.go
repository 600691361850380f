package function

import (
	"math"
	"math/big"
	"testing"

	"github.com/nabla/nabla/internal/exact"
)

// floats is the algebra of ordinary numbers.
type floats struct{}

func (floats) Number(q exact.Rat) float64         { return q.Float() }
func (floats) Add(a, b float64) float64           { return a + b }
func (floats) Mul(a, b float64) float64           { return a * b }
func (floats) Pow(a float64, q exact.Rat) float64 { return math.Pow(a, q.Float()) }

func (floats) Call(f *Function, a float64) float64 {
	if f.Equals != nil {
		return Follow[float64](f.Equals, floats{}, a)
	}
	argument, _ := exact.Reals{}.FromRat(exact.FromBig(new(big.Rat).SetFloat64(a)))
	value, _ := f.Real(argument)
	return value.Float()
}

// Each field of an entry is a claim about the real value, and is checked against it.
func TestEntriesAgreeWithTheirValues(t *testing.T) {
	for _, f := range All() {
		at := func(a float64) float64 { return floats{}.Call(f, a) }
		near := func(claim string, got, want float64) {
			if !(math.Abs(got-want) < 1e-7) {
				t.Errorf("%s of %s: got %v, want %v", claim, f.Name(), got, want)
			}
		}
		if f.Inline {
			continue
		}
		const a, h = 0.37, 1e-5
		near("the slope", Follow[float64](f.Slope, floats{}, a), (at(a+h)-at(a-h))/(2*h))
		near("the known value", float64(f.Known[1]), at(float64(f.Known[0])))
		switch f.Parity {
		case Odd:
			near("the parity", -at(a), at(-a))
		case Even:
			near("the parity", at(a), at(-a))
		}
		if f.Square != nil {
			near("the square", Follow[float64](f.Square, floats{}, a), at(a)*at(a))
			if Named(f.Partner).Partner != f.Name() {
				t.Errorf("%s is not its partner's partner", f.Name())
			}
		}
	}
}

func TestNamesAreDistinct(t *testing.T) {
	for _, f := range All() {
		for _, name := range f.Names {
			if Named(name) != f {
				t.Errorf("%s names two functions", name)
			}
		}
	}
}
