// Package report turns the engine's results and notes into text and JSON. All the wording of a
// result is here, and the notation of its formulas is package render's.
package report

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/internal/code"
	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/form"
	"github.com/nabla/nabla/internal/render"
	"github.com/nabla/nabla/internal/tensor"
)

// A Writer writes the results of one script.
type Writer struct {
	Style    render.Style
	JSON     bool
	Width    int    // if set, long sums are broken between terms to fit
	Colour   bool   // whether each pair of dummy indices gets a terminal colour
	Function string // if set, components are written as a whole function with this name
	// Note receives remarks on the writing, such as names that had to change.
	Note func(text string)

	typeset   bool // whether formulas are marked
	unbroken  bool // whether a long sum in LaTeX stays on one line
	namer     code.Namer
	functions int
}

// StyleOf returns the style of a format's formulas.
func StyleOf(format string) render.Style {
	return map[string]render.Style{
		"ascii":   render.ASCII,
		"index":   render.Index,
		"latex":   render.LaTeX,
		"python":  render.Python,
		"c":       render.C,
		"fortran": render.Fortran,
	}[format]
}

// A Report is a result as text. It no longer depends on the session.
type Report struct {
	Verdict string // empty unless the result is a check
	Terms   int
	Minimal bool

	record record
	lines  []string
	json   bool
	// long writes a formula that is too long to keep as text. It comes before the lines.
	long func(context.Context, io.Writer) error
}

// A page is a report in the making.
type page struct {
	*Writer
	*Report
	result *engine.Result
	c      *canon.Calc
}

// Report writes a result. It must be called before the session runs its next statement.
func (w *Writer) Report(ctx context.Context, result *engine.Result) (*Report, error) {
	report := &Report{Verdict: Verdict(result), json: w.JSON, record: record{Line: result.Pos.Line()}}
	if result.Formula != nil && result.Formula.Stopped {
		ctx = context.WithoutCancel(ctx)
	}
	err := result.Calculate(ctx, func(c *canon.Calc) {
		p := page{w, report, result, c}
		switch {
		case result.Formula != nil:
			p.formula(result.Formula)
		case result.Check != nil:
			p.check(result.Check)
		case result.Solution != nil:
			p.solution(result.Solution)
		case result.Identities != nil:
			p.identities(result.Identities)
		case result.Components != nil:
			p.components(result.Components)
		default:
			p.array(result.Array)
		}
		p.steps()
	})
	return report, err
}

func (p page) linef(format string, args ...any) {
	p.lines = append(p.lines, fmt.Sprintf(format, args...))
}

// comment returns what starts a remark among lines that a script can read back.
func (p page) comment(sign string) string {
	if p.typeset {
		return ""
	}
	return sign + " "
}

// printer returns a printer in the writer's style, for one line.
func (p page) printer() *render.Printer {
	if p.result.Names == nil {
		return &render.Printer{NoBars: true}
	}
	names := p.result.Names
	notation := render.Notation{Style: p.Style, Taken: names.Has, Imaginary: names.Imaginary(), Second: names.HasSecondPosition()}
	notation.LetterForms = p.result.LetterForms
	return &render.Printer{Notation: notation, Indices: p.result.Indices, Unbroken: p.unbroken}
}

// screen is printer for text that goes to the user's terminal, if there is one.
func (p page) screen() *render.Printer {
	printer := p.printer()
	if !p.JSON {
		printer.Width = p.Width
		printer.Colour = p.Colour
	}
	return printer
}

// plain is printer for statements of a script, which are in LaTeX only to be typeset.
func (p page) plain() *render.Printer {
	printer := p.printer()
	if printer.Style == render.LaTeX && !p.typeset {
		printer.Style = render.Text
	}
	return printer
}

// Writes reports whether the writer can print a form, given the names that are taken.
func (w *Writer) Writes(f *form.Form, taken func(string) bool) bool {
	printer := render.Printer{Notation: render.Notation{Style: w.Style, Taken: taken}}
	return printer.CanWrite(f)
}

// written returns a formula as text.
func (p page) written(printer *render.Printer, f *engine.Formula) string {
	if f.System != nil {
		printer.Component = componentsOf(f.System)
	}
	if f.Form == nil {
		return printer.String(p.c, f.Sum)
	}
	return printer.Form(f.Form, f.Terse)
}

func (p page) formula(f *engine.Formula) {
	if f.Form != nil {
		p.Terms = len(f.Form.Terms())
	} else {
		p.Terms = f.Sum.Len()
	}
	p.Minimal = f.Minimal
	p.record.Terms = &p.Terms
	p.record.Minimal = &p.Minimal
	printer := p.screen()
	switch {
	case f.Written != "" && p.Style == render.Text && (p.Terms >= engine.LongFormula || form.Measure(f.Written) < form.Measure(p.written(p.printer(), f))):
		p.Terms = form.CountTerms(f.Written)
		p.text(f.Written)
	case f.Form != nil || p.Terms < engine.LongFormula:
		p.text(p.math(p.written(printer, f)))
	default:
		if f.System != nil {
			printer.Component = componentsOf(f.System)
		}
		printer.Taken = p.result.Names.Clone().Has
		p.long = func(ctx context.Context, w io.Writer) error {
			return p.result.Calculate(ctx, func(c *canon.Calc) { printer.Write(c, w, f.Sum) })
		}
	}
}

// text makes some lines all of the result.
func (p page) text(lines ...string) {
	whole := strings.Join(lines, "\n")
	p.lines = lines
	p.record.Text = &whole
}

func (p page) literal(v *tensor.Value) string {
	printer := p.printer()
	return v.Literal(func(s *canon.Sum) string { return printer.String(p.c, s) })
}

func (p page) countTerms(sums []*canon.Sum) {
	for _, s := range sums {
		p.Terms += s.Len()
	}
	p.record.Terms = &p.Terms
}

func (p page) array(v *tensor.Value) {
	p.countTerms(v.Data)
	p.text(p.literal(v))
}

func counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}

// identities writes identities as a script, with the declarations and the assumptions that it needs.
func (p page) identities(list *engine.Identities) {
	p.lines = slices.Clone(list.Declarations)
	plain := p.plain()
	plain.Indices = nil
	for _, sides := range list.Assumed {
		p.linef("assume %s", p.math(plain.String(p.c, sides[0])+" = "+plain.String(p.c, sides[1])))
	}
	found := counted(len(list.Identities), "identity", "identities")
	if list.OfTerm {
		found += " with the term"
	}
	p.linef("%s%s, %d independent, %s", p.comment("#"), counted(list.Terms, "term", "terms"), list.Independent, found)
	screen := p.screen()
	screen.Indices = nil
	equations := []string{}
	for i, s := range list.Identities {
		identity := &engine.Formula{Sum: s}
		if list.Integrals != nil {
			identity.Form = list.Integrals[i]
		}
		equations = append(equations, p.math(p.written(screen, identity)+" = 0"))
	}
	p.lines = append(p.lines, equations...)
	p.Terms = list.Terms
	p.record.Terms = &p.Terms
	p.record.Independent = &list.Independent
	p.record.Identities = &equations
}
