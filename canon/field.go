package canon

import (
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// Fractions is the field of scalars in lowest terms, for an elimination. In it nil is 0.
type Fractions struct {
	// Pivots is the product of what has been inverted. After an elimination it is the determinant, up to sign.
	Pivots *Sum

	c        *Calc
	vanishes func(*Sum) bool
}

// Fractions returns that field. The function vanishes, if set, tells the zeros that algebra does not.
func (c *Calc) Fractions(vanishes func(*Sum) bool) *Fractions {
	return &Fractions{Pivots: Number(plusOne), c: c, vanishes: vanishes}
}

func orZero(s *Sum) *Sum {
	if s == nil {
		return Zero(0)
	}
	return s
}

// lowest puts a scalar in lowest terms, as far as any triple product in it allows.
func (f *Fractions) lowest(s *Sum) *Sum {
	if hasCore(s) {
		return f.c.Cancel(s)
	}
	return f.c.Lowest(s)
}

// One returns 1.
func (f *Fractions) One() *Sum { return Number(plusOne) }

// IsZero reports whether a is 0.
func (f *Fractions) IsZero(a *Sum) bool {
	return a == nil || a.Len() == 0 || f.vanishes != nil && !a.IsNumber() && f.vanishes(a)
}

// Add returns a+b.
func (f *Fractions) Add(a, b *Sum) *Sum { return f.lowest(f.c.Add(orZero(a), orZero(b))) }

// Sub returns a-b.
func (f *Fractions) Sub(a, b *Sum) *Sum { return f.lowest(f.c.Sub(orZero(a), orZero(b))) }

// Mul returns a*b.
func (f *Fractions) Mul(a, b *Sum) *Sum { return f.lowest(f.c.Mul(orZero(a), orZero(b))) }

// Inv returns 1/a.
func (f *Fractions) Inv(a *Sum) *Sum {
	f.Pivots = f.Mul(f.Pivots, a)
	return f.lowest(f.c.Pow(a, minusOne))
}

// InverseOfPivots returns 1 over the Pivots.
func (f *Fractions) InverseOfPivots() *Sum { return f.lowest(f.c.Pow(f.Pivots, exact.Int(-1))) }

// AddScaled adds c*src to dst.
func (f *Fractions) AddScaled(dst []*Sum, c *Sum, src []*Sum) {
	for i, x := range src {
		if x != nil && x.Len() > 0 {
			fault.Poll(f.c.Context())
			dst[i] = f.Add(dst[i], f.Mul(c, x))
		}
	}
}
