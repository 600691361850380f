package review

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/latex"
	"github.com/nabla/nabla/internal/scan"
)

// This file gives each claim its status.

// index notes where each name is given and differentiated, what the flow is, and which claims define.
func (r *referee) index() {
	r.given, r.varied = map[string][]int{}, map[string][]int{}
	seen := map[string]bool{}
	flow, explained := "", false
	for _, c := range r.claims {
		for _, name := range c.Names {
			plain, _ := scan.Unmark(name.Text)
			stem, _ := scan.Stem(plain)
			if name.Rank == 1 && c.Order > 0 && strings.Contains("uvUV", stem) && !material().MatchString(c.text) && (c.operator || !explained || key(name.Text) == key(flow)) {
				flow = name.Text
			}
			if name.Alone && !c.operator {
				r.varied[key(name.Text)] = append(r.varied[key(name.Text)], c.index)
			}
		}
		c.flow = flow
		rate := material().MatchString(c.left.TeX) || total().MatchString(c.left.TeX)
		switch {
		case c.problem != nil:
			continue
		case c.operator || c.Holds && rate && !explained && c.Terms > 2 && len(c.Names) <= 2:
			c.status, c.Subject, explained = Defines, "", true
			continue
		case c.Holds:
			c.status = True
			continue
		case c.Subject != "" && c.link < latex.Near && (!seen[key(c.Subject)] || c.link == latex.Identical):
			c.status, c.defines = Defines, true
		}
		for _, k := range c.keys {
			if seen[k] = true; r.isGiven(c) {
				r.given[k] = append(r.given[k], c.index)
			}
		}
	}
}

// isGiven reports whether later claims may rest on one.
func (r *referee) isGiven(c *claim) bool {
	return c.link <= latex.Near && !c.conditional && c.Objection == nil && !rounded().MatchString(c.text)
}

// A result is a finding with the premises that it came from.
type result struct {
	engine.Finding
	from      []premise
	argument  engine.Argument
	confirmed bool
}

// judge tries so many sets of premises for a claim.
func (r *referee) judge(c *claim, sets int) {
	if c.passage.Inline || c.problem != nil || c.summary || c.status != New && c.status != Suspect {
		return
	}
	if c.link >= latex.Near || slices.Contains(c.passage.Remarks, "assume") {
		return
	}
	ctx, stop := fault.WithBudget(r.ctx, pollsPerSearch, timePerClaim)
	defer stop()

	best := r.search(ctx, c, r.sets(c, sets))
	if (best.Holds || best.Mend != nil) && !best.confirmed {
		set := name(best.from)
		best = r.confirmed(c, r.fewest(c, best))
		c.tried[set] = best
	}
	c.finding, c.from = best.Finding, nil
	for _, p := range best.from {
		c.from = append(c.from, p.claim)
	}
	slices.SortFunc(c.from, func(a, b *claim) int { return a.index - b.index })
	defining := !slices.ContainsFunc(c.from, func(p *claim) bool { return !p.defines })
	switch {
	case best.Holds && defining && best.Constant == nil && best.Unit == nil:
		c.status = True
	case best.Holds:
		c.status = Follows
	case best.Mend != nil:
		c.status = Suspect
	case c.Objection != nil:
		c.status, c.problem = Unread, c.placed(c.Objection)
	default:
		c.status = New
	}
}

// confirmed returns a result if the zero test agrees with it, and else none.
func (r *referee) confirmed(c *claim, found result) result {
	if found.Mend != nil && (isCoincidence(c, found) || !r.mayBeSuspect(c, found.from)) {
		return result{}
	}
	ctx, stop := fault.WithBudget(r.ctx, pollsPerClaim, timePerClaim)
	defer stop()
	if found.confirmed, _ = found.argument.Confirm(ctx, found.Finding); !found.confirmed { // an error leaves it unconfirmed
		return result{}
	}
	return found
}

// search tries the likely sets of premises. A claim that holds is not suspect, unless it only holds
// where the doubted term is zero, or by taking constants that the mend does not need.
func (r *referee) search(ctx context.Context, c *claim, sets [][]premise) result {
	var weak, slip result
	if c.tried == nil {
		c.tried = map[string]result{}
	}
	for n, set := range sets {
		if ctx.Err() != nil {
			break
		}
		found, known := c.tried[name(set)]
		if !known {
			found = r.argue(ctx, c, set, patience(n, len(sets)), slip.Mend == nil && r.mayBeSuspect(c, set))
			c.tried[name(set)] = found
		}
		switch {
		case found.Mend != nil && slip.Mend != nil:
		case found.Mend != nil && !weak.Holds && !isCoincidence(c, found):
			slip = found
		case !found.Holds:
		case slip.Mend != nil && (slices.Contains(found.Idle, slip.Mend.Term) || len(found.Constant) > len(slip.Constant)):
		case len(found.Idle) == 0 || len(set) <= 1:
			return found
		case !weak.Holds:
			weak = found
		}
	}
	if weak.Holds {
		return weak
	}
	return slip
}

// patience returns the work that the n-th of some sets is worth. The first are the likeliest, and the last the largest.
func patience(n, sets int) int {
	if n >= sets-2 && n > firstSets {
		return 30_000
	}
	return max(8_000, 80_000>>max(0, n-2))
}

// name tells one set of premises from another.
func name(set []premise) string {
	var parts []string
	for _, p := range set {
		parts = append(parts, fmt.Sprint(p.index, p.mended))
	}
	slices.Sort(parts)
	return strings.Join(parts, ",")
}

// mayBeSuspect reports whether a slip would explain a claim better than a new case does.
func (r *referee) mayBeSuspect(c *claim, set []premise) bool {
	if c.excused || c.Objection != nil || c.Subject != "" && c.Number {
		return false
	}
	for _, p := range set {
		beside := p.passage == c.passage && p.left.TeX != c.left.TeX && p.right.TeX != c.left.TeX
		otherCase := p.left.TeX == c.left.TeX && c.Terms <= 2 && c.Order == 0 && c.Rank == 0 && p.passage != c.passage
		if len(set) == 1 && otherCase && c.Subject != "" && len(c.keys) <= 2 {
			return false
		}
		if p.link == latex.Near || p.passage.Inline && p.Number && p.Subject != "" || beside && len(set) == 1 {
			return false
		}
	}
	return true
}

// isCoincidence reports whether a mend has a likelier cause than a slip: a symmetry or a unit dyad that goes
// unsaid, or a name that cancels by chance.
func isCoincidence(c *claim, found result) bool {
	hasTensor := func(c *claim) bool {
		return slices.ContainsFunc(c.Names, func(n engine.Name) bool { return n.Rank > 1 })
	}
	tensors := hasTensor(c) || c.habits.Labels && indexed().MatchString(c.text) || slices.ContainsFunc(found.from, func(p premise) bool { return hasTensor(p.claim) })
	trace := found.Mend.Factor == exact.Int(3) || found.Mend.Factor == exact.Frac(1, 3)
	alone := !slices.ContainsFunc(found.from, func(p premise) bool { return p.passage != c.passage })
	if tensors && (trace || alone && c.Terms <= 2 && c.Order == 0) {
		return true
	}
	unexplained := func(k string) bool {
		return !slices.ContainsFunc(found.from, func(p premise) bool { return slices.Contains(p.keys, k) })
	}
	loose := c.Order == 0 && found.Mend.Nested || len(found.Idle) > 0
	return loose && len(found.from) > 0 && slices.ContainsFunc(c.keys, unexplained)
}
