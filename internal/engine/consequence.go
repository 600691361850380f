package engine

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/vecparse"
)

// This file decides whether a claim follows from its premises, or would but for one slip. One random
// point that meets the premises points to the answer, and the zero test confirms the one that is kept.

// A Finding is what came of an argument. The zero value says that the claim does not follow.
type Finding struct {
	Holds    bool
	Mend     *Mend    // if it would hold but for that
	Constant []string // the names that were taken to be so
	Unit     []string // the vectors that were taken to be of length 1
	Idle     []int    // the terms that the premises make zero

	convention vecparse.Change // under which it holds
}

func (f Finding) found() bool { return f.Holds || f.Mend != nil }

// Decide says whether the claim seems to follow. It looks for a slip only if asked to.
func (a Argument) Decide(ctx context.Context, slips bool) (f Finding, err error) {
	err = a.read(ctx, func(r *reading) { f = r.decide(slips) })
	return f, err
}

// Confirm asks the zero test whether a finding is right.
func (a Argument) Confirm(ctx context.Context, f Finding) (right bool, err error) {
	err = a.read(ctx, func(r *reading) {
		t := &trial{reading: r, terms: termsOf(r.claim)}
		zero := r.zero
		if f.Mend != nil {
			sides := r.mended(r.claim, f.Mend)
			zero = einstein.Sub(sides[0], sides[1])
		} else if f.convention != (vecparse.Change{}) {
			zero = t.reread(f.convention)
		}
		symbols := func(names []string) (list []*einstein.Symbol) {
			for _, name := range names {
				list = append(list, r.scope.Value(r.ctx, name).Symbol())
			}
			return list
		}
		right = t.world(symbols(f.Constant), symbols(f.Unit)).holds(zero)
	})
	return right, err
}

// A variant is the claim with one change.
type variant struct {
	zero  *einstein.Expr
	term  int
	names []string // if set, the term has the second for the first; else it is doubled
}

// A trial tries a claim and its variants in one world after another.
type trial struct {
	*reading
	terms       []vecparse.Term
	conventions []*einstein.Expr  // the claim, and the same with the other meanings of ∇b and ∇·T
	changes     []vecparse.Change // for each of those
	doubled     []variant
	renamed     []variant
	slips       bool
}

const (
	maxTerms   = 60 // that are questioned
	maxRenamed = 40
)

func (r *reading) decide(slips bool) Finding {
	t := &trial{reading: r, terms: termsOf(r.claim), slips: slips}
	t.vary()

	levels := t.steady()
	if len(levels) == 0 {
		if f := t.within(nil, nil); f.found() {
			return f
		}
	}
	// What holds in general holds with constants too, so those are tried first.
	for i, constants := range levels {
		f, sound := t.try(constants, nil)
		if !f.found() && (sound || i > 0) {
			continue
		}
		general, sound := t.try(nil, nil)
		if general.found() {
			return general
		}
		if !sound && f.Holds && f.convention == (vecparse.Change{}) && t.provable() {
			return f
		}
		if f.Holds || f.Mend != nil && f.Mend.Names == nil {
			return t.fewest(f, constants)
		}
	}
	for _, s := range t.names(t.zero) {
		if letter, _ := scan.Unmark(s.Name()); s.Rank() == 1 && s.Kind() == einstein.General && (letter == "n" || letter == "b") {
			if f := t.within(nil, []*einstein.Symbol{s}); f.found() {
				f.Unit = []string{s.Name()}
				return f
			}
		}
	}
	return Finding{}
}

// provable reports whether the zero test finds that the claim holds, where a glance finds no point.
func (t *trial) provable() (holds bool) {
	brief := *t.reading
	ctx, stop := fault.WithBudget(t.ctx, t.Patience, time.Minute)
	defer stop()
	brief.ctx = ctx
	_ = fault.Try(func() { holds = brief.under(nil).holds(t.zero) }) // a world that fails shows nothing
	fault.Poll(t.ctx)
	return holds
}

// steady returns the names that may be constants: first those that the manuscript never differentiates,
// then with them the scalars that the claim does not.
func (t *trial) steady() (levels [][]*einstein.Symbol) {
	w := t.defined()
	claim := w.substituted(t.zero)
	parts := []*einstein.Expr{einstein.Square(claim)}
	for _, e := range w.left {
		parts = append(parts, einstein.Square(e))
	}
	all := einstein.Add(0, parts...)
	if all.Order() == 0 {
		return nil
	}
	under, alone := t.derived(t.zero)
	_, evolving := t.derived(all)
	var sure, possible []*einstein.Symbol
	for _, s := range t.names(all) {
		switch {
		case s.Depends() == 0 || slices.Contains(alone, s) || !t.scope.Inferred(s):
		case !t.Varies(s.Name()):
			sure = append(sure, s)
		case s.Rank() == 0 && !slices.Contains(under, s) && (slices.Contains(t.names(t.zero), s) || !slices.Contains(evolving, s)):
			possible = append(possible, s)
		}
	}
	scalars := slices.DeleteFunc(slices.Clone(sure), func(s *einstein.Symbol) bool { return s.Rank() > 0 })
	for _, level := range [][]*einstein.Symbol{scalars, slices.Concat(sure, possible)} {
		if len(level) > 0 && (levels == nil || len(level) > len(levels[0])) {
			levels = append(levels, level)
		}
	}
	if len(scalars) == 0 && levels != nil {
		levels = [][]*einstein.Symbol{nil, levels[0]}
	}
	return levels
}

// fewest lets go of each constant that a finding does not need.
func (t *trial) fewest(f Finding, constants []*einstein.Symbol) Finding {
	for _, s := range slices.Backward(slices.Clone(constants)) {
		fewer := slices.DeleteFunc(slices.Clone(constants), func(other *einstein.Symbol) bool { return other == s })
		if other := t.within(fewer, nil); other.found() {
			f, constants = other, fewer
		}
	}
	for _, s := range constants {
		f.Constant = append(f.Constant, s.Name())
	}
	return f
}

func (t *trial) within(constants, units []*einstein.Symbol) Finding {
	f, _ := t.try(constants, units)
	return f
}

// try decides the claim in one world, and reports whether that is sound: it has points, and no field
// of the claim is zero at them.
func (t *trial) try(constants, units []*einstein.Symbol) (f Finding, sound bool) {
	err := fault.Try(func() { f, sound = t.tryIn(t.world(constants, units)) }) // a world that fails shows nothing
	fault.Poll(t.ctx)
	return f, sound || errors.Is(err, fault.ErrBudget)
}

// world returns that in which some names are constants, and some are unit vectors.
func (t *trial) world(constants, units []*einstein.Symbol) *world {
	instead := map[*einstein.Symbol]*einstein.Expr{}
	for _, s := range constants {
		instead[s] = s.Like(s.Name(), 0, einstein.Traits{Complex: s.Traits().Complex}).Expr()
	}
	for _, s := range units {
		instead[s] = einstein.Plain(s.Name(), einstein.Unit, 1, s.Depends()).Expr()
	}
	return t.under(instead)
}

// fields returns what the premises must not make zero: each name, unless a premise says just that.
func (t *trial) fields() (list []*einstein.Expr) {
	names := t.names(t.zero)
	for _, sides := range t.premises {
		if lone(sides[0]) == nil || !sides[1].IsZero() {
			names = append(names, t.names(einstein.Sub(sides[0], sides[1]))...)
		}
	}
	for i, s := range names {
		nulled := func(sides [2]*einstein.Expr) bool { return lone(sides[0]) == s && sides[1].IsZero() }
		if slices.Index(names, s) == i && (slices.Contains(t.names(t.zero), s) || !slices.ContainsFunc(t.premises, nulled)) {
			list = append(list, s.Expr())
		}
	}
	return list
}

func zerosOf(variants []variant) (list []*einstein.Expr) {
	for _, v := range variants {
		list = append(list, v.zero)
	}
	return list
}

func (t *trial) tryIn(w *world) (f Finding, sound bool) {
	readings, fields := t.conventions, t.fields()
	prime, values := w.values(slices.Concat(readings, fields, zerosOf(t.doubled), zerosOf(t.renamed)))
	if values == nil || slices.Contains(values[len(readings):][:len(fields)], 0) {
		return f, false
	}
	base, doubled := values[0], values[len(readings)+len(fields):]
	active := 0
	for i, v := range t.doubled {
		if doubled[i] == base {
			f.Idle = append(f.Idle, v.term)
		} else if !t.terms[v.term].Nested {
			active++
		}
	}
	if active == 0 && len(t.premises) > 0 && slices.ContainsFunc(t.doubled, func(v variant) bool {
		return !t.terms[v.term].Nested && v.term != t.doubled[0].term && !t.terms[v.term].Whole
	}) {
		return Finding{}, false
	}
	if i := slices.Index(values[:len(readings)], 0); i >= 0 {
		f.Holds, f.convention = true, t.changes[i]
		return f, true
	}
	if !t.slips {
		return Finding{}, true
	}
	for _, i := range t.likeliest() {
		v := t.doubled[i]
		factor, ok := prime.Lift(prime.Sub(prime.One(), prime.Mul(base, prime.Inv(prime.Sub(doubled[i], base)))))
		if doubled[i] != base && ok && isSlip(factor) {
			f.Mend = &Mend{Hint: t.hint(v.term, factor), Term: v.term, Nested: t.terms[v.term].Nested, Factor: factor}
			return f, true
		}
	}
	for i, v := range t.renamed {
		// If the claim holds without the term, any name that makes that zero would do.
		n := slices.IndexFunc(t.doubled, func(d variant) bool { return d.term == v.term })
		needless := prime.Add(base, base) == doubled[n]
		if doubled[len(t.doubled)+i] == 0 && len(f.Idle) == 0 && !needless {
			f.Mend = &Mend{Hint: t.hint(v.term, exact.Int(1)), Term: v.term, Names: v.names, Factor: exact.Int(0)}
			f.Mend.Kind, f.Mend.Hint.Names = Rename, v.names
			return f, true
		}
	}
	return Finding{}, true
}
