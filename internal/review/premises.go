package review

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/nabla/nabla/internal/engine"
)

// This file chooses the sets of earlier claims that one may follow from. In a likely set, each name of
// the claim comes from some premise, and each other name is in two, so that it can be eliminated.

const (
	reach           = 12 // displays that count as near
	perName         = 8  // earlier claims that are considered for one name
	maxPool         = 22
	maxSetSize      = 5
	beam            = 60 // sets of each size that are grown
	firstSets       = 2  // that are tried before anything is known of the premises
	maxSets         = 10
	maxCost         = 11
	constrainedSets = 3 // that are tried with the constraints too
)

// A premise is an earlier claim, as it is written or as it is mended.
type premise struct {
	*claim
	mended bool
}

// A candidate is a premise, with its names as sets of bits.
type candidate struct {
	premise
	names    uint64
	solvable uint64 // those that could meet it by themselves, whatever the others are
	parts    uint64 // the claim's components that it speaks of
	distance float64
	implied  uint32 // the members of the pool that it follows from, if all are there
}

// A chooser weighs the sets for one claim.
type chooser struct {
	*referee
	claim    *claim
	bit      map[string]int
	own      uint64 // the claim's names
	derived  uint64 // those that it differentiates
	fields   uint64 // all that the manuscript does
	ownParts uint64 // see parts
	pool     []candidate
}

type set struct {
	members uint32
	cost    float64
}

// sets returns the likely sets of premises, the likeliest first. The first is empty.
func (r *referee) sets(c *claim, count int) [][]premise {
	ch := &chooser{referee: r, claim: c, bit: map[string]int{}}
	ch.own = ch.mask(r.keysOf(c)...)
	for _, name := range c.Names {
		if name.Derived {
			ch.derived |= ch.mask(key(name.Text))
		}
	}
	ch.ownParts = ch.parts(c)
	ch.gather()
	var all []set
	for level := []set{{}}; len(level) > 0 && bits.OnesCount32(level[0].members) < maxSetSize; {
		level = ch.grow(level)
		all = append(all, level...)
	}
	slices.SortStableFunc(all, byCost)
	lists := [][]premise{nil}
	for _, s := range all[:min(len(all), count)] {
		if s.cost > maxCost {
			break
		}
		var list []premise
		for i, p := range ch.pool {
			if s.members>>i&1 != 0 {
				list = append(list, p.premise)
			}
		}
		lists = append(lists, list)
	}
	if count == firstSets {
		return lists
	}
	constraints := ch.constraints()
	large := [][]premise{ch.system(lists[1:]), merged(lists[1:])}
	for _, list := range slices.Backward(slices.Clone(lists[1:min(len(lists), 1+constrainedSets)])) {
		if more := union(slices.Clone(list), constraints...); len(more) > len(list) {
			lists = slices.Insert(lists, 1+min(len(lists)-1, constrainedSets), more)
		}
	}
	for _, list := range large {
		if len(list) > 0 {
			lists = append(lists, union(list, constraints...))
		}
	}
	return lists
}

func byCost(a, b set) int { return cmp.Compare(a.cost, b.cost) }

// keysOf returns the names of a claim, with the flow if it has a derivative along that.
func (r *referee) keysOf(c *claim) []string {
	if c.flow == "" || !material().MatchString(c.text) {
		return c.keys
	}
	keys := slices.Clone(c.keys)
	if key(c.flow) != "u" {
		keys = slices.DeleteFunc(keys, func(k string) bool { return k == "u" })
	}
	return union(keys, key(c.flow))
}

func (ch *chooser) mask(keys ...string) (mask uint64) {
	for _, k := range keys {
		if _, known := ch.bit[k]; !known {
			ch.bit[k] = min(len(ch.bit), 63)
		}
		if mask |= 1 << ch.bit[k]; ch.varied[k] != nil {
			ch.fields |= 1 << ch.bit[k]
		}
	}
	return mask
}

// cites reports whether the prose before the claim, or before the display ahead of it, names a premise.
func (ch *chooser) cites(p *claim) bool {
	return slices.ContainsFunc(ch.claim.passage.Refs, func(label string) bool { return ch.labelled[label] == p.passage })
}

// earlier returns the latest claims with a name that are given, the first ones, and those that are cited.
// The inline formulas right after a display count as before it.
func (ch *chooser) earlier(k string) (list []*claim) {
	c := ch.claim
	end, _ := slices.BinarySearchFunc(ch.given[k], c.number+1, func(i, number int) int {
		if p := ch.claims[i]; p.number < number || p.number == number && p.passage.Inline {
			return -1
		}
		return 1
	})
	for n, i := range slices.Backward(ch.given[k][:end]) {
		p := ch.claims[i]
		after := p.passage.Inline && p.number > c.number && p.Subject != "" && !p.Number && p.text != c.text
		stale := p.passage.Inline && p.Number && p.Subject != "" && p.number != c.number
		lasting := p.Subject != "" && key(p.Subject) == k && (!isComponent(p.Subject) || ch.parts(p) != 0) || p.Terms == 1 && p.Order > 0
		if (i < c.index || after) && !stale && (len(list) < perName || n < 2 || lasting && len(list) < perName+4 || ch.cites(p)) {
			list = append(list, p)
		}
	}
	return list
}

// gather fills the pool with the claims that share names with this one, and then with the nearest of those.
func (ch *chooser) gather() {
	var found []*claim
	for _, k := range ch.keysOf(ch.claim) {
		found = union(found, ch.earlier(k)...)
	}
	known := ch.keysOf(ch.claim)
	rank := func() {
		slices.SortStableFunc(found, func(a, b *claim) int {
			return cmp.Or(cmp.Compare(ch.remoteness(a, known), ch.remoteness(b, known)), b.index-a.index)
		})
	}
	rank()
	for _, p := range slices.Clone(found[:min(len(found), 3)]) {
		for _, k := range p.keys {
			if !slices.Contains(known, k) {
				found = union(found, ch.earlier(k)...)
				known = append(slices.Clip(known), k)
			}
		}
	}
	rank()
	for _, p := range found {
		if len(ch.pool) >= maxPool || slices.ContainsFunc(ch.pool, func(other candidate) bool { return other.text == p.text }) {
			continue
		}
		entry := candidate{premise: premise{claim: p}, parts: ch.parts(p), names: ch.mask(ch.keysOf(p)...), distance: ch.distance(p)}

		for _, name := range p.Names {
			if !name.Derived && name.Rank >= p.Rank && (p.Rank == 0 || name.Text == p.Subject) {
				entry.solvable |= ch.mask(key(name.Text))
			}
		}
		if p.mend != nil {
			ch.pool = append(ch.pool, entry)
			ch.pool[len(ch.pool)-1].mended = true
		}
		ch.pool = append(ch.pool, entry)
	}
	for i, p := range ch.pool {
		for k, other := range ch.pool {
			if !other.mended && slices.Contains(p.sources, other.claim) {
				ch.pool[i].implied |= 1 << k
			}
		}
		if bits.OnesCount32(ch.pool[i].implied) < len(p.sources) {
			ch.pool[i].implied = 0
		}
	}
}

// parts returns, by their places among the claim's names, the components that a premise has, alone or in a vector.
func (ch *chooser) parts(p *claim) (mask uint64) {
	for i, part := range ch.claim.Names {
		has := func(name engine.Name) bool {
			return name.Text == part.Text || name.Rank == 1 && key(name.Text) == key(part.Text)
		}
		if isComponent(part.Text) && slices.ContainsFunc(p.Names, has) {
			mask |= 1 << min(i, 63)
		}
	}
	return mask
}

func (ch *chooser) distance(p *claim) float64 {
	if ch.cites(p) {
		return 0
	}
	distance := 0.3 * math.Log2(float64(1+max(0, ch.claim.number-p.number)))
	if p.Subject != "" || p.Terms == 1 {
		distance /= 2 // definitions and constraints are remembered
	}
	if p.summary {
		distance += 0.1
	}
	return distance
}

// remoteness says how unlikely a claim is to be a premise, given the names that are in play.
func (ch *chooser) remoteness(p *claim, known []string) float64 {
	cost := ch.distance(p) - 1.5*float64(p.shared(ch.claim))/float64(max(1, len(ch.claim.keys)))
	cost -= 0.3 * float64(bits.OnesCount64(ch.parts(p)))
	for _, k := range p.keys {
		if !slices.Contains(known, k) {
			cost += 0.8
		} else if !slices.Contains(ch.claim.keys, k) {
			cost += 0.1
		}
	}
	return cost
}

// grow returns the best sets that have one more member than some.
func (ch *chooser) grow(level []set) (next []set) {
	seen := map[uint32]bool{}
	for _, s := range level {
		names := ch.own
		for i, p := range ch.pool {
			if s.members>>i&1 != 0 {
				names |= p.names
			}
		}
		for i, p := range ch.pool {
			members := s.members | 1<<i
			twin := p.mend != nil && (p.mended && s.members>>(i+1)&1 != 0 || !p.mended && s.members>>(i-1)&1 != 0)
			if members != s.members && !seen[members] && p.names&names != 0 && !twin {
				seen[members] = true
				next = append(next, set{members, ch.cost(members)})
			}
		}
	}
	slices.SortStableFunc(next, byCost)
	return next[:min(len(next), beam)]
}

func (ch *chooser) cost(members uint32) (cost float64) {
	var once, twice, solvable, parts uint64
	rates := false
	for i, p := range ch.pool {
		if members>>i&1 != 0 {
			twice |= once & p.names
			once |= p.names
			solvable |= p.solvable
			parts |= p.parts
			cost += 0.8 + p.distance
			rates = rates || p.Rates
			if p.implied != 0 && p.implied&members == p.implied {
				cost += maxCost
			}
		}
	}
	if ch.claim.Rates && !rates {
		cost += 2
	}
	count := func(names uint64) float64 { return float64(bits.OnesCount64(names)) }
	missing, stray := ch.own&^once, once&^twice&^ch.own
	cost += 1.5 * count(ch.ownParts&^parts)
	return cost + 1.5*count(missing) + count(missing&ch.derived) + 1.5*count(stray) + 4*count(stray&solvable)
}
