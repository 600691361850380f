package review

import (
	"slices"
)

// This file makes the larger sets of premises, which are tried last.

// merged returns the first few premises of some sets, less those that follow from the rest.
func merged(lists [][]premise) (all []premise) {
	for _, p := range slices.Concat(lists...) {
		twin := slices.ContainsFunc(all, func(other premise) bool { return other.claim == p.claim })
		if len(all) < maxSetSize && !twin && !p.summary && !impliedBy(p.claim, all) {
			all = append(all, p)
			all = slices.DeleteFunc(slices.Clone(all), func(other premise) bool { return impliedBy(other.claim, all) })
		}
	}
	return all
}

func impliedBy(p *claim, list []premise) bool {
	absent := func(source *claim) bool { return !slices.Contains(list, premise{claim: source}) }
	return p.sources != nil && !slices.ContainsFunc(p.sources, absent)
}

// system returns the laws and definitions behind the likeliest set, with those that share a display with them.
func (ch *chooser) system(lists [][]premise) (all []premise) {
	if len(lists) == 0 {
		return nil
	}
	for pending := slices.Clone(lists[0]); len(pending) > 0 && len(all) <= maxSetSize; pending = pending[1:] {
		p := pending[0]
		for _, source := range p.sources {
			pending = append(pending, premise{claim: source})
		}
		if p.sources == nil {
			all = union(all, p)
		}
	}
	for _, p := range ch.pool {
		beside := slices.ContainsFunc(all, func(other premise) bool { return other.passage == p.passage })
		if beside && !p.summary && p.mend == nil && p.sources == nil && len(all) < maxSetSize {
			all = union(all, p.premise)
		}
	}
	return all
}

// constraints returns the latest claims such as ∇·B = 0, about the claim's names and those of its likeliest premises.
// Authors use them without saying so.
func (ch *chooser) constraints() (list []premise) {
	keys := slices.Clone(ch.claim.keys)
	for _, p := range ch.pool[:min(len(ch.pool), 4)] {
		keys = union(keys, p.keys...)
	}
	for _, k := range keys {
		earlier := ch.earlier(k)
		i := slices.IndexFunc(earlier, func(p *claim) bool {
			return p.Terms == 1 && p.Order == 1 && p.Rank == 0 && len(p.Names) == 1 && p.Names[0].Rank == 1
		})
		if i >= 0 && len(list) < 2 {
			list = append(list, premise{claim: earlier[i]})
		}
	}
	return list
}
