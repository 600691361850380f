package einstein

import (
	"math"
	"slices"

	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// A series is a Laurent series whose coefficients are built when they are first asked for.
type series struct {
	rank      int
	low, high int // the coefficients outside are zero
	build     func(k int) *Expr
	built     map[int]*Expr
}

const endless = math.MaxInt32

func newSeries(rank, low, high int, build func(int) *Expr) *series {
	if low < -fault.MaxSeries {
		fault.Limit("too high an order of series", fault.MaxSeries, "")
	}
	return &series{rank, min(low, endless), min(high, endless), build, map[int]*Expr{}}
}

func (s *series) at(k int) *Expr {
	if k < s.low || k > s.high {
		return Zero(s.rank)
	}
	if s.built[k] == nil {
		s.built[k] = s.build(k)
	}
	return s.built[k]
}

func constant(e *Expr) *series { return newSeries(e.Rank(), 0, 0, func(int) *Expr { return e }) }

// times multiplies two series, with join multiplying their coefficients.
func times(a, b *series, rank int, join func(a, b *Expr) *Expr) *series {
	return newSeries(rank, a.low+b.low, a.high+b.high, func(k int) *Expr {
		var terms []*Expr
		for i := max(a.low, k-b.high); i <= min(a.high, k-b.low); i++ {
			terms = append(terms, join(a.at(i), b.at(k-i)))
		}
		return Add(rank, terms...)
	})
}

func scalarTimes(a, b *series) *series {
	return times(a, b, 0, func(a, b *Expr) *Expr { return Outer(a, b) })
}

type expander struct {
	Env
	small *Symbol
	known map[*Expr]*series
}

func (x *expander) of(e *Expr) *series {
	x.poll()
	if x.known[e] == nil {
		x.known[e] = x.expand(e)
	}
	return x.known[e]
}

func (x *expander) expand(e *Expr) *series {
	if e == x.small.expr {
		return newSeries(0, 1, 1, func(int) *Expr { return one })
	}
	args := make([]*series, len(e.args))
	low, high, fixed := endless, -endless, true
	for i, a := range e.args {
		args[i] = x.of(a)
		low, high = min(low, args[i].low), max(high, args[i].high)
		fixed = fixed && args[i].low == 0 && args[i].high == 0 && args[i].at(0) == a
	}
	switch {
	case fixed:
		return constant(e)
	case e.op == OpSum || e.op == OpDerive:
		return newSeries(e.Rank(), low, high, func(k int) *Expr {
			coefs := make([]*Expr, len(args))
			for i, s := range args {
				coefs[i] = s.at(k)
			}
			return e.With(coefs...)
		})
	case e.op == OpProduct:
		return x.product(e, args)
	case e.op == OpPower:
		return x.power(e, args[0], args[1])
	}
	for _, arg := range args {
		for k := arg.low; k < 0; k++ {
			if !x.vanishes(arg.at(k)) {
				e.Pos().Raise("this function has no series in %s: its argument has a pole", x.small.name)
			}
		}
	}
	if len(args) > 1 {
		return x.composeSeveral(e, args)
	}
	arg := args[0]
	if e.op == OpLog && x.vanishes(arg.at(0)) {
		e.Pos().Raise("this logarithm has no series in %s: its argument starts from zero", x.small.name)
	}
	return x.compose(e, arg, 0)
}

// product shares out the power among the factors in every way, so that each coefficient is a sum
// of products with the same labels as e.
func (x *expander) product(e *Expr, args []*series) *series {
	lows, highs := make([]int, len(args)+1), make([]int, len(args)+1)
	for i, s := range slices.Backward(args) {
		lows[i], highs[i] = lows[i+1]+s.low, highs[i+1]+s.high
	}
	return newSeries(e.Rank(), lows[0], highs[0], func(k int) *Expr {
		var terms []*Expr
		chosen := make([]*Expr, len(args))
		var share func(i, left int)
		share = func(i, left int) {
			if i == len(args) {
				x.poll()
				terms = append(terms, e.With(chosen...))
				if len(terms) > x.maxNodes()/len(args) {
					fault.Limit("too many operations in a series", x.maxNodes(), "")
				}
				return
			}
			for n := max(args[i].low, left-highs[i+1]); n <= min(args[i].high, left-lows[i+1]); n++ {
				if chosen[i] = args[i].at(n); !chosen[i].IsZero() {
					share(i+1, left-n)
				}
			}
		}
		share(0, k)
		return Add(e.Rank(), terms...)
	})
}

func (x *expander) power(e *Expr, base, exponent *series) *series {
	if exponent.low != 0 || exponent.high != 0 {
		logarithm := Elementary(OpLog, e.args[0], e.Pos())
		return x.of(Elementary(OpExp, Outer(e.args[1], logarithm), e.Pos()))
	}
	q, _ := e.args[1].Rat()
	n, whole := q.Whole()
	if whole = whole && isNumber(e.args[1]); whole && n > 0 {
		result := constant(one)
		for ; n > 0; n, base = n/2, scalarTimes(base, base) {
			if n%2 == 1 {
				result = scalarTimes(result, base)
			}
		}
		return result
	}
	lead := base.low
	for ; x.vanishes(base.at(lead)); lead++ {
		if lead >= min(base.high, base.low+fault.MaxOrder) {
			e.Pos().Raise("division by zero")
		}
	}
	// A root of a power of the small parameter would depend on its sign.
	shift, ok := q.Mul(exact.Int(lead)).Whole()
	if lead != 0 && (!ok || !isNumber(e.args[1]) || !whole && x.small.kind != Positive && (lead%2 != 0 || shift%2 != 0)) {
		e.Pos().Raise("this power has no series in %s: its base starts at the power %d", x.small.name, lead)
	}
	regular := x.compose(e, base, lead)
	return newSeries(0, shift, endless, func(k int) *Expr { return regular.at(k - shift) })
}

func isNumber(e *Expr) bool {
	_, ok := e.Rat()
	return ok
}

// compose applies the function at the top of e to arg, read from the power lead on, by Taylor's theorem.
func (x *expander) compose(e *Expr, arg *series, lead int) *series {
	rest := newSeries(0, 1, arg.high-lead, func(k int) *Expr { return arg.at(k + lead) })
	// The derivatives are taken at a stand-in, so that no constructor folds the function away.
	at := Plain("", General, 0, 0)
	slopes, powers := []*Expr{e.With(append([]*Expr{at.expr}, e.args[1:]...)...)}, []*series{constant(one)}
	return newSeries(0, 0, endless, func(k int) *Expr {
		for n := len(slopes); n <= k; n++ {
			slopes = append(slopes, Scale(exact.Frac(1, int64(n)), x.Diff(slopes[n-1], at)))
			powers = append(powers, scalarTimes(powers[n-1], rest))
		}
		var terms []*Expr
		for n := range k + 1 {
			if c := powers[n].at(k); !c.IsZero() {
				terms = append(terms, Outer(x.Substitute(slopes[n], map[*Symbol]*Expr{at: arg.at(lead)}), c))
			}
		}
		return Add(0, terms...)
	})
}

// composeSeveral applies a function to several series. Each coefficient is a derivative of the
// function of their first terms.
func (x *expander) composeSeveral(e *Expr, args []*series) *series {
	return newSeries(0, 0, endless, func(k int) *Expr {
		polynomials := make([]*Expr, len(args))
		for i, arg := range args {
			polynomials[i] = arg.at(k)
			for n := k - 1; n >= 0; n-- {
				polynomials[i] = Add(0, Outer(polynomials[i], x.small.expr), arg.at(n))
			}
		}
		slope := e.With(polynomials...)
		for n := 1; n <= k; n++ {
			slope = Scale(exact.Frac(1, int64(n)), x.Diff(slope, x.small))
		}
		return x.Substitute(slope, map[*Symbol]*Expr{x.small: Zero(0)})
	})
}

// Series returns the Laurent coefficients of e in a constant scalar, from the power low up to and
// including the power high. No term beyond high is ever built.
func (env Env) Series(e *Expr, small *Symbol, high int) (low int, coefs []*Expr) {
	x := &expander{Env: env, small: small, known: map[*Expr]*series{}}
	if high > fault.MaxSeries {
		fault.Limit("too high an order of series", fault.MaxSeries, "")
	}
	s := x.of(e)
	for k := s.low; k <= high; k++ {
		coefs = append(coefs, s.at(k))
	}
	return s.low, coefs
}
