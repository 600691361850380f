package engine

import (
	"slices"
	"time"

	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/chart"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// This file finds where the premises of an argument hold.

// A world is where the premises hold. Formulas are brought into it by its steps.
type world struct {
	*reading
	steps     []map[*einstein.Symbol]*einstein.Expr
	flattener *chart.Flattener
	zeros     []*einstein.Expr // what is assumed

	left []*einstein.Expr // the premises that are no definitions, each less its right side
}

func (w *world) bring(e *einstein.Expr) *einstein.Expr {
	e = w.substituted(w.explicit(e))
	if w.flattener != nil {
		e = w.flattener.Flatten(e)
	}
	return e
}

func (w *world) substituted(e *einstein.Expr) *einstein.Expr {
	for _, values := range w.steps {
		e = w.env().Substitute(e, values)
	}
	return e
}

// defined returns the world of those premises that give a name its value. The others are left.
func (r *reading) defined() *world {
	w := &world{reading: r}
	var rest [][2]*einstein.Expr
	for _, sides := range slices.Backward(r.premises) {
		sides = [2]*einstein.Expr{w.substituted(r.explicit(sides[0])), w.substituted(r.explicit(sides[1]))}
		if r.definable(sides[0], sides[1]) == nil {
			sides[0], sides[1] = sides[1], sides[0]
		}
		if s := r.definable(sides[0], sides[1]); s != nil {
			w.steps = append(w.steps, map[*einstein.Symbol]*einstein.Expr{s: sides[1]})
		} else {
			rest = append(rest, sides)
		}
	}
	for _, sides := range rest {
		w.left = append(w.left, w.substituted(einstein.Sub(sides[0], sides[1])))
	}
	return w
}

// definable returns the field that is all of one side, if the other may be put in its place.
func (r *reading) definable(side, other *einstein.Expr) *einstein.Symbol {
	s := lone(side)
	if s == nil || r.scope.Chart().Owns(s) || slices.Contains(r.names(other), s) || s.Rank() > 1 && !r.scope.Inferred(s) {
		return nil
	}
	return s
}

// under returns the world of all the premises, with other symbols for some.
func (r *reading) under(instead map[*einstein.Symbol]*einstein.Expr) *world {
	w := r.defined()
	if len(instead) > 0 {
		w.steps = append(w.steps, instead)
	}
	if r.scope.UsesChart() || r.scope.HasLets() {
		w.flattener = r.scope.Chart().Flattener(r.env())
		w.bring(r.zero)
	}
	for _, e := range w.left {
		w.zeros = append(w.zeros, w.bring(e))
	}
	if w.flattener != nil {
		w.zeros = append(w.zeros, w.flattener.Conditions...)
	}
	w.zeros = slices.DeleteFunc(w.zeros, func(zero *einstein.Expr) bool {
		return zero.IsZero() || len(w.steps) > 0 && fault.Must(checkzero.Model{}.Agrees(r.ctx, zero))
	})
	if slices.ContainsFunc(w.zeros, func(zero *einstein.Expr) bool { return r.names(zero) == nil }) {
		fault.Raisef("the premises cannot all hold")
	}
	return w
}

// holds asks the zero test.
func (w *world) holds(zero *einstein.Expr) bool {
	var model checkzero.Model
	for _, e := range w.zeros {
		model = fault.Must(model.Assume(w.ctx, e, einstein.Zero(e.Rank())))
	}
	zero = w.bring(zero)
	// An author divides by constants freely, so the claim need only hold where none is zero.
	for _, e := range w.zeros {
		for _, s := range w.names(e) {
			if s.Rank() == 0 && s.Depends() == 0 {
				zero = einstein.Outer(s.Expr(), zero)
			}
		}
	}
	if w.flattener != nil && zero.Irrational() {
		zero = einstein.Outer(w.flattener.Inside(), zero)
	}
	return fault.Must(model.Vanishes(w.ctx, zero))
}

// values returns some formulas at one point, or nil if no point is found.
func (w *world) values(formulas []*einstein.Expr) (*exact.Prime, []exact.Residue) {
	brought := make([]*einstein.Expr, len(formulas))
	for i, e := range formulas {
		brought[i] = w.bring(e)
	}
	ctx, stop := fault.WithBudget(w.ctx, w.Patience, time.Minute)
	defer stop()
	prime, values, err := checkzero.Glance(ctx, w.zeros, brought)
	fault.Raise(err)
	return prime, values
}
