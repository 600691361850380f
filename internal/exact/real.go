package exact

import (
	"math"
	"math/big"
)

const (
	precision = 448  // bits of an inexact Real
	exactBits = 4096 // a rational longer than this is rounded
	rounding  = 0x1p-420
)

// A Real is a rational, or else a long float with a bound on its error (a ball). The zero value is 0.
type Real struct {
	q      Rat
	mid    *big.Float // nil while the value is q
	radius float64
}

// Reals is the field of Real numbers.
type Reals struct{}

func long() *big.Float { return new(big.Float).SetPrec(precision) }

func size(x *big.Float) float64 {
	f, _ := x.Float64()
	return math.Abs(f)
}

// ball adds the rounding of mid to radius. A value out of range gets an endless radius.
func ball(mid *big.Float, radius float64) Real {
	if e := mid.MantExp(nil); e > 1000 || e < -1000 || math.IsNaN(radius) {
		return Real{mid: long(), radius: math.Inf(1)}
	}
	return Real{mid: mid, radius: radius*(1+0x1p-40) + size(mid)*rounding + 0x1p-1000}
}

func rational(q Rat) Real {
	if q.big != nil && q.Bits() > exactBits {
		return Real{q: q}.inexact()
	}
	return Real{q: q}
}

func (a Real) inexact() Real {
	if a.mid != nil {
		return a
	}
	return ball(long().SetRat(a.q.Big()), 0)
}

// Sign returns the sign of a, or 0 unless it is clear of its error by a factor of 2³².
func (a Real) Sign() int {
	switch {
	case a.mid == nil:
		return a.q.Sign()
	case size(a.mid) > a.radius*0x1p32:
		return a.mid.Sign()
	}
	return 0
}

// Rat returns the value of a, if it is exact.
func (a Real) Rat() (Rat, bool) { return a.q, a.mid == nil }

// Settled reports whether a is known to at least 100 bits after the point.
func (a Real) Settled() bool { return a.radius < 0x1p-100 }

func (a Real) String() string {
	switch {
	case a.Sign() == 0:
		return "0"
	case a.mid == nil && a.q.Bits() < 40:
		return a.q.String()
	case a.mid == nil:
		return long().SetRat(a.q.Big()).Text('g', 10)
	}
	return a.mid.Text('g', 10)
}

// One returns 1.
func (Reals) One() Real { return Real{q: Int(1)} }

// FromRat returns q.
func (Reals) FromRat(q Rat) (Real, bool) { return Real{q: q}, true }

// IsZero reports whether a cannot be told from 0.
func (Reals) IsZero(a Real) bool { return a.Sign() == 0 }

// Add returns a+b.
func (Reals) Add(a, b Real) Real {
	if a.mid == nil && b.mid == nil {
		return rational(a.q.Add(b.q))
	}
	a, b = a.inexact(), b.inexact()
	return ball(long().Add(a.mid, b.mid), a.radius+b.radius)
}

// Sub returns a-b.
func (f Reals) Sub(a, b Real) Real { return f.Add(a, f.Mul(b, Real{q: Int(-1)})) }

// Mul returns a*b.
func (Reals) Mul(a, b Real) Real {
	switch {
	case a == Real{} || b == Real{}:
		return Real{}
	case a.mid == nil && b.mid == nil:
		return rational(a.q.Mul(b.q))
	}
	a, b = a.inexact(), b.inexact()
	return ball(long().Mul(a.mid, b.mid), size(a.mid)*b.radius+size(b.mid)*a.radius+a.radius*b.radius)
}

// Inv returns 1/a, for a clear of 0.
func (Reals) Inv(a Real) Real {
	if a.mid == nil {
		return Real{q: a.q.Inv()}
	}
	s := size(a.mid)
	return ball(long().Quo(big.NewFloat(1), a.mid), 2*a.radius/s/s)
}

// AddScaled adds c*src to dst.
func (f Reals) AddScaled(dst []Real, c Real, src []Real) {
	for i, x := range src {
		if x != (Real{}) {
			dst[i] = f.Add(dst[i], f.Mul(c, x))
		}
	}
}

// Dot returns the sum of a[i]*b[j] over the pairs (i, j).
func (f Reals) Dot(a, b []Real, pairs [][2]int32) Real {
	var sum Real
	for _, at := range pairs {
		if x := f.Mul(a[at[0]], b[at[1]]); x != (Real{}) {
			sum = f.Add(sum, x)
		}
	}
	return sum
}

// Sqrt returns the square root of a positive a.
func (a Real) Sqrt() Real {
	if a.mid == nil {
		r := a.q.Big()
		if root := FromBig(new(big.Rat).SetFrac(new(big.Int).Sqrt(r.Num()), new(big.Int).Sqrt(r.Denom()))); root.Mul(root).Cmp(a.q) == 0 {
			return Real{q: root}
		}
	}
	a = a.inexact()
	root := long().Sqrt(a.mid)
	return ball(root, a.radius/size(root))
}

// exponential returns the real and imaginary parts of exp(x), or of exp(ix), for |x| below 2¹⁰.
// It sums the series for x/2²⁰ with bits to spare, and squares the sum 20 times.
func exponential(x *big.Float, imaginary bool) (re, im *big.Float) {
	wide := func() *big.Float { return new(big.Float).SetPrec(precision + 64) }
	x = wide().SetMantExp(wide().Set(x), -20)
	parts, term := [2]*big.Float{wide(), wide()}, wide().SetInt64(1)
	for n := 0; n < 60; n++ {
		part := parts[0]
		if imaginary {
			part = parts[n%2]
		}
		if imaginary && n%4 >= 2 {
			part.Sub(part, term)
		} else {
			part.Add(part, term)
		}
		term.Quo(term.Mul(term, x), big.NewFloat(float64(n+1)))
	}
	re, im = parts[0], parts[1]
	for range 20 {
		re, im = wide().Sub(wide().Mul(re, re), wide().Mul(im, im)), wide().Mul(wide().Add(re, re), im)
	}
	return re, im
}

// Exp returns e to the power a, unless a is too large or too vague.
func (a Real) Exp() (Real, bool) {
	if a == (Real{}) {
		return Real{q: Int(1)}, true
	}
	if a = a.inexact(); size(a.mid) > 600 || !a.Settled() {
		return Real{}, false
	}
	e, _ := exponential(a.mid, false)
	return ball(long().Set(e), 2*a.radius*size(e)), true
}

// CosSin returns the cosine and sine of a, unless a is too large or too vague.
func (a Real) CosSin() (cos, sin Real, ok bool) {
	if a == (Real{}) {
		return Real{q: Int(1)}, Real{}, true
	}
	if a = a.inexact(); size(a.mid) > 1000 || !a.Settled() {
		return cos, sin, false
	}
	c, s := exponential(a.mid, true)
	return ball(long().Set(c), a.radius+rounding), ball(long().Set(s), a.radius+rounding), true
}

// Log returns the logarithm of a positive a, unless a is too large or too small.
func (a Real) Log() (Real, bool) {
	if a.mid == nil && a.q.IsOne() {
		return Real{}, true
	}
	a = a.inexact()
	guess := math.Log(size(a.mid))
	if math.Abs(guess) > 600 {
		return Real{}, false
	}
	y := long().SetFloat64(guess)
	for range 5 { // Newton's method doubles the 43 or more good bits each time
		e, _ := exponential(y, false)
		y.Add(y, e.Sub(e.Quo(a.mid, e), big.NewFloat(1)))
	}
	return ball(y, 2*a.radius/size(a.mid)+rounding), true
}

// Sin returns the sine of a, as CosSin does.
func (a Real) Sin() (Real, bool) {
	_, sin, ok := a.CosSin()
	return sin, ok
}

// Cos returns the cosine of a, as CosSin does.
func (a Real) Cos() (Real, bool) {
	cos, _, ok := a.CosSin()
	return cos, ok
}

// Float returns the nearest float64.
func (a Real) Float() float64 {
	f, _ := a.inexact().mid.Float64()
	return f
}

// Atan returns the angle between -π/2 and π/2 whose tangent is a, unless a is too vague.
func (a Real) Atan() (Real, bool) {
	if a == (Real{}) {
		return a, true
	}
	a = a.inexact()
	if !a.Settled() {
		return Real{}, false
	}
	y := long().SetFloat64(math.Atan(a.Float()))
	for range 4 { // each step adds the tangent of the error, which triples the good bits
		cos, sin := exponential(y, true)
		above := long().Sub(long().Mul(a.mid, cos), sin)
		below := long().Add(long().Mul(a.mid, sin), cos)
		y.Add(y, above.Quo(above, below))
	}
	return ball(y, a.radius+rounding), true
}
