package derive

import (
	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
)

// maxNodes bounds the points of a quadrature in three dimensions.
const maxNodes = 5000

// integrand returns a formula in which a vector can be given other values by itself.
func (env Env) integrand(e *einstein.Expr, sum *canon.Sum, v *einstein.Symbol) *einstein.Expr {
	if order, _ := einstein.NewPlan(e, 0).Order(v); v.Kind() != einstein.Coordinate && order > 0 || e.Irrational() {
		return env.Calc.Expr(sum)
	}
	return e
}

// Gyroaverage returns the mean of a formula as v turns about the unit vector b.
func (env Env) Gyroaverage(e *einstein.Expr, v, b *einstein.Symbol) *einstein.Expr {
	c := env.Calc
	sum := c.Expand(e)
	mean := c.Expr(c.Gyroaverage(sum, v, b))
	if checkzero.RefutesGyroaverage(c.Context(), env.integrand(e, sum, v), mean, v, b, c.Degree(sum, v, b)) {
		Unconfirmed("this mean")
	}
	return mean
}

// Average returns the mean of a formula over all directions of v.
func (env Env) Average(e *einstein.Expr, v *einstein.Symbol) *einstein.Expr {
	c := env.Calc
	sum := c.Expand(e)
	mean := c.Expr(c.Average(sum, v))
	if checkzero.RefutesAverage(c.Context(), env.integrand(e, sum, v), mean, v, c.Degree(sum, v, v)) {
		Unconfirmed("this mean")
	}
	return mean
}

// Gaussian returns the mean of a formula over v normal about a centre.
func (env Env) Gaussian(e *einstein.Expr, v *einstein.Symbol, centre, variance *einstein.Expr) *einstein.Expr {
	c := env.Calc
	sum := c.Expand(e)
	smoothed := c.Expr(c.Smooth(sum, v, c.Expand(variance)))
	mean := env.transforms().Substitute(smoothed, map[*einstein.Symbol]*einstein.Expr{v: centre})
	degree := c.Degree(sum, v, nil)
	few := (degree+1)*(degree+1)*(degree+1) <= maxNodes
	if few && checkzero.RefutesGaussian(c.Context(), env.integrand(e, sum, v), mean, v, centre, variance, degree) {
		Unconfirmed("this mean")
	}
	return mean
}

// Gyrointegral returns the formula without a mean whose rate of turning is e less its mean.
func (env Env) Gyrointegral(e *einstein.Expr, v, b *einstein.Symbol) *einstein.Expr {
	c := env.Calc
	sum := c.Expand(e)
	integral := c.Expr(c.Gyrointegral(sum, v, b))
	across := einstein.Product([]*einstein.Expr{einstein.Epsilon().Expr(), v.Expr(), b.Expr()}, []einstein.Index{einstein.Free(0), 0, 1, 0, 1})
	slope := einstein.Derive(integral, v.Depends())
	if v.Kind() != einstein.Coordinate {
		slope = env.transforms().Diff(integral, v)
	}
	rest := einstein.Add(e.Rank(), einstein.Dot(across, slope, 1), einstein.Scale(exact.Int(-1), e), env.Gyroaverage(e, v, b))
	agrees, err := checkzero.Model{}.Agrees(c.Context(), rest)
	if err == nil && !agrees || checkzero.RefutesGyroaverage(c.Context(), integral, einstein.Zero(e.Rank()), v, b, c.Degree(sum, v, b)) {
		Unconfirmed("this integral")
	}
	return integral
}
