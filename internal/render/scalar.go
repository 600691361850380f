package render

import (
	"slices"
	"strings"

	"github.com/nabla/nabla/canon"
	"github.com/nabla/nabla/internal/exact"
	"github.com/nabla/nabla/internal/function"
)

// number writes a whole number. In C and Fortran it is a float, so that no division truncates.
func (p *Printer) number(q exact.Rat) string {
	switch p.Style {
	case C:
		return q.String() + ".0"
	case Fortran:
		return q.String() + ".0d0"
	}
	return q.String()
}

// scalar writes a sum inside an atom.
func (p *Printer) scalar(c *canon.Calc, s *canon.Sum) phrase {
	inner := *p
	inner.Width, inner.Indices, inner.nested = 0, nil, true
	text := inner.String(c, s)
	if s.Len() == 1 {
		t := s.Term(0)
		if t.Coef.IsOne() && t.Core == 0 && len(t.Powers) == 1 && t.Powers[0].Simple() {
			return inner.atom(c, t.Powers[0].Atom).phrase
		}
		if s.IsNumber() && t.Coef.IsInt() && t.Coef.Sign() > 0 {
			return phrase{text: text, level: atomLevel}
		}
	}
	return phrase{text: text, level: sumLevel}
}

// atom writes an atom.
func (p *Printer) atom(c *canon.Calc, part canon.Part) piece {
	if name, ok := p.Aliases[canon.NewPower(part, exact.Int(1))]; ok {
		return piece{phrase: phrase{text: name, level: atomLevel}}
	}
	info := c.Info(part)
	if info.Kind == canon.Contraction {
		if p.Style != Index && !p.hides() {
			if pieces, sign, ok := p.vector(info.Graph); ok && sign > 0 {
				return pieces[0]
			} else if ok {
				return piece{phrase: phrase{text: "-" + pieces[0].text, level: sumLevel}}
			}
		}
		return piece{phrase: p.indexed(info.Graph, 0)}
	}
	if info.Imaginary() {
		return piece{phrase{text: "-1", level: sumLevel}, p.imaginary()}
	}
	base := p.scalar(c, info.Base)
	switch info.Kind {
	case canon.Group:
		if t := info.Base.Term(0); info.Base.Len() == 1 && t.Coef.IsOne() && t.Core == 0 && len(t.Powers) == 1 && t.Powers[0].Exponent() == exact.Int(2) && !c.PowerExpr(t.Powers[0]).Complex() {
			return piece{base, p.absolute(p.atom(c, t.Powers[0].Atom).text)}
		}
		return piece{phrase: base}
	case canon.Raised:
		return piece{phrase: p.raised(base, p.scalar(c, info.Exponent))}
	case canon.Call:
		name := p.name(info.Function, false) + strings.Repeat("'", info.Primes)
		if p.Function != nil {
			name = p.Function(info.Function, info.Primes)
		}
		for _, other := range info.Others {
			base.text += ", " + p.scalar(c, other).text
		}
		return piece{phrase: phrase{text: name + p.bracket(base.text), level: atomLevel}}
	}
	return piece{phrase: p.builtin(info.Builtin, base.text)}
}

// builtin applies a built-in function, by the first of its names that the user has not taken.
func (p *Printer) builtin(f *function.Function, argument string) phrase {
	if p.Style == LaTeX {
		return phrase{text: f.Command() + p.bracket(argument), level: atomLevel}
	}
	free := slices.IndexFunc(f.Names, func(name string) bool { return !p.taken(name) })
	if p.Style >= Python || free < 0 {
		free = 0
	}
	return p.call(f.Names[free], argument, 0)
}

func (p *Printer) absolute(text string) string {
	switch {
	case p.Style == C:
		return "fabs(" + text + ")"
	case p.Style >= Python || p.NoBars:
		return "abs(" + text + ")"
	}
	return p.length(text)
}

func (p *Printer) raised(base, exponent phrase) phrase {
	out := phrase{level: prefixLevel}
	switch p.Style {
	case LaTeX:
		out.text = p.at(base, atomLevel) + "^{" + exponent.text + "}"
	case C:
		out.text = "pow(" + base.text + ", " + exponent.text + ")"
	case Python, Fortran:
		out.text = p.at(base, atomLevel) + "**" + p.at(exponent, atomLevel)
	default:
		if exponent.text == "T" || strings.HasSuffix(exponent.text, ")") {
			exponent.level = sumLevel // a bare T would transpose
		}
		out.text = p.at(base, atomLevel) + "^" + p.at(exponent, atomLevel)
	}
	return out
}

// power writes a piece to a positive power.
func (p *Printer) power(base piece, q exact.Rat) phrase {
	if base.root != "" && !q.IsOne() {
		base.phrase, q = phrase{text: base.root, level: atomLevel}, q.Mul(exact.Int(2))
	}
	switch {
	case q.IsOne():
		return base.phrase
	case q.IsInt():
		return p.raised(base.phrase, phrase{text: q.String(), level: atomLevel})
	case q == exact.Frac(1, 2) && p.Style == LaTeX:
		return phrase{text: `\sqrt{` + base.text + "}", level: atomLevel}
	case q == exact.Frac(1, 2) && !p.taken("sqrt"):
		return p.call("sqrt", base.text, 0)
	}
	return p.raised(base.phrase, phrase{text: p.number(q.Num()) + "/" + p.number(q.Den())})
}

// exponentials joins the exponentials of a term into one, and the symbolic powers of each base into
// one, taking in the plain powers of that base. It returns the powers that are left.
func (p *Printer) exponentials(c *canon.Calc, parts []canon.Part, powers []canon.Power) (joined []phrase, rest []canon.Power) {
	var bases, exponents []*canon.Sum
	add := func(base, exponent *canon.Sum, open bool) bool {
		for i, b := range bases {
			if b.Equal(base) {
				exponents[i] = c.Add(exponents[i], exponent)
				return true
			}
		}
		if open {
			bases, exponents = append(bases, base), append(exponents, exponent)
		}
		return open
	}
	var plain []canon.Power
	for _, power := range powers {
		switch info := c.Info(parts[power.Atom]); info.Kind {
		case canon.Exp:
			add(nil, info.Base.Scale(power.Exponent()), true)
		case canon.Raised:
			add(info.Base, info.Exponent.Scale(power.Exponent()), true)
		default:
			plain = append(plain, power)
		}
	}
	for _, power := range plain {
		if !add(c.Times(canon.Number(exact.Int(1)), []canon.Power{canon.NewPower(parts[power.Atom], exact.Int(1))}), canon.Number(power.Exponent()), false) {
			rest = append(rest, power)
		}
	}
	for i, base := range bases {
		if base == nil {
			joined = append(joined, p.builtin(function.With(function.Exponential), p.scalar(c, exponents[i]).text))
			continue
		}
		b := p.scalar(c, base)
		if t := base.Term(0); base.Len() == 1 && len(t.Powers) == 1 && t.Powers[0].Simple() && t.Coef.IsOne() && t.Core == 0 {
			if root := p.atom(c, t.Powers[0].Atom).root; root != "" {
				b, exponents[i] = phrase{text: root, level: atomLevel}, exponents[i].Scale(exact.Int(2))
			}
		}
		joined = append(joined, p.raised(b, p.scalar(c, exponents[i])))
	}
	return joined, rest
}
