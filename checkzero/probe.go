package checkzero

import (
	"slices"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
)

// A site is a point that stays, for formulas that are not known when it is drawn.
type site struct {
	*point[residue]
	memo   *einstein.Memo[[]residue]
	probes exact.Stream
}

// Field refuses derivatives beyond those that the assumptions were solved for.
func (s *site) Field(symbol *einstein.Symbol) einstein.Dense[[]residue] {
	if s.solved[symbol] && symbol.Depends() != 0 && len(s.fields[symbol][0]) < s.n {
		fault.Raise(errDomain)
	}
	return s.point.Field(symbol)
}

// Derive refuses a space that the point has no series in.
func (s *site) Derive(t einstein.Dense[[]residue], space einstein.Space) einstein.Dense[[]residue] {
	if first, _ := axes(space); !slices.Contains(s.basis.variables, first) {
		fault.Raise(errDomain)
	}
	return s.point.Derive(t, space)
}

// At returns the value of any formula at the n-th of some points that stay, with its slots closed
// by random vectors. Formulas that share parts share the work. It reports false if the formula is
// not defined there, or needs more than the sampler was prepared for.
func (s *Sampler) At(n int, e *einstein.Expr) (value exact.Residue, ok bool) {
	for len(s.sites) <= n {
		p, _, _ := s.draw()
		if p == nil {
			return 0, false
		}
		next := &site{point: p, probes: exact.Stream(s.seed.Next())}
		next.memo = einstein.NewMemo[[]residue](s.test.ctx, next)
		s.sites = append(s.sites, next)
	}
	here := s.sites[n]
	here.spent = 0
	here.radicands = nil
	t, err := here.memo.Evaluate(e)
	if err != nil {
		fault.Poll(s.test.ctx)
		return 0, false
	}
	probes := here.probes
	for _, series := range t.Data {
		value = s.Prime.Add(value, s.Prime.Mul(at(series, 0), s.Prime.Word(probes.Next())))
	}
	return value, true
}
