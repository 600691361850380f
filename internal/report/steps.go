package report

import (
	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/internal/engine"
)

// steps writes each reading and each stage as an equation.
func (p page) steps() {
	readings := p.result.Readings
	for _, r := range readings {
		p.step(r.Written, r.Bracketed, "as read")
	}
	for _, d := range p.result.Derivations {
		start := readings[d.From].Bracketed
		if d.Less && readings[d.From+1].Bracketed != "0" {
			start += " - (" + readings[d.From+1].Bracketed + ")"
		}
		p.derivation(start, d)
	}
}

func (p page) step(left, right, why string) {
	p.record.Steps = append(p.record.Steps, step{left + " = " + right, why})
}

// derivation leaves out the stages that change nothing.
func (p page) derivation(last string, d engine.Derivation) {
	printer := p.plain()
	next := func(text, why string) {
		if text != last {
			p.step(last, text, why)
		}
		last = text
	}
	stage := func(s *canon.Sum, why string) {
		if s != nil {
			next(printer.String(p.c, s), why)
		}
	}
	if text, ok := printer.Unexpanded(d.Formula); ok {
		next(text, "in indices")
	}
	stage(d.Expanded, "expanded: the product rule, pairs of ε, unit vectors")
	stage(d.Reduced, "by the assumptions, and by cancelling")
	why := "an identity of three dimensions"
	if d.Assuming {
		why += ", or of the assumptions"
	}
	for _, identity := range d.Identities {
		p.step(printer.String(p.c, identity), "0", why)
	}
	if f := p.result.Formula; f != nil && f.Form != nil && printer.CanWrite(f.Form) {
		next(printer.Form(f.Form, f.Terse), "the result")
		return
	}
	stage(d.Result, "the result")
}
