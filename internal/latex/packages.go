package latex

import (
	"slices"
	"strings"
)

// This file writes the commands of common packages, and of plain TeX, in those of amsmath.

// prelude has those that a macro can stand for. An author's own definition replaces them.
const prelude = `
\def\bm{\boldsymbol} \def\mathbold{\boldsymbol} \def\vb#1{\boldsymbol{#1}} \def\va{\vec} \def\vu#1{\hat{\boldsymbol{#1}}}
\def\vdot{\cdot} \def\dotproduct{\cdot} \def\cross{\times} \def\crossproduct{\times} \def\cp{\times} \def\bcdot{\cdot}
\def\grad{\nabla} \def\gradient{\nabla} \def\bnabla{\nabla} \def\laplacian{\nabla^2}
\def\div{\nabla\cdot} \def\divergence{\nabla\cdot} \def\curl{\nabla\times}
\def\dd{\mathrm{d}} \def\differential{\mathrm{d}} \def\dl{\mathrm{d}}
\def\abs#1{\left|#1\right|} \def\norm#1{\left\|#1\right\|} \def\vqty#1{\left|#1\right|}
\def\pqty#1{\left(#1\right)} \def\bqty#1{\left[#1\right]} \def\Bqty#1{\left\{#1\right\}}
\def\qq#1{\quad\text{#1}\quad} \def\qc{,\quad} \def\qand{\qq{and}} \def\qor{\qq{or}} \def\qif{\qq{if}} \def\qfor{\qq{for}}
\def\Tr{\operatorname{tr}} \def\tr{\operatorname{tr}} \def\flatfrac#1#2{\frac{#1}{#2}} \def\nicefrac{\frac} \def\sfrac{\frac}
\def\cr{\\} \def\eqalign#1{\begin{aligned}#1\end{aligned}} \def\displaylines#1{\begin{gathered}#1\end{gathered}}
\def\eqalignno#1{\begin{aligned}#1\end{aligned}} \def\ensuremath#1{{#1}} \def\xspace{} \def\protect{} \def\Aboxed#1{#1}
\def\index#1{} \def\nomenclature#1#2{} \def\footnotemark{} \def\IEEEnonumber{} \def\IEEEyesnumber{} \def\IEEEyessubnumber{}
\def\pd{\pdv} \def\dpd{\pdv} \def\tpd{\pdv} \def\od{\dv} \def\dod{\dv} \def\tod{\dv}
\def\sh{\sinh} \def\ch{\cosh} \def\th{\tanh} \def\tg{\tan} \def\arctg{\arctan} \def\sen{\sin}
\def\MoveEqLeft{} \def\mathstrut{} \def\unboldmath{} \def\nonumber{} \def\notag{} \def\qedhere{}
`

// standard rewrites the commands that take more than a macro can, and takes out the labels.
func (t *translator) standard(tokens []token, p *Passage) []token {
	var out []token
	for c := (&cursor{t, tokens}); len(c.rest) > 0; {
		switch next := c.take(); next.text {
		case `\label`:
			p.Labels = append(p.Labels, spell(c.argument(next)))
		case `\ref`, `\eqref`:
			p.Refs = append(p.Refs, spell(c.argument(next)))
		case `\tag`:
			c.takeIf("*")
			c.argument(next)
		case `\mkern`, `\kern`, `\mskip`, `\hskip`:
			for len(c.rest) > 0 && (isDigit(c.rest[0].text) || c.is("-") || c.is(".")) {
				c.take()
			}
			c.rest = c.rest[min(len(c.rest), len("mu")):]
		case `\eqno`, `\leqno`:
			c.rest = nil
		case `\pdv`, `\pderivative`, `\partialderivative`, `\diffp`, `\dv`, `\derivative`, `\diff`, `\odv`, `\mdv`:
			c.rest = append(c.derivative(next), c.rest...)
		case `\qty`, `\quantity`:
			if c.is("{") {
				c.rest = slices.Concat(like(next, "("), c.argument(next), like(next, ")"), c.rest)
			}
		case `\boldsymbol`, `\hat`:
			if out = append(out, next); len(c.rest) > 2 && spell(c.rest[:3]) == "{*}" { // a starred \vb
				c.rest = c.rest[3:]
			}
		default:
			out = append(out, next)
		}
	}
	return out
}

// derivative reads the arguments of a derivative of physics, esdiff or diffcoeff, and returns it as a fraction.
func (c *cursor) derivative(t token) []token {
	sign := like(t, "d")
	if strings.Contains(t.text, "p") {
		sign = like(t, `\partial`)
	} else if t.text == `\mdv` {
		sign = like(t, "D")
	}
	c.takeIf("*")
	var order []token
	c.option(func(inside []token) bool {
		order = inside
		return true
	})
	var top []token
	variables := [][]token{c.argument(t)}
	if c.is("{") || strings.HasPrefix(t.text, `\diff`) {
		top, variables[0] = variables[0], c.argument(t)
	}
	if comma := slices.IndexFunc(variables[0], func(t token) bool { return t.text == "," }); comma > 0 {
		variables = [][]token{variables[0][:comma], variables[0][comma+1:]}
	} else if c.is("{") && t.text == `\pdv` && top != nil && !c.rest[0].spaced {
		variables = append(variables, c.argument(t))
	}
	var bottom, power []token
	for _, v := range variables {
		bottom = slices.Concat(bottom, sign, braced(t, v))
	}
	if len(variables) > 1 && (order == nil || spell(order) == "2") {
		power = like(t, "^", "2")
	} else if order != nil {
		power = append(like(t, "^"), braced(t, order)...)
		bottom = append(bottom, power...)
	}
	return slices.Concat(like(t, `\frac`), braced(t, slices.Concat(sign, power, braced(t, top))), braced(t, bottom))
}
