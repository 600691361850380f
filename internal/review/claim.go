package review

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/latex"
	"github.com/nabla/nabla/internal/scan"
)

// This file cuts passages into claims.

// A claim is one equation of two sides.
type claim struct {
	passage     *latex.Passage
	index       int // among the claims
	number      int // of its display; for an inline formula, of the next
	left, right latex.Side
	link        latex.Link
	summary     bool     // it joins the ends of a chain, and is only there to be given
	conditional bool     // it holds somewhere or sometimes
	excused     bool     // it is never suspect
	preamble    []string // the statements of the comments so far, and what names components
	defines     bool     // its left side is a new name
	operator    bool     // it says what a derivative along the flow is

	engine.Outline
	text   string
	habits latex.Habits
	keys   []string // of the names
	flow   string   // the last one in the manuscript so far

	mismatched bool // every reading has a vector beside a scalar
	status     Status
	problem    error
	from       []*claim
	finding    engine.Finding
	mend       *engine.Mend      // with which it is given too
	sources    []*claim          // beside which it says nothing more
	tried      map[string]result // by the set of premises
}

var (
	rounded   = scan.Pattern(`\d\.\d|\d{3}|10 ?\^`)
	indexed   = scan.Pattern(`(\\partial|\\nabla|x) ?\}?_ ?\{? ?([i-n]|\\[a-z]+)|_ ?\{ ?[i-n] ?,? ?[i-n]`)
	applied   = scan.Pattern(`^\\?[a-zA-Z]+(_\S+?)? ?(\\left ?)?\([^()]*\)$`)
	marked    = scan.Pattern(`\\(vec|bf|mathbf|boldsymbol|hat)\b`)
	material  = scan.Pattern(`D[ }]*\{? ?t|D ?_`)
	total     = scan.Pattern(`d[ }]*\{? ?t`)
	bareRate  = scan.Pattern(`^(\\[dt]?frac\{[dD]\}\{[dD]t\}|\{?[dD]\\over[dD]t\}?|[dD]/[dD]t|D_\{?t\}?)$`)
	rateFonts = scan.Pattern(`\\(mathrm|text|rm)|[ ]|\\,|\\left|\\right`)
	laplacian = scan.Pattern(`\\nabla ?\}* ?\^ ?\{?2|\\Delta ?\{?[txz]\b`)
)

// usesIncrements reports whether Δ before a name is a difference. It is the Laplacian only where nothing else is.
func usesIncrements(passages []*latex.Passage) bool {
	gradients := false
	for _, p := range passages {
		if laplacian().MatchString(p.TeX) {
			return true
		}
		gradients = gradients || strings.Contains(p.TeX, `\nabla`) || strings.Contains(p.TeX, "grad")
	}
	return !gradients
}

// collect makes the claims of some passages.
func (r *referee) collect(passages []*latex.Passage) {
	r.labelled = map[string]*latex.Passage{}
	var preamble []string
	var first, last latex.Side
	number := 0
	for _, p := range passages {
		for _, label := range p.Labels {
			r.labelled[label] = p
		}
		preamble = r.steered(preamble, p)
		for k, chain := range p.Chains {
			if chain.Sides[0].TeX == "" {
				chain.Sides = append([]latex.Side{last}, chain.Sides[1:]...)
			} else if !p.Inline {
				first = chain.Sides[0]
			}
			if slices.Contains(p.Remarks, "skip") || chain.Sides[0].TeX == "" || p.Inline && p.Chains[k].Sides[0].TeX == "" {
				continue
			}
			end := chain.Sides[len(chain.Sides)-1]
			for _, letter := range end.Letters {
				if !strings.Contains("xyz", letter) && len(chain.Sides) == 2 {
					preamble = union(slices.Clip(preamble), componentStatement+letter)
				}
			}
			model := claim{passage: p, number: number, conditional: chain.Conditional, excused: chain.Conditional || chain.Struck, preamble: preamble}
			if p.Inline {
				r.chain(model, chain, chain.Sides[0])
			} else {
				r.chain(model, chain, first)
				last = end
			}
		}
		if !p.Inline {
			number++
		}
	}
}

// steered adds to a preamble the statements in the comments before a display.
func (r *referee) steered(preamble []string, p *latex.Passage) []string {
	for _, remark := range p.Remarks {
		if remark == "skip" || remark == "accept" || remark == "assume" {
			continue
		}
		more := append(slices.Clip(preamble), remark)
		ctx, stop := fault.WithBudget(r.ctx, pollsPerTrial, timePerTrial)
		_, err := engine.Argument{Script: script(more, "", &claim{text: "0 = 0"})}.Outline(ctx)
		if stop(); err != nil {
			r.Note(p.Pos.Errorf("the comment before this is left out: %w", cause(err)))
			continue
		}
		preamble = more
	}
	return preamble
}

// chain adds a claim for each link, and one for the ends of a longer chain.
func (r *referee) chain(model claim, chain latex.Chain, first latex.Side) {
	add := func(left, right latex.Side, link latex.Link, summary bool) {
		c := model
		c.index, c.left, c.right, c.link, c.summary = len(r.claims), left, right, link, summary
		c.text = left.TeX + " = " + right.TeX
		c.excused = c.excused || applied().MatchString(left.TeX) && applied().MatchString(right.TeX) || link >= latex.Near || rounded().MatchString(c.text)
		if bareRate().MatchString(plainRate(left.TeX)) {
			c.operator = true
			c.text = `\partial_t \chi = (` + right.TeX + `) \chi`
		}
		r.claims = append(r.claims, &c)
	}
	for i, link := range chain.Links {
		add(chain.Sides[i], chain.Sides[i+1], link, false)
	}
	if n := len(chain.Links); n > 1 || first.TeX != chain.Sides[0].TeX {
		add(first, chain.Sides[n], slices.Max(chain.Links), true)
	}
}

func plainRate(text string) string {
	text = rateFonts().ReplaceAllString(text, "")
	return strings.NewReplacer("{{d}}", "{d}", "{{D}}", "{D}", "{{d}t}", "{dt}", "{{D}t}", "{Dt}", "{{Dt}}", "{Dt}", "{{dt}}", "{dt}").Replace(text)
}
