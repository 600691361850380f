package vecparse

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/nabla/nabla/internal/chart"
	"github.com/nabla/nabla/internal/fault"
	"github.com/nabla/nabla/internal/scan"
)

// A system is a coordinates statement, without its formulas.
type system struct {
	kind   chart.Kind
	names  [3]string
	mapped bool // whether x, y and z are known in it
	stated bool // whether it comes from a statement
}

var systemKinds = map[string]chart.Kind{"cartesian": chart.Cartesian, "cylindrical": chart.Cylindrical, "spherical": chart.Spherical}

var usualNames = [...][3]string{
	chart.Cartesian:   cartesianNames,
	chart.Cylindrical: {"r", "theta", "z"},
	chart.Spherical:   {"r", "theta", "phi"},
}

// enter makes the names of a system known.
func (p *parser) enter(s *system) {
	p.chart = s
	p.everywhere = true
	p.coordinates = append([]string{p.time}, s.names[:]...)
	for _, name := range s.names {
		p.skeletons[scan.Skeleton(name)] = name
	}
	for _, name := range cartesianNames {
		if s.mapped && p.classes[name] == undeclared {
			p.coordinates = append(p.coordinates, name)
		}
	}
}

// system parses what follows the word coordinates.
func (p *parser) system(s *statement) {
	const usage = `expected cartesian, cylindrical, spherical, or three names and their scale factors, as in "r, theta, z: 1, r, 1"`
	start := p.token.Start
	kind, builtIn := systemKinds[p.token.Text]
	found := &system{kind: kind, names: usualNames[kind], mapped: true, stated: p.previous.Text == "coordinates"}
	if builtIn {
		p.next()
	}
	if builtIn && p.token.Kind != scan.Name && found.stated && strings.ContainsAny(p.file.Text, "θφϕ") {
		for k, name := range found.names {
			found.names[k] = scan.Letter(name)
		}
	}
	for k := 0; k < 3 && (k > 0 || !builtIn || p.token.Kind == scan.Name); k++ {
		if k > 0 && !p.take(",") || p.token.Kind != scan.Name {
			p.fail(start, usage)
		}
		found.names[k] = p.next().Text
		if found.names[k] == p.time || slices.Contains(found.names[:k], found.names[k]) {
			p.fail(start, "the coordinates must be three different names, other than t")
		}
	}
	s.system = found
	if !builtIn && p.take(":") {
		found.kind = chart.Custom
		p.customSystem(s)
	} else if !builtIn && (!found.stated || slices.ContainsFunc(found.names[:], isAngle)) {
		p.fail(start, usage)
	}
	p.enter(found)
}

func isAngle(name string) bool { return scan.Letter(name) == "θ" || scan.Letter(name) == "φ" }

// customSystem parses three scale factors, or x = ..., y = ..., z = ....
func (p *parser) customSystem(s *statement) {
	s.system.mapped = false
	p.enter(s.system)
	p.locals = p.coordinates
	s.system.mapped = p.token.Text == "x" && p.peek().Text == "="
	start := p.token.Start
	for more := true; more; more = p.take(",") {
		if k := len(s.sides); s.system.mapped && k < 3 {
			if p.token.Text != cartesianNames[k] {
				p.fail(p.token.Start, "expected %s = ..., found %s", cartesianNames[k], p.found())
			}
			p.next()
			p.need("=")
		}
		s.sides = append(s.sides, p.sum())
	}
	if len(s.sides) != 3 {
		p.fail(start, "expected three scale factors, or x = ..., y = ..., z = ...")
	}
}

// inChart reports whether the names of the coordinates hold here.
func (p *parser) inChart() bool { return p.everywhere || p.statement.kind == Let }

// axisOf returns the coordinate that a text starts with, and how much of the text names it.
func (p *parser) axisOf(text string) (axis, size int) {
	if !p.inChart() || text == "" {
		return 0, 0
	}
	for k, name := range p.chart.names {
		letter := scan.Letter(name)
		first, _ := utf8.DecodeRuneInString(letter)
		for _, spelled := range []string{name, letter, scan.GreekWord(first)} {
			if len(spelled) > size && strings.HasPrefix(text, spelled) && scan.Letter(spelled) == letter {
				axis, size = k, len(spelled)
			}
		}
	}
	if size == 0 && p.chart.kind == chart.Cartesian && '1' <= text[0] && text[0] <= '3' && (p.chart.stated || p.survey.numbered) {
		return int(text[0] - '1'), 1
	}
	return axis, size
}

// specialIndex reads a coordinate or a Greek index at the start of a text. The size is 0 if there is neither.
func (p *parser) specialIndex(text string) (i index, size int) {
	if axis, size := p.axisOf(text); size > 0 {
		return axisIndex(axis), size
	}
	if r, size := utf8.DecodeRuneInString(text); p.survey.greek[r] {
		return indexOf(scan.GreekIndex(r)), size
	}
	return 0, 0
}

// mixedIndices reads a subscript that has a coordinate or a Greek index among its indices, or returns nil.
func (p *parser) mixedIndices(sub string) (list []index) {
	special := false
	for sub != "" {
		i, size := p.specialIndex(sub)
		switch {
		case size > 0:
			special = true
			list = append(list, i)
		case sub[0] == '_':
		case scan.IsIndexLetter(rune(sub[0])):
			list = append(list, indexOf(sub[:1]))
		default:
			return nil
		}
		sub = sub[max(size, 1):]
	}
	if !special || len(list) > fault.MaxRank {
		return nil
	}
	return list
}

// component parses a word such as B_z, T_rθ, c_1, e_φ or Q_αβ, or returns nil if it is none.
func (p *parser) component(word string, t scan.Token) *node {
	if !p.inChart() && len(p.survey.greek) == 0 || p.class(p.spelling(word)) != undeclared {
		return nil
	}
	base, conjugated := strings.CutSuffix(word, "_star")
	for at, r := range base {
		if r != '_' || at == 0 {
			continue
		}
		head := base[:at]
		sub := strings.Trim(base[at+1:], "{}")
		n := p.cartesianComponent(head, sub, t)
		if indices := p.mixedIndices(sub); indices != nil {
			n = p.componentOf(head, sub, indices, t)
		}
		if strings.Contains(sub, ",") && p.mixedIndices(strings.ReplaceAll(sub, ",", "")) != nil {
			n = p.subscript(head, sub, t)
		}
		if n != nil && conjugated {
			return p.conjugate(t.Start, n)
		}
		if n != nil {
			return n
		}
	}
	return nil
}

// cartesianComponent parses B_x or e_x in a system whose coordinates are others.
func (p *parser) cartesianComponent(head, sub string, t scan.Token) *node {
	sub = strings.TrimSuffix(sub, "_")
	if !p.inChart() || !p.chart.mapped || !slices.Contains(cartesianNames[:], sub) || slices.Contains(p.chart.names[:], sub) {
		return nil
	}
	axis := p.use(scan.WithMark(sub, scan.Hat), t.Start)
	if p.isBasisLetter(head) {
		return axis
	}
	return p.node(builtinNode, "dot", t.Start, axis, p.use(head, t.Start))
}

func (p *parser) isBasisLetter(head string) bool {
	plain, _ := scan.Unmark(head)
	return plain == "e" && p.class(head) == undeclared && p.class("e") == undeclared
}

func (p *parser) componentOf(head, sub string, indices []index, t scan.Token) *node {
	axis, fixed := indices[0].axis()
	numbered := strings.ContainsAny(sub, "123")
	plain, mark := scan.Unmark(head)
	known := p.class(p.spelling(head)) != undeclared
	bold := scan.WithMark(head, scan.Bold)
	hasSlots := p.vectors[p.spelling(head)] || p.vectors[bold] || p.survey.has(bold) || invariant(head, len(indices)) != ""
	switch {
	case fixed && len(indices) == 1 && p.isBasisLetter(head) && (mark != scan.Unmarked || !hasSlots):
		return p.use(scan.WithMark(p.chart.names[axis], scan.Hat), t.Start)
	case numbered && (mark != scan.Unmarked || p.survey.has(bold+"_"+sub)):
		return nil
	case numbered && !hasSlots && (known && !p.survey.defined[head] || !p.survey.has(head) && !p.survey.numbered):
		return nil
	case mark == scan.Bold && fixed && len(indices) == 1:
		p.fail(t.Start, "ambiguous: write %s_%s in plain type for the component, or declare this as a name", plain, strings.Trim(sub, "_"))
	case fixed && !known && !hasSlots && looksScalar(head, len(indices)):
		p.fail(t.Start, "ambiguous: write ∂%s/∂%s for a derivative, or declare %[1]s with its slots for a component", head, p.chart.names[axis])
	}
	n := p.node(indexNode, "", t.Start, p.indexed(head, len(indices), t.Start))
	n.indices = indices
	return n
}

// looksScalar reports whether a letter with coordinates below is likelier a derivative than a component.
func looksScalar(head string, count int) bool {
	letter := scan.Letter(head)
	return slices.Contains(strings.Fields("f h φ ψ χ Φ Ψ ρ θ"), letter) || count > 1 && slices.Contains(strings.Fields("g u v w"), letter)
}
