package report

import (
	"fmt"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/form"
	"github.com/nabla/nabla/internal/render"
)

// A definition is a name with its formula, in JSON.
type definition struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

func (p page) solution(s *engine.Solution) {
	p.divisors(s)
	if s.Left != nil {
		p.linef("no solution")
		for _, left := range s.Left {
			p.record.Left = append(p.record.Left, p.written(p.printer(), left))
			p.linef("  left over: %s", p.math(p.written(p.screen(), left)))
		}
		return
	}
	sign := " := "
	for _, value := range s.Values {
		p.record.Solution = append(p.record.Solution, definition{value.Name, p.written(p.printer(), value.Formula)})
		p.linef("%s", p.math(p.name(value)+sign+p.written(p.screen(), value.Formula)))
	}
	comment := "#"
	if p.Style == render.LaTeX {
		comment = "%"
	}
	arbitrary := ""
	for _, symbol := range s.Arbitrary {
		p.record.Arbitrary = append(p.record.Arbitrary, symbol.Name())
		arbitrary += fmt.Sprintf(", where %s is %s", symbol.Name(), strings.Replace(einstein.Describe(symbol.Rank()), "a ", "any ", 1))
	}
	for _, free := range s.Freedom {
		var changes []definition
		var parts []string
		for _, change := range free {
			text := p.written(p.plain(), change.Formula)
			changes = append(changes, definition{change.Name, text})
			parts = append(parts, p.math(text)+" to "+p.quoted(change.Name, change.Name))
		}
		p.record.Freedom = append(p.record.Freedom, changes)
		p.linef("  %sfree: add any multiple of %s%s", p.comment(comment), strings.Join(parts, ", with as much of "), arbitrary)
	}
}

// name writes what a solution defines.
func (p page) name(value engine.Named) string {
	rank := 0
	if value.Form != nil {
		rank = value.Form.Rank()
	} else {
		rank = value.Sum.Rank()
	}
	if p.Style != render.LaTeX {
		return value.Name
	}
	return p.printer().Form(form.Of(einstein.Plain(value.Name, einstein.General, rank, 0)), false)
}

// divisors notes what a solution takes to be other than zero.
func (p page) divisors(s *engine.Solution) {
	var texts []string
	for _, divisor := range s.Divisors {
		texts = append(texts, p.plain().String(p.c, divisor))
	}
	for _, matrix := range s.Inverted {
		texts = append(texts, p.written(p.plain(), &engine.Formula{Form: form.Det(matrix)}))
	}
	if texts != nil && s.Left == nil {
		p.Note(Note(engine.Note{Kind: engine.NotZero, Line: p.record.Line, Names: texts}))
	}
}
