package engine

import (
	"cmp"
	"context"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/identities"
	"github.com/nabla/nabla/internal/derive"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/source"
)

// A solver is the environment of the work on one statement: the session with its assumptions, the
// options with their limits, and the context.
type solver struct {
	*Session
	*Options
	ctx context.Context
	at  source.Pos
	c   *canon.Calc

	sofar **canon.Sum // if set, holds the shortest sum that is known to equal the formula in hand
}

// reached notes a sum that equals the formula in hand.
func (s solver) reached(sum *canon.Sum) {
	if s.sofar != nil && (*s.sofar == nil || sum.Len() <= (*s.sofar).Len()) {
		*s.sofar = sum
	}
}

// limited runs work with a Calc of its own, whose sums may have so many terms.
func (s solver) limited(terms int, work func(solver)) error {
	return s.table.Run(s.ctx, canon.Options{Jobs: s.Jobs, MaxTerms: terms}, func(c *canon.Calc) {
		s.c = c
		work(s)
	})
}

// within does work that is not worth more than so many terms, and reports whether it was done.
// A failure other than a limit is raised.
func (s solver) within(terms int, work func(solver)) bool {
	options := *s.Options
	options.MaxTerms = min(terms, cmp.Or(s.MaxTerms, terms))
	s.Options = &options
	return withinLimits(s.limited(options.MaxTerms, work))
}

// withinLimits reports whether err is nil, and raises it unless it is for a limit.
func withinLimits(err error) bool {
	if !fault.IsLimit(err) {
		fault.Raise(err)
	}
	return err == nil
}

// note makes a remark about the statement in hand.
func (s solver) note(n Note) {
	n.Line = s.at.Line()
	s.Note(n)
}

func (s solver) env() einstein.Env { return einstein.Env{Context: s.ctx, Vanishes: s.vanishes} }

func (s solver) search() identities.Options {
	return identities.Options{
		Model:    s.given.model,
		Rules:    s.given.rules,
		Effort:   s.Effort,
		MaxBlock: s.MaxBlock,
		Progress: s.Searching,
		Stopped:  s.reached,
	}
}

// reduce rewrites a sum by the assumptions, and cancels what it can.
func (s solver) reduce(sum *canon.Sum) *canon.Sum {
	return s.c.Cancel(s.c.Reduce(s.given.rules, sum))
}

// vanishes asks the zero test, which a formula may be too large for.
func (s solver) vanishes(e *einstein.Expr) bool {
	zero, err := s.tryVanishes(e)
	if !withinLimits(err) {
		s.note(Note{Kind: NotTested, Err: err})
	}
	return zero
}

// tryVanishes reports whether a formula is known to be zero.
func (s solver) tryVanishes(e *einstein.Expr) (zero bool, err error) {
	err = fault.Try(func() {
		if derive.HasIntegral(e) {
			zero = s.decideIntegrals(e).Verdict == checkzero.True
		} else if s.charted(e) {
			options := *s.Options
			options.Exact = false
			s.Options = &options
			zero = s.decideInComponents(e).Verdict == checkzero.True
		} else {
			zero = fault.Must(s.given.model.Vanishes(s.ctx, s.explicit(e)))
		}
	})
	return zero, err
}

// verdict asks the zero test. Where that cannot say, canonical form may: it knows more laws of
// logarithms and powers, and uses assumptions without having to solve them.
func (s solver) verdict(e *einstein.Expr) checkzero.Result {
	outcome, err := s.given.model.Check(s.ctx, e)
	tested := withinLimits(err)
	if tested && outcome.Verdict != checkzero.Undecided {
		return outcome
	}
	proved := false
	s.within(maxSearched, func(s solver) {
		sum := s.reduce(s.c.Expand(e))
		proved = sum.Len() == 0 || tested && fault.Must(s.given.model.Vanishes(s.ctx, s.c.Expr(sum)))
	})
	if proved {
		return checkzero.Result{Verdict: checkzero.True}
	}
	return fault.Must(outcome, err)
}
