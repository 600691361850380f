package report

import (
	"context"
	"strings"

	"github.com/nabla/nabla/einstein"
	"github.com/nabla/nabla/internal/engine"
	"github.com/nabla/nabla/internal/render"
	"github.com/nabla/nabla/internal/scan"
	"github.com/nabla/nabla/vecparse"
)

// This file writes results for a screen that can typeset: lines of words with formulas among them.

// mark stands on both sides of a formula in a line. No script has it.
const mark = "\x00"

// longestTypeset is the size in bytes beyond which a result would hold up a browser.
const longestTypeset = 30_000

// A Line is words and formulas in LaTeX, by turns. It starts with words, which may be none.
type Line []string

// Typeset returns a result as lines to be typeset, or nil if it is too long for that.
// Long sums are broken into rows if wrap is set. It must be called before the session runs its next statement.
func Typeset(ctx context.Context, result *engine.Result, wrap bool) ([]Line, error) {
	if f := result.Formula; f != nil && f.Form == nil && f.Sum.Len() > longestTypeset/30 {
		return nil, nil
	}
	w := &Writer{Style: render.LaTeX, Note: func(string) {}, typeset: true, unbroken: !wrap}
	report, err := w.Report(ctx, result)
	if err != nil || len(strings.Join(report.lines, "")) > longestTypeset {
		return nil, err
	}
	var lines []Line
	for _, line := range report.lines {
		lines = append(lines, strings.Split(line, mark))
	}
	return lines, nil
}

// TypesetReading returns how a statement was read, in LaTeX, or "". It must be called before the next statement.
func TypesetReading(s engine.Statement) string {
	tex, _ := typeset(s.Read, s.Names, s.LetterForms)
	return tex
}

func typeset(plain string, names *vecparse.Scope, forms map[string]string) (string, bool) {
	notation := render.Notation{Taken: names.Has, Second: names.HasSecondPosition(), LetterForms: forms}
	return notation.Typeset(plain, func(name string) *einstein.Symbol {
		if parameters, _ := names.Defined(name); parameters > 0 {
			return nil
		}
		plain, mark := scan.Unmark(name)
		if mark != scan.Unmarked && !names.Has(name) {
			name = plain
		}
		e := names.Value(context.Background(), name)
		switch {
		case e == nil || !names.Has(name):
			return nil
		case e.Op() == einstein.OpField && e.Symbol().Name() == name:
			return e.Symbol()
		}
		return einstein.Plain(name, einstein.General, e.Rank(), 0)
	})
}

// math marks a formula that is in the writer's style.
func (p page) math(formula string) string {
	if p.typeset {
		return mark + formula + mark
	}
	return formula
}

// quoted marks a formula that is in plain nabla. If it cannot be typeset, the words given for it stand instead.
func (p page) quoted(plain, words string) string {
	if !p.typeset || plain == "" {
		return words
	}
	if tex, ok := typeset(plain, p.result.Names, p.result.LetterForms); ok {
		return p.math(tex)
	}
	return words
}

// rowWidth is roughly the count of characters that a row of a Block has.
const rowWidth = 90

// Block joins lines into one formula, between dollars, which MathJax, KaTeX and LaTeX itself can all set.
func Block(lines []Line) string {
	var rows []string
	for _, line := range lines {
		rows = append(rows, line.rows()...)
	}
	if len(rows) == 1 {
		return `$\displaystyle ` + rows[0] + "$"
	}
	return "$\\begin{array}{l}\n\\displaystyle " + strings.Join(rows, " \\\\[2pt]\n\\displaystyle ") + "\n\\end{array}$"
}

// rows sets a line, and breaks it before a piece that does not fit.
func (l Line) rows() []string {
	rows := []string{""}
	if strings.HasPrefix(l[0], " ") {
		rows[0] = `\quad `
	}
	width := 0
	for i, piece := range l {
		tex, size := piece, len(piece)/3
		if i == 0 {
			piece = strings.TrimLeft(piece, " ")
		}
		if i%2 == 0 {
			tex, size = words(piece), len(piece)
		}
		if width += size; width > rowWidth && size > 2 && width-size > rowWidth/3 {
			rows = append(rows, `\qquad `)
			width = size
		}
		rows[len(rows)-1] += tex
	}
	return rows
}

// escapes has the characters that mean something in TeX. Typesetters differ on escapes inside \text, so these stand outside.
var escapes = map[rune]string{
	'\\': `\backslash `,
	'{':  `\{`,
	'}':  `\}`,
	'$':  `\$`,
	'%':  `\%`,
	'&':  `\&`,
	'#':  `\#`,
	'_':  `\_`,
	'^':  `\hat{\ }`,
	'~':  `{\sim}`,
	'<':  `{<}`,
	'>':  `{>}`,
	'`':  "",
}

// words sets text as text.
func words(text string) string {
	var tex, run strings.Builder
	flush := func() {
		if run.Len() > 0 {
			tex.WriteString(`\text{` + run.String() + "}")
		}
		run.Reset()
	}
	for _, r := range text {
		if escape, special := escapes[r]; special {
			flush()
			tex.WriteString(escape)
		} else {
			run.WriteRune(r)
		}
	}
	flush()
	return tex.String()
}
