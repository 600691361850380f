package identities

import (
	"math"
	"slices"
	"sync"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/levicivita"
)

// A Shortened is a sum in the form that a search found for it.
type Shortened struct {
	Sum     *canon.Sum
	Minimal bool // no sum of expanded terms is shorter
	Partial int  // blocks that were too large to enumerate
	// Used holds, for each block that changed, its old form less its new one.
	Used []*canon.Sum
}

// A Goal is the kind of form that is wanted.
type Goal uint8

// The goals.
const (
	Short   Goal = iota // the fewest terms
	Compact             // the fewest terms, where a term may have nested cross products
	Unique              // the one form that all equal sums share
	Spoken              // few terms, none of which needs indices, where there are such
)

// The sizes of a search at effort 1.
const (
	searchColumns    = 3000          // terms of a block that is enumerated
	leastColumns     = 300           // the same, for one block among many
	searchWork       = 2_000_000_000 // matrix entries that the walks may update, shared among the blocks
	workPerTerm      = 20_000_000
	neighbourColumns = 400 // terms that are added to those of a larger block
	largestBlock     = 2500
	walkRounds       = 6
	fullPatience     = 10 // exchanges in a row that bring nothing, before a descent ends
	bridgedRounds    = 2
	bridgedPatience  = 5
	bridgedWork      = 120_000_000
	longSum          = 100 // terms beyond which a sum is split by the powers of the atoms that stand apart
)

// Shorten returns s in the form that the goal asks for, block by block.
func Shorten(c *canon.Calc, s *canon.Sum, goal Goal, options Options) Shortened {
	options.Effort = max(options.Effort, 1)
	var apart []canon.Part
	if goal != Unique && s.Len() > longSum {
		apart = standingApart(c, s, options.Rules)
	}
	list := blocks(c, s, apart...)
	if goal != Unique {
		list = join(c, list, bridges(c, s, options.Rules))
	}
	var searches []*search
	for _, b := range list {
		share := float64(len(b.terms)) / float64(s.Len())
		searches = append(searches, &search{
			block:   b,
			Options: options,
			goal:    goal,
			columns: options.Effort * max(leastColumns, int(searchColumns*min(1, 2*math.Sqrt(share)))),
			budget:  options.Effort * max(workPerTerm, min(workPerTerm*len(b.terms), int(searchWork*share))),
		})
	}
	if err := fault.Try(func() { runAll(c, searches, s.Len()) }); err != nil {
		if c.Context().Err() != nil && options.Stopped != nil {
			salvage(c, searches, s.Rank(), options.Stopped)
		}
		fault.Raise(err)
	}
	result := Shortened{Minimal: true}
	var terms []canon.Term
	for _, r := range searches {
		terms, result.Minimal = append(terms, r.terms...), result.Minimal && r.minimal
		if r.partial {
			result.Partial++
		}
		if r.used.Len() > 0 {
			result.Used = append(result.Used, r.used)
		}
	}
	result.Sum = c.Collect(s.Rank(), terms...)
	// Relations between blocks, which assumptions and functions can bring, are not searched exhaustively.
	open := !options.Model.Empty() || apart != nil || goal != Short || slices.ContainsFunc(c.List(s).Parts(), func(p canon.Part) bool {
		kind := c.Info(p).Kind
		return kind != canon.Contraction && kind != canon.Call
	})
	result.Minimal = result.Minimal && !open || result.Sum.Len() <= 1
	return result
}

// runAll runs the searches of a sum with so many terms. One that has most of them gets all the threads.
func runAll(c *canon.Calc, searches []*search, terms int) {
	var mu sync.Mutex
	done, blocks := 0, len(searches)
	report := func(r *search, more, fewer int) {
		mu.Lock()
		defer mu.Unlock()
		done += more
		terms -= fewer
		if r.Progress != nil {
			r.Progress(done, blocks, terms)
		}
	}
	run := func(c *canon.Calc, r *search) {
		report(r, 0, 0)
		old := r.terms
		r.c = c
		r.speakable = map[canon.Part]bool{}
		r.seed = c.Hash(c.Collect(r.rank, old...))
		if err := fault.Try(r.run); fault.IsLimit(err) {
			r.terms, r.partial, r.minimal = old, true, false
		} else {
			fault.Raise(err)
		}
		r.pending = nil
		r.used = c.Sub(c.Collect(r.rank, old...), c.Collect(r.rank, r.terms...))
		report(r, 1, len(old)-len(r.terms))
	}
	if i := slices.IndexFunc(searches, func(r *search) bool { return 2*len(r.terms) > terms }); i >= 0 {
		run(c, searches[i])
		searches = slices.Delete(slices.Clone(searches), i, i+1)
	}
	c.Each(len(searches), func(c *canon.Calc, i int) { run(c, searches[i]) })
}

// salvage hands over what some searches had found when their context ended.
func salvage(c *canon.Calc, searches []*search, rank int, take func(*canon.Sum)) {
	ctx, cancel := fault.Grace(c.Context())
	defer cancel()
	var terms []canon.Term
	for _, r := range searches {
		if r.pending != nil {
			_ = c.Run(ctx, canon.Options{}, func(c *canon.Calc) { // without time for it, the block stays as it was
				r.c = c
				r.pending()
			})
		}
		terms = append(terms, r.terms...)
	}
	take(c.Collect(rank, terms...))
}

// A search works on one block, and replaces its terms.
type search struct {
	*block
	Options
	c               *canon.Calc
	goal            Goal
	seed            uint64
	speakable       map[canon.Part]bool
	columns, budget int // this block's share of the search

	minimal, partial bool
	used             *canon.Sum
	pending          func()       // adopts the best form that is not adopted yet
	modulo           []*canon.Sum // sums that count as zero
}

func (r *search) run() {
	if r.goal == Unique {
		r.unique()
		return
	}
	if r.goal == Spoken {
		r.spoken()
		return
	}
	if r.goal == Short && r.Model.Empty() && !r.bridged && r.plain() {
		r.minimal = true
		return
	}
	all := r.own()
	some, complete := r.enumerate(all, 0)
	if r.partial = !some; some {
		r.minimal = r.improve(all.terms) && complete
	}
	for round := 0; (r.partial || !complete) && round < 3*r.Effort && len(r.terms) > 1 && len(r.terms) <= largestBlock*r.Effort; round++ {
		before := len(r.terms)
		if r.improve(r.neighbours()); len(r.terms) == before {
			break
		}
	}
	if r.goal == Compact {
		r.compact()
	}
}

// plain reports whether the block is too small for any identity: that takes four lines, or an ε and
// one more. The terms must also be contractions of free tensors, as unit vectors are not.
func (r *search) plain() bool {
	f, ok := r.signatures[0].family(r.c, r.cofactor(r.c))
	slots := r.rank
	for _, factor := range f.factors {
		slots += factor.Slots()
	}
	return ok && len(f.units) == 0 && (slots <= 3 || slots <= 6 && slots%2 == 0)
}

// own returns columns that start with the block's terms.
func (r *search) own() *columns {
	all := new(columns)
	for _, t := range r.terms {
		all.add(t)
	}
	return all
}

// enumerate adds the terms of the block's signatures that have so many extra pairs of ε.
func (r *search) enumerate(all *columns, pairs int) (some, complete bool) {
	limit, cofactor := r.columns, r.cofactor(r.c)
	var keep func(canon.Term) bool
	if pairs > 0 {
		keep = func(t canon.Term) bool { return r.unspeakable(t) == 0 }
	}
	switch {
	case r.bridged:
		limit = max(limit/4, limit/3-2*len(r.terms)) // many terms bring many signatures, and a high rank
	case pairs > 0:
		limit /= 3
	case len(r.terms) == 1:
		limit /= 8 // a single term can only vanish, or be said better
	}
	complete = true
	for i, s := range r.signatures {
		f, ok := s.family(r.c, cofactor)
		if !ok {
			complete = false
			continue
		}
		first, rest := f.enumerate(r.c, all, r.rank, pairs, limit+len(r.terms), keep)
		some, complete = some || first || i > 0, complete && rest
	}
	return some || len(r.terms) == 1, complete
}

// neighbours returns the block's terms, and those that the derived identities lead to from them.
// An identity is worth following only if it holds several of the terms, so those go first.
func (r *search) neighbours() []canon.Term {
	c, all := r.c, r.own()
	own := len(all.terms)
	type lead struct {
		identity *canon.Sum
		gain     int
	}
	var leads []lead
	budget := 4000 * r.Effort / len(r.terms)
	random := exact.Stream(r.seed)
	for _, t := range r.terms {
		for _, whole := range graphsOf(c, t) {
			g, rest := whole.graph, whole.rest
			cuts, share := levicivita.Cuts(g, 1000), max(12, budget)
			if g.Count(einstein.LeviCivita) == 0 {
				share = budget / 24
			}
			for k := range min(share, len(cuts)) {
				pick := k + random.Below(len(cuts)-k)
				cuts[k], cuts[pick] = cuts[pick], cuts[k]
				l := lead{identity: c.Times(identity(c, g, cuts[k], r.rank), rest)}
				for u := range l.identity.All {
					if _, known := all.index[u.Key()]; known {
						l.gain++
					} else {
						l.gain--
					}
				}
				if l.identity.Len() > 0 && l.gain >= -max(2, l.identity.Len()/4) {
					leads = append(leads, l)
				}
			}
		}
	}
	slices.SortStableFunc(leads, func(a, b lead) int { return b.gain - a.gain })
	for _, l := range leads {
		if len(all.terms) >= own+neighbourColumns*r.Effort {
			break
		}
		for _, t := range c.Terms(l.identity) {
			all.add(t)
		}
	}
	return all.terms
}

// A flattened is a term as one graph, times the powers that have no slots.
type flattened struct {
	graph einstein.Graph
	rest  []canon.Power
}

// graphsOf returns a term as a graph and, if it has a unit vector, also with b·b inserted.
func graphsOf(c *canon.Calc, t canon.Term) []flattened {
	g, rest := c.Flatten(t, func(p *canon.Info) bool { return len(p.Graph.Labels) > 0 })
	for _, f := range slices.SortedFunc(slices.Values(g.Factors), einstein.Factor.Compare) {
		if b := (einstein.Factor{Symbol: f.Symbol}); isBareUnit(b) {
			h := g.Clone()
			h.Add(b, g.Fresh())
			h.Add(b, g.Fresh())
			return []flattened{{g, rest}, {h, rest}}
		}
	}
	return []flattened{{g, rest}}
}
