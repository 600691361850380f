package report

import (
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/code"
	"github.com/nabla/nabla/internal/components"
	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/render"
	"github.com/nabla/nabla/internal/scan"
)

func (p page) components(list *engine.Components) {
	p.countTerms(list.Sums)
	if p.Style >= render.Python {
		p.code(list)
		return
	}
	printer := p.screen()
	if p.Style == render.LaTeX {
		printer.Rename = func(s *einstein.Symbol) string { return latexVariable(&printer.Notation, list.System, s) }
	}
	var lines []string
	for i, index := range list.System.Labels(list.Rank) {
		text := printer.String(p.c, list.Sums[i])
		p.record.Components = append(p.record.Components, component{index, text, list.Sums[i].Len()})
		lines = append(lines, p.math(label(printer, index)+text))
	}
	p.text(lines...)
}

// label returns what stands before a component.
func label(printer *render.Printer, index []string) string {
	switch {
	case len(index) == 0:
		return ""
	case printer.Style != render.LaTeX:
		return strings.Join(index, " ") + ": "
	}
	basis := ""
	for _, name := range index {
		basis += `\hat{\mathbf{e}}_{` + printer.LaTeXName(name, scan.Unmarked, false) + "}"
	}
	return basis + `:\quad `
}

// latexVariable writes a component as a subscript, and its derivatives after a comma.
func latexVariable(n *render.Notation, system *components.System, symbol *einstein.Symbol) string {
	name := func(symbol *einstein.Symbol) string {
		plain, _ := scan.Unmark(symbol.Source().Name())
		text := n.LaTeXName(plain, scan.Unmarked, false)
		switch {
		case symbol.Source() == symbol:
			return text
		case symbol.Kind() == einstein.Function:
			return "{" + text + "}" + strings.TrimPrefix(symbol.Name(), symbol.Source().Name())
		case symbol.Traits().Complex:
			return `\overline{` + text + "}"
		}
		return map[bool]string{true: `\Re `, false: `\Im `}[strings.HasPrefix(symbol.Name(), "re")] + text
	}
	v, ok := system.Variable(symbol)
	if !ok {
		return name(symbol)
	}
	var own, derivatives []string
	for _, direction := range v.Directions {
		own = append(own, name(direction))
	}
	for _, d := range v.Derivatives {
		if d.Velocity {
			derivatives = append(derivatives, "v_{"+name(d.By)+"}")
		} else {
			derivatives = append(derivatives, name(d.By))
		}
	}
	subscript := strings.Join(own, " ") + "," + strings.Join(derivatives, " ")
	return "{" + name(v.Field) + "}_{" + strings.TrimSuffix(subscript, ",") + "}"
}

func (p page) code(list *engine.Components) {
	p.namer.Style = p.Style
	program := code.New(p.c, &p.namer, list.Sums)
	if p.Function == "" {
		p.lines = program.Expressions()
	} else {
		p.functions++
		p.lines = []string{program.Function(p.Function, p.functions, list.Rank == 0)}
	}
	if len(program.Renamed) > 0 {
		p.Note("writing " + strings.Join(program.Renamed, ", "))
	}
}

// componentsOf tells a printer what the symbols of a system stand for.
func componentsOf(system *components.System) func(*einstein.Symbol) (render.Component, bool) {
	return func(symbol *einstein.Symbol) (render.Component, bool) {
		v, ok := system.Variable(symbol)
		c := render.Component{Field: v.Field, Directions: v.Directions}
		for _, d := range v.Derivatives {
			c.Derivatives = append(c.Derivatives, render.Derivative(d))
		}
		return c, ok
	}
}
