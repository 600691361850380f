package einstein

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// Traits are what a declaration may add to a kind, a rank and symmetries.
type Traits struct {
	Complex   bool
	Traceless bool    // derivatives by the symbol are made so; that its own traces vanish is an assumption
	Fixed     [3]bool // the coordinates of space along which its components do not vary
}

// Traits returns what else was declared of the symbol.
func (s *Symbol) Traits() Traits { return s.traits }

// Like declares a symbol with the kind, the rank and the symmetries of s.
func (s *Symbol) Like(name string, depends Space, traits Traits) *Symbol {
	like := s.sibling(name, depends, traits)
	if !traits.Complex {
		return like
	}
	like.conjugate = s.sibling("conj("+name+")", depends, traits)
	like.conjugate.conjugate = like
	like.conjugate.source = like
	traits.Complex = false
	for k, part := range []string{"re", "im"} {
		like.parts[k] = s.sibling(part+"("+name+")", depends, traits)
		like.parts[k].source = like
	}
	return like
}

func (s *Symbol) sibling(name string, depends Space, traits Traits) *Symbol {
	sibling := newSymbol(name, s.kind, s.rank, depends, s.group)
	sibling.traits = traits
	sibling.expr.complex = traits.Complex
	if traits != (Traits{}) {
		sibling.hash = exact.Mix(sibling.hash, exact.HashString(fmt.Sprint(traits)))
		sibling.expr.hash = sibling.hash
	}
	return sibling
}

// Source returns the declared symbol that s is the conjugate, the real or imaginary part, or a partial
// derivative of. For any other it returns s.
func (s *Symbol) Source() *Symbol { return cmp.Or(s.source, s) }

// Conjugate returns the complex conjugate of a field, which is the field itself if that is real.
func (s *Symbol) Conjugate() *Symbol { return cmp.Or(s.conjugate, s) }

// Orders returns how often a function of several scalars is differentiated by each; nil for never.
// The caller must not change the list.
func (s *Symbol) Orders() []int {
	if s.calculus == nil {
		return nil
	}
	return s.calculus.orders
}

// Partial returns the derivative of a function of n scalars by the k-th, counted from 0.
// The order in which derivatives are taken makes no difference to the symbol.
func (s *Symbol) Partial(k, n int) *Symbol {
	orders := make([]int, n)
	copy(orders, s.Orders())
	orders[k]++
	if orders[k] > 4*fault.MaxOrder {
		fault.Limit("too high an order of derivative", fault.MaxOrder, "")
	}
	digits := ""
	for i, order := range orders {
		digits += strings.Repeat(strconv.Itoa(i+1), order)
	}
	partial := Plain(s.Source().name+"_{,"+digits+"}", Function, 0, 0)
	partial.source = s.Source()
	partial.calculus.orders = orders
	known, _ := partial.source.calculus.partials.LoadOrStore(fmt.Sprint(orders), partial)
	return known.(*Symbol)
}

var pi = Plain("π", Positive, 0, 0)

// Pi returns the number π.
func Pi() *Symbol { return pi }

var axes = [3]*Symbol{Plain("x̂", axisKind, 1, 0), Plain("ŷ", axisKind, 1, 0), Plain("ẑ", axisKind, 1, 0)}

// Axis returns the constant vector whose k-th component is 1, and whose others are 0.
// It has a meaning for Evaluate, and none in canonical form.
func Axis(k int) *Expr { return axes[k].expr }

var integral = Plain("∫", General, 0, 0)

// Integral returns the mark of an integral over all space: a constant that is the first of two
// factors, of which the second is the integrand. So every transform acts under the integral.
func Integral() *Symbol { return integral }

// Traces returns each contraction of two slots of a traceless symbol.
func (s *Symbol) Traces() (list []*Expr) {
	for j := 0; j < s.rank && s.traits.Traceless; j++ {
		for i := range j {
			labels := slices.Insert(Frees(0, s.rank-2), i, 0)
			list = append(list, Product([]*Expr{s.expr}, slices.Insert(labels, j, 0)))
		}
	}
	return list
}
