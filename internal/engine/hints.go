package engine

import (
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/vecparse"
)

const (
	maxSuspects = 300 // terms whose coefficient is questioned
	maxHints    = 3
)

// A hinter seeks single slips that would make a false step true.
type hinter struct {
	solver
	statement  *vecparse.Statement
	step       int
	sides      []*einstein.Expr // the two of the step
	difference *einstein.Expr
	found      []Hint
}

func (s solver) hints(statement *vecparse.Statement, step int) []Hint {
	h := &hinter{solver: s, statement: statement, step: step, sides: sidesOf(statement)[step-1 : step+1]}
	h.difference = einstein.Sub(h.sides[0], h.sides[1])
	var terms []vecparse.Term
	for side := min(step, len(statement.Sides)-1); side >= step-1; side-- {
		terms = append(terms, statement.Terms(side)...)
	}
	few := len(terms) <= maxSuspects
	for _, nested := range []bool{false, true} {
		if few && len(h.found) == 0 {
			h.coefficients(terms, nested)
		}
	}
	h.conventions()
	if s.given.empty() {
		h.directions()
	}
	if s.given.empty() && few {
		h.declarations()
	}
	return h.found
}

// reread returns the difference under another reading, or nil if that is not well formed.
func (h *hinter) reread(change vecparse.Change) *einstein.Expr {
	pair := slices.Clone(h.sides)
	for i := range pair {
		side := h.step - 1 + i
		if side >= len(h.statement.Sides) || change.Term != nil && change.Term.Side != side {
			continue
		}
		e, err := h.statement.Reread(h.ctx, side, change)
		fault.Poll(h.ctx)
		if err != nil || e.Rank() != pair[i].Rank() {
			return nil
		}
		pair[i] = e
	}
	return einstein.Sub(pair[0], pair[1])
}

// replaced returns the difference with a formula for a symbol, or nil if that leaves it undefined.
func (h *hinter) replaced(symbol *einstein.Symbol, value *einstein.Expr) (e *einstein.Expr) {
	_ = fault.Try(func() {
		e = h.env().Substitute(h.difference, map[*einstein.Symbol]*einstein.Expr{symbol: value})
	})
	fault.Poll(h.ctx)
	return e
}

// offer keeps a hint if the difference e that it leads to is zero, and reports whether it did.
func (h *hinter) offer(e *einstein.Expr, hint Hint) bool {
	if e == nil || len(h.found) >= maxHints || e.Hash() == h.difference.Hash() {
		return false
	}
	zero, _ := h.given.model.Vanishes(h.ctx, e) // a reading that fails is no hint
	fault.Poll(h.ctx)
	if zero {
		h.found = append(h.found, hint)
	}
	return zero
}

// coefficients questions the factor on each of the terms that are nested, or that are not.
func (h *hinter) coefficients(terms []vecparse.Term, nested bool) {
	var suspects []vecparse.Term
	var doubled []*einstein.Expr
	for _, t := range terms {
		if t.Nested != nested {
			continue
		}
		if e := h.reread(vecparse.Change{Term: &t, Factor: exact.Int(2)}); e != nil {
			suspects = append(suspects, t)
			doubled = append(doubled, e)
		}
	}
	for i, factor := range h.factors(doubled) {
		t := suspects[i]
		if factor.IsOne() || t.Whole && (factor.IsZero() || len(h.found) > 0) {
			continue
		}
		hint := Hint{Kind: Multiply, Term: t.Text, Factor: factor}
		if len(h.statement.Sides) > 1 {
			hint.Side = LeftSide + Side(t.Side-h.step+1)
		}
		if factor.IsZero() {
			hint.Kind = LeaveOut
		} else if t.Plain {
			hint.Kind = Coefficient
			hint.Factor = t.Coef.Mul(factor)
		}
		h.offer(h.reread(vecparse.Change{Term: &t, Factor: factor}), hint)
	}
}

// factors takes the difference with one term doubled in each. The difference is linear in the factor
// on most terms, so one point gives the only one that could make it zero. It is 1 if none is simple.
func (h *hinter) factors(doubled []*einstein.Expr) []exact.Rat {
	if len(doubled) == 0 {
		return nil
	}
	formulas := append([]*einstein.Expr{h.difference}, doubled...)
	sampler, err := h.given.model.Sampler(h.ctx, h.difference.Hash(), nil, formulas)
	fault.Poll(h.ctx)
	if err != nil {
		return nil
	}
	batch, _ := sampler.Draw(1, h.difference.Rank())
	fault.Poll(h.ctx)
	if batch == nil {
		return nil
	}
	f := sampler.Prime
	base := batch.Formulas[0][0]
	var factors []exact.Rat
	for _, values := range batch.Formulas[1:] {
		slope := f.Sub(values[0], base)
		factor, ok := f.Lift(f.Sub(f.One(), f.Mul(base, f.Inv(slope))))
		if !ok {
			factor = exact.Int(1)
		}
		factors = append(factors, factor)
	}
	return factors
}

// conventions tries the other books' meanings of ∇b and ∇·T.
func (h *hinter) conventions() {
	gradient := h.offer(h.reread(vecparse.Change{GradLast: true}), Hint{Kind: GradientLast})
	divergence := h.offer(h.reread(vecparse.Change{DivLast: true}), Hint{Kind: DivergenceLast})
	if !gradient && !divergence {
		h.offer(h.reread(vecparse.Change{GradLast: true, DivLast: true}), Hint{Kind: BothLast})
	}
}

// directions tries each hatted name as the direction of the vector that bears its letter.
func (h *hinter) directions() {
	symbols := h.difference.Symbols()
	for _, hatted := range symbols {
		letter, mark := scan.Unmark(hatted.Name())
		for _, vector := range symbols {
			plain, _ := scan.Unmark(vector.Name())
			if mark != scan.Hat || plain != letter || vector == hatted || vector.Rank() != 1 {
				continue
			}
			scale := einstein.PowerOf(einstein.Square(vector.Expr()), exact.Frac(-1, 2), h.at)
			direction := einstein.Outer(vector.Expr(), scale)
			h.offer(h.replaced(hatted, direction), Hint{Kind: Direction, Names: []string{hatted.Name(), vector.Name()}})
		}
	}
}

// declarations questions each undeclared name, which was taken for a field.
func (h *hinter) declarations() {
	for _, symbol := range h.difference.Symbols() {
		if !h.scope.Inferred(symbol) || len(h.found) > 0 {
			continue
		}
		name := symbol.Name()
		plain, _ := scan.Unmark(name)
		switch {
		case symbol.Rank() == 0 && symbol.Depends() != 0:
			constant := einstein.Plain(name, symbol.Kind(), 0, 0)
			h.offer(h.replaced(symbol, constant.Expr()), Hint{Kind: Constant, Names: []string{name}})
		case symbol.Rank() == 1 && symbol.Kind() == einstein.General && (plain == "r" || plain == "x"):
			position := einstein.Plain(name, einstein.Coordinate, 1, einstein.X)
			h.offer(h.replaced(symbol, position.Expr()), Hint{Kind: Position, Names: []string{name}})
		}
	}
}
