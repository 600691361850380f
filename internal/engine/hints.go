package engine

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/derive"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/vecparse"
)

const (
	maxSuspects  = 300 // terms whose coefficient is questioned
	maxHints     = 3
	maxConstants = 12 // fields that are tried as constants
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
	if few {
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

// replaced returns a formula with other symbols for some, or nil if that leaves it undefined.
func (h *hinter) replaced(in *einstein.Expr, symbols []*einstein.Symbol, with func(*einstein.Symbol) *einstein.Expr) (e *einstein.Expr) {
	values := map[*einstein.Symbol]*einstein.Expr{}
	for _, symbol := range symbols {
		values[symbol] = with(symbol)
	}
	_ = fault.Try(func() { e = h.env().Substitute(in, values) })
	fault.Poll(h.ctx)
	return e
}

// offer keeps a hint if the difference e that it leads to is zero, and reports whether it did.
func (h *hinter) offer(e *einstein.Expr, hint Hint) bool {
	if e == nil || len(h.found) >= maxHints || e.Hash() == h.difference.Hash() {
		return false
	}
	zero, _ := h.tryVanishes(e) // a reading that fails is no hint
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
		hint := Hint{Kind: Multiply, Term: t.Text, Read: t.Read, Factor: factor}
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
// Where the sampler cannot serve, only the other sign is tried.
func (h *hinter) factors(doubled []*einstein.Expr) []exact.Rat {
	if len(doubled) == 0 {
		return nil
	}
	formulas := append([]*einstein.Expr{h.difference}, doubled...)
	if h.charted(h.difference) || h.difference.Complex() || derive.HasIntegral(h.difference) {
		return slices.Repeat([]exact.Rat{exact.Int(-1)}, len(doubled))
	}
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

// declarations questions the undeclared names, which were taken for any fields.
func (h *hinter) declarations() {
	var fields []*einstein.Symbol
	assumed := func(symbol *einstein.Symbol) bool {
		return slices.ContainsFunc(h.given.equations, func(sides [2]*einstein.Expr) bool {
			return slices.Contains(einstein.Sub(sides[0], sides[1]).Symbols(), symbol)
		})
	}
	for _, symbol := range h.difference.Symbols() {
		if h.scope.Inferred(symbol) && symbol.Kind() <= einstein.Unit && symbol.Depends() != 0 && !assumed(symbol) {
			fields = append(fields, symbol)
		}
	}
	for _, symbol := range fields {
		if symbol.Rank() == 2 && len(h.found) == 0 {
			h.offer(h.replaced(h.difference, []*einstein.Symbol{symbol}, symmetricPart), Hint{Kind: Symmetric, Names: []string{symbol.Name()}})
		}
	}
	if len(h.found) == 0 && h.charted(h.difference) {
		h.uniform(fields)
	}
	if len(h.found) == 0 {
		h.constants(fields)
	}
}

func symmetricPart(s *einstein.Symbol) *einstein.Expr {
	turned := einstein.Product([]*einstein.Expr{s.Expr()}, []einstein.Index{einstein.Free(1), einstein.Free(0)})
	return einstein.Scale(exact.Frac(1, 2), einstein.Add(2, s.Expr(), turned))
}

// uniform tries the fields as independent of the coordinates that the equation does not name.
func (h *hinter) uniform(fields []*einstein.Symbol) {
	space := h.scope.Chart()
	var fixed [3]bool
	var named, unnamed []string
	for k, q := range space.Coordinates {
		if fixed[k] = !slices.Contains(h.difference.Symbols(), space.Basis[k]); fixed[k] {
			unnamed = append(unnamed, q.Name())
		} else {
			named = append(named, q.Name())
		}
	}
	like := func(s *einstein.Symbol) *einstein.Expr {
		return s.Like(s.Name(), s.Depends(), einstein.Traits{Complex: s.Traits().Complex, Fixed: fixed}).Expr()
	}
	if named != nil && unnamed != nil {
		pick := "depends(" + strings.Join(named, ", ") + ", t)"
		h.offer(h.replaced(h.difference, fields, like), Hint{Kind: Uniform, Names: []string{strings.Join(unnamed, " or ")}, Picks: []string{pick}})
	}
}

// constants seeks few fields that would make the equation true as constants, and leave it something to say.
func (h *hinter) constants(fields []*einstein.Symbol) {
	constant := func(s *einstein.Symbol) *einstein.Expr {
		return s.Like(s.Name(), 0, einstein.Traits{Complex: s.Traits().Complex}).Expr()
	}
	holds := func(chosen []*einstein.Symbol) bool {
		e := h.replaced(h.difference, chosen, constant)
		zero := false
		if e != nil {
			zero, _ = h.tryVanishes(e)
		}
		return zero
	}
	if len(fields) == 0 || len(fields) > maxConstants || !holds(fields) {
		return
	}
	// Vectors are let go of first, as a scalar is the likelier constant.
	chosen := slices.Clone(fields)
	slices.SortStableFunc(fields, func(a, b *einstein.Symbol) int { return a.Rank() - b.Rank() })
	for _, symbol := range slices.Backward(fields) {
		if fewer := slices.DeleteFunc(slices.Clone(chosen), func(s *einstein.Symbol) bool { return s == symbol }); holds(fewer) {
			chosen = fewer
		}
	}
	if len(chosen) > 1 || len(chosen) == 1 && chosen[0].Rank() > 0 {
		if left := h.replaced(h.sides[0], chosen, constant); left == nil || left.IsZero() {
			return
		}
	}
	hint := Hint{Kind: Constant}
	for _, symbol := range chosen {
		declared, _, _ := strings.Cut(h.scope.Describe(symbol.Name()), " depends")
		hint.Names = append(hint.Names, symbol.Name())
		hint.Picks = append(hint.Picks, "const "+strings.TrimPrefix(declared, "scalar "))
	}
	h.offer(h.replaced(h.difference, chosen, constant), hint)
}
