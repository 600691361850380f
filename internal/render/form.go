package render

import (
	"bytes"
	"slices"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/form"
	"github.com/nabla/nabla/internal/scan"
)

// This file writes forms.

// CanWrite reports whether the style has the words that a form needs, and the user has not taken them.
func (p *Printer) CanWrite(f *form.Form) bool {
	hidden := func(f *form.Form) bool {
		builtIn := f.Name == form.DetName || f.Name == form.InverseName
		return builtIn && p.taken(f.Name) || f.Symbol == einstein.Delta() && p.taken("I")
	}
	return p.Style != Index && p.Style < Python && !p.hides() && !f.Has(hidden)
}

// Form returns a form as text. If terse is set, an even power of a vector has no bars.
func (p *Printer) Form(f *form.Form, terse bool) string {
	w := &formWriter{Printer: *p, terse: terse, breakable: p.Width > 0 || p.Style == LaTeX}
	if w.Style == Index {
		w.Style = ASCII // for an integral or a flux, which no sum of terms can show
	}
	terms := w.terms(f)
	if !w.breakable {
		return string(leading(bytes.Join(terms, nil)))
	}
	var pieces [][]byte
	for _, term := range terms {
		if w.width(term) < w.lineWidth()-4 {
			pieces = append(pieces, bytes.ReplaceAll(term, []byte(breakMark), nil))
		} else {
			pieces = append(pieces, splitAtMarks(term)...)
		}
	}
	return string(w.broken(slices.Values(pieces)))
}

// breakMark stands where a line may be broken inside a term.
const breakMark = "\x00"

// splitAtMarks cuts a term at its marks, but not inside a group of LaTeX.
func splitAtMarks(term []byte) (pieces [][]byte) {
	depth := 0
	for _, piece := range bytes.Split(term, []byte(breakMark)) {
		if depth > 0 {
			pieces[len(pieces)-1] = append(pieces[len(pieces)-1], piece...)
		} else {
			pieces = append(pieces, slices.Clone(piece))
		}
		depth += bytes.Count(piece, []byte("{")) + bytes.Count(piece, []byte(`\left`))
		depth -= bytes.Count(piece, []byte("}")) + bytes.Count(piece, []byte(`\right`))
	}
	return pieces
}

type formWriter struct {
	Printer
	terse     bool
	breakable bool
}

// terms writes each term of a form, starting with " + " or " - ".
func (w *formWriter) terms(f *form.Form) (list [][]byte) {
	for _, t := range f.Terms() {
		sign := " + "
		if t.Coef.Sign() < 0 {
			sign = " - "
		}
		list = append(list, w.term([]byte(sign), t))
	}
	if list == nil {
		return [][]byte{[]byte(" + 0")}
	}
	return list
}

// term appends a term without its sign.
func (w *formWriter) term(out []byte, t form.Term) []byte {
	var top, bottom []phrase
	scalars, others := t.Form.Factors()
	for _, scalar := range scalars {
		base, q := scalar.Base()
		p := w.raise(base, q.Abs())
		if p.level == prefixLevel && (!q.Abs().IsOne() || base.Kind == form.Raised) {
			p.level = atomLevel
		}
		if q.Sign() > 0 {
			top = append(top, p)
		} else {
			bottom = append(bottom, p)
		}
	}
	for _, other := range others {
		top = append(top, w.write(other))
	}
	over := len(bottom) > 0 || !t.Coef.IsInt()
	if over && w.Style == LaTeX && len(top) == 1 && top[0].level == sumLevel && t.Coef.Abs().Num().IsOne() && !strings.Contains(top[0].text, breakMark) {
		top[0] = phrase{text: top[0].text, level: atomLevel}
	}
	return w.fraction(out, t.Coef.Abs(), top, bottom)
}

// raise writes a scalar to a positive power.
func (w *formWriter) raise(base *form.Form, q exact.Rat) phrase {
	if base.Kind != form.Square {
		return w.power(piece{phrase: w.write(base)}, q)
	}
	operand := w.write(base.Args[0])
	if operand.rank == 2 && q.IsOne() && (!w.terse || base.Args[0].Size() == 1) {
		return w.doubleDot(operand, operand)
	}
	if !w.terse || operand.rank != 1 || !q.IsInt() {
		operand = phrase{text: w.length(operand.text), level: atomLevel}
	}
	p := w.power(piece{phrase: operand}, q.Add(q))
	p.rank = 0
	if p.level == prefixLevel {
		p.level = atomLevel
	}
	return p
}

var derivativeNames = map[form.Kind]string{form.Grad: "grad", form.Div: "div", form.Curl: "curl", form.Lap: "lap", form.Rate: "dt"}

func (w *formWriter) write(f *form.Form) phrase {
	p := w.phrase(f)
	p.rank = f.Rank()
	return p
}

func (w *formWriter) phrase(f *form.Form) phrase {
	switch f.Kind {
	case form.One:
		return phrase{text: "1", level: atomLevel}
	case form.Field:
		return w.field(f.Symbol)
	case form.Named:
		return w.named(f)
	case form.Call:
		if f.Function != nil {
			return w.builtin(f.Function, w.list(f.Args))
		}
		return phrase{text: w.name(f.Symbol, false) + strings.Repeat("'", f.Primes) + w.bracket(w.list(f.Args)), level: atomLevel}
	case form.Sum:
		return w.sum(f)
	case form.Product, form.Power:
		if base, q := f.Base(); f.Kind == form.Power && q.Sign() > 0 {
			return w.raise(base, q)
		}
		return phrase{text: string(w.term(nil, form.Once(f))), level: productLevel}
	case form.Raised:
		return w.raised(w.write(f.Args[0]), w.write(f.Args[1]))
	case form.Square:
		return w.raise(f, exact.Int(1))
	case form.Dot:
		return w.dot(w.write(f.Args[0]), w.write(f.Args[1]))
	case form.DoubleDot:
		return w.doubleDot(w.write(f.Args[0]), w.write(f.Args[1]))
	case form.Cross:
		return w.cross(w.write(f.Args[0]), w.write(f.Args[1]))
	case form.Transpose:
		return w.transpose(w.write(f.Args[0]))
	case form.Trace:
		return w.call("tr", w.write(f.Args[0]).text, 0)
	case form.Indexed:
		return w.inIndices(f)
	}
	operand := w.write(f.Args[0])
	switch f.Args[0].Kind {
	case form.Power, form.Raised, form.Square, form.Transpose:
		operand.level = min(operand.level, productLevel)
	case form.Cross:
		operand.level = dotLevel // so that no curl takes it for another curl
	}
	return w.derive(derivativeNames[f.Kind], f.Space, operand)
}

func (w *formWriter) list(args []*form.Form) string {
	var texts []string
	for _, arg := range args {
		texts = append(texts, w.write(arg).text)
	}
	return strings.Join(texts, ", ")
}

func (w *formWriter) field(s *einstein.Symbol) phrase {
	switch s {
	case einstein.Delta():
		return w.unitDyad()
	case einstein.Imaginary():
		return phrase{text: w.imaginary(), level: atomLevel}
	}
	return w.symbol(s)
}

func (w *formWriter) named(f *form.Form) phrase {
	switch {
	case len(f.Args) == 0:
		return w.symbol(einstein.Plain(f.Name, einstein.General, f.Rank(), 0))
	case w.Style != LaTeX || f.Name == form.DetName:
		return w.call(f.Name, w.list(f.Args), 0)
	case f.Name == form.IntegralName:
		return phrase{text: `\int ` + w.at(w.write(f.Args[0]), productLevel) + `\, dV`, level: productLevel}
	case f.Name == form.InverseName:
		return phrase{text: w.at(w.write(f.Args[0]), atomLevel) + "^{-1}", level: prefixLevel}
	}
	return phrase{text: w.LaTeXName(f.Name, scan.Unmarked, false) + w.bracket(w.list(f.Args)), level: atomLevel}
}

func (w *formWriter) sum(f *form.Form) phrase {
	terms := w.terms(f)
	text := bytes.Join(terms, nil)
	if w.breakable && 2*w.width(text) > w.lineWidth() {
		text = bytes.Join(terms, []byte(breakMark))
	}
	p := phrase{text: string(leading(text))}
	if t := f.Term(); t.Form.Kind == form.One && t.Coef.IsInt() && t.Coef.Sign() > 0 {
		p.level = atomLevel
	}
	return p
}

func (w *formWriter) inIndices(f *form.Form) phrase {
	own := w.Printer
	own.nameSlots(f.Rank())
	own.standIns = map[*einstein.Symbol]string{}
	for i, factor := range f.Graph.Factors {
		if f.Args[i].Bare() != factor.Symbol {
			own.standIns[factor.Symbol] = w.bracket(w.write(f.Args[i]).text)
		}
	}
	p := own.indexed(f.Graph, 0)
	if f.Rank() > 0 {
		p.level = atomLevel
	}
	return p
}

// Shapes returns the connected pieces of a graph in vector notation: the closed ones, then the open
// ones in the order of their slots. The graph is their product times the sign. It reports false if
// that takes indices.
func Shapes(g einstein.Graph) (forms []*form.Form, sign int, ok bool) {
	pieces, sign, ok := (&Notation{shaping: true}).vector(g)
	for _, p := range pieces {
		forms = append(forms, p.shape)
	}
	return forms, sign, ok
}

// joined returns the shape of a product of two phrases, if they have theirs.
func joined(kind form.Kind, a, b phrase) *form.Form {
	if a.shape == nil || b.shape == nil {
		return nil
	}
	return form.Join(kind, a.shape, b.shape)
}

// applied returns the shape of an operator on a phrase, if that has one.
func applied(kind form.Kind, space einstein.Space, a phrase) *form.Form {
	if a.shape == nil {
		return nil
	}
	return form.Apply(kind, space, a.shape)
}
