// Package render writes canonical sums: in vector notation, in indices, as LaTeX and as code.
//
// Vector notation is found from the graph of a term. Derivatives that meet their own field fold into
// ∇·, ∇× and ∇²; what is left is read as a tree of dot and cross products, with a closed loop as a
// double dot or a trace. A part that cannot be read so is written with indices. All but the code
// reads back, under the same declarations, to the same value.
package render

import (
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/form"
)

// A Style is a way to write formulas.
type Style uint8

// The styles. The last three are for scalars without indices.
const (
	Text Style = iota
	ASCII
	Index
	LaTeX
	Python
	C
	Fortran
)

// A level says how tightly a phrase holds together.
type level uint8

const (
	sumLevel level = iota
	productLevel
	dotLevel
	crossLevel
	prefixLevel
	atomLevel
)

// A phrase is a piece of a formula.
type phrase struct {
	text  string
	level level
	rank  int
	chain bool // a dot product that starts with a matrix, so it needs no brackets after a dot

	// shape is the same as a form, if the notation is shaping.
	shape *form.Form
}

// A Notation is a style, with what it must know of the user's names.
type Notation struct {
	Style Style
	// Taken reports whether the user has given a name a meaning. It may be nil.
	Taken func(name string) bool
	// Rename, if set, gives the text of a symbol.
	Rename func(*einstein.Symbol) string
	// Component, if set, says what a symbol is a component or a derivative of.
	Component func(*einstein.Symbol) (Component, bool)
	// Imaginary is the name of the imaginary unit, if it is not i.
	Imaginary string
	// Second says that what would be the velocity is a second position.
	Second bool
	// LetterForms has the LaTeX command for each Greek letter that is not to get the usual one.
	LetterForms map[string]string

	shaping  bool                        // whether phrases get their shapes
	standIns map[*einstein.Symbol]string // the text for some symbols that have indices
}

func (n *Notation) taken(name string) bool { return n.Taken != nil && n.Taken(name) }

func (n *Notation) bracket(text string) string {
	if n.Style == LaTeX && strings.Contains(text, breakMark) {
		return `\Bigl(` + text + `\Bigr)` // a line cannot be broken between \left and \right
	}
	if n.Style == LaTeX && (strings.Contains(text, `\frac`) || strings.Contains(text, `\left`)) {
		return `\left(` + text + `\right)`
	}
	return "(" + text + ")"
}

// at returns the text of p, in brackets unless it holds at least as tightly as l.
func (n *Notation) at(p phrase, l level) string {
	if p.level >= l {
		return p.text
	}
	return n.bracket(p.text)
}

func (n *Notation) pick(text, ascii, latex string) string {
	switch n.Style {
	case Text:
		return text
	case LaTeX:
		return latex
	}
	return ascii
}

// call applies a function by its name.
func (n *Notation) call(name, args string, rank int) phrase {
	if n.Style == LaTeX {
		if name == "tr" {
			name = "operatorname{tr}"
		}
		return phrase{text: `\` + name + n.bracket(args), level: atomLevel, rank: rank}
	}
	return phrase{text: name + "(" + args + ")", level: atomLevel, rank: rank}
}

func (n *Notation) dot(a, b phrase) phrase {
	left, right := a.text, b.text
	if a.level < dotLevel || a.level == crossLevel {
		left = n.bracket(left)
	}
	if !b.chain && b.level < crossLevel || b.level == crossLevel && (a.rank+b.rank > 2 || a.level == dotLevel) {
		right = n.bracket(right)
	}
	chain := a.chain || a.level != dotLevel && a.rank > 1
	return phrase{
		text:  left + n.pick("·", ".", `\cdot `) + right,
		level: dotLevel,
		rank:  a.rank + b.rank - 2,
		chain: chain && a.rank > 1,
		shape: joined(form.Dot, a, b),
	}
}

func (n *Notation) doubleDot(a, b phrase) phrase {
	text := n.at(a, prefixLevel) + ":" + n.at(b, prefixLevel)
	return phrase{text: text, level: dotLevel, rank: a.rank + b.rank - 4, shape: joined(form.DoubleDot, a, b)}
}

func (n *Notation) cross(a, b phrase) phrase {
	if n.Style == ASCII {
		return n.call("cross", a.text+", "+b.text, a.rank+b.rank-1)
	}
	text := n.at(a, prefixLevel) + n.pick("×", "", `\times `) + n.at(b, prefixLevel)
	return phrase{text: text, level: crossLevel, rank: a.rank + b.rank - 1, shape: joined(form.Cross, a, b)}
}

func (n *Notation) transpose(a phrase) phrase {
	text := n.at(a, atomLevel) + n.pick("ᵀ", "^T", `^{\mathsf{T}}`)
	return phrase{text: text, level: prefixLevel, rank: 2, shape: applied(form.Transpose, 0, a)}
}

func (n *Notation) trace(a phrase) phrase {
	p := n.call("tr", a.text, 0)
	p.shape = applied(form.Trace, 0, a)
	return p
}

func (n *Notation) unitDyad() phrase {
	p := phrase{text: n.pick("I", "I", `\mathsf{I}`), level: atomLevel, rank: 2}
	if n.shaping {
		p.shape = form.Of(einstein.Delta())
	}
	return p
}

// derive applies grad, div, curl or lap in a space, or the derivative in time.
func (n *Notation) derive(op string, space einstein.Space, a phrase) phrase {
	p := n.derivative(op, space, a)
	for kind := form.Grad; kind <= form.Rate && a.shape != nil; kind++ {
		if derivativeNames[kind] == op {
			p.shape = applied(kind, space, a)
		}
	}
	return p
}

func (n *Notation) derivative(op string, space einstein.Space, a phrase) phrase {
	p := phrase{level: prefixLevel, rank: a.rank}
	nabla, operand := n.pick("∇", "", `\nabla `), n.at(a, prefixLevel)
	if space == einstein.V {
		nabla = `\nabla_{\mathbf{v}}`
	}
	if space == einstein.V && n.Second {
		nabla = n.pick("∇'", "", `\nabla' `)
	}
	switch op {
	case "dt":
		p.text = n.pick("∂_t ", "", `\partial_t `) + operand
	case "grad":
		p.text, p.rank = nabla+operand, a.rank+1
	case "div":
		p.text, p.level, p.rank = nabla+n.pick("·", "", `\cdot `)+operand, productLevel, a.rank-1
	case "curl":
		if strings.HasPrefix(a.text, nabla) && a.level == crossLevel && strings.Count(a.text, nabla) == strings.Count(a.text, n.pick("×", "", `\times`)) {
			operand = a.text
		}
		p.text, p.level = nabla+n.pick("×", "", `\times `)+operand, crossLevel
	default:
		p.text = strings.TrimSpace(nabla) + n.pick("²", "", "^2 ") + operand
	}
	switch {
	case n.Style != LaTeX && space == einstein.V && (!n.Second || n.Style != Text):
		return n.call(op+"v", a.text, p.rank)
	case n.Style == ASCII || n.Style == Index && !n.taken(op):
		return n.call(op, a.text, p.rank)
	case n.Style == Index:
		p.text = "∂_t " + operand
	}
	return p
}

// hides reports whether the user's names hide a word that vector notation may need.
func (n *Notation) hides() bool {
	words := "tr gradv divv curlv lapv"
	if n.Style == ASCII {
		words += " grad div curl lap cross dt"
	}
	for _, word := range strings.Fields(words) {
		if n.taken(word) {
			return true
		}
	}
	return false
}
