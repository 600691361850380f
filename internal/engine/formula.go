package engine

import (
	"cmp"
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/identities"
	"github.com/nabla/nabla/internal/derive"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/form"
	"github.com/nabla/nabla/vecparse"
)

const (
	// LongFormula is the count of terms from which a formula is too long to keep as text.
	LongFormula = 5000
	// maxSearched is the count of terms from which no shorter form is sought.
	maxSearched = 200_000
)

// stages are those that a formula went through on its way to being printed.
type stages struct {
	identities.Shortened
	expanded, reduced *canon.Sum // nil if the formula was found to vanish without them
}

// formula puts a bare formula in the form that the command, or a call around it, asks for.
func (s solver) formula(statement *vecparse.Statement) *Result {
	e := s.explicit(statement.Sides[0])
	how := cmp.Or(Command(statement.Form), s.Command)
	compact := how == "compact" || how == Simplify && s.Compact
	text, plain := statement.AsWritten()
	result := new(Result)
	var f stages
	switch {
	case derive.HasIntegral(e):
		result.Formula = s.integrals(e, how != Canon)
	case how == "byparts":
		result.Formula = s.byParts(e)
	case statement.Derived && how == Simplify && !compact && !s.Steps:
		result.Formula = s.found(e)
	case s.charted(e):
		result.Formula = s.chartedFormula(e, compact || how == Simplify)
		s.inComponents(result.Formula, compact)
	case compact || how == Simplify:
		result.Formula, f = s.simplestInTime(e, wish{compact: compact, spoken: !statement.HasIndices() && s.writes(form.Unity), unnamed: text})
	default:
		f = s.canonical(e)
		if s.Unique && f.Sum.Len() > 0 {
			f = s.unique(e, f)
		}
		result.Formula = &Formula{Sum: f.Sum, Minimal: f.Minimal}
	}
	result.Formula.Terse = result.Formula.Terse || compact
	if _, named := s.scope.Defined(text); compact && plain && !named && s.Collect == "" {
		result.Formula.Written = text
	}
	if f.Partial > 0 && !s.Unique {
		s.note(Note{Kind: NotSearched, Count: f.Partial})
	}
	if s.Steps && !result.Formula.Stopped {
		result.Readings = s.readings(statement)
	}
	if s.Steps && f.Sum != nil {
		result.Derivations = []Derivation{s.derivation(e, f)}
	}
	s.scope.SetLast(e)
	return result
}

// matches is identities.Matches, for a formula that may be too large for it.
func (s solver) matches(model checkzero.Model, sum *canon.Sum, e *einstein.Expr) (same, tried bool) {
	withinLimits(fault.Try(func() { same, tried = identities.Matches(s.c, model, sum, e) }))
	return same, tried
}

// canonical returns the canonical form, which is zero for whatever vanishes. The zero test comes
// first, since it may spare a huge expansion; but a formula that is expanded already is tested more
// cheaply once its like terms have merged.
func (s solver) canonical(e *einstein.Expr) stages {
	zero := identities.Shortened{Sum: canon.Zero(e.Rank()), Minimal: true}
	testFirst := !e.Flat() || !s.given.empty() || e.Irrational()
	if testFirst && s.vanishes(e) {
		return stages{Shortened: zero}
	}
	f := stages{expanded: s.c.Expand(e)}
	f.reduced = s.reduce(f.expanded)
	f.Sum = f.reduced
	f.Minimal = f.Sum.Len() <= 1
	if testFirst || f.Sum.Len() == 0 {
		return f
	}
	same, tried := s.matches(s.given.model, f.Sum, einstein.Zero(e.Rank()))
	if (same || !tried) && s.vanishes(e) {
		f.Shortened = zero
	}
	return f
}

// shortest searches from the canonical form, and from the form before the assumptions were used.
func (s solver) shortest(e *einstein.Expr, plain stages, goal identities.Goal) stages {
	f := plain
	switch {
	case f.Sum.Len() == 0:
		return f
	case f.Sum.Len() > maxSearched:
		f.Partial = 1
		return s.confirmed(e, f, plain)
	}
	starts := []*canon.Sum{f.reduced}
	if !s.given.empty() {
		starts = slices.CompactFunc([]*canon.Sum{s.c.Cancel(f.expanded), f.reduced}, (*canon.Sum).Equal)
		slices.SortStableFunc(starts, func(a, b *canon.Sum) int { return a.Len() - b.Len() })
	}
	for i, start := range starts {
		// A long start seldom ends below what a much shorter one has led to.
		if i > 0 && start.Len() > max(fewOpened/2, f.Sum.Len()*3/2) {
			break
		}
		short := s.shorten(start, goal)
		if i == 0 || short.Sum.Len() < f.Sum.Len() || short.Sum.Len() == f.Sum.Len() && start != plain.reduced {
			f.Shortened = short
			f.reduced = start
		}
	}
	return s.confirmed(e, f, plain)
}

func (s solver) shorten(sum *canon.Sum, goal identities.Goal) identities.Shortened {
	short := identities.Shorten(s.c, sum, goal, s.search())
	short.Sum = s.c.Cancel(short.Sum)
	return short
}

func (s solver) unique(e *einstein.Expr, plain stages) stages {
	f := plain
	f.Shortened = identities.Shorten(s.c, f.reduced, identities.Unique, s.search())
	compound := func(p canon.Part) bool { return s.c.Info(p).Kind != canon.Contraction }
	if f.Partial > 0 || !s.given.empty() || slices.ContainsFunc(s.c.List(f.Sum).Parts(), compound) {
		s.note(Note{Kind: NotUnique, Count: f.Partial})
	}
	return s.confirmed(e, f, plain)
}

// confirmed tests a result against the input at a fresh point. Where signs of roots or branches of
// assumptions could have misled the search, the change that it made must pass the whole zero test.
// If not, the plain canonical form is given instead.
func (s solver) confirmed(e *einstein.Expr, f, plain stages) stages {
	if len(f.Used) > 0 && (!s.given.empty() || e.Irrational()) {
		change := s.c.Expr(s.c.Sub(f.Sum, f.reduced))
		if s.verdict(change).Verdict != checkzero.True {
			f = plain
		}
	}
	if same, _ := s.matches(checkzero.Model{}, f.Sum, e); same {
		return f
	}
	agrees := false
	err := fault.Try(func() {
		agrees = fault.Must(s.given.model.Agrees(s.ctx, einstein.Sub(e, s.c.Expr(f.Sum))))
	})
	if !withinLimits(err) {
		s.note(Note{Kind: NotConfirmed})
		return plain
	}
	if !agrees {
		fault.Raisef("internal error: the result failed its own check, so it is not printed; please report this formula")
	}
	return f
}
