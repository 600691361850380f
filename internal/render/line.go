package render

import (
	"bytes"
	"iter"
	"math"
	"strings"
	"unicode"

	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/source"
)

// This file sets factors in terms, and terms in lines.

// width estimates the columns that a term takes once its colours, or its LaTeX, have taken effect.
func (p *Printer) width(term []byte) int {
	text, n := string(term), 0
	if p.Style != LaTeX {
		for _, run := range strings.Split(text, "\x1b[") {
			if n > 0 {
				_, run, _ = strings.Cut(run, "m")
			}
			n += source.Width(run)
		}
		return n
	}
	for _, word := range []string{`\mathbf`, `\boldsymbol`, `\hat`, `\left`, `\right`, `\Bigl`, `\Bigr`, `\frac`, `\mathrm`, `\mathsf`, `\operatorname`, `\,`} {
		text = strings.ReplaceAll(text, word, "")
	}
	for i, run := range strings.Split(text, `\`) {
		if i > 0 {
			run = "x" + strings.TrimLeftFunc(run, unicode.IsLetter)
		}
		n += len(run) - strings.Count(run, "{") - strings.Count(run, "}") - strings.Count(run, "^") - strings.Count(run, "_") - strings.Count(run, " ")
	}
	return n + 2
}

// lineWidth returns the columns that a line may take.
func (p *Printer) lineWidth() int {
	if p.Unbroken {
		return math.MaxInt
	}
	if p.Style == LaTeX {
		return latexWidth
	}
	return p.Width
}

// broken writes terms, which start with their signs, in lines.
func (p *Printer) broken(terms iter.Seq[[]byte]) []byte {
	var lines [][]byte
	column := 0
	for term := range terms {
		size := p.width(term)
		switch {
		case lines == nil:
			lines = append(lines, leading(term))
			column = size - 2
		case column+size >= p.lineWidth():
			lines = append(lines, term[1:])
			column = size + 1
		default:
			lines[len(lines)-1] = append(lines[len(lines)-1], term...)
			column += size
		}
	}
	if p.Style != LaTeX || len(lines) == 1 {
		return bytes.Join(lines, []byte("\n  "))
	}
	return []byte("\\begin{aligned}\n  &" + string(bytes.Join(lines, []byte(" \\\\\n  &\\quad "))) + "\n  \\end{aligned}")
}

// fraction appends a positive coefficient times some factors over others.
func (p *Printer) fraction(out []byte, coef exact.Rat, top, bottom []phrase) []byte {
	if coef.IsInt() && len(bottom) == 0 {
		return p.product(out, coef, top, true)
	}
	num, den := coef.Num(), coef.Den()
	if p.Style == LaTeX {
		// Plain scalars go above the line, and the rest after the fraction.
		n := 0
		for n < len(top) && top[n].level == atomLevel && top[n].rank == 0 {
			n++
		}
		out = p.product(append(out, `\frac{`...), num, top[:n], true)
		if out = append(out, "}{"...); len(bottom) == 1 && den.IsOne() {
			out = append(append(out, bottom[0].text...), '}')
		} else {
			out = append(p.product(out, den, bottom, true), '}')
		}
		if n < len(top) {
			out = p.product(append(out, ' '), exact.Int(1), top[n:], top[n].level != sumLevel)
		}
		return out
	}
	out = append(p.product(out, num, top, false), '/')
	switch {
	case len(bottom) == 0:
		return append(out, p.number(den)...)
	case len(bottom) == 1 && den.IsOne():
		return append(out, p.at(bottom[0], atomLevel)...)
	}
	return append(p.product(append(out, '('), den, bottom, true), ')')
}

// product appends a whole number times factors. The last factor goes without brackets where that is clear.
func (p *Printer) product(out []byte, number exact.Rat, factors []phrase, alone bool) []byte {
	gap, start, bracketed := " ", len(out), false
	if p.Style >= Python {
		gap = "*"
	} else if p.Style == LaTeX {
		gap = `\, `
	}
	if !number.IsOne() || len(factors) == 0 {
		out = append(out, p.number(number)...)
	}
	for i := range factors {
		f := &factors[i]
		if len(out) > start {
			out = append(out, gap...)
		}
		last := i == len(factors)-1
		dyad := i > 0 && factors[i-1].rank > 0
		switch {
		case f.level == atomLevel, f.level == prefixLevel && (last || f.text[0] == '|' && f.rank == 0),
			last && f.level > sumLevel && !dyad && (f.rank > 0 && f.level > productLevel || !bracketed && (alone || f.level > productLevel)):
			out = append(out, f.text...)
		default:
			out, bracketed = append(out, p.bracket(f.text)...), true
		}
	}
	return out
}

// leading turns " + a" into "a" and " - a" into "-a".
func leading(term []byte) []byte {
	if term[1] == '-' {
		term[2] = '-'
		return term[2:]
	}
	return term[3:]
}
