package fold

import (
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/form"
	"github.com/nabla/nabla/internal/function"
	"github.com/nabla/nabla/perm"
)

// This file expands a formula around the parts that are kept whole. Each gets a stand-in: a field
// of its own, with a rule for its derivatives. Whatever holds for any such field holds for the part.

// maxWhole bounds the operations of a part that is kept whole.
const maxWhole = 120

// A Whole names a part of a formula, by its value up to a number.
type Whole uint64

// identify returns the name of a part, and the number that it is a multiple of all its namesakes by.
func (f *Folder) identify(e *einstein.Expr) (name Whole, scale exact.Rat) {
	if !within(e, maxWhole) {
		return 0, scale
	}
	sum := f.c.Expand(e)
	if sum.Len() == 0 {
		return 0, scale
	}
	scale = f.c.Terms(sum)[0].Coef
	return Whole(f.c.Hash(sum.Scale(scale.Inv())) + uint64(e.Rank())), scale
}

func isSum(e *einstein.Expr) bool { return e.Op() == einstein.OpSum && len(e.Args()) > 1 }

// nestsSum reports whether a formula has a sum under some other operation.
func nestsSum(e *einstein.Expr) bool {
	return slices.ContainsFunc(e.Args(), func(arg *einstein.Expr) bool {
		length := e.Op() == einstein.OpPower && lengthOf(e) != nil // which is a whole by itself
		return !length && (isSum(arg) && e.Op() != einstein.OpSum || nestsSum(arg))
	})
}

func hasDenominator(e *einstein.Expr) bool {
	if e.Op() == einstein.OpPower {
		q, _ := e.Args()[1].Rat()
		return q.Sign() < 0
	}
	return slices.ContainsFunc(e.Args(), hasDenominator)
}

// isDisplacement reports whether a formula is a coordinate less some other names, as x - q is.
func isDisplacement(e *einstein.Expr) bool {
	compound := func(arg *einstein.Expr) bool { return arg.Op() != einstein.OpField }
	moves := func(arg *einstein.Expr) bool { return arg.Symbol().Kind() == einstein.Coordinate }
	return isSum(e) && !slices.ContainsFunc(e.Args(), compound) && slices.ContainsFunc(e.Args(), moves)
}

// Wholes returns the parts of the formula that a physicist would not open, outermost last.
func (f *Folder) Wholes() (list []Whole) {
	want := func(e *einstein.Expr) {
		if name, _ := f.identify(e); name != 0 && !slices.Contains(list, name) {
			list = append(list, name)
		}
	}
	displacements := map[Whole]bool{}
	f.formula.Walk(func(e *einstein.Expr) {
		switch {
		case e.Op() == einstein.OpProduct:
			if m, ok := findMinor(e, nil); ok {
				f.matrices[m.matrix.Hash()] = true
				want(m.matrix)
			}
		case isDisplacement(e):
			name, _ := f.identify(e)
			if e.Shared() || displacements[name] {
				want(e)
			}
			displacements[name] = true
		case e.Op() >= einstein.OpPower:
			for _, arg := range shielded(e) {
				want(arg)
			}
		}
	})
	return list
}

// lengthOf returns what a power is one of the square of, or nil.
func lengthOf(power *einstein.Expr) *einstein.Expr {
	base := power.Args()[0]
	if factors := base.Args(); base.Op() == einstein.OpProduct && len(factors) == 2 && factors[0].Hash() == factors[1].Hash() {
		return factors[0]
	}
	return nil
}

// shielded returns what a power or a function keeps whole, although expanding would open it.
func shielded(e *einstein.Expr) (list []*einstein.Expr) {
	args := e.Args()
	if e.Op() == einstein.OpPower {
		if q, _ := args[1].Rat(); q.IsInt() && q.Sign() > 0 {
			return nil
		}
		if inner := lengthOf(e); inner != nil {
			if within(inner, maxWhole) && (isSum(inner) || nestsSum(inner) || len(inner.Args()) > 2) {
				return []*einstein.Expr{inner}
			}
			return nil
		}
	}
	for _, arg := range args {
		splits := e.Op() != einstein.OpPower && e.Function() == function.With(function.Logarithmic) && arg.Op() == einstein.OpProduct && len(arg.Labels()) == 0
		if within(arg, maxWhole) && (splits || nestsSum(arg) || e.Op() == einstein.OpPower && isSum(arg) && hasDenominator(arg)) {
			list = append(list, arg)
		}
	}
	return list
}

// A keeper rewrites a formula in stand-ins.
type keeper struct {
	*Folder
	wanted   []Whole
	spaces   einstein.Space
	rules    canon.Rules
	kept     map[Whole]*einstein.Expr // the stand-in, over the scale of its part
	inverted map[uint64][2]*einstein.Symbol
	inverses map[*einstein.Symbol]*einstein.Symbol // the matrix of each
}

// Around returns the formula expanded around some of its wholes.
func (f *Folder) Around(wholes []Whole) *canon.Sum {
	k := &keeper{
		Folder:   f,
		wanted:   wholes,
		spaces:   einstein.NewPlan(f.formula, 0).Spaces(),
		rules:    f.Search.Rules,
		kept:     map[Whole]*einstein.Expr{},
		inverted: map[uint64][2]*einstein.Symbol{},
		inverses: map[*einstein.Symbol]*einstein.Symbol{},
	}
	return k.expand(einstein.Env{Context: f.c.Context()}.Rewrite(f.formula, k.rewrite))
}

func (k *keeper) expand(e *einstein.Expr) *canon.Sum {
	return k.c.Cancel(k.cancelInverses(k.c.Reduce(k.rules, k.c.Expand(e))))
}

func (k *keeper) rewrite(e *einstein.Expr, args []*einstein.Expr) *einstein.Expr {
	if len(args) == 0 {
		return nil
	}
	if e.Op() == einstein.OpProduct {
		if m, ok := findMinor(e, k.matrices); ok {
			if name, _ := k.identify(m.matrix); slices.Contains(k.wanted, name) {
				pair := k.invert(args[m.used[2]], m.matrix)
				return m.replace(e, args, pair[0].Expr(), pair[1].Expr())
			}
		}
	}
	name, scale := k.identify(e)
	if !slices.Contains(k.wanted, name) {
		return nil
	}
	if k.kept[name] == nil {
		k.kept[name] = einstein.Scale(scale.Inv(), k.keep(e, e.With(args...)))
	}
	return einstein.Scale(scale, k.kept[name])
}

// keep returns a stand-in for a part, whose body has the stand-ins of any parts inside it.
func (k *keeper) keep(part, body *einstein.Expr) *einstein.Expr {
	whole := k.spell(k.expand(body))
	if written := k.transcribe(part, nil); written != nil && !written.Has(derivesCompound) && written.Size() <= whole.Size() {
		whole = written
	}
	s := k.standIn(whole, k.symmetry(part))
	k.slope(s, func(space einstein.Space) *einstein.Expr { return einstein.Derive(body, space) })
	return s.Expr()
}

// derivesCompound reports whether a form is a derivative that is yet to be carried out.
func derivesCompound(f *form.Form) bool {
	return f.Kind.IsDerivative() && f.Args[0].Kind != form.Field && !f.Args[0].Kind.IsDerivative()
}

var symmetric, _ = einstein.NewSymbol("", einstein.General, 2, 0, perm.Swap(2, []int{0}, []int{1}, 1))

// symmetry returns a symbol with the symmetries of a part, or nil if it has none.
func (k *keeper) symmetry(part *einstein.Expr) *einstein.Symbol {
	if part.Rank() != 2 {
		return nil
	}
	turned := einstein.Product([]*einstein.Expr{part}, []einstein.Index{einstein.Free(1), einstein.Free(0)})
	if !k.c.Expand(part).Equal(k.c.Expand(turned)) {
		return nil
	}
	return symmetric
}

// slope gives a stand-in its derivatives.
func (k *keeper) slope(s *einstein.Symbol, in func(einstein.Space) *einstein.Expr) {
	for _, space := range []einstein.Space{einstein.X, einstein.V, einstein.T} {
		if k.spaces&s.Depends()&space != 0 {
			k.rules = k.c.Assume(k.rules, k.c.Expand(einstein.Derive(s.Expr(), space)), k.c.Expand(in(space)))
		}
	}
}

// invert returns stand-ins for the determinant and the inverse of a matrix, which is itself a
// stand-in or a field, times a number. Their derivatives are Jacobi's formula and -G·dM·G.
func (k *keeper) invert(matrix, part *einstein.Expr) [2]*einstein.Symbol {
	pair, known := k.inverted[matrix.Hash()]
	if known {
		return pair
	}
	whole := k.spell(k.c.Expand(matrix))
	det, inverse := k.standIn(form.Det(whole), nil), k.standIn(form.Inverse(whole), k.symmetry(part))
	g := inverse.Expr()
	if matrix.Op() == einstein.OpField {
		k.inverses[inverse] = matrix.Symbol()
	}
	k.slope(inverse, func(space einstein.Space) *einstein.Expr {
		change := einstein.Derive(matrix, space)
		n := change.Rank() - 2
		labels := slices.Concat([]einstein.Index{einstein.Free(n), 0}, einstein.Frees(0, n), []einstein.Index{0, 1, 1, einstein.Free(n + 1)})
		return einstein.Scale(minusOne, einstein.Product([]*einstein.Expr{g, change, g}, labels))
	})
	k.slope(det, func(space einstein.Space) *einstein.Expr {
		change := einstein.Derive(matrix, space)
		labels := slices.Concat([]einstein.Index{1, 0}, einstein.Frees(0, change.Rank()-2), []einstein.Index{0, 1})
		return einstein.Product([]*einstein.Expr{det.Expr(), g, change}, labels)
	})
	pair = [2]*einstein.Symbol{det, inverse}
	k.inverted[matrix.Hash()] = pair
	return pair
}

// cancelInverses puts the unit dyad for each matrix that meets its inverse.
func (k *keeper) cancelInverses(s *canon.Sum) *canon.Sum {
	if len(k.inverses) == 0 {
		return s
	}
	var sums []*canon.Sum
	for t := range s.All {
		g, rest := k.c.Flatten(t, func(*canon.Info) bool { return true })
		if shorter, ok := k.withoutPair(g); ok {
			sums = append(sums, k.cancelInverses(k.c.Times(k.c.Graph(shorter), rest).Scale(t.Coef)))
		} else {
			sums = append(sums, k.c.Collect(s.Rank(), t))
		}
	}
	return k.c.Add(canon.Zero(s.Rank()), sums...)
}

// withoutPair returns a graph with the unit dyad for one matrix and its inverse, if they meet.
func (k *keeper) withoutPair(g einstein.Graph) (h einstein.Graph, ok bool) {
	for i, inverse := range g.All {
		matrix := k.inverses[g.Factors[i].Symbol]
		for j, own := range g.All {
			if matrix == nil || g.Factors[i].Order() > 0 || g.Factors[j] != (einstein.Factor{Symbol: matrix}) {
				continue
			}
			bundle, odd := matrix.Group().Bundle(1)
			for slots := range 4 {
				a, b := slots%2, slots/2
				if inverse[a] != own[b] || a == b && (bundle != 0 || odd) {
					continue
				}
				h.Add(einstein.Factor{Symbol: einstein.Delta()}, inverse[1-a], own[1-b])
				for n, labels := range g.All {
					if n != i && n != j {
						h.Add(g.Factors[n], labels...)
					}
				}
				return h, true
			}
		}
	}
	return h, false
}
