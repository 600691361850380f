package engine

import (
	"context"
	"slices"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/checkzero"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/identities"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/fold"
	"github.com/nabla/nabla/internal/form"
)

// This file chooses the form in which simplify prints a formula.

const (
	maxArranged = 400 // terms that are put in the user's order
	maxSpoken   = 12  // terms among which those with indices are traded for more without
	maxReopened = 3   // wholes that are opened one at a time
	fewOpened   = 60  // terms of an opened form that is searched, however short the kept one is
)

// A wish is what a formula's form should be like.
type wish struct {
	compact   bool
	spoken    bool   // more terms are better than indices
	unnamed   string // a definition that is not to be used
	anonymous bool   // none is
}

func (s solver) folder(e *einstein.Expr, w wish) *fold.Folder {
	options := fold.Options{Search: s.search(), Equations: s.given.equations}
	for _, name := range s.scope.Names() {
		if count, ok := s.scope.Defined(name); ok && w.compact && !w.anonymous && name != w.unnamed {
			value := func(args ...*einstein.Expr) *einstein.Expr { return s.scope.Value(s.ctx, name, args...) }
			options.Definitions = append(options.Definitions, fold.Definition{Name: name, Parameters: count, Value: value})
		}
	}
	return fold.New(s.c, e, options)
}

func (s solver) writes(f *form.Form) bool { return s.Writes != nil && s.Writes(f, s.scope.Has) }

// simplestInTime is simplest, but if the context ends a search, it returns the best sum so far.
func (s solver) simplestInTime(e *einstein.Expr, w wish) (result *Formula, f stages) {
	var best *canon.Sum
	s.sofar = &best
	err := fault.Try(func() { result, f = s.simplest(e, w) })
	if err == nil {
		return result, f
	}
	if s.ctx.Err() == nil || best == nil || best.Len() >= LongFormula {
		fault.Raise(err)
	}
	var cancel context.CancelFunc
	s.ctx, cancel = fault.Grace(s.ctx)
	defer cancel()
	equal := false
	if s.limited(s.MaxTerms, func(s solver) { equal, _ = s.matches(s.given.model, best, e) }) != nil || !equal {
		fault.Raise(err)
	}
	s.note(Note{Kind: Stopped})
	return &Formula{Sum: best, Stopped: true}, stages{}
}

// simplest returns the best form of a formula, and the stages of its expanded form.
func (s solver) simplest(e *einstein.Expr, w wish) (*Formula, stages) {
	folder := s.folder(e, w)
	var kept *canon.Sum
	if s.writes(form.Unity) {
		kept = s.aroundWholes(folder, e)
	}
	opened, found := s.opened(e, kept, w)
	result := &Formula{Sum: opened.Sum, Minimal: opened.Minimal}
	if found && (opened.Sum.Len() == 0 || !s.writes(form.Unity)) {
		return result, opened
	}
	var sums []*canon.Sum
	if found && opened.Sum.Len() < LongFormula {
		sums = append(sums, opened.Sum)
	}
	if kept != nil && (sums == nil || kept.Len() <= opened.Sum.Len() && !muchLess(folder.Size(opened.Sum), folder.Size(kept))) {
		sums = slices.Insert(sums, 0, kept)
	} else if kept != nil {
		sums = append(sums, kept)
	}
	for _, f := range s.forms(folder, sums, kept, opened, w) {
		if s.writes(f) && s.confirms(f, e, opened.Sum) {
			result.Form = f
			result.Minimal = result.Minimal && !w.compact && sums[0] == opened.Sum || len(f.Terms()) == 1
			return result, opened
		}
	}
	if !found {
		opened, _ = s.opened(e, nil, w)
	}
	return &Formula{Sum: opened.Sum, Minimal: opened.Minimal}, opened
}

// muchLess reports whether a size is so far below another that opening a whole is worth it.
func muchLess(opened, kept int) bool { return 8*opened < 7*kept }

// forms returns those of some equal sums, the best first.
func (s solver) forms(folder *fold.Folder, sums []*canon.Sum, kept *canon.Sum, opened stages, w wish) (list []*form.Form) {
	if sums == nil {
		return nil
	}
	if s.Collect != "" {
		for _, sum := range sums {
			list = append(list, folder.Collect(sum, s.collected(), w.compact))
		}
		return list
	}
	if w.compact {
		starts := slices.Clone(sums)
		if !s.given.empty() && opened.expanded != nil {
			for _, sum := range []*canon.Sum{s.reduce(opened.expanded), s.c.Cancel(opened.expanded)} {
				if sum.Len() <= fewOpened && !slices.ContainsFunc(starts, sum.Equal) {
					starts = append(starts, sum)
				}
			}
		}
		withinLimits(fault.Try(func() { list = folder.Compact(starts...) }))
	}
	for _, sum := range sums {
		if sum == kept || sum.Len() <= maxArranged && list == nil {
			list = append(list, folder.Plain(sum))
		}
	}
	return list
}

// collected returns the symbol that terms are grouped by.
func (s solver) collected() *einstein.Symbol {
	value := s.scope.Value(s.ctx, s.scope.Spelled(s.Collect))
	if value == nil || value.Op() != einstein.OpField {
		fault.Raisef("--collect needs the name of a field or a constant, and %s is none here", s.Collect)
	}
	return value.Symbol()
}

// confirms reports whether a form is equal to a formula, and so to a sum, if there is one, that has been confirmed.
func (s solver) confirms(f *form.Form, e *einstein.Expr, sum *canon.Sum) (equal bool) {
	err := fault.Try(func() {
		if sum != nil && len(f.Terms()) == sum.Len() && s.c.Expand(f.Expr()).Equal(sum) {
			equal, _ = s.matches(checkzero.Model{}, sum, f.Expr())
		}
		if !equal && sum != nil {
			equal = fault.Must(checkzero.Model{}.Vanishes(s.ctx, einstein.Sub(f.Expr(), s.c.Expr(sum))))
		}
		equal = equal || s.verdict(einstein.Sub(f.Expr(), e)).Verdict == checkzero.True
	})
	fault.Poll(s.ctx)
	return equal && err == nil
}

// aroundWholes returns the shortest sum that keeps some parts of a formula whole, or nil if it has none.
func (s solver) aroundWholes(folder *fold.Folder, e *einstein.Expr) (best *canon.Sum) {
	s.sofar = nil // a sum with stand-ins is not to be printed
	// A part that cannot be kept, such as a singular matrix, is left to the opened form and its errors.
	_ = fault.Try(func() {
		wholes := folder.Wholes()
		if wholes == nil || s.vanishes(e) {
			return
		}
		best = folder.Around(wholes)
		if best.Len() >= LongFormula {
			best = nil
			return
		}
		for _, whole := range slices.Clone(wholes) {
			fewer := slices.DeleteFunc(slices.Clone(wholes), func(other fold.Whole) bool { return other == whole })
			if len(fewer) == 0 || len(fewer) >= maxReopened || best.Len() > maxSpoken {
				continue
			}
			if other := folder.Around(fewer); other.Len() <= best.Len() && muchLess(folder.Size(other), folder.Size(best)) {
				best, wholes = other, fewer
			}
		}
		if short := s.shorten(best, identities.Short).Sum; folder.Size(short) <= folder.Size(best) {
			best = short
		}
	})
	fault.Poll(s.ctx)
	return best
}

// opened returns the shortest expanded form. It reports false if that is far longer than a kept one.
func (s solver) opened(e *einstein.Expr, kept *canon.Sum, w wish) (f stages, found bool) {
	if kept == nil || s.Steps {
		f = s.canonical(e)
	} else if !s.within(LongFormula, func(s solver) { f = s.canonical(e) }) || f.Sum.Len() > max(fewOpened, kept.Len()) {
		return stages{}, false
	}
	s.reached(f.Sum)
	f = s.shortest(e, f, identities.Short)
	s.reached(f.Sum)
	if !w.spoken || f.Sum.Len() > maxSpoken || !identities.NeedsIndices(s.c, f.Sum) {
		return f, true
	}
	spoken := f
	spoken.Shortened = s.shorten(f.Sum, identities.Spoken)
	spoken.Used = append(spoken.Used, f.Used...)
	if identities.NeedsIndices(s.c, spoken.Sum) || spoken.Sum.Len() > 2*f.Sum.Len()+1 {
		return f, true
	}
	return s.confirmed(e, spoken, f), true
}

// inComponents gives a sum of components its form. To the folder they are unrelated scalars.
func (s solver) inComponents(f *Formula, compact bool) {
	if !compact && s.Collect == "" || f.Sum.Len() == 0 || f.Sum.Len() >= LongFormula {
		return
	}
	e := s.c.Expr(f.Sum)
	folder := fold.New(s.c, e, fold.Options{Search: identities.Options{Effort: s.Effort}})
	for _, written := range s.forms(folder, []*canon.Sum{f.Sum}, nil, stages{}, wish{compact: compact}) {
		if s.writes(written) && fault.Must(checkzero.Model{}.Vanishes(s.ctx, einstein.Sub(written.Expr(), e))) {
			f.Form = written
			return
		}
	}
}
