package checkzero

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// A Value is the value of a field, or of one of its derivatives, at a point. Derivatives that are
// not listed are zero there, or do not matter.
type Value struct{ Name, Value string }

// refute looks for a real point where the formula is clearly not zero, trying simple points first.
func (t *test) refute(o outcome) (Result, bool) {
	attempts, extra, primes := 12, 0, 0
	if t.rooted() || o.signed {
		attempts = 96
	}
	if o.widened {
		extra = o.extra
	}
	t.e.Walk(func(e *einstein.Expr) {
		if e.Op() != einstein.OpCall {
			return
		}
		order := e.Primes()
		for _, n := range e.Symbol().Orders() {
			order += n
		}
		primes = max(primes, order)
	})
	for n := range attempts {
		f := reals{seed: exact.Mix(t.e.Hash(), uint64(n)), reach: 2, sparse: 4, divide: 1, degree: primes + t.e.Order() + 2 + n%4}
		switch {
		case n >= 12:
			f.reach, f.sparse, f.divide = []int{3, 9, 50, 1000}[n%4], 1, []int{1, 4, 10, 1000}[n/4%4]
		case n >= 6 || o.nonlinear:
			f.reach, f.sparse = n+2, 1
		case n >= 3:
			f.sparse = 2
		}
		p := newPoint[ball](t.frame, f)
		_, err := meet(t, p, o.ranking, extra, f.seed)
		var value einstein.Dense[[]ball]
		if err == nil {
			value, err = p.evaluate(t.plan)
		}
		if !undefined(err) && !errors.Is(err, errUnsolved) && !fault.IsLimit(err) {
			fault.Raise(err)
		}
		if slices.ContainsFunc(value.Data, func(series []ball) bool { return at(series, 0).Sign() != 0 }) {
			return Result{Verdict: False, Point: t.describe(p, f), Value: showTensor(value, 0, f.One())}, true
		}
	}
	return Result{}, false
}

// describe lists what a point gives to the symbols of the formula and of its assumptions.
func (t *test) describe(p *point[ball], f reals) []Value {
	var list []Value
	symbols := t.e.Symbols()
	if t.system != nil {
		for _, s := range t.system.fields {
			if !slices.Contains(symbols, s) {
				symbols = append(symbols, s)
			}
		}
	}
	for _, s := range symbols {
		if s == einstein.Pi() {
			continue
		}
		if s.Kind() == einstein.Function {
			if v := t.describeFunction(s.Source(), f); !slices.Contains(list, v) {
				list = append(list, v)
			}
			continue
		}
		order, _ := t.plan.Order(s)
		if s.Kind() == einstein.Coordinate {
			order = 0
		} else if p.solved[s] {
			order = max(order, t.system.lastStage(t.plan, 0)+t.system.offsets[s])
		}
		p.Keep(order)
		field := p.Field(s)
		for i, m := range t.basis.monomials[:p.n] {
			if i > 0 && !slices.ContainsFunc(field.Data, func(series []ball) bool { return at(series, i).Sign() != 0 }) {
				continue
			}
			name, scale := "", f.One()
			for k, variable := range []string{"x", "y", "z", "vx", "vy", "vz", "t"} {
				name += strings.Repeat("∂"+variable, m.exponent(k))
			}
			for _, n := range m.factorial() {
				scale = f.Mul(scale, f.number(n, 1))
			}
			list = append(list, Value{strings.TrimSpace(name + " " + s.Name()), showTensor(field, i, scale)})
		}
	}
	return list
}

// describeFunction writes the polynomial that a point gives to a declared function.
func (t *test) describeFunction(s *einstein.Symbol, f reals) Value {
	arguments := []string{"s"}
	t.e.Walk(func(e *einstein.Expr) {
		if e.Op() == einstein.OpCall && e.Symbol().Source() == s && len(e.Args()) > 1 {
			arguments = nil
			for k := range e.Args() {
				arguments = append(arguments, fmt.Sprint("s", k+1))
			}
		}
	})
	var terms []string
	for exponents, coef := range f.polynomial(s.Hash(), len(arguments)) {
		term := coef.String()
		for k, n := range exponents {
			if n > 0 {
				term += strings.TrimSuffix(fmt.Sprintf(" %s^%d", arguments[k], n), "^1")
			}
		}
		terms = append(terms, term)
	}
	sum := strings.ReplaceAll(strings.Join(terms, " + "), "+ -", "- ")
	return Value{s.Name() + "(" + strings.Join(arguments, ", ") + ")", sum}
}

// showTensor writes one Taylor coefficient of each component, times a scale.
func showTensor(t einstein.Dense[[]ball], coefficient int, scale ball) string {
	words := make([]string, len(t.Data))
	for i, series := range t.Data {
		words[i] = exact.Reals{}.Mul(at(series, coefficient), scale).String()
	}
	return einstein.Literal(einstein.Dense[string]{Shape: t.Shape, Data: words}, "[", "]")
}
