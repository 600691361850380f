package latex

import (
	"slices"
)

// This file reads integrals over all space.

const integralSign = "∫"

// integralSign reads \int with its domain. Any but all space has a boundary, whose terms would be lost.
func (f *formula) integralSign(c *cursor, t token) []item {
	everywhere := []string{`\mathbb{R}^3`, `\mathbb{R}^{3}`, `\mathbbR^3`, `R^3`, `-\infty`, `\infty`, `+\infty`, `\text{allspace}`, `\mathrm{allspace}`}
	for c.is("_") || c.is("^") {
		if domain := c.argument(c.take()); !slices.Contains(everywhere, spell(domain)) {
			f.fail(t, "%s is understood over all space only; over %s it has a boundary term", t.text, spell(domain))
		}
	}
	return raw(t, otherItem, integralSign)
}

// volumeElement returns how many items at the start of a list are dV or d³x, or 0.
func volumeElement(items []item) int {
	if len(items) < 2 || items[0].text != "d" || items[0].kind != nameItem || items[1].primes != "" {
		return 0
	}
	power := items[0].power // in brackets
	cubed := len(power) == 3 && power[1].text == "3"
	of := items[1].text
	if cubed && (of == "x" || of == "r") || power == nil && (of == "V" || of == "τ") {
		return 2
	}
	return 0
}

// integrals makes a call of each integral. Its integrand ends at the volume element or, if that comes
// first, with the term.
func (f *formula) integrals(items []item) []item {
	for at := len(items) - 1; at >= 0; at-- {
		if items[at].text != integralSign {
			continue
		}
		sign := token{start: items[at].start, end: items[at].end}
		rest := items[at+1:]
		first := volumeElement(rest)
		end, depth := first, 0
		for ; end < len(rest) && depth >= 0; end++ {
			text := rest[end].text
			ends := text == "=" || text == "≡" || first > 0 && end > first && (text == "+" || text == "-")
			if depth == 0 && (ends || text == ")" || volumeElement(rest[end:]) > 0) {
				break
			}
			depth += nesting(text)
		}
		last := volumeElement(rest[end:])
		if first+last != 2 || end == first {
			f.fail(sign, `\int is understood over all space, with one dV or d^3x`)
		}
		call := slices.Concat(raw(sign, functionItem, "integral"), bracketed(sign, "(", rest[first:end], ")"))
		items = slices.Concat(items[:at], bracketed(sign, "(", call, ")"), rest[end+last:])
	}
	return items
}
