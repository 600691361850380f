package review

import (
	"context"
	"slices"

	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
)

// This file hands a claim and its premises to the engine.

// fewest leaves out each premise that a claim does not need.
func (r *referee) fewest(c *claim, best result) result {
	ctx, stop := fault.WithBudget(r.ctx, pollsPerClaim, timePerClaim)
	defer stop()
	for _, p := range slices.Backward(slices.Clone(best.from)) {
		fewer := slices.DeleteFunc(slices.Clone(best.from), func(other premise) bool { return other == p })
		if len(fewer) == 0 {
			break
		}
		found, known := c.tried[name(fewer)]
		if !known || best.Mend != nil {
			found = r.argue(ctx, c, fewer, patience(0, 0), best.Mend != nil)
		}
		if (found.Holds || best.Mend != nil && found.Mend != nil) && len(found.Constant) <= len(best.Constant) {
			best = found
		}
	}
	return best
}

// argue reads a claim with some premises, and decides it. If they cannot be read together, nothing follows.
func (r *referee) argue(ctx context.Context, c *claim, set []premise, patience int, slips bool) result {
	argument := engine.Argument{Habits: c.habits, Patience: patience, Mends: map[int]*engine.Mend{}}
	argument.Varies = func(name string) bool { return r.varied[key(name)] != nil }
	set = slices.SortedFunc(slices.Values(set), func(a, b premise) int { return a.index - b.index })
	var claims []*claim
	for i, p := range set {
		claims = append(claims, p.claim)
		argument.Habits.Labels = argument.Habits.Labels && p.habits.Labels
		argument.Habits.Opaque = argument.Habits.Opaque || p.habits.Opaque
		if p.mended {
			argument.Mends[len(set)-i] = p.mend
		}
	}
	claims = append(claims, c)
	argument.Script = script(c.preamble, flowOf(claims), claims...)
	mixed := slices.ContainsFunc(claims, func(other *claim) bool { return other.habits.Labels != argument.Habits.Labels })
	for {
		trial, stop := fault.WithBudget(ctx, pollsPerClaim*2/3, timePerClaim)
		finding, err := argument.Decide(trial, slips)
		stop()
		fault.Poll(r.ctx)
		if err == nil || !mixed {
			if !finding.Holds && finding.Mend == nil {
				return result{}
			}
			return result{Finding: finding, from: set, argument: argument}
		}
		argument.Habits.Labels, mixed = true, false
	}
}

// flowOf returns the flow that the derivatives in some claims are along, or "" if they need none.
func flowOf(claims []*claim) string {
	flow, needed := claims[len(claims)-1].flow, false
	for _, c := range claims {
		needed = needed || material().MatchString(c.text) || flow != "" && total().MatchString(c.text)
		for _, name := range c.Names {
			if key(name.Text) == key(flow) && name.Rank == 1 {
				flow = name.Text
			}
		}
	}
	switch {
	case !needed:
		return ""
	case flow == "":
		return scan.WithMark("u", scan.Bold)
	}
	return flow
}
