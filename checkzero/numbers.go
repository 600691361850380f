package checkzero

import (
	"iter"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/function"
)

// numbers is a field to evaluate in, with its way of drawing values and its functions.
// A function reports false outside its domain.
type numbers[T any] interface {
	exact.Field[T]
	FromRat(q exact.Rat) (T, bool)
	Dot(a, b []T, pairs [][2]int32) T
	// Draw returns the Taylor coefficient of some degree that belongs to a key.
	Draw(key uint64, degree int) T
	// DrawPositive returns a positive value that belongs to a key.
	DrawPositive(key uint64) T
	Positive(x T) bool
	// Vanishes is a stricter IsZero, for a value that must be zero.
	Vanishes(x T) bool
	Radical(x T, q exact.Rat) (T, bool)
	// Power raises x to a symbolic exponent, whose value is y.
	Power(x, y T, exponent *einstein.Expr) (T, bool)
	Log(x T) (T, bool)
	Exp(x linear[T]) (T, bool)
	CosSin(x linear[T]) (cos, sin T, ok bool)
	Atan(x T) (T, bool)
	Pi() T
	// Call returns a derivative of a declared function, of the given order in each argument.
	Call(function uint64, orders []int, x []T) T
}

// A linear is a value with the terms that it is written as the sum of.
type linear[T any] struct {
	total  T
	coefs  []exact.Rat
	terms  []T
	angles []angle[T]
}

// An angle says what else is known of a term.
type angle[T any] struct {
	pi      bool
	inverse bool // it is the arctangent of tangent
	tangent T
}

// modular is a prime field. Its roots and functions obey only laws that hold for the reals, and are
// otherwise as random as can be. The squares stand for the positive numbers.
type modular struct {
	*exact.Prime
	seed uint64
}

type residue = exact.Residue

func (f modular) Draw(key uint64, _ int) residue { return f.Word(exact.Mix(f.seed, key)) }

func (f modular) DrawPositive(key uint64) residue {
	x := f.Draw(key, 0)
	return f.Mul(x, x)
}

func (f modular) Positive(x residue) bool { return f.IsSquare(x) }
func (f modular) Vanishes(x residue) bool { return x == 0 }

func (f modular) Radical(x residue, q exact.Rat) (residue, bool) { return f.Root(x, q) }

// Power gives the constants in the exponent large whole values of their own, so that the laws of
// exponents hold, and no other.
func (f modular) Power(x, y residue, exponent *einstein.Expr) (residue, bool) {
	budget := 200
	if q, ok := f.rational(exponent, &budget); ok {
		return f.Root(x, q)
	}
	return f.DrawPositive(exact.Mix(uint64(x), uint64(y))), f.IsSquare(x)
}

func (f modular) rational(e *einstein.Expr, budget *int) (q exact.Rat, ok bool) {
	if *budget--; *budget < 0 || e.Rank() > 0 {
		return q, false
	}
	args := make([]exact.Rat, len(e.Args()))
	for i, a := range e.Args() {
		if args[i], ok = f.rational(a, budget); !ok || args[i].Bits() > 1000 {
			return q, false
		}
	}
	switch e.Op() {
	case einstein.OpField:
		return exact.Int(int(exact.Mix(f.seed, ^e.Hash()) >> 4)), true
	case einstein.OpSum:
		for i, a := range args {
			q = q.Add(a.Mul(e.Coef(i)))
		}
		return q, true
	case einstein.OpOne, einstein.OpProduct:
		q = exact.Int(1)
		for _, a := range args {
			q = q.Mul(a)
		}
		return q, true
	case einstein.OpPower:
		if n, whole := args[1].Whole(); whole && max(n, -n) < 16 && !args[0].IsZero() {
			return args[0].Pow(n), true
		}
	}
	return q, false
}

func (f modular) Log(x residue) (residue, bool) {
	return f.Sub(f.Draw(uint64(x), 0), f.Draw(uint64(f.Inv(x)), 0)), f.IsSquare(x)
}

// orient returns the lesser of x and -x, with c negated if that is -x.
func (f modular) orient(c exact.Rat, x residue) (exact.Rat, uint64) {
	if minus := f.Sub(0, x); minus < x {
		return c.Neg(), uint64(minus)
	}
	return c, uint64(x)
}

func (f modular) Exp(x linear[residue]) (residue, bool) {
	product := f.One()
	for i, term := range x.terms {
		if c, key := f.orient(x.coefs[i], term); key != 0 {
			factor, ok := f.Root(f.DrawPositive(exact.Mix(key, 1)), c)
			if !ok {
				return 0, false
			}
			product = f.Mul(product, factor)
		}
	}
	return product, true
}

// CosSin gives a 5040th of each term a random point on the unit circle, and adds the angles.
func (f modular) CosSin(x linear[residue]) (cos, sin residue, ok bool) {
	turn := func(a, b [2]residue) [2]residue {
		return [2]residue{f.Sub(f.Mul(a[0], b[0]), f.Mul(a[1], b[1])), f.Add(f.Mul(a[0], b[1]), f.Mul(a[1], b[0]))}
	}
	total := [2]residue{f.One(), 0}
	for i, term := range x.terms {
		if step, times, known := f.knownAngle(x.angles[i], x.coefs[i]); known {
			for ; times > 0; times-- {
				total = turn(total, step)
			}
			continue
		} else if times < 0 {
			return 0, 0, false
		}
		c := x.coefs[i].Mul(exact.Int(5040))
		if _, whole := c.Whole(); !whole {
			scale, _ := f.FromRat(x.coefs[i])
			c, term = exact.Int(5040), f.Mul(scale, term)
		}
		c, key := f.orient(c, term)
		t := f.Draw(exact.Mix(key, 2), 0)
		if c.Sign() < 0 {
			t = f.Sub(0, t)
		}
		scale := f.Inv(f.Add(f.One(), f.Mul(t, t)))
		step := [2]residue{f.Mul(f.Sub(f.One(), f.Mul(t, t)), scale), f.Mul(f.Add(t, t), scale)}
		for n, _ := c.Abs().Whole(); n > 0 && key != 0; n, step = n/2, turn(step, step) {
			if n%2 == 1 {
				total = turn(total, step)
			}
		}
	}
	return total[0], total[1], true
}

// knownAngle writes c times an angle as so many steps round the unit circle, if it is a multiple of
// π/12 or of an arctangent. The count is negative if a root that it needs is missing.
func (f modular) knownAngle(a angle[residue], c exact.Rat) (step [2]residue, times int, known bool) {
	root := func(x residue) (residue, bool) { return f.Root(x, exact.Frac(1, 2)) }
	if twelfths, whole := c.Mul(exact.Int(12)).Whole(); a.pi && whole {
		six, _ := root(f.Word(6))
		two, _ := root(f.Word(2))
		quarter := f.Inv(f.Word(4))
		step = [2]residue{f.Mul(quarter, f.Add(six, two)), f.Mul(quarter, f.Sub(six, two))}
		return step, (twelfths%24 + 24) % 24, true
	}
	times, whole := c.Abs().Whole()
	if !a.inverse || !whole || times > 1000 {
		return step, 0, false
	}
	secant, ok := root(f.Add(f.One(), f.Mul(a.tangent, a.tangent)))
	if !ok {
		return step, -1, false
	}
	step = [2]residue{f.Inv(secant), f.Mul(a.tangent, f.Inv(secant))}
	if c.Sign() < 0 {
		step[1] = f.Sub(0, step[1])
	}
	return step, times, true
}

func (f modular) Pi() residue { return f.DrawPositive(einstein.Pi().Hash()) }

// Atan is odd, and takes 1 to π/4.
func (f modular) Atan(x residue) (residue, bool) {
	if f.Mul(x, x) == f.One() {
		return f.Mul(x, f.Mul(f.Pi(), f.Inv(f.Word(4)))), true
	}
	return f.Sub(f.Draw(exact.Mix(uint64(x), 3), 0), f.Draw(exact.Mix(uint64(f.Sub(0, x)), 3), 0)), true
}

func (f modular) Call(function uint64, orders []int, x []residue) residue {
	for k, order := range orders {
		function = exact.Mix(function+uint64(order), uint64(x[k]))
	}
	return f.Draw(function, 0)
}

// reals draws small whole numbers, so that a reader can follow the point.
type reals struct {
	exact.Reals
	seed   uint64
	reach  int // values go up to this
	sparse int // one in so many derivatives is other than 0
	divide int // and all are divided by this
	degree int // of the polynomials that stand for declared functions
}

type ball = exact.Real

func (f reals) number(n, d int) ball {
	x, _ := f.FromRat(exact.Frac(int64(n), int64(d)))
	return x
}

func (f reals) Draw(key uint64, degree int) ball {
	random := exact.Stream(exact.Mix(f.seed, key))
	if degree > 0 && random.Below(f.sparse) > 0 {
		return ball{}
	}
	return f.number((1+random.Below(f.reach))*(1-2*random.Below(2)), f.divide)
}

func (f reals) DrawPositive(key uint64) ball {
	return f.number(1+int(exact.Mix(f.seed, key)%uint64(f.reach+1)), f.divide)
}

func (f reals) Positive(x ball) bool { return x.Sign() > 0 }
func (f reals) Vanishes(x ball) bool { return x.Sign() == 0 && x.Settled() }

func (f reals) Radical(x ball, q exact.Rat) (ball, bool) {
	if num, den, small := q.Small(); small && den == 2 && x.Sign() > 0 {
		return wholePower[ball](f, x.Sqrt(), num), true
	}
	y, _ := f.FromRat(q)
	return f.Power(x, y, nil)
}

func (f reals) Power(x, y ball, _ *einstein.Expr) (ball, bool) {
	if q, known := y.Rat(); known && x.Sign() > 0 {
		if n, whole := q.Whole(); whole {
			return wholePower[ball](f, x, n), true
		}
	}
	log, ok := f.Log(x)
	if !ok {
		return x, false
	}
	return f.Mul(log, y).Exp()
}

func (f reals) Log(x ball) (ball, bool) {
	if x.Sign() <= 0 {
		return x, false
	}
	return function.With(function.Logarithmic).Real(x)
}

func (f reals) Exp(x linear[ball]) (ball, bool) {
	return function.With(function.Exponential).Real(x.total)
}
func (f reals) CosSin(x linear[ball]) (cos, sin ball, ok bool) {
	cos, ok = function.With(function.Cosine).Real(x.total)
	sin, _ = function.With(function.Sine).Real(x.total)
	return cos, sin, ok
}

func (f reals) Atan(x ball) (ball, bool) { return x.Atan() }

func (f reals) Pi() ball {
	quarter, _ := f.One().Atan()
	return f.Mul(f.number(4, 1), quarter)
}

// polynomial yields the terms that stand for a declared function of n scalars: the exponents, which
// are reused between calls, and the coefficient.
func (f reals) polynomial(function uint64, n int) iter.Seq2[[]int, ball] {
	return func(yield func([]int, ball) bool) {
		exponents := make([]int, n)
		var fill func(k, left int, key uint64) bool
		fill = func(k, left int, key uint64) bool {
			for exponents[k] = 0; exponents[k] <= left; exponents[k]++ {
				own := key + uint64(exponents[k])
				if k == n-1 && !yield(exponents, f.Draw(own, 0)) || k < n-1 && !fill(k+1, left-exponents[k], exact.Mix(own, 1)) {
					return false
				}
			}
			return true
		}
		fill(0, f.degree, function)
	}
}

func (f reals) Call(function uint64, orders []int, x []ball) ball {
	var sum ball
	for exponents, term := range f.polynomial(function, len(x)) {
		for k, n := range exponents {
			for taken := range orders[k] {
				term = f.Mul(term, f.number(n-taken, 1))
			}
			term = f.Mul(term, wholePower[ball](f, x[k], max(0, n-orders[k])))
		}
		sum = f.Add(sum, term)
	}
	return sum
}

// wholePower returns x to the power n, where x is not 0 if n is negative.
func wholePower[T any](f exact.Field[T], x T, n int) T {
	if n < 0 {
		x, n = f.Inv(x), -n
	}
	result := f.One()
	for ; n > 0; n /= 2 {
		if n%2 == 1 {
			result = f.Mul(result, x)
		}
		if n > 1 {
			x = f.Mul(x, x)
		}
	}
	return result
}
