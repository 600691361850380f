// Package review referees a manuscript: it says of each display whether it follows from those before.
//
// A display is cut into claims, each one equation of two sides. Every claim is read alone first. One that
// is no identity is then read together with a few likely sets of earlier claims, so that its names are
// local, and the engine says whether it follows from one of them. When in doubt, a claim is new or unread.
package review

import (
	"context"
	"runtime"
	"slices"
	"sync/atomic"

	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/latex"
	"github.com/nabla/nabla/internal/manuscript"
)

// A Status is what a display, or one claim of it, was found to be. A greater one is worse.
type Status uint8

// The statuses.
const (
	Defines Status = iota + 1
	True
	Follows
	New
	Unread
	Suspect
)

func (s Status) String() string {
	return [...]string{"", "defines", "true", "follows", "new", "unread", "suspect"}[s]
}

// A Display is a passage with what was found of it. The other fields are about its claims of that Status.
type Display struct {
	*latex.Passage
	Status   Status
	From     []*latex.Passage // that it follows from, or would if it were mended
	Constant []string
	Unit     []string
	Defined  []string
	Mends    []engine.Hint
	Problem  error // why it is unread, or how its ranks differ
	Accepted bool  // a comment keeps it from being suspect
}

// Options say how a manuscript is reviewed.
type Options struct {
	Root     string
	Files    map[string]string // if set, these are read, and nothing on disk
	Jobs     int
	Note     func(error)
	Progress func(done, all int) // any goroutine may call it
}

// A referee holds the claims of one manuscript, in order.
type referee struct {
	Options
	ctx        context.Context
	claims     []*claim
	increments bool
	varied     map[string][]int // the claims that differentiate each name alone
	given      map[string][]int // the claims with each name that later ones may rest on
	labelled   map[string]*latex.Passage
}

// File reviews a manuscript.
func File(ctx context.Context, name string, options Options) (displays []Display, err error) {
	defer fault.Catch(&err)
	if options.Jobs == 0 {
		options.Jobs = runtime.GOMAXPROCS(0)
	}
	var passages []*latex.Passage
	if options.Files != nil {
		passages = fault.Must(manuscript.ReadAmong(ctx, name, options.Files, options.Note))
	} else {
		passages = fault.Must(manuscript.Read(ctx, name, options.Root, options.Note))
	}
	r := &referee{Options: options, ctx: ctx, increments: usesIncrements(passages)}
	r.collect(passages)
	var done atomic.Int64
	each := func(work func(*claim)) {
		fault.Each(r.Jobs, len(r.claims), func(i int) {
			work(r.claims[i])
			fault.Poll(ctx)
			r.Progress(int(done.Add(1))/3, len(r.claims))
		})
	}
	each(r.outline)
	r.index()
	each(func(c *claim) { r.judge(c, firstSets) })
	for _, c := range r.claims {
		c.settle()
	}
	each(func(c *claim) {
		if !rounded().MatchString(c.text) {
			r.judge(c, maxSets)
		}
	})
	r.revisit()
	return r.displays(passages), nil
}

// settle lets later claims use what has been found of one. Until then they are judged side by side with it.
func (c *claim) settle() {
	c.mend, c.sources = c.finding.Mend, nil
	if c.finding.Holds && c.finding.Constant == nil && c.finding.Unit == nil {
		c.sources = c.from
	}
}

// revisit judges again the claims that may rest on a mend that was found late.
func (r *referee) revisit() {
	var mended []*claim
	for _, c := range r.claims {
		related := func(earlier *claim) bool { return earlier.number >= c.number-reach && earlier.shared(c) > 0 }
		if (c.status == New || c.status == Suspect) && slices.ContainsFunc(mended, related) {
			r.judge(c, maxSets)
		}
		if c.finding.Mend != nil && c.mend == nil {
			mended = append(mended[max(0, len(mended)-reach):], c)
		}
		c.settle()
	}
}

func (r *referee) displays(passages []*latex.Passage) (displays []Display) {
	claims := map[*latex.Passage][]*claim{}
	for _, c := range r.claims {
		claims[c.passage] = append(claims[c.passage], c)
	}
	for _, p := range passages {
		if !p.Inline {
			displays = append(displays, summarise(p, claims[p]))
		}
	}
	return displays
}

// summarise gives a display the worst status of its claims. Approximations count only where there is nothing else.
func summarise(p *latex.Passage, claims []*claim) Display {
	d := Display{Passage: p, Status: Unread, Problem: p.Pos.Wrap(p.Err)}
	exact := slices.DeleteFunc(slices.Clone(claims), func(c *claim) bool { return c.link >= latex.Near || c.summary })
	switch {
	case p.Err != nil:
		return d
	case slices.Contains(p.Remarks, "skip"):
		d.Problem = p.Pos.Errorf("a comment says to skip it")
		return d
	case len(claims) == 0 && p.Operator:
		return Display{Passage: p, Status: Defines}
	case len(claims) == 0:
		d.Problem = p.Pos.Errorf("it has no equation")
		return d
	case len(exact) > 0:
		claims = exact
	}
	d.Status = slices.MaxFunc(claims, func(a, b *claim) int { return int(a.status) - int(b.status) }).status
	for _, c := range claims {
		if c.status == d.Status || c.status == True && d.Status == Follows {
			d.add(c)
		}
	}
	if d.Status == Suspect && slices.Contains(p.Remarks, "accept") {
		return Display{Passage: p, Status: New, Accepted: true}
	}
	return d
}

func (d *Display) add(c *claim) {
	for _, premise := range c.from {
		if premise.passage != d.Passage {
			d.From = union(d.From, premise.passage)
		}
	}
	d.Constant = union(d.Constant, c.finding.Constant...)
	d.Unit = union(d.Unit, c.finding.Unit...)
	if c.status == Defines && c.Subject != "" {
		d.Defined = union(d.Defined, c.Subject)
	}
	if c.finding.Mend != nil {
		d.Mends = append(d.Mends, c.finding.Mend.Hint)
	}
	if d.Problem == nil {
		d.Problem = c.problem
	}
}

func union[T comparable](list []T, more ...T) []T {
	for _, x := range more {
		if !slices.Contains(list, x) {
			list = append(list, x)
		}
	}
	return list
}
