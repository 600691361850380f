package latex

import "slices"

// This file reads the products that some schools write with brackets: (a, b), [a, b] and (v∇).

// withProducts writes those with · and ×.
func withProducts(tokens []token) []token {
	var open []int
	var out []token
	for _, t := range tokens {
		out = append(out, t)
		switch n := len(open) - 1; {
		case nesting(t.text) > 0:
			open = append(open, len(out)-1)
		case nesting(t.text) < 0 && n >= 0:
			start := open[n]
			open = open[:n]
			if inside := product(out[start], out[start+1:len(out)-1], lastSolid(unsized(out[:start]))); inside != nil {
				out = slices.Concat(out[:start+1], inside, []token{t})
			}
		}
	}
	return out
}

// unsized returns some tokens without a sizer at their end.
func unsized(tokens []token) []token {
	if n := len(tokens) - 1; n >= 0 && isSizer(tokens[n].text) {
		return tokens[:n]
	}
	return tokens
}

// product returns the product that the inside of a bracket stands for, or nil.
func product(opener token, inside []token, before string) []token {
	body := unsized(inside)
	sizer := inside[len(body):]
	if opener.text == "{" || len(body) < 2 {
		return nil
	}
	if last := len(body) - 1; body[last].text == `\nabla` && hasBold(body[:last]) && !isOperator(lastSolid(body[:last])) && !takesArgument(body[last-1].text) {
		return slices.Concat(body[:last], like(opener, `\cdot`), inside[last:])
	}
	depth := 0
	comma := slices.IndexFunc(body, func(t token) bool {
		depth += nesting(t.text)
		return depth == 0 && t.text == ","
	})
	sign := map[string]string{"(": `\cdot`, "[": `\times`}[opener.text]
	arguments := opener.text == "(" && !opener.kerned && before != "" && before != "i" && !isOperator(before) && nesting(before) <= 0
	if comma < 0 || sign == "" || arguments {
		return nil
	}
	left, right := body[:comma], body[comma+1:]
	if !hasBold(left) || !hasBold(right) || slices.ContainsFunc(right, func(t token) bool { return t.text == "," }) {
		return nil
	}
	return slices.Concat(like(opener, "("), left, like(opener, ")", sign, "("), right, like(opener, ")"), sizer)
}
