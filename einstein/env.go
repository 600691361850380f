package einstein

import (
	"cmp"
	"context"

	"github.com/nabla/nabla/internal/fault"
)

// An Env is what every transform of a formula works in. The zero value never times out, has the
// default limit, and assumes nothing.
type Env struct {
	Context context.Context
	// MaxNodes bounds the operations that one step of a transform may build; 0 for the default.
	MaxNodes int
	// Vanishes decides whether a formula that is not written as zero is zero, given the assumptions.
	Vanishes func(*Expr) bool
}

// poll raises the reason why the work should end, if there is one.
func (env Env) poll() {
	if env.Context != nil {
		fault.Poll(env.Context)
	}
}

func (env Env) maxNodes() int { return cmp.Or(env.MaxNodes, fault.MaxNodes) }

func (env Env) vanishes(e *Expr) bool {
	return e.IsZero() || env.Vanishes != nil && env.Vanishes(e)
}

// Substitute is Env.Substitute in the zero Env.
func Substitute(e *Expr, values map[*Symbol]*Expr) *Expr { return Env{}.Substitute(e, values) }

// Vary is Env.Vary in the zero Env.
func Vary(e *Expr, field *Symbol) *Expr { return Env{}.Vary(e, field) }

// Series is Env.Series in an Env that has only a test for vanishing.
func Series(e *Expr, small *Symbol, high int, vanishes func(*Expr) bool) (low int, coefs []*Expr) {
	return Env{Vanishes: vanishes}.Series(e, small, high)
}
